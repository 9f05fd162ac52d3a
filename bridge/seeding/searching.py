"""A heuristic run from a user's settings, seeded if they ask."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real

from truefront.bridge.seeding.starts import read_start
from truefront.data.inputs import CandidatesLike
from truefront.exact.run import thread_count
from truefront.heuristics.catalogue import find_variant
from truefront.heuristics.running.order import Order
from truefront.heuristics.running.parameters import settle
from truefront.heuristics.running.stopping import Target, stopping_rules, whole_setting
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import to_stored
from truefront.models.core.result import Result
from truefront.support.clock import Clock, OnProgress, loading
from truefront.support.errors import InputError

# With no time limit to take a share of, the seeds get their share of this.
_NOMINAL_SECONDS = 50


def run_method(order: Order) -> Result:
    with loading():
        if order.variant.module is None:
            from truefront.bridge.lns.search import run_lns as run
        else:
            from truefront.heuristics.running.driver import run_search as run
    return run(order)


def search(
    instance: Instance,
    method: str | None = None,
    *,
    preset: str = "tuned",
    parameters: Mapping[str, object] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    stagnation: int | None = None,
    target: Target = None,
    start: CandidatesLike | None = None,
    exact_share: float = 0.2,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Result:
    variant = find_variant(method, preset, instance.problem)
    values = settle(variant.parameters, parameters or {})
    stop = stopping_rules(instance, evaluations, stagnation, target)
    seed = whole_setting("seed", seed)
    threads = thread_count(1 if threads is None else threads)
    if not isinstance(exact_share, Real) or not 0 < exact_share <= 1:
        raise InputError(f"exact_share must be above 0 and at most 1, not {exact_share}")
    from_exact = isinstance(start, str) and start == "exact"
    points = [] if from_exact else list(read_start(instance, start).points)

    clock, interrupted = Clock(time_limit), False
    settings = {
        "command": "search",
        "method": variant.method,
        "preset": preset,
        "seed": seed,
        "parameters": values,
        "time_limit": clock.stated_limit,
        "start": "exact" if from_exact else "given" if points else None,
        "target": [[v if v is None else to_stored(v) for v in row] for row in stop.targets] or None,
    }
    if from_exact:
        budget = _NOMINAL_SECONDS if clock.limit == math.inf else clock.limit
        with loading():
            from truefront.exact.fronts.front import front
            from truefront.exact.start import Request
        # Each objective's best, and one point more than that between them.
        request = Request(instance, Clock(exact_share * budget), threads=threads)
        seeds = front(request, points=2 * len(instance.objectives) + 1)
        points, interrupted = list(seeds.points), seeds.stopped_by == "interrupt"
        settings |= {"exact_share": exact_share, "exact_seconds": clock.seconds, "threads": threads}
    reason = instance.why_infeasible()
    if interrupted or reason:
        clock.limit = 0
    result = run_method(Order(instance, variant, values, stop, clock, seed, points, progress))
    stopped_by = "interrupt" if interrupted else None if reason else result.stopped_by
    return replace(
        result,
        settings=settings | result.settings,
        stopped_by=stopped_by,
        reason=reason or result.reason,
    )

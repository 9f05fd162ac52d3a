"""Heuristic to exact: a short search before a proof, where that pays."""

import math
from collections.abc import Callable
from dataclasses import replace

from truefront.exact import direct
from truefront.exact.start import Request, holds_proofs
from truefront.heuristics.catalogue import find_variant
from truefront.heuristics.running.parameters import settle
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.result import Result
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.job_tool.instance import JobTool
from truefront.models.shop.instance import Shop
from truefront.support.clock import Clock, Progress, loading
from truefront.support.errors import InputError

_SHARE_OF_TIME = 0.3
_MOST_SECONDS = 20


def _effort(request: Request, one_point: bool) -> Stop | None:
    """None where the exact engine finds good solutions sooner by itself."""
    instance = request.instance
    if isinstance(instance, JobTool):
        size = len(instance.operations)
        if size > 60 and instance.work_centres < len(instance.jobs):
            return Stop(8 * size**2, 4 * size**2, [[max(instance.load_bounds) * instance.steps[0]]])
    elif isinstance(instance, Shop):
        size = len(instance.operations)
        is_easy = (
            size <= 9
            if isinstance(instance, DynamicAllocation)
            else size <= 36 and direct.suits(instance, one_point)
        )
        if not is_easy:
            return Stop(1000 * size**2, 300 * size**2)
    return None


def with_warm_up(
    request: Request,
    prove: Callable[[Request], Result],
    one_point: bool,
    progress: Callable[[Progress], None] | None,
) -> Result:
    instance, clock = request.instance, request.clock
    resumed = (
        request.earlier
        and holds_proofs(request.earlier, instance)
        and request.earlier.status != "heuristic"
    )
    stop = _effort(request, one_point) if request.solver == "auto" and not resumed else None
    if stop is None or clock.remaining < 0.05 or instance.why_infeasible():
        return prove(request)
    variant = find_variant(None, "tuned", instance.problem)
    seconds = min(
        _MOST_SECONDS if clock.limit == math.inf else math.inf, _SHARE_OF_TIME * clock.remaining
    )
    try:
        with loading():
            from truefront.heuristics.running.driver import run_search
        found = run_search(
            instance,
            variant,
            settle(variant.parameters, {}),
            0,
            stop,
            Clock(seconds),
            request.points,
            progress,
        )
    except InputError:  # numbers too large for the kernels; a solver may still carry them
        return prove(request)
    if found.stopped_by == "interrupt":
        clock.limit = 0
    result = prove(replace(request, points=found.points))
    return replace(
        result,
        engine=f"{variant.method}+{result.engine}".removesuffix("+none"),
        evaluations=found.evaluations,
        stopped_by="interrupt" if found.stopped_by == "interrupt" else result.stopped_by,
    )

"""Heuristic to exact: a short search before a proof, where that pays."""

import math
from collections.abc import Callable
from dataclasses import replace

from truefront.bridge.lns.improver import Improver
from truefront.bridge.seeding.searching import run_method
from truefront.exact.start import Request, holds_proofs
from truefront.heuristics.homes import home_of
from truefront.heuristics.running.order import tuned
from truefront.models.core.result import Result
from truefront.support.clock import Clock, OnProgress
from truefront.support.errors import InputError
from truefront.support.scheduler import WARM_UP_SECONDS, WARM_UP_SHARE

_MOST_UNSAVED_SECONDS = 45


def with_warm_up(
    request: Request, prove: Callable[[Request], Result], progress: OnProgress = None
) -> Result:
    instance, clock = request.instance, request.clock
    resumed = (
        request.earlier
        and holds_proofs(request.earlier, instance)
        and request.earlier.status != "heuristic"
    )
    if request.solver == "auto" and clock.stated_limit is not None:
        request = replace(request, improver=Improver)
    home = home_of(instance) if request.solver == "auto" and not resumed else None
    stop = home and home.warm_up(instance)
    if not home or not stop or clock.remaining < 0.05 or instance.why_infeasible():
        return prove(request)
    method = "lns" if home.operators else home.method
    seconds = WARM_UP_SHARE * clock.remaining if clock.limit < math.inf else WARM_UP_SECONDS
    if request.save:  # nothing is saved until the proof begins
        seconds = min(seconds, _MOST_UNSAVED_SECONDS)
    order = tuned(instance, method, stop, Clock(seconds))
    try:
        found = run_method(order._replace(start=request.points, progress=progress))
    except InputError:  # numbers too large for the kernels; a solver may still carry them
        return prove(request)
    if found.stopped_by == "interrupt":
        clock.limit = 0
    result = prove(replace(request, points=found.points))
    return replace(
        result,
        engine="+".join(dict.fromkeys([method, *result.engine.split("+")])).removesuffix("+none"),
        evaluations=found.evaluations,
        stopped_by="interrupt" if found.stopped_by == "interrupt" else result.stopped_by,
    )

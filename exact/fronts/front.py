"""A front: all its points, its line segments, or a sample of it."""

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from itertools import compress
from numbers import Integral

from truefront.exact.bounds.narrowing import bound_after_a_stop
from truefront.exact.fronts.boxes import BoxFront, result_of
from truefront.exact.fronts.sampling import Sampling
from truefront.exact.portfolio import direct_engine
from truefront.exact.saving import saving
from truefront.exact.segments.front import SegmentFront
from truefront.exact.start import Request
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import NumberLike, ratio, to_stored
from truefront.models.core.objectives import by_objective
from truefront.models.core.result import Result
from truefront.support.clock import OnProgress
from truefront.support.errors import InputError, InputWarning, quote

Step = NumberLike | Mapping[str, NumberLike] | None


def front(
    request: Request, step: Step = None, progress: OnProgress = None, points: int | None = None
) -> Result:
    instance = request.instance
    check_extent(instance, step, points)
    strides, steps = _strides(instance, step)
    settings = {
        "command": "front",
        **request.settings,
        "step": steps,
        "points": points and int(points),
    }
    if strides and request.solver == "direct":
        raise InputError("a step needs the solver highs or cpsat")
    if strides and request.gap:
        raise InputError("give a step or a gap, not both")
    if request.solver == "direct":
        direct_engine(instance, "direct")
    run = request.begin()
    if run.cluster and (kind := _unspread_kind(request, points)):
        message = f"{kind} is found one solve at a time, and gains nothing from the cluster"
        warnings.warn(message, InputWarning, stacklevel=2)
    search: Callable[[], None]
    conclude: Callable[[], Result]
    if points and len(instance.objectives) > 1:
        sampling = Sampling(run, request.solver, points)
        search, conclude = sampling.search, partial(sampling.result, settings)
    elif not strides and sum(instance.continuous) > 1:
        segments = SegmentFront(run, request, settings, partial(result_of, run, settings, []))
        search, conclude = segments.search, segments.result
    else:
        boxes = BoxFront(run, request, settings, strides)
        search, conclude = boxes.search, boxes.result
    with saving(run, conclude, request.save):
        run.execute(search, progress)
    if request.inspect and run.stopped_by:
        bound_after_a_stop(run)
    with run.ledger.lock:
        return conclude()


def _unspread_kind(request: Request, points: int | None) -> str | None:
    """In these each solve waits for the one before it, or there is only one."""
    instance = request.instance
    if len(instance.objectives) == 1:
        engine = direct_engine(instance, request.solver)
        is_direct = engine and (request.solver == "direct" or engine.leads(instance, None))
        return None if is_direct else "a solver's optimum of one objective"
    return "a given number of points" if points else None


def check_extent(instance: Instance, step: Step, points: int | None) -> None:
    """Whether the front can be given whole, or in as many points as were asked for."""
    size = len(instance.objectives)
    if points is not None:
        if isinstance(points, bool) or not isinstance(points, Integral) or points < size:
            raise InputError(
                f"points must be a whole number, at least {size} so that each objective's best is "
                f"among them, not {quote(points)}"
            )
        if step is not None:
            raise InputError("give a step or a number of points, not both")
    elif step is None and size > 2 and len(continuous := _continuous(instance)) > 1:
        raise InputError(
            f"{' and '.join(continuous)} depend on continuous variables, so with {size} objectives "
            "the front may have infinitely many points. Ask for some of them, with points=20 or "
            "--points 20, or give a step"
        )


def _continuous(instance: Instance) -> list[str]:
    return list(compress(instance.objectives, instance.continuous))


def _strides(instance: Instance, step: Step) -> tuple[Vector | None, dict[str, object] | None]:
    """The step of each objective in the ledger's terms, and as the result records it."""
    if step is None:
        return None, None
    continuous = _continuous(instance)
    given = step if isinstance(step, Mapping) else dict.fromkeys(instance.objectives, step)
    steps = by_objective(instance, given, "step")
    if any(size is not None and size <= 0 for size in steps):
        raise InputError("a step must be positive")
    if len(continuous) > 1 and not given.keys() >= set(continuous):
        raise InputError(f"give a step for each of {', '.join(continuous)}")
    strides = tuple(
        ratio(size or 0, unit) for size, unit in zip(steps, instance.steps, strict=True)
    )
    named = zip(instance.objectives, steps, strict=True)
    return strides, {name: to_stored(size) for name, size in named if size}

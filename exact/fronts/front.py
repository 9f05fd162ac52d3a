"""A front: all its points, its line segments, or a sample of it."""

import warnings
from collections.abc import Callable, Mapping
from copy import copy
from itertools import compress
from numbers import Integral

from truefront.exact import direct
from truefront.exact.bounds.escort import execute_with_bounds
from truefront.exact.bounds.standing import standing
from truefront.exact.bounds.targets import Targets
from truefront.exact.errors import Contradiction
from truefront.exact.fronts.epsilon import FrontSearch
from truefront.exact.fronts.optimum import bound_and_gap, explain_bounds
from truefront.exact.fronts.sampling import Sampling
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle
from truefront.exact.region import boxes_of
from truefront.exact.run import Run
from truefront.exact.saving import saving
from truefront.exact.segments.outline import outline
from truefront.exact.segments.search import SegmentSearch
from truefront.exact.start import Request, holds_proofs
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import NumberLike, ratio, to_stored
from truefront.models.core.result import Result, Status, by_objective
from truefront.models.program.instance import Program
from truefront.support.clock import OnProgress
from truefront.support.errors import InputError, InputWarning, quote

Step = NumberLike | Mapping[str, NumberLike] | None
Settings = dict[str, object]
# The work to do, and how to make a result of however much of it is done.
Plan = tuple[Callable[[], None], Callable[[], Result]]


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
    run = request.begin()
    has_boxes = False
    if points and len(instance.objectives) > 1:
        work, conclude = _sample(run, request, settings, points)
    elif not strides and sum(instance.continuous) > 1:
        work, conclude = _segments(run, request, settings)
    else:
        (work, conclude), has_boxes = _boxes(run, request, settings, strides), True
    if run.cluster and (kind := _unspread_kind(request, points, has_boxes)):
        message = f"{kind} is found on this machine, and not spread over the cluster"
        warnings.warn(message, InputWarning, stacklevel=2)
    with saving(run, conclude, request.save):
        execute_with_bounds(run, request, work, progress, whole=has_boxes and strides is None)
    with run.ledger.lock:
        return conclude()


def _unspread_kind(request: Request, points: int | None, has_boxes: bool) -> str | None:
    """In these each solve waits for the one before it, or there is only one."""
    instance, solver = request.instance, request.solver
    if len(instance.objectives) == 1:
        is_direct = solver == "direct" or (solver == "auto" and direct.suits(instance))
        return None if is_direct else "a solver's optimum of one objective"
    if points:
        return "a given number of points"
    if has_boxes or not isinstance(instance, Program) or instance.has_integers:
        return None
    return "the front of a linear program"


def _boxes(run: Run, request: Request, settings: Settings, strides: Vector | None) -> Plan:
    sampled = []

    def work() -> None:
        if run.ledger.empty and not run.ledger.unexplored():
            return
        if not (strides is None and direct.settle(run, request.solver)) and not run.stopped:
            sampled.append(FrontSearch(Oracle(run, request.solver), strides).search())

    def conclude() -> Result:
        return _result(run, settings, sorted(run.ledger.points), bool(strides) and any(sampled))

    return work, conclude


def _sample(run: Run, request: Request, settings: Settings, count: int) -> Plan:
    sampling = Sampling(run, request.solver, count)
    return sampling.search, lambda: _result(run, settings, sampling.vectors(), sampling.is_finished)


def _segments(run: Run, request: Request, settings: Settings) -> Plan:
    earlier, ledger = request.earlier, run.ledger
    if request.solver == "direct":
        direct.insist(run.instance)
    is_resumed = (
        earlier
        and holds_proofs(earlier, run.instance)
        and (earlier.settings.get("bounds") or {}) == settings["bounds"]
    )
    search = SegmentSearch(run, request.solver, earlier if is_resumed else None)

    def conclude() -> Result:
        if (waiting := search.open_regions()) is None:
            return _result(run, settings, sorted(ledger.points), False)
        pieces, noise = search.envelope.pieces, search.envelope.noise
        try:
            proofs = search.proofs if waiting else None
            points, segments = outline(pieces, noise, search.problem, ledger, proofs)
            vectors = ledger.admit([point for point in points if not point.open])
            if waiting:
                Targets(ledger).prove_local(search.proofs.cuts())
        except Contradiction as error:
            run.stopped_by, run.reason = "error", f"the search failed: {error}"
            return _result(run, settings, sorted(ledger.points), False)
        if not waiting:
            return run.result("complete", points, settings, segments=segments, front_gap=0.0)
        fields = _what_is_missing(ledger, vectors, ledger.unexplored())
        return run.result("partial", points, settings, segments=segments, **fields)

    return search.search, conclude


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


def _result(run: Run, settings: Settings, vectors: list[Vector], is_sampled: bool) -> Result:
    ledger = run.ledger
    unexplored = ledger.unexplored()
    fields = bound_and_gap(ledger, 0) if len(ledger.root) == 1 else {}
    if not unexplored and not vectors:
        explain_bounds(run)
        return run.result("infeasible", (), settings, front_gap=0.0)
    if not unexplored and settings["step"] is None and len(vectors) == len(ledger.points):
        points = ledger.marked(vectors, all_proven=True)
        return run.result("complete", points, settings, front_gap=0.0, **fields)
    fields |= _what_is_missing(ledger, vectors, unexplored)
    status: Status = "partial" if vectors else "unknown"
    if not unexplored or (is_sampled and run.stopped_by != "error"):
        status, fields["unexplored"] = "sampled", ()
    return run.result(status, ledger.marked(vectors), settings, **fields)


def _what_is_missing(
    ledger: Ledger, vectors: list[Vector], unexplored: list[Vector]
) -> dict[str, object]:
    if unexplored and len(vectors) < len(ledger.points):
        # An audit will not know the points that the result leaves out, so nothing may rest on them.
        ledger = copy(ledger)
        ledger.points = {v: ledger.points[v] for v in vectors if v in ledger.points}
        unexplored = [box for box in boxes_of(vectors, ledger.root) if not ledger.is_empty(box)]
    return standing(ledger, vectors, unexplored)._asdict() | {
        "empty": tuple(map(ledger.to_box, ledger.largest_empty())),
        "unexplored": tuple(map(ledger.to_box, unexplored)),
    }

"""The whole nondominated set."""

from collections.abc import Callable, Mapping
from typing import Any

from truefront.exact import direct
from truefront.exact.bounds.escort import execute_with_bounds
from truefront.exact.bounds.standing import standing
from truefront.exact.fronts.epsilon import FrontSearch
from truefront.exact.fronts.optimum import bound_and_gap, explain_bounds
from truefront.exact.run import Run
from truefront.exact.solvers.oracle import Oracle
from truefront.exact.start import Request
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import ratio, to_stored
from truefront.models.core.result import Result, Status, by_objective
from truefront.support.clock import Progress
from truefront.support.errors import InputError


def front(
    request: Request, step: Any = None, progress: Callable[[Progress], None] | None = None
) -> Result:
    instance = request.instance
    strides, steps = _strides(instance, step)
    run = request.begin()
    sampled = []

    def work() -> None:
        if run.ledger.empty and not run.ledger.unexplored():
            return
        if not (strides is None and direct.settle(run, request.solver)) and not run.stopped:
            sampled.append(FrontSearch(Oracle(run, request.solver), strides).search())

    if strides and request.solver == "direct":
        raise InputError("a step needs the solver highs or cpsat")
    execute_with_bounds(run, request, work, progress, whole=strides is None)
    settings = {"command": "front", **request.settings, "step": steps}
    with run.ledger.lock:
        return _result(run, settings, strides is not None and any(sampled))


def _strides(instance: Instance, step: Any) -> tuple[Vector | None, dict[str, Any] | None]:
    """The step of each objective in the ledger's terms, and as the result records it."""
    continuous = [n for n, c in zip(instance.objectives, instance.continuous, strict=True) if c]
    if step is None:
        if len(continuous) > 1:
            raise InputError(
                f"{' and '.join(continuous)} depend on continuous variables, so the front may have "
                "infinitely many points. Give a step to sample it, or make those variables integer"
            )
        return None, None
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


def _result(run: Run, settings: dict[str, Any], sampled: bool) -> Result:
    ledger = run.ledger
    vectors = sorted(ledger.points)
    unexplored = ledger.unexplored()
    fields = bound_and_gap(ledger, 0) if len(ledger.root) == 1 else {}
    status: Status
    if not unexplored and not vectors:
        explain_bounds(run)
        return run.result("infeasible", (), settings, front_gap=0.0)
    if not unexplored and settings["step"] is None:
        points = ledger.marked(vectors, all_proven=True)
        return run.result("complete", points, settings, front_gap=0.0, **fields)
    fields |= standing(ledger, vectors, unexplored)._asdict()
    fields["empty"] = tuple(map(ledger.to_box, ledger.largest_empty()))
    if not unexplored or (sampled and run.stopped_by != "error"):
        return run.result("sampled", ledger.marked(vectors), settings, **fields)
    status = "partial" if vectors else "unknown"
    fields["unexplored"] = tuple(map(ledger.to_box, unexplored))
    return run.result(status, ledger.marked(vectors), settings, **fields)

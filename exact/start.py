"""Setting up a run from the user's request and from what is known already."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from truefront.exact.cluster.connection import Cluster
from truefront.exact.errors import Contradiction
from truefront.exact.homes import Method
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.exact.saving import Save
from truefront.exact.solvers.choice import checked_solver
from truefront.exact.steps import Budget
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import to_stored
from truefront.models.core.objectives import by_objective
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.support.clock import Clock
from truefront.support.cores import thread_count
from truefront.support.errors import InputError
from truefront.support.versions import VERSION


@dataclass(frozen=True)
class Request:
    """`points` have passed the evaluator. The proofs of `earlier`, which gave them, are not repeated.

    An `improver` is a heuristic that takes turns with the methods which narrow a front's gap. `save`
    is given the front so far, now and then.
    """

    instance: Instance
    clock: Clock
    solver: str = "auto"
    threads: int | None = None
    bounds: Mapping[str, Any] | None = None
    points: Sequence[Point] = ()
    earlier: Result | None = None
    inspect: bool = True
    improver: Callable[[Run], Method] | None = None
    cluster: Cluster | None = None
    save: Save | None = None
    gap: float = 0.0
    solver_options: Mapping[str, Any] | None = None
    # Of the step of another run in which this one is made.
    budget: Budget | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "solver", checked_solver(self.solver, self.solver_options))
        thread_count(self.threads)
        by_objective(self.instance, self.bounds or {}, "bound")

    @property
    def settings(self) -> dict[str, Any]:
        limits = by_objective(self.instance, self.bounds or {}, "bound")
        named = zip(self.instance.objectives, limits, strict=True)
        asked = {"gap": self.gap, "solver_options": dict(self.solver_options or {})}
        return {
            "solver": self.solver,
            "bounds": {n: to_stored(v) for n, v in named if v is not None},
            **{name: value for name, value in asked.items() if value},
        }

    def begin(self) -> Run:
        ledger = Ledger(self.instance, by_objective(self.instance, self.bounds or {}, "bound"))
        run = Run(ledger, self.clock, self.threads)
        run.cluster, run.gap = self.cluster, self.gap
        run.solver_options = self.solver_options or {}
        if self.budget:
            self.budget.on_cancel(lambda: run.stop("interrupt"))
        ledger.admit(self.points)
        if self.earlier and holds_proofs(self.earlier, self.instance):
            try:
                ledger.prove_empty(_proofs(self.earlier, ledger))
            except Contradiction as error:
                raise InputError(f"the earlier result cannot be resumed: {error}") from None
            for engine in self.earlier.engine.split("+") if ledger.empty else ():
                run.using(engine)
            run.tasks_left = [partial(self._tasks_to_resume, self.earlier)]
        if self.inspect and (reason := self.instance.why_infeasible()):
            ledger.prove_empty([ledger.everything])
            run.reason = reason
            run.using("inspection")
        return run

    def _tasks_to_resume(self, earlier: Result) -> Any:
        """Tasks number things by the order of the rows, and leave out what was not asked for."""
        asked = (earlier.settings.get(n) == self.settings.get(n) for n in ("bounds", "gap"))
        is_same = earlier.tasks and earlier.tasks.get("release") == VERSION and all(asked)
        in_order = is_same and _content(earlier.instance) == _content(self.instance)
        return earlier.tasks["direct"] if in_order else None


def _content(instance: Instance) -> str:
    return json.dumps(instance.to_dict() | {"name": None})


def holds_proofs(result: Result, instance: Instance) -> bool:
    """A result that states no tolerance where one is needed was made by a release that erred there."""
    is_same = result.instance.hash == instance.hash and result.tolerance == instance.tolerance
    return is_same and not result.edited and not result.has_early_segments


def _proofs(earlier: Result, ledger: Ledger) -> list[Vector]:
    # The boxes between the ends of a segment hold that segment, so they are not empty.
    if earlier.segments or earlier.status not in ("complete", "infeasible"):
        return [ledger.from_box(box) for box in earlier.empty]
    bounds = by_objective(ledger.instance, earlier.settings.get("bounds") or {}, "bound")
    settled = Ledger(ledger.instance, bounds)
    settled.admit(earlier.points)
    settled.prove_settled(settled.root)
    return settled.empty

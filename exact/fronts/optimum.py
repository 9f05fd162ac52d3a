"""One Pareto optimal point: the best in a lexicographic order, or for a weighted sum.

The goal is minimised in stages: the weighted sum if there is one, then each objective in turn with
the earlier ones held. What a stage proves goes into the ledger, and the status is read from there.
With a gap, the last stage is the first whose optimum is not proved exactly.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

from truefront.exact import portfolio
from truefront.exact.goal import Goal
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle, Outcome, Solve, Solves, shrunk
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Limit
from truefront.exact.start import Request
from truefront.exact.tasks import work_off
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, simplest, to_stored
from truefront.models.core.objectives import objective_position, objective_weights
from truefront.models.core.result import Result, Status
from truefront.models.program.instance import Program
from truefront.support.clock import OnProgress
from truefront.support.errors import InputError


def solve(
    request: Request,
    objective: str | Sequence[str] | None = None,
    weights: Mapping[str, object] | None = None,
    progress: OnProgress = None,
) -> Result:
    instance = request.instance
    order, given = check_aim(instance, objective, weights)
    scaled = given and [w * step for w, step in zip(given, instance.steps, strict=True)]
    run = request.begin()
    search = Lexicographic(run, Goal(order, scaled))
    oracle = cache(lambda: Oracle(run, request.solver, [scaled] if scaled else []))
    run.execute(lambda: search.settle(request.solver, oracle), progress)
    settings = {
        "command": "solve",
        **request.settings,
        "objective": [instance.objectives[k] for k in order],
        "weights": given and dict(zip(instance.objectives, map(to_stored, given), strict=True)),
    }
    with run.ledger.lock:
        return search.result(settings)


def check_aim(
    instance: Instance, objective: str | Sequence[str] | None, weights: Mapping[str, object] | None
) -> tuple[list[int], list[Number] | None]:
    """The order of the objectives, the named ones first, and the weight of each."""
    names = [objective] if isinstance(objective, str) else list(objective or ())
    named = [objective_position(instance, name) for name in names]
    if len(set(named)) < len(named):
        raise InputError("an objective is named twice")
    order = named + [k for k in range(len(instance.objectives)) if k not in named]
    return order, None if weights is None else objective_weights(instance, weights)


class Lexicographic:
    """Stages are numbered as the places of a rank, so with no weights the first is 1.

    Only a general solver keeps to a `box`, and only for a goal with no weights.
    """

    def __init__(self, run: Run, goal: Goal, box: Vector | None = None) -> None:
        self._run, self._ledger, self._goal = run, run.ledger, goal
        self._box = box or run.ledger.root
        self._stages = range(0 if goal.weights else 1, len(goal.order) + 1)
        self._general: Solves | None = None

    def best(self) -> Vector | None:
        """Values that differ only by rounding are ties, which the next stage breaks."""
        ledger, rank = self._ledger, self._goal.rank
        tied = sorted(ledger.points_in(ledger.interior(self._box)))
        for stage in self._stages if tied else ():
            least = min(rank(vector)[stage] for vector in tied)
            tied = [vector for vector in tied if rank(ledger.tied_below(vector))[stage] <= least]
        return tied[0] if tied else None

    def _stage_box(self, best: Vector | None, stage: int) -> Vector:
        """Holds the objectives of the earlier stages to the values of `best`."""
        box = self._box
        for k in self._goal.order[: max(0, stage - 1)] if best else ():
            box = replaced(box, k, self._ledger.just_above(best or ())[k])
        return box

    def _bound(self, best: Vector | None, stage: int) -> Limit:
        """What is proved of this stage, once the earlier ones are settled."""
        ledger, goal = self._ledger, self._goal
        if not goal.weights:
            return ledger.least(goal.order[stage - 1], self._stage_box(best, stage))
        if stage:
            return (*ledger.least_rank(goal), *[-math.inf] * stage)[stage]
        ideal = tuple(ledger.least(k, ledger.root) for k in range(len(goal.order)))
        return max(ledger.least_rank(goal)[0], goal.rank(ideal)[0])

    def _open_stage(self, best: Vector | None) -> int | None:
        """The first stage whose optimum is not proved."""
        ledger, goal, first = self._ledger, self._goal, self._stages[0]
        if best is None:
            return (
                None
                if ledger.is_empty(self._box) or self._bound(None, first) == math.inf
                else first
            )
        if goal.weights and not ledger.unexplored():
            return None
        # An empty box has the tolerance in it already, and a rank has not.
        rank = goal.rank(ledger.surely(best) if goal.weights else best)
        return next(
            (stage for stage in self._stages if self._bound(best, stage) < rank[stage]), None
        )

    def is_proven(self) -> bool:
        return self._open_stage(self.best()) is None

    def is_within_gap(self, stage: int | None = None) -> bool:
        """Whether the run has a gap, and nothing beats the best by more in this stage, or the first."""
        best, gap, stage = self.best(), self._run.gap, stage or self._stages[0]
        return bool(
            best and gap and self._bound(best, stage) >= shrunk(self._goal.rank(best), gap)[stage]
        )

    def is_settled(self) -> bool:
        return self.is_within_gap() or self.is_proven()

    def settle(self, solver: str, oracle: Callable[[], Oracle]) -> None:
        run, goal = self._run, self._goal

        def general(part: Run) -> Solves:
            self._general = Solves(oracle().on(part), self._next_solve, self._record)
            return self._general

        # Terms of a program's sum may cancel, so a share of each is no share of the sum.
        gap = 0 if goal.weights and isinstance(run.instance, Program) else run.gap
        view = run.but(ledger=run.ledger.with_gap(gap)) if gap else run
        portfolio.settle(view, solver, goal, general, self.is_settled)
        if self._general and run.gap and "direct" not in run.engines:
            work_off(run, self._general)

    def _next_solve(self, oracle: Oracle) -> Solve | None:
        best, goal = self.best(), self._goal
        if (stage := self._open_stage(best)) is None or self.is_within_gap(stage):
            return None
        aim = goal.order[stage - 1] if stage else len(goal.order)
        sum_limit = goal.rank(best)[0] if best and goal.weights and stage else math.inf
        self._stage = stage
        return oracle.prepare(
            aim, self._stage_box(best, stage), sum_limit, self._run.gap, oracle.run.threads
        )

    def _record(self, outcome: Outcome) -> None:
        if self._goal.weights:
            earlier = (self._bound(None, stage) for stage in range(self._stage))
            self._ledger.prove_rank(self._goal, (*earlier, outcome.bound))

    def result(self, settings: dict[str, object]) -> Result:
        run, ledger, goal, best = self._run, self._ledger, self._goal, self.best()
        proven = self.is_proven()
        if best is None and proven:
            explain_bounds(run)
            return run.result("infeasible", (), settings)
        fields = bound_and_gap(ledger, goal.order[0])
        if goal.weights:
            value = None if best is None else goal.rank(best)[0]
            fields = _bound_fields(
                value if proven and value is not None else self._bound(best, 0), value, 1
            )
        status: Status = "partial" if best else "unknown"
        return run.result(
            "optimal" if proven else "approximate" if self.is_within_gap() else status,
            ledger.marked([best] if best else [], all_proven=proven),
            settings,
            empty=tuple(map(ledger.to_box, ledger.largest_empty())),
            **fields,
        )


def bound_and_gap(ledger: Ledger, k: int) -> dict[str, object]:
    value = min((vector[k] for vector in ledger.points), default=None)
    unit = ledger.instance.signs[k] * ledger.instance.steps[k]
    return _bound_fields(ledger.least(k, ledger.root), value, unit)


def _bound_fields(bound: Limit, value: Number | None, unit: Number) -> dict[str, object]:
    if isinstance(bound, float):  # infinite
        return {}
    bound = bound if value is None else min(bound, value)
    gap = (
        None
        if value is None
        else float((value - bound) / (max(absolute(value), absolute(bound)) or 1))
    )
    return {"bound": simplest(bound * unit), "gap": gap}


def explain_bounds(run: Run) -> None:
    if run.reason is None and run.ledger.root != run.ledger.everything:
        run.reason = "no solution keeps to the bounds on the objectives"

"""One Pareto optimal point: the best in a lexicographic order, or for a weighted sum."""

import math
from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter

from truefront.exact import direct
from truefront.exact.direct.goal import Goal
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle, Worker
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Limit
from truefront.exact.start import Request
from truefront.models.core.dominance import Vector, below
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, simplest, to_stored
from truefront.models.core.result import Result, Status, objective_position, objective_weights
from truefront.support.clock import Progress
from truefront.support.errors import InputError


def solve(
    request: Request,
    objective: str | Sequence[str] | None = None,
    weights: Mapping[str, object] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    instance = request.instance
    order, given = check_aim(instance, objective, weights)
    run = request.begin()
    search = Lexicographic(run, order, given)
    run.execute(lambda: search.settle(request.solver), progress)
    settings = {
        "command": "solve",
        **request.settings,
        "objective": [instance.objectives[k] for k in order],
    }
    settings["weights"] = given and dict(
        zip(instance.objectives, map(to_stored, given), strict=True)
    )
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
    """The weighted sum, if there is one, comes before the objectives in `order`."""

    def __init__(
        self,
        run: Run,
        order: list[int],
        weights: list[Number] | None = None,
        box: Vector | None = None,
    ) -> None:
        self.run, self.ledger, self.order = run, run.ledger, order
        self.box = box or run.ledger.root
        self.weights = weights and [
            w * step for w, step in zip(weights, run.instance.steps, strict=True)
        ]
        self.sum_bound: Limit = -math.inf
        self.ties_broken = False

    def total(self, vector: Vector) -> Number:
        return sum(w * value for w, value in zip(self.weights or (), vector, strict=False) if w)

    def best(self) -> Vector | None:
        """Values that differ only by rounding are ties, which the next objective breaks."""
        inner = self.ledger.interior(self.box)
        tied = [vector for vector in self.ledger.points if below(vector, inner)]
        scores: list[Callable[[Vector], Limit]] = [self.total, *map(itemgetter, self.order)]
        for score in scores if tied else ():
            least = min(map(score, tied))
            tied = [vector for vector in tied if score(self.ledger.tied_below(vector)) <= least]
        return tied[0] if tied else None

    def _stage_box(self, best: Vector | None, stage: int) -> Vector:
        """Holds the objectives of the earlier stages to the values of `best`."""
        box = self.box
        for k in self.order[:stage] if best else ():
            box = replaced(box, k, self.ledger.just_above(best or ())[k])
        return box

    def _is_stage_proven(self, stage: int) -> bool:
        best, k = self.best(), self.order[stage]
        box = self._stage_box(best, stage)
        return self.ledger.is_empty(box if best is None else replaced(box, k, best[k]))

    def is_proven(self) -> bool:
        if self.weights is None:
            return all(map(self._is_stage_proven, range(len(self.order))))
        return bool(self.ledger.empty) and (self.ties_broken or not self.ledger.unexplored())

    def settle(self, solver: str) -> None:
        run = self.run
        if self.is_proven():
            return
        if direct.settle(run, solver, Goal(self.order, self.weights)):
            self.ties_broken = True
        elif not run.stopped:
            oracle = Oracle(run, solver, [self.weights] if self.weights else [])
            self.improve(oracle, oracle.backend(run.threads))

    def improve(self, oracle: Oracle, backend: Worker, seconds: float = math.inf) -> None:
        """`seconds` is for each solve."""
        sum_limit: Limit = math.inf
        if self.weights:
            outcome = oracle.minimise(backend, len(self.order), self.box, seconds=seconds)
            self.sum_bound = sum_limit = outcome.bound
            if not outcome.proved or outcome.best is None:
                return
        for stage, k in enumerate(self.order):
            if self.weights or not self._is_stage_proven(stage):
                box = self._stage_box(self.best(), stage)
                if not oracle.minimise(backend, k, box, sum_limit, seconds).proved:
                    return
        self.ties_broken = True

    def result(self, settings: dict[str, object]) -> Result:
        run, ledger, best = self.run, self.ledger, self.best()
        proven = self.is_proven()
        if best is None and proven:
            explain_bounds(run)
            return run.result("infeasible", (), settings)
        fields = (
            self._weighted_bound(best, proven)
            if self.weights
            else bound_and_gap(ledger, self.order[0])
        )
        points = ledger.marked([best] if best else [], all_proven=proven)
        status: Status = "optimal" if proven else "partial" if best else "unknown"
        return run.result(
            status,
            points,
            settings,
            empty=tuple(map(ledger.to_box, ledger.largest_empty())),
            **fields,
        )

    def _weighted_bound(self, best: Vector | None, proven: bool) -> dict[str, object]:
        ideal = tuple(self.ledger.least(k, self.ledger.root) for k in range(len(self.order)))
        bound = max(self.total(ideal), self.sum_bound if self.ledger.empty else -math.inf)
        value = None if best is None else self.total(best)
        return _bound_fields(value if proven and value is not None else bound, value, 1)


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

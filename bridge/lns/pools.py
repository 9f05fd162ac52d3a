"""The archive as sub-solves see it: vectors to aim by, and solutions as rows."""

from collections.abc import Sequence

import numpy as np

from truefront.heuristics.running import archive as cell
from truefront.heuristics.running.state import Search
from truefront.heuristics.running.stopping import Stop
from truefront.heuristics.spaces import SomeSpace, score
from truefront.models.core.dominance import at_most
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, ratio
from truefront.models.core.result import Point, minimised
from truefront.support.by_reference import by_reference
from truefront.support.compiled import kernel

_DEFAULT_SOLVES, _DEFAULT_PATIENCE = 2000, 300


class EncodedPool(Search[SomeSpace]):
    """For the four problems, the heuristics' own archive, so that their moves can share it."""

    def after_slice(self) -> None:
        """How often the loop wakes during a solve depends on the machine, so that must not count."""
        self.slice_size = 1 + self.evaluations // 8
        super().after_slice()

    def table(self) -> np.ndarray:
        return self.archive.vectors[: len(self)].copy()

    def solution(self, member: int) -> Rows:
        return self.decode(self.archive.solutions[member].copy())

    def offer(self, solutions: Sequence[Rows]) -> None:
        """What one sub-solve found. It counts as one evaluation."""
        found = np.array([self.encode(rows) for rows in solutions[:1]], np.int64)
        vector = np.zeros(len(self.steps), np.int64)
        _offer(self.space, self.archive, found.reshape(-1, self.genes), vector)


@kernel
def _offer(space: SomeSpace, archive: cell.Archive, found: np.ndarray, vector: np.ndarray) -> None:
    feasible = len(found) > 0 and score(by_reference(space), found[0], vector) == 0
    cell.offer(by_reference(archive), found[0] if feasible else vector, vector, feasible)


class PointPool:
    """For a program, whose numbers need not fit in 64 bits. Every member has passed the evaluator."""

    def __init__(self, instance: Instance, stop: Stop) -> None:
        self.instance, self.stop = instance, stop
        self.evaluations = self.last_change = 0
        self._members: dict[tuple[Number, ...], Rows] = {}
        self._units = minimised(instance, instance.steps)
        self._missed = [
            tuple(
                np.inf if v is None else ratio(v, u) for v, u in zip(row, self._units, strict=True)
            )
            for row in stop.targets
        ]
        self._table: np.ndarray | None = None

    def obey(self, stop: Stop) -> None:
        self.stop = stop

    @property
    def default_stop(self) -> Stop:
        return self.stop._replace(evaluations=_DEFAULT_SOLVES, stagnation=_DEFAULT_PATIENCE)

    @property
    def stopped_by(self) -> str | None:
        budget, patience, targets = self.stop
        if targets and not self._missed:
            return "target"
        if budget is not None and self.evaluations >= budget:
            return "evaluations"
        if patience is not None and self.evaluations - self.last_change >= patience:
            return "stagnation"
        return None

    def __len__(self) -> int:
        return len(self._members)

    def plant(self, point: Point) -> None:
        vector = tuple(map(ratio, point.vector, self._units))
        table = self.table()
        own = eased = np.array(vector, table.dtype)
        if tolerance := self.instance.tolerance:  # to be better only by rounding is not to be new
            eased = own + np.where(self.instance.stepped, 0, tolerance * np.abs(own))
        if (table <= eased).all(axis=1).any():
            return
        beaten = np.asarray((own <= table).all(axis=1))
        pairs = zip(self._members.items(), beaten, strict=True)
        self._members = dict(member for member, is_beaten in pairs if not is_beaten)
        self._members[vector], self._table, self.last_change = point.rows, None, self.evaluations
        self._missed = [target for target in self._missed if not at_most(vector, target)]

    def table(self) -> np.ndarray:
        if self._table is None:
            kind = float if self.instance.tolerance else object
            self._table = np.array(list(self._members), kind).reshape(-1, len(self._units))
        return self._table

    def solution(self, member: int) -> Rows:
        return self.finish()[member]

    def offer(self, solutions: Sequence[Rows]) -> None:
        self.evaluations += 1
        for rows, evaluation in zip(solutions, self.instance.evaluate_all(solutions), strict=True):
            if evaluation.objectives is not None and evaluation.feasible:
                self.plant(Point(evaluation.objectives, rows))

    def after_slice(self) -> None:
        """Nothing is compiled, so there is no room to make."""

    def vectors(self) -> list[tuple[Number, ...]]:
        return list(self._members)

    def finish(self) -> list[Rows]:
        return list(self._members.values())


Pool = EncodedPool | PointPool

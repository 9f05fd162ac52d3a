"""A search on a program, which has no encoding and whose numbers need not fit in 64 bits."""

import numpy as np

from truefront.heuristics.running.order import evaluated
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.dominance import at_most
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, ratio
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point

# For a method that would never end, when the user gives no budget.
_DEFAULT_SOLVES, _DEFAULT_PATIENCE = 2000, 300


class PointSearch:
    """It is used as `Search` is. Every member of its archive has passed the evaluator."""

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

    def limit_by_default(self) -> None:
        self.stop = self.stop._replace(evaluations=_DEFAULT_SOLVES, stagnation=_DEFAULT_PATIENCE)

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
        pairs = zip(self._members.items(), np.asarray((own <= table).all(axis=1)), strict=True)
        self._members = dict(member for member, is_beaten in pairs if not is_beaten)
        self._members[vector], self.last_change = point.rows, self.evaluations
        self._missed = [target for target in self._missed if not at_most(vector, target)]

    def offer_rows(self, rows: Rows | None) -> None:
        self.evaluations += 1
        for point in evaluated(self.instance, [] if rows is None else [rows]):
            self.plant(point)

    def table(self) -> np.ndarray:
        kind = float if self.instance.tolerance else object
        return np.array(self.vectors(), kind).reshape(-1, len(self._units))

    def solution(self, member: int) -> Rows:
        return self.finish()[member]

    def after_slice(self) -> None:
        """Nothing is compiled, so there is no room to make."""

    def vectors(self) -> list[tuple[Number, ...]]:
        return list(self._members)

    def finish(self) -> list[Rows]:
        return list(self._members.values())

"""The simplex method in fractions, for small linear programs that doubles could not settle.

Each row is a variable of its own, so only bounds remain. Bland's rule, always the lowest index,
makes it end.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Literal

from truefront.models.core.numbers import Number

Range = tuple[Number | None, Number | None]
_GOAL = -1


def minimise(
    costs: Mapping[int, Number],
    rows: Sequence[Mapping[int, Number]],
    ranges: Sequence[Range],
    stopped: Callable[[], bool],
) -> list[Number] | Literal["infeasible", "unbounded", "stopped"]:
    """`ranges` has those of the columns, then those of the rows."""
    if any(a is not None and b is not None and a > b for a, b in ranges):
        return "infeasible"
    table = _Table(costs, rows, ranges)
    while (broken := table.first_broken()) is not None:
        if stopped():
            return "stopped"
        basic, target = broken
        entering = table.entering(basic, 1 if target > table.values[basic] else -1)
        if entering is None:
            return "infeasible"
        table.move(entering, (target - table.values[basic]) / table.rows[basic][entering])
        table.pivot(basic, entering)
    while (entering := table.entering(_GOAL, -1)) is not None:
        if stopped():
            return "stopped"
        if not table.advance(entering, -1 if table.rows[_GOAL][entering] > 0 else 1):
            return "unbounded"
    return [table.values[j] for j in range(len(ranges) - len(rows))]


class _Table:
    """`rows[b]` gives the basic variable `b` in terms of the others."""

    def __init__(
        self,
        costs: Mapping[int, Number],
        rows: Sequence[Mapping[int, Number]],
        ranges: Sequence[Range],
    ) -> None:
        width = len(ranges) - len(rows)
        self.ranges = dict(enumerate(ranges)) | {_GOAL: (None, None)}
        self.rows = {
            basic: {j: Fraction(weight) for j, weight in terms.items() if weight}
            for basic, terms in (*enumerate(rows, width), (_GOAL, costs))
        }
        self.values: dict[int, Number] = {
            j: lower if lower is not None and lower > 0 else min(upper or 0, 0)
            for j, (lower, upper) in enumerate(ranges[:width])
        }
        for basic, terms in self.rows.items():
            self.values[basic] = sum(weight * self.values[j] for j, weight in terms.items())

    def room(self, j: int, direction: Number) -> Number | float:
        end = self.ranges[j][direction > 0]
        return math.inf if end is None else (end - self.values[j]) * (1 if direction > 0 else -1)

    def first_broken(self) -> tuple[int, Number] | None:
        for basic in sorted(self.rows):
            for direction in (-1, 1):
                if self.room(basic, direction) < 0:
                    return basic, self.ranges[basic][direction > 0] or 0
        return None

    def entering(self, basic: int, direction: int) -> int | None:
        """A variable that is free to move `basic` in this direction."""
        terms = self.rows[basic].items()
        return min((j for j, w in terms if self.room(j, direction * w) > 0), default=None)

    def advance(self, entering: int, direction: int) -> bool:
        """Move a variable until some bound is met. False if none ever is."""
        rates = {b: row[entering] for b, row in self.rows.items() if entering in row}
        distance, leaving = min(
            (room / abs(rate), j)
            if (room := self.room(j, direction * rate)) < math.inf
            else (room, j)
            for j, rate in (rates | {entering: Fraction(1)}).items()
        )
        if isinstance(distance, float):
            return False
        self.move(entering, direction * distance)
        if leaving != entering:
            self.pivot(leaving, entering)
        return True

    def move(self, j: int, change: Number) -> None:
        self.values[j] += change
        for basic, row in self.rows.items():
            if j in row:
                self.values[basic] += row[j] * change

    def pivot(self, leaving: int, entering: int) -> None:
        old = self.rows.pop(leaving)
        lead = old.pop(entering)
        new = {j: -weight / lead for j, weight in old.items()} | {leaving: 1 / lead}
        for row in self.rows.values():
            if factor := row.pop(entering, 0):
                for j, weight in new.items():
                    if total := row.get(j, 0) + factor * weight:
                        row[j] = total
                    else:
                        del row[j]
        self.rows[entering] = new

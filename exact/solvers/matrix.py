"""A program scaled once to whole coefficients, which is all that a solver ever sees."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from truefront.models.core.numbers import Number, common_unit, ratio, simplest, whole_units
from truefront.models.program.instance import Objective, Program


class Row(NamedTuple):
    """`lower ≤ Σ weight · column ≤ upper`. A missing limit is infinite."""

    columns: list[int]
    weights: list[int]
    lower: Any = -math.inf
    upper: Any = math.inf

    def activity(self, values: Sequence[Number]) -> Number:
        return sum(w * values[j] for j, w in zip(self.columns, self.weights, strict=True))


class Goal(NamedTuple):
    """Something to minimise or to limit. In the ledger's steps it is `offset + factor · row`."""

    row: Row
    factor: Number
    offset: Number
    continuous: bool

    @property
    def row_offset(self) -> Number:
        """Added to the row, it makes a multiple of the goal, so that their gaps are the same."""
        return ratio(self.offset, self.factor)

    def row_limit(self, limit: Any) -> Any:
        if limit == math.inf:
            return limit
        return (ratio if self.continuous else whole_units)(limit - self.offset, self.factor)

    def value(self, activity: Any) -> Any:
        return (
            activity
            if abs(activity) == math.inf
            else simplest(self.offset + self.factor * activity)
        )


@dataclass
class Matrix:
    """Column `j` counts the program's variable `j` in `units[j]`.

    `resources` are `(capacity, intervals)`, an interval being the columns
    `(start, size, end, present)`, or `(start, length, None, present)` for a fixed length. `present`
    is None for one that always is.
    """

    names: list[str]
    units: list[Number]
    integer: list[bool]
    lower: list[Any]
    upper: list[Any]
    rows: list[Row]
    goals: list[Goal]
    resources: Sequence[tuple[int, Sequence[tuple[Any, ...]]]] = ()

    @property
    def all_rows(self) -> list[Row]:
        return [*(goal.row for goal in self.goals), *self.rows]

    def span(self, row: Row) -> tuple[Any, Any]:
        """The least and the most that the row can be, from the bounds alone."""
        terms = list(zip(row.columns, row.weights, strict=True))
        least = sum(w * (self.lower[j] if w > 0 else self.upper[j]) for j, w in terms)
        return least, sum(w * (self.upper[j] if w > 0 else self.lower[j]) for j, w in terms)

    def magnitude(self, row: Row) -> Any:
        """The largest sum of the row's terms, whatever their signs.

        Where a variable has no bound, it is at least as large as the row's own limits.
        """
        size = sum(abs(w) * self.reach(j) for j, w in zip(row.columns, row.weights, strict=True))
        if any(self.lower[j] == -math.inf or self.upper[j] == math.inf for j in row.columns):
            return max(
                [size, *(abs(side) for side in (row.lower, row.upper) if abs(side) < math.inf)]
            )
        return size

    def reach(self, j: int) -> Any:
        return max([1, *(abs(b) for b in (self.lower[j], self.upper[j]) if abs(b) < math.inf)])

    def admits(self, values: Sequence[Number]) -> bool:
        columns = zip(values, self.lower, self.upper, self.integer, strict=True)
        return all(
            lower <= value <= upper and (value.denominator == 1 or not integer)
            for value, lower, upper, integer in columns
        ) and all(row.lower <= row.activity(values) <= row.upper for row in self.rows)

    @property
    def plainly_infeasible(self) -> bool:
        """Solvers take crossed bounds for a malformed model, so these are caught here."""
        return any(a > b for a, b in zip(self.lower, self.upper, strict=True)) or any(
            row.lower > row.upper or (not row.columns and not row.lower <= 0 <= row.upper)
            for row in self.rows
        )


def goals_in_steps(
    program: Program, steps: Sequence[Number], sums: Sequence[Sequence[Number]]
) -> list[Objective]:
    """Each objective, minimised and counted in its step, and then the weighted `sums` of those."""
    goals = []
    for (name, terms, constant, sign), step in zip(program.goals, steps, strict=True):
        terms = terms if sign * step == 1 else {j: ratio(w, sign * step) for j, w in terms.items()}
        goals.append(Objective(name, terms, ratio(constant, sign * step)))
    for shares in sums:
        combined: dict[int, Number] = defaultdict(int)
        for share, goal in zip(shares, goals, strict=False):
            for j, weight in goal.terms.items() if share else ():
                combined[j] += share * weight
        constant = sum(share * goal.constant for share, goal in zip(shares, goals, strict=False))
        goals.append(
            Objective("the weighted sum", {j: w for j, w in combined.items() if w}, constant)
        )
    return goals


def compile_program(
    program: Program, steps: Sequence[Number], sums: Sequence[Sequence[Number]] = ()
) -> Matrix:
    """A goal for each objective, and one more for each list of weights on them in `sums`."""
    integer = [unit is not None for unit in program.units]
    units = [unit or 1 for unit in program.units]
    limits = [
        _scaled_limits(lower, upper, unit, whole)
        for lower, upper, unit, whole in zip(*program.implied_bounds, units, integer, strict=True)
    ]
    rows = []
    for _, terms, lower, upper in program.constraints:
        row, factor = _scaled_row({j: weight * units[j] for j, weight in terms.items()})
        lower, upper = _scaled_limits(lower, upper, factor, all(integer[j] for j in terms))
        rows.append(row._replace(lower=lower, upper=upper))
    names = [variable.name for variable in program.variables]
    matrix = Matrix(names, units, integer, [a for a, _ in limits], [b for _, b in limits], rows, [])

    choices = _exactly_one_sets(matrix)
    for _, terms, offset, _ in goals_in_steps(program, steps, sums):
        combined = {j: simplest(weight * units[j]) for j, weight in terms.items()}
        # One of each set is always paid for. Taking its least out keeps the numbers small.
        for columns in choices:
            if least := min(combined.get(j, 0) for j in columns):
                offset += least
                combined |= {j: combined.get(j, 0) - least for j in columns}
        row, factor = _scaled_row(combined)
        matrix.goals.append(Goal(row, factor, offset, not all(integer[j] for j in row.columns)))
    return matrix


def _scaled_row(terms: Mapping[int, Number]) -> tuple[Row, Number]:
    factor = common_unit(terms.values())
    columns = [j for j, weight in terms.items() if weight]
    return Row(columns, [whole_units(terms[j], factor) for j in columns]), factor


def _scaled_limits(
    lower: Number | None, upper: Number | None, unit: Number, whole: bool
) -> tuple[Any, Any]:
    scale = whole_units if whole else ratio
    return (
        -math.inf if lower is None else -scale(-lower, unit),
        math.inf if upper is None else scale(upper, unit),
    )


def _exactly_one_sets(matrix: Matrix) -> list[list[int]]:
    taken: set[int] = set()
    sets = []
    for row in matrix.rows:
        if (
            row.lower == row.upper == 1
            and set(row.weights) == {1}
            and taken.isdisjoint(row.columns)
        ):
            sets.append(row.columns)
            taken.update(row.columns)
    return sets

"""A program in doubles. Rows and columns are scaled by powers of two, which changes no digit."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import chain

import numpy as np

from truefront.exact.floating.tightening import Tightened, tighten
from truefront.exact.solvers.engine import Flags, Floats, Limits, Sparse
from truefront.exact.solvers.matrix import goals_in_steps
from truefront.models.core.numbers import Number, absolute
from truefront.models.program.grid import is_computed
from truefront.models.program.instance import Constraint, Program

# By how much a computed float may be off: one that came from single precision, and any other.
_SINGLE_NOISE, _DOUBLE_NOISE = Fraction(12, 10**8), Fraction(1, 10**9)


class Problem:
    """The rows are the program's constraints, then a row for each goal.

    Goals are the objectives, minimised and counted in steps, and then the weighted `sums` of those.
    A variable is `column_scale` times its column, and a row is `row_scale` times as written.
    """

    def __init__(self, program: Program, sums: Sequence[Sequence[Number]] = ()) -> None:
        self.program = program
        self.integer: Flags = np.array([variable.integer for variable in program.variables])
        goals = goals_in_steps(program, program.steps, sums)
        self.rows = [
            *(_forgiving(row, self.integer) for row in program.constraints),
            *(Constraint(goal.name, goal.terms, None, None) for goal in goals),
        ]
        self.first_goal = len(program.constraints)
        self.constants = np.array([goal.constant for goal in goals], float)
        self.stepped = np.array([*program.stepped, *[False] * len(sums)])

        terms = [row.terms for row in self.rows]
        written = Sparse(
            np.repeat(np.arange(len(terms)), list(map(len, terms))),
            np.fromiter(chain(*terms), np.intp),
            _floats(chain(*(row.values() for row in terms)), 0),
            len(terms),
            len(self.integer),
        )
        lower, upper = _floats(program.bounds[0], -math.inf), _floats(program.bounds[1], math.inf)
        for side, sign, bounds in ((lower, -1, program.bounds[0]), (upper, 1, program.bounds[1])):
            for j in np.flatnonzero(self.integer & (side != np.rint(side))).tolist():
                bound = sign * (bounds[j] or 0)
                side[j] = sign * math.floor(bound + _noise([bound]) * absolute(bound))
        limits = Limits(
            np.where((lower > upper) & ~self.integer, upper, lower),
            upper,
            _floats((row.lower for row in self.rows), -math.inf),
            _floats((row.upper for row in self.rows), math.inf),
        )
        # A fixed variable counts as an integer one if its value is whole, but leaves no choice.
        self.is_linear = not (self.integer & (limits.lower < upper)).any()
        self.is_crossed = bool((lower - upper > 1e-12 * np.abs(upper)).any())
        self.column_scale = _typical_values(written, limits, self.integer, self.first_goal)
        sized = written.terms(self.column_scale)
        self.row_scale = _row_scales(written._replace(weights=sized), self.integer)
        self.matrix = written._replace(weights=sized * self.row_scale[written.rows])
        self.limits = Limits(
            limits.lower / self.column_scale,
            limits.upper / self.column_scale,
            limits.row_lower * self.row_scale,
            limits.row_upper * self.row_scale,
        )
        self.goals = np.zeros((len(goals), written.width))
        in_goal = written.rows >= self.first_goal
        self.goals[written.rows[in_goal] - self.first_goal, written.columns[in_goal]] = sized[
            in_goal
        ]

    @cached_property
    def tightened(self) -> Tightened | None:
        """None if the bounds and rows alone show that there is no solution."""
        if self.is_crossed:
            return None
        return tighten(self.matrix, self.limits, self.integer, self.first_goal)

    def scores(self, columns: Floats) -> Floats:
        return self.goals @ columns + self.constants

    def goal_limits(self, most: Floats) -> Floats:
        """The upper sides of all rows, with each goal held to `most`, rounded outwards."""
        sides, room = self.limits.row_upper.copy(), most - self.constants
        room += np.where(self.stepped, 0, 1e-15 * (np.abs(room) + np.abs(self.constants)))
        sides[self.first_goal :] = room * self.row_scale[self.first_goal :]
        return sides


def _floats(numbers: Iterable[Number | None], missing: float) -> Floats:
    return np.array([missing if n is None else n.numerator / n.denominator for n in numbers], float)


def _noise(numbers: Iterable[Number]) -> Number:
    computed = [float(number) for number in numbers if is_computed(number)]
    if not computed:
        return 0
    is_single = all(abs(value) < 1e38 and float(np.float32(value)) == value for value in computed)
    return _SINGLE_NOISE if is_single else _DOUBLE_NOISE


def _forgiving(row: Constraint, integer: Flags) -> Constraint:
    """A row in whole variables, widened by the noise of its floats: 20 · (1 − 0.95) fits in 1."""
    _, terms, lower, upper = row
    if not terms or not all(integer[j] for j in terms):
        return row
    if not (noise := _noise([*terms.values(), lower or 0, upper or 0])):
        return row
    sizes = [absolute(weight) for weight in terms.values()]
    size = min(max(sizes), 4 * min(sizes))
    return row._replace(
        lower=None if lower is None else lower - noise * max(absolute(lower), size),
        upper=None if upper is None else upper + noise * max(absolute(upper), size),
    )


def _power_of_two(logarithms: Floats) -> Floats:
    return np.exp2(np.clip(np.rint(logarithms), -200, 200))


def _typical_values(matrix: Sparse, limits: Limits, integer: Flags, constraints: int) -> Floats:
    """The size at which each continuous variable's terms best match the rest of its rows.

    It is a least-squares fit of logarithms. Big Ms and bounds are often careless, so they count for
    little beside the right-hand sides of rows in continuous variables.
    """
    if integer.all():
        return np.ones(matrix.width)

    def evidence(*sides: Floats) -> tuple[Floats, Floats]:
        sizes = np.abs(np.stack(sides))
        size = np.where(np.isfinite(sizes), sizes, 0).max(axis=0)
        return np.log2(size, out=np.zeros_like(size), where=size > 0), 1.0 * (size > 0)

    is_whole = integer[matrix.columns]
    trust = np.where(is_whole, 0.002, 1.0) * (matrix.rows < constraints)
    logarithm = np.log2(np.abs(matrix.weights))
    side, side_trust = evidence(*limits[2:])
    side_trust *= np.where(matrix.by_row(is_whole) > 0, 0.02, 4)
    side_trust *= np.where(side > 29, 0.01, 1)
    bound, bound_trust = evidence(*limits[:2])
    bound_trust *= np.where(bound > 29, 0.001, 0.1)

    row_trust = matrix.by_row(trust) + side_trust + 1e-9
    pull = (side[matrix.rows] - logarithm, trust * side_trust[matrix.rows] * ~is_whole)
    start = (pull[0] @ pull[1] + bound @ (bound_trust * ~integer)) / (
        pull[1].sum() + bound_trust @ ~integer + 1e-9
    )
    size = np.where(integer, 0, start)
    column_trust = matrix.by_column(trust) + bound_trust + 1e-9
    for _ in range(6):
        terms = trust * (logarithm + size[matrix.columns])
        row_size = (matrix.by_row(terms) + side_trust * side) / row_trust
        fits = matrix.by_column(trust * (row_size[matrix.rows] - logarithm))
        size = np.where(integer, 0, (fits + bound_trust * bound) / column_trust)
    return _power_of_two(size)


def _row_scales(matrix: Sparse, integer: Flags) -> Floats:
    """To the geometric mean of the continuous terms, or of all terms where there are none.

    Never to the largest: that would push the small terms under a solver's tolerance.
    """
    is_continuous = ~integer[matrix.columns]
    is_mixed = matrix.by_row(is_continuous) > 0
    counted = is_continuous | ~is_mixed[matrix.rows]
    logarithm = np.log2(np.abs(matrix.weights) + 1e-300)
    largest = matrix.largest_by_row(np.where(counted, logarithm, -1000), -1000)
    floored = np.maximum(logarithm, largest[matrix.rows] - 40)
    mean = matrix.by_row(counted * floored) / np.maximum(1, matrix.by_row(counted))
    return _power_of_two(np.where(~is_mixed & (mean >= 0) & (largest <= 10), 0, -mean))

"""Linear programs whose answers are checked: a bound by its certificate, a solution by its rows."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from truefront.exact.errors import Unbounded
from truefront.exact.floating import simplex
from truefront.exact.floating.certificate import dual_bound, refutes
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.tightening import Tightened
from truefront.exact.solvers.engine import Engine, Flags, Floats, Limits, Sparse
from truefront.models.core.numbers import Number, absolute
from truefront.models.program.grid import is_computed

Seconds = Callable[[], float]
NewEngine = Callable[[], Engine]

# Up to this many rows times columns, fractions can settle what doubles could not.
_LARGEST_EXACT = 40_000
# The share of its terms by which a solution may miss a row: if fractions could do better, in the
# ordinary way, and when nothing better is to be had.
_STRICT_MISS, _USUAL_MISS, _MOST_MISS = 1e-12, 1e-9, 1e-7
# A few times the solvers' dual tolerance.
_TILT = 4e-9


class Solved(NamedTuple):
    """A proved lower bound, which is infinite if there is no solution, and values if any came."""

    bound: float
    values: Floats | None = None
    seems_unbounded: bool = False


class Linear:
    """One matrix with no integer columns. Only the bounds that it gives are proved."""

    def __init__(self, new_engine: NewEngine) -> None:
        self._engine, self._elastic = cache(new_engine), cache(new_engine)
        self._matrix: Sparse | None = None

    def solve(
        self,
        matrix: Sparse,
        costs: Floats,
        limits: Limits,
        seconds: Seconds,
        implied: tuple[Floats, Floats],
        second_way: bool = False,
    ) -> Solved:
        """`implied` are bounds that every solution keeps to. Only the certificate uses them."""
        if (limits.row_lower > limits.row_upper).any():
            return Solved(math.inf)
        if matrix is not self._matrix:
            self._engine().load(matrix, np.zeros(matrix.width, bool))
            self._matrix = matrix
        scale = cost_scale(costs)
        reply = self._engine().solve(costs * scale, limits, seconds(), second_way=second_way)
        boxed = limits._replace(
            lower=np.maximum(limits.lower, implied[0]), upper=np.minimum(limits.upper, implied[1])
        )
        if reply.values is not None and reply.duals is not None:
            values = np.clip(reply.values, limits.lower, limits.upper)
            bound = dual_bound(matrix, costs, boxed, reply.duals / scale, values)
            if bound == -math.inf:
                # A reduced cost is a hair on the wrong side of 0, for a variable with no bound there.
                # The prices of slightly worse costs leave it on the right side (Jansson 2004).
                tilt = _TILT * (1.0 * np.isinf(boxed.lower) - np.isinf(boxed.upper))
                duals = self._engine().solve(costs * scale + tilt, limits, seconds()).duals
                if duals is not None:
                    bound = dual_bound(matrix, costs, boxed, duals / scale, values)
            return Solved(bound, values)
        if reply.state == "infeasible" and (
            (reply.duals is not None and refutes(matrix, boxed, reply.duals))
            or self._least_violation_refutes(matrix, limits, seconds)
        ):
            return Solved(math.inf)
        return Solved(-math.inf, None, reply.state == "unbounded")

    def _least_violation_refutes(self, matrix: Sparse, limits: Limits, seconds: Seconds) -> bool:
        """The prices of the least total violation are a dual ray, for a solver that gave none."""
        height, width, every = matrix.height, matrix.width, np.arange(matrix.height)
        rows = np.concatenate((matrix.rows, every, every))
        order = np.argsort(rows, kind="stable")
        columns = np.concatenate((matrix.columns, width + np.arange(2 * height)))
        weights = np.concatenate((matrix.weights, np.repeat([1.0, -1.0], height)))
        engine = self._elastic()
        elastic = Sparse(rows[order], columns[order], weights[order], height, width + 2 * height)
        engine.load(elastic, np.zeros(elastic.width, bool))
        slack = np.zeros(2 * height)
        wider = limits._replace(
            lower=np.append(limits.lower, slack), upper=np.append(limits.upper, slack + math.inf)
        )
        duals = engine.solve(np.append(np.zeros(width), slack + 1), wider, seconds()).duals
        return duals is not None and refutes(matrix, limits, duals)


def cost_scale(costs: Floats) -> float:
    """A power of two that lifts the typical cost well above a solver's dual tolerance."""
    sizes = np.abs(costs[costs != 0])
    if not len(sizes):
        return 1.0
    logarithms = np.log2(sizes)
    largest = logarithms.max()
    typical = np.maximum(logarithms, largest - 40).mean()
    return 2.0 ** round(min(5 - typical, 36 - largest, 900))


def _with_rows_as_bounds(problem: Problem, rows: Flags) -> tuple[Floats, Floats]:
    """The continuous columns' bounds, narrowed by these rows of one term each."""
    single = problem.matrix.part(rows, ~problem.integer)
    lower, upper = (side[~problem.integer] for side in problem.limits[:2])
    ends = np.sort(
        [side[rows][single.rows] / single.weights for side in problem.limits[2:]], axis=0
    )
    np.maximum.at(lower, single.columns, ends[0])
    np.minimum.at(upper, single.columns, ends[1])
    # Tightening has refuted any that cross by more than rounding.
    return np.minimum(lower, upper), np.maximum(lower, upper)


class Slices:
    """The linear program that is left when every integer variable is fixed.

    The fixed terms move to the right-hand side, so no big M reaches the solver.
    """

    def __init__(self, problem: Problem, start: Tightened, new_engine: NewEngine) -> None:
        self._problem, self._linear = problem, Linear(new_engine)
        matrix, self._free = problem.matrix, ~problem.integer
        self._is_settled = matrix.by_row(self._free[matrix.columns]) == 0
        self._is_small = (~self._is_settled).sum() * self._free.sum() <= _LARGEST_EXACT
        # Frameworks write bounds as rows, which cost a solver far more. Fractions need them as written.
        is_bound = np.diff(matrix.starts()) == 1
        is_bound[0 if self._is_small else problem.first_goal :] = False
        self._bounds = _with_rows_as_bounds(problem, is_bound)
        self._kept: Flags = ~self._is_settled & ~is_bound
        self._matrix = matrix.part(self._kept, self._free)
        self._fixed = matrix.part(np.ones(matrix.height, bool), problem.integer)
        self._implied = start.lower[self._free], start.upper[self._free]

    def solve(
        self,
        whole: Floats,
        costs: Floats,
        row_upper: Floats,
        seconds: Seconds,
        slack: Callable[[Floats], float],
    ) -> Solved:
        """Values that come back keep to every row. `slack` is how far from them a bound may lie."""
        free = self._free
        columns, paid = np.zeros(len(free)), float(costs[~free] @ whole)
        columns[~free] = whole
        sides = self._sides(columns, row_upper)
        if sides is None:
            return Solved(math.inf)
        if not free.any():
            return Solved(paid, columns)
        limits = Limits(*self._bounds, *sides)
        bound, passable, unbounded = -math.inf, None, 0
        for second_way in (False, True):
            solved = self._linear.solve(
                self._matrix, costs[free], limits, seconds, self._implied, second_way
            )
            bound, unbounded = max(bound, solved.bound + paid), unbounded + solved.seems_unbounded
            if bound == math.inf or seconds() <= 0:
                break
            if solved.values is not None:
                miss, columns[free] = self._cleaned(solved.values, limits)
                if miss <= _MOST_MISS:
                    passable = columns.copy()
                is_close = abs(costs @ columns - bound) <= slack(columns)
                if is_close and miss <= (_STRICT_MISS if self._is_small else _USUAL_MISS):
                    break
        else:
            if self._is_small:
                exact = self._exactly(columns, costs, row_upper, seconds)
                if exact and exact.values is not None:
                    miss, cleaned = self._cleaned(exact.values[free], limits)
                    exact.values[free] = cleaned if miss <= _STRICT_MISS else exact.values[free]
                return exact or Solved(bound, passable)
            if unbounded == 2:
                raise Unbounded
        return Solved(bound, None if bound == math.inf else passable)

    def _sides(self, columns: Floats, row_upper: Floats) -> tuple[Floats, Floats] | None:
        """What the fixed terms leave of each side. None if a row of fixed terms alone is broken."""
        problem, kept = self._problem, self._kept
        terms = self._fixed.terms(columns[problem.integer])
        used, mass = self._fixed.by_row(terms), self._fixed.by_row(np.abs(terms))
        lower, upper = problem.limits.row_lower - used, row_upper - used
        upper[problem.first_goal :] += 1e-15 * mass[problem.first_goal :]
        if ((np.maximum(lower, -upper) > 1e-14 * mass) & self._is_settled).any():
            return None
        # In x + M·b ≤ M + 0.3, doubles have lost the digits that matter.
        has_cancelled = kept & (1e3 * np.minimum(np.abs(lower), np.abs(upper)) < mass)
        for i in np.flatnonzero(has_cancelled[: problem.first_goal]).tolist():
            least, most = self._exact_sides(i, columns, row_upper)
            lower[i] = -math.inf if least is None else least * problem.row_scale[i]
            upper[i] = math.inf if most is None else most * problem.row_scale[i]
        return lower[kept], upper[kept]

    def _exact_sides(self, i: int, columns: Floats, row_upper: Floats) -> simplex.Range:
        problem = self._problem
        _, terms, lower, upper = problem.rows[i]
        used = sum(w * int(columns[j]) for j, w in terms.items() if not self._free[j])
        if i >= problem.first_goal and row_upper[i] < math.inf:
            upper = Fraction(row_upper[i] / problem.row_scale[i]) + absolute(used) / Fraction(
                10**15
            )
        return None if lower is None else lower - used, None if upper is None else upper - used

    def _cleaned(self, values: Floats, limits: Limits) -> tuple[float, Floats]:
        """The worst miss of a row, as a share of its terms, once noise around 0 is removed."""
        matrix, best = self._matrix, (math.inf, values)
        for noise in (1e-13, 0, 1e-9):
            tried = np.clip(np.where(np.abs(values) < noise, 0, values), limits.lower, limits.upper)
            terms = matrix.terms(tried)
            total, mass = matrix.by_row(terms), matrix.by_row(np.abs(terms))
            excess = np.maximum(limits.row_lower - total, total - limits.row_upper)
            miss = float((np.maximum(excess, 0) / (mass + 1e-290)).max(initial=0))
            if miss < best[0]:
                best = miss, tried
            if miss <= _STRICT_MISS:
                break
        return best

    def _exactly(
        self, columns: Floats, costs: Floats, row_upper: Floats, seconds: Seconds
    ) -> Solved | None:
        problem, free = self._problem, np.flatnonzero(self._free).tolist()
        place = {j: position for position, j in enumerate(free)}
        kept = np.flatnonzero(self._kept).tolist()
        rows = [{place[j]: w for j, w in problem.rows[i].terms.items() if j in place} for i in kept]
        lower, upper = problem.program.bounds
        ranges = [(lower[j], upper[j]) for j in free]
        ranges += [self._exact_sides(i, columns, row_upper) for i in kept]
        prices = {place[j]: Fraction(costs[j] / problem.column_scale[j]) for j in free}
        values = simplex.minimise(prices, rows, ranges, lambda: seconds() <= 0)
        if values == "infeasible" and self._is_noisy(kept, ranges):
            values = simplex.minimise(
                prices, rows, [*map(_widened, ranges)], lambda: seconds() <= 0
            )
        if values == "unbounded":
            raise Unbounded
        if isinstance(values, str):
            return Solved(math.inf) if values == "infeasible" else None
        found = columns.copy()
        found[free] = np.array(values, float) / problem.column_scale[free]
        return Solved(float(costs @ found), found)

    def _is_noisy(self, kept: list[int], ranges: list[simplex.Range]) -> bool:
        """Sums of computed floats that were meant to balance may miss each other by a hair."""
        rows = [self._problem.rows[i] for i in kept if i < self._problem.first_goal]
        numbers = [n for row in rows for n in (*row.terms.values(), row.lower, row.upper)]
        numbers += [end for pair in ranges[: self._matrix.width] for end in pair]
        return any(is_computed(number) for number in numbers if number)


def _widened(ends: simplex.Range) -> simplex.Range:
    def moved(end: Number | None, sign: int) -> Number | None:
        return None if end is None else end + sign * absolute(end) * Fraction(1, 10**13)

    return moved(ends[0], -1), moved(ends[1], 1)

"""The dual simplex method on a node's linear relaxation, with an explicit inverse.

It minimises `weights · objectives`. Every variable has two bounds, so any basis will do for a start.
Nothing here is trusted: it only suggests multipliers and a point, which `pruning` and `branching` verify.

`inverse[i]` is column `i` of the basis's inverse, `norm[r]` the squared length of its row `r`,
and `excess[r]` how far the variable `basis[r]` is above its lower bound.
"""

import numpy as np

from truefront.exact.problems.program.tree.arrays import FREE, WORK, Search, Table
from truefront.support.compiled import helper

SOLVED, CUT_OFF, INFEASIBLE, STUCK = range(4)

TOLERANCE = 1e-9
_LEAST_PIVOT = 1e-8


@helper
def reset_basis(s: Search) -> None:
    m = len(s.basis)
    for j in range(len(s.side)):
        s.side[j] = j >= m
    for i in range(m):
        s.basis[i], s.norm[i] = i, 1.0
        for r in range(m):
            s.inverse[i, r] = 0.0
        s.inverse[i, i] = -1.0


@helper
def column_times(t: Table, j: int, by_row: np.ndarray) -> float:
    total = 0.0
    for e in range(t.start[j], t.start[j + 1]):
        total += t.entry[e] * by_row[t.row[e]]
    return total


@helper
def add_column(t: Table, j: int, times: float, by_row: np.ndarray) -> None:
    for e in range(t.start[j], t.start[j + 1]):
        by_row[t.row[e]] += times * t.entry[e]


@helper
def clear(values: np.ndarray) -> None:
    for i in range(len(values)):
        values[i] = 0.0


@helper
def _subtract_solved(s: Search, target: np.ndarray) -> None:
    """Take the inverse times `sums` from `target`."""
    for i in range(len(target)):
        times = s.sums[i]
        if times != 0:
            column = s.inverse[i]
            for r in range(len(target)):
                target[r] -= times * column[r]


@helper
def find_multipliers(t: Table, s: Search) -> None:
    """The multipliers at which every variable of the basis has no reduced cost."""
    clear(s.multiplier)
    for r in range(len(s.basis)):
        if s.basis[r] < t.objectives:
            for i in range(len(s.multiplier)):
                s.multiplier[i] += s.weights[s.basis[r]] * s.inverse[i, r]


@helper
def reduce_costs(t: Table, s: Search) -> None:
    for f in range(s.counters[FREE]):
        s.reduced[s.free[f]] = -column_times(t, s.free[f], s.multiplier)
    for k in range(t.objectives):
        s.reduced[k] += s.weights[k]
    s.counters[WORK] += s.counters[FREE]


@helper
def _place(t: Table, s: Search) -> None:
    """Put each variable outside the basis at its cheaper bound, and solve for the others."""
    for i in range(len(s.sums)):
        s.sums[i], s.excess[i] = s.floor[i], 0.0
    for f in range(s.counters[FREE]):
        j = s.free[f]
        if s.side[j] * s.reduced[j] < -TOLERANCE:
            s.side[j] = -s.side[j]
        if s.side[j] < 0:
            add_column(t, j, s.upper[j] - s.lower[j], s.sums)
    _subtract_solved(s, s.excess)


@helper
def weighted_sum(t: Table, s: Search) -> float:
    """Writes the objectives of the basic solution to `point`, and returns their weighted sum."""
    for k in range(t.objectives):
        s.point[k] = s.upper[k] if s.side[k] < 0 else s.lower[k]
    for r in range(len(s.basis)):
        if s.basis[r] < t.objectives:
            s.point[s.basis[r]] += s.excess[r]
    total = 0.0
    for k in range(t.objectives):
        total += s.weights[k] * s.point[k]
    return total


@helper
def _leaving(s: Search) -> tuple[int, float]:
    """The steepest edge: a position in the basis, or -1, and by how much it is out of bounds."""
    best, best_score, best_miss = -1, 0.0, 0.0
    for r in range(len(s.basis)):
        j = s.basis[r]
        miss = min(s.excess[r], 0.0) + max(s.excess[r] - (s.upper[j] - s.lower[j]), 0.0)
        if abs(miss) > TOLERANCE and miss * miss > best_score * s.norm[r]:
            best, best_score, best_miss = r, miss * miss / max(s.norm[r], 1e-6), miss
    return best, best_miss


@helper
def _entering(t: Table, s: Search, miss: float) -> int:
    """The long-step ratio test on the row `multiplier`. Returns -1 if no variable can mend the miss.

    The variables that it passes change sides, and `sums` gets what that adds to the rows.
    """
    count = 0
    for f in range(s.counters[FREE]):
        j = s.free[f]
        s.pivot_row[j] = alpha = column_times(t, j, s.multiplier)
        s.candidates[count] = j
        count += alpha * s.side[j] > _LEAST_PIVOT
    for c in range(count):
        j = s.candidates[c]
        s.ratios[c] = (max(s.reduced[j] * s.side[j], 0.0) + TOLERANCE) / abs(s.pivot_row[j])
    s.counters[WORK] += s.counters[FREE] + 2 * len(s.basis)
    clear(s.sums)
    while count:
        best, least = 0, s.ratios[0]
        for c in range(1, count):
            if s.ratios[c] < least:
                best, least = c, s.ratios[c]
        j = s.candidates[best]
        width = s.upper[j] - s.lower[j]
        miss -= abs(s.pivot_row[j]) * width
        if miss <= TOLERANCE:
            return int(j)
        add_column(t, j, s.side[j] * width, s.sums)
        s.side[j] = -s.side[j]
        count -= 1
        s.candidates[best], s.ratios[best] = s.candidates[count], s.ratios[count]
    return -1


@helper
def _pivot(t: Table, s: Search, r: int, entering: int, sign: float) -> None:
    """`basis[r]` leaves for its upper bound if `sign` is 1, and for its lower if it is -1."""
    m, leaving, column = len(s.basis), s.basis[r], s.pivot_column
    dual_step = s.reduced[entering] / s.pivot_row[entering]
    for f in range(s.counters[FREE]):
        s.reduced[s.free[f]] -= dual_step * s.pivot_row[s.free[f]]

    _subtract_solved(s, s.excess)
    clear(s.sums)
    clear(column)
    add_column(t, entering, -1.0, s.sums)
    _subtract_solved(s, column)
    scale = 1 / column[r]
    move = (s.excess[r] - (sign > 0) * (s.upper[leaving] - s.lower[leaving])) * scale
    for q in range(m):
        s.excess[q] -= move * column[q]
    s.excess[r] = move + (s.side[entering] < 0) * (s.upper[entering] - s.lower[entering])

    column[r] -= 1
    norm = s.norm
    for i in range(m):
        times = sign * s.multiplier[i] * scale
        if abs(times) > 1e-13:
            old = s.inverse[i]
            for q in range(m):
                new = old[q] - times * column[q]
                norm[q] += (new - old[q]) * (new + old[q])
                old[q] = new
    s.basis[r], s.side[entering], s.side[leaving] = entering, 0.0, -sign


@helper
def solve(t: Table, s: Search, cutoff: float) -> int:
    """Starts from the reduced costs of the basis. If INFEASIBLE, `multiplier` is the evidence."""
    _place(t, s)
    for _ in range(200 + 20 * len(s.basis)):
        if weighted_sum(t, s) > cutoff:
            return CUT_OFF
        r, miss = _leaving(s)
        if r < 0:
            return SOLVED
        sign = 1.0 if miss > 0 else -1.0
        for i in range(len(s.multiplier)):
            s.multiplier[i] = sign * s.inverse[i, r]
        entering = _entering(t, s, abs(miss))
        if entering < 0:
            return INFEASIBLE
        _pivot(t, s, r, entering, sign)
    return STUCK

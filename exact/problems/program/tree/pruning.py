"""All that is ever ruled out, other than by branching.

Any multipliers on the rows give an equation that every solution keeps: `Σ reduced · variable = 0`. If
the least that its left side can be within a box is above zero, the box is empty. That holds for
multipliers good or bad, so only the rounding in this one sum matters, and `Table.error` bounds it
(Neumaier and Shcherbina 2004). A comparison with a NaN rules nothing out.
"""

import numpy as np

from truefront.exact.problems.program.tree.arrays import (
    BOXES,
    FREE,
    LEVEL,
    OPEN,
    TRAIL,
    Search,
    Table,
)
from truefront.exact.problems.program.tree.simplex import add_column
from truefront.support.compiled import helper


@helper
def set_bounds(t: Table, s: Search, j: int, lower: float, upper: float) -> None:
    if lower != s.lower[j]:
        add_column(t, j, lower - s.lower[j], s.floor)
    s.lower[j], s.upper[j] = lower, upper


@helper
def narrow(t: Table, s: Search, j: int, lower: float, upper: float) -> None:
    """Set bounds that backtracking will undo."""
    top = s.counters[TRAIL]
    s.trail[top, 0], s.trail[top, 1], s.trail[top, 2] = j, s.lower[j], s.upper[j]
    s.counters[TRAIL] += 1
    set_bounds(t, s, j, lower, upper)


@helper
def reach(t: Table, s: Search, b: int, k: int) -> float:
    """The most that objective `k` can be in box `b` at this node."""
    return min(s.boxes[b, k] - t.step[k], s.upper[k])


@helper
def fit_to_boxes(t: Table, s: Search) -> float:
    """Hold the objectives to the boxes that are open. Returns the most that the weighted sum can be."""
    highest = s.sums
    for k in range(t.objectives):
        highest[k] = s.lower[k]
    cutoff = -np.inf
    for b in range(s.counters[BOXES]):
        if s.closed_at[b] == OPEN:
            total, is_met = 0.0, True
            for k in range(t.objectives):
                total += s.weights[k] * reach(t, s, b, k)
                is_met &= reach(t, s, b, k) >= s.lower[k]
            if is_met:
                cutoff = max(cutoff, total)
                for k in range(t.objectives):
                    highest[k] = max(highest[k], reach(t, s, b, k))
            else:
                s.closed_at[b] = s.counters[LEVEL]
    for k in range(t.objectives):
        if highest[k] < s.upper[k]:
            narrow(t, s, k, s.lower[k], highest[k])
    return cutoff


@helper
def close_boxes(t: Table, s: Search, shrink: float) -> float:
    """Close the boxes that `multiplier` proves empty. `reduced` must come from those multipliers.

    Returns the most that the sum can rise in a box that is left, or -1 if none is left. With a
    `shrink` above zero, it rules out more than is proved.
    """
    room = 1e-200 - shrink
    for i in range(len(s.multiplier)):
        room += s.multiplier[i] * s.floor[i] + abs(s.multiplier[i]) * t.error[i]
    for f in range(t.objectives, s.counters[FREE]):
        j = s.free[f]
        room -= min(s.reduced[j], 0.0) * (s.upper[j] - s.lower[j])
    if not abs(room) < 1e200:
        return np.inf
    most = -1.0
    for b in range(s.counters[BOXES]):
        if s.closed_at[b] == OPEN:
            own = room
            for k in range(t.objectives):
                own -= min(s.multiplier[k], 0.0) * (reach(t, s, b, k) - s.lower[k])
            if own < 0:
                s.closed_at[b] = s.counters[LEVEL]
            else:
                most = max(most, own)
    return most


@helper
def fix_by_cost(t: Table, s: Search, room: float) -> None:
    """Fix each variable that cannot take one step from its cheaper bound within `room`."""
    count = s.counters[FREE]
    for f in range(count - 1, t.objectives - 1, -1):
        j = s.free[f]
        if s.lower[j] < s.upper[j] and abs(s.reduced[j]) * t.step[j] > room:
            value = s.lower[j] if s.reduced[j] > 0 else s.upper[j]
            narrow(t, s, j, value, value)
        if s.lower[j] == s.upper[j]:
            count -= 1
            s.free[f], s.free[count] = s.free[count], j
    s.counters[FREE] = count


@helper
def fix_by_fit(t: Table, s: Search, raised: int) -> None:
    """After raising a variable, fix those that no longer fit in a row without negative entries."""
    m, left, is_tight = len(s.sums), s.sums, False
    for i in range(m):
        left[i] = s.upper[i] - s.lower[i] - s.floor[i] if t.largest[i] else np.inf
    for e in range(t.start[raised], t.start[raised + 1]):
        is_tight |= t.row[e] >= t.objectives and left[t.row[e]] < t.largest[t.row[e]]
    if not is_tight:
        return
    count = s.counters[FREE]
    for f in range(count - 1, t.objectives - 1, -1):
        j = s.free[f]
        for e in range(t.start[j], t.start[j + 1]):
            if t.entry[e] > left[t.row[e]] and j >= m:
                narrow(t, s, j, s.lower[j], s.lower[j])
                count -= 1
                s.free[f], s.free[count] = s.free[count], j
                break
    s.counters[FREE] = count

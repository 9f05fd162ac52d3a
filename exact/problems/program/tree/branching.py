"""One depth-first tree that searches several neighbouring boxes at once.

A node ends when each of its boxes is proved empty. It branches on a count, a variable or an
objective, and each way the two branches share out its solutions between them.

A dive searches only the better half of the room that the relaxation leaves in its boxes. It meets
good solutions much sooner, and proves nothing.
"""

import numpy as np

from truefront.exact.problems.program.tree import simplex
from truefront.exact.problems.program.tree.arrays import (
    BOXES,
    DIVING,
    FOUND,
    FREE,
    HAS_BASIS,
    HAS_MULTIPLIERS,
    LEVEL,
    NODES,
    OPEN,
    TRAIL,
    WORK,
    Search,
    Subtree,
    Table,
    subtree_of,
)
from truefront.exact.problems.program.tree.pruning import (
    close_boxes,
    fit_to_boxes,
    fix_by_cost,
    fix_by_fit,
    narrow,
    reach,
    set_bounds,
)
from truefront.exact.problems.program.tree.region import cut, holds
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel

# The columns of `Search.forks`.
_VARIABLE, _SPLIT, _UP, _TRAIL, _FREE = range(5)
_CLOSED, _SOLVED, _UNSOLVED, _AGAIN, _FORKED = range(5)
_WHOLE = 1e-6
_COUNTS_FIRST = 1e9
_DIVE_SHRINK = 0.5


@helper
def _begin(t: Table, s: Search) -> None:
    s.shrink[0] = 0.0
    simplex.clear(s.floor)
    for j in range(len(s.free)):
        s.free[j], s.lower[j] = j, 0.0
        set_bounds(t, s, j, t.lower[j], t.upper[j])
    s.counters[FREE] = len(s.free)
    s.counters[LEVEL] = s.counters[TRAIL] = s.counters[HAS_MULTIPLIERS] = 0
    for b in range(s.counters[BOXES]):
        s.closed_at[b] = OPEN
    if not s.counters[HAS_BASIS]:  # that of the last tree is a better start
        simplex.reset_basis(s)
    s.counters[HAS_BASIS] = True


@helper
def _record(t: Table, s: Search) -> bool:
    """Round the relaxation's point. If it is a solution within a box, keep it and cut the boxes."""
    m, point = len(s.basis), s.point
    for f in range(t.objectives, s.counters[FREE]):
        j = s.free[f]
        point[j] = s.upper[j] - s.lower[j] if s.side[j] < 0 else 0.0
    for r in range(m):
        j = s.basis[r]
        if j >= m:
            point[j] = min(np.rint(s.excess[r]), s.upper[j] - s.lower[j]) if s.excess[r] > 0 else 0
    copy_into(s.sums, s.floor)
    for f in range(t.objectives, s.counters[FREE]):
        j = s.free[f]
        if j >= m and point[j]:
            simplex.add_column(t, j, point[j], s.sums)
    for i in range(m):
        s.sums[i] += s.lower[i]
        if i >= t.objectives and not t.lower[i] <= s.sums[i] <= t.upper[i]:
            return False
    is_new = False
    for b in range(s.counters[BOXES]):
        is_new |= holds(s.boxes, b, s.sums)
    if is_new:
        found = s.found[s.counters[FOUND]]
        s.counters[FOUND] += 1
        copy_into(found, s.lower)
        for f in range(t.objectives, s.counters[FREE]):
            found[s.free[f]] += point[s.free[f]]
        copy_into(found, s.sums)
        s.counters[BOXES] = cut(s.boxes, s.closed_at, s.rivals, s.counters[BOXES], s.sums)
    return is_new


@helper
def _fractional(t: Table, s: Search) -> int:
    """The position in the basis of the variable to branch on, or -1 if all are whole.

    A short row of the inverse means that moving its variable is costly, so the bound rises most.
    """
    best, best_score = -1, -1.0
    for r in range(len(s.basis)):
        j, share = s.basis[r], s.excess[r] - np.floor(s.excess[r])
        is_inside = 0 < s.excess[r] < s.upper[j] - s.lower[j]
        if j >= t.first_count and is_inside and _WHOLE < share < 1 - _WHOLE:
            score = share * (1 - share) / max(s.norm[r], 1e-6)
            score *= _COUNTS_FIRST if j < len(s.basis) else 1.0
            if score > best_score:
                best, best_score = r, score
    return best


@helper
def _objective_to_split(t: Table, s: Search) -> tuple[int, float]:
    """If the relaxation's point is in no box: an objective, and a value that parts the boxes."""
    for b in range(s.counters[BOXES]):
        inside = s.closed_at[b] == OPEN
        for k in range(t.objectives):
            inside &= s.point[k] <= reach(t, s, b, k) + simplex.TOLERANCE
        if inside:
            return -1, 0.0
    best, best_count, best_split = -1, 0, 0.0
    for k in range(t.objectives):
        count, split, beyond = 0, -np.inf, min(s.point[k] - simplex.TOLERANCE, s.upper[k])
        for b in range(s.counters[BOXES]):
            if s.closed_at[b] == OPEN and reach(t, s, b, k) < beyond:
                count, split = count + 1, max(split, reach(t, s, b, k))
        if count > best_count:
            best, best_count, best_split = k, count, split
    return best, best_split


@helper
def _descend(t: Table, s: Search, fork: np.ndarray) -> None:
    j = int(fork[_VARIABLE])
    if fork[_UP]:
        narrow(t, s, j, fork[_SPLIT] + t.step[j], s.upper[j])
        fix_by_fit(t, s, j)
    else:
        narrow(t, s, j, s.lower[j], fork[_SPLIT])


@helper
def _fork(s: Search, j: int, split: float, up: bool) -> None:
    level = s.counters[LEVEL]
    fork, slot = s.forks[level], level % len(s.saved_level)
    fork[_VARIABLE], fork[_SPLIT], fork[_UP] = j, split, up
    fork[_TRAIL], fork[_FREE] = s.counters[TRAIL], s.counters[FREE]
    s.saved_level[slot] = level
    for i in range(len(s.basis)):
        s.saved_basis[slot, i], s.saved_norm[slot, i] = s.basis[i], s.norm[i]
        copy_into(s.saved_inverse[slot, i], s.inverse[i])
    s.counters[LEVEL] += 1


@helper
def _backtrack(t: Table, s: Search) -> None:
    """Return to the latest fork, and turn it to its other branch."""
    s.counters[LEVEL] = level = s.counters[LEVEL] - 1
    fork, slot = s.forks[level], level % len(s.saved_level)
    for top in range(s.counters[TRAIL] - 1, int(fork[_TRAIL]) - 1, -1):
        set_bounds(t, s, int(s.trail[top, 0]), s.trail[top, 1], s.trail[top, 2])
    s.counters[TRAIL], s.counters[FREE] = fork[_TRAIL], fork[_FREE]
    for b in range(s.counters[BOXES]):
        if s.closed_at[b] > level:
            s.closed_at[b] = OPEN
    if s.saved_level[slot] == level:
        for r in range(len(s.basis)):
            s.side[s.basis[r]] = 1.0
        for i in range(len(s.basis)):
            s.basis[i], s.norm[i] = s.saved_basis[slot, i], s.saved_norm[slot, i]
            s.side[s.basis[i]] = 0.0
            copy_into(s.inverse[i], s.saved_inverse[slot, i])
    s.counters[HAS_MULTIPLIERS] = False
    fork[_UP] = not fork[_UP]


@helper
def _bound(t: Table, s: Search, cutoff: float) -> int:
    """Solve the relaxation, and rule out what its multipliers allow. Returns how the solve ended."""
    if not s.counters[HAS_MULTIPLIERS]:
        simplex.find_multipliers(t, s)
        simplex.reduce_costs(t, s)
    outcome = simplex.solve(t, s, cutoff - s.shrink[0] + 1e-7 * (1 + abs(cutoff)))
    if s.counters[DIVING] and s.counters[NODES] == 1 and outcome == simplex.SOLVED:
        s.shrink[0] = _DIVE_SHRINK * (cutoff - simplex.weighted_sum(t, s))
    if outcome != simplex.INFEASIBLE:
        simplex.find_multipliers(t, s)
    simplex.reduce_costs(t, s)
    room = close_boxes(t, s, 0.0 if outcome == simplex.INFEASIBLE else s.shrink[0])
    if room < 0:
        return _CLOSED
    fix_by_cost(t, s, room)
    s.counters[HAS_MULTIPLIERS] = outcome == simplex.SOLVED
    if outcome != simplex.SOLVED:  # rounding has spoiled the basis
        simplex.reset_basis(s)
        return _UNSOLVED
    return _SOLVED


@helper
def _any_free(t: Table, s: Search) -> int:
    for f in range(t.objectives, s.counters[FREE]):
        if s.free[f] >= len(s.basis):
            return int(s.free[f])
    return -1


@helper
def _visit(t: Table, s: Search) -> int:
    """Close the node, fork it, or ask for it to be solved again."""
    cutoff = fit_to_boxes(t, s)
    outcome = _CLOSED if cutoff == -np.inf else _bound(t, s, cutoff)
    if outcome == _CLOSED:
        return _CLOSED
    r = _fractional(t, s) if outcome == _SOLVED else -1
    spare = _any_free(t, s)
    if (r < 0 or spare < 0) and _record(t, s):
        return _AGAIN
    if spare < 0 or fit_to_boxes(t, s) == -np.inf:
        return _CLOSED

    j, split, up = -1, 0.0, False
    if outcome == _SOLVED:
        for k in range(t.objectives):
            if s.point[k] > s.upper[k] + _WHOLE * (1 + abs(s.upper[k])):
                return _AGAIN
        j, split = _objective_to_split(t, s)
    if j < 0 and r >= 0:
        j, whole = int(s.basis[r]), np.floor(s.excess[r])
        split, up = s.lower[j] + whole, s.excess[r] - whole > 0.5
    if j < 0:
        j, split = spare, np.floor((s.lower[spare] + s.upper[spare]) / 2)
    _fork(s, j, split, up)
    return _FORKED


@kernel
def explore(table: Table, search: Search, work: int) -> bool:
    """Go on for this much work, or until memory is short. True once the tree is exhausted."""
    t, s = by_reference(table), by_reference(search)
    counters = s.counters
    if counters[NODES] == 0:
        _begin(t, s)
    until = counters[WORK] + work
    while (
        counters[WORK] < until
        and counters[FOUND] < len(s.found)
        and (t.objectives + 1) * counters[BOXES] <= len(s.boxes)
        and counters[TRAIL] + 3 * len(s.free) <= len(s.trail)
        and counters[LEVEL] < len(s.forks)
    ):
        counters[NODES] += 1
        counters[WORK] += counters[BOXES] + len(s.basis)
        step = _visit(t, s)
        if step == _CLOSED:
            if counters[LEVEL] == 0:
                return True
            _backtrack(t, s)
        if step != _AGAIN:
            _descend(t, s, s.forks[counters[LEVEL] - (step == _FORKED)])
    return False


def open_subtrees(t: Table, s: Search) -> list[Subtree]:
    """All that `explore` has yet to search: its next node, then the other branch of each fork."""
    bounds, top = np.array([s.lower, s.upper]), int(s.counters[TRAIL])
    subtrees = [subtree_of(t, bounds)]
    for fork in s.forks[: s.counters[LEVEL]][::-1]:
        j, mark = int(fork[_VARIABLE]), int(fork[_TRAIL])
        for changed, lower, upper in s.trail[mark:top][::-1].tolist():
            bounds[:, int(changed)] = lower, upper
        top, other = mark, bounds.copy()
        if fork[_UP]:
            other[1, j] = fork[_SPLIT]
        else:
            other[0, j] = fork[_SPLIT] + t.step[j]
        subtrees.append(subtree_of(t, other))
    return subtrees

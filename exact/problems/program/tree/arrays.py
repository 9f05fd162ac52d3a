"""A program as the kernels see it, and the memory of one search.

Every row is an equation, `Σ entry · variable = 0`, and every variable has two finite bounds.
Row `i` has a variable of its own, number `i`, which holds the row's total. The objectives are the
first rows, and the program's own variables come after those of the rows.

A row is scaled by a power of two, so its totals are exact in doubles, and move in its `step`.
"""

from typing import NamedTuple

import numpy as np

# Positions in `Search.counters`.
FREE, LEVEL, TRAIL, BOXES, FOUND, NODES, WORK, HAS_MULTIPLIERS, DIVING, HAS_BASIS = range(10)

OPEN = 2**62
# Sums of this size, and the few multiples of them that the search forms, are exact in doubles.
LARGEST_SUM = 2**50
FAR = 2 * LARGEST_SUM
_FOUND_ROWS = 16
_MOST_SAVED_NUMBERS = 4_000_000


class Table(NamedTuple):
    """Variable `j` has `entry[e]` in `row[e]`, for `e` from `start[j]` up to `start[j + 1]`.

    The rows from `first_count` on count the items in knapsacks.
    `error[i]` bounds what rounding can add to a sum over all rows, per unit of row `i`'s multiplier.
    `largest[i]` is the largest entry of a row that has no negative ones, and otherwise 0.
    """

    objectives: int
    first_count: int
    start: np.ndarray
    row: np.ndarray
    entry: np.ndarray
    step: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    error: np.ndarray
    largest: np.ndarray


class Subtree(NamedTuple):
    """A node by its bounds: two rows for these `variables`. The others are at their least."""

    variables: np.ndarray
    bounds: np.ndarray


class Search(NamedTuple):
    counters: np.ndarray
    # The node: its bounds, each row's sum at the lower bounds, and the variables not yet fixed.
    lower: np.ndarray
    upper: np.ndarray
    floor: np.ndarray
    free: np.ndarray
    # Its boxes. One is open, or holds the level from which on it has been proved empty.
    boxes: np.ndarray
    closed_at: np.ndarray
    rivals: np.ndarray
    # Its linear relaxation. `side` is 1 at the lower bound, -1 at the upper and 0 in the basis.
    weights: np.ndarray
    basis: np.ndarray
    inverse: np.ndarray
    norm: np.ndarray
    side: np.ndarray
    excess: np.ndarray
    multiplier: np.ndarray
    reduced: np.ndarray
    # Scratch.
    pivot_row: np.ndarray
    pivot_column: np.ndarray
    sums: np.ndarray
    candidates: np.ndarray
    ratios: np.ndarray
    point: np.ndarray
    # The way back: old bounds, the branches not yet taken, and the bases of the latest of those.
    trail: np.ndarray
    forks: np.ndarray
    saved_level: np.ndarray
    saved_basis: np.ndarray
    saved_inverse: np.ndarray
    saved_norm: np.ndarray
    # By how much a dive shrinks the boxes, in terms of the weighted sum; and new solutions, a row each.
    shrink: np.ndarray
    found: np.ndarray


def subtree_of(table: Table, bounds: np.ndarray) -> Subtree:
    variables = np.flatnonzero(bounds[1] != table.lower)
    return Subtree(variables, bounds[:, variables])


def rooted_at(table: Table, subtree: Subtree) -> Table:
    lower, upper = table.lower.copy(), table.lower.copy()
    lower[subtree.variables], upper[subtree.variables] = subtree.bounds
    return table._replace(lower=lower, upper=upper)


def new_search(table: Table) -> Search:
    p, m, size = table.objectives, len(table.error), len(table.step)
    kept = max(2, min(64, _MOST_SAVED_NUMBERS // m**2))
    return Search(
        counters=np.zeros(10, np.int64),
        lower=np.zeros(size),
        upper=np.zeros(size),
        floor=np.zeros(m),
        free=np.zeros(size, np.uint32),
        boxes=np.zeros((64, p)),
        closed_at=np.zeros(64, np.int64),
        rivals=np.zeros(64, np.int64),
        weights=np.zeros(p),
        basis=np.zeros(m, np.uint32),
        inverse=np.zeros((m, m)),
        norm=np.zeros(m),
        side=np.zeros(size),
        excess=np.zeros(m),
        multiplier=np.zeros(m),
        reduced=np.zeros(size),
        pivot_row=np.zeros(size),
        pivot_column=np.zeros(m),
        sums=np.zeros(m),
        candidates=np.zeros(size, np.uint32),
        ratios=np.zeros(size),
        point=np.zeros(size),
        trail=np.zeros((4 * size, 3)),
        forks=np.zeros((64, 5)),
        saved_level=np.zeros(kept, np.int64),
        saved_basis=np.zeros((kept, m), np.uint32),
        saved_inverse=np.zeros((kept, m, m)),
        saved_norm=np.zeros((kept, m)),
        shrink=np.zeros(1),
        found=np.zeros((_FOUND_ROWS, size)),
    )


def with_room(s: Search) -> Search:
    """The same search, with memory enough for one more node at the least."""
    if len(s.boxes) < (boxes := 2 * (len(s.weights) + 1) * s.counters[BOXES]):
        s = s._replace(
            boxes=longer(s.boxes, boxes),
            closed_at=longer(s.closed_at, boxes),
            rivals=longer(s.rivals, boxes),
        )
    if len(s.trail) < (trail := s.counters[TRAIL] + 4 * len(s.free)):
        s = s._replace(trail=longer(s.trail, trail))
    if len(s.forks) < (forks := s.counters[LEVEL] + 2):
        s = s._replace(forks=longer(s.forks, forks))
    return s


def longer(array: np.ndarray, least: int) -> np.ndarray:
    return np.resize(array, (2 * least, *array.shape[1:]))

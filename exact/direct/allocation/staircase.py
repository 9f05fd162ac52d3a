"""The corners of the (machining, handling) staircase, and the choice of which to search next.

A solution improves the front only if it is at or below a corner. One tree search takes aim with
one weighting of the two costs, at all the corners that lie under one line of that slope.
"""

from truefront.exact.direct.allocation.arrays import (
    ABOVE,
    ACTIVE,
    BEST_AT_START,
    CORNERS,
    DEAREST,
    FOREIGN,
    GAP_AT_START,
    HANDLING_WEIGHT,
    MACHINING_WEIGHT,
    OPEN,
    UP_TO,
    Search,
)
from truefront.support.compiled import helper

NOTHING_IN_REACH = -1.0
_MUCH_BETTER = 0.5


@helper
def weighted(s: Search, machining: int, handling: int) -> float:
    return s.aim[MACHINING_WEIGHT] * machining + s.aim[HANDLING_WEIGHT] * handling


@helper
def first_corner_from(s: Search, machining: int) -> int:
    low, high = 0, s.counters[CORNERS]
    while low < high:
        middle = (low + high) // 2
        if s.corners[middle, 0] < machining:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def is_wanted(s: Search, machining: int, handling: int) -> bool:
    i = first_corner_from(s, machining)
    return i < s.counters[CORNERS] and handling <= s.corners[i, 1]


@helper
def threshold(s: Search, least_machining: int, least_handling: int) -> float:
    """The largest weighted cost of an active corner that these least costs leave in reach."""
    largest = NOTHING_IN_REACH
    for i in range(first_corner_from(s, least_machining), s.counters[CORNERS]):
        if s.corners[i, 1] < least_handling:
            break
        if s.corners[i, 2] == ACTIVE:
            largest = max(largest, weighted(s, s.corners[i, 0], s.corners[i, 1]))
    return min(largest, s.aim[DEAREST])


@helper
def insert_point(s: Search, machining: int, handling: int) -> None:
    """Two corners take the place of those that hold the point, and inherit their states."""
    corners, count = s.corners, s.counters[CORNERS]
    first = last = first_corner_from(s, machining)
    while last + 1 < count and corners[last + 1, 1] >= handling:
        last += 1
    left_handling, left_state = corners[first, 1], corners[first, 2]
    right_machining, right_state = corners[last, 0], corners[last, 2]
    has_left = first == 0 or corners[first - 1, 0] < machining - 1
    has_right = last == count - 1 or corners[last + 1, 1] < handling - 1
    shift = int(has_left) + int(has_right) - (last - first + 1)
    for step in range(count - last - 1):
        source = count - 1 - step if shift > 0 else last + 1 + step
        for cell in range(3):
            corners[source + shift, cell] = corners[source, cell]
    s.counters[CORNERS] += shift
    if has_left:
        corners[first, 0], corners[first, 1], corners[first, 2] = (
            machining - 1,
            left_handling,
            left_state,
        )
        first += 1
    if has_right:
        corners[first, 0], corners[first, 1], corners[first, 2] = (
            right_machining,
            handling - 1,
            right_state,
        )
    _reconsider_aim(s, weighted(s, machining, handling))


@helper
def _reconsider_aim(s: Search, value: float) -> None:
    """A much better point means a new hull, for which the weighting in use is a poor one."""
    if s.aim[GAP_AT_START] < 0:
        for i in range(s.counters[CORNERS]):
            if s.corners[i, 2] == ACTIVE and weighted(s, s.corners[i, 0], s.corners[i, 1]) >= value:
                s.corners[i, 2] = OPEN
    elif s.aim[BEST_AT_START] - value > _MUCH_BETTER * s.aim[GAP_AT_START]:
        relabel(s, ACTIVE, OPEN)


@helper
def relabel(s: Search, old: int, new: int) -> None:
    for i in range(s.counters[CORNERS]):
        if s.corners[i, 2] == old:
            s.corners[i, 2] = new


@helper
def take_aim(s: Search) -> bool:
    """Choose a weighting and make its corners active. False if no corner is open."""
    corners, last = s.corners, s.counters[CORNERS] - 1
    _claim_corners(s)
    if corners[0, 2] == OPEN or corners[last, 2] == OPEN:
        end = 0 if corners[0, 2] == OPEN else last
        corners[end, 2] = ACTIVE
        s.aim[MACHINING_WEIGHT] = 1.0 if end == 0 else 0.0
        s.aim[HANDLING_WEIGHT] = 1.0 - s.aim[MACHINING_WEIGHT]
        s.aim[GAP_AT_START] = -1.0
        return True
    for edge in range(_lower_hull(s) - 1):  # noqa: SIM110 (Numba has no generators)
        if _aim_at_edge(s, s.hull[edge], s.hull[edge + 1]):
            return True
    return False


@helper
def _claim_corners(s: Search) -> None:
    """A task answers for a range of machining costs, and new points move corners in and out."""
    for i in range(s.counters[CORNERS]):
        if s.corners[i, 2] == OPEN or s.corners[i, 2] == FOREIGN:
            begins_in_time = i == 0 or s.corners[i - 1, 0] < s.counters[UP_TO]
            s.corners[i, 2] = (
                OPEN if begins_in_time and s.corners[i, 0] > s.counters[ABOVE] else FOREIGN
            )


@helper
def _lower_hull(s: Search) -> int:
    """Point `i` sits between the corners `i` and `i + 1`."""
    corners, hull, size = s.corners, s.hull, 0
    for i in range(s.counters[CORNERS] - 1):
        while size >= 2:
            a, b = hull[size - 2], hull[size - 1]
            turn = float(corners[b, 0] - corners[a, 0]) * (corners[i + 1, 1] - corners[a + 1, 1])
            if turn > float(corners[i, 0] - corners[a, 0]) * (
                corners[b + 1, 1] - corners[a + 1, 1]
            ):
                break
            size -= 1
        hull[size] = i
        size += 1
    return size


@helper
def _aim_at_edge(s: Search, a: int, b: int) -> bool:
    corners = s.corners
    rise, run = corners[a + 1, 1] - corners[b + 1, 1], corners[b, 0] - corners[a, 0]
    s.aim[MACHINING_WEIGHT], s.aim[HANDLING_WEIGHT] = rise / (rise + run), run / (rise + run)
    line = NOTHING_IN_REACH
    for i in range(a + 1, b + 1):
        if corners[i, 2] == OPEN:
            line = max(line, weighted(s, corners[i, 0], corners[i, 1]))
    if line == NOTHING_IN_REACH:
        return False
    for i in range(s.counters[CORNERS]):
        if corners[i, 2] == OPEN and weighted(s, corners[i, 0], corners[i, 1]) <= line:
            corners[i, 2] = ACTIVE
    s.aim[BEST_AT_START] = weighted(s, corners[a, 0] + 1, corners[a + 1, 1] + 1)
    s.aim[GAP_AT_START] = max(0.0, line - s.aim[BEST_AT_START])
    return True

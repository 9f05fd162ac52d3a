"""The corners of the (x, y) staircase, and the choice of which to search next.

A solution improves the front only if it is at or below a corner. One tree search takes aim with
one weighting of the two objectives, at all the corners that lie under one line of that slope. Its nodes
then turn the weighting as they need.
"""

from truefront.exact.problems.shops.arrays import (
    ACTIVE,
    AIMED_WEIGHT,
    BEST_AT_START,
    CORNERS,
    GAP_AT_START,
    LEAST_X,
    LEAST_Y,
    OPEN,
    TARGET,
    WEIGHT,
    Tree,
)
from truefront.support.compiled import helper

NOTHING_IN_REACH = -1.0
_MUCH_BETTER = 0.5


@helper
def weights(tree: Tree, weight_of_x: float) -> tuple[float, float]:
    return weight_of_x, (1.0 - weight_of_x) * tree.exchange


@helper
def _along_aim(tree: Tree, x: int, y: int) -> float:
    of_x, of_y = weights(tree, tree.aim[AIMED_WEIGHT])
    return of_x * x + of_y * y


@helper
def first_corner_from(tree: Tree, x: int) -> int:
    low, high = 0, tree.counters[CORNERS]
    while low < high:
        middle = (low + high) // 2
        if tree.corners[middle, 0] < x:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def is_wanted(tree: Tree, x: int, y: int) -> bool:
    i = first_corner_from(tree, x)
    return i < tree.counters[CORNERS] and y <= tree.corners[i, 1]


@helper
def slack_above(tree: Tree, bound: float) -> float:
    """By how much the highest active corner in the node's reach exceeds the bound.

    That corner becomes the target. The reach shrinks past corners that the bound rules out.
    """
    of_x, of_y = weights(tree, tree.reach[WEIGHT])
    slack, least_y = NOTHING_IN_REACH, tree.reach[LEAST_Y]
    has_ruled_out = False
    for i in range(first_corner_from(tree, int(tree.reach[LEAST_X])), tree.counters[CORNERS]):
        x, y, state = tree.corners[i, 0], tree.corners[i, 1], tree.corners[i, 2]
        if y < tree.reach[LEAST_Y]:
            break
        if state != ACTIVE:
            continue
        excess = (of_x * x + of_y * y) * (1 + 1e-15) - bound
        if not excess < 0:
            if not excess <= slack:
                slack, tree.counters[TARGET] = excess, i
            least_y, has_ruled_out = tree.reach[LEAST_Y], False
        elif slack == NOTHING_IN_REACH:
            tree.reach[LEAST_X] = x + 1
        elif not has_ruled_out:
            least_y, has_ruled_out = y + 1, True
    tree.reach[LEAST_Y] = least_y
    return slack


@helper
def insert_point(tree: Tree, x: int, y: int) -> None:
    """Two corners take the place of those that hold the point, and inherit their states."""
    corners, count = tree.corners, tree.counters[CORNERS]
    first = last = first_corner_from(tree, x)
    while last + 1 < count and corners[last + 1, 1] >= y:
        last += 1
    left_y, left_state = corners[first, 1], corners[first, 2]
    right_x, right_state = corners[last, 0], corners[last, 2]
    has_left = first == 0 or corners[first - 1, 0] < x - 1
    has_right = last == count - 1 or corners[last + 1, 1] < y - 1
    shift = int(has_left) + int(has_right) - (last - first + 1)
    for step in range(count - last - 1):
        source = count - 1 - step if shift > 0 else last + 1 + step
        for cell in range(3):
            corners[source + shift, cell] = corners[source, cell]
    tree.counters[CORNERS] += shift
    if has_left:
        corners[first, 0], corners[first, 1], corners[first, 2] = (
            x - 1,
            left_y,
            left_state,
        )
        first += 1
    if has_right:
        corners[first, 0], corners[first, 1], corners[first, 2] = (
            right_x,
            y - 1,
            right_state,
        )
    _reconsider_aim(tree, _along_aim(tree, x, y))


@helper
def _reconsider_aim(tree: Tree, value: float) -> None:
    """A much better point means a new hull, for which the weighting in use is a poor one."""
    if tree.aim[GAP_AT_START] < 0:
        corners = tree.corners
        for i in range(tree.counters[CORNERS]):
            if corners[i, 2] == ACTIVE and _along_aim(tree, corners[i, 0], corners[i, 1]) >= value:
                corners[i, 2] = OPEN
    elif tree.aim[BEST_AT_START] - value > _MUCH_BETTER * tree.aim[GAP_AT_START]:
        relabel(tree, ACTIVE, OPEN)


@helper
def relabel(tree: Tree, old: int, new: int) -> None:
    for i in range(tree.counters[CORNERS]):
        if tree.corners[i, 2] == old:
            tree.corners[i, 2] = new


@helper
def take_aim(tree: Tree) -> bool:
    """Choose a weighting and make its corners active. False if no corner is open."""
    corners, last = tree.corners, tree.counters[CORNERS] - 1
    if corners[0, 2] == OPEN or corners[last, 2] == OPEN:
        end = 0 if corners[0, 2] == OPEN else last
        corners[end, 2] = ACTIVE
        tree.aim[AIMED_WEIGHT] = 1.0 if end == 0 else 0.0
        tree.aim[GAP_AT_START] = -1.0
        return True
    for edge in range(_lower_hull(tree) - 1):
        if _aim_at_edge(tree, tree.hull[edge], tree.hull[edge + 1]):
            return True
    return False


@helper
def _lower_hull(tree: Tree) -> int:
    """Point `i` sits between the corners `i` and `i + 1`."""
    corners, hull, size = tree.corners, tree.hull, 0
    for i in range(tree.counters[CORNERS] - 1):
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
def _aim_at_edge(tree: Tree, a: int, b: int) -> bool:
    corners = tree.corners
    rise, run = corners[a + 1, 1] - corners[b + 1, 1], corners[b, 0] - corners[a, 0]
    tree.aim[AIMED_WEIGHT] = rise / (rise + run / tree.exchange)
    line = NOTHING_IN_REACH
    for i in range(a + 1, b + 1):
        if corners[i, 2] == OPEN:
            line = max(line, _along_aim(tree, corners[i, 0], corners[i, 1]))
    if line == NOTHING_IN_REACH:
        return False
    for i in range(tree.counters[CORNERS]):
        if corners[i, 2] == OPEN and _along_aim(tree, corners[i, 0], corners[i, 1]) <= line:
            corners[i, 2] = ACTIVE
    tree.aim[BEST_AT_START] = _along_aim(tree, corners[a, 0] + 1, corners[a + 1, 1] + 1)
    tree.aim[GAP_AT_START] = max(0.0, line - tree.aim[BEST_AT_START])
    return True

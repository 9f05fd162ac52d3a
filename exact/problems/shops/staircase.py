"""A kernel's copy of the search region in the plane (x, y), and which of its boxes to search next.

The boxes are local upper bounds, as in `exact/region.py`. One tree takes one scalarisation: an edge
of the points' lower hull gives the weights, as in Aneja and Nair (1979), and the tree searches all
the boxes that lie under one line of that slope. Its nodes then turn the weights as they need.
"""

from truefront.exact.problems.shops.arrays import (
    ACTIVE,
    BEST_AT_ROOT,
    BOXES,
    GAP_AT_ROOT,
    LEAST_X,
    LEAST_Y,
    OPEN,
    ROOT_WEIGHT,
    TARGET,
    WEIGHT,
    Tree,
)
from truefront.support.compiled import copy_into, helper

NOTHING_IN_REACH = -1.0
# A point that beats the hull's edge by this share of the boxes' height above it ends the tree.
_MUCH_BETTER = 0.5
# In place of that height, for the box at either end, which has no edge.
_AT_AN_END = -1.0


@helper
def weights(tree: Tree, weight_of_x: float) -> tuple[float, float]:
    return weight_of_x, (1.0 - weight_of_x) * tree.exchange


@helper
def _scalarised(tree: Tree, x: int, y: int) -> float:
    of_x, of_y = weights(tree, tree.scalarisation[ROOT_WEIGHT])
    return of_x * x + of_y * y


@helper
def first_box_past(tree: Tree, x: int) -> int:
    low, high = 0, tree.counters[BOXES]
    while low < high:
        middle = (low + high) // 2
        if tree.boxes[middle, 0] <= x:
            low = middle + 1
        else:
            high = middle
    return low


@helper
def is_wanted(tree: Tree, x: int, y: int) -> bool:
    i = first_box_past(tree, x)
    return i < tree.counters[BOXES] and y < tree.boxes[i, 1]


@helper
def slack_above(tree: Tree, bound: float) -> float:
    """By how much the worst vector of any active box in the node's reach exceeds the bound.

    That box becomes the target. The reach shrinks past the boxes that the bound rules out.
    """
    of_x, of_y = weights(tree, tree.reach[WEIGHT])
    slack, least_y = NOTHING_IN_REACH, tree.reach[LEAST_Y]
    has_ruled_out = False
    for i in range(first_box_past(tree, int(tree.reach[LEAST_X])), tree.counters[BOXES]):
        x, y = tree.boxes[i, 0] - 1, tree.boxes[i, 1] - 1
        if y < tree.reach[LEAST_Y]:
            break
        if tree.boxes[i, 2] != ACTIVE:
            continue
        excess = (of_x * x + of_y * y) * (1 + 1e-15) - bound
        # Written so that a bound that is not a number rules nothing out.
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
    """Two boxes take the place of those that hold a wanted point, and inherit their states."""
    boxes, count = tree.boxes, tree.counters[BOXES]
    first = last = first_box_past(tree, x)
    while last + 1 < count and boxes[last + 1, 1] > y:
        last += 1
    left, right = (x, boxes[first, 1], boxes[first, 2]), (boxes[last, 0], y, boxes[last, 2])
    has_left = first == 0 or boxes[first - 1, 0] < x
    has_right = last == count - 1 or boxes[last + 1, 1] < y
    shift = int(has_left) + int(has_right) - (last - first + 1)
    for step in range(count - last - 1):
        source = count - 1 - step if shift > 0 else last + 1 + step
        copy_into(boxes[source + shift], boxes[source])
    tree.counters[BOXES] += shift
    if has_left:
        boxes[first, 0], boxes[first, 1], boxes[first, 2] = left
    if has_right:
        boxes[last + shift, 0], boxes[last + shift, 1], boxes[last + shift, 2] = right
    _reopen_boxes(tree, _scalarised(tree, x, y))


@helper
def _reopen_boxes(tree: Tree, value: float) -> None:
    """A much better point means a new hull, for which the weights in use are poor ones."""
    boxes, gap = tree.boxes, tree.scalarisation[GAP_AT_ROOT]
    if gap == _AT_AN_END:
        for i in range(tree.counters[BOXES]):
            if boxes[i, 2] == ACTIVE and _scalarised(tree, boxes[i, 0], boxes[i, 1]) > value:
                boxes[i, 2] = OPEN
    elif tree.scalarisation[BEST_AT_ROOT] - value > _MUCH_BETTER * gap:
        relabel(tree, ACTIVE, OPEN)


@helper
def relabel(tree: Tree, old: int, new: int) -> None:
    for i in range(tree.counters[BOXES]):
        if tree.boxes[i, 2] == old:
            tree.boxes[i, 2] = new


@helper
def choose_scalarisation(tree: Tree) -> bool:
    """Choose the root's weight, and make its boxes active. False if no box is open."""
    boxes, last = tree.boxes, tree.counters[BOXES] - 1
    if boxes[0, 2] == OPEN or boxes[last, 2] == OPEN:
        end = 0 if boxes[0, 2] == OPEN else last
        boxes[end, 2] = ACTIVE
        tree.scalarisation[ROOT_WEIGHT] = 1.0 if end == 0 else 0.0
        tree.scalarisation[GAP_AT_ROOT] = _AT_AN_END
        return True
    # Point `i` sits between the boxes `i` and `i + 1`. The hull goes on by the steepest edge.
    start = 0
    while start < last - 1:
        end = start + 1
        for i in range(start + 2, last):
            end = i if _weight_along(tree, start, i) >= _weight_along(tree, start, end) else end
        if _activate_under_edge(tree, start, end):
            return True
        start = end
    return False


@helper
def _weight_along(tree: Tree, a: int, b: int) -> float:
    """The weight at which two points are equally good."""
    fall, run = tree.boxes[a + 1, 1] - tree.boxes[b + 1, 1], tree.boxes[b, 0] - tree.boxes[a, 0]
    return fall / (fall + run / tree.exchange)


@helper
def _activate_under_edge(tree: Tree, a: int, b: int) -> bool:
    boxes, line = tree.boxes, NOTHING_IN_REACH
    tree.scalarisation[ROOT_WEIGHT] = _weight_along(tree, a, b)
    for i in range(a + 1, b + 1):
        if boxes[i, 2] == OPEN:
            line = max(line, _scalarised(tree, boxes[i, 0] - 1, boxes[i, 1] - 1))
    if line == NOTHING_IN_REACH:
        return False
    for i in range(tree.counters[BOXES]):
        if boxes[i, 2] == OPEN and _scalarised(tree, boxes[i, 0] - 1, boxes[i, 1] - 1) <= line:
            boxes[i, 2] = ACTIVE
    best = tree.scalarisation[BEST_AT_ROOT] = _scalarised(tree, boxes[a, 0], boxes[a + 1, 1])
    tree.scalarisation[GAP_AT_ROOT] = max(0.0, line - best)
    return True

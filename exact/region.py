"""The search region as local upper bounds (Klamroth, Lacour and Vanderpooten 2015).

A box `u` is the set of vectors strictly below `u`. The boxes of a set of points hold exactly the
vectors that none of the points equals or beats, and none of them lies within another. A new point
replaces only the boxes that hold it, and an index finds those. Numbers of any size are exact.
"""

from bisect import bisect
from collections.abc import Iterable, KeysView, Sequence
from itertools import compress
from operator import neg, not_

import numpy as np

from truefront.models.core.dominance import Index, Vector, nondominated, ranks

# More points share the cost of asking the index, but each then passes over the others' boxes.
_POINTS_AT_ONCE = 64


def replaced(vector: Vector, position: int, value: object) -> Vector:
    return (*vector[:position], value, *vector[position + 1 :])


class Region:
    """The boxes within `root` that are left by the points cut so far, and are not `empty`.

    It may start from the `boxes` that earlier points have left. The work waits until its boxes are
    asked for, since many points are beaten by then.
    Whoever adds to `empty` must also `close` those boxes. It is for one thread at a time.
    """

    def __init__(
        self, root: Vector, empty: Index | None = None, boxes: list[Vector] | None = None
    ) -> None:
        self._empty, boxes = empty or Index(), [root] if boxes is None else boxes
        self._boxes = Index(largest(list(compress(boxes, map(not_, self._empty.has_above(boxes))))))
        self._points: list[Vector] = []
        self._closed: list[Vector] = []

    def cut(self, points: Iterable[Vector]) -> None:
        """Take out all that these points equal or beat."""
        self._points += points

    def close(self, empty: Iterable[Vector]) -> None:
        """Drop the boxes that lie within any of these."""
        self._closed += empty

    @property
    def boxes(self) -> KeysView[Vector]:
        """Oldest first. Its length, and whether a box is in it, cost nothing."""
        self._update()
        return self._boxes.members.keys()

    def _update(self) -> None:
        boxes, born = self._boxes, []
        points = [self._points[i] for i in nondominated(self._points)]
        size = _POINTS_AT_ONCE if points and len(points[0]) > 2 else len(points) + 1
        # Spread over the whole front, the points of a batch hit few boxes each.
        for first in range(batches := -(-len(points) // size)):
            if touched := boxes.above(some := points[first::batches]):
                split, children = _split(touched, some)
                boxes.add(children)  # first, so that an interrupt here loses no box
                boxes.discard(set(split).difference(children))
                born += children
        # No other box lies within one of the region's own.
        others = [box for box in self._closed if box not in boxes.members]
        boxes.discard(self._closed)
        boxes.discard(boxes.below(others))
        born = list(filter(boxes.members.__contains__, born))
        boxes.discard(compress(born, self._empty.has_above(born)))
        self._points, self._closed = [], []


def boxes_of(points: Iterable[Vector], root: Vector) -> list[Vector]:
    if len(root) == 2:
        return _staircase(sorted(points), root)
    region = Region(root)
    region.cut(points)
    return list(region.boxes)


def without(boxes: list[Vector], points: Iterable[Vector]) -> list[Vector]:
    """What is left of a few boxes by a few points, none of which beats another."""
    split, children = _split(boxes, ordered) if (ordered := sorted(points)) else ([], [])
    return [*(box for box in boxes if box not in split), *children]


def _split(boxes: list[Vector], points: list[Vector]) -> tuple[list[Vector], list[Vector]]:
    """The boxes that hold some of the points, and those that take their place.

    `boxes` are all that the points are in or on. The points are sorted, and none beats another.
    """
    if len(points[0]) == 2:
        return _split_staircase(boxes, points)
    table, values = ranks([*boxes, *points])
    # A box is a column. Its last row tells which of `boxes` it is, or -1 for a new one.
    active = np.vstack([table[:, : len(boxes)], np.arange(len(boxes), dtype=np.int32)])
    for point in table.T[len(boxes) :, :, None]:
        near = np.flatnonzero((active[:-1] >= point).all(axis=0))
        rivals = active[:-1, near]
        is_hit = (rivals > point).all(axis=0)
        hit = rivals[:, is_hit]
        # A child is inside a rival that its parent exceeds only in the objective that is cut.
        exceeds = hit[:, :, None] > rivals[:, None, :]
        is_inside = (exceeds & (exceeds.sum(axis=0, dtype=np.int16) == 1)).any(axis=2)
        cut, parent = np.nonzero(~is_inside)
        children = active[:, near[is_hit][parent]]
        children[cut, np.arange(len(cut))], children[-1] = point[cut, 0], -1
        active[:, near[is_hit]] = -1
        active = np.concatenate([active, children], axis=1)
    spared = set(active[-1].tolist())
    rows = zip(values, active[:-1, (active[0] >= 0) & (active[-1] < 0)].tolist(), strict=True)
    born = zip(*(map(column.__getitem__, row) for column, row in rows), strict=True)
    return [box for i, box in enumerate(boxes) if i not in spared], list(born)


def _split_staircase(
    boxes: list[Vector], points: list[Vector]
) -> tuple[list[Vector], list[Vector]]:
    """With two objectives, the points in a box are a run of the sorted ones."""
    pieces = []
    for box in boxes:
        first = bisect(points, -box[1], key=lambda point: -point[1])
        pieces += _staircase(points[first : bisect(points, box[:1])], box)
    return boxes, largest(pieces)


def _staircase(points: Sequence[Vector], root: Vector) -> list[Vector]:
    boxes, (width, height) = [], root
    for first, second in points:
        if first < width and second < height:
            boxes.append((first, height))
            height = second
    return [*boxes, (width, height)]


def largest(boxes: Sequence[Vector]) -> list[Vector]:
    """Those that lie within no other."""
    return [boxes[i] for i in nondominated(list(map(negated, boxes)))]


def negated(vector: Vector) -> Vector:
    return tuple(map(neg, vector))

"""The search region as local upper bounds (Klamroth, Lacour and Vanderpooten 2015).

A box `u` is the set of vectors strictly below `u`. The boxes of a set of points hold exactly the
vectors that none of the points equals or beats.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from truefront.models.core.dominance import Vector, at_most, below, ranks


def replaced(vector: Vector, position: int, value: object) -> Vector:
    return (*vector[:position], value, *vector[position + 1 :])


def split(boxes: Sequence[Vector], point: Vector) -> tuple[list[Vector], list[Vector]]:
    """The boxes that `point` leaves alone, and those that take the place of the rest."""
    kept: list[Vector] = []
    hit: list[Vector] = []
    for box in boxes:
        (hit if below(point, box) else kept).append(box)
    children = []
    for k, value in enumerate(point if hit else ()):
        cut = list(dict.fromkeys(replaced(box, k, value) for box in hit))
        rivals = cut + [box for box in kept if box[k] == value]
        children += [a for a in cut if not any(a is not b and at_most(a, b) for b in rivals)]
    return kept, children


def boxes_of(points: Iterable[Vector], root: Vector) -> list[Vector]:
    if len(root) == 2:
        return _staircase(points, root)
    return list(_swept(tuple(sorted(points)), root))


@lru_cache(maxsize=2)
def _swept(points: tuple[Vector, ...], root: Vector) -> list[Vector]:
    """`split` for one point after another, on the ranks of their values. A box is a column."""
    vectors = [root, *points]
    table = ranks(vectors).astype(np.int32)
    active, finished = table[0][:, None], []
    for point in table[1:, :, None]:
        # Later points are no smaller in the first objective, so they cannot enter these.
        is_passed = active[0] < point[0]
        is_hit = (active > point).all(axis=0)
        hit, rivals = active[:, is_hit], active[:, (active >= point).all(axis=0)]
        # A child is inside a rival that its parent exceeds only in the objective that is cut.
        exceeds = hit[:, :, None] > rivals[:, None, :]
        is_inside = (exceeds & (exceeds.sum(axis=0, dtype=np.int16) == 1)).any(axis=2)
        cut, parent = np.nonzero(~is_inside)
        children = hit[:, parent]
        children[cut, np.arange(len(cut))] = point[cut, 0]
        finished.append(active[:, is_passed])
        active = np.hstack([active[:, ~(is_passed | is_hit)], children])
    values = [sorted(set(column)) for column in zip(*vectors, strict=True)]
    rows = zip(values, np.hstack([*finished, active]).tolist(), strict=True)
    return list(zip(*([column[rank] for rank in row] for column, row in rows), strict=True))


def _staircase(points: Iterable[Vector], root: Vector) -> list[Vector]:
    boxes, (width, height) = [], root
    for first, second in sorted(points):
        if first < width and second < height:
            boxes.append((first, height))
            height = second
    return [*boxes, (width, height)]

"""The search region as local upper bounds (Klamroth, Lacour and Vanderpooten 2015).

A box `u` is the set of vectors strictly below `u`. The boxes of a set of points hold exactly the
vectors that none of the points equals or beats.
"""

from collections.abc import Iterable, Sequence

from truefront.models.core.dominance import Vector, at_most, below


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
    finished: list[Vector] = []
    active = [root]
    for point in sorted(points):
        # Later points are no smaller in the first objective, so they cannot enter these.
        finished += [box for box in active if box[0] < point[0]]
        kept, children = split([box for box in active if box[0] >= point[0]], point)
        active = kept + children
    return finished + active


def _staircase(points: Iterable[Vector], root: Vector) -> list[Vector]:
    boxes, (width, height) = [], root
    for first, second in sorted(points):
        if first < width and second < height:
            boxes.append((first, height))
            height = second
    return [*boxes, (width, height)]

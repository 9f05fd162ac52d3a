"""From boxes proved empty to a lower bound set, and from that to the gap of a set of points.

Every solution lies outside the empty boxes, so it equals or is worse than one of the corners
between them. Vectors are minimised. Floats only choose; every figure is worked out exactly.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from truefront.exact.fronts.boxes import boxes_of
from truefront.models.core.dominance import Vector, below

_CELLS_AT_ONCE = 1_000_000
# Stands for an infinite limit, in sums and quotients of floats.
_FAR = 1e150


def corners_of(empty: Sequence[Vector], root: Vector) -> list[Vector]:
    """The least vectors of `root` that are in no empty box. A component may be minus infinity."""
    turned = boxes_of(map(_negated, empty), (math.inf,) * len(root))
    return sorted(corner for corner in map(_negated, turned) if below(corner, root))


def boxes_under(corners: Sequence[Vector], root: Vector) -> list[Vector]:
    """The boxes that a lower bound set claims to be empty."""
    return [box for box in boxes_of(corners, root) if -math.inf not in box]


def _negated(vector: Vector) -> Vector:
    return tuple(-value for value in vector)


def gap_of(points: Sequence[Vector], corners: Sequence[Vector]) -> float | None:
    """The least g by which `points` must shrink to equal or beat every corner, rounded up."""
    if not corners:
        return 0.0
    if not points or any(-math.inf in corner for corner in corners):
        return None
    known = set(points)
    doubtful = [corner for corner in corners if corner not in known]
    nearest, _ = _least_shortfalls(doubtful, points, of_rows=False)
    widest = Fraction(0)
    for corner, index in zip(doubtful, nearest, strict=True):
        for value, least in zip(points[index], corner, strict=True):
            if value > least:
                if not value:
                    return None
                widest = max(widest, Fraction(value - least) / abs(value))
    return rounded_up(widest)


def rounded_up(share: Fraction) -> float:
    """A float that is no less than `share`, and nor is the decimal that it prints as."""
    value = float(share)
    while min(Fraction(value), Fraction(repr(value))) < share:
        value = math.nextafter(value, math.inf)
    return value


def shortfalls(boxes: Sequence[Vector], empty: Sequence[Vector]) -> tuple[list[int], list[float]]:
    """For each box, the empty box that holds most of it, and about how far it must shrink to fit."""
    if not empty:
        return [-1] * len(boxes), [math.inf] * len(boxes)
    return _least_shortfalls(boxes, empty, of_rows=True)


def _least_shortfalls(
    rows: Sequence[Vector], others: Sequence[Vector], of_rows: bool
) -> tuple[list[int], list[float]]:
    """For each row, the other for which the upper of the two must shrink least to meet the lower."""
    chosen: list[int] = []
    shares: list[float] = []
    table, theirs = _floats(rows), _floats(others)
    size = max(1, _CELLS_AT_ONCE // len(others))
    for first in range(0, len(rows), size):
        ours = table[first : first + size]
        needed = np.zeros((len(ours), len(others)))
        for k in range(theirs.shape[1]):
            upper, lower = (ours[:, k, None], theirs[:, k])[:: 1 if of_rows else -1]
            scale = np.where((upper == 0) | (upper == _FAR), 1 / _FAR, np.abs(upper))
            np.maximum(needed, (upper - lower) / scale, out=needed)
        chosen += needed.argmin(axis=1).tolist()
        shares += needed.min(axis=1).tolist()
    return chosen, [share if share < 1e30 else math.inf for share in shares]


def _floats(vectors: Sequence[Vector]) -> np.ndarray:
    return np.clip(np.array(vectors, float), -_FAR, _FAR)

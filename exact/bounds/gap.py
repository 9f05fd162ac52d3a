"""From boxes proved empty to a lower bound set, and from that to the gap of a set of points.

Every solution lies outside the empty boxes, so it equals or is worse than one of the corners
between them. Vectors are minimised. Floats only choose; every figure is worked out exactly.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from truefront.exact.fronts.boxes import boxes_of
from truefront.exact.ledger import Ledger
from truefront.models.core.dominance import Vector, below

_CELLS_AT_ONCE = 100_000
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
    if not doubtful:
        return 0.0
    table = _floats(points)[None]
    nearest, shares = _least_of_rows(table, _floats(doubtful)[:, None], np.abs(table))
    widest = Fraction(0)
    # The floats err by far less than these margins, so no other corner can be the widest.
    for i in np.flatnonzero(shares >= min(shares.max(), 1e9) * (1 - 1e-9) - 1e-12).tolist():
        for value, least in zip(points[nearest[i]], doubtful[i], strict=True):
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


def shrunk(vector: Vector, share: float, ledger: Ledger) -> Vector:
    """Better by `share` in each objective, short of a step. Limits that the user set stay."""
    part = Fraction(share).limit_denominator(10**9)
    return on_steps(
        tuple(
            v - part * abs(v) if v < top else v for v, top in zip(vector, ledger.root, strict=True)
        ),
        ledger,
    )


def on_steps(box: Vector, ledger: Ledger) -> Vector:
    """Between two steps lies no Pareto optimal point, so a box reaches up to the next step."""
    return tuple(
        math.ceil(v) if stepped and abs(v) < math.inf else v
        for v, stepped in zip(box, ledger.instance.stepped, strict=True)
    )


def shortfalls(
    boxes: Sequence[Vector], empty: Sequence[Vector], root: Vector
) -> tuple[np.ndarray, np.ndarray]:
    """For each box, the empty box that holds most of it, and about how far it must shrink to fit."""
    if not empty or not boxes:
        return np.full(len(boxes), -1), np.full(len(boxes), math.inf)
    limits = _floats(boxes)
    scales = np.where(limits < _floats([root]), np.abs(limits), 0)
    return _least_of_rows(limits[:, None], _floats(empty)[None], scales[:, None])


def deepest(corners: Sequence[Vector], box: Vector) -> Vector:
    """The corner that stays in the box longest as it shrinks."""
    limits = _floats([box])
    depths = (limits - _floats(corners)) / np.maximum(np.abs(limits), 1 / _FAR)
    return corners[int(np.where(limits < _FAR, depths, math.inf).min(axis=1).argmax())]


def _least_of_rows(
    upper: np.ndarray, lower: np.ndarray, scales: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where in each row the largest of (upper − lower) / scale is least, and that least."""
    upper, lower, scales = np.broadcast_arrays(upper, lower, np.maximum(scales, 1 / _FAR))
    rows, columns, size = upper.shape
    chosen, shares = np.zeros(rows, int), np.zeros(rows)
    stride = max(1, _CELLS_AT_ONCE // columns)
    for first in range(0, rows, stride):
        part = slice(first, first + stride)
        needed = np.zeros(upper[part].shape[:2])
        for k in range(size):
            above = upper[part, :, k] - lower[part, :, k]
            np.maximum(needed, above / scales[part, :, k], out=needed)
        chosen[part], shares[part] = needed.argmin(axis=1), needed.min(axis=1)
    return chosen, np.where(shares < _FAR**0.5, shares, math.inf)


def _floats(vectors: Sequence[Vector]) -> np.ndarray:
    return np.clip(np.array(vectors, float), -_FAR, _FAR)

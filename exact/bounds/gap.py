"""From boxes proved empty to a lower bound set, and from that to the gap of a set of points.

Every solution lies outside the empty boxes, so it equals or is worse than one of the corners
between them. Vectors are minimised. Floats only choose; every figure is worked out exactly.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from truefront.exact.ledger import Ledger
from truefront.exact.region import boxes_of
from truefront.models.core.dominance import Vector, below

Table = Sequence[Vector] | np.ndarray

# By the number of objectives. With more boxes, the corners between them take too long to list.
_MOST_BOXES = {1: 10**9, 2: 10**9, 3: 3000, 4: 600, 5: 200, 6: 80}
_MOST_BOXES_BEYOND = 25
_CELLS_AT_ONCE = 100_000
# Stands for an infinite limit, in sums and quotients of floats.
_FAR = 1e150
_NEAR_ZERO = Fraction(1, 10**9)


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
    """Between two steps lies no Pareto optimal point, so a box reaches up to the next step.

    With no steps, it reaches up to zero from within the tolerance, as no share of zero would.
    """
    return tuple(
        math.ceil(v) if (stepped and abs(v) < math.inf) or -_NEAR_ZERO <= v < 0 else v
        for v, stepped in zip(box, ledger.instance.stepped, strict=True)
    )


def shortfalls(boxes: Table, empty: Table, root: Vector) -> tuple[np.ndarray, np.ndarray]:
    """For each box, the empty box that holds most of it, and about how far it must shrink to fit."""
    if not len(empty) or not len(boxes):
        return np.full(len(boxes), -1), np.full(len(boxes), math.inf)
    limits, scales = _limits_and_scales(boxes, root)
    return _least_of_rows(limits, np.asfortranarray(_floats(empty))[None], scales)


def most_telling(
    empty: Table, boxes: Table, root: Vector, best: np.ndarray | None = None
) -> list[int]:
    """Which empty boxes to keep, so that the corners between them are few enough to list.

    They are chosen to keep the gap of `boxes`; with many objectives it may widen a little.
    `best` is for each box the empty one that holds most of it, if that is known.
    """
    most = _MOST_BOXES.get(len(root), _MOST_BOXES_BEYOND)
    if len(empty) <= most or not len(boxes):
        return list(range(len(empty)))
    table, (limits, scales) = _floats(empty), _limits_and_scales(boxes, root)
    best = shortfalls(boxes, empty, root)[0] if best is None else best
    shares = _least_of_rows(limits, table[best, None], scales)[1]
    left = np.where(shares < math.inf, math.inf, 0)
    widest = shares[shares < math.inf].max(initial=0)
    kept: list[int] = []
    while len(kept) < most and left.max() > widest:
        kept.append(int(best[np.where(left == left.max(), shares, -1).argmax()]))
        np.minimum(left, _least_of_rows(limits, table[None, kept[-1:]], scales)[1], out=left)
    spare = most - len(kept)
    return sorted({*kept, *(i * len(empty) // spare for i in range(spare))})


def _limits_and_scales(boxes: Table, root: Vector) -> tuple[np.ndarray, np.ndarray]:
    limits = _floats(boxes)[:, None]
    return limits, np.where(limits < _floats([root]), np.abs(limits), 0)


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


def _floats(vectors: Table) -> np.ndarray:
    return np.clip(np.array(vectors, float), -_FAR, _FAR)

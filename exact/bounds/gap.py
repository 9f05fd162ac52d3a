"""From boxes proved empty to a lower bound set, and from that to the gap of a set of points.

Every solution lies outside the empty boxes, so it equals or is worse than one of the corners
between them. Vectors are minimised. Floats only choose; every figure is worked out exactly.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from truefront.exact.ledger import Ledger
from truefront.exact.region import boxes_of, negated
from truefront.models.core.dominance import Vector, below, doubles

Table = Sequence[Vector] | np.ndarray

_PAIRS_AT_ONCE = 100_000
# About a tenth of a second. Past it, only the widest shortfalls are worked out in full.
_MOST_PAIRS = 5_000_000
# Stands for an infinite limit, in sums and quotients of floats.
_FAR = 1e150
_NEAR_ZERO = Fraction(1, 10**9)


def corners_of(empty: Sequence[Vector], root: Vector) -> list[Vector]:
    """The least vectors of `root` that are in no empty box. A component may be minus infinity."""
    turned = boxes_of(map(negated, empty), (math.inf,) * len(root))
    return sorted(corner for corner in map(negated, turned) if below(corner, root))


def boxes_under(corners: Sequence[Vector], root: Vector) -> list[Vector]:
    """The boxes that a lower bound set claims to be empty."""
    return [box for box in boxes_of(corners, root) if -math.inf not in box]


def thinned(vectors: Sequence[Vector], most: int) -> list[Vector]:
    """At most this many, at even steps from the first to the last."""
    count = min(len(vectors), most)
    return [vectors[i * (len(vectors) - 1) // max(1, count - 1)] for i in range(count)]


def gap_of(points: Sequence[Vector], corners: Sequence[Vector]) -> float | None:
    """The least g by which `points` must shrink to equal or beat every corner, rounded up."""
    known = set(points)
    doubtful = [corner for corner in corners if corner not in known]
    if not doubtful:
        return 0.0
    if not points or any(-math.inf in corner for corner in doubtful):
        return None
    table = _floats(points)[None]
    nearest, _ = _least_of_rows(table, _floats(doubtful)[:, None], np.abs(table))
    return widest_share([points[i] for i in nearest.tolist()], doubtful)


def widest_share(points: Sequence[Vector], corners: Sequence[Vector]) -> float | None:
    """The least g by which each point must shrink to reach the corner beside it, rounded up."""
    table = _floats(points)
    shares = _shares(table, _floats(corners), np.maximum(np.abs(table), 1 / _FAR))
    widest = Fraction(0)
    # The floats err by far less than these margins, so no other corner can be the widest.
    for i in np.flatnonzero(shares >= min(shares.max(), 1e9) * (1 - 1e-9) - 1e-12).tolist():
        for value, least in zip(points[i], corners[i], strict=True):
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


def on_steps(box: Vector, ledger: Ledger) -> Vector:
    """Between two steps lies no Pareto optimal point, so a box reaches up to the next step.

    With no steps, it reaches up to zero from within the tolerance, as no share of zero would.
    """
    return tuple(
        math.ceil(v) if (stepped and abs(v) < math.inf) or -_NEAR_ZERO <= v < 0 else v
        for v, stepped in zip(box, ledger.instance.stepped, strict=True)
    )


def shortfalls(boxes: Table, empty: Table, root: Vector) -> tuple[np.ndarray, np.ndarray]:
    """For each box, an empty box that holds much of it, and about how far it must shrink to fit.

    Where there are very many of both, some boxes could do with less.
    """
    if not len(empty) or not len(boxes):
        return np.full(len(boxes), -1), np.full(len(boxes), math.inf)
    limits = _floats(boxes)[:, None]
    scales = np.where(limits < _floats([root]), np.abs(limits), 0)
    return _least_of_rows(limits, _floats(empty)[None], scales, _MOST_PAIRS)


def _least_of_rows(
    upper: np.ndarray, lower: np.ndarray, scales: np.ndarray, most_pairs: float = math.inf
) -> tuple[np.ndarray, np.ndarray]:
    """Where in each row the largest of (upper − lower) / scale is least, and that least.

    In a large table it gives a row up once that cannot be the widest, or after `most_pairs`.
    """
    tables = np.broadcast_arrays(upper, lower, np.maximum(scales, 1 / _FAR))
    rows, columns, _ = tables[0].shape
    chosen, shares = np.zeros(rows, int), np.full(rows, math.inf)
    if rows * columns <= _MOST_PAIRS:
        for first in range(0, rows, stride := 1 + _PAIRS_AT_ONCE // columns):
            part = slice(first, first + stride)
            needed = _shares(*(table[part] for table in tables))
            chosen[part], shares[part] = needed.argmin(axis=1), needed.min(axis=1)
    else:
        doubtful, widest = np.arange(rows), 0.0
        # The best column for the widest row is good for its neighbours too.
        while len(doubtful) and most_pairs > 0:
            row = doubtful[shares[doubtful].argmax()]
            column = _shares(*(table[row] for table in tables)).argmin()
            needed = _shares(*(table[doubtful, column] for table in tables))
            chosen[doubtful[needed < shares[doubtful]]] = column
            shares[doubtful] = np.minimum(shares[doubtful], needed)
            widest = max(widest, shares[row]) if shares[row] < _FAR**0.5 else widest
            most_pairs -= columns + len(doubtful)
            doubtful = doubtful[(shares[doubtful] > widest) & (doubtful != row)]
    return chosen, np.where(shares < _FAR**0.5, shares, math.inf)


def _shares(upper: np.ndarray, lower: np.ndarray, scales: np.ndarray) -> np.ndarray:
    needed = np.zeros(upper.shape[:-1])
    for k in range(upper.shape[-1]):
        np.maximum(needed, (upper[..., k] - lower[..., k]) / scales[..., k], out=needed)
    return needed


def _floats(vectors: Table) -> np.ndarray:
    table = vectors if isinstance(vectors, np.ndarray) else doubles(vectors)
    return np.asfortranarray(np.clip(table, -_FAR, _FAR))

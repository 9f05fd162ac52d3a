"""How much of the true front's hypervolume a partial front is proved to hold.

The ratio's reference point depends on the true ideal and nadir, which are known only within
limits. The bound is the worst case over cells between those limits.
"""

import heapq
import math
from collections.abc import Sequence
from itertools import count
from operator import sub

import moocore
import numpy as np

from truefront.exact.bounds.gap import thinned
from truefront.exact.ledger import Ledger
from truefront.models.core.dominance import Vector, doubles

# By the number of objectives.
_MOST_SPLITS = {2: 150, 3: 200, 4: 20}
_MOST_WORK = 80_000
_MOST_WITNESSES = 60
# A hypervolume of more vectors takes too long. A part of the points or boxes gives a weaker bound.
_MOST_VECTORS = {2: 100_000, 3: 10_000, 4: 2000, 5: 2000, 6: 400}
_MOST_VECTORS_BEYOND = 50


def ratio_bound(
    ledger: Ledger, vectors: Sequence[Vector], unexplored: Sequence[Vector], thorough: bool = False
) -> float | None:
    """None for a single objective, which has its gap instead, and where the front is known."""
    size = len(ledger.root)
    if size == 1 or not unexplored:
        return None
    ideal = ledger.surely(tuple(ledger.least(k, ledger.root) for k in range(size)))
    known = list(ledger.points)
    if not vectors or not known or -math.inf in ideal:
        return 0.0
    worst = tuple(map(min, ledger.worst, map(max, zip(*known, *unexplored, strict=True))))
    most = _MOST_VECTORS.get(size, _MOST_VECTORS_BEYOND)
    vectors, boxes = thinned(sorted(vectors), most), thinned(ledger.largest_empty(), most)

    def scaled(vectors: Sequence[Vector]) -> np.ndarray:
        return np.asfortranarray(doubles([tuple(map(sub, row, ideal)) for row in vectors]))

    points, empty = scaled(known), scaled([*map(ledger.surely, boxes)])
    lowest = _least_nadir(points, empty)
    near = lowest + 0.1 * np.maximum(0, lowest - points.min(axis=0))
    if near.min() <= 0:
        return 0.0
    far = np.maximum(near, 1.1 * scaled([worst])[0])
    # In units of `near`, no volume is too small or too large for a float.
    return rounded_down(
        _least_ratio(scaled(vectors) / near, empty / near, near / near, far / near, thorough)
    )


def _least_ratio(
    held: np.ndarray, empty: np.ndarray, near: np.ndarray, far: np.ndarray, thorough: bool
) -> float:
    """For any reference point from `near` to `far`. The cell with the least bound is split."""
    size, order = len(near), count()
    beyond = 100 * np.maximum(near, held.max(axis=0))

    def cell(inner: np.ndarray, outer: np.ndarray) -> tuple[float, int, np.ndarray, np.ndarray]:
        ours = moocore.hypervolume(held, ref=inner)
        bound = ours / inner.prod()
        if ours and outer.max() < math.inf:
            ruled_out = moocore.hypervolume(-np.minimum(empty, outer), ref=np.zeros(size))
            most = max(ours, outer.prod() * (1 + 1e-12) - ruled_out)
            missing = max(0.0, most - moocore.hypervolume(held, ref=outer))
            # As the reference recedes, more is missing, and each set holds a larger part of its box.
            bound = max(ours / (ours + missing), bound * outer.prod() / most)
        return bound, next(order), inner, outer

    if not (held < near).all(axis=1).any():
        return 0.0
    cells = [cell(near, far)]
    # Few points leave wide boxes, beside which a finer reference point counts for little.
    useful = _MOST_WORK if thorough else 5 * size + (size - 1) ** 2 * len(held)
    for _ in range(min(_MOST_SPLITS.get(size, 0), useful, _MOST_WORK // (len(held) + len(empty)))):
        _, _, inner, outer = cells[0]
        reach = np.minimum(outer, np.maximum(beyond, 4 * inner))
        k = (reach / inner).argmax()
        middle = np.where(np.arange(size) == k, np.sqrt(inner * reach), math.nan)
        heapq.heapreplace(cells, cell(inner, np.fmin(outer, middle)))
        heapq.heappush(cells, cell(np.fmax(inner, middle), outer))
    return min(1.0, cells[0][0])


def rounded_down(ratio: float) -> float:
    """To six places, and past any error of the floats."""
    return max(0.0, math.floor(ratio * 1e6 - 0.5) / 1e6)


def _least_nadir(points: np.ndarray, empty: np.ndarray) -> np.ndarray:
    """Some Pareto optimal point equals or beats each point, and it lies in no empty box."""
    nadir = np.zeros(points.shape[1])
    for k in range(len(nadir)):
        others = np.asfortranarray(np.delete(empty, k, axis=1))
        for point in points[np.argsort(-points[:, k])[:_MOST_WITNESSES]]:
            binding = (np.delete(point, k) < others).all(axis=1)
            nadir[k] = max(nadir[k], empty[binding, k].max(initial=0))
    return nadir

"""How much of the true front's hypervolume a partial front is proved to hold.

The ratio's reference point depends on the true ideal and nadir, which are known only within
limits. The bound is the worst case over a grid of cells between those limits.
"""

import math
from collections.abc import Sequence
from itertools import pairwise, product

import moocore
import numpy as np

from truefront.exact.ledger import Ledger
from truefront.models.core.dominance import Vector

_CELLS_AN_OBJECTIVE = {2: 12, 3: 5, 4: 2}
_MOST_BOXES = {5: 2000, 6: 400}


def ratio_bound(
    ledger: Ledger, vectors: Sequence[Vector], unexplored: Sequence[Vector]
) -> float | None:
    """None for a single objective, which has its gap instead, and where the front is known."""
    size = len(ledger.root)
    if size == 1 or not unexplored:
        return None
    ideal = [ledger.least(k, ledger.root) for k in range(size)]
    known = list(ledger.points)
    worst = [min(ledger.worst[k], max(v[k] for v in (*known, *unexplored))) for k in range(size)]
    too_slow = size > 4 and len(ledger.empty) > _MOST_BOXES.get(size, 50)
    if not vectors or not known or -math.inf in ideal or math.inf in worst or too_slow:
        return 0.0

    def scaled(vectors: Sequence[Vector]) -> np.ndarray:
        return np.array(
            [[float(v - low) for v, low in zip(row, ideal, strict=True)] for row in vectors]
        )

    points, empty, (highest,) = (
        scaled(known),
        scaled(ledger.largest_empty()),
        scaled([tuple(worst)]),
    )
    ours = scaled(vectors)
    lowest = _least_nadir(points, empty)
    near = lowest + 0.1 * np.maximum(0, lowest - points.min(axis=0))
    far = np.maximum(near, 1.1 * highest)
    if near.min() <= 0:
        return 0.0
    cuts = _CELLS_AN_OBJECTIVE.get(size, 1)
    axes = [list(pairwise(np.geomspace(a, b, cuts + 1))) for a, b in zip(near, far, strict=True)]
    bound = 1.0
    for cell in product(*axes):
        inner, outer = np.array(cell).T
        held = moocore.hypervolume(ours, ref=inner)
        ruled_out = moocore.hypervolume(-np.minimum(empty, outer), ref=np.zeros(size))
        missing = max(0.0, outer.prod() - ruled_out - moocore.hypervolume(ours, ref=outer))
        bound = min(bound, held / (held + missing) if held else 0.0)
    return rounded_down(bound)


def rounded_down(ratio: float) -> float:
    """To six places, and past any error of the floats."""
    return max(0.0, math.floor(ratio * 1e6 - 0.5) / 1e6)


def _least_nadir(points: np.ndarray, empty: np.ndarray) -> np.ndarray:
    """Some Pareto optimal point equals or beats each point, and it lies in no empty box."""
    nadir = np.zeros(points.shape[1])
    for point in points:
        reaches = point < empty
        for k in range(len(point)):
            binding = np.delete(reaches, k, axis=1).all(axis=1)
            nadir[k] = max(nadir[k], empty[binding, k].max(initial=0))
    return nadir

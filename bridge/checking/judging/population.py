"""Verdicts on many candidates at once.

Doubles pick the few points that can matter to a candidate, and exact numbers decide wherever doubles
leave a doubt. Rounding keeps order, so a double that is less than another stands for a lesser number.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from truefront.bridge.checking.judging.candidate import Reach, against, printed_margins
from truefront.bridge.checking.judging.segments import Segments
from truefront.bridge.checking.noise import MOST_NOISE
from truefront.bridge.checking.verdicts import Verdict
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.instance import Instance
from truefront.models.core.result import Point

_PAIRS_AT_ONCE = 1_000_000
# Beyond this many pairs, a witness is first sought among a few points spread over the front.
_MOST_PAIRS, _FEW_POINTS = 20_000_000, 64


def vector_of(instance: Instance, verdict: Verdict) -> Vector:
    """Minimised."""
    if verdict.stands_for:
        return verdict.stands_for
    values = tuple((verdict.objectives or {}).values())
    if -1 not in instance.signs:
        return values
    return tuple(v if sign > 0 else -v for v, sign in zip(values, instance.signs, strict=True))


def as_doubles(vectors: Sequence[Vector], size: int) -> np.ndarray:
    values = [v if type(v) is int else v.numerator / v.denominator for row in vectors for v in row]
    return np.array(values, float).reshape(-1, size)


def against_all(
    instance: Instance,
    verdicts: Sequence[Verdict],
    known: Mapping[Vector, Point],
    is_exhaustive: Callable[[Verdict], bool],
    tolerance: float,
    segments: Segments | None = None,
) -> list[Verdict]:
    """What `against` says of each."""
    judged = list(verdicts)
    waiting = [n for n, v in enumerate(verdicts) if v.verdict == "unsettled" and v.objectives]
    if not waiting:
        return judged
    size, vectors = len(instance.objectives), sorted(known)
    points = [known[vector] for vector in vectors]
    front = as_doubles(vectors, size)
    values = as_doubles([vector_of(instance, verdicts[n]) for n in waiting], size)
    margins = as_doubles([printed_margins(instance, verdicts[n]) for n in waiting], size)
    reach = furthest_reach(instance, values, margins, tolerance)
    best = witnesses(front, np.array([point.proven for point in points], bool), values).tolist()
    is_near = (nearby(front, values, reach) >= 0).tolist()
    for row, n in enumerate(waiting):
        if (
            best[row] >= 0
            and not is_near[row]
            and at_most(vectors[best[row]], vector_of(instance, verdicts[n]))
        ):
            within = [best[row]]
        else:
            within = np.flatnonzero((front <= values[row] + reach[row]).all(axis=1)).tolist()
        rivals = {vectors[i]: points[i] for i in within}
        if segments:
            rivals = segments.rivals(Reach(instance, verdicts[n], tolerance)) | rivals
        judged[n] = against(instance, verdicts[n], rivals, is_exhaustive(verdicts[n]), tolerance)
    return judged


def furthest_reach(
    instance: Instance, values: np.ndarray, margins: np.ndarray, tolerance: float
) -> np.ndarray:
    """At least as far as rounding, noise and the proofs' own tolerance can take each value."""
    sizes = np.abs(values) + margins + 1
    noise = np.minimum(tolerance * sizes, float(MOST_NOISE))
    return margins + noise + ((instance.tolerance or 0) + 1e-12) * sizes


def witnesses(front: np.ndarray, proven: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each row a point that is at most it, proven if possible and of the most gain; or -1."""
    found = np.full(len(values), -1)
    stride = len(front) // _FEW_POINTS if len(front) * len(values) > _MOST_PAIRS else 0
    for step in (stride, 1) if stride > 1 else (1,) * bool(len(front)):
        tried, left = np.arange(0, len(front), step), np.flatnonzero(found < 0)
        points = front[tried]
        for rows in np.array_split(left, 1 + len(left) * len(tried) // _PAIRS_AT_ONCE):
            part = values[rows]
            below = np.ones((len(part), len(points)), bool)
            for k in range(front.shape[1]):
                below &= points[:, k] <= part[:, k, None]
            sure = below & proven[tried]
            below = np.where(sure.any(axis=1, keepdims=True), sure, below)
            shares = (1 / np.where(part == 0, 1, np.abs(part))) @ points.T
            best = np.where(below, shares, np.inf).argmin(axis=1)
            found[rows] = np.where(below.any(axis=1), tried[best], -1)
    return found


def nearby(front: np.ndarray, values: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """For each row a point that is within its reach, or -1. `front` is sorted by its first column."""
    near = np.full(len(values), -1)
    at = np.searchsorted(front[:, 0], values[:, 0] - reach[:, 0])
    end = np.searchsorted(front[:, 0], values[:, 0] + reach[:, 0], side="right")
    rows = np.flatnonzero(at < end)
    while len(rows):
        is_near = (np.abs(front[at[rows]] - values[rows]) <= reach[rows]).all(axis=1)
        near[rows[is_near]] = at[rows[is_near]]
        at[rows] += 1
        rows = rows[~is_near & (at[rows] < end[rows])]
    return near

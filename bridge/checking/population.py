"""Verdicts on many candidates at once.

Doubles pick the few points that can matter to a candidate, and exact numbers decide wherever doubles
leave a doubt. Rounding keeps order, so a double that is less than another stands for a lesser number.
"""

from collections.abc import Callable, Mapping, Sequence
from operator import le

import numpy as np

from truefront.bridge.checking.noise import MOST_NOISE
from truefront.bridge.checking.verdicts import Verdict, against
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.result import Point

_PAIRS_AT_ONCE = 1_000_000
# Beyond this many pairs, a witness is first sought among a few points spread over the front.
_MOST_PAIRS, _FEW_POINTS = 20_000_000, 64


def vector_of(instance: Instance, verdict: Verdict) -> Vector:
    """Minimised."""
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
) -> list[Verdict]:
    """What `against` says of each."""
    judged = list(verdicts)
    waiting = [n for n, v in enumerate(verdicts) if v.verdict == "unsettled" and v.objectives]
    if not waiting:
        return judged
    size, vectors = len(instance.objectives), sorted(known)
    points = [known[vector] for vector in vectors]
    owns = [vector_of(instance, verdicts[n]) for n in waiting]
    front, values = as_doubles(vectors, size), as_doubles(owns, size)
    reach = _furthest_reach(instance, [verdicts[n] for n in waiting], values, tolerance)
    witnesses = _witnesses(front, np.array([point.proven for point in points]), values)
    is_clear = (witnesses >= 0) & ~_is_near(front, values, reach)
    has_tie = (front[witnesses] == values).any(axis=1) if vectors else is_clear
    done: dict[object, Verdict] = {}
    rows = zip(waiting, owns, witnesses.tolist(), is_clear.tolist(), has_tie.tolist(), strict=True)
    for row, (n, own, witness, clear, tie) in enumerate(rows):
        v = verdicts[n]
        if clear and (not tie or all(map(le, vectors[witness], own))):
            judged[n] = Verdict(
                *("dominated", v.objectives, (), points[witness], None, None),
                *(v.claims, v.rows, v.unreadable, v.needed_tolerance),
            )
            continue
        key = tuple(v.claims.values()) if v.rows is None else n
        if key not in done:
            within = np.flatnonzero((front <= values[row] + reach[row]).all(axis=1)).tolist()
            rivals = {vectors[i]: points[i] for i in within}
            done[key] = against(instance, v, rivals, is_exhaustive(v), tolerance)
        judged[n] = done[key]
    return judged


def _furthest_reach(
    instance: Instance, verdicts: Sequence[Verdict], values: np.ndarray, tolerance: float
) -> np.ndarray:
    """At least as far as rounding, noise and the proofs' own tolerance can take each value."""
    printed = []
    for name in instance.objectives:
        margins = [v.claims[name].margin if v.rows is None else 0 for v in verdicts]
        doubles = {
            key: float(margin)
            for key, margin in dict(zip(map(id, margins), margins, strict=True)).items()
        }
        printed.append(list(map(doubles.__getitem__, map(id, margins))))
    sizes = np.abs(values) + np.array(printed).T + 1
    noise = np.minimum(tolerance * sizes, float(MOST_NOISE))
    return np.array(printed).T + noise + ((instance.tolerance or 0) + 1e-12) * sizes


def _witnesses(front: np.ndarray, proven: np.ndarray, values: np.ndarray) -> np.ndarray:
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


def _is_near(front: np.ndarray, values: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """Whether some point is within reach of each row. `front` is sorted by its first column."""
    near = np.zeros(len(values), bool)
    at = np.searchsorted(front[:, 0], values[:, 0] - reach[:, 0])
    end = np.searchsorted(front[:, 0], values[:, 0] + reach[:, 0], side="right")
    rows = np.flatnonzero(at < end)
    while len(rows):
        near[rows] = (np.abs(front[at[rows]] - values[rows]) <= reach[rows]).all(axis=1)
        at[rows] += 1
        rows = rows[~near[rows] & (at[rows] < end[rows])]
    return near

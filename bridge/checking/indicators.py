"""How close a set of vectors is to a front. All vectors are exact and minimised."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from functools import reduce

import moocore
import numpy as np

from truefront.models.core.dominance import Vector

NAMES = (
    "recall",
    "hypervolume_ratio",
    "igd_plus",
    "epsilon_additive",
    "error_ratio",
    "gd",
    "max_error",
    "onvg",
    "onvg_ratio",
)
REFERENCE_POINT = 1.1

Indicators = dict[str, float | None]


def without_front(vectors: Collection[Vector]) -> Indicators:
    offsets = _offsets(list(vectors), next(iter(vectors), ()))
    return dict.fromkeys(NAMES) | {"onvg": int(unbeaten(offsets).sum())}


def _offsets(vectors: Sequence[Vector], origin: Vector) -> np.ndarray:
    """Subtracted exactly first, so that large values keep their small differences."""
    columns = []
    for values, low in zip(zip(*vectors, strict=True), origin, strict=False):
        top, bottom = Fraction(low).as_integer_ratio()
        # Several times as quick as subtracting fractions, which reduces each difference.
        ratios = (v.as_integer_ratio() for v in values)
        columns.append([(n * bottom - top * d) / (d * bottom) for n, d in ratios])
    return np.array(columns, float).T.reshape(len(vectors), len(origin))


def unbeaten(points: np.ndarray) -> np.ndarray:
    """Which rows no other row dominates. Of equal ones, only the first."""
    if len(points) and points.shape[1] > 1:
        return moocore.is_nondominated(points)
    return np.arange(len(points)) == (points.argmin() if len(points) else 0)


class Yardstick:
    """A front of one point or more, prepared for measuring many sets against it."""

    def __init__(self, front: Sequence[Vector]) -> None:
        self.front = set(front)
        self._ideal = tuple(map(min, zip(*front, strict=True)))
        self._raw = self._from_ideal(sorted(self.front))
        spans = self._raw.max(axis=0)
        # An objective that is constant on the front keeps its own unit.
        self._range = np.where(spans > 0, spans, 1.0)
        self._volume = _hypervolume(self._raw / self._range)

    def _from_ideal(self, vectors: Sequence[Vector]) -> np.ndarray:
        return _offsets(vectors, self._ideal)

    def hypervolume_ratio(self, vectors: Sequence[Vector]) -> float:
        return (
            _hypervolume(self._from_ideal(vectors) / self._range) / self._volume if vectors else 0.0
        )

    def measure(self, vectors: Collection[Vector], unreachable: int = 0) -> Indicators:
        """A vector counts once, however often it is given.

        Infeasible and impossible candidates, the `unreachable`, count in `error_ratio` alone.
        """
        listed = list(vectors)
        raw, firsts = np.unique(self._from_ideal(listed), axis=0, return_index=True)
        squares = _squared_distances(raw, self._raw)
        hits = len(self.front.intersection(listed[n] for n in firsts[squares == 0]))
        best = raw[unbeaten(raw)]
        points, front = best / self._range, self._raw / self._range
        measures: Indicators = dict.fromkeys(NAMES)
        measures["recall"] = hits / len(self.front)
        measures["onvg"], measures["onvg_ratio"] = len(best), len(best) / len(self.front)
        measures["hypervolume_ratio"] = _hypervolume(points) / self._volume if listed else 0.0
        if listed or unreachable:
            measures["error_ratio"] = 1 - hits / (len(raw) + unreachable)
        if not listed:
            return measures
        if points.shape[1] == 1:  # moocore wants two objectives; a constant one changes nothing
            points, front = np.pad(points, ((0, 0), (0, 1))), np.pad(front, ((0, 0), (0, 1)))
        return measures | {
            "igd_plus": float(moocore.igd_plus(points, ref=front)),
            "epsilon_additive": float(moocore.epsilon_additive(points, ref=front)),
            "gd": float(np.sqrt(squares.sum())) / len(raw),
            "max_error": float(np.sqrt(squares.max())),
        }


def _squared_distances(points: np.ndarray, front: np.ndarray) -> np.ndarray:
    """From each point to the nearest of the front."""
    if len(points) * len(front) > 10_000_000:
        from scipy.spatial import KDTree

        return KDTree(front).query(points)[0] ** 2
    if len(points) < len(front):
        return np.array([((front - row) ** 2).sum(axis=1).min() for row in points])
    return reduce(np.minimum, (((points - row) ** 2).sum(axis=1) for row in front))


def _hypervolume(points: np.ndarray) -> float:
    if points.shape[1] == 1:
        return max(0.0, REFERENCE_POINT - float(points.min()))
    return float(moocore.hypervolume(points, ref=REFERENCE_POINT))

"""How close a set of vectors is to a front. All vectors are exact and minimised."""

from collections.abc import Collection, Sequence

import moocore
import numpy as np

from truefront.models.core.dominance import Vector, nondominated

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
    return dict.fromkeys(NAMES) | {"onvg": len(nondominated(list(vectors)))}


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
        """Subtracted exactly first, so that large values keep their small differences."""
        return np.array(
            [[float(v - low) for v, low in zip(row, self._ideal, strict=True)] for row in vectors]
        )

    def hypervolume_ratio(self, vectors: Sequence[Vector]) -> float:
        return (
            _hypervolume(self._from_ideal(vectors) / self._range) / self._volume if vectors else 0.0
        )

    def measure(self, vectors: Collection[Vector], unreachable: int = 0) -> Indicators:
        """A vector counts once, however often it is given.

        Infeasible and impossible candidates, the `unreachable`, count in `error_ratio` alone.
        """
        distinct = sorted(set(vectors))
        measures = without_front(distinct)
        hits = len(self.front.intersection(distinct))
        measures["recall"] = hits / len(self.front)
        measures["onvg_ratio"] = (measures["onvg"] or 0) / len(self.front)
        measures["hypervolume_ratio"] = self.hypervolume_ratio(distinct)
        if distinct or unreachable:
            measures["error_ratio"] = 1 - hits / (len(distinct) + unreachable)
        if not distinct:
            return measures
        raw = self._from_ideal(distinct)
        squares = np.array([((self._raw - row) ** 2).sum(axis=1).min() for row in raw])
        points, front = raw / self._range, self._raw / self._range
        if points.shape[1] == 1:  # moocore wants two objectives; a constant one changes nothing
            points, front = np.pad(points, ((0, 0), (0, 1))), np.pad(front, ((0, 0), (0, 1)))
        return measures | {
            "igd_plus": float(moocore.igd_plus(points, ref=front)),
            "epsilon_additive": float(moocore.epsilon_additive(points, ref=front)),
            "gd": float(np.sqrt(squares.sum())) / len(distinct),
            "max_error": float(np.sqrt(squares.max())),
        }


def _hypervolume(points: np.ndarray) -> float:
    if points.shape[1] == 1:
        return max(0.0, REFERENCE_POINT - float(points.min()))
    return float(moocore.hypervolume(points, ref=REFERENCE_POINT))

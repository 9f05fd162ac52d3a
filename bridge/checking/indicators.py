"""How close a set of vectors is to a front. All vectors are exact and minimised."""

from collections.abc import Collection, Sequence
from functools import reduce
from itertools import pairwise
from operator import sub

import moocore
import numpy as np

from truefront.models.core.dominance import Vector, doubles, pairs_at_most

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
# For a smaller front, a k-d tree would not repay the import of SciPy.
_MOST_SCANNED = 200
# moocore's time for a hypervolume in four or more objectives grows at least as the square of this.
_MOST_POINTS_AT_ONCE = 1000

# Two vectors, and all that lies between them.
Line = tuple[Vector, Vector]
Indicators = dict[str, float | None]


def _offsets(vectors: Sequence[Vector], origin: Vector) -> np.ndarray:
    """Subtracted exactly first, so that large values keep their small differences."""
    return doubles([tuple(map(sub, row, origin)) for row in vectors]).reshape(
        len(vectors), len(origin)
    )


def unbeaten(points: np.ndarray) -> np.ndarray:
    """Which rows no other row dominates. Of equal ones, only the first."""
    if len(points) and points.shape[1] > 1:
        return moocore.is_nondominated(points)
    return np.arange(len(points)) == (points.argmin() if len(points) else 0)


class Yardstick:
    """A front of one point or more, prepared for measuring many sets against it.

    `pieces` are short lines that are on the front from end to end. A set may have such pieces too.
    """

    def __init__(self, front: Sequence[Vector], pieces: Sequence[Line] = ()) -> None:
        self.front = set(front)
        everything = sorted(self.front.union(*pieces))
        self._ideal = tuple(map(min, zip(*everything, strict=True)))
        self._raw, self._pieces = _offsets(everything, self._ideal), self._ends(pieces)
        spans = self._raw.max(axis=0)
        # An objective that is constant on the front keeps its own unit.
        self._range = np.where(spans > 0, spans, 1.0)
        self._volume = _hypervolume(self._raw / self._range) + _area(self._pieces / self._range)

    def _ends(self, pieces: Sequence[Line]) -> np.ndarray:
        ends = _offsets([end for piece in pieces for end in sorted(piece)], self._ideal)
        return ends.reshape(-1, 2, len(self._ideal))

    def hypervolume_ratio(self, vectors: Sequence[Vector]) -> float:
        return _hypervolume(_offsets(vectors, self._ideal) / self._range) / self._volume

    def measure(
        self,
        vectors: Collection[Vector],
        unreachable: int = 0,
        dominated: np.ndarray | None = None,
        pieces: Sequence[Line] = (),
    ) -> Indicators:
        """A vector counts once, however often it is given.

        Infeasible and impossible candidates, the `unreachable`, count in `error_ratio` alone.
        `dominated` holds further vectors as doubles, each dominated by one of `vectors`.
        """
        listed = list(vectors)
        raw = _offsets(listed, self._ideal)
        measures: Indicators = dict.fromkeys(NAMES)
        measures["onvg"] = int(unbeaten(raw).sum())
        if dominated is not None:
            together = np.vstack([_offsets(listed, (0,) * len(self._ideal)), dominated])
            _, rows = np.unique(together, return_index=True, axis=0)
            further = dominated[rows[rows >= len(listed)] - len(listed)]
            raw = np.vstack([raw, further - np.array(self._ideal, float)])
        raw, firsts = np.unique(raw, return_index=True, axis=0)
        if len(self._pieces):
            squares = _squared_distances_to_lines(raw, self._raw, self._pieces)
            hits = int((squares <= (1e-12 * self._range.max()) ** 2).sum())
        else:
            squares = _squared_distances(raw, self._raw)
            exact = [listed[n] for n in firsts[squares == 0] if n < len(listed)]
            hits = len(self.front.intersection(exact))
            measures["recall"] = hits / len(self.front)
            measures["onvg_ratio"] = (measures["onvg"] or 0) / len(self.front)
        if len(raw) or unreachable:
            measures["error_ratio"] = 1 - hits / (len(raw) + unreachable)
        if not len(raw):
            return measures | {"hypervolume_ratio": 0.0}
        lines = self._ends(pieces) / self._range
        points = np.vstack([raw / self._range, *lines])
        points, front = points[unbeaten(points)], self._raw / self._range
        volume = _hypervolume(points) + _area(_between_neighbours(lines, points))
        plus, additive = _shortfalls(points, front)
        return measures | {
            "hypervolume_ratio": volume / self._volume,
            "igd_plus": float(plus.mean()),
            "epsilon_additive": float(additive.max()),
            "gd": float(np.sqrt(squares.sum())) / len(raw),
            "max_error": float(np.sqrt(squares.max())),
        }


def _area(lines: np.ndarray) -> float:
    """What the lines dominate and their ends do not: a triangle above each."""
    inside = lines[(lines <= REFERENCE_POINT).all(axis=(1, 2))]
    return float(np.abs(inside[:, 1] - inside[:, 0]).prod(axis=1).sum() / 2)


def _between_neighbours(lines: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The lines whose ends follow each other among these nondominated points."""
    pairs = set(pairwise(sorted(map(tuple, points.tolist()))))
    return lines[np.array([(tuple(a), tuple(b)) in pairs for a, b in lines.tolist()], bool)]


def _squared_distances_to_lines(
    points: np.ndarray, ends: np.ndarray, lines: np.ndarray
) -> np.ndarray:
    """To the nearest of the ends, or of the places on the few lines whose middles are nearest."""
    from scipy.spatial import KDTree

    squares = _squared_distances(points, ends)
    nearest = KDTree(lines.mean(axis=1)).query(points, k=list(range(1, min(8, len(lines)) + 1)))[1]
    for chosen in nearest.T:
        start, move = lines[chosen, 0], lines[chosen, 1] - lines[chosen, 0]
        shares = ((points - start) * move).sum(axis=1) / np.maximum((move**2).sum(axis=1), 1e-300)
        places = start + np.clip(shares, 0, 1)[:, None] * move
        squares = np.minimum(squares, ((points - places) ** 2).sum(axis=1))
    return squares


def _squared_distances(points: np.ndarray, front: np.ndarray) -> np.ndarray:
    """From each point to the nearest of the front."""
    if len(front) > _MOST_SCANNED:
        from scipy.spatial import KDTree

        return KDTree(front).query(points)[0] ** 2
    return reduce(np.minimum, (((points - row) ** 2).sum(axis=1) for row in front))


def _shortfalls(points: np.ndarray, front: np.ndarray) -> np.ndarray:
    """For each point of the front, the least distance of IGD+ and of the additive ε to the points.

    Ever denser samples of the points narrow the box in which the nearest can lie.
    """
    least = np.full((2, len(front)), np.inf)
    for stride in 8 ** np.arange(len(points).bit_length() // 3 + 1)[::-1]:
        sample = points[::stride]
        for row, found in pairs_at_most(sample, front + least[0, :, None]):
            behind = sample[found] - front[row]
            np.minimum.at(least[0], row, np.sqrt((np.maximum(behind, 0) ** 2).sum(axis=1)))
            np.minimum.at(least[1], row, behind.max(axis=1))
    return least


def _hypervolume(
    points: np.ndarray, reference: np.ndarray | float = REFERENCE_POINT, depth: int = 0
) -> float:
    """Exact. For many points in many objectives, space is halved, and the halves add up."""
    size = points.shape[1]
    points = points[(points < reference).all(axis=1)]
    if size == 1 or not len(points):
        return float((reference - points).max(initial=0))
    if size < 4 or len(points := points[unbeaten(points)]) <= _MOST_POINTS_AT_ONCE:
        return float(moocore.hypervolume(points, ref=reference))
    is_cut, middle = np.arange(size) == depth % size, np.median(np.unique(points[:, depth % size]))
    lower = _hypervolume(points, np.where(is_cut, middle, reference), depth + 1)
    return lower + _hypervolume(
        np.where(is_cut, np.maximum(points, middle), points), reference, depth + 1
    )

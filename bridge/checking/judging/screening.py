"""The filter in doubles, which finds the few points of a front that can matter to each candidate.

Rounding keeps order, so a point that is not at most a corner in doubles is not so in exact numbers.
The work for a candidate depends on the points near it, and not on the size of the front.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from truefront.bridge.checking.judging.candidate import against
from truefront.bridge.checking.judging.segments import Segments
from truefront.bridge.checking.noise import MOST_NOISE
from truefront.bridge.checking.verdicts import Verdict, vector_of
from truefront.models.core.dominance import Vector, at_most, doubles, pairs_at_most
from truefront.models.core.instance import Instance
from truefront.models.core.point import Point

# Beyond this many pairs, a witness is first sought among a few points spread over the front.
_MOST_PAIRS, _FEW_POINTS = 20_000_000, 64


class Screen:
    """`values` has a minimised row for each candidate, and `margins` how far print may have moved it.

    For each row, `witness` is the number of a point that beats it, proven if possible and of the
    most gain, and `near` that of a point within its `reach`. Either is -1 if there is none.
    """

    def __init__(
        self,
        instance: Instance,
        known: Mapping[Vector, Point],
        values: np.ndarray,
        margins: np.ndarray,
        tolerance: float,
    ) -> None:
        self.vectors, self.points, self._values = list(known), list(known.values()), values
        self.front = doubles(self.vectors).reshape(-1, values.shape[1])
        self.proven = np.array([point.proven for point in self.points], bool)
        # At least as far as rounding, noise and the proofs' own tolerance can take each value.
        sizes = np.abs(values) + margins + 1
        noise = np.minimum(tolerance * sizes, float(MOST_NOISE))
        self.reach = margins + noise + ((instance.tolerance or 0) + 1e-12) * sizes
        self.witness, self.near = np.full((2, len(values)), -1)
        self._weights = 1 / np.where(values == 0, 1, np.abs(values))
        self.is_reached = np.zeros(len(values), bool)
        # Between the points known, a front of continuous objectives may pass through a candidate.
        self._beaten_from = values - self.reach * (sum(instance.continuous) > 1)
        stride = len(known) // _FEW_POINTS if len(known) * len(values) > _MOST_PAIRS else 1
        if len(few := range(0, len(known), stride or 1)) < len(values):
            self._try_each(few)
        self._search(np.flatnonzero(~self.is_reached))
        self.is_dominated = (self.witness >= 0) & (self.near < 0)

    def _try_each(self, points: range) -> None:
        """A point that is at most the best end of a row's reach leaves no other near it."""
        best_ends, beaten_from = (self._values - self.reach).T.copy(), self._beaten_from.T.copy()
        least = np.full(len(self._values), np.inf)
        for n in filter(self.proven.__getitem__, points) if self.proven.any() else points:
            self.is_reached |= (self.front[n, :, None] <= best_ends).all(axis=0)
            shares = self._weights @ self.front[n]
            is_better = (shares < least) & (self.front[n, :, None] <= beaten_from).all(axis=0)
            least[is_better], self.witness[is_better] = shares[is_better], n

    def _pairs(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each of these rows with each point that is at most the worst end of its reach."""
        corners = self._values[rows] + self.reach[rows]
        row, point = np.hstack([np.zeros((2, 0), int), *pairs_at_most(self.front, corners)])
        return rows[row], point

    def _search(self, rows: np.ndarray) -> None:
        row, point = self._pairs(rows)
        self.is_reached[row], found = True, self.front[point]
        is_near = (found >= self._values[row] - self.reach[row]).all(axis=1)
        self.near[row[is_near]] = point[is_near]
        beats = np.flatnonzero((found <= self._beaten_from[row]).all(axis=1))
        shares = (found * self._weights[row]).sum(axis=1)
        best_first = beats[np.lexsort((shares[beats], ~self.proven[point[beats]]))]
        beaten, first = np.unique(row[best_first], return_index=True)
        self.witness[beaten] = point[best_first[first]]

    def rivals(self, vectors: Sequence[Vector]) -> list[dict[Vector, Point]]:
        """For each row, whose exact vector is given, all the points that its verdict can rest on."""
        rivals = [
            {self.vectors[n]: self.points[n]} if is_clear and at_most(self.vectors[n], own) else {}
            for own, n, is_clear in zip(
                vectors, self.witness.tolist(), self.is_dominated, strict=True
            )
        ]
        doubtful = np.flatnonzero([not found for found in rivals])
        rows, points = self._pairs(doubtful)
        for row, n in zip(rows.tolist(), points.tolist(), strict=True):
            rivals[row][self.vectors[n]] = self.points[n]
        return rivals


def against_all(
    instance: Instance,
    verdicts: Sequence[Verdict],
    known: Mapping[Vector, Point],
    is_exhaustive: Callable[[Verdict], bool],
    tolerance: float,
    segments: Segments | None = None,
) -> list[Verdict]:
    """What `against` says of each."""
    judged, size = list(verdicts), len(instance.objectives)
    waiting = [n for n, v in enumerate(verdicts) if v.verdict == "unsettled" and v.objectives]
    vectors = [vector_of(instance, verdicts[n]) for n in waiting]
    margins = doubles([verdicts[n].margins for n in waiting]).reshape(-1, size)
    screen = Screen(instance, known, doubles(vectors).reshape(-1, size), margins, tolerance)
    for n, rivals in zip(waiting, screen.rivals(vectors), strict=True):
        judged[n] = against(
            instance, verdicts[n], rivals, is_exhaustive(verdicts[n]), tolerance, segments
        )
    return judged

"""From bounds on weighted sums of the objectives to boxes that are empty."""

import math
from collections.abc import Iterator, Sequence
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from truefront.exact.bounds.gap import on_steps, shortfalls, thinned
from truefront.exact.ledger import Ledger
from truefront.exact.region import boxes_of
from truefront.models.core.dominance import Vector

_ROUNDING = 1e-12
_TWELVE_DIGITS = Context(prec=12, rounding=ROUND_FLOOR)
_PLACES = 64
# Past this many open boxes, the larger ones of a part of the points stand in for them.
_MOST_BOXES = 5000


class Cut(NamedTuple):
    """Every solution y of a piece has `weights · y ≥ least`, exactly. No weight is negative."""

    weights: np.ndarray
    least: float


class Targets:
    """Boxes to prove empty, in floats; by default those that the ledger's points leave open.

    A limit that is infinite or that the user set does not shrink.
    """

    def __init__(self, ledger: Ledger, boxes: Sequence[Vector] | None = None) -> None:
        with ledger.lock:
            points, empty = sorted(ledger.points), ledger.empty
            self.exact = list(boxes or ledger.region())
        self.ledger = ledger
        if not (boxes or 0 < len(self.exact) <= _MOST_BOXES):
            # With p objectives a point has about (p − 1)! boxes, and each is slower to work out.
            most = max(2, 2 * _MOST_BOXES // math.factorial(len(ledger.root)))
            self.exact = boxes_of(thinned(points, most), ledger.root)
        if len(ledger.root) == 2 and not boxes:
            self.exact += [on_steps(box, ledger) for box in _places_between(points)]
        self.known = shortfalls(self.exact, empty, ledger.root)[1]
        self.continuous = [not stepped for stepped in ledger.instance.stepped]
        self.limits = np.array(self.exact, float)
        self.open = np.isinf(self.limits)
        self.fixed = self.limits >= np.array(ledger.root, float)
        self.finite = np.where(self.open, 0, self.limits)
        self.scales = np.where(self.fixed, 0, np.abs(self.finite))
        self.largest = np.where(self.continuous, self.finite, np.ceil(self.finite) - 1)
        self.start = np.where(self.fixed, self.largest, self.finite)

    def shares(self, cuts: Sequence[Cut]) -> np.ndarray:
        """How far each box must shrink for some cut to rule it out. Never too little."""
        if not cuts:
            return np.full(len(self.exact), math.inf)
        weights, least = np.array([c.weights for c in cuts]).T, np.array([c.least for c in cuts])
        least = least - _ROUNDING * ((np.abs(self.finite) + 1) @ weights + np.abs(least))
        reach = self.scales @ weights
        needed = np.full_like(reach, math.inf)
        np.divide(self.start @ weights - least, reach, out=needed, where=reach > 0)
        needed[self.largest @ weights < least] = 0
        needed[self.open @ (weights > 0)] = math.inf
        return np.maximum(0, needed.min(axis=1) * (1 + _ROUNDING))

    def least_shares(self, reached: Sequence[np.ndarray]) -> np.ndarray:
        """How far each box must shrink to leave out all of these vectors."""
        if not reached:
            return np.zeros(len(self.exact))
        vectors = np.array(reached)
        needed = np.full((len(self.exact), len(vectors)), math.inf)
        for k in range(vectors.shape[1]):
            above = self.finite[:, k, None] - vectors[:, k]
            share = above / np.maximum(self.scales[:, k, None], 1e-100)
            share[self.open[:, k, None] | ((self.scales[:, k, None] == 0) & (above >= 0))] = (
                math.inf
            )
            np.minimum(needed, share, out=needed)
        return np.maximum(0, needed.max(axis=1))

    def aim(self, i: int) -> np.ndarray:
        """The box as a piece sees it, for which every limit shrinks."""
        return self.limits[i] + np.where(self.fixed[i], min(self.known[i], 0.5), 0) * np.abs(
            self.finite[i]
        )

    def prove(self, shares: np.ndarray) -> None:
        """Enter in the ledger that each box is empty once it has shrunk by its share."""
        narrower = np.flatnonzero(shares < self.known).tolist()
        self.ledger.prove_empty([self._shrunk(i, float(shares[i])) for i in narrower])

    def _shrunk(self, i: int, share: float) -> Vector:
        return tuple(
            limit
            if not (share and scale)
            else min(limit, Fraction(_TWELVE_DIGITS.create_decimal(value - share * scale)))
            if continuous
            else min(limit, math.ceil(value - share * scale))
            for limit, value, scale, continuous in zip(
                self.exact[i], self.finite[i], self.scales[i], self.continuous, strict=True
            )
        )


def _places_between(points: Sequence[Vector]) -> Iterator[Vector]:
    """Where two objectives have few points, these make the bound follow the front between them."""
    for (x, y), (next_x, next_y) in pairwise(points):
        width, height = points[-1][0] - points[0][0], points[0][1] - points[-1][1]
        parts = int(_PLACES * max((next_x - x) / width, (y - next_y) / height))
        for i in range(1, parts):
            yield x + (next_x - x) * Fraction(i, parts), y + (next_y - y) * Fraction(i, parts)

"""The regions that solves have shown to be empty. Each is a box, cut by one line.

All that beats a place of such a region lies in it too. Doubles only choose which proofs to try.
"""

import math

import numpy as np

from truefront.exact.segments.geometry import (
    FAR,
    ONE,
    Line,
    Pair,
    Place,
    Span,
    span_where,
    to_place,
    without,
)
from truefront.exact.solvers.engine import Floats
from truefront.models.core.numbers import Number

# No solution within the limits has a weighted sum below the least: limits, weights, least.
Proof = tuple[Pair, Pair, float]

# More than the rounding of a few operations in doubles, as a share of their terms.
_ROUNDING = 1e-14
_IN_UNITS = np.array([1, 1, ONE, ONE, ONE], float)


class Proofs:
    """`root` has the bounds that the user set. Nothing is to be proved beyond them."""

    def __init__(self, root: Place) -> None:
        self._root, self._table = root, np.zeros((5, 0))

    def add(self, limits: Pair, weights: Pair = (0, 0), least: float = math.inf) -> None:
        if least > -math.inf:
            column = np.array([*to_place(limits), *weights, min(least * ONE, 2 * FAR)], float)
            self._table = np.column_stack((self._table, column))

    def reach(self, y: Number) -> int:
        """About how far to the right all is empty at this height."""
        most_x, most_y, wx, wy, least = self._table
        furthest = np.minimum(most_x, (least - wy * float(y)) / (wx + 1 / FAR))
        return int(furthest.max(initial=-float(FAR), where=float(y) <= most_y))

    def _shares(self, place: Place) -> Floats:
        """For each proof, by what share of its own values a place must improve to lie within it."""
        (most_x, most_y, wx, wy, least), (x, y) = self._table, map(float, place)
        size_x, size_y = (
            abs(float(v)) * (v < top) + 1 / FAR for v, top in zip(place, self._root, strict=True)
        )
        beyond = np.maximum((x - most_x) / size_x, (y - most_y) / size_y)
        return np.maximum(beyond, (wx * x + wy * y - least) / (wx * size_x + wy * size_y + 1 / FAR))

    def gap(self, place: Place) -> float:
        """A share by which no solution beats the place. It is negative inside an empty region."""
        return float(self._shares(place).min(initial=math.inf)) + _ROUNDING

    def unproved(self, line: Line) -> list[Line]:
        """The parts of the line under which a solution may lie."""
        left, right = map(self._shares, line)
        holding_an_end = np.flatnonzero(np.minimum(left, right) <= _ROUNDING).tolist()
        parts = [line]
        for proof in sorted(holding_an_end, key=np.maximum(left, right).item):
            parts = [rest for part in parts for rest in without(part, [self._held(proof, part)])]
        return (
            parts if parts == [line] else [rest for part in parts for rest in self.unproved(part)]
        )

    def _held(self, proof: int, line: Line) -> Span:
        most_x, most_y, wx, wy, least = map(int, self._table[:, proof] * _IN_UNITS)
        room = ((most_x - x, most_y - y, least - wx * x - wy * y) for x, y in line)
        return span_where(*zip(*room, strict=True))

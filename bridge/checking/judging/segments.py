"""The line segments of a front in two objectives, as rivals of a candidate. Vectors are minimised."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import compress, pairwise

import numpy as np

from truefront.bridge.checking.indicators import Line
from truefront.models.core.choosing import between
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.numbers import Number, ratio, simplest
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point
from truefront.models.core.result import Result

# The best and the worst corner of a box.
Range = tuple[Vector, Vector]


class Segments:
    """`lines` run from left to right, and each lies below the one before."""

    def __init__(self, result: Result) -> None:
        self.result = result
        vectors = [minimised(result.instance, point.vector) for point in result.points]
        ends = (sorted(segment, key=vectors.__getitem__) for segment in result.segments)
        self._ends = sorted(((a, b) for a, b in ends), key=lambda pair: vectors[pair[0]])
        self.lines = [(vectors[a], vectors[b]) for a, b in self._ends]
        self._is_closed = [[not result.points[end].open for end in pair] for pair in self._ends]

    def _solution_at(self, n: int, share: Number) -> dict[Vector, Point]:
        point = between(self.result, self._ends[n], share)
        return {minimised(self.result.instance, point.vector): point}

    def solutions(self, count: int) -> dict[Vector, Point]:
        """About so many, spread along the segments between their ends."""
        found: dict[Vector, Point] = {}
        for n, shares in enumerate(_shares(self.lines, count)):
            for share in shares[1:-1]:
                found |= self._solution_at(n, share)
        return found

    def rivals(self, own: Vector, ranges: Sequence[Range], doubt: Vector) -> dict[Vector, Point]:
        """A place in one of the candidate's ranges, or else one that beats it, if an end does not."""
        (_, most), (best, worst) = ranges
        first = bisect_left(self.lines, -doubt[1], key=lambda line: -line[1][1])
        last = bisect_right(self.lines, doubt[0], key=lambda line: line[0][0])
        near = [
            n for n in range(first, last) if not self._is_past_an_open_end(n, best, worst, most)
        ]
        for (least, limit), n in ((box, n) for box in ranges for n in near):
            if span := _within(self.lines[n], least, limit):
                share = _share_at(self.lines[n], 0, own[0])
                place = _along(self.lines[n], min(max(share, span[0]), span[1]))
                return {place: Point({}, (), proven=True)}
        for limit, n in ((limit, n) for limit in (own, worst, doubt) for n in near):
            if any(at_most(end, limit) for end in compress(self.lines[n], self._is_closed[n])):
                break
            if span := _within(self.lines[n], tuple(map(min, *self.lines[n])), limit):
                return self._solution_at(n, ratio(sum(span), 2))
        return {}

    def _is_past_an_open_end(self, n: int, best: Vector, worst: Vector, most: Vector) -> bool:
        """A candidate near an open end is dominated as that is, unless it is plainly short of it."""
        return any(
            not is_closed and at_most(best, end) and at_most(end, worst) and end[k] <= most[k]
            for k, end, is_closed in zip((1, 0), self.lines[n], self._is_closed[n], strict=True)
        )


def _along(line: Line, share: Number) -> Vector:
    return tuple(simplest(a + share * (b - a)) for a, b in zip(*line, strict=True))


def _share_at(line: Line, k: int, value: Number) -> Number:
    return ratio(value - line[0][k], line[1][k] - line[0][k])


def _within(line: Line, least: Vector, most: Vector) -> tuple[Number, Number] | None:
    """From which share of the line to which it lies within the limits."""
    first = max(0, _share_at(line, 0, least[0]), _share_at(line, 1, most[1]))
    last = min(1, _share_at(line, 0, most[0]), _share_at(line, 1, least[1]))
    return (first, last) if first <= last else None


def _shares(lines: Sequence[Line], count: int) -> list[list[Fraction]]:
    """Where to cut each line, its ends included, for about `count` parts of one length in all."""
    ends = np.array(lines, float).reshape(-1, 2, 2)
    spans = np.ptp(ends, axis=(0, 1)) if lines else np.ones(2)
    lengths = (np.abs(ends[:, 1] - ends[:, 0]) / np.where(spans > 0, spans, 1)).sum(axis=1)
    parts = np.ceil(count * lengths / (lengths.sum() or 1) + 1e-6).astype(int).tolist()
    return [[Fraction(i, n) for i in range(n + 1)] for n in parts]


def cut_up(lines: Sequence[Line], count: int = 1000) -> list[Line]:
    cuts = zip(lines, _shares(lines, count), strict=True)
    return [piece for line, shares in cuts for piece in pairwise(_along(line, s) for s in shares)]


def uncovered(pieces: Sequence[Line], lines: Sequence[Line]) -> list[Line]:
    """The pieces that no single line equals or beats from end to end, but for the last digits."""
    if not lines:
        return list(pieces)
    ends = np.array(pieces, float).reshape(-1, 2, 2)
    firsts, seconds = np.moveaxis(ends + 1e-10 * np.abs(ends) + 1e-12, 2, 0)
    is_covered = np.zeros(len(ends), bool)
    for across, down in (np.array(sorted(line), float).T for line in lines):
        is_covered |= (seconds >= np.interp(firsts, across, down, left=np.inf)).all(axis=1)
    return list(compress(pieces, ~is_covered))

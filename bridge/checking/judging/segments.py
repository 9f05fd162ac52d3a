"""The line segments of a front, as rivals of a candidate."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import compress

import numpy as np

from truefront.bridge.checking.indicators import Line
from truefront.bridge.checking.judging.candidate import Reach
from truefront.models.core.choosing import between
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.numbers import Number, ratio, simplest
from truefront.models.core.result import Point, Result, minimised
from truefront.models.program.instance import Program


class Segments:
    def __init__(self, result: Result) -> None:
        self.result = result
        vectors = [minimised(result.instance, point.vector) for point in result.points]
        self.lines = [(vectors[a], vectors[b]) for a, b in result.segments]
        self._is_open = [(result.points[a].open, result.points[b].open) for a, b in result.segments]
        ends = np.array(self.lines, float).reshape(-1, 2, 2)
        self._least, self._most = ends.min(axis=1), ends.max(axis=1)

    def _solution_at(self, n: int, share: Number) -> dict[Vector, Point]:
        point = between(self.result, self.result.segments[n], share)
        return {minimised(self.result.instance, point.vector): point}

    def solutions(self, count: int) -> dict[Vector, Point]:
        """About so many, spread along the segments between their ends."""
        found: dict[Vector, Point] = {}
        for n, parts in enumerate(_parts(self.lines, count)):
            for part in range(1, parts):
                found |= self._solution_at(n, Fraction(part, parts))
        return found

    def rivals(self, reach: Reach) -> dict[Vector, Point]:
        """A place that the candidate stands for, or else one that beats it, if an end does not."""
        best, doubt = np.array(reach.best, float), np.array(reach.doubt, float)
        is_cut = (self._least <= doubt).all(axis=1) & (self._most >= best).any(axis=1)
        is_cut |= (self._most <= doubt).all(axis=1) & np.all(self._is_open, axis=1)
        # A candidate that stands for an open end is dominated, as that end is.
        near = [
            n
            for n in np.flatnonzero(is_cut).tolist()
            if not any(
                o and reach.holds(v) for o, v in zip(self._is_open[n], self.lines[n], strict=True)
            )
        ]
        for n in near:
            if span := _within(self.lines[n], reach.best, reach.worst):
                place = _along(
                    self.lines[n], min(max(_nearest(self.lines[n], reach), span[0]), span[1])
                )
                values = zip(
                    self.result.objectives, minimised(self.result.instance, place), strict=True
                )
                return {place: Point(dict(values), (), proven=True)}
        for limit in (reach.own, reach.worst, reach.doubt):
            spans = {n: span for n in near if (span := _within(self.lines[n], None, limit))}
            for n in spans:
                ends = zip(self._is_open[n], self.lines[n], strict=True)
                if any(not is_open and at_most(end, limit) for is_open, end in ends):
                    return {}
            for n, (first, last) in spans.items():
                return self._solution_at(n, ratio(first + last, 2))
        return {}


def _along(line: Line, share: Number) -> Vector:
    return tuple(simplest(a + share * (b - a)) for a, b in zip(*line, strict=True))


def _within(line: Line, least: Vector | None, most: Vector) -> tuple[Number, Number] | None:
    """From which share of the line to which it lies within the limits."""
    first: Number = 0
    last: Number = 1
    for k, (a, b) in enumerate(zip(*line, strict=True)):
        for side, limit in ((1, most[k]), *([(-1, least[k])] if least else [])):
            if side * (b - a) > 0:
                last = min(last, ratio(limit - a, b - a))
            elif b != a:
                first = max(first, ratio(limit - a, b - a))
            elif side * (a - limit) > 0:
                return None
    return (first, last) if first <= last else None


def _nearest(line: Line, reach: Reach) -> Number:
    """The share at which the line is nearest to the candidate, each objective by its own margin."""
    margins = [worst - own or 1 for worst, own in zip(reach.worst, reach.own, strict=True)]
    moves = [ratio(b - a, m) for a, b, m in zip(*line, margins, strict=True)]
    offsets = [ratio(own - a, m) for a, own, m in zip(line[0], reach.own, margins, strict=True)]
    return ratio(
        sum(d * o for d, o in zip(moves, offsets, strict=True)), sum(d * d for d in moves) or 1
    )


def _parts(lines: Sequence[Line], count: int) -> list[int]:
    """Into how many parts to cut each line, for about `count` of one length in all."""
    ends = np.array(lines, float).reshape(-1, 2, 2)
    spans = np.ptp(ends, axis=(0, 1)) if lines else np.ones(2)
    lengths = (np.abs(ends[:, 1] - ends[:, 0]) / np.where(spans > 0, spans, 1)).sum(axis=1)
    return np.ceil(count * lengths / (lengths.sum() or 1) + 1e-6).astype(int).tolist()


def cut_up(lines: Sequence[Line], count: int = 1000) -> list[Line]:
    return [
        (places[i], places[i + 1])
        for line, parts in zip(lines, _parts(lines, count), strict=True)
        for places in [[_along(line, Fraction(part, parts)) for part in range(parts + 1)]]
        for i in range(parts)
    ]


def uncovered(pieces: Sequence[Line], lines: Sequence[Line]) -> list[Line]:
    """The pieces that no single line equals or beats from end to end, but for the last digits."""
    ends = np.array(pieces, float).reshape(-1, 2, 2)
    firsts, seconds = np.moveaxis(ends + 1e-10 * np.abs(ends) + 1e-12, 2, 0)
    is_covered = np.zeros(len(ends), bool)
    for across, down in (np.array(sorted(line), float).T for line in lines):
        is_covered |= (seconds >= np.interp(firsts, across, down, left=np.inf)).all(axis=1)
    return list(compress(pieces, ~is_covered))


def feasible_lines(result: Result, ends: Sequence[Vector | None]) -> Iterator[Line]:
    """The segments of someone's result on which every place is a solution.

    `ends` holds the vector of each point that is feasible. A mix of two feasible solutions is
    feasible if their integer variables agree.
    """
    if isinstance(program := result.instance, Program):
        integers = {variable.name for variable in program.variables if variable.integer}
        for a, b in result.segments:
            if (first := ends[a]) and (last := ends[b]):
                one, other = (
                    {
                        r["variable"]: r["value"]
                        for r in result.points[n].rows
                        if r["variable"] in integers and r["value"]
                    }
                    for n in (a, b)
                )
                if one == other:
                    yield first, last

"""The nondominated parts of a set of segments. Where two of them cross is worked out exactly."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from truefront.exact.segments.geometry import NOISE, Line, Place, height, moved, span_where, without
from truefront.models.core.point import Point


class Vertex(NamedTuple):
    """A solution that the evaluator has passed. Equal `integers` mean the same slice.

    In an outline it may be an `open` end, and a segment may join it to the next one.
    """

    place: Place
    point: Point
    integers: bytes
    open: bool = False
    joins_next: bool = False


class Piece(NamedTuple):
    """A part of the segment from `start` to `end`, on which every mixture is a solution."""

    line: Line
    start: Vertex
    end: Vertex


def uncovered(line: Line, pieces: Sequence[Piece], share: float = 0) -> list[Line]:
    """The parts of a line, made worse by `share`, that no piece equals or beats."""
    a, b = line = (moved(line[0], share), moved(line[1], share)) if share else line
    spans = (
        span_where((a[0] - x, b[0] - x), (a[1] - y, b[1] - y), (height(a, other), height(b, other)))
        for other, _, _ in pieces
        if (x := other[0][0]) <= b[0] and (y := other[1][1]) <= a[1]
    )
    return without(line, spans)


class Envelope:
    """`pieces` run from upper left to lower right, and none beats any part of another but an end."""

    def __init__(self) -> None:
        self.pieces: list[Piece] = []

    def _around(self, line: Line) -> slice:
        """The pieces that can cover some of this line, or be covered by it."""
        (x, _), (last_x, last_y) = line
        first = bisect_left(self.pieces, x, key=lambda piece: piece.line[1][0])
        beside = bisect_right(self.pieces, last_x, key=lambda piece: piece.line[0][0])
        above = bisect_right(self.pieces, -last_y, key=lambda piece: -piece.line[0][1])
        return slice(max(0, first - 1), max(beside, above) + 1)

    def near(self, line: Line) -> list[Piece]:
        return self.pieces[self._around(line)]

    def misses(self, line: Line) -> bool:
        """Whether no piece equals or beats any part of the line."""
        return uncovered(line, self.near(line)) == [line]

    def add(self, one: Vertex, other: Vertex) -> bool:
        """Whether the segment between two solutions of one slice improves the envelope."""
        start, end = sorted((one, other), key=lambda vertex: vertex.place)
        end = end if end.place[1] < start.place[1] else start
        new = Piece((start.place, end.place), start, end)
        near = self._around(new.line)
        # The same piece, found twice, must not be cut where its two roundings cross.
        if not uncovered(new.line, self.pieces[near], NOISE):
            return False
        old = [piece for piece in self.pieces[near] if uncovered(piece.line, [new], NOISE)]
        fresh = [new._replace(line=part) for part in uncovered(new.line, old)]
        kept = [p._replace(line=part) for p in old for part in uncovered(p.line, fresh)]
        self.pieces[near] = sorted(kept + fresh, key=lambda p: p.line[0][0] + p.line[1][0])
        return True

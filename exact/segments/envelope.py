"""The nondominated parts of a set of line segments, in two minimised objectives."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from truefront.exact.solvers.engine import Floats

Pair = tuple[float, float]
# A stretch of a piece, from 0 at its left end to 1 at its right.
Stretch = tuple[float, float]


class Corner(NamedTuple):
    x: float
    y: float
    columns: Floats


class Piece(NamedTuple):
    """From upper left to lower right; a lone point has the same corner twice.

    Both ends have the same integer values, so every mixture of the two is a solution too.
    """

    left: Corner
    right: Corner

    @property
    def is_point(self) -> bool:
        return self.left is self.right

    @property
    def normal(self) -> Pair:
        """Weights, with a sum of 1, for which both ends are equally good."""
        across, down = self.right.x - self.left.x, self.left.y - self.right.y
        return (down / (across + down), across / (across + down)) if across + down else (0.5, 0.5)

    def at(self, share: float) -> Corner:
        if min(share, 1 - share) < 1e-13 or self.is_point:
            return self.right if share > 0.5 else self.left
        (x, y, columns), right = self.left, self.right
        mixed = columns + share * (right.columns - columns)
        return Corner(x + share * (right.x - x), y + share * (right.y - y), mixed)


class Slack(NamedTuple):
    """Differences of up to `share` of a value, or up to `least`, do not count."""

    share: float
    least: Pair

    def of(self, x: float, y: float) -> Pair:
        return self.share * abs(x) + self.least[0], self.share * abs(y) + self.least[1]


_NO_SLACK = Slack(0, (0, 0))


def uncovered(piece: Piece, others: Sequence[Piece], slack: Slack) -> list[Stretch]:
    """The stretches of `piece` that none of the `others` equals or beats, give or take `slack`."""
    free: list[Stretch] = [(0, 1)]
    for other in others:
        first, last = _covered(piece, other, slack)
        if first <= last:
            parts = (((a, min(b, first)), (max(a, last), b)) for a, b in free)
            free = [(a, b) for pair in parts for a, b in pair if a < b]
    return free


def _covered(piece: Piece, other: Piece, slack: Slack) -> Stretch:
    """What a segment equals or beats is cut out by three half-planes, so this is one stretch."""
    first, last = 0.0, 1.0
    for (wx, wy), edge in (((1, 0), other.left), ((0, 1), other.right), (other.normal, other.left)):
        start, end = (
            wx * (corner.x - edge.x + ex) + wy * (corner.y - edge.y + ey)
            for corner in piece
            for ex, ey in [slack.of(corner.x, corner.y)]
        )
        if start < 0 and end < 0:
            return 1, 0
        if start < 0:
            first = max(first, start / (start - end))
        elif end < 0:
            last = min(last, start / (start - end))
    return first, last


class Envelope:
    """`pieces` run from upper left to lower right, and none beats any part of another."""

    def __init__(self, noise: Slack) -> None:
        self.noise = noise
        self.pieces: list[Piece] = []

    def _near(self, piece: Piece) -> slice:
        """The pieces that can cover some of this one, or be covered by it."""
        first = bisect_left(self.pieces, piece.left.x, key=lambda known: known.right.x)
        last = bisect_left(self.pieces, -piece.right.y, key=lambda known: -known.left.y)
        after = bisect_left(self.pieces, piece.right.x, key=lambda known: known.left.x)
        return slice(max(0, min(first, last) - 2), max(first, last, after) + 2)

    def covers(self, piece: Piece, slack: Slack | None = None) -> bool:
        return not uncovered(piece, self.pieces[self._near(piece)], slack or self.noise)

    def add(self, piece: Piece) -> None:
        near = self._near(piece)
        old = self.pieces[near]
        new = list(self._left_of(piece, old))
        # Where a new part is kept it is the lower, so it clears all beyond its two best values.
        ideals = [Corner(part.left.x, part.right.y, part.left.columns) for part in new]
        clearing = [Piece(ideal, ideal) for ideal in ideals]
        kept = [part for known in old for part in self._left_of(known, clearing)] if new else old
        merged = sorted(kept + new, key=lambda part: part.left.x + part.right.x)
        self.pieces = [*self.pieces[: near.start], *merged, *self.pieces[near.stop :]]

    def _left_of(self, piece: Piece, others: Sequence[Piece]) -> Iterator[Piece]:
        """Cut where the pieces really cross, but keep only what is better by more than noise."""
        clear = uncovered(piece, others, self.noise)
        for first, last in uncovered(piece, others, _NO_SLACK) if clear else ():
            if any(a < last and first < b for a, b in clear):
                yield piece if (first, last) == (0, 1) else Piece(piece.at(first), piece.at(last))

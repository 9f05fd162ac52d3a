"""An envelope as a user sees it: chains of corners, without the slivers that rounding leaves.

Nothing here has to be right for a claim to hold. The ledger proves the outline, not the envelope.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from truefront.exact.segments.envelope import Piece
from truefront.exact.segments.geometry import NOISE, RESOLUTION, Place, height, is_near, moved
from truefront.models.core.numbers import Number

# A share of a segment's length.
_HAIR = 1e-4


class Corner(NamedTuple):
    """A place on a piece. It is `open` if a corner of another chain equals or beats it."""

    place: Place
    piece: Piece
    open: bool = False


@dataclass
class _Chain:
    """Corners of one slice. `x` and `y` are the best values of all that they stand for."""

    corners: list[Corner]
    x: Number
    y: Number


def outline(pieces: Sequence[Piece]) -> list[list[Corner]]:
    chains = _without_covered_points(map(_trimmed, _joined(pieces)))
    for before, after in pairwise(chains):
        last, first = before.corners[-1], after.corners[0]
        is_level, is_plumb = before.y <= _reach(first)[1], after.x <= _reach(last)[0]
        # Where two slices cross, both hold, and the second end repeats the first.
        if is_level:
            after.corners[0] = first._replace(open=True) if is_plumb else _opened(first, 1)
        elif is_plumb:
            before.corners[-1] = _opened(last, 0)
    return [chain.corners for chain in chains]


def _reach(corner: Corner) -> Place:
    return moved(corner.place, RESOLUTION)


def _opened(corner: Corner, k: int) -> Corner:
    """An open end that objective `k` cuts a hair from its vertex goes back to that vertex."""
    other, vertex = (corner.piece.start.place, corner.piece.end.place)[:: 1 - 2 * k]
    is_hair = vertex[k] - corner.place[k] <= _HAIR * (vertex[k] - other[k])
    return Corner(
        vertex if is_hair and vertex[k] <= _reach(corner)[k] else corner.place, corner.piece, True
    )


def _joined(pieces: Sequence[Piece]) -> list[list[Corner]]:
    chains: list[list[Corner]] = []
    for piece in pieces:
        left, right = piece.line
        if not chains or not _goes_on(chains[-1][-1], piece):
            chains.append([Corner(left, piece)])
        chain = chains[-1]
        if left != right:
            # A solver may return a solution from the middle of an edge.
            if len(chain) > 1 and _is_straight(chain[-2].place, chain[-1].place, right):
                chain.pop()
            chain.append(Corner(right, piece))
    return chains


def _goes_on(last: Corner, piece: Piece) -> bool:
    is_same_slice = last.piece.start.integers == piece.start.integers
    return is_same_slice and (
        last.place == piece.line[0] or is_near(last.place, piece.line[0], RESOLUTION)
    )


def _is_straight(left: Place, middle: Place, right: Place) -> bool:
    line = left, right
    return height(moved(middle, NOISE), line) >= 0 >= height(moved(middle, -NOISE), line)


def _trimmed(corners: list[Corner]) -> _Chain:
    """Without a level tail or a plumb head, which gain nothing in one objective."""
    chain = _Chain(corners, corners[0].place[0], corners[-1].place[1])
    x, y = moved((chain.x, chain.y), RESOLUTION)
    while len(corners) > 1 and corners[-2].place[1] <= y:
        corners.pop()
    while len(corners) > 1 and corners[1].place[0] <= x:
        corners.pop(0)
    return chain


def _without_covered_points(chains: Iterator[_Chain]) -> list[_Chain]:
    kept: list[_Chain] = []
    for chain in chains:
        if kept and len(chain.corners) == 1 and kept[-1].y <= _reach(chain.corners[0])[1]:
            kept[-1].y = chain.y
            continue
        while kept and len(kept[-1].corners) == 1 and chain.x <= _reach(kept[-1].corners[0])[0]:
            chain.x = kept.pop().x
        kept.append(chain)
    return kept

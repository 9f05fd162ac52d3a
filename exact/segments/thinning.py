"""Which points to list of a front that is not proved whole."""

from bisect import bisect_right
from collections.abc import Sequence

from truefront.exact.segments.envelope import Vertex
from truefront.exact.segments.geometry import DEPTH, moved
from truefront.exact.segments.ledger import SegmentLedger
from truefront.models.program.instance import TOLERANCE

# An unproved segment that spans the whole front is cut into so many parts.
_PARTS = 32
# Towards the origin, a gap takes ever more points. The whole front is then the shorter answer.
_MOST_POINTS = 2000


def filled(known: SegmentLedger, ends: Sequence[Vertex], is_proved: Sequence[bool]) -> list[Vertex]:
    """The proved segments, and in place of each other one some points along it."""
    (x, y), (last_x, last_y) = ends[0].place, ends[-1].place
    listed: list[Vertex] = []
    for i, start in enumerate(ends):
        is_listed = start.joins_next and is_proved[i]
        if is_listed or not start.open or (listed and listed[-1].joins_next):
            listed.append(start._replace(joins_next=is_listed))
        if start.joins_next and not is_listed:
            across, down = (
                ends[i + 1].place[0] - start.place[0],
                start.place[1] - ends[i + 1].place[1],
            )
            parts = 1 + min(_PARTS * across // (last_x - x), _PARTS * down // (y - last_y))
            inner = (start.place[0] + across * part // parts for part in range(1, parts))
            listed += [known.mixture(start, ends[i + 1], at) for at in inner]
    return listed


def thinned(known: SegmentLedger, gap: float) -> list[Vertex]:
    """A few points that nothing beats by more than `gap`, or none if a few will not do.

    From left to right, each is the furthest that still stands for all that the last one left.
    """
    pieces, share, top = known.envelope.pieces, gap - 2 * TOLERANCE, known.root[1]
    listed: list[Vertex] = []
    while (reach := known.proofs.reach(known.better((0, top), share)[1])) < known.root[
        0
    ] or not listed:
        x = int(reach / (1 - share if reach > 0 else 1 + share))
        after = bisect_right(pieces, moved((x, 0), DEPTH)[0], key=lambda piece: piece.line[0][0])
        (left, right), start, end = pieces[max(0, after - 1)]
        listed.append(known.mixture(start, end, min(max(x, left[0]), right[0])))
        if (len(listed) > 1 and listed[-1].place[1] >= top) or len(listed) > _MOST_POINTS:
            return []
        top = listed[-1].place[1]
    return listed

"""What must be empty if an envelope is the front, and what has been proved empty.

All that could beat an envelope lies under one of its segments, or in the box at a break between
two pieces. Each such region is a box cut by one line, which is what one solve can prove empty.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from truefront.exact.bounds.targets import Cut
from truefront.exact.segments.envelope import Pair, Piece, Slack
from truefront.models.program.instance import TOLERANCE

# A solve keeps this far from what is known, and a region counts as empty once all is ruled out
# that lies twice as deep in it.
MARGIN = Slack(0.2 * TOLERANCE, (2e-10, 2e-10))
_DEPTH = 2


def inside(place: Pair, depth: float = 1) -> Pair:
    x, y = (
        v if math.isinf(v) else v - depth * e for v, e in zip(place, MARGIN.of(*place), strict=True)
    )
    return x, y


class Region(NamedTuple):
    """What beats the line from `left` to `right`. For a box, both are its upper corner."""

    left: Pair
    right: Pair

    @property
    def box(self) -> Pair:
        return self.right[0], self.left[1]

    def outline(self, depth: float) -> list[Pair]:
        """The corners of its edge, moved inwards. The margin has a kink where a value is 0."""
        places = [self.left, self.right]
        for start, end in zip(self.left, self.right, strict=True):
            if start * end < 0:
                share = start / (start - end)
                x, y = (a + share * (b - a) for a, b in zip(self.left, self.right, strict=True))
                places.append((x, y))
        return [inside(place, depth) for place in places]


def under(piece: Piece) -> Region:
    return Region(piece.left[:2], piece.right[:2])


def regions(pieces: Sequence[Piece], root: Pair) -> Iterator[tuple[Region, Piece | None]]:
    """Each with the segment that it lies under, if it does. `root` has the user's bounds."""
    for piece in pieces:
        if not piece.is_point:
            yield under(piece), piece
    breaks = [(after.left.x, before.right.y) for before, after in pairwise(pieces)]
    for corner in (pieces[0].left.x, root[1]), *breaks, (root[0], pieces[-1].right.y):
        yield Region(corner, corner), None


class Proofs:
    """Each says that no solution at most `limits` has a weighted sum below `least`."""

    def __init__(self) -> None:
        self._rows: list[tuple[float, ...]] = []
        self._table = np.zeros((5, 0))
        self._settled: set[Region] = set()

    def add(self, limits: Pair, weights: Pair = (0, 0), least: float = math.inf) -> None:
        self._rows.append((*limits, *weights, least))

    def cuts(self) -> list[tuple[Pair, Cut]]:
        rows = (row for row in self._rows if row[4] > -math.inf)
        return [((x, y), Cut(np.array([wx, wy]), least)) for x, y, wx, wy, least in rows]

    def take_as_proved(self, region: Region, weights: Pair) -> None:
        """For a region that an earlier run proved, whose ends have since been rounded."""
        depth = 0.9 * _DEPTH
        if region.left == region.right:
            self.add(inside(region.box, depth))
        else:
            least = max(weights[0] * x + weights[1] * y for x, y in region.outline(depth))
            self.add(inside(region.box, depth), weights, least)

    def rule_out(self, places: Sequence[Pair]) -> bool:
        """Whether one proof holds all these places, and so all that beats a mixture of them."""
        if self._table.shape[1] != len(self._rows):
            self._table = np.array(self._rows).T
        most_x, most_y, wx, wy, least = self._table
        holds = np.ones(len(least), bool)
        for x, y in places:
            total = wx * min(x, 1e300) + wy * min(y, 1e300)
            holds &= (x <= most_x) & (y <= most_y) & (total <= least)
        return bool(holds.any())

    def settle(self, region: Region) -> bool:
        if region not in self._settled and self.rule_out(region.outline(_DEPTH)):
            self._settled.add(region)
        return region in self._settled

    def show_optimal(self, place: Pair) -> bool:
        x, y = inside(place, _DEPTH)
        return self.rule_out([(x, place[1])]) and self.rule_out([(place[0], y)])

    def contradict(self, place: Pair) -> bool:
        return self.rule_out([inside(place, -2 * _DEPTH)])

"""What is known of a front of segments: solutions that the evaluator has passed, and proofs.

Every solution is equalled or beaten by the outline, or else lies under one of its segments or in
the box at one of its breaks. So the outline is the front once all those regions are proved empty.
They are taken from the evaluated points that a result lists, and from nothing else.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from truefront.exact.floating.problem import Problem
from truefront.exact.floating.solutions import mixed, to_columns
from truefront.exact.ledger import Ledger
from truefront.exact.segments.envelope import Envelope, Vertex
from truefront.exact.segments.geometry import (
    DEPTH,
    FAR,
    NOISE,
    Line,
    Place,
    along,
    is_near,
    moved,
    span_where,
    to_place,
)
from truefront.exact.segments.outline import outline
from truefront.exact.segments.proofs import Proofs
from truefront.models.core.numbers import Number, absolute
from truefront.models.core.point import Point
from truefront.models.program.instance import TOLERANCE


class SegmentLedger:
    def __init__(self, ledger: Ledger, problem: Problem) -> None:
        self.ledger, self.problem = ledger, problem
        self.root = to_place(map(float, ledger.just_below(ledger.root)))
        self.envelope = Envelope()
        self._mixtures: dict[tuple[Place, Place, bytes, Number], Vertex] = {}
        self.forget_proofs()

    def forget_proofs(self) -> None:
        self.proofs, self._proved = Proofs(self.root), set[tuple[Line, float]]()

    def vertex(self, point: Point) -> Vertex:
        integers = to_columns(self.problem, point.rows)[self.problem.integer] + 0.0
        return Vertex(to_place(self.ledger.in_steps(point.vector)), point, integers.tobytes())

    def add(self, one: Vertex, other: Vertex) -> bool:
        """Whether `one` is a gain, with the segment to the `other` if they lie in one slice."""
        return self.envelope.add(one, other if one.integers == other.integers else one)

    def mixture(self, start: Vertex, end: Vertex, x: Number) -> Vertex:
        """The solution on a segment at which the first objective is `x`."""
        if not start.place[0] < x < end.place[0]:
            return start if x <= start.place[0] else end
        if (key := (start.place, end.place, start.integers, x)) not in self._mixtures:
            # From the nearer end, which keeps the digits of a small step.
            near, far = sorted((start, end), key=lambda vertex: absolute(vertex.place[0] - x))
            share = Fraction(x - near.place[0], far.place[0] - near.place[0])
            solution = mixed(self.problem, near.point.rows, far.point.rows, share)
            self._mixtures[key] = self.vertex(*self.ledger.evaluated([solution]))
        return self._mixtures[key]

    def ends(self) -> list[Vertex]:
        """The outline in evaluated solutions, each checked against the proofs."""
        ends: list[Vertex] = []
        for chain in outline(self.envelope.pieces):
            for i, ((x, _), (_, start, end), is_open) in enumerate(chain, 1):
                place, point, integers, *_ = self.mixture(start, end, x)
                if is_open and ends and is_near(ends[-1].place, place, NOISE):
                    place, point = ends[-1].place, Point(ends[-1].point.objectives, point.rows)
                if self.proofs.gap(moved(place, TOLERANCE)) < 0:
                    raise self.ledger.distrust("a solution lies in a region that was proved empty")
                ends.append(Vertex(place, point, integers, is_open, i < len(chain)))
        return ends

    def edges(self, ends: Sequence[Vertex]) -> Iterator[Line]:
        """What beats an edge is a region. They come before the first end, and then after each."""
        places = [(-FAR, self.root[1]), *(end.place for end in ends), (self.root[0], -FAR)]
        for i, (left, right) in enumerate(pairwise(places)):
            if i and ends[i - 1].joins_next:
                # Rounding may put an open end a hair behind the point that beats it.
                x, y = places[i + 2][0], places[i - 1][1]
                first, last = span_where((x - left[0], x - right[0]), (y - left[1], y - right[1]))
                yield along((left, right), first), along((left, right), last)
            else:
                yield (right[0], left[1]), (right[0], left[1])

    def better(self, place: Place, share: float) -> Place:
        """A limit that the user set stays where it is."""
        x, y = moved(place, -share)
        return x if place[0] < self.root[0] else self.root[0], y if place[1] < self.root[
            1
        ] else self.root[1]

    def under(self, edge: Line, share: float) -> list[Line]:
        """The edge, made better by `share`. That bends it where an objective passes through zero."""
        zeros = (Fraction(a, a - b) for a, b in zip(*edge, strict=True) if a * b < 0)
        return list(
            pairwise(
                self.better(along(edge, at), share)
                for at in (Fraction(0), *sorted(zeros), Fraction(1))
            )
        )

    def unproved(self, edge: Line, share: float = DEPTH) -> list[Line]:
        """The lines under which a solution may lie that beats the edge by more than `share`."""
        lines = [] if (edge, share) in self._proved else self.under(edge, share)
        if not (parts := [part for line in lines for part in self.proofs.unproved(line)]):
            self._proved.add((edge, share))
        return parts

    def beside(self, place: Place) -> list[Line]:
        """Better than the place by most of the tolerance in one objective, and equal in the other."""
        x, y = moved(place, -3 * DEPTH)
        return [(corner, corner) for corner in ((x, place[1]), (place[0], y))]

    def is_optimal(self, end: Vertex) -> bool:
        return not end.open and not any(self.unproved(edge, 0) for edge in self.beside(end.place))

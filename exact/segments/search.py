"""The search for a front of segments, after Boland, Charkhgard and Savelsbergh (2015).

One mixed-integer solve for each region under the outline either proves the region empty, or finds
a slice that improves the outline, which is then traced. The region with the widest gap goes first.
Where time or proof is limited, weighted sums with no limits go before those: each bounds the whole
front, and together they cover it soonest.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from operator import itemgetter

import numpy as np

from truefront.exact.run import Run
from truefront.exact.segments.engine import AXES, SegmentEngine, Solve, Task, Trace
from truefront.exact.segments.envelope import Piece, Vertex
from truefront.exact.segments.geometry import (
    DEPTH,
    FAR,
    NOISE,
    ONE,
    Line,
    Pair,
    Place,
    height,
    moved,
    normal,
)
from truefront.exact.segments.ledger import SegmentLedger
from truefront.exact.solvers.engine import Floats
from truefront.exact.steps import Step
from truefront.exact.tasks import Search

# Under a time limit, the convex hull is first bounded to within this share.
_COVER = 0.01
# Of a share that is to be proved, this part is a solver's gap, and this part of that is left
# under a slice's chords.
_SOLVER_PART, _CHORD_PART = 0.6, 0.15
# A first attempt gets this share of a time limit, and each further one twice as much.
_FIRST_ATTEMPT = 1 / 10
# The regions are listed anew once about this share of the pieces has changed.
_STALE = 0.05
# What a solve of its own usually proves of a segment.
_HAIR = 1e-9
# Near zero a proof needs small terms, so what a solve leaves of a segment gets solves of its own.
_CLOSER_LOOKS = 8
# What lies beyond an end counts as much as this share of the front.
_END_LENGTH = 0.05


class SegmentSearch(Search[Task]):
    """Until nothing can beat the outline by more than `share`."""

    def __init__(self, run: Run, solver: str, known: SegmentLedger, share: float) -> None:
        super().__init__(run, partial(SegmentEngine, solver, run.solver_options))
        self.known, self._share = known, share
        lower, upper = known.problem.limits[:2]
        self.is_local = self._is_linear = not (lower < upper)[known.problem.integer].any()
        x, y = map(float, run.ledger.just_below(run.ledger.root))
        self._root = x, y
        # For each region, how many of its solves have run out of time, and how many have ended.
        self._stopped, self._ended = Counter[Hashable](), Counter[Hashable]()
        # To within what share each slice has been traced. A linear program goes on where it was.
        self._traced = {
            p.start.integers: 0.0
            for p in known.envelope.pieces
            if self._is_linear and p.start is not p.end
        }
        self._plan: list[Solve] = []
        self._changes_to_go = 0.0

    def next_task(self) -> Task | None:
        if self.tasks or (self._is_linear and self.running):
            return super().next_task()
        envelope, proofs = self.known.envelope, self.known.proofs
        while self._plan and self._changes_to_go > 0:
            task = self._plan.pop()
            if envelope.misses(task.line) and proofs.unproved(task.line):
                return task
        busy, ends = {task.region for task in self.running}, self.known.ends()
        ranked = [task for _, task in sorted(self._solves(ends), key=itemgetter(0))]
        if not ranked and self._share == DEPTH:
            ranked = list(self._last_looks(ends))
        self._plan = [task for task in ranked if task.region not in busy]
        self._changes_to_go = 1 + _STALE * len(envelope.pieces)
        return self._plan.pop() if self._plan else None

    def _solves(self, ends: Sequence[Vertex]) -> Iterator[tuple[tuple[int, float], Solve]]:
        """One for each region that is left to prove, with its urgency."""
        known, surveys = self.known, [(ends, self._share, False)]
        if not self._is_linear and (self._share > DEPTH or self.run.clock.limit < math.inf):
            surveys.append((_hull(ends), _COVER if self._share == DEPTH else self._share, True))
        for outline, share, is_hull in surveys:
            gap = share * _SOLVER_PART * (share > DEPTH)
            for i, edge in enumerate(known.edges(outline)):
                region, beside = (edge, is_hull), outline[max(0, i - 1) : i + 1]
                for line in known.unproved(edge, share)[:1]:
                    for way in self._ways(edge, line, is_hull)[self._ended[region] :][:1]:
                        # The hull lies under the outline, so its gaps are never the wider.
                        width = known.proofs.gap(_middle(line)) * (1 + is_hull)
                        urgency = -self._stopped[region], width * _length(beside, ends)
                        yield (
                            urgency,
                            Solve(region, line, *way, [end.point.rows for end in beside[-1:]], gap),
                        )

    def _ways(self, edge: Line, line: Line, is_hull: bool) -> list[tuple[Pair, Pair]]:
        """Weights and limits that may prove what is left of an edge, in the order to try them.

        A solver is quicker with a solution inside its limits than with nothing there.
        """
        root = root_x, root_y = self._root
        box = x, y = self._limits((line[1][0], line[0][1]))
        is_end = edge[0] == edge[1] and (x == root_x or y == root_y)
        weights = AXES[y < root_y] if is_end else normal(edge)
        if edge[0] == edge[1]:
            ways = [(AXES[0], (root_x, y)), (AXES[1], (x, root_y)), (weights, box)]
        else:
            whole = self._limits(moved((edge[1][0], edge[0][1]), -DEPTH))
            ways = [(normal(edge), whole), *[(normal(edge), box)] * _CLOSER_LOOKS]
        return [(weights, root)] * (is_hull or is_end or self._is_linear) + ways * (not is_hull)

    def _last_looks(self, ends: Sequence[Vertex]) -> Iterator[Solve]:
        """On a steep segment, a slice that is a hair better in one objective is far better in the other."""
        known, (root_x, root_y) = self.known, self._root
        for end, edge in zip(ends, islice(known.edges(ends), 1, None), strict=True):
            (x, y), (left, below) = self._limits(end.place), known.beside(end.place)
            looks = (
                [] if end.open else [(left, AXES[0], (root_x, y)), (below, AXES[1], (x, root_y))]
            )
            if end.joins_next and end.integers in self._traced and not self._is_linear:
                middle, box = moved(_middle(edge), -_HAIR), moved((edge[1][0], edge[0][1]), -DEPTH)
                limits = self._limits((max(box[0], middle[0]), max(box[1], middle[1])))
                looks.append(((middle, middle), normal(edge), limits))
            for line, weights, limits in looks:
                if known.unproved(line, 0) and not self._ended[line]:
                    yield Solve(line, line, weights, limits, [end.point.rows], 0)

    def _limits(self, place: Place) -> Pair:
        """In doubles, rounded outwards, and within the user's bounds."""
        x, y = (
            min(math.nextafter(v / ONE, math.inf), top) if v < FAR else top
            for v, top in zip(place, self._root, strict=True)
        )
        return x, y

    def seconds_for(self, task: Task) -> float:
        if self._is_linear or isinstance(task, Trace):
            return math.inf
        return self.run.clock.limit * _FIRST_ATTEMPT * 2 ** self._stopped[task.region]

    def record(self, task: Task, step: Step[Task]) -> None:
        self.tasks.extend(step.tasks)
        if step.notes is None:
            return
        known, (proofs, segments, has_ended) = self.known, step.notes
        for proof in proofs if self._is_linear or isinstance(task, Solve) else ():
            known.proofs.add(*proof)
        points = self.ledger.evaluated([*{id(rows): rows for rows in chain(*segments)}.values()])
        vertices = {id(point.rows): known.vertex(point) for point in points}
        gains = [
            vertices[id(a)] for a, b in segments if known.add(vertices[id(a)], vertices[id(b)])
        ]
        self.ledger.admit([vertex.point for vertex in gains])
        if isinstance(task, Trace):
            self.run.count_solves(len(proofs) * self._is_linear - 1)
            return
        (self._ended if has_ended else self._stopped)[task.region] += not gains
        # A slice is traced no more finely than its solution was sought.
        roughness = task.gap or _COVER * (not has_ended and not self._is_linear)
        self._changes_to_go -= math.inf if roughness else len(gains)
        for vertex in gains:
            self._follow(task.region, vertex, max(NOISE, roughness * _CHORD_PART))

    def _follow(self, region: Hashable, vertex: Vertex, share: float) -> None:
        """Trace the slice of a new solution, or else join it to its neighbours in that slice."""
        known = self.known
        if share < self._traced.get(vertex.integers, math.inf):
            self._traced[vertex.integers] = share
            self.tasks.append(
                Trace(
                    region, vertex.point.rows, self._root, share, _staircase(known.envelope.pieces)
                )
            )
        elif not any(isinstance(task, Trace) for task in (*self.running, *self.tasks)):
            for piece in known.envelope.near((vertex.place, vertex.place)):
                known.add(vertex, piece.start)
                known.add(vertex, piece.end)


def _middle(line: Line) -> Place:
    return (line[0][0] + line[1][0]) // 2, (line[0][1] + line[1][1]) // 2


def _length(beside: Sequence[Vertex], ends: Sequence[Vertex]) -> float:
    """How far two neighbours lie apart, as a share of the front's range."""
    if len(beside) < 2:
        return _END_LENGTH
    a, b, first, last = np.array([end.place for end in (*beside, ends[0], ends[-1])], float)
    return float(np.mean((b - a) / (last - first)))


def _hull(ends: Sequence[Vertex]) -> list[Vertex]:
    """The lower convex hull, as if its edges were segments."""
    hull: list[Vertex] = []
    for end in (end for end in ends if not end.open):
        while len(hull) > 1 and height(hull[-1].place, (hull[-2].place, end.place)) >= 0:
            hull.pop()
        hull.append(end)
    return [end._replace(joins_next=end is not hull[-1]) for end in hull]


def _staircase(pieces: Sequence[Piece]) -> Floats:
    """The envelope as one path in doubles, with the corner of the box at each break."""
    ends = np.array([piece.line for piece in pieces], float)
    corners = np.stack((np.append(ends[1:, 0, 0], FAR * 1.0), ends[:, 1, 1]), axis=1)
    return np.concatenate((ends, corners[:, None]), axis=1).reshape(-1, 2).T / float(ONE)

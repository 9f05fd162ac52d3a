"""The front of two continuous objectives: whole, within a gap, or as far as the time allowed."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from truefront.exact.bounds.standing import standing
from truefront.exact.errors import Contradiction
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.prover import Prover
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle
from truefront.exact.run import Run
from truefront.exact.segments.envelope import Vertex
from truefront.exact.segments.geometry import DEPTH, NOISE, ONE, moved, normal, to_place
from truefront.exact.segments.ledger import SegmentLedger
from truefront.exact.segments.search import SegmentSearch
from truefront.exact.segments.thinning import filled, thinned
from truefront.exact.start import Request, holds_proofs
from truefront.exact.tasks import work_off
from truefront.models.core.dominance import Vector
from truefront.models.core.numbers import exact
from truefront.models.core.objectives import by_objective
from truefront.models.core.point import Point
from truefront.models.core.result import Result, Status
from truefront.models.program.instance import Program

# This part of a gap is for the search. The rest lets a few points stand for its segments.
_SEARCH_PART = 0.7
# A smaller gap leaves no room beside the tolerance, so the whole front is proved.
_LEAST_GAP = 1e-4
# A box that has to shrink by more than this share tells nobody anything.
_WIDEST_GAP = 1e6


class SegmentFront:
    """`without_points` makes the result of a run that has found no solution."""

    def __init__(
        self,
        run: Run,
        request: Request,
        settings: dict[str, object],
        without_points: Callable[[], Result],
    ) -> None:
        assert isinstance(run.instance, Program)
        self._run, self._request, self._settings = run, request, settings
        self._program, self._without_points = run.instance, without_points
        self._gap = run.gap if run.gap >= _LEAST_GAP else 0
        self._has_ended = False

    def search(self) -> None:
        run, ledger = self._run, self._run.ledger
        if ledger.is_empty(ledger.root):
            return
        solver, known = Oracle(run, self._request.solver).solver, self._known
        for share in [self._gap * _SEARCH_PART, DEPTH] if self._gap else [DEPTH]:
            self._has_ended = False
            self._has_ended = work_off(run, SegmentSearch(run, solver, known, share))
            with ledger.lock:
                if not known.unproved((known.root, known.root)):
                    ledger.prove_empty([ledger.root])
                if not self._has_ended or self.result().status not in ("partial", "unknown"):
                    return
        raise Prover(known.problem).trouble((1, 1), (math.inf, math.inf))

    @cached_property
    def _known(self) -> SegmentLedger:
        ledger, earlier = self._run.ledger, self._request.earlier
        known = SegmentLedger(ledger, self._program.derived(Problem))
        for x, y in map(ledger.just_below, ledger.empty):
            known.proofs.add((float(x), float(y)))
        _take_points(known)
        is_alike = earlier and (earlier.settings.get("bounds") or {}) == self._settings["bounds"]
        if earlier and is_alike and holds_proofs(earlier, self._program):
            _resume(known, earlier)
        return known

    def result(self) -> Result:
        """Call it with the ledger locked."""
        if not self._run.ledger.size:
            return self._without_points()
        run, known = self._run, self._known
        if not self._has_ended:
            _take_points(known)
        try:
            if run.stopped_by != "error" or self._has_ended:
                return self._result(known)
        except Contradiction as error:
            run.stopped_by, run.reason = "error", f"the search failed: {error}"
        known.forget_proofs()
        return self._result(known)

    def _result(self, known: SegmentLedger) -> Result:
        run, ends = self._run, known.ends()
        is_proved = [not known.unproved(edge) for edge in known.edges(ends)]
        few = thinned(known, self._gap) if self._gap else []
        status: Status = "complete"
        fields: dict[str, Any] = {"front_gap": 0.0}
        is_whole = all(is_proved) and all(end.open or known.is_optimal(end) for end in ends)
        if not is_whole or 0 < len(few) < len(ends):
            ends = few or filled(known, ends, is_proved[1:])
            fields = self._what_is_missing(known, [end for end in ends if not end.open])
            gap = fields["front_gap"]
            status = (
                "approximate" if self._gap and gap is not None and gap <= self._gap else "partial"
            )
        points = tuple(
            Point(end.point.objectives, end.point.rows, known.is_optimal(end), open=end.open)
            for end in ends
        )
        segments = tuple((i, i + 1) for i, end in enumerate(ends) if end.joins_next)
        return run.result(status, points, self._settings, segments=segments, **fields)

    def _what_is_missing(self, known: SegmentLedger, closed: Sequence[Vertex]) -> dict[str, Any]:
        """The gap of the listed points and what it rests on, from a ledger with no other point."""
        listed = Ledger(
            self._program, by_objective(self._program, self._request.bounds or {}, "bound")
        )
        vectors, listed.worst = listed.admit([end.point for end in closed]), known.ledger.worst
        listed.prove_empty([*known.ledger.empty, *_empty_boxes(known, listed)])
        unexplored = listed.unexplored()
        return standing(listed, vectors, unexplored)._asdict() | {
            "empty": tuple(map(listed.to_box, listed.largest_empty())),
            "unexplored": tuple(map(listed.to_box, unexplored)),
        }


def _empty_boxes(known: SegmentLedger, listed: Ledger) -> Iterator[Vector]:
    """The boxes between the listed points, each shrunk until it is empty within the tolerance."""
    for box in listed.unexplored():
        share = known.proofs.gap(known.better(to_place(box), DEPTH))
        if share < _WIDEST_GAP:
            pairs = zip(box, listed.root, strict=True)
            yield tuple(
                exact(v - share * abs(v)) if v < top and share > 0 else v for v, top in pairs
            )


def _take_points(known: SegmentLedger) -> None:
    """Those that the run began with, or that a solver has handed in on its way."""
    given = [known.vertex(point) for _, point in sorted(known.ledger.points.items())]
    for one, other in pairwise([*given, *given[-1:]]):
        known.add(one, other)


def _resume(known: SegmentLedger, earlier: Result) -> None:
    """Take over the segments of an earlier result, and the regions that it had proved."""
    vertices = [*map(known.vertex, known.ledger.evaluated([p.rows for p in earlier.points]))]
    for a, b in earlier.segments:
        known.add(vertices[a], vertices[b])
    ends = [v._replace(joins_next=j) for v, j in zip(vertices, earlier.joins_next, strict=True)]
    edges = zip(known.edges(ends), (False, *earlier.joins_next), strict=True)
    lines = [
        line
        for edge, is_segment in edges
        if is_segment or earlier.status == "complete"
        for line in known.under(edge, DEPTH)
    ]
    lines += [
        line
        for end, point in zip(ends, earlier.points, strict=True)
        if point.proven
        for line in known.beside(end.place)
    ]
    for line in lines:
        # A hair more, for the rounding of the proof's own numbers.
        (wx, wy), (x, y), (last_x, _) = normal(line), *(moved(place, NOISE) for place in line)
        known.proofs.add((float(last_x / ONE), float(y / ONE)), (wx, wy), (wx * x + wy * y) / ONE)

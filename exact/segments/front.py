"""The front of two continuous objectives: whole, within a gap, or as far as the time allowed."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from truefront.exact.bounds.standing import standing
from truefront.exact.errors import Contradiction
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.prover import Prover
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle
from truefront.exact.run import Run
from truefront.exact.segments.geometry import DEPTH, ONE, normal, to_place
from truefront.exact.segments.ledger import SegmentLedger
from truefront.exact.segments.new_envelope import Vertex
from truefront.exact.segments.new_search import SegmentSearch
from truefront.exact.segments.thinning import filled, thinned
from truefront.exact.start import Request, holds_proofs
from truefront.exact.tasks import work_off
from truefront.models.core.dominance import Vector
from truefront.models.core.numbers import exact
from truefront.models.core.result import Point, Result, Status, by_objective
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
        self._known: SegmentLedger | None = None
        self._has_ended = False

    def search(self) -> None:
        run, ledger = self._run, self._run.ledger
        if ledger.is_empty(ledger.root):
            return
        solver, known = Oracle(run, self._request.solver).solver, self._what_is_known()
        for share in [self._gap * _SEARCH_PART, DEPTH] if self._gap else [DEPTH]:
            self._has_ended, search = False, SegmentSearch(run, solver, known, share)
            self._has_ended = work_off(run, search)
            if self._has_ended and (stuck := search.stuck) and share == DEPTH:
                raise Prover(known.problem).trouble(stuck.weights, stuck.limits)
            with ledger.lock:
                if not known.unproved((known.root, known.root)):
                    ledger.prove_empty([ledger.root])
                if run.stopped or share == DEPTH or self.result().status != "partial":
                    return

    def _what_is_known(self) -> SegmentLedger:
        if self._known is None:
            ledger, earlier = self._run.ledger, self._request.earlier
            known = SegmentLedger(ledger, self._program.derived(Problem))
            for x, y in map(ledger.just_below, ledger.empty):
                known.proofs.add((float(x), float(y)))
            _take_points(known)
            is_alike = (
                earlier and (earlier.settings.get("bounds") or {}) == self._settings["bounds"]
            )
            if earlier and is_alike and holds_proofs(earlier, self._program):
                _resume(known, earlier)
            self._known = self._known or known
        return self._known

    def result(self) -> Result:
        """Call it with the ledger locked."""
        run = self._run
        if not run.ledger.points:
            return self._without_points()
        known = self._what_is_known()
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
        if not all(is_proved) or 0 < len(few) < len(ends):
            ends = few or filled(known, ends, is_proved[1:])
            fields = self._what_is_missing(known, [end for end in ends if not end.open])
            gap = fields["front_gap"]
            status = (
                "approximate" if self._gap and gap is not None and gap <= self._gap else "partial"
            )
        points = tuple(
            Point(
                point.objectives,
                point.rows,
                open=is_open,
                proven=not is_open and (status == "complete" or known.is_optimal(place)),
            )
            for place, point, _, is_open, _ in ends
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
    for edge, is_segment in zip(known.edges(ends), (False, *earlier.joins_next), strict=True):
        # A hair less deep, for the rounding of the proof's own numbers.
        lines = (
            known.under(edge, 0.999 * DEPTH) if is_segment or earlier.status == "complete" else []
        )
        for line in lines:
            (wx, wy), ((x, y), (last_x, _)) = normal(line), line
            least = (wx * x + wy * y) / ONE if is_segment else math.inf
            known.proofs.add((float(last_x / ONE), float(y / ONE)), (wx, wy), least)

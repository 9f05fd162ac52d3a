"""Proving as much as the verdicts need: the whole front if time allows, and then one box at a time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from truefront.bridge.checking.judging.candidate import Reach
from truefront.bridge.checking.judging.population import against_all
from truefront.bridge.checking.judging.segments import Segments
from truefront.bridge.checking.verdicts import Verdict
from truefront.bridge.seeding.warm_up import with_warm_up
from truefront.exact.bounds.escort import relax
from truefront.exact.fronts.front import front
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import SOLVERS, Oracle
from truefront.exact.start import Request
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.result import Point, minimised
from truefront.support.clock import Clock, OnProgress

_SHARE_FOR_THE_FRONT = 0.5
_MOST_SECONDS_FOR_THE_FRONT = 60
# A shorter solve on a hard instance finds nothing, so fewer candidates get a longer one each.
_LEAST_SECONDS_FOR_A_BOX = 1
_LEAST_SECONDS_FOR_A_GAP, _MOST_SECONDS_FOR_A_RELAXATION = 0.5, 10
_INSIDE = Fraction(99, 100)


class Judge:
    """`run` holds what has been proved of the front, and `segments` any that it has."""

    def __init__(self, request: Request, tolerance: float, progress: OnProgress) -> None:
        self.instance, clock = request.instance, request.clock
        self.solver = request.solver if request.solver in SOLVERS else "auto"
        self.tolerance, self.progress = tolerance, progress
        self.segments: Segments | None = None
        self._request = request
        self._has_front = sum(self.instance.continuous) < 2 or len(self.instance.objectives) == 2
        if not self._has_front:
            self.run = request.begin()
        elif clock.limit == math.inf:
            self._prove_front(_MOST_SECONDS_FOR_THE_FRONT)
        else:
            share = _SHARE_FOR_THE_FRONT if len(self.instance.objectives) > 1 else 1
            least = min(_LEAST_SECONDS_FOR_A_GAP, clock.limit / 4)
            self._prove_front(max(least, share * clock.remaining))

    def _prove_front(self, seconds: float) -> None:
        attempt = replace(self._request, clock=Clock(seconds))
        result = with_warm_up(attempt, partial(front, progress=self.progress), False, self.progress)
        closed = [point for point in result.points if not point.open]
        self._request = replace(self._request, points=closed, earlier=result)
        self.run = self._request.begin()
        self.run.reason = result.reason
        if result.stopped_by == "interrupt":
            self.run.stop("interrupt")
        self.segments = Segments(result) if result.segments else None

    def _use_the_time_left(self) -> None:
        """To narrow the gap, or even finish the front, once no candidate is left to settle."""
        seconds = self.run.clock.remaining
        if (
            self.run.stopped
            or self.is_complete
            or not _LEAST_SECONDS_FOR_A_BOX < seconds < math.inf
        ):
            return
        points, empty = list(self.known().values()), self.ledger.largest_empty()
        self._request = replace(self._request, points=points)
        self._prove_front(seconds)
        self.ledger.admit(points)
        self.ledger.prove_empty(empty)

    @property
    def ledger(self) -> Ledger:
        return self.run.ledger

    @property
    def is_complete(self) -> bool:
        if self.segments:
            return self.segments.result.status == "complete"
        return not self.ledger.unexplored()

    def known(self) -> dict[Vector, Point]:
        """The best points, without the open ends of segments."""
        points: Sequence[Point] = ()
        if not (self.segments and self.is_complete):
            with self.ledger.lock:
                points = self.ledger.marked(sorted(self.ledger.points), all_proven=self.is_complete)
        if self.segments:
            points = [*points, *(point for point in self.segments.result.points if point.proven)]
        return {minimised(self.instance, p.vector): replace(p, seeded=False) for p in points}

    def front(self) -> tuple[Point, ...]:
        """The same, with the ends of segments first, where the result's segments point to."""
        ends = self.segments.result.points if self.segments else ()
        vectors = {point.vector for point in ends}
        return (*ends, *(point for point in self.known().values() if point.vector not in vectors))

    def _reach(self, verdict: Verdict) -> Reach:
        return Reach(self.instance, verdict, self.tolerance)

    def _in_steps(self, vector: Vector) -> Vector:
        return self.ledger.in_steps(minimised(self.instance, vector))

    def _box(self, vector: Vector) -> Vector:
        return self.ledger.just_above(self._in_steps(vector))

    def judged(self, verdicts: Sequence[Verdict]) -> list[Verdict]:
        """By what is known so far."""
        complete = self.is_complete

        def is_exhaustive(verdict: Verdict) -> bool:
            return complete or self.ledger.is_empty(self._box(self._reach(verdict).doubt))

        return against_all(
            self.instance, verdicts, self.known(), is_exhaustive, self.tolerance, self.segments
        )

    def settle(self, verdicts: Sequence[Verdict]) -> list[Verdict]:
        judged = self.judged(verdicts)
        if self.run.stopped or self.is_complete:
            return judged
        # Between the points known, a front of continuous objectives may still pass through a
        # candidate that one of them seems to beat.
        waiting = [
            self._reach(given)
            for given, now in zip(verdicts, judged, strict=True)
            if now.verdict == "unsettled"
            or (sum(self.instance.continuous) > 1 and now.verdict == "dominated")
        ]
        if waiting:
            self.run.execute(lambda: self._solve_each(waiting), self.progress)
        if self._has_front:
            self._use_the_time_left()
        elif not self.run.stopped:
            relax(self.run, min(_MOST_SECONDS_FOR_A_RELAXATION, self.run.clock.remaining))
        return self.judged(verdicts)

    def _solve_each(self, reaches: list[Reach]) -> None:
        size = len(self.instance.objectives)
        oracle = Oracle(self.run, self.solver, [[1] * size] if size > 1 else [])
        total, backend = size if size > 1 else 0, oracle.backend(self.run.threads)

        distinct = list({self._box(reach.doubt): reach for reach in reaches}.values())
        for done, reach in enumerate(distinct):
            share = self.run.clock.remaining / (len(distinct) - done)
            for box, aim in self._probes(reach, total):
                if self.run.stopped:
                    return
                if self._is_clear(reach):
                    break
                if not self.ledger.is_empty(box):
                    oracle.pareto_point(backend, aim, box, max(share, _LEAST_SECONDS_FOR_A_BOX))

    def _probes(self, reach: Reach, total: int) -> list[tuple[Vector, int]]:
        """Boxes, each with what to minimise in it. The least sum in a box is Pareto optimal."""
        whole = (self._box(reach.doubt), total)
        if all(self.instance.stepped):
            return [whole]
        probes = [(self._box(reach.own), total), whole]
        if sum(self.instance.continuous) > 1:
            # A front that crosses the candidate's own small box also crosses the path along its
            # edges from the worst corner to the best.
            best, worst = (
                self._box(
                    tuple(
                        v + (edge - v) * _INSIDE for v, edge in zip(reach.own, edges, strict=True)
                    )
                )
                for edges in (reach.best, reach.worst)
            )
            probes += [(best, total), *(((*best[:k], *worst[k:]), k) for k in range(len(best)))]
        return probes

    def _is_clear(self, reach: Reach) -> bool:
        """Whether a proven point is the candidate, or some point beats all that it can stand for."""
        best, worst = self._in_steps(reach.best), self._in_steps(reach.worst)
        with self.ledger.lock:
            rivals = [vector for vector in self.ledger.points if at_most(vector, worst)]
            equals = [vector for vector in rivals if at_most(best, vector)]
            if any(point.proven for point in self.ledger.marked(equals)):
                return True
        beaten = [vector for vector in rivals if vector not in equals]
        if sum(self.instance.continuous) < 2:
            return bool(beaten) and not equals
        return any(at_most(vector, best) for vector in beaten)

"""Proving as much as the verdicts need: the whole front if time allows, and then one box at a time."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from truefront.bridge.checking.judging.candidate import Reach
from truefront.bridge.checking.judging.screening import against_all
from truefront.bridge.checking.judging.segments import Segments
from truefront.bridge.checking.verdicts import Verdict
from truefront.bridge.seeding.warm_up import with_warm_up
from truefront.exact.bounds.escort import relax
from truefront.exact.errors import Unbounded
from truefront.exact.fronts.front import front
from truefront.exact.oracle import Oracle
from truefront.exact.region import replaced
from truefront.exact.start import Request
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.result import Point, minimised
from truefront.support.clock import Clock, OnProgress

_SHARE_FOR_THE_FRONT = 0.5
_MOST_SECONDS_FOR_THE_FRONT = 60
# A shorter solve on a hard instance finds nothing, so fewer candidates get a longer one each.
_LEAST_SECONDS_FOR_A_BOX = 1
_LEAST_SECONDS_FOR_A_GAP, _MOST_SECONDS_FOR_A_RELAXATION = 0.5, 10
# A probe keeps to this share of a candidate's reach, so that rounding cannot take it outside.
_INSIDE = Fraction(99, 100)


class Proofs:
    """`run` holds what has been proved of the front, and `segments` any that it has.

    `known` has its best points by their minimised vectors, without the open ends of segments.
    `endless` says why the front has no end, if that is so.
    """

    def __init__(self, request: Request, tolerance: float, progress: OnProgress) -> None:
        self.instance, self.tolerance, self.progress = request.instance, tolerance, progress
        self.segments: Segments | None = None
        self._request, clock, size = request, request.clock, len(self.instance.objectives)
        self._is_dense = sum(self.instance.continuous) > 1
        self._has_front, self.endless = size == 2 or not self._is_dense, ""
        seconds: float = _MOST_SECONDS_FOR_THE_FRONT
        if clock.limit < math.inf:
            share = _SHARE_FOR_THE_FRONT if size > 1 else 1
            seconds = max(min(_LEAST_SECONDS_FOR_A_GAP, clock.limit / 4), share * clock.remaining)
        self._prove_front(seconds)
        self._take_stock()

    def _prove_front(self, seconds: float) -> None:
        request, prove = self._request, partial(front, progress=self.progress)
        try:
            attempt = replace(request, clock=Clock(seconds))
            result = with_warm_up(attempt, prove, False, self.progress) if self._has_front else None
        except Unbounded as error:
            result, self._has_front, self.endless = None, False, str(error).rpartition(":")[0]
        if result is None:
            self.run = request.begin()
            return
        self._request = replace(
            request, points=[p for p in result.points if not p.open], earlier=result
        )
        self.run, self.segments = (
            self._request.begin(),
            Segments(result) if result.segments else None,
        )
        self.run.reason = result.reason
        if result.stopped_by == "interrupt":
            self.run.stop("interrupt")

    def _take_stock(self) -> None:
        ledger, lines = self.run.ledger, self.segments.result if self.segments else None
        with ledger.lock:
            self.is_complete = lines.status == "complete" if lines else not ledger.unexplored()
            vectors = [] if lines and self.is_complete else sorted(ledger.points)
            points = [*ledger.marked(vectors, all_proven=self.is_complete)]
        points += [point for point in (lines.points if lines else ()) if point.proven]
        self.known = {
            minimised(self.instance, p.vector): replace(p, seeded=False) if p.seeded else p
            for p in points
        }

    def front(self) -> tuple[Point, ...]:
        """The points known, with the ends of segments first, where the result's segments point to."""
        ends = self.segments.result.points if self.segments else ()
        vectors = {point.vector for point in ends}
        return (*ends, *(point for point in self.known.values() if point.vector not in vectors))

    def in_steps(self, vector: Vector) -> Vector:
        return self.run.ledger.in_steps(minimised(self.instance, vector))

    def _box(self, vector: Vector) -> Vector:
        ledger = self.run.ledger
        return tuple(map(min, ledger.just_above(self.in_steps(vector)), ledger.root))

    def judged(self, verdicts: Sequence[Verdict]) -> list[Verdict]:
        """By what is known so far."""

        def is_exhaustive(verdict: Verdict) -> bool:
            return self.is_complete or self.run.ledger.is_empty(
                self._box(Reach(self.instance, verdict, self.tolerance).doubt)
            )

        return against_all(
            self.instance, verdicts, self.known, is_exhaustive, self.tolerance, self.segments
        )

    def settle(self, verdicts: Sequence[Verdict]) -> list[Verdict]:
        judged, run = self.judged(verdicts), self.run
        if run.stopped or self.is_complete:
            return judged
        # Between the points known, a front of continuous objectives may still pass through a
        # candidate that one of them seems to beat.
        waiting = [
            given
            for given, now in zip(verdicts, judged, strict=True)
            if now.verdict == "unsettled" or (self._is_dense and now.verdict == "dominated")
        ]
        if waiting:
            run.execute(lambda: self._solve_each(waiting), self.progress)
        seconds = 0 if run.stopped else run.clock.remaining
        if seconds and not self._has_front:
            relax(run, min(_MOST_SECONDS_FOR_A_RELAXATION, seconds))
        elif (
            _LEAST_SECONDS_FOR_A_BOX < seconds < math.inf
        ):  # to narrow the gap, or finish the front
            self._request = replace(self._request, points=list(run.ledger.points.values()))
            self._prove_front(seconds)
            self.run.ledger.admit(list(run.ledger.points.values()))
            self.run.ledger.prove_empty(run.ledger.largest_empty())
        self._take_stock()
        return self.judged(verdicts)

    def _solve_each(self, verdicts: list[Verdict]) -> None:
        run, size = self.run, len(self.instance.objectives)
        solver = self._request.solver.replace("direct", "auto")
        oracle = Oracle(run, solver, [[1] * size] if size > 1 else [])
        total, backend = size if size > 1 else 0, oracle.backend(run.threads)
        reaches = (Reach(self.instance, verdict, self.tolerance) for verdict in verdicts)
        distinct = list({self._box(reach.doubt): reach for reach in reaches}.values())
        for done, reach in enumerate(distinct):
            seconds = max(run.clock.remaining / (len(distinct) - done), _LEAST_SECONDS_FOR_A_BOX)
            for box, aim in self._probes(reach, total):
                if run.stopped:
                    return
                if self._is_clear(reach) or run.ledger.is_empty(box):
                    continue
                try:
                    oracle.pareto_point(backend, aim, box, seconds)
                except Unbounded:
                    self._find_any_better(solver, box, reach, seconds)

    def _find_any_better(self, solver: str, box: Vector, reach: Reach, seconds: float) -> None:
        """Where some objective improves for ever at no cost, there is no best solution to show."""
        oracle = Oracle(self.run, solver, [[0] * len(box)])
        for k, value in enumerate(self._box(reach.best)):
            oracle.minimise(
                oracle.backend(), len(box), replaced(box, k, value - 1), seconds=seconds
            )

    def _probes(self, reach: Reach, total: int) -> list[tuple[Vector, int]]:
        """Boxes, each with what to minimise in it. The least sum in a box is Pareto optimal."""
        probes = [(self._box(corner), total) for corner in (reach.own, reach.doubt)]
        if self._is_dense:
            # A front that crosses the candidate's own small box also crosses the path along its
            # edges from the worst corner to the best.
            best, worst = (
                self._box(
                    tuple(v + (e - v) * _INSIDE for v, e in zip(reach.own, edge, strict=True))
                )
                for edge in (reach.best, reach.worst)
            )
            probes += [(best, total), *(((*best[:k], *worst[k:]), k) for k in range(len(best)))]
        return probes[all(self.instance.stepped) :]

    def _is_clear(self, reach: Reach) -> bool:
        """Whether a proven point is the candidate, or some point beats all that it can stand for."""
        ledger, best, worst = self.run.ledger, self.in_steps(reach.best), self.in_steps(reach.worst)
        with ledger.lock:
            rivals = [vector for vector in ledger.points if at_most(vector, worst)]
            equals = [vector for vector in rivals if at_most(best, vector)]
            if any(point.proven for point in ledger.marked(equals)):
                return True
        if self._is_dense:
            return any(at_most(vector, best) for vector in rivals if vector not in equals)
        return bool(rivals) and not equals

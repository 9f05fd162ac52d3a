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
from truefront.exact.bounds.narrowing import relax
from truefront.exact.errors import Unbounded
from truefront.exact.fronts.front import front
from truefront.exact.oracle import Oracle
from truefront.exact.region import replaced
from truefront.exact.start import Request, holds_proofs
from truefront.models.core.dominance import Vector, at_most, reached
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point
from truefront.support.clock import Clock, OnProgress

_SHARE_FOR_THE_FRONT = 0.5
_MOST_SECONDS_FOR_THE_FRONT = 60
# A shorter solve on a hard instance finds nothing, so fewer candidates get a longer one each.
_LEAST_SECONDS_FOR_A_BOX = 1
_LEAST_SECONDS_FOR_A_GAP, _MOST_SECONDS_FOR_A_RELAXATION = 0.5, 10
# Summing up a front of twice the size, and then the candidates, takes this many times as long as
# summing up the first part did. That time is kept back from the rest of the proof.
_OVERRUNS = 3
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
        self._overrun = max(0, clock.seconds - seconds)

    def _prove_front(self, seconds: float) -> None:
        request, prove = self._request, partial(front, progress=self.progress)
        result = request.earlier if _has_the_front(request) else None
        try:
            if result is None and self._has_front:
                result = with_warm_up(replace(request, clock=Clock(seconds)), prove, self.progress)
        except Unbounded as error:
            self._has_front, self.endless = False, str(error).rpartition(":")[0]
        if result:
            self._request = replace(
                request, points=[p for p in result.points if not p.open], earlier=result
            )
        self.segments = Segments(result) if result and result.segments else None
        self._is_whole = result is not None and result.status in ("complete", "infeasible")
        # The boxes around a whole front cost more than all the rest, and nothing more is to be proved.
        self.run = (
            replace(request, points=(), earlier=None) if self._is_whole else self._request
        ).begin()
        self.run.reason = result.reason if result else None
        if (
            result is not None
            and result is not request.earlier
            and result.stopped_by == "interrupt"
        ):
            self.run.stop("interrupt")
        self._take_stock()

    def _take_stock(self) -> None:
        ledger, listed = self.run.ledger, self._request.points
        self.is_complete = self._is_whole or not (self.segments or ledger.unexplored())
        points = [*ledger.marked(sorted(ledger.points), self.is_complete)]
        points += (p for p in listed if self._is_whole or (self.segments and p.proven))
        self.known = {
            minimised(self.instance, p.vector): Point(
                p.objectives, p.rows, p.proven or self._is_whole
            )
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
        seconds = 0 if run.stopped else max(0, run.clock.remaining - _OVERRUNS * self._overrun)
        if not (self._has_front or run.stopped):
            relax(run, min(_MOST_SECONDS_FOR_A_RELAXATION, seconds))
        elif (
            _LEAST_SECONDS_FOR_A_BOX < seconds < math.inf
        ):  # to narrow the gap, or finish the front
            self._request = replace(self._request, points=list(run.ledger.points.values()))
            self._prove_front(seconds)
            if not self._is_whole:
                self.run.ledger.admit(list(run.ledger.points.values()))
                self.run.ledger.prove_empty(run.ledger.largest_empty())
        self._take_stock()
        return self.judged(verdicts)

    def _solve_each(self, verdicts: list[Verdict]) -> None:
        run, size = self.run, len(self.instance.objectives)
        solver = self._request.solver.replace("direct", "auto")
        oracle = Oracle(run, solver, [[1] * size] if size > 1 else [])
        reaches = (Reach(self.instance, verdict, self.tolerance) for verdict in verdicts)
        distinct = list({self._box(reach.doubt): reach for reach in reaches}.values())
        for done, reach in enumerate(distinct):
            seconds = max(run.clock.remaining / (len(distinct) - done), _LEAST_SECONDS_FOR_A_BOX)
            for box, aim in self._probes(reach, size if size > 1 else 0):
                if run.stopped:
                    return
                if self._is_clear(reach) or run.ledger.is_empty(box):
                    continue
                part = run.but(clock=Clock(min(seconds, run.clock.remaining)))
                try:
                    oracle.on(part).pareto_optimum(aim, box)
                except Unbounded:
                    # Some objective improves for ever at no cost, so any better solution will do.
                    aimless = Oracle(part, solver, [[0] * size])
                    for k, value in enumerate(self._box(reach.best)):
                        aimless.solve(size, replaced(box, k, value - 1))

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
            rivals = [v for v in ledger.points_in(ledger.just_above(worst)) if at_most(v, worst)]
            equals = [vector for vector in rivals if at_most(best, vector)]
            if any(point.proven for point in ledger.marked(equals)):
                return True
        if self._is_dense:
            return any(at_most(vector, best) for vector in rivals if vector not in equals)
        return bool(rivals) and not equals


def _has_the_front(request: Request) -> bool:
    """Whether the reference is the front that is asked for, and no candidate's solution gainsays it."""
    instance, earlier = request.instance, request.earlier
    if not (earlier and earlier.status == "complete" and holds_proofs(earlier, instance)):
        return False
    given, listed = (
        [minimised(instance, p.vector) for p in ps] for ps in (request.points, earlier.points)
    )
    return (earlier.settings.get("bounds") or {}) == request.settings["bounds"] and all(
        reached(given, listed)
    )

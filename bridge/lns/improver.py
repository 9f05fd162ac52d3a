"""The search as one of the ways in which `front` narrows its gap, once that looks like lasting."""

from functools import cached_property
from typing import TYPE_CHECKING

from truefront.exact.homes import Method
from truefront.exact.run import Run
from truefront.exact.steps import Budget
from truefront.heuristics.running.order import evaluated, tuned
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.dominance import Vector
from truefront.support.clock import Clock, loading

if TYPE_CHECKING:
    from truefront.bridge.lns.search import NeighbourhoodSearch

# A subproblem that has begun may take this many times a step's own time.
_OVERRUN = 3


class Improver(Method):
    def __init__(self, run: Run) -> None:
        self._run, self._clock = run, Clock()
        self._exchanged: set[Vector] = set()

    @cached_property
    def _lns(self) -> "NeighbourhoodSearch":
        with loading():
            from truefront.bridge.lns.search import NeighbourhoodSearch
        return NeighbourhoodSearch(tuned(self._run.instance, "lns", Stop(), self._clock))

    def step(self, budget: Budget) -> bool:
        run, lns, clock = self._run, self._lns, self._clock
        clock.limit = clock.seconds + min(_OVERRUN * budget.seconds, run.clock.remaining)
        self._take_points()
        has_work, background = True, lns.subproblems.background
        while has_work and not (run.stopped or budget.is_cancelled):
            has_work = next(lns.slices, StopIteration) is not StopIteration
            lns.search.after_slice()
            if budget.is_spent and not background.is_busy:
                break
        background.abandon()
        self._give_points()
        return has_work

    def _take_points(self) -> None:
        with self._run.ledger.lock:
            points = dict(self._run.ledger.points)
        for vector, point in points.items():
            if vector not in self._exchanged and self._clock.remaining > 0:
                self._lns.search.plant(point)
                self._exchanged.add(vector)

    def _give_points(self) -> None:
        run, search = self._run, self._lns.search
        members = enumerate(map(tuple, search.vectors() or ()))
        fresh = {vector: i for i, vector in members if vector not in self._exchanged}
        self._exchanged.update(fresh)
        if points := evaluated(run.instance, [search.solution(i) for i in fresh.values()]):
            run.using("lns")
            run.ledger.admit(points)

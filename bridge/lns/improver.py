"""The search as one of the ways in which `front` narrows its gap, once that looks like lasting."""

from functools import cached_property
from typing import TYPE_CHECKING

from truefront.bridge.lns.problems import Wish
from truefront.exact.run import Run
from truefront.heuristics.catalogue import find_variant
from truefront.heuristics.running.order import Order
from truefront.heuristics.running.parameters import settle
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.dominance import Vector
from truefront.models.core.result import Point
from truefront.support.clock import Clock, loading

if TYPE_CHECKING:
    from truefront.bridge.lns.running import NeighbourhoodSearch

# A sub-solve that has begun may take this many times a step's own time.
_OVERRUN = 3


class Improver:
    def __init__(self, run: Run) -> None:
        self._run, self._clock = run, Clock()
        self._exchanged: set[Vector] = set()

    @cached_property
    def _search(self) -> "NeighbourhoodSearch":
        with loading():
            from truefront.bridge.lns.running import NeighbourhoodSearch
        instance = self._run.instance
        variant = find_variant("lns", "tuned", instance.problem)
        parameters = settle(variant.parameters, {})
        search = NeighbourhoodSearch(Order(instance, variant, parameters, Stop(), self._clock, 1))
        self._run.interrupts.append(search.sub_solves.interrupt)
        return search

    def step(self, seconds: float, threads: int) -> bool:
        with loading():
            from truefront.exact.bounds.methods import openings
        run, search, clock = self._run, self._search, self._clock
        search.wishes[:] = [Wish(box, corner) for _, box, corner in openings(run.ledger)]
        clock.limit = clock.seconds + min(_OVERRUN * seconds, run.clock.remaining)
        self._take_points()
        until = clock.seconds + min(seconds, 0.8 * run.clock.remaining)
        has_work, solver = True, search.sub_solves.background
        while has_work and (clock.seconds < until or solver.is_busy) and not run.stopped:
            has_work = next(search.slices, StopIteration) is not StopIteration
            search.pool.after_slice()
        self._give_points()
        return has_work

    def _take_points(self) -> None:
        with self._run.ledger.lock:
            points = dict(self._run.ledger.points)
        for vector, point in points.items():
            if vector not in self._exchanged and self._clock.remaining > 0:
                self._search.pool.plant(point)
                self._exchanged.add(vector)

    def _give_points(self) -> None:
        run, pool = self._run, self._search.pool
        members = enumerate(map(tuple, pool.vectors() or ()))
        fresh = {vector: i for i, vector in members if vector not in self._exchanged}
        self._exchanged.update(fresh)
        solutions = [pool.solution(member) for member in fresh.values()]
        points = [
            Point(evaluation.objectives, rows)
            for rows, evaluation in zip(
                solutions, run.instance.evaluate_all(solutions), strict=True
            )
            if evaluation.objectives is not None and evaluation.feasible
        ]
        if points:
            run.using("lns")
            run.ledger.admit(points)

"""Adaptive large neighbourhood search (Ropke and Pisinger 2006), on an archive of solutions.

It takes any instance, and proves nothing. Operators share the work by the hypervolume that each
has lately added. Work is counted, never timed, so one seed and one budget give one result.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import moocore
import numpy as np

from truefront.bridge.lns.scalarisations import extreme
from truefront.bridge.lns.subproblems import RENS, RINS, PartSolver, Subproblems
from truefront.heuristics.homes import Home, Operator, home_of
from truefront.heuristics.running.driver import AnySearch, drive, slices_of
from truefront.heuristics.running.order import Order, tuned
from truefront.heuristics.running.points import PointSearch
from truefront.heuristics.running.state import Search
from truefront.models.core.result import Result
from truefront.models.program.instance import Program
from truefront.support.clock import Clock, loading
from truefront.support.scheduler import COOPERATING, Scheduler
from truefront.support.versions import versions

_SECONDS_AN_EVALUATION, _LONGEST_ITERATION = 5e-7, 0.03
# A small budget is spread over at least this much work, so that solvers get their part of it.
_LEAST_WORK = 0.5
# With fewer evaluations than this for each decision, only a solver can get far.
_FEW_EVALUATIONS = 30
# With more objectives than this, hypervolume is too dear, and new points are counted.
_MOST_FOR_HYPERVOLUME = 4
# For a program: by neighbourhood, and whether it goes outwards or into a gap, the claim on the work.
_PROGRAM_CLAIMS = {(RENS, True): 3.0, (RENS, False): 1.0, (RINS, True): 1.0, (RINS, False): 2.0}


def run_lns(order: Order) -> Result:
    lns = NeighbourhoodSearch(order)
    try:
        result = drive(lns.search, lns.slices, order)
    finally:
        lns.subproblems.background.abandon()
    is_hopeless = lns.subproblems.is_exhausted and not result.points
    return replace(
        result,
        versions=versions("highspy", "ortools", "numba", "numpy"),
        tolerance=order.instance.tolerance,
        reason="there seems to be no solution: `truefront explain` says why" * is_hopeless or None,
    )


class NeighbourhoodSearch:
    def __init__(self, order: Order) -> None:
        instance, stop, home = order.instance, order.stop, home_of(order.instance)
        self.search: AnySearch = (
            Search(instance, order.seed, stop) if home else PointSearch(instance, stop)
        )
        self._home, self._budget = home, stop.evaluations or math.inf
        self._scheduler: Scheduler[Operator] = Scheduler(COOPERATING)
        draws, work = np.random.default_rng(order.seed), float(order.parameters["work"])
        self.subproblems = Subproblems(self.search, self._new_solver, draws, order.clock, work)
        claims, waits = _PROGRAM_CLAIMS, 0.0
        if home and isinstance(search := self.search, Search):
            with loading():
                own = dict(home.operators(search, draws)) if home.operators else {}
            if claim := float(order.parameters["heuristic"]):
                own = {_tuned_method(search, home): claim} | own
            for operator, claim in own.items():
                self._scheduler.add(operator, claim)
            if own and self._budget >= _FEW_EVALUATIONS * search.decisions:
                waits = home.head_start * search.decisions
            count = len(home.neighbourhoods)
            claims = {(n, way): 1 / (2 * count) for n in range(count) for way in (True, False)}
        for kind, claim in claims.items():
            self._scheduler.add(self.subproblems.operator(*kind), claim, waits)
        self.slices = self._iterate()

    def _new_solver(self) -> PartSolver:
        instance = self.search.instance
        with loading():
            from truefront.bridge.lns.formulations import FormulationParts
            from truefront.bridge.lns.programs import ProgramParts
        if self._home:
            return FormulationParts(instance, self._home)
        assert isinstance(instance, Program)
        return ProgramParts(instance)

    def _iterate(self) -> Iterator[None]:
        search = self.search
        # RENS needs no solution to start from, so a program begins with each objective's best.
        for k in range(0 if self._home else len(search.instance.objectives)):
            yield from (None for _ in self.subproblems.solve(extreme(search.table(), k), RENS))
        while not self.subproblems.is_exhausted:
            operator, before, work = self._scheduler.ranked()[0], search.table(), 0.0
            last_change, counted = search.last_change, search.evaluations
            for spent in operator():
                work += spent
                yield
            gain = _gain(before, search.table()) if search.last_change != last_change else 0.0
            least = _LEAST_WORK * (search.evaluations - counted) / self._budget
            self._scheduler.charge(operator, max(work, least), gain)


def _tuned_method(search: Search[Any], home: Home) -> Operator:
    """It goes on at each iteration from where it was."""
    slices = slices_of(tuned(search.instance, home.method, search.stop, Clock()), search)
    cost = _SECONDS_AN_EVALUATION + home.seconds_a_gene * search.genes

    def iterate() -> Iterator[float]:
        # Early iterations are short, so that a small budget still reaches the other operators.
        until = search.evaluations + 1 + min(search.evaluations // 4, _LONGEST_ITERATION // cost)
        while (counted := search.evaluations) < until and not search.stopped_by:
            # Not by the slices so far: how many there were during a solve depends on the machine.
            search.slice_size = 1 + min(counted // 6, search.longest_slice)
            next(slices)
            yield cost * (search.evaluations - counted)

    return iterate


def _gain(before: np.ndarray, after: np.ndarray) -> float:
    """The hypervolume added, in the range of the new archive."""
    before, after = before.astype(float), after.astype(float)
    if len(before) == 0 or after.shape[1] > _MOST_FOR_HYPERVOLUME:
        return 1e-6 * len(set(map(tuple, after.tolist())) - set(map(tuple, before.tolist())))
    least, span = after.min(axis=0), np.ptp(after, axis=0)
    span = np.where(span > 0, span, 1 + np.abs(least))
    if after.shape[1] == 1:
        return float((before.min() - least[0]) / span[0])
    old, new = (moocore.hypervolume((points - least) / span, ref=1.1) for points in (before, after))
    return max(1e-15, new - old)

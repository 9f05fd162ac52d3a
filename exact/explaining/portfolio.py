"""CP-SAT, run in several ways by turns, each with more effort every round.

A shop at the edge of feasibility is hard, and no one way suits all. Where times decide, steering
the linear relaxation towards light loads is many times faster than a search with no objective.
Where slots and copies decide, it is the other way round.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, CpSolver, LinearExpr

from truefront.exact.errors import SolverError
from truefront.exact.run import Run

# Effort is CP-SAT's deterministic time, about a second a unit, so that answers can be repeated.
_FIRST_EFFORT = 0.5
_GROWTH = 4


class Way(NamedTuple):
    objective: LinearExpr | None
    leans_on_the_relaxation: bool
    to_the_optimum: bool = False


class Portfolio:
    """`on_solution` is called with the solver whenever that holds a new solution."""

    def __init__(self, run: Run, on_solution: Callable[[CpSolver], None]) -> None:
        self._run, self._on_solution = run, on_solution
        self._busy: set[CpSolver] = set()
        self._relaxation_won = True
        run.interrupts.append(self._interrupt)
        run.using("cpsat")

    def has_solution(self, model: CpModel, steering: LinearExpr, effort: float) -> bool | None:
        """None if the effort or the time ran out."""
        for way, share in self._turns(
            [Way(steering, True), Way(None, False)], _FIRST_EFFORT, effort
        ):
            status, _ = self._attempt(model, way, share)
            if status != cp_model.UNKNOWN:
                return status != cp_model.INFEASIBLE
        return None

    def descend(
        self,
        model: CpModel,
        goal: LinearExpr,
        below: int,
        steering: LinearExpr | None,
        efforts: tuple[float, float] = (_FIRST_EFFORT, math.inf),
    ) -> bool:
        """Finds ever lower values of `goal`. True once it is proved that there is none lower."""
        model.add(goal < below)
        steered = [] if steering is None else [Way(steering, True)]
        ways = [Way(goal, True, True), *steered, Way(goal, False, True)]
        for way, share in self._turns(ways, *efforts):
            status, solver = self._attempt(model, way, share)
            while status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                model.add(goal < solver.value(goal))
                if way.to_the_optimum:
                    break
                status, solver = self._attempt(model, way, share)
            if status in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
                return True
        return False

    def core(self, model: CpModel) -> set[int]:
        """Assumptions that cannot all hold, if a first effort finds some."""
        status, solver = self._attempt(model, Way(None, False), _FIRST_EFFORT / _GROWTH)
        is_found = status == cp_model.INFEASIBLE
        return set(solver.sufficient_assumptions_for_infeasibility() if is_found else ())

    def _turns(
        self, ways: Sequence[Way], effort: float, most: float
    ) -> Iterator[tuple[Way, float]]:
        """The kind of way that last settled a trial goes first, and stays a round ahead."""
        while effort <= most and not self._run.stopped:
            favourite = self._relaxation_won
            yield from ((way, effort) for way in ways if way.leans_on_the_relaxation == favourite)
            lesser = effort / _GROWTH
            yield from ((way, lesser) for way in ways if way.leans_on_the_relaxation != favourite)
            effort *= _GROWTH

    def _attempt(self, model: CpModel, way: Way, effort: float) -> tuple[int, CpSolver]:
        solver = CpSolver()
        if self._run.stopped:
            return cp_model.UNKNOWN, solver
        model.clear_objective()
        if way.objective is not None:
            model.minimize(way.objective)
        parameters = solver.parameters
        parameters.num_workers, parameters.max_deterministic_time = 1, effort
        parameters.max_time_in_seconds = self._run.clock.remaining
        parameters.stop_after_first_solution = not way.to_the_optimum
        parameters.catch_sigint_signal, parameters.absolute_gap_limit = False, 0
        parameters.presolve_inclusion_work_limit = 0  # see exact/solvers/cpsat.py
        if way.leans_on_the_relaxation:
            parameters.linearization_level = 2
            parameters.cp_model_probing_level = parameters.symmetry_level = 0
        self._busy.add(solver)
        status = solver.solve(model)
        self._busy.remove(solver)
        self._run.count_solves()
        if status == cp_model.MODEL_INVALID:
            raise SolverError(f"the model was refused: {model.validate()[:200]}")
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            self._on_solution(solver)
        is_settled = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE) or (
            status == cp_model.FEASIBLE and not way.to_the_optimum
        )
        if is_settled:
            self._relaxation_won = way.leans_on_the_relaxation
        return status, solver

    def _interrupt(self) -> None:
        for solver in list(self._busy):
            solver.stop_search()

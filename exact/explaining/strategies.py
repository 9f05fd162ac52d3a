"""CP-SAT, restarted under several strategies with ever more effort, until one settles the question.

A shop at the edge of feasibility is hard, and no one strategy suits all. Where times decide, steering
the linear relaxation towards light loads is many times faster than a search with no objective.
Where slots and copies decide, it is the other way round. The scheduler gives most of the effort to
the strategy that has lately settled questions. Every answer is CP-SAT's own proof.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum

from ortools.sat.python.cp_model import (
    FEASIBLE,
    INFEASIBLE,
    OPTIMAL,
    UNKNOWN,
    CpModel,
    CpSolver,
    LinearExpr,
)

from truefront.exact.run import Run
from truefront.exact.solvers.cpsat import CpSat
from truefront.models.core.limits import Limit
from truefront.support.scheduler import COMPETING, Scheduler

# Effort is CP-SAT's deterministic time, about a second a unit, so that answers can be repeated.
# It grows so fast that all the restarts together cost a third of the last one.
_FIRST_EFFORT, _GROWTH = 0.5, 4


class Strategy(Enum):
    RELAXED = "bound the goal by the linear relaxation"
    STEERED = "steer the relaxation towards light loads, and stop at the first solution"
    PLAIN = "search and learn clauses"


class Strategies:
    """`on_solution` is called with the solver whenever that holds a new solution."""

    def __init__(self, run: Run, on_solution: Callable[[CpSolver], None]) -> None:
        self._run, self._on_solution = run, on_solution
        # By whether a strategy uses the relaxation: where one that does succeeds, so will the other.
        self._scheduler = Scheduler[bool](COMPETING)
        for is_plain in (False, True):
            self._scheduler.add(is_plain)

    def has_solution(self, model: CpModel, steering: LinearExpr, effort: float) -> bool | None:
        """None if the effort or the time ran out."""
        objectives = {Strategy.STEERED: steering, Strategy.PLAIN: None}
        for _, status, _ in self._attempts(model, objectives, _FIRST_EFFORT, effort):
            if status != UNKNOWN:
                return status != INFEASIBLE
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
        steered = {} if steering is None else {Strategy.STEERED: steering}
        objectives = {Strategy.RELAXED: goal, **steered, Strategy.PLAIN: goal}
        for strategy, status, solver in self._attempts(model, objectives, *efforts):
            if status == INFEASIBLE or (status == OPTIMAL and strategy != Strategy.STEERED):
                return True
            if status != UNKNOWN:
                model.add(goal < solver.value(goal))
        return False

    def core(self, model: CpModel) -> set[int]:
        """Assumptions that cannot all hold, if a first effort finds some."""
        status, solver = self._attempt(model, Strategy.PLAIN, None, _FIRST_EFFORT / _GROWTH)
        return set(
            solver.sufficient_assumptions_for_infeasibility() if status == INFEASIBLE else ()
        )

    def _attempts(
        self,
        model: CpModel,
        objectives: Mapping[Strategy, LinearExpr | None],
        first: float,
        most: float,
    ) -> Iterator[tuple[Strategy, int, CpSolver]]:
        """Until the strategy whose turn it is has had the most effort."""
        efforts = dict.fromkeys(objectives, first)
        while not self._run.stopped:
            shares = self._scheduler.shares()
            strategy = min(efforts, key=lambda s: efforts[s] / shares[s == Strategy.PLAIN])
            if efforts[strategy] > most:
                return
            status, solver = self._attempt(model, strategy, objectives[strategy], efforts[strategy])
            efforts[strategy] *= (
                1 if strategy == Strategy.STEERED and status != UNKNOWN else _GROWTH
            )
            yield strategy, status, solver

    def _attempt(
        self, model: CpModel, strategy: Strategy, objective: LinearExpr | None, effort: float
    ) -> tuple[int, CpSolver]:
        model.clear_objective()
        if objective is not None:
            model.minimize(objective)
        solver = CpSat()
        solver.parameters.max_deterministic_time = effort
        solver.parameters.stop_after_first_solution = strategy == Strategy.STEERED
        if strategy != Strategy.PLAIN:
            solver.parameters.linearization_level = 2
            solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        status = _solve(self._run, solver, model)
        is_settled = status != UNKNOWN and (status != FEASIBLE or strategy == Strategy.STEERED)
        self._scheduler.charge(strategy == Strategy.PLAIN, effort, gain=is_settled)
        if status in (OPTIMAL, FEASIBLE):
            self._on_solution(solver)
        return status, solver


def _solve(run: Run, solver: CpSat, model: CpModel) -> int:
    run.count_solves()
    with run.interrupting(solver.interrupt):
        return solver.run(model, 0 if run.stopped else run.clock.remaining)


def smallest_hitting_set(conflicts: Sequence[Sequence[Limit]], run: Run) -> set[Limit] | None:
    """The fewest limits that include one of each conflict, or None if the run stopped first."""
    model, solver = CpModel(), CpSat()
    members = dict.fromkeys(limit for conflict in conflicts for limit in conflict)
    taken = {limit: model.new_bool_var("") for limit in members}
    for conflict in conflicts:
        model.add_bool_or(taken[limit] for limit in conflict)
    model.minimize(sum(taken.values()))
    solver.parameters.linearization_level = 2
    if run.stopped or _solve(run, solver, model) != OPTIMAL:
        return None
    return {limit for limit, variable in taken.items() if solver.value(variable)}

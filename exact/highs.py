"""HiGHS, which computes in doubles. Each answer is rechecked in exact numbers."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import highspy
import numpy as np

from truefront.exact.backend import Answer, Values
from truefront.exact.errors import Contradiction, SolverError
from truefront.exact.matrix import Matrix
from truefront.exact.vertex import exact_vertex
from truefront.models.errors import InputError

Status = highspy.HighsModelStatus

# Beyond these, its tolerances can hide a difference of one step.
_LARGEST_WEIGHT = 10**6
_LARGEST_GOAL_WEIGHT = 10**8
_LARGEST_SUM = 10**10
# A front is many short solves, most with a good start. These steps then cost more than they save.
_FOR_MANY_SOLVES = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class Solver:
    def __init__(self, matrix: Matrix, threads: int) -> None:
        self._matrix = matrix
        self._interrupted = False
        self._rows = [*(goal.row for goal in matrix.goals), *matrix.rows]
        self._indices = np.arange(len(matrix.names), dtype=np.int32)
        self._highs = highspy.Highs()
        largest = max((abs(w) for row in self._rows for w in row.weights), default=1)
        options = {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            **(_FOR_MANY_SOLVES if len(matrix.goals) > 1 else {}),
            "mip_feasibility_tolerance": min(1e-6, max(1e-9, 0.01 / largest))
            if all(matrix.integer)
            else 1e-9,
        }
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"the option {name} was refused")
        if self._highs.passModel(self._model()) == highspy.HighsStatus.kError:
            raise SolverError("the model was refused")
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._interrupted))

    @staticmethod
    def obstacle(matrix: Matrix) -> str | None:
        goals = [goal.row for goal in matrix.goals]
        for rows, allowed in ((matrix.rows, _LARGEST_WEIGHT), (goals, _LARGEST_GOAL_WEIGHT)):
            for row in rows:
                weight = max(map(abs, row.weights), default=0)
                if weight > allowed:
                    return (
                        f"scaled to whole numbers, a coefficient is {weight:,}, and beyond "
                        f"{allowed:,} its tolerances can hide a difference of 1"
                    )
                if matrix.magnitude(row) > _LARGEST_SUM:
                    return f"scaled to whole numbers, a sum can pass {_LARGEST_SUM:,}"
        return None

    def _model(self) -> Any:
        matrix, lp = self._matrix, highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(matrix.names), len(self._rows)
        lp.col_cost_ = np.zeros(len(matrix.names))
        lp.col_lower_, lp.col_upper_ = np.array(matrix.lower, float), np.array(matrix.upper, float)
        lp.row_lower_ = np.array([row.lower for row in self._rows], float)
        lp.row_upper_ = np.array([row.upper for row in self._rows], float)
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = [0, *accumulate(len(row.columns) for row in self._rows)]
        lp.a_matrix_.index_ = [j for row in self._rows for j in row.columns]
        lp.a_matrix_.value_ = [float(w) for row in self._rows for w in row.weights]
        kinds = highspy.HighsVarType
        lp.integrality_ = [
            kinds.kInteger if whole else kinds.kContinuous for whole in matrix.integer
        ]
        return lp

    def minimise(
        self, goal: int, limits: Sequence[Any], hint: Values | None, seconds: float
    ) -> Answer:
        highs, row = self._highs, self._matrix.goals[goal].row
        for index, limit in enumerate(limits):
            highs.changeRowBounds(index, -math.inf, float(limit))
        status = self._run(row.columns, row.weights, hint, seconds)
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            status = self._run([], [], None, seconds)
            if status == Status.kOptimal:
                raise InputError("an objective can be improved without end: bound its variables")
        if status == Status.kInfeasible:
            return Answer(True, [], -math.inf)
        if status not in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            raise SolverError(highs.modelStatusToString(status))

        info, proved = highs.getInfo(), status == Status.kOptimal
        bound = self._safe_bound(goal, info.mip_dual_bound)
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Answer(False, [], bound)
        values = self._exact_values(highs.getSolution().col_value, limits)
        activity = row.activity(values)
        slack = 1e-6 * max(1, abs(activity)) if self._matrix.goals[goal].continuous else 0.25
        if proved and abs(activity - info.objective_function_value) > slack:
            raise Contradiction("its optimum changes when the variables are rounded; try cpsat")
        return Answer(proved, [values], bound)

    def _run(
        self, columns: list[int], weights: list[int], hint: Values | None, seconds: float
    ) -> Any:
        highs = self._highs
        costs = np.zeros(len(self._indices))
        costs[columns] = weights
        highs.changeColsCost(len(costs), self._indices, costs)
        highs.clearSolver()
        if hint is not None:
            highs.setSolution(len(hint), self._indices, np.array(hint, float))
        # The limit of a pure LP is measured on a clock that runs on from solve to solve.
        elapsed = 0 if any(self._matrix.integer) else highs.getRunTime()
        highs.setOptionValue("time_limit", elapsed + seconds)
        highs.run()
        return highs.getModelStatus()

    def _safe_bound(self, goal: int, bound: float) -> Any:
        if not math.isfinite(bound) or self._matrix.goals[goal].continuous:
            return -math.inf
        return math.ceil(bound - 0.25 - 1e-9 * abs(bound))

    def _exact_values(self, floats: Sequence[float], limits: Sequence[Any]) -> Values:
        matrix = self._matrix
        limited = [
            goal.row._replace(upper=limit) for goal, limit in zip(matrix.goals, limits, strict=True)
        ]
        values = exact_vertex(matrix, [*limited, *matrix.rows], floats)
        if not matrix.admits(values) or any(row.activity(values) > row.upper for row in limited):
            raise SolverError("its solution is feasible only within a tolerance; try cpsat")
        return values

    def interrupt(self) -> None:
        self._interrupted = True

"""HiGHS, which computes in doubles. Each answer is rechecked in exact numbers."""

import math
import time
from collections.abc import Sequence
from itertools import accumulate, count
from typing import Any

import highspy
import numpy as np

from truefront.exact.errors import Contradiction, SolverError
from truefront.exact.fronts.boxes import replaced
from truefront.exact.solvers.backend import Answer, Values
from truefront.exact.solvers.digits import Digits
from truefront.exact.solvers.matrix import Matrix, Row
from truefront.exact.solvers.vertex import exact_vertex
from truefront.models.core.numbers import absolute
from truefront.support.errors import InputError

Status = highspy.HighsModelStatus

# Beyond these its tolerances can hide a difference of 1, and it has been seen to miss optima.
_LARGEST_WEIGHT, _LARGEST_SUM = 10**5, 10**7
# With larger weights it now and then stops short of the optimum, above all when given a start.
# It then gets none, and each proof is made a second time with presolve switched the other way.
_LARGEST_SAFE_WEIGHT = 1000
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


def _excess(matrix: Matrix, row: Row) -> str | None:
    if not all(matrix.integer[j] for j in row.columns):
        return None  # it has no steps to tell apart
    if (weight := max(map(abs, row.weights), default=0)) > _LARGEST_WEIGHT:
        return (
            f"scaled to whole numbers, a coefficient is {weight:,}, "
            "beside which its tolerances can hide a difference of 1"
        )
    if matrix.magnitude(row) > _LARGEST_SUM:
        return f"scaled to whole numbers, a sum can pass {_LARGEST_SUM:,}"
    return None


def _in_digits(matrix: Matrix) -> Digits:
    return Digits(matrix, lambda row: _excess(matrix, row) is not None)


class Solver:
    def __init__(self, matrix: Matrix, threads: int) -> None:
        self._digits = _in_digits(matrix)
        self._matrix = matrix = self._digits.matrix
        self._interrupted = False
        self._has_open_bounds = -math.inf in matrix.lower or math.inf in matrix.upper
        self._rows = [*(goal.row for goal in matrix.goals), *matrix.rows]
        self._is_safe = all(
            abs(w) <= _LARGEST_SAFE_WEIGHT for row in self._rows for w in row.weights
        )
        # Rows with continuous variables go back to the size that they were written in.
        self._scales = [
            1 if all(matrix.integer[j] for j in row.columns) else max(map(abs, row.weights))
            for row in self._rows
        ]
        self._indices = np.arange(len(matrix.names), dtype=np.int32)
        self._highs = highspy.Highs()
        options = {
            "output_flag": False,
            "threads": 1,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 0.0,
            **(_FOR_MANY_SOLVES if len(matrix.goals) > 1 else {}),
        }
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"the option {name} was refused")
        if self._highs.passModel(self._model()) == highspy.HighsStatus.kError:
            raise SolverError("the model was refused")
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._interrupted))

    @staticmethod
    def obstacle(matrix: Matrix) -> str | None:
        split = _in_digits(matrix).matrix
        rows = [*(goal.row for goal in split.goals), *split.rows]
        if any(_excess(split, row) for row in rows):
            causes = (
                _excess(matrix, row) for row in (*matrix.rows, *(g.row for g in matrix.goals))
            )
            return next(filter(None, causes))
        return None

    def _model(self) -> Any:
        matrix, lp, scales = self._matrix, highspy.HighsLp(), np.array(self._scales, float)
        lp.num_col_, lp.num_row_ = len(matrix.names), len(self._rows)
        lp.col_cost_ = np.zeros(len(matrix.names))
        lp.col_lower_, lp.col_upper_ = np.array(matrix.lower, float), np.array(matrix.upper, float)
        lp.row_lower_ = np.array([row.lower for row in self._rows], float) / scales
        lp.row_upper_ = np.array([row.upper for row in self._rows], float) / scales
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = [0, *accumulate(len(row.columns) for row in self._rows)]
        lp.a_matrix_.index_ = [j for row in self._rows for j in row.columns]
        lp.a_matrix_.value_ = [
            w / scale
            for row, scale in zip(self._rows, self._scales, strict=True)
            for w in row.weights
        ]
        kinds = highspy.HighsVarType
        lp.integrality_ = [
            kinds.kInteger if whole else kinds.kContinuous for whole in matrix.integer
        ]
        return lp

    def minimise(
        self, goal: int, limits: Sequence[Any], hint: Values | None, seconds: float
    ) -> Answer:
        solve = self._solve if self._is_safe else self._solve_twice
        return self._digits.minimise(solve, goal, limits, hint, seconds)

    def _solve_twice(
        self, goal: int, limits: Sequence[Any], hint: Values | None, seconds: float
    ) -> Answer:
        row, ends_at = self._matrix.goals[goal].row, time.perf_counter() + seconds
        best: Sequence[Values] = []
        for attempt in count():
            self._highs.setOptionValue("presolve", "off" if attempt % 2 else "on")
            answer = self._solve(goal, limits, None, max(0, ends_at - time.perf_counter()))
            best = answer.solutions or best
            if (
                not answer.proved
                or (attempt > 0 and not answer.solutions)
                or self._matrix.goals[goal].continuous
            ):
                break
            if best:
                limits = replaced(tuple(limits), goal, row.activity(best[0]) - 1)
        if answer.proved:
            return Answer(True, best, row.activity(best[0]) if best else -math.inf)
        return Answer(False, best, -math.inf if attempt else answer.bound)

    def _solve(
        self, goal: int, limits: Sequence[Any], hint: Values | None, seconds: float
    ) -> Answer:
        highs, row = self._highs, self._matrix.goals[goal].row
        for index, limit in enumerate(limits):
            highs.changeRowBounds(index, -math.inf, limit / self._scales[index])
        status = self._run(
            row.columns, [w / self._scales[goal] for w in row.weights], hint, seconds
        )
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
        activity = float(row.activity(values) / self._scales[goal])
        slack = 1e-6 * max(1, abs(activity)) if self._matrix.goals[goal].continuous else 0.25
        if proved and abs(activity - info.objective_function_value) > slack:
            raise Contradiction("its optimum changes when the variables are rounded; try cpsat")
        return Answer(proved, [values], bound)

    def _run(
        self, columns: list[int], weights: list[float], hint: Values | None, seconds: float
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
        # Only now is it known how large the variables without bounds become.
        for row in self._rows if self._has_open_bounds else ():
            size = sum(
                absolute(w * values[j]) for j, w in zip(row.columns, row.weights, strict=True)
            )
            if size > _LARGEST_SUM and all(matrix.integer[j] for j in row.columns):
                raise Contradiction(
                    f"a sum passes {_LARGEST_SUM:,}; give the variables bounds, so that cpsat can take them"
                )
        return values

    def interrupt(self) -> None:
        self._interrupted = True

"""HiGHS, for linear and mixed-integer programs in doubles."""

import math
from collections.abc import Mapping
from typing import Literal

import highspy
import numpy as np

from truefront.exact.errors import SolverError
from truefront.exact.solvers.engine import Flags, Floats, Limits, Reply, Sparse
from truefront.exact.solvers.guarded import Guarded

Status = highspy.HighsModelStatus

_ALWAYS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
}
# Its maintainers warn that an integer tolerance of 1e-9 makes it call feasible models infeasible.
_FINE = {"mip_feasibility_tolerance": 1e-8, "small_matrix_value": 1e-12, "large_matrix_value": 1e30}
# Strategy 0 goes on from a basis with the primal or the dual simplex, whichever it still suits.
_LINEAR = {
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "simplex_strategy": 0,
}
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
# Where costs have no steps to round to, keeping old cuts repays still less.
_SMALL_CUT_POOL = {"mip_pool_soft_limit": 1, "mip_pool_age_limit": 1}


def run_solver(highs: highspy.Highs) -> None:
    """The first solve in a thread fixes HiGHS's thread count, and it may have been the user's."""
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == Status.kNotset:
        highs.setOptionValue("threads", 0)
        highs.run()


class Engine:
    def __init__(self, *, fine: bool, many_solves: bool) -> None:
        self._highs = highspy.Highs()
        self._interrupted = False
        self._set(_ALWAYS | (_FINE if fine else {}) | (_FOR_MANY_SOLVES if many_solves else {}))
        self._set(_SMALL_CUT_POOL if fine and many_solves else {})
        self._is_listening = False

    def _set(self, options: Mapping[str, float]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"the option {name} was refused")

    def load(self, matrix: Sparse, integer: Flags) -> None:
        self._is_linear = not integer.any()
        if self._is_linear:
            self._set(_LINEAR)
        elif not self._is_listening:
            self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._interrupted))
            self._is_listening = True
        self._costs = np.zeros(matrix.width)
        sizes = (matrix.width, matrix.width, matrix.height, matrix.height)
        self._limits = Limits(*map(np.zeros, sizes))
        status = self._highs.passModel(
            *(matrix.width, matrix.height, len(matrix.weights)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(self._costs, *self._limits),
            *(matrix.starts().astype(np.int32), matrix.columns.astype(np.int32), matrix.weights),
            integer.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("the model was refused")

    def _update(self, costs: Floats, limits: Limits) -> bool:
        highs, old = self._highs, self._limits
        statuses = []
        if len(changed := np.flatnonzero(costs != self._costs)):
            statuses.append(highs.changeColsCost(len(changed), changed, costs[changed]))
        for change, lower, upper, old_lower, old_upper in (
            (highs.changeColsBounds, *limits[:2], *old[:2]),
            (highs.changeRowsBounds, *limits[2:], *old[2:]),
        ):
            if len(changed := np.flatnonzero((lower != old_lower) | (upper != old_upper))):
                statuses.append(change(len(changed), changed, lower[changed], upper[changed]))
        if highspy.HighsStatus.kError in statuses:
            self._costs = np.full(len(costs), math.nan)
            self._limits = Limits(*(np.full(len(side), math.nan) for side in limits))
            return False
        self._costs, self._limits = costs.copy(), Limits(*(side.copy() for side in limits))
        return True

    def solve(
        self,
        costs: Floats,
        limits: Limits,
        seconds: float,
        hint: Floats | None = None,
        second_way: bool = False,
        nodes: int | None = None,
    ) -> Reply:
        highs = self._highs
        if not self._update(costs, limits):
            return Reply("failed")
        if second_way or not self._is_linear:
            highs.clearSolver()
        if not self._is_linear:
            highs.setOptionValue("mip_max_nodes", nodes or highspy.kHighsIInf)
            if hint is not None:
                highs.setSolution(len(hint), np.arange(len(hint), dtype=np.int32), hint)
        highs.setOptionValue("presolve", "on" if self._is_linear == second_way else "off")
        # The limit of a linear program is measured on a clock that runs on from solve to solve.
        highs.setOptionValue("time_limit", (highs.getRunTime() if self._is_linear else 0) + seconds)
        run_solver(highs)
        _, iterations = highs.getInfoValue("simplex_iteration_count")
        return self._reply(second_way)._replace(iterations=max(0, iterations))

    def _reply(self, presolved: bool) -> Reply:
        highs = self._highs
        status = highs.getModelStatus()
        if status in (Status.kUnbounded, Status.kUnboundedOrInfeasible):
            return Reply("unbounded")
        if status == Status.kInfeasible:
            if not self._is_linear or presolved:
                return Reply("infeasible")
            _, has_ray, ray = highs.getDualRay()
            return Reply("infeasible", duals=np.array(ray) if has_ray else None)
        stopped = status in (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit)
        if self._is_linear:
            solution = highs.getSolution()
            if stopped or not (solution.value_valid and solution.dual_valid):
                return Reply("stopped" if stopped else "failed")
            # Where it has doubts of its own, the caller's checks decide.
            state: Literal["optimal", "failed"] = (
                "optimal" if status == Status.kOptimal else "failed"
            )
            return Reply(state, np.array(solution.col_value), duals=np.array(solution.row_dual))
        if status != Status.kOptimal and not stopped:
            return Reply("failed")
        info = highs.getInfo()
        is_found = info.primal_solution_status == highspy.kSolutionStatusFeasible or not stopped
        values = np.array(highs.getSolution().col_value) if is_found else None
        if stopped:
            return Reply("stopped", values, info.mip_dual_bound)
        return Reply("optimal", values, info.objective_function_value)

    def interrupt(self) -> None:
        self._interrupted = True


class Solver(Guarded):
    engine_type = Engine

"""SCIP for mixed-integer programs and Glop for linear ones. Both come inside OR-Tools."""

import math

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from truefront.exact.errors import SolverError
from truefront.exact.solvers.engine import Flags, Floats, Limits, Reply, Sparse
from truefront.exact.solvers.guarded import Guarded

Status = pywraplp.Solver
Parameters = pywraplp.MPSolverParameters

_SCIP = "misc/catchctrlc = FALSE\nlimits/absgap = 0\n"
_FINE_SCIP = "numerics/epsilon = 1e-10\nnumerics/sumepsilon = 1e-8\n"
# A front is many short solves, in which these steps cost more than they save.
_FOR_MANY_SOLVES = (
    "separating/maxroundsroot = 5\nseparating/maxrounds = 0\npresolving/maxrestarts = 0\n"
    "separating/aggregation/freq = -1\nheuristics/alns/freq = -1\nheuristics/rens/freq = -1\n"
)
_GLOP = (
    "primal_feasibility_tolerance: 1e-10 dual_feasibility_tolerance: 1e-10 "
    "change_status_to_imprecise: false"
)


class Engine:
    def __init__(self, *, fine: bool, many_solves: bool) -> None:
        self._fine = fine
        self._settings = _SCIP + _FINE_SCIP * fine + _FOR_MANY_SOLVES * many_solves
        self._solver: pywraplp.Solver | None = None
        self._interrupted = False

    def load(self, matrix: Sparse, integer: Flags) -> None:
        self._matrix, self._integer, self._solver = matrix, integer, None

    def _build(self, costs: Floats, limits: Limits) -> pywraplp.Solver:
        matrix, model = self._matrix, linear_solver_pb2.MPModelProto()
        columns = (array.tolist() for array in (costs, *limits[:2], self._integer))
        for cost, lower, upper, whole in zip(*columns, strict=True):
            model.variable.add(
                lower_bound=lower, upper_bound=upper, objective_coefficient=cost, is_integer=whole
            )
        starts = matrix.starts()
        # Loading drops a row that has no limit, and with it the numbering. So each is lent one.
        is_free = np.isinf(limits.row_lower) & np.isinf(limits.row_upper)
        sides = limits.row_lower, np.where(is_free, 0, limits.row_upper)
        for first, last, lower, upper in zip(starts, starts[1:], *sides, strict=False):
            model.constraint.add(
                lower_bound=lower,
                upper_bound=upper,
                var_index=matrix.columns[first:last].tolist(),
                coefficient=matrix.weights[first:last].tolist(),
            )
        solver = pywraplp.Solver.CreateSolver("SCIP" if self._integer.any() else "GLOP")
        if cause := solver.LoadModelFromProto(model):
            raise SolverError(f"the model was refused: {cause[:200]}")
        self._variables, self._rows = solver.variables(), solver.constraints()
        for i in np.flatnonzero(is_free).tolist():
            self._rows[i].SetUb(math.inf)
        return solver

    def _update(self, solver: pywraplp.Solver, costs: Floats, limits: Limits) -> None:
        objective, old = solver.Objective(), self._limits
        for j in np.flatnonzero(costs != self._costs).tolist():
            objective.SetCoefficient(self._variables[j], costs[j])
        for items, lower, upper, old_lower, old_upper in (
            (self._variables, *limits[:2], *old[:2]),
            (self._rows, *limits[2:], *old[2:]),
        ):
            for i in np.flatnonzero((lower != old_lower) | (upper != old_upper)).tolist():
                items[i].SetBounds(lower[i], upper[i])

    def solve(
        self,
        costs: Floats,
        limits: Limits,
        seconds: float,
        hint: Floats | None = None,
        second_way: bool = False,
        nodes: int | None = None,
    ) -> Reply:
        is_linear = not self._integer.any()
        if (limits.lower > limits.upper).any() or (limits.row_lower > limits.row_upper).any():
            return Reply("infeasible")
        if self._solver is None or second_way or not is_linear:
            self._solver = self._build(costs, limits)
        else:
            self._update(self._solver, costs, limits)
        solver, parameters = self._solver, Parameters()
        self._costs: Floats = costs.copy()
        self._limits: Limits = Limits(*(side.copy() for side in limits))
        presolve = Parameters.PRESOLVE_ON if is_linear == second_way else Parameters.PRESOLVE_OFF
        parameters.SetIntegerParam(Parameters.PRESOLVE, presolve)
        if not is_linear:
            parameters.SetDoubleParam(Parameters.RELATIVE_MIP_GAP, 0)
            parameters.SetDoubleParam(Parameters.PRIMAL_TOLERANCE, 1e-8 if self._fine else 1e-7)
            if hint is not None:
                solver.SetHint(self._variables, hint.tolist())
        settings = _GLOP if is_linear else f"{self._settings}limits/totalnodes = {nodes or -1}\n"
        solver.SetSolverSpecificParametersAsString(settings)
        solver.SetTimeLimit(math.ceil(1000 * min(seconds, 1e9)) or 1)
        if self._interrupted:
            return Reply("stopped")
        status = solver.Solve(parameters)

        if status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return Reply("infeasible" if status == Status.INFEASIBLE else "unbounded")
        if status not in (Status.OPTIMAL, Status.FEASIBLE):
            return Reply("stopped" if status == Status.NOT_SOLVED else "failed")
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        values, duals = np.array(response.variable_value), np.array(response.dual_value)
        if status == Status.FEASIBLE:
            return Reply(
                "stopped", values, -math.inf if is_linear else response.best_objective_bound
            )
        return Reply("optimal", values, response.objective_value, duals if is_linear else None)

    def interrupt(self) -> None:
        self._interrupted = True
        if solver := self._solver:
            solver.InterruptSolve()


class Solver(Guarded):
    engine_type = Engine

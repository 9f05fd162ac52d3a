"""SCIP for mixed-integer programs and Glop for linear ones. Both come inside OR-Tools.

They take no callback there, so a solution arrives only when a solve ends or is stopped.
"""

import math

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from truefront.exact.errors import SolverError
from truefront.exact.solvers import engine
from truefront.exact.solvers.choice import refusal
from truefront.exact.solvers.engine import Call, Floats, Limits, Options, Reply
from truefront.exact.solvers.guarded import Guarded

Status = pywraplp.Solver
Parameters = pywraplp.MPSolverParameters

_SCIP = {"misc/catchctrlc": False, "limits/absgap": 0}
_FINE_SCIP = {"numerics/epsilon": 1e-10, "numerics/sumepsilon": 1e-8}
# A front is many short solves, in which these steps cost more than they save.
_FOR_MANY_SOLVES = {
    "separating/maxroundsroot": 5,
    "separating/maxrounds": 0,
    "presolving/maxrestarts": 0,
    "separating/aggregation/freq": -1,
    "heuristics/alns/freq": -1,
    "heuristics/rens/freq": -1,
}
_GLOP = (
    "primal_feasibility_tolerance: 1e-10 dual_feasibility_tolerance: 1e-10 "
    "change_status_to_imprecise: false"
)


class Engine(engine.Engine):
    presolve = "presolving/maxrounds", 0, -1

    def _open(self) -> None:
        self._solver: pywraplp.Solver | None = None
        for name, value in self._options.items():
            trial = pywraplp.Solver.CreateSolver("SCIP")
            if not trial.SetSolverSpecificParametersAsString(f"{name} = {value}"):
                raise refusal("scip", name, value)

    def _load(self) -> None:
        self._solver = None

    def _build(self, costs: Floats, limits: Limits) -> pywraplp.Solver:
        matrix, model = self.matrix, linear_solver_pb2.MPModelProto()
        columns = (array.tolist() for array in (costs, *limits[:2], self.integer))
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
        solver = pywraplp.Solver.CreateSolver("GLOP" if self.is_linear else "SCIP")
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

    def _settings(self, call: Call) -> Options:
        return {
            **_SCIP,
            **(_FINE_SCIP if self.fine else {}),
            **(_FOR_MANY_SOLVES if self.many_solves else {}),
            "limits/totalnodes": call.nodes or -1,
        }

    def _solve(self, call: Call, settings: Options) -> Reply:
        if self._solver is None or call.second_way or not self.is_linear:
            self._solver = self._build(call.costs, call.limits)
        else:
            self._update(self._solver, call.costs, call.limits)
        solver, parameters = self._solver, Parameters()
        self._costs: Floats = call.costs.copy()
        self._limits: Limits = Limits(*(side.copy() for side in call.limits))
        presolve = Parameters.PRESOLVE_ON if settings[self.presolve[0]] else Parameters.PRESOLVE_OFF
        parameters.SetIntegerParam(Parameters.PRESOLVE, presolve)
        if not self.is_linear:
            solver.Objective().SetOffset(call.offset)
            parameters.SetDoubleParam(Parameters.RELATIVE_MIP_GAP, call.gap)
            parameters.SetDoubleParam(Parameters.PRIMAL_TOLERANCE, 1e-8 if self.fine else 1e-7)
            if call.hint is not None:
                solver.SetHint(self._variables, call.hint.tolist())
        text = "".join(f"{name} = {value}\n" for name, value in settings.items())
        solver.SetSolverSpecificParametersAsString(_GLOP if self.is_linear else text)
        solver.SetTimeLimit(max(1, math.ceil(1000 * min(call.seconds, 1e9))))
        status = Status.NOT_SOLVED if self._should_stop() else solver.Solve(parameters)

        if status in (Status.INFEASIBLE, Status.UNBOUNDED):
            # OR-Tools reports "infeasible or unbounded" as infeasible.
            far_ends = np.where(call.costs > 0, *call.limits[:2])[call.costs != 0]
            return Reply(
                "unbounded"
                if status == Status.UNBOUNDED or np.isinf(far_ends).any()
                else "infeasible"
            )
        if status not in (Status.OPTIMAL, Status.FEASIBLE):
            is_stopped = status == Status.NOT_SOLVED or self._should_stop()
            return Reply("stopped" if is_stopped else "failed")
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        return Reply(
            "optimal" if status == Status.OPTIMAL else "stopped",
            np.array(response.variable_value),
            -math.inf if self.is_linear else response.best_objective_bound,
            np.array(response.dual_value) if self.is_linear else None,
        )

    def _abort(self) -> None:
        if solver := self._solver:
            solver.InterruptSolve()


class Solver(Guarded):
    engine_type = Engine

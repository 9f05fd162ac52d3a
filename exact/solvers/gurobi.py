"""Gurobi, for linear and mixed-integer programs in doubles. It is the extra `gurobi`."""

import math

import gurobipy
import numpy as np
from gurobipy import GRB
from scipy.sparse import csr_array

from truefront.exact.errors import Declined
from truefront.exact.solvers.choice import refusal
from truefront.exact.solvers.engine import Call, Floats, Options, Reply, State
from truefront.exact.solvers.guarded import Guarded
from truefront.exact.solvers.one_sided import OneSided

_STATES: dict[int, State] = {
    GRB.OPTIMAL: "optimal",
    GRB.INFEASIBLE: "infeasible",
    **dict.fromkeys((GRB.UNBOUNDED, GRB.INF_OR_UNBD), "unbounded"),
    **dict.fromkeys((GRB.TIME_LIMIT, GRB.NODE_LIMIT, GRB.INTERRUPTED), "stopped"),
}


class Engine(OneSided):
    presolve = "presolve", 0, -1

    def _open(self) -> None:
        self._options = {name.lower(): value for name, value in self._options.items()}
        try:
            self._environment = gurobipy.Env(params={"OutputFlag": 0})
        except gurobipy.GurobiError as error:
            raise Declined(f"gurobi has no licence that it can use. It says: {error}") from None

    def _build(self, rows: csr_array) -> None:
        model = self._model = gurobipy.Model(env=self._environment)
        self._columns = model.addMVar(rows.shape[1], vtype=np.where(self.integer, "I", "C"))
        self._constraints = model.addMConstr(rows, self._columns, "<", np.zeros(rows.shape[0]))

    def _settings(self, call: Call) -> Options:
        tolerance = 1e-9 if self.is_linear else 1e-8 if self.fine else 1e-7
        return {
            **dict.fromkeys(("FeasibilityTol", "OptimalityTol", "IntFeasTol"), tolerance),
            "Threads": self.threads,
            "TimeLimit": call.seconds,
            "NodeLimit": call.nodes or math.inf,
            "MIPGap": call.gap,
            "MIPGapAbs": 0,
            "InfUnbdInfo": int(self.is_linear),
        }

    def _listen(self, model: gurobipy.Model, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            self._incumbents.latest = model.cbGetSolution(self._columns)
        if self._should_stop():
            model.terminate()

    def _run(self, call: Call, settings: Options, senses: list[str], sides: Floats) -> Reply:
        model, columns, rows = self._model, self._columns, self._constraints
        for name, value in settings.items():
            try:
                model.setParam(name, model.getParamInfo(name)[1](value))
            except (gurobipy.GurobiError, TypeError, ValueError):
                raise refusal("gurobi", name, value) from None
        columns.Obj, columns.LB, columns.UB = call.costs, *call.limits[:2]
        model.ObjCon, rows.RHS = call.offset, sides
        model.setAttr("Sense", rows.tolist(), senses)
        if call.hint is not None and not self.is_linear:
            columns.Start = call.hint
        try:
            model.optimize(self._listen)
        except gurobipy.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise self._past_the_licence("gurobi", error) from None
            raise
        state = _STATES.get(model.Status, "failed")
        if self.is_linear and state == "optimal":
            return Reply(state, columns.X, duals=rows.Pi)
        if self.is_linear and state == "infeasible":
            return Reply(state, duals=getattr(rows, "FarkasDual", None))
        if self.is_linear or state not in ("optimal", "stopped"):
            return Reply(state)
        return Reply(state, columns.X if model.SolCount else None, model.ObjBound)


class Solver(Guarded):
    engine_type = Engine

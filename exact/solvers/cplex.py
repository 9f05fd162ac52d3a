"""CPLEX, for linear and mixed-integer programs in doubles. It is the extra `cplex`."""

from functools import reduce
from typing import Any

import cplex
import numpy as np
from cplex.callbacks import Context
from cplex.exceptions import CplexError, CplexSolverError, error_codes
from scipy.sparse import csr_array

from truefront.exact.solvers.choice import refusal
from truefront.exact.solvers.engine import Call, Floats, Options, Reply, State
from truefront.exact.solvers.guarded import Guarded
from truefront.exact.solvers.one_sided import OneSided

# By its codes, for a linear program and from 101 on for a mixed-integer one.
_STATES: dict[int, State] = {
    **dict.fromkeys((1, 5, 101, 102, 115), "optimal"),
    **dict.fromkeys((3, 103), "infeasible"),
    **dict.fromkeys((2, 4, 118, 119), "unbounded"),
    **dict.fromkeys((11, 13, 105, 106, 107, 108, 113, 114), "stopped"),
}
_SENSES = {"<": "L", ">": "G", "=": "E"}
_NO_TIME_LIMIT, _NO_NODE_LIMIT = 1e75, 2**62


class Engine(OneSided):
    presolve = "preprocessing.presolve", 0, 1

    def _open(self) -> None:
        self._options = {name.replace("_", "."): value for name, value in self._options.items()}
        self._aborter = cplex.Aborter()

    def _build(self, rows: csr_array) -> None:
        model = self._model = cplex.Cplex()
        for kind in ("log", "results", "warning", "error"):
            getattr(model, f"set_{kind}_stream")(None)
        types = "" if self.is_linear else "".join(np.where(self.integer, "I", "C"))
        model.variables.add(obj=[0.0] * rows.shape[1], types=types)
        parts = (np.split(array, rows.indptr[1:])[:-1] for array in (rows.indices, rows.data))
        model.linear_constraints.add(
            [(j.tolist(), w.tolist()) for j, w in zip(*parts, strict=True)]
        )
        model.use_aborter(self._aborter)
        if not self.is_linear:
            model.set_callback(self, Context.id.global_progress)

    def _settings(self, call: Call) -> Options:
        tolerance = 1e-9 if self.is_linear else 1e-8 if self.fine else 1e-7
        return {
            "simplex.tolerances.feasibility": tolerance,
            "simplex.tolerances.optimality": tolerance,
            "mip.tolerances.integrality": tolerance,
            "mip.tolerances.mipgap": call.gap,
            "mip.tolerances.absmipgap": 0,
            "mip.limits.nodes": call.nodes or _NO_NODE_LIMIT,
            "timelimit": min(call.seconds, _NO_TIME_LIMIT),
            "threads": self.threads,
        }

    def invoke(self, context: Context) -> None:
        """CPLEX calls this, from one thread at a time."""
        if context.get_int_info(Context.info.feasible):
            self._incumbents.latest = np.array(context.get_incumbent())
        if self._should_stop():
            context.abort()

    def _run(self, call: Call, settings: Options, senses: list[str], sides: Floats) -> Reply:
        model, solution = self._model, self._model.solution
        for name, value in settings.items():
            try:
                parameter: Any = reduce(getattr, name.split("."), model.parameters)
                parameter.set(type(parameter.get())(value))
            except (CplexError, AttributeError, ValueError):
                raise refusal("cplex", name, value) from None
        model.objective.set_offset(call.offset)
        for change, values in (
            (model.objective.set_linear, call.costs.tolist()),
            (model.variables.set_lower_bounds, call.limits.lower.tolist()),
            (model.variables.set_upper_bounds, call.limits.upper.tolist()),
            (model.linear_constraints.set_senses, [_SENSES[sense] for sense in senses]),
            (model.linear_constraints.set_rhs, sides.tolist()),
        ):
            if values:
                change(list(enumerate(values)))
        if call.hint is not None and not self.is_linear:
            start = list(range(len(call.hint))), call.hint.tolist()
            model.MIP_starts.add(start, model.MIP_starts.effort_level.solve_fixed)
        try:
            model.solve()
        except CplexSolverError as error:
            if error.args[2] == error_codes.CPXERR_RESTRICTED_VERSION:
                raise self._past_the_licence("cplex", error) from None
            raise
        state = _STATES.get(solution.get_status(), "failed")
        if self.is_linear and state == "optimal":
            duals = np.array(solution.get_dual_values())
            return Reply(state, np.array(solution.get_values()), duals=duals)
        if self.is_linear or state not in ("optimal", "stopped"):
            return Reply(state)
        values = np.array(solution.get_values()) if solution.is_primal_feasible() else None
        return Reply(state, values, solution.MIP.get_best_objective())

    def _abort(self) -> None:
        self._aborter.abort()


class Solver(Guarded):
    engine_type = Engine

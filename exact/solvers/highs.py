"""HiGHS, for linear and mixed-integer programs in doubles."""

import math

import highspy
import numpy as np

from truefront.exact.errors import SolverError
from truefront.exact.solvers import engine
from truefront.exact.solvers.choice import refusal
from truefront.exact.solvers.engine import LARGE, Call, Limits, Options, Reply, State
from truefront.exact.solvers.guarded import Guarded

Status = highspy.HighsModelStatus

_STATES: dict[object, State] = {
    Status.kOptimal: "optimal",
    Status.kInfeasible: "infeasible",
    **dict.fromkeys((Status.kUnbounded, Status.kUnboundedOrInfeasible), "unbounded"),
    **dict.fromkeys((Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit), "stopped"),
}
_ALWAYS = {"output_flag": False, "threads": 1, "mip_abs_gap": 0.0}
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
# A large linear program is presolved only if it starts afresh, and an iteration is then several times
# as quick. So a basis that has not led to the optimum after an iteration for so many rows is given up.
_ROWS_A_WARM_ITERATION = 25
# Find a conflict by an elastic linear program, and then make it irreducible.
_IIS_STRATEGY = 2 | 4


class Engine(engine.Engine):
    presolve = "presolve", "off", "on"

    def _open(self) -> None:
        highs = self._highs = highspy.Highs()
        self._given: dict[str, object] = {}
        self._set({})
        for callback in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
            callback.subscribe(lambda event: event.interrupt(self._should_stop()))
        highs.cbMipImprovingSolution.subscribe(self._note_solution)

    def _note_solution(self, event: highspy.HighsCallbackEvent) -> None:
        self._incumbents.latest = np.array(event.data_out.mip_solution)

    def _set(self, settings: Options) -> None:
        settings = {**_ALWAYS, **(_FINE if self.fine else {}), **settings}
        if self._given.keys() - settings.keys():
            self._highs.resetOptions()
            self._given = {}
        for name, value in settings.items() - self._given.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise refusal("highs", name, value)
            self._given[name] = value

    def _load(self) -> None:
        matrix = self.matrix
        status = self._highs.passModel(
            *(matrix.width, matrix.height, len(matrix.weights)),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *map(np.zeros, (*[matrix.width] * 3, *[matrix.height] * 2)),
            *(matrix.starts().astype(np.int32), matrix.columns.astype(np.int32), matrix.weights),
            self.integer.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("the model was refused")

    def _settings(self, call: Call) -> Options:
        if self.is_linear:
            # The limit of a linear program is measured on a clock that runs on from solve to solve.
            return _LINEAR | {"time_limit": self._highs.getRunTime() + call.seconds}
        return {
            **(_FOR_MANY_SOLVES if self.many_solves else {}),
            **(_SMALL_CUT_POOL if self.many_solves and self.fine else {}),
            "time_limit": float(call.seconds),
            "mip_rel_gap": float(call.gap),
            "mip_max_nodes": call.nodes or highspy.kHighsIInf,
        }

    def _solve(self, call: Call, settings: Options) -> Reply:
        highs = self._highs
        self._set(settings)
        columns, rows = np.arange(self.matrix.width), np.arange(self.matrix.height)
        if highspy.HighsStatus.kError in (
            highs.changeColsCost(len(columns), columns, call.costs),
            highs.changeColsBounds(len(columns), columns, *call.limits[:2]),
            highs.changeRowsBounds(len(rows), rows, *call.limits[2:]),
        ):
            return Reply("failed")
        if call.second_way or not self.is_linear:
            highs.clearSolver()
            highs.changeObjectiveOffset(call.offset)
        if call.hint is not None and not self.is_linear:
            highs.setSolution(len(columns), columns.astype(np.int32), call.hint)
        is_warm = self.is_linear and self.matrix.height >= LARGE and highs.getBasis().valid
        self._run(is_warm)
        if highs.getModelStatus() == Status.kIterationLimit:
            highs.clearSolver()
            self._run(False)
        _, iterations = highs.getInfoValue("simplex_iteration_count")
        return self._reply(settings["presolve"] != "off")._replace(iterations=max(0, iterations))

    def _run(self, is_warm: bool) -> None:
        highs = self._highs
        most = self.matrix.height // _ROWS_A_WARM_ITERATION if is_warm else highspy.kHighsIInf
        highs.setOptionValue("simplex_iteration_limit", most)
        # The first solve in a thread fixes HiGHS's thread count, and it may have been the user's.
        if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == Status.kNotset:
            highs.setOptionValue("threads", 0)
            highs.run()

    def _reply(self, presolved: bool) -> Reply:
        highs = self._highs
        state, solution = _STATES.get(highs.getModelStatus(), "failed"), highs.getSolution()
        if self.is_linear and state == "infeasible" and not presolved:
            _, has_ray, ray = highs.getDualRay()
            return Reply(state, duals=np.array(ray) if has_ray else None)
        # Where it has doubts of its own about a linear program, the caller's checks decide.
        if self.is_linear and state in ("optimal", "failed") and solution.dual_valid:
            return Reply(state, np.array(solution.col_value), duals=np.array(solution.row_dual))
        if self.is_linear or state not in ("optimal", "stopped"):
            return Reply(state)
        info = highs.getInfo()
        has_solution = info.objective_function_value < math.inf and solution.value_valid
        values = np.array(solution.col_value) if has_solution else None
        return Reply(state, values, min(info.mip_dual_bound, info.objective_function_value))

    def _abort(self) -> None:
        """Its presolve and its first heuristics call nobody back, but they do watch the time limit."""
        self._highs.setOptionValue("time_limit", 0.0)

    def change_weight(self, row: int, column: int, weight: float) -> None:
        """In the loaded model, which keeps its basis."""
        self._highs.changeCoeff(row, column, weight)

    def conflict(self, limits: Limits, seconds: float) -> list[tuple[int, int]]:
        """Limits of a linear program that HiGHS thinks cannot hold together; nothing is proved.

        Each is a place in `limits`: which of its four arrays, and where in that.
        """
        if self.solve(np.zeros(self.matrix.width), limits, seconds).state != "infeasible":
            return []
        self._set({"iis_strategy": _IIS_STRATEGY, "iis_time_limit": float(seconds)})
        found, kinds = self._highs.getIis()[1], highspy.IisBoundStatus
        members = (found.col_index_, found.col_bound_), (found.row_index_, found.row_bound_)
        return [
            (2 * is_row + is_upper, i)
            for is_row, (places, bounds) in enumerate(members)
            for i, bound in zip(places, bounds, strict=False)
            for is_upper, own in enumerate((kinds.kIisBoundStatusLower, kinds.kIisBoundStatusUpper))
            if int(bound) in (int(own), int(kinds.kIisBoundStatusBoxed))
        ]


class Solver(Guarded):
    engine_type = Engine

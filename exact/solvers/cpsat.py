"""CP-SAT, which computes in whole numbers throughout.

`CpSat` runs any model, and `Solver` puts a matrix to it.
"""

import math
from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import SatParameters

from truefront.exact.errors import SolverError
from truefront.exact.solvers.backend import Answer, Report, Values
from truefront.exact.solvers.choice import refusal
from truefront.exact.solvers.engine import Options
from truefront.exact.solvers.incumbents import Incumbents
from truefront.exact.solvers.matrix import Matrix, Row
from truefront.models.core.numbers import Number

# Its bounds pass through doubles, which are exact up to here.
_LARGEST = 2**53
_MOST_COARSE_TICKS = 20_000


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, listen: Callable[[Values], object]) -> None:
        super().__init__()
        self._listen = listen

    def on_solution_callback(self) -> None:
        self._listen(list(self.response_proto.solution))


class CpSat(cp_model.CpSolver):
    """Set up so that its proofs hold, and so that Ctrl-C is left to the run."""

    def __init__(self, threads: int = 1) -> None:
        super().__init__()
        self._is_interrupted = False
        self._incumbents = Incumbents[Values]()
        self.parameters.num_workers = threads
        self.parameters.catch_sigint_signal = False
        self.parameters.absolute_gap_limit = 0
        # With weights that sum past 2**31, this presolve step can cut off the optimum (or-tools 5293).
        self.parameters.presolve_inclusion_work_limit = 0

    def run(
        self,
        model: cp_model.CpModel,
        seconds: float,
        report: Report = None,
        listener: _Listener | None = None,
    ) -> int:
        """Returns the status. `report` hears of the best solution so far, now and then."""
        self.parameters.max_time_in_seconds = 0 if self._is_interrupted else max(0, seconds)
        self.best_bound_callback = report and (lambda _: self._pass_on(self._incumbents.latest))
        with self._incumbents.passed_to(report):
            status = self.solve(model, _Listener(self._pass_on) if report else listener)
        if status == cp_model.MODEL_INVALID:
            raise SolverError(f"the model was refused: {self.solution_info()[:200]}")
        return status

    def _pass_on(self, values: Values | None) -> None:
        self._incumbents.latest = values
        if not self._incumbents.pass_on():
            self.stop_search()

    def interrupt(self) -> None:
        self._is_interrupted = True
        self.stop_search()


class Solver:
    def __init__(self, matrix: Matrix, threads: int, options: Options | None = None) -> None:
        self._matrix = matrix
        self._model = cp_model.CpModel()
        self._columns = [
            self._model.new_int_var(lower, upper, "")
            for lower, upper in zip(matrix.lower, matrix.upper, strict=True)
        ]
        self._goal_rows = [self._add_row(goal.row) for goal in matrix.goals]
        self._spans = [matrix.span(goal.row) for goal in matrix.goals]
        for row in matrix.rows:
            self._add_row(row)
        self._add_resources()
        self._solver = CpSat(threads)
        _configure(self._solver.parameters, matrix, threads)
        for name, value in (options or {}).items():
            text = str(value).lower() if isinstance(value, bool) else value
            if not self._solver.parameters.merge_text_format(f"{name}: {text}"):
                raise refusal("cpsat", name, value)

    @staticmethod
    def obstacle(matrix: Matrix) -> str | None:
        for j, name in enumerate(matrix.names):
            if not matrix.integer[j]:
                return f"the variable {name} is continuous"
            if matrix.upper[j] - matrix.lower[j] == math.inf:
                return f"the variable {name} has no bound"
        reaches = map(matrix.reach, range(len(matrix.names)))
        largest = max(*map(matrix.magnitude, matrix.all_rows), *reaches)
        if largest >= _LARGEST:
            return (
                f"scaled to whole numbers, a sum has {len(str(largest))} digits and it carries 15"
            )
        return None

    def _add_row(self, row: Row) -> int:
        least, most = self._matrix.span(row)
        linear = self._model.proto.constraints.add().linear
        linear.vars.extend(row.columns)
        linear.coeffs.extend(row.weights)
        # Limits beyond the row's reach may not fit in 64 bits.
        linear.domain.extend(
            [min(max(limit, least - 1), most + 1) for limit in (row.lower, row.upper)]
        )
        return len(self._model.proto.constraints) - 1

    def _add_resources(self) -> None:
        for capacity, spans in self._matrix.resources:
            intervals = [self._interval(*span) for span in spans]
            if capacity == 1:
                self._model.add_no_overlap(intervals)
            else:
                self._model.add_cumulative(intervals, [1] * len(intervals), capacity)

    def _interval(
        self, start: int, size: int, end: int | None, present: int | None
    ) -> cp_model.IntervalVar:
        model, x = self._model, self._columns
        span = (x[start], size, x[start] + size) if end is None else (x[start], x[size], x[end])
        if present is None:
            return model.new_interval_var(*span, "")
        return model.new_optional_interval_var(*span, x[present], "")

    def minimise(
        self,
        goal: int,
        limits: Sequence[Number | float],
        hint: Values | None,
        seconds: float,
        gap: float = 0,
        report: Report = None,
    ) -> Answer:
        proto = self._model.proto
        for index, (least, most), limit in zip(self._goal_rows, self._spans, limits, strict=True):
            proto.constraints[index].linear.domain[1] = max(least - 1, min(limit, most))
        row = self._matrix.goals[goal].row
        self._model.clear_objective()
        if row.columns:
            proto.objective.vars.extend(row.columns)
            proto.objective.coeffs.extend(row.weights)
            proto.objective.offset = float(self._matrix.goals[goal].row_offset) if gap else 0
        self._give_hint(hint)
        self._solver.parameters.relative_gap_limit = gap

        status = self._solver.run(self._model, seconds, report)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return Answer(status == cp_model.INFEASIBLE, [], -math.inf)
        response = self._solver.response_proto
        solutions = [
            list(response.solution),
            *(list(s.values) for s in response.additional_solutions),
        ]
        # With a gap, it says OPTIMAL as soon as that is reached.
        bound = response.inner_objective_lower_bound if row.columns else 0
        proved = status == cp_model.OPTIMAL and (not gap or bound >= row.activity(solutions[0]))
        return Answer(proved, solutions, bound)

    def each_solution(
        self, listen: Callable[[Values], bool], seconds: float, hint: Values | None = None
    ) -> bool:
        """For a solver that has not minimised. True if it met them all; `listen` can end it by False."""
        solver = self._solver
        solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
        self._give_hint(hint)
        listener = _Listener(lambda values: listen(values) or solver.stop_search())
        return solver.run(self._model, seconds, listener=listener) in (
            cp_model.OPTIMAL,
            cp_model.INFEASIBLE,
        )

    def _give_hint(self, hint: Values | None) -> None:
        self._model.clear_hints()
        if hint is not None:
            self._model.proto.solution_hint.vars.extend(range(len(hint)))
            self._model.proto.solution_hint.values.extend(hint)

    def limit_work(self, work: float) -> None:
        """Stop each later solve after this much work, which is the same on every machine."""
        self._solver.parameters.max_deterministic_time = work

    @property
    def work_done(self) -> float:
        """By the last solve, in the measure of `limit_work`."""
        return self._solver.deterministic_time

    def interrupt(self) -> None:
        self._solver.interrupt()


def _configure(parameters: SatParameters, matrix: Matrix, threads: int) -> None:
    parameters.fill_additional_solutions_in_response = len(matrix.goals) > 1
    if matrix.resources and len(matrix.goals) == 1:
        # A makespan's relaxation says nothing. With few workers, none should be spent on it.
        parameters.linearization_level = 0 if threads == 1 else 1
        parameters.subsolvers.extend(["no_lp"] if 1 < threads < 8 else [])
        # With fine time units, branching on start times crawls one unit at a time.
        if max(matrix.upper) > _MOST_COARSE_TICKS:
            parameters.use_dynamic_precedence_in_disjunctive = True
            parameters.use_dynamic_precedence_in_cumulative = True
    elif len(matrix.goals) > 1:
        # A front is many short solves, in which cuts and probing do not earn their cost back.
        parameters.linearization_level = 2
        parameters.add_lp_constraints_lazily = False
        parameters.cut_level = parameters.cp_model_probing_level = parameters.symmetry_level = 0
        parameters.cp_model_presolve = threads > 1 or not _is_bare(matrix)
    if max(map(matrix.magnitude, matrix.all_rows)) < 2**30:
        parameters.presolve_inclusion_work_limit = SatParameters().presolve_inclusion_work_limit


def _is_bare(matrix: Matrix) -> bool:
    """A few knapsacks, covers or choices, and no fixed variable: presolve finds nothing there."""
    return (
        not matrix.resources
        and len(matrix.rows) < len(matrix.names)
        and all(lower < upper for lower, upper in zip(matrix.lower, matrix.upper, strict=True))
        and all(len({weight > 0 for weight in row.weights}) < 2 for row in matrix.rows)
    )

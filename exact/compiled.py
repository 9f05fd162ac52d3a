"""An instance made ready for a solver: in whole numbers, or in doubles if it has a tolerance.

Nothing here knows of a ledger or a run, so a solve can be made on any thread or machine.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from truefront.exact.errors import Unbounded
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.prover import Prover
from truefront.exact.floating.solutions import to_columns, to_solution
from truefront.exact.solvers.backend import Answer, Backend, Limit, Values
from truefront.exact.solvers.choice import wrapper
from truefront.exact.solvers.engine import Options
from truefront.exact.solvers.matrix import Matrix, compile_program
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, ratio, simplest
from truefront.models.program.instance import Program
from truefront.models.program.solution import Doubles
from truefront.support.clock import loading

# The number of a goal or, for a program with a tolerance, any weights on the objectives' steps.
Aim = int | tuple[Number, ...]
Offer = Callable[[Rows], object]

# Starting solutions that a model remembers as columns, since turning one into them is slow.
_MOST_HINTS = 200


def backend_type(solver: str) -> type[Backend]:
    return wrapper(solver).Solver


class Compiled:
    """An instance as a matrix, with the ways between its solutions and the matrix's columns."""

    def __init__(
        self, instance: Instance, intervals: bool, sums: Sequence[Sequence[Number]] = ()
    ) -> None:
        self._formulation = None
        if isinstance(instance, Program):
            program, variables = instance, list[object]()
        else:
            self._formulation = instance.formulation(intervals)
            with loading():
                from truefront.models.program.from_pyomo import read_model
            program, variables = read_model(self._formulation.model)
        self._program, self._objectives = program, instance.objectives
        # Each holds its rows, so that their id is not used again.
        self._hints: dict[int, tuple[Rows, Values | None]] = {}
        self._column = {id(variable): j for j, variable in enumerate(variables)}
        self.matrix: Matrix = compile_program(program, instance.steps, sums)
        self.matrix.resources = [
            (capacity, [tuple(self._column.get(id(part), part) for part in span) for span in spans])
            for capacity, spans in (self._formulation.resources if self._formulation else ())
        ]

    def columns(self, name: str) -> dict[object, int]:
        """By its index, the column of each variable of this name in the Pyomo model, if it has any."""
        variables = self._formulation.model.component(name) if self._formulation else None
        items = () if variables is None else variables.items()
        return {index: self._column[id(variable)] for index, variable in items}

    @cached_property
    def _fits_doubles(self) -> bool:
        matrix = self.matrix
        is_whole = all(matrix.integer) and set(matrix.units) == {1}
        return is_whole and max(map(abs, (*matrix.lower, *matrix.upper))) < 2**53

    def rows(self, values: Values) -> Rows:
        if self._formulation:
            return self._formulation.decode(lambda variable: values[self._column[id(variable)]])
        if self._fits_doubles:
            return Doubles(self._program.names, np.array(values, float), {})
        named = zip(self.matrix.names, values, self.matrix.units, strict=True)
        return [{"variable": name, "value": simplest(value * unit)} for name, value, unit in named]

    def values(self, rows: Rows) -> Values | None:
        """None for a solution outside the model, such as a schedule that waits without need."""
        if self._formulation:
            given = [(self._column[id(v)], value) for v, value in self._formulation.encode(rows)]
        else:
            given = [(self._program.variable_index[row["variable"]], row["value"]) for row in rows]
        values: list[Number] = [0] * len(self.matrix.names)
        for j, value in given:
            values[j] = ratio(value, self.matrix.units[j])
        return values if self.matrix.admits(values) else None

    @property
    def spans(self) -> list[tuple[Limit, Limit]] | None:
        """The least and the most of each goal, or None if there is plainly no solution."""
        if self.matrix.plainly_infeasible:
            return None
        ends = ((goal, *self.matrix.span(goal.row)) for goal in self.matrix.goals)
        return [(goal.value(least), goal.value(most)) for goal, least, most in ends]

    def backend(self, solver: str, options: Options, threads: int) -> Backend:
        return backend_type(solver)(self.matrix, threads, options)

    def minimise(
        self,
        backend: Backend,
        aim: int,
        limits: Sequence[Limit],
        start: Rows | None,
        seconds: float,
        gap: float,
        offer: Offer,
    ) -> Answer:
        goals = self.matrix.goals
        row_limits = [goal.row_limit(limit) for goal, limit in zip(goals, limits, strict=True)]
        hints = self._hints = self._hints if len(self._hints) < _MOST_HINTS else {}
        if start is not None and id(start) not in hints:
            hints[id(start)] = start, self.values(start)
        hint = None if start is None else hints[id(start)][1]
        try:
            answer = backend.minimise(
                aim, row_limits, hint, seconds, gap, lambda values: offer(self.rows(values))
            )
        except Unbounded:
            raise Unbounded(
                (*self._objectives, "the weighted sum")[min(aim, len(self._objectives))]
            ) from None
        bound = answer.bound
        if answer.proved:
            bound = goals[aim].row.activity(answer.solutions[0]) if answer.solutions else math.inf
        return Answer(
            answer.proved, list(map(self.rows, answer.solutions)), goals[aim].value(bound)
        )


class InDoubles:
    def __init__(self, program: Program, sums: Sequence[Sequence[Number]] = ()) -> None:
        self.problem = Problem(program, sums) if sums else program.derived(Problem)

    @property
    def spans(self) -> list[tuple[Limit, Limit]] | None:
        problem, start = self.problem, self.problem.tightened
        if start is None:
            return None
        spans = []
        for costs, constant, stepped in zip(
            problem.goals, problem.constants, problem.stepped, strict=True
        ):
            used = np.flatnonzero(costs)
            terms = np.sort(costs[used] * [start.lower[used], start.upper[used]], axis=0)
            margins = 1e-14 * (np.abs(terms).sum(axis=1) + abs(constant))
            least, most = terms.sum(axis=1) + constant + margins * [-1, 1]
            spans.append((_proved(least, stepped), -_proved(-most, stepped)))
        return spans

    def backend(self, solver: str, options: Options, threads: int) -> Prover:
        return Prover(self.problem, solver, threads, options)

    def minimise(
        self,
        backend: Prover,
        aim: Aim,
        limits: Sequence[Limit],
        start: Rows | None,
        seconds: float,
        gap: float,
        offer: Offer,
    ) -> Answer:
        problem, weights = self.problem, [0.0] * len(limits)
        if isinstance(aim, int):
            weights[aim] = 1
        else:
            weights[: len(aim)] = map(float, aim)
        hints = [] if start is None else [to_columns(problem, start)]
        most = list(map(float, limits))
        found = backend.minimise(
            weights, most, hints, seconds, gap, lambda columns: offer(to_solution(problem, columns))
        )
        columns = found.columns
        if columns is not None and not found.proved:
            columns = backend.polished(columns)
        solutions: list[Rows] = [] if columns is None else [to_solution(problem, columns)]
        bound = _proved(found.bound, isinstance(aim, int) and problem.stepped[aim])
        return Answer(found.proved, solutions, bound, found.trouble)


def _proved(bound: float, stepped: bool) -> Limit:
    if not math.isfinite(bound):
        return float(bound)
    return math.ceil(bound - 1e-4 - 1e-14 * abs(bound)) if stepped else simplest(Fraction(bound))

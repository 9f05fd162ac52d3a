"""One solve: minimise a goal inside a box, and enter what that finds and proves in the ledger."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from truefront.exact import direct
from truefront.exact.errors import Declined
from truefront.exact.fronts.boxes import replaced
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Backend, Values
from truefront.exact.solvers.matrix import Matrix, compile_program
from truefront.models.core.dominance import Vector, at_most, below
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, ratio, simplest
from truefront.models.program.instance import Program
from truefront.support.clock import load, loading

SOLVERS = ("cpsat", "highs")


def backend_type(solver: str) -> type[Backend]:
    return load(f"truefront.exact.solvers.{solver}").Solver


class Compiled:
    """An instance as a matrix, with the ways between its solutions and the matrix's columns."""

    def __init__(
        self, instance: Instance, intervals: bool, sums: Sequence[Sequence[Number]] = ()
    ) -> None:
        self._formulation = None
        if isinstance(instance, Program):
            program, variables = instance, list[Any]()
        else:
            self._formulation = instance.formulation(intervals)
            with loading():
                from truefront.models.program.from_pyomo import read_model
            program, variables = read_model(self._formulation.model)
        self._program = program
        self._column = {id(variable): j for j, variable in enumerate(variables)}
        self.matrix: Matrix = compile_program(program, instance.steps, sums)
        self.matrix.resources = [
            (capacity, [tuple(self._column.get(id(part), part) for part in span) for span in spans])
            for capacity, spans in (self._formulation.resources if self._formulation else ())
        ]

    def rows(self, values: Values) -> Rows:
        if self._formulation:
            return self._formulation.decode(lambda variable: values[self._column[id(variable)]])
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


class Outcome(NamedTuple):
    """`best` is the best vector known in the box, and `bound` a proven lower bound on the goal."""

    proved: bool
    best: Vector | None
    bound: Any


class Oracle:
    """Goals are numbered: the objectives first, then each of the weighted `sums` of their steps."""

    def __init__(self, run: Run, solver: str, sums: Sequence[Sequence[Number]] = ()) -> None:
        self.run = run
        self._sums = sums
        self._hints: dict[Vector, Values | None] = {}
        self.solver, self._compiled = _choose(run.instance, solver, sums)
        run.using(self.solver)
        matrix = self._compiled.matrix
        self._hopeless = matrix.plainly_infeasible
        self.spans = [tuple(map(goal.value, matrix.span(goal.row))) for goal in matrix.goals]
        if not self._hopeless:
            least, most = zip(*self.spans[: len(run.ledger.root)], strict=True)
            run.ledger.prove_range(least, most)

    def backend(self, threads: int = 1) -> Backend | None:
        if self._hopeless:
            return None
        backend = backend_type(self.solver)(self._compiled.matrix, threads)
        self.run.interrupts.append(backend.interrupt)
        return backend

    def scores(self, vector: Vector) -> Vector:
        """The value of every goal."""
        return (
            *vector,
            *(sum(w * v for w, v in zip(ws, vector, strict=True)) for ws in self._sums),
        )

    def best_known(self, goal: int, box: Vector, sum_limit: Any = math.inf) -> Vector | None:
        inside = [self.scores(vector) for vector in self.run.ledger.points if below(vector, box)]
        allowed = [s for s in inside if all(total <= sum_limit for total in s[len(box) :])]
        return min(allowed, key=lambda s: (s[goal], s))[: len(box)] if allowed else None

    def minimise(
        self,
        backend: Backend | None,
        goal: int,
        box: Vector,
        sum_limit: Any = math.inf,
        seconds: float = math.inf,
    ) -> Outcome:
        run, ledger, goals = self.run, self.run.ledger, self._compiled.matrix.goals
        if backend is None:
            ledger.prove_empty([ledger.everything])
            return Outcome(True, None, math.inf)
        limits = [*ledger.just_below(box), *[sum_limit] * len(self._sums)]
        with ledger.lock:
            known = self.best_known(goal, box, sum_limit)
            start = None if known is None else ledger.points[known]
        hint = None
        if known is not None and start is not None:
            if known not in self._hints:
                self._hints[known] = self._compiled.values(start.rows)
            hint = self._hints[known]
            if not goals[goal].continuous:
                limits[goal] = self.scores(known)[goal]
        if run.stopped:
            return Outcome(False, known, -math.inf)

        row_limits = [g.row_limit(limit) for g, limit in zip(goals, limits, strict=True)]
        answer = backend.minimise(goal, row_limits, hint, min(seconds, run.clock.remaining))
        run.count_solves()
        found = ledger.add([self._compiled.rows(values) for values in answer.solutions])
        if found and not at_most(self.scores(found[0]), tuple(limits)):
            raise ledger.distrust("a solution lies outside the limits that it was given")

        if not answer.proved:
            bound = goals[goal].value(answer.bound)
        elif found:
            bound = goals[goal].value(goals[goal].row.activity(answer.solutions[0]))
        else:
            bound = math.inf
        best = self.best_known(goal, box, sum_limit)
        if best is not None and self.scores(best)[goal] < bound:
            raise ledger.distrust("a feasible solution is better than the bound that it proved")
        if goal < len(box) and sum_limit == math.inf and bound > -math.inf:
            ledger.prove_empty([replaced(box, goal, min(bound, box[goal]))])
        return Outcome(answer.proved, best, bound)


def _choose(
    instance: Instance, solver: str, sums: Sequence[Sequence[Number]]
) -> tuple[str, Compiled]:
    """The solver asked for, or for `auto` the first that can carry the numbers."""
    obstacles = {}
    for name in sorted(SOLVERS, key=lambda name: name != solver):
        compiled = Compiled(instance, name == "cpsat", sums)
        obstacles[name] = backend_type(name).obstacle(compiled.matrix)
        if obstacles[name] is None:
            if solver in (name, "auto"):
                return name, compiled
            raise Declined(
                f"{solver} cannot prove this instance: {obstacles[solver]}. The solver {name} can"
            )
    causes = " ".join(
        f"{name} cannot prove this instance: {cause}." for name, cause in obstacles.items()
    )
    if direct.can_take(instance):
        raise Declined(f"{causes} The solver direct can")
    raise Declined(
        f"{causes} Round the data to fewer digits, use larger units, or bound the variables"
    )

"""Listing the solutions behind each point of a result.

CP-SAT lists them itself where it can carry the numbers. Any other solver finds one after another,
each cut off once it is found (Balas and Jeroslow 1972). Nearly as good solutions are found the same
way, each as far as can be from the nearest earlier one. `exhaustive` is set only when the solver has
proved that nothing is left, and every solution passes the evaluator.
"""

import math
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import Literal, NamedTuple

from truefront.exact.alternatives.space import Linear, Space, Values, worst_values
from truefront.exact.errors import Contradiction, SolverError
from truefront.exact.fronts import optimum
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.exact.solvers.matrix import compile_program
from truefront.exact.start import Request
from truefront.exact.steps import Budget, Step
from truefront.exact.tasks import Search, work_off
from truefront.models.core.dominance import at_most
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import NumberLike
from truefront.models.core.objectives import minimised, share_of
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.models.program.instance import Program
from truefront.support.clock import Clock, OnProgress, loading
from truefront.support.errors import InputError, quote

Solutions = int | Literal["all"] | None

# What `all` stops at, for each point.
MOST_SOLUTIONS = 10_000
_SOLUTIONS_WITHIN = 5
# For making one solution differ as much as it can. Proving that is often far harder.
_SECONDS_TO_DIFFER = 1.0


class Wanted(NamedTuple):
    """At most so many solutions a point, its own among them, that are worse by at most `within`."""

    most: int
    within: float = 0.0
    is_diverse: bool = False


def wanted(solutions: Solutions, within: NumberLike | None) -> Wanted | None:
    share = share_of(within, "within")
    if solutions is None:
        return None if within is None else Wanted(_SOLUTIONS_WITHIN, share, True)
    if solutions == "all":
        return Wanted(MOST_SOLUTIONS, share)
    if isinstance(solutions, bool) or not isinstance(solutions, Integral) or solutions < 1:
        raise InputError(f"solutions is a whole number from 1, or all, not {quote(solutions)}")
    return Wanted(int(solutions), share, within is not None)


def with_alternatives(
    result: Result, request: Request, asked: Wanted, progress: OnProgress = None
) -> Result:
    """In the time that the request has left. An open end is dominated, so it gets none."""
    run = Run(Ledger(result.instance), request.clock, request.threads)
    run.stopped_by, run.solves = result.stopped_by, result.solves
    run.ledger.admit([point for point in result.points if not point.open])  # for the progress
    search = _Points(run, list(result.points), request, asked)
    run.execute(lambda: work_off(run, search), progress)
    is_cut_short = any(search.tasks) or any(search.running)
    return replace(
        result,
        points=tuple(search.points),
        settings=result.settings | {"solutions": asked.most, "within": asked.within},
        stopped_by=run.stopped_by if is_cut_short else result.stopped_by,
        reason=result.reason or run.reason,
        seconds=request.clock.seconds,
        loading_seconds=request.clock.loading_seconds,
    )


class _Task(NamedTuple):
    number: int
    point: Point


class _Points(Search[_Task]):
    is_local = True

    def __init__(self, run: Run, points: list[Point], request: Request, asked: Wanted) -> None:
        tasks = (_Task(*numbered) for numbered in enumerate(points) if not numbered[1].open)
        super().__init__(run, partial(_Engine, request, asked), tasks)
        self.points = points

    def seconds_for(self, task: _Task) -> float:
        """A point with endless solutions must leave time for the others."""
        return self.run.clock.remaining / math.ceil((1 + len(self.tasks)) / self.run.threads)

    def record(self, task: _Task, step: Step[_Task]) -> None:
        super().record(task, step)
        self.points[task.number] = step.notes


class _Engine:
    def __init__(self, request: Request, asked: Wanted, instance: Instance) -> None:
        self._request, self._asked, self._linear = request, asked, Linear(instance)

    def step(self, task: _Task, budget: Budget) -> Step[_Task]:
        listing = _Listing(self._request, self._asked, self._linear, task.point, budget)
        point = listing.complete()
        is_left = budget.is_spent and not (point.exhaustive or listing.is_full)
        return Step(tasks=[task._replace(point=point)] * is_left, notes=point)


class _Listing:
    def __init__(
        self, request: Request, asked: Wanted, linear: Linear, point: Point, budget: Budget
    ) -> None:
        self._request, self._asked, self._linear = request, asked, linear
        self._instance, self._point, self._budget = request.instance, point, budget
        self._worst = worst_values(self._instance, point.vector, asked.within)
        self._found = {self._instance.choices(p.rows): p for p in (point, *point.alternatives)}

    @property
    def is_full(self) -> bool:
        """One more than was asked for shows that the list is not exhaustive."""
        return len(self._found) > self._asked.most

    def complete(self) -> Point:
        has_ended = not self._linear.choices or self._list(Space(self._linear, self._worst))
        # Solutions that differ only in a variable that nothing uses come last.
        if has_ended and self._linear.unused:
            space = Space(self._linear, self._worst)
            space.free_the_unused()
            has_ended = self._list(space)
        alternatives = tuple(self._found.values())[1 : self._asked.most]
        exhaustive = has_ended and not self.is_full
        return replace(self._point, alternatives=alternatives, exhaustive=exhaustive)

    def _list(self, space: Space) -> bool:
        program, solver = space.program(), self._request.solver
        may_list = solver in ("auto", "direct", "cpsat") and not self._asked.is_diverse
        if may_list and program.tolerance is None:
            with loading():
                from truefront.exact.solvers.cpsat import Solver
            matrix = compile_program(program, program.steps)
            if Solver.obstacle(matrix) is None:
                lister = Solver(matrix, 1)
                self._budget.on_cancel(lister.interrupt)
                return lister.each_solution(
                    lambda values: self._take(
                        [v * u for v, u in zip(values, matrix.units, strict=True)]
                    ),
                    self._budget.seconds,
                )
        for known in self._found.values():
            space.exclude(self._linear.values(known.rows))
        while not self._budget.is_spent:
            answer = self._another(space)
            if not answer.points:
                if answer.reason and answer.status != "infeasible":
                    raise SolverError(answer.reason)
                return answer.status == "infeasible" and space.is_whole
            values = [row["value"] for row in answer.points[0].rows]
            space.exclude(values)
            if not self._take(values):
                break
        return False

    def _another(self, space: Space) -> Result:
        if self._asked.is_diverse and len(self._found) < self._asked.most:
            answer = self._solve(space.most_different(), _SECONDS_TO_DIFFER)
            if answer.status != "unknown":
                return answer
        return self._solve(space.program(), math.inf)

    def _solve(self, program: Program, seconds: float) -> Result:
        request = self._request
        return optimum.solve(
            Request(
                program,
                Clock(min(seconds, self._budget.seconds)),
                "auto" if request.solver in ("direct", "cpsat") else request.solver,
                threads=1,
                solver_options=None if request.solver == "cpsat" else request.solver_options,
                budget=self._budget,
            )
        )

    def _take(self, values: Values) -> bool:
        """Whether more are wanted."""
        instance, rows = self._instance, self._linear.rows(values)
        evaluation = instance.evaluate(rows)
        if evaluation.objectives is None or not evaluation.feasible:
            raise Contradiction(f"an alternative breaks a rule ({evaluation.violations[0]})")
        found = Point(evaluation.objectives, instance.compact(rows))
        reach = minimised(instance, worst_values(instance, found.vector, 0))
        is_as_good = at_most(minimised(instance, self._point.vector), reach)
        # Beside a point that is not proved optimal there may be better ones, which are not its own.
        if is_as_good or self._asked.within:
            self._found.setdefault(instance.choices(rows), found)
        return not self.is_full

"""A part of a built-in problem's formulation, solved by CP-SAT.

A held decision keeps the values of its choices. In a schedule it may still move in time, but it
keeps its order among the held operations of its tool, machine or work centre.
"""

import math
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import pairwise
from typing import cast

import numpy as np

from truefront.bridge.lns.subproblems import Outcome, Subproblem
from truefront.exact.compiled import Compiled
from truefront.exact.solvers.backend import Values
from truefront.exact.solvers.cpsat import Solver
from truefront.exact.solvers.matrix import Goal, Row
from truefront.heuristics.homes import Home
from truefront.models.core.instance import Instance
from truefront.models.job_tool.instance import lanes
from truefront.support.clock import Clock

Key = tuple[object, ...]

# Weights become whole numbers, of which the least is about this, if their sum stays exact.
_FINENESS, _LARGEST_SUM = 20, 2**50
# Seconds of work: to start a solve, for each term of the model, and for a unit of CP-SAT's measure.
_TO_START, _A_TERM, _A_UNIT = 0.002, 3e-6, 3.0


class FormulationParts:
    def __init__(self, instance: Instance, home: Home) -> None:
        self._home = home
        self._compiled = compiled = Compiled(instance, intervals=True)
        self._matrix = matrix = compiled.matrix
        self._is_able = Solver.obstacle(matrix) is None
        self._solver: Solver | None = None
        terms = len(matrix.names) + sum(len(row.columns) for row in matrix.rows)
        self._work_to_load = _TO_START + _A_TERM * terms
        # Each of these columns, with the key of the row that it decides.
        self._choices, self._starts = (
            {j: cast(Key, index)[: len(home.key)] for index, j in compiled.columns(name).items()}
            for name in ("x", "start")
        )

    def solve(self, subproblem: Subproblem, draws: np.random.Generator, clock: Clock) -> Outcome:
        (_, weights, most), rows, neighbourhood, size, work = subproblem
        matrix, home = self._matrix, self._home
        present = self._compiled.values(rows) if rows else None
        if matrix.plainly_infeasible or not self._is_able or (rows and present is None):
            return Outcome(None, matrix.plainly_infeasible, True, work)
        order = home.neighbourhoods[neighbourhood](rows, draws) if rows else ()
        held = {tuple(map(rows[i].get, home.key)) for i in order[size:]} if rows else set()
        lower, upper, values = list(matrix.lower), list(matrix.upper), present or ()
        for j in (j for j, key in self._choices.items() if key in held):
            lower[j] = upper[j] = values[j]
        starts = {j for j, key in self._starts.items() if key in held}
        total = self._weighted_sum(weights)
        part = replace(
            matrix,
            lower=lower,
            upper=upper,
            rows=[*matrix.rows, *self._orders(values, starts)],
            goals=[*matrix.goals, Goal(total, 1, 0, False)] if len(most) > 1 else matrix.goals,
        )
        limits = [goal.row_limit(limit) for goal, limit in zip(matrix.goals, most, strict=True)]
        if len(most) > 1:
            limits.append(
                total.activity(values) - 1 if rows and min(most) == math.inf else math.inf
            )
        solver = self._solver = Solver(part, 1)
        solver.limit_work(work / _A_UNIT)
        answer = solver.minimise(len(limits) - 1, limits, present, clock.remaining)
        solution = self._compiled.rows(answer.solutions[0]) if answer.solutions else None
        spent = self._work_to_load + _A_UNIT * solver.work_done
        return Outcome(solution, answer.proved, not held, spent)

    def interrupt(self) -> None:
        if self._solver:
            self._solver.interrupt()

    def _orders(self, values: Values, held_starts: Set[int]) -> Iterator[Row]:
        """On each place of each resource, a held interval ends before the next held one starts."""
        for _, intervals in self._matrix.resources:
            # Each as its start, its end, and the column and constant whose sum is that end.
            held = sorted(
                (values[start], values[last] + length, start, last, length)
                for start, size, end, present in intervals
                if start in held_starts and (present is None or values[present])
                for last, length in [(start, size) if end is None else (end, 0)]
            )
            places: dict[int, list[tuple[int, int, int]]] = {}
            for interval, place in zip(held, lanes([span[:2] for span in held]), strict=True):
                places.setdefault(place, []).append(interval[2:])
            for queue in places.values():
                for (_, last, length), (following, _, _) in pairwise(queue):
                    yield Row([following, last], [1, -1], length)

    def _weighted_sum(self, weights: np.ndarray) -> Row:
        """Whole multiples of the goals' rows, as near to the weights as CP-SAT's numbers allow."""
        goals = self._matrix.goals
        wanted = weights * [float(goal.factor) for goal in goals]
        magnitudes = [float(max(1, self._matrix.magnitude(goal.row))) for goal in goals]
        scale = min(_FINENESS / wanted.min(), _LARGEST_SUM / (wanted @ magnitudes))
        combined: dict[int, int] = {}
        for multiple, goal in zip(np.maximum(1, wanted * scale).tolist(), goals, strict=True):
            for j, weight in zip(goal.row.columns, goal.row.weights, strict=True):
                combined[j] = combined.get(j, 0) + round(multiple) * weight
        return Row(list(combined), list(combined.values()))

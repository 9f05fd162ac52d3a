"""A part of a solution as a small model for CP-SAT.

A held decision keeps the values of its choices. In a schedule it may still move in time, but it
keeps its order among the held operations of its tool, machine or work centre.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from truefront.bridge.lns import problems
from truefront.bridge.lns.aims import Aim
from truefront.bridge.lns.solving import Outcome, Part
from truefront.exact.compiled import Compiled
from truefront.exact.solvers.backend import Values
from truefront.exact.solvers.cpsat import Solver
from truefront.exact.solvers.matrix import Goal, Matrix, Row
from truefront.models.core.instance import Instance
from truefront.models.job_tool.instance import lanes

_LARGEST_SUM = 2**50
_FINENESS = 20
# Seconds of work: to start a solve, for each column of the whole model, for each term that is kept,
# and for a unit of CP-SAT's own measure.
_TO_START, _A_COLUMN, _A_TERM, _A_UNIT = 0.002, 3e-6, 5e-6, 3.0


class InWholeNumbers:
    def __init__(self, instance: Instance) -> None:
        self._compiled = Compiled(instance, intervals=True)
        self._matrix = matrix = self._compiled.matrix
        self._solver: Solver | None = None
        self.is_able = Solver.obstacle(matrix) is None
        if not self.is_able:
            return
        self._rows = rows = [*(goal.row for goal in matrix.goals), *matrix.rows]
        self._row_of = np.repeat(np.arange(len(rows)), [len(row.columns) for row in rows])
        self._column_of = np.array([j for row in rows for j in row.columns], np.intp)
        # Doubles hold every sum exactly, or CP-SAT would have declined.
        self._weight = np.array([w for row in rows for w in row.weights], float)
        self._bounds = np.array([matrix.lower, matrix.upper], float)
        self._sides = np.array([[row.lower for row in rows], [row.upper for row in rows]], float)
        self._magnitudes = np.array([max(1, matrix.magnitude(g.row)) for g in matrix.goals], float)
        self._is_hopeless = matrix.plainly_infeasible
        # By column, the decision that it is a choice of, or the start of; otherwise -1.
        self._chooser, self._starter = np.full((2, len(matrix.names)), -1)
        decisions = problems.about(instance).decisions(instance, self._compiled)
        for number, (choices, starts) in enumerate(decisions):
            self._chooser[choices], self._starter[starts] = number, number
        self._in_resource = np.zeros(len(matrix.names), bool)
        for _, intervals in matrix.resources:
            for start, size, end, present in intervals:
                parts = [start] if end is None else [start, size, end, present]
                self._in_resource[[j for j in parts if j is not None]] = True

    def solve(self, aim: Aim, wanted: Part, work: float, seconds: float) -> Outcome:
        rows, held, _ = wanted
        if self._is_hopeless:
            return Outcome([], True, _TO_START)
        present = None if rows is None else self._compiled.values(rows)
        if rows is not None and present is None:
            return Outcome([], False, _TO_START)
        values = np.array(present or self._matrix.lower, float)
        part, kept, offsets = self._part(values, np.isin(self._chooser, held))
        part.rows += self._orders(present or (), np.isin(self._starter, held), np.cumsum(kept) - 1)
        limits = [
            goal.row_limit(most) - offset
            for goal, most, offset in zip(self._matrix.goals, aim.most, offsets, strict=True)
        ]
        hint = None if present is None else values[kept].astype(np.int64).tolist()
        if len(limits) > 1:
            total = self._weighted_sum(part, aim.weights)
            part.goals.append(Goal(total, 1, 0, False))
            is_unlimited = min(aim.most) == math.inf
            limits.append(
                total.activity(hint) - 1 if hint is not None and is_unlimited else math.inf
            )
        solver = self._solver = Solver(part, 1)
        solver.limit_work(work / _A_UNIT)
        answer = solver.minimise(len(limits) - 1, limits, hint, seconds)
        solutions = []
        for found in answer.solutions:
            values[kept] = found
            solutions.append(self._compiled.rows(values.astype(np.int64).tolist()))
        terms = sum(len(row.columns) for row in part.rows) + len(part.names)
        spent = _TO_START + _A_COLUMN * len(values) * (1 + len(solutions)) + _A_TERM * terms
        return Outcome(solutions, answer.proved, spent + _A_UNIT * solver.work_done)

    def interrupt(self) -> None:
        if self._solver:
            self._solver.interrupt()

    def _part(self, values: np.ndarray, fixed: np.ndarray) -> tuple[Matrix, np.ndarray, list[int]]:
        """The matrix without its fixed columns, which columns it has, and what the goals have lost."""
        matrix, goals = self._matrix, len(self._matrix.goals)
        kept = ~fixed | self._in_resource
        lower, upper = np.where(fixed, values, self._bounds)
        number, is_live = np.cumsum(kept) - 1, ~fixed[self._column_of]

        def by_row(terms: np.ndarray) -> np.ndarray:
            return np.bincount(self._row_of, terms, len(self._rows))

        constant = by_row(self._weight * values[self._column_of] * ~is_live)
        ends = self._weight * lower[self._column_of], self._weight * upper[self._column_of]
        least, most = by_row(np.minimum(*ends)), by_row(np.maximum(*ends))
        binds = (least < self._sides[0]) | (most > self._sides[1])
        binds[:goals] = True
        is_live &= binds[self._row_of]
        columns = number[self._column_of[is_live]].tolist()
        weights = self._weight[is_live].astype(np.int64).tolist()
        first = [0, *np.cumsum(by_row(is_live)).astype(np.intp).tolist()]
        offsets = constant.astype(np.int64).tolist()
        rows = [
            Row(
                columns[first[i] : first[i + 1]],
                weights[first[i] : first[i + 1]],
                self._rows[i].lower - offsets[i],
                self._rows[i].upper - offsets[i],
            )
            for i in np.flatnonzero(binds).tolist()
        ]
        width, renumbered = int(kept.sum()), number.tolist()
        resources = [
            (capacity, [_renumbered(interval, renumbered) for interval in intervals])
            for capacity, intervals in matrix.resources
        ]
        part = Matrix(
            [""] * width,
            [1] * width,
            [True] * width,
            lower[kept].astype(np.int64).tolist(),
            upper[kept].astype(np.int64).tolist(),
            rows[goals:],
            [Goal(row, 1, 0, False) for row in rows[:goals]],
            resources,
        )
        return part, kept, offsets[:goals]

    def _orders(self, values: Values, is_held: np.ndarray, number: np.ndarray) -> Iterator[Row]:
        """On each place of each resource, a held interval ends before the next held one starts."""
        for _, intervals in self._matrix.resources:
            held = sorted(
                (
                    values[start],
                    values[start] + size if end is None else values[end],
                    start,
                    size,
                    end,
                )
                for start, size, end, present in intervals
                if is_held[start] and (present is None or values[present])
            )
            places: dict[int, list[tuple[int, int, int | None]]] = {}
            for interval, place in zip(held, lanes([span[:2] for span in held]), strict=True):
                places.setdefault(place, []).append(interval[2:])
            for queue in places.values():
                for (start, size, end), (following, _, _) in pairwise(queue):
                    columns = number[[following, start if end is None else end]].tolist()
                    yield Row(columns, [1, -1], size if end is None else 0)

    def _weighted_sum(self, part: Matrix, weights: np.ndarray) -> Row:
        """Whole multiples of the goals' rows, as near to the weights as CP-SAT's numbers allow."""
        wanted = weights * [float(goal.factor) for goal in self._matrix.goals]
        scale = min(_FINENESS / wanted.min(), _LARGEST_SUM / (wanted @ self._magnitudes))
        combined: dict[int, int] = {}
        for multiple, goal in zip(np.maximum(1, wanted * scale).tolist(), part.goals, strict=True):
            for j, weight in zip(goal.row.columns, goal.row.weights, strict=True):
                combined[j] = combined.get(j, 0) + round(multiple) * weight
        return Row(list(combined), list(combined.values()))


def _renumbered(interval: tuple[int, ...], number: list[int]) -> tuple[int | None, ...]:
    start, size, end, _ = interval
    if end is None:
        return number[start], size, None, None
    return tuple(None if j is None else number[j] for j in interval)

"""Exact proofs from a solver that computes in doubles.

It is given only whole numbers that are small enough for its tolerances to tell apart, and each of
its answers is rechecked in integers.
"""

import math
import time
from collections.abc import Sequence
from itertools import count
from typing import ClassVar

import numpy as np

from truefront.exact.errors import Contradiction, SolverError, Unbounded
from truefront.exact.solvers.backend import Answer, Limit, Report, Values
from truefront.exact.solvers.digits import Digits
from truefront.exact.solvers.engine import Engine, Floats, Limits, Options, Sparse
from truefront.exact.solvers.matrix import Matrix, Row
from truefront.models.core.numbers import Number, absolute
from truefront.models.program.grid import LARGEST_FLOAT_SUM, LARGEST_FLOAT_WEIGHT

# With larger weights HiGHS now and then stops short of the optimum, above all when given a start.
# A solver then gets none, and each proof is made a second time with presolve switched the other way.
_LARGEST_SAFE_WEIGHT = 1000


def _excess(matrix: Matrix, row: Row) -> str | None:
    if (weight := max(map(abs, row.weights), default=0)) > LARGEST_FLOAT_WEIGHT:
        return (
            f"scaled to whole numbers, a coefficient is {weight:,}, "
            "beside which its tolerances can hide a difference of 1"
        )
    if matrix.magnitude(row) > LARGEST_FLOAT_SUM:
        return f"scaled to whole numbers, a sum can pass {LARGEST_FLOAT_SUM:,}"
    return None


def _in_digits(matrix: Matrix) -> Digits:
    return Digits(matrix, lambda row: _excess(matrix, row) is not None)


class Guarded:
    engine_type: ClassVar[type[Engine]]

    def __init__(self, matrix: Matrix, threads: int, options: Options | None = None) -> None:
        self._width = len(matrix.names)
        self._digits = _in_digits(matrix)
        self._matrix = matrix = self._digits.matrix
        self._has_open_bounds = -math.inf in matrix.lower or math.inf in matrix.upper
        rows = matrix.all_rows
        self._is_safe = all(abs(w) <= _LARGEST_SAFE_WEIGHT for row in rows for w in row.weights)
        sides = (matrix.lower, matrix.upper, [r.lower for r in rows], [r.upper for r in rows])
        self._limits = Limits(*(np.array(side, float) for side in sides))
        self._engine = self.engine_type(
            fine=False, many_solves=len(matrix.goals) > 1, threads=threads, options=options
        )
        entries = Sparse(
            np.repeat(np.arange(len(rows)), [len(row.columns) for row in rows]),
            np.array([j for row in rows for j in row.columns], np.intp),
            np.array([w for row in rows for w in row.weights], float),
            len(rows),
            len(matrix.names),
        )
        self._engine.load(entries, np.ones(len(matrix.names), bool))

    @staticmethod
    def obstacle(matrix: Matrix) -> str | None:
        split = _in_digits(matrix).matrix
        if any(_excess(split, row) for row in split.all_rows):
            return next(filter(None, (_excess(matrix, row) for row in matrix.all_rows)))
        return None

    def minimise(
        self,
        goal: int,
        limits: Sequence[Limit],
        hint: Values | None,
        seconds: float,
        gap: float = 0,
        report: Report = None,
    ) -> Answer:
        def pass_on(floats: Floats) -> None:
            if report and self._matrix.admits(values := list(map(round, floats.tolist()))):
                report(values[: self._width])

        self._report = pass_on
        solve = self._solve if self._is_safe else self._solve_twice
        return self._digits.minimise(solve, goal, limits, hint, seconds, gap)

    def _solve_twice(
        self, goal: int, limits: Sequence[Limit], hint: Values | None, seconds: float, gap: float
    ) -> Answer:
        """Whatever bound one way claims, the other has to find nothing under it."""
        own, ends_at, limits = self._matrix.goals[goal], time.perf_counter() + seconds, list(limits)
        best: Sequence[Values] = []
        value: Number = 0
        for attempt in count():
            left = ends_at - time.perf_counter()
            answer = self._solve(goal, limits, None, left, gap, second_way=attempt % 2 == 1)
            if attempt > 0 and answer.proved and not answer.solutions:
                return Answer(not best or limits[goal] + 1 == value, best, limits[goal] + 1)
            if answer.solutions:
                best, value = answer.solutions, own.row.activity(answer.solutions[0])
                limits[goal] = value - math.floor(gap * absolute(value + own.row_offset)) - 1
            if not answer.proved and answer.bound <= limits[goal]:
                break
        return Answer(False, best, -math.inf if attempt else answer.bound)

    def _solve(
        self,
        goal: int,
        limits: Sequence[Limit],
        hint: Values | None,
        seconds: float,
        gap: float,
        second_way: bool = False,
    ) -> Answer:
        row, costs = self._matrix.goals[goal].row, np.zeros(len(self._matrix.names))
        costs[row.columns] = row.weights
        self._limits.row_upper[: len(limits)] = limits
        start = None if hint is None else np.array(hint, float)
        offset = float(self._matrix.goals[goal].row_offset)
        reply = self._engine.solve(
            costs, self._limits, seconds, start, second_way, None, gap, offset, self._report
        )
        if reply.state == "unbounded":
            raise Unbounded
        if reply.state == "infeasible":
            return Answer(True, [], -math.inf)
        if reply.state not in ("optimal", "stopped"):
            raise SolverError("it gave up on the model")

        bound = -math.inf
        if math.isfinite(reply.bound):
            bound = math.ceil(reply.bound - 0.25 - 1e-9 * abs(reply.bound))
        if reply.values is None:
            return Answer(False, [], bound)
        values = self._rounded(reply.values, limits)
        if (
            abs(row.activity(values) - float(costs @ reply.values)) > 0.25
            and reply.state == "optimal"
        ):
            raise Contradiction("its optimum changes when the variables are rounded")
        return Answer(reply.state == "optimal" and bound >= row.activity(values), [values], bound)

    def _rounded(self, floats: Floats, limits: Sequence[Limit]) -> Values:
        matrix, values = self._matrix, [round(value) for value in floats.tolist()]
        goals = zip(matrix.goals, limits, strict=True)
        if not matrix.admits(values) or any(g.row.activity(values) > most for g, most in goals):
            raise SolverError("its solution is feasible only within a tolerance")
        # Only now is it known how large the variables without bounds become.
        for row in matrix.all_rows if self._has_open_bounds else ():
            size = sum(abs(w * values[j]) for j, w in zip(row.columns, row.weights, strict=True))
            if size > LARGEST_FLOAT_SUM:
                raise Contradiction(
                    f"a sum passes {LARGEST_FLOAT_SUM:,}: give the variables bounds"
                )
        return values

    def interrupt(self) -> None:
        self._engine.interrupt()

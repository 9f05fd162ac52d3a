"""The linear relaxation of any instance, with bounds that do not rest on the LP solver.

For a box, one linear program finds how far it must grow or shrink to touch the relaxation (Pascoletti
and Serafini 1984). HiGHS only suggests multipliers for the rows. Whatever they are, they give a
bound (Neumaier and Shcherbina 2004), which for an exact instance holds in exact arithmetic.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from truefront.exact.bounds.cuts import Cutting, Piece
from truefront.exact.bounds.targets import Cut
from truefront.exact.floating.certificate import dual_bound
from truefront.exact.floating.problem import Problem
from truefront.exact.run import Run
from truefront.exact.solvers import highs
from truefront.exact.solvers.engine import Floats, Limits, Sparse
from truefront.exact.steps import Budget
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import ratio
from truefront.models.program.instance import Program
from truefront.support.clock import loading

_EPSILON = 2.0**-52
# Slightly smaller multipliers often leave a variable without an upper bound a cost above zero.
_DISCOUNTS = (1, 1 - 1e-9, 1 - 1e-6, 1 - 1e-3)
# The most that a solve may take at first. It doubles whenever that is too little.
_FIRST_SECONDS = 1.0


def linear_cuts(run: Run) -> Cutting:
    return Cutting(run, lambda: LinearRelaxation(run.instance))


class LinearRelaxation:
    """Its last rows are the objectives, and its last column is how far a box must grow."""

    can_split = False

    def __init__(self, instance: Instance) -> None:
        program = _as_program(instance)
        problem = program.derived(Problem)
        self._is_exact, self._first_goal = instance.tolerance is None, problem.first_goal
        self._matrix, self._limits = problem.matrix, problem.limits
        if (tightened := problem.tightened) and not self._is_exact:
            self._matrix, self._limits = tightened.matrix, tightened.limits
        self._lp, self._seconds = self._limits, _FIRST_SECONDS
        if tightened:
            self._limits = self._limits._replace(lower=tightened.lower, upper=tightened.upper)
        # An objective, in the instance's steps, is its offset and so many units for each of its row.
        steps = np.array(list(map(ratio, program.steps, instance.steps)), float)
        self._offsets = steps * problem.constants
        self._units = steps / problem.row_scale[problem.first_goal :]

    def plain_cuts(self) -> list[Cut]:
        return []

    def split(self) -> Sequence[Piece]:
        return [self]

    @cached_property
    def _highs(self) -> highs.Engine:
        matrix, solver = self._matrix, highs.Engine(fine=False, many_solves=True)
        solver.load(matrix._replace(width=matrix.width + 1), np.zeros(matrix.width + 1, bool))
        return solver

    def cuts(self, limits: Floats, budget: Budget) -> list[Cut] | None:
        solver, first, (lower, upper, row_lower, row_upper) = (
            self._highs,
            self._first_goal,
            self._lp,
        )
        scales = np.where(np.isinf(limits), 0, np.maximum(np.abs(limits), 1e-3) / self._units)
        for k, scale in enumerate(scales / scales.sum()):
            solver.change_weight(first + k, len(lower), -scale)
        sides = Limits(
            np.append(lower, -math.inf),
            np.append(upper, math.inf),
            np.append(row_lower[:first], np.full(len(limits), -math.inf)),
            np.append(row_upper[:first], (limits - self._offsets) / self._units),
        )
        budget.on_cancel(solver.interrupt)
        reply = solver.solve(np.append(np.zeros(len(lower)), 1), sides, self._seconds)
        if reply.state == "stopped":
            # An interrupt is for good, and a solve that presolves cannot be taken up again.
            del self._highs
            self._seconds *= 2
            return None
        if reply.duals is None or reply.values is None:
            return []
        duals, values = reply.duals, reply.values[:-1]
        weights = np.where(np.isinf(limits), 0, np.maximum(0, -duals[first:]) / self._units)
        for discount in _DISCOUNTS:
            if (least := self._least(weights, discount * duals[:first], values)) > -math.inf:
                return [Cut(weights, least)]
        return []

    def _least(self, weights: Floats, duals: Floats, values: Floats) -> float:
        """The objectives enter as rows with no limits, whose multipliers are their weights."""
        matrix, limits, on_goals = self._matrix, self._limits, weights * self._units
        if self._is_exact:
            least = certain_bound(matrix, limits, duals, on_goals)
        else:
            costs = matrix.by_column(matrix.weights * np.append(0 * duals, on_goals)[matrix.rows])
            inside = np.clip(values, limits.lower, limits.upper)
            least = dual_bound(matrix, costs, limits, np.append(duals, 0 * on_goals), inside)
        return _sum_rounded_down(np.append(weights * self._offsets, least))


def certain_bound(matrix: Sparse, limits: Limits, duals: Floats, weights: Floats) -> float:
    """The least weighted sum of the last rows, from any multipliers of those before them.

    Unlike `dual_bound` it takes no small number for zero, so it holds in exact arithmetic.
    """
    sides = np.where(duals > 0, limits.row_lower[: len(duals)], limits.row_upper[: len(duals)])
    duals = np.where(np.isinf(sides), 0, duals)
    products = matrix.weights * np.append(-duals, weights)[matrix.rows]
    reduced, terms = matrix.by_column(products), matrix.by_column(np.ones_like(products))
    error = matrix.by_column(np.abs(products)) * (terms + 8) * _EPSILON
    ends = [
        _times(cost, bound)
        for cost in (reduced - error, reduced + error)
        for bound in (limits.lower, limits.upper)
    ]
    return _sum_rounded_down(np.append(_times(duals, sides), np.min(ends, axis=0)))


def _sum_rounded_down(terms: Floats) -> float:
    """Each term may be a few roundings off."""
    if not np.isfinite(terms).all():
        return -math.inf
    return math.fsum(terms) - 8 * _EPSILON * float(np.abs(terms).sum())


def _times(factors: Floats, limits: Floats) -> Floats:
    """Products in which zero times infinity is zero."""
    return factors * np.where(factors == 0, 0, limits)


def _as_program(instance: Instance) -> Program:
    """The rules that a formulation leaves to interval constraints are dropped."""
    if isinstance(instance, Program):
        return instance
    with loading():
        from truefront.models.program.from_pyomo import read_model
    return read_model(instance.formulation(intervals=True).model)[0]

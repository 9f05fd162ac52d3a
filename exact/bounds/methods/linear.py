"""The linear relaxation of any instance's matrix, with bounds that do not rest on the LP solver.

HiGHS only suggests multipliers for the rows. Whatever they are, they give a bound, which is worked
out here with a margin for every rounding (Neumaier and Shcherbina 2004).
"""

import math
from collections.abc import Sequence
from itertools import accumulate

import highspy
import numpy as np

from truefront.exact.bounds.methods.cuts import Cut, Piece
from truefront.exact.solvers.compiled import Compiled
from truefront.exact.solvers.matrix import Row
from truefront.models.core.instance import Instance

_EPSILON = 2.0**-52
# Slightly smaller multipliers often leave a variable without an upper bound a cost above zero.
_DISCOUNTS = (1, 1 - 1e-9, 1 - 1e-6, 1 - 1e-3)


class LinearRelaxation:
    """Its first rows are the objectives, and its last column is how far a box must grow."""

    can_split = False

    def __init__(self, instance: Instance) -> None:
        matrix = Compiled(instance, intervals=True).matrix
        rows = [*(goal.row for goal in matrix.goals), *matrix.rows]
        self._goals = len(matrix.goals)
        self._factors = np.array([goal.factor for goal in matrix.goals], float)
        self._offsets = np.array([goal.offset for goal in matrix.goals], float)
        self._lower, self._upper = np.array(matrix.lower, float), np.array(matrix.upper, float)
        self._sides = np.array([(row.lower, row.upper) for row in rows], float).T
        self._row = np.repeat(np.arange(len(rows)), [len(row.columns) for row in rows])
        self._column = np.array([j for row in rows for j in row.columns], int)
        self._entry = np.array([w for row in rows for w in row.weights], float)
        self._sizes = np.array([_typical(row) for row in rows])
        self._highs = self._solver(rows)

    def _solver(self, rows: Sequence[Row]) -> highspy.Highs:
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self._lower) + 1, len(rows)
        lp.col_cost_ = np.append(np.zeros(len(self._lower)), 1)
        lp.col_lower_ = np.append(self._lower, -math.inf)
        lp.col_upper_ = np.append(self._upper, math.inf)
        lp.row_lower_, lp.row_upper_ = self._sides / self._sizes
        lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
        lp.a_matrix_.start_ = [0, *accumulate(len(row.columns) for row in rows)]
        lp.a_matrix_.index_ = self._column
        lp.a_matrix_.value_ = self._entry / self._sizes[self._row]
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.passModel(lp)
        return highs

    def plain_cuts(self) -> list[Cut]:
        return []

    def split(self) -> Sequence[Piece]:
        return [self]

    def cuts(self, limits: np.ndarray, effort: int, seconds: float) -> list[Cut] | None:
        highs, goals = self._highs, self._goals
        units = self._factors * self._sizes[:goals]
        scales = np.where(np.isinf(limits), 0, np.maximum(np.abs(limits), 1e-3) / units)
        for k in range(goals):
            highs.changeRowBounds(k, -math.inf, (limits[k] - self._offsets[k]) / units[k])
            highs.changeCoeff(k, len(self._lower), -scales[k] / scales.sum())
        # The limit of an LP is measured on a clock that runs on from solve to solve.
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            return None
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return []
        duals = np.array(highs.getSolution().row_dual) / self._sizes
        weights = np.where(np.isinf(limits), 0, np.maximum(0, -duals[:goals]) / self._factors)
        for discount in _DISCOUNTS:
            if (least := self.least(weights, discount * duals[goals:])) > -math.inf:
                return [Cut(weights, least)]
        return []

    def least(self, weights: np.ndarray, duals: np.ndarray) -> float:
        """A lower bound on the weighted objectives, from any multipliers of the other rows."""
        sides = np.where(duals > 0, *self._sides[:, self._goals :])
        duals = np.where(np.isinf(sides), 0, duals)
        products = self._entry * np.append(weights * self._factors, -duals)[self._row]
        reduced, size, counts = (
            np.bincount(self._column, values, len(self._lower))
            for values in (products, np.abs(products), None)
        )
        error = size * (counts + 8) * _EPSILON
        ends = [
            _times(cost, bound)
            for cost in (reduced - error, reduced + error)
            for bound in (self._lower, self._upper)
        ]
        terms = np.concatenate(
            [weights * self._offsets, _times(duals, sides), np.min(ends, axis=0)]
        )
        if not np.isfinite(terms).all():
            return -math.inf
        return math.fsum(terms) - 8 * _EPSILON * float(np.abs(terms).sum())


def _times(factors: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Products in which zero times infinity is zero."""
    return factors * np.where(factors == 0, 0, limits)


def _typical(row: Row) -> float:
    sizes = [abs(float(weight)) for weight in row.weights] or [1]
    return math.sqrt(min(sizes) * max(sizes))

"""A decision is an integer variable. Continuous variables are always free."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from truefront.bridge.lns.learning import simplex_work
from truefront.bridge.lns.neighbourhoods import ROUNDING, Neighbourhood, Occasion, Ranking
from truefront.bridge.lns.problems import Decision
from truefront.exact.floating.solutions import to_columns
from truefront.models.program.instance import Program
from truefront.support.clock import loading

if TYPE_CHECKING:
    from truefront.exact.compiled import Compiled
    from truefront.exact.solvers.engine import Engine

_MOST_ROUNDS = 30
_MOST_FRACTIONAL = 30
_WHOLE = 1e-6


def warm_up(program: Program, one_point: bool) -> None:
    """Nothing tells in advance whether a program is hard."""


def decisions(program: Program, compiled: "Compiled") -> list[Decision]:
    return [Decision([j], []) for j in range(len(program.variables))]


def neighbourhoods(program: Program) -> dict[str, Neighbourhood]:
    ranks = _Ranks(program)
    if not ranks.problem.integer.any():
        return {"everything": lambda occasion: Ranking(np.zeros(0, int))}
    return {
        ROUNDING: ranks.rounding,
        "relaxation": ranks.relaxation,
        "rows": ranks.rows,
        "differences": ranks.differences,
        "choices": ranks.choices,
    }


class _Relaxed(NamedTuple):
    """The optimum of an aim's linear relaxation, if one was found, and noisy reduced costs."""

    columns: np.ndarray | None
    reduced: np.ndarray
    work: float


class _Ranks:
    """The public methods are the neighbourhoods."""

    def __init__(self, program: Program) -> None:
        with loading():
            from truefront.exact.floating.problem import Problem
        self.problem = program.derived(Problem)
        lower, upper = self.problem.limits[:2]
        self._is_binary = self.problem.integer & (upper - lower == 1)
        self._is_open = self.problem.integer & (upper > lower)

    def _by(self, scores: np.ndarray, occasion: Occasion, work: float = 0.0) -> Ranking:
        """The least scores are freed first, and NaN is always free."""
        # Beside binaries, other integers often just follow them, as a start time or a stock does.
        only_binaries = self._is_binary.any() and occasion.draws.random() < 0.75
        is_listed = self._is_binary if only_binaries else self._is_open
        listed = np.flatnonzero(is_listed & ~np.isnan(scores))
        order = listed[np.lexsort((occasion.draws.random(len(listed)), scores[listed]))]
        return Ranking(order, work=work)

    @cached_property
    def _linear(self) -> "Engine":
        with loading():
            from truefront.exact.solvers.highs import Engine
        engine = Engine(fine=False, many_solves=True)
        engine.load(self.problem.matrix, np.zeros(self.problem.matrix.width, bool))
        return engine

    def _relax(self, occasion: Occasion, lower: np.ndarray | None = None) -> _Relaxed:
        problem, aim, matrix = self.problem, occasion.aim, self.problem.matrix
        costs = aim.weights @ problem.goals
        costs /= np.abs(costs).max() or 1
        limits = problem.limits._replace(
            lower=problem.limits.lower if lower is None else lower,
            row_upper=problem.goal_limits(np.array(aim.most, float)),
        )
        reply = self._linear.solve(costs, limits, occasion.clock.remaining)
        work = simplex_work(reply.iterations, len(matrix.weights))
        if reply.values is None or reply.duals is None:
            return _Relaxed(None, np.zeros(matrix.width), work)
        reduced = np.abs(costs - matrix.by_column(matrix.weights * reply.duals[matrix.rows]))
        return _Relaxed(
            reply.values, reduced * occasion.draws.lognormal(0, 0.6, matrix.width), work
        )

    def _dive(self, occasion: Occasion) -> _Relaxed:
        """While many variables are fractional, the nearest to it are rounded up."""
        relaxed, lower = self._relax(occasion), self.problem.limits.lower.copy()
        for _ in range(_MOST_ROUNDS):
            if (columns := relaxed.columns) is None:
                break
            fraction = np.where(self.problem.integer, (columns + _WHOLE) % 1, 0)
            if (count := int((fraction > 2 * _WHOLE).sum())) <= _MOST_FRACTIONAL:
                break
            raised = np.argsort(-fraction, kind="stable")[: 1 + count // 20]
            lower[raised] = np.ceil(columns[raised])
            deeper = self._relax(occasion, lower)
            relaxed = relaxed._replace(work=relaxed.work + deeper.work)
            if deeper.columns is None:
                break
            relaxed = relaxed._replace(columns=deeper.columns)
        return relaxed

    def _disagreements(self, occasion: Occasion) -> tuple[np.ndarray, float]:
        columns, reduced, work = self._relax(occasion)
        if columns is not None:
            reduced[np.abs(columns - to_columns(self.problem, occasion.rows)) > _WHOLE] = -1
        return reduced, work

    def _distances(self, occasion: Occasion) -> np.ndarray:
        """Spreading from one variable through the constraints, the short ones first."""
        problem, matrix, draws = self.problem, self.problem.matrix, occasion.draws
        length = matrix.by_row(np.ones(len(matrix.rows))) * draws.exponential(size=matrix.height)
        length[problem.first_goal :] = math.inf
        distance = np.full(matrix.width, math.inf)
        distance[draws.choice(np.flatnonzero(problem.integer))] = 0
        for _ in range(_MOST_ROUNDS):
            to_row, before = np.full(matrix.height, math.inf), distance.copy()
            np.minimum.at(to_row, matrix.rows, distance[matrix.columns])
            np.minimum.at(distance, matrix.columns, (to_row + length)[matrix.rows])
            if (distance == before).all():
                break
        return distance

    def rounding(self, occasion: Occasion) -> Ranking:
        """What is whole in the aim's linear relaxation is held there, as in Berthold's RENS."""
        columns, reduced, work = self._dive(occasion)
        if columns is None:
            return self._by(reduced, occasion, work)
        anchor = np.where(self.problem.integer, np.rint(columns), columns)
        reduced[np.abs(columns - anchor) > _WHOLE] = math.nan
        return self._by(reduced, occasion, work)._replace(anchor=anchor)

    def relaxation(self, occasion: Occasion) -> Ranking:
        """First where the aim's linear relaxation disagrees with the base, then by reduced cost."""
        scores, work = self._disagreements(occasion)
        return self._by(scores, occasion, work)

    def rows(self, occasion: Occasion) -> Ranking:
        """Variables that share constraints."""
        return self._by(self._distances(occasion), occasion)

    def differences(self, occasion: Occasion) -> Ranking:
        """First where a nearby member of the archive differs."""
        scores, work = self._disagreements(occasion)
        base, nearby = (to_columns(self.problem, rows) for rows in (occasion.rows, occasion.nearby))
        scores[nearby != base] = -2
        return self._by(scores, occasion, work)

    def choices(self, occasion: Occasion) -> Ranking:
        """Some of what the base has chosen is undone, and anything may take its place."""
        is_chosen = to_columns(self.problem, occasion.rows) != 0
        return self._by(np.where(is_chosen, self._distances(occasion), math.nan), occasion)

"""A decision is an integer variable. Continuous variables are always free."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from truefront.bridge.lns.neighbourhoods import Neighbourhood, Occasion
from truefront.bridge.lns.problems import Decision
from truefront.models.program.instance import Program
from truefront.support.clock import loading

if TYPE_CHECKING:
    from truefront.exact.solvers.compiled import Compiled
    from truefront.exact.solvers.engine import Engine

_MOST_ROUNDS = 30


def warm_up(program: Program, one_point: bool) -> None:
    """Nothing tells in advance whether a program is hard."""


def decisions(program: Program, compiled: "Compiled") -> list[Decision]:
    return [Decision([j], []) for j in range(len(program.variables))]


def neighbourhoods(program: Program) -> dict[str, Neighbourhood]:
    ranks = _Ranks(program)
    if not ranks.problem.integer.any():
        return {"everything": lambda occasion: np.zeros(0, int)}
    return {
        "relaxation": ranks.by(ranks.relaxation),
        "rows": ranks.by(ranks.rows),
        "differences": ranks.by(ranks.differences),
        "choices": ranks.by(ranks.choices),
    }


class _Ranks:
    """Each method scores the variables: the least are freed first, and NaN is always free."""

    def __init__(self, program: Program) -> None:
        with loading():
            from truefront.exact.floating.problem import Problem
        self.problem = program.derived(Problem)
        lower, upper = self.problem.limits[:2]
        self._is_binary = self.problem.integer & (upper - lower == 1)
        self._is_open = self.problem.integer & (upper > lower)

    def by(self, score: Callable[[Occasion], np.ndarray]) -> Neighbourhood:
        def rank(occasion: Occasion) -> np.ndarray:
            # Beside binaries, other integers often just follow them, as a start time or a stock does.
            only_binaries = self._is_binary.any() and occasion.draws.random() < 0.75
            scores = score(occasion)
            listed = np.flatnonzero(
                (self._is_binary if only_binaries else self._is_open) & ~np.isnan(scores)
            )
            return listed[np.lexsort((occasion.draws.random(len(listed)), scores[listed]))]

        return rank

    def _columns(self, occasion: Occasion) -> np.ndarray:
        return self.problem.program.doubles(occasion.rows).values / self.problem.column_scale

    @cached_property
    def _linear(self) -> "Engine":
        with loading():
            from truefront.exact.solvers.highs import Engine
        engine = Engine(fine=False, many_solves=True)
        engine.load(self.problem.matrix, np.zeros(self.problem.matrix.width, bool))
        return engine

    def relaxation(self, occasion: Occasion) -> np.ndarray:
        """First where the aim's linear relaxation disagrees with the base, then by reduced cost."""
        problem, aim, matrix = self.problem, occasion.aim, self.problem.matrix
        costs = aim.weights @ problem.goals
        costs /= np.abs(costs).max() or 1
        limits = problem.limits._replace(row_upper=problem.goal_limits(np.array(aim.most, float)))
        reply = self._linear.solve(costs, limits, occasion.clock.remaining)
        if reply.values is None or reply.duals is None:
            return np.zeros(matrix.width)
        reduced = np.abs(costs - matrix.by_column(matrix.weights * reply.duals[matrix.rows]))
        disagrees = np.abs(reply.values - self._columns(occasion)) > 1e-6
        return np.where(disagrees, -1, reduced * occasion.draws.lognormal(0, 0.6, matrix.width))

    def rows(self, occasion: Occasion) -> np.ndarray:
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

    def differences(self, occasion: Occasion) -> np.ndarray:
        """First where a nearby member of the archive differs."""
        other = self._columns(occasion._replace(rows=occasion.nearby))
        return np.where(other != self._columns(occasion), -2, self.relaxation(occasion))

    def choices(self, occasion: Occasion) -> np.ndarray:
        """Some of what the base has chosen is undone, and anything may take its place."""
        return np.where(self._columns(occasion) != 0, self.rows(occasion), math.nan)

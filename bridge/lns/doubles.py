"""A part of a program that CP-SAT cannot take, solved in doubles on one warm model."""

import numpy as np

from truefront.bridge.lns.aims import Aim
from truefront.bridge.lns.solving import Outcome
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.prover import Prover
from truefront.exact.floating.solutions import to_columns, to_solution
from truefront.models.core.evaluation import Rows
from truefront.models.program.instance import Program

_NODES_A_SECOND = 2000
_TO_START, _A_TERM = 0.005, 1e-5


class InDoubles:
    def __init__(self, program: Program) -> None:
        self._problem = program.derived(Problem)
        self._prover = Prover(self._problem)

    def solve(
        self, aim: Aim, rows: Rows | None, held: np.ndarray, work: float, seconds: float
    ) -> Outcome:
        problem = self._problem
        columns = None if rows is None else to_columns(problem, rows)
        is_held = np.isin(np.arange(len(problem.integer)), held)
        weights, most = (aim.weights / aim.weights.max()).tolist(), list(map(float, aim.most))
        nodes = max(1, round(work * _NODES_A_SECOND))
        best = self._prover.improve(weights, most, columns, is_held, nodes, seconds)
        finished = self._prover.was_thorough
        solutions = [] if best is None else [to_solution(problem, best)]
        spent = _TO_START + _A_TERM * len(problem.matrix.weights) * (1 - is_held.mean() / 2)
        return Outcome(solutions, finished, spent + (0 if finished else work))

    def interrupt(self) -> None:
        self._prover.interrupt()

"""A part of a program, solved in doubles by HiGHS."""

import numpy as np

from truefront.bridge.lns.aims import Aim
from truefront.bridge.lns.learning import simplex_work
from truefront.bridge.lns.solving import Outcome, Part
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.prover import Prover
from truefront.exact.floating.solutions import to_columns, to_solution
from truefront.models.program.instance import Program

_NODES_A_SECOND = 2000
# Seconds of work, and how much dearer cuts and branching make a simplex iteration.
_TO_START, _A_TERM, _A_FREE_TERM, _IN_A_TREE = 0.003, 7e-7, 3e-6, 6


class InDoubles:
    def __init__(self, program: Program) -> None:
        self._problem = program.derived(Problem)
        self._prover = Prover(self._problem)

    def solve(self, aim: Aim, part: Part, work: float, seconds: float) -> Outcome:
        problem, prover, columns = self._problem, self._prover, part.anchor
        if columns is None and part.rows is not None:
            columns = to_columns(problem, part.rows)
        is_held = np.isin(np.arange(len(problem.integer)), part.held)
        weights, most = (aim.weights / aim.weights.max()).tolist(), list(map(float, aim.most))
        nodes = max(1, round(work * _NODES_A_SECOND))
        best = prover.improve(weights, most, columns, is_held, nodes, seconds)
        solutions = [] if best is None else [to_solution(problem, best)]
        terms, free = len(problem.matrix.weights), int((~is_held[problem.matrix.columns]).sum())
        spent = _TO_START + _A_TERM * terms + _A_FREE_TERM * free
        return Outcome(
            solutions,
            prover.was_thorough,
            spent + _IN_A_TREE * simplex_work(prover.iterations, free),
        )

    def interrupt(self) -> None:
        self._prover.interrupt()

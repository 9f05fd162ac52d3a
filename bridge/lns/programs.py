"""A part of a program, solved by HiGHS. A decision is an integer variable; the rest are always free.

Both neighbourhoods go by the scalarisation's linear relaxation. RENS (Berthold 2014) holds what is
whole in it. RINS (Danna, Rothberg and Le Pape 2005) holds what it shares with the base. Each also
frees the variables of least reduced cost.
"""

import numpy as np

from truefront.bridge.lns.scalarisations import Scalarisation
from truefront.bridge.lns.subproblems import RENS, Outcome, Subproblem
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.prover import Prover
from truefront.exact.floating.solutions import to_columns, to_solution
from truefront.exact.solvers.highs import Engine
from truefront.models.program.instance import Program
from truefront.support.clock import Clock

# A dive ends after these rounds, or once no more variables than these are fractional.
_MOST_ROUNDS, _MOST_FRACTIONAL = 30, 30
_WHOLE = 1e-6
_NODES_A_SECOND = 2000
# Seconds of work, and how much dearer cuts and branching make a simplex iteration.
_TO_START, _A_TERM, _A_FREE_TERM, _IN_A_TREE = 0.003, 7e-7, 3e-6, 6


# A linear relaxation's optimum if one was found, the sizes of its reduced costs, and the work.
_Relaxed = tuple[np.ndarray | None, np.ndarray, float]


class ProgramParts:
    def __init__(self, program: Program) -> None:
        self._problem = problem = program.derived(Problem)
        self._prover, self._linear = Prover(problem), Engine(fine=False, many_solves=True)
        self._linear.load(problem.matrix, np.zeros(problem.matrix.width, bool))
        self._widths = np.where(problem.integer, problem.limits.upper - problem.limits.lower, 0)

    def solve(self, subproblem: Subproblem, draws: np.random.Generator, clock: Clock) -> Outcome:
        problem, prover, (_, weights, most) = self._problem, self._prover, subproblem.scalarisation
        columns = None if subproblem.rows is None else to_columns(problem, subproblem.rows)
        is_held, work = np.zeros(len(self._widths), bool), _TO_START
        if self._widths.any():
            columns, order, work = self._ranked(subproblem, columns, draws, clock)
            is_held[order[subproblem.size :]] = columns is not None
        nodes = max(1, round(subproblem.work * _NODES_A_SECOND))
        weights, limits = (weights / weights.max()).tolist(), list(map(float, most))
        best = prover.improve(weights, limits, columns, is_held, nodes, clock.remaining)
        free = int((~is_held[problem.matrix.columns]).sum())
        work += _A_TERM * len(problem.matrix.weights) + _A_FREE_TERM * free
        work += _TO_START + _IN_A_TREE * _simplex_work(prover.iterations, free)
        solution = None if best is None else to_solution(problem, best)
        return Outcome(solution, prover.was_thorough, not is_held.any(), work)

    def interrupt(self) -> None:
        self._prover.interrupt()

    def _ranked(
        self,
        subproblem: Subproblem,
        base: np.ndarray | None,
        draws: np.random.Generator,
        clock: Clock,
    ) -> tuple[np.ndarray | None, np.ndarray, float]:
        """The values at which to hold variables, those that may be held (last first), and the work."""
        is_rens = subproblem.neighbourhood == RENS
        columns, reduced, work = self._dive(subproblem.scalarisation, is_rens, clock)
        scores = reduced * draws.lognormal(0, 0.6, len(reduced))
        # Beside binaries, other integers often just follow them, as a start time or a stock does.
        only_binaries = (self._widths == 1).any() and draws.random() < 0.75
        is_listed = self._widths == 1 if only_binaries else self._widths > 0
        if columns is not None and is_rens:
            base = np.where(self._problem.integer, np.rint(columns), columns)
            is_listed &= np.abs(columns - base) <= _WHOLE
        elif columns is not None and base is not None:
            scores[np.abs(columns - base) > _WHOLE] = -1
        listed = np.flatnonzero(is_listed)
        return base, listed[np.lexsort((draws.random(len(listed)), scores[listed]))], work

    def _dive(self, scalarisation: Scalarisation, is_deep: bool, clock: Clock) -> _Relaxed:
        """If deep, then while many variables are fractional, the nearest to it are rounded up."""
        lower = self._problem.limits.lower.copy()
        columns, reduced, work = self._relax(scalarisation, lower, clock)
        for _round in range(_MOST_ROUNDS if is_deep and columns is not None else 0):
            assert columns is not None
            fraction = np.where(self._problem.integer, (columns + _WHOLE) % 1, 0)
            if (count := int((fraction > 2 * _WHOLE).sum())) <= _MOST_FRACTIONAL:
                break
            raised = np.argsort(-fraction, kind="stable")[: 1 + count // 20]
            lower[raised] = np.ceil(columns[raised])
            deeper, _, more = self._relax(scalarisation, lower, clock)
            work += more
            if deeper is None:
                break
            columns = deeper
        return columns, reduced, work

    def _relax(self, scalarisation: Scalarisation, lower: np.ndarray, clock: Clock) -> _Relaxed:
        problem, matrix = self._problem, self._problem.matrix
        costs = scalarisation.weights @ problem.goals
        costs /= np.abs(costs).max() or 1
        most = problem.goal_limits(np.array(scalarisation.most, float))
        limits = problem.limits._replace(lower=lower, row_upper=most)
        reply = self._linear.solve(costs, limits, clock.remaining)
        work = _simplex_work(reply.iterations, len(matrix.weights))
        if reply.values is None or reply.duals is None:
            return None, np.zeros(matrix.width), work
        reduced = costs - matrix.by_column(matrix.weights * reply.duals[matrix.rows])
        return reply.values, np.abs(reduced), work


def _simplex_work(iterations: int, terms: int) -> float:
    return 2e-7 * terms + iterations * (1e-5 + 5e-9 * terms)

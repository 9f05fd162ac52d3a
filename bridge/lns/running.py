"""The loop: moves take turns at one archive, and each is rewarded by what it adds."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from truefront.bridge.lns import problems
from truefront.bridge.lns.learning import Learner, Move, gain
from truefront.bridge.lns.pools import EncodedPool, PointPool, Pool
from truefront.bridge.lns.solving import SubSolves
from truefront.heuristics.catalogue import ENCODED, find_variant
from truefront.heuristics.running.driver import drive, slices_of
from truefront.heuristics.running.order import Order
from truefront.heuristics.running.parameters import settle
from truefront.models.core.result import Result
from truefront.support.versions import versions

_SECONDS_AN_EVALUATION = 5e-7
_LONGEST_TURN = 0.03
# A small budget is spread over at least this much work, so that solvers get their part of it.
_LEAST_WORK = 0.5
# With fewer evaluations than this for each decision, the quick moves cannot get far by themselves.
_FEW_EVALUATIONS = 30


def run_lns(order: Order) -> Result:
    search = NeighbourhoodSearch(order)
    solves = search.sub_solves
    try:
        result = drive(search.pool, search.slices, order)
    finally:
        solves.background.abandon(solves.interrupt)
    is_hopeless = solves.is_exhausted and not result.points
    return replace(
        result,
        versions=versions("highspy", "ortools", "numba", "numpy"),
        tolerance=order.instance.tolerance,
        reason="there seems to be no solution: `truefront explain` says why" * is_hopeless or None,
    )


class NeighbourhoodSearch:
    """`wishes` may be changed at any time, to draw the search to where a proved gap is widest."""

    def __init__(self, order: Order) -> None:
        instance, stop = order.instance, order.stop
        self.pool: Pool = (
            EncodedPool(instance, order.seed, stop)
            if instance.problem in ENCODED
            else PointPool(instance, stop)
        )
        self.wishes: list[problems.Wish] = []
        self._budget = stop.evaluations or math.inf
        draws, problem = np.random.default_rng(order.seed), problems.about(instance)
        self.sub_solves = SubSolves(
            self.pool, draws, order.clock, float(order.parameters["work"]), self.wishes
        )
        moves, waits = [], 0.0
        if isinstance(self.pool, EncodedPool):
            quick: problems.QuickMoves = problem.QUICK_MOVES
            if claim := float(order.parameters["heuristic"]):
                moves.append(_heuristic_move(self.pool, quick, claim))
            if quick.own:
                moves += quick.own(self.pool, draws, self.wishes)
            if moves and self._budget >= _FEW_EVALUATIONS * self.pool.decisions:
                waits = quick.head_start * self.pool.decisions
        neighbourhoods = problem.neighbourhoods(instance)
        moves += self.sub_solves.moves(neighbourhoods, waits)
        self.slices = self._take_turns(self.sub_solves.opening(neighbourhoods), Learner(moves))

    def _take_turns(self, opening: Iterator[float], learner: Learner) -> Iterator[None]:
        pool = self.pool
        yield from (None for _ in opening)
        while not self.sub_solves.is_exhausted:
            move, before, work = learner.choose(), pool.table(), 0.0
            last_change, counted = pool.last_change, pool.evaluations
            for spent in learner.moves[move].turn():
                work += spent
                yield
            gained = gain(before, pool.table()) if pool.last_change != last_change else 0.0
            least = _LEAST_WORK * (pool.evaluations - counted) / self._budget
            learner.learn(move, gained, max(work, least))


def _heuristic_move(pool: EncodedPool, quick: problems.QuickMoves, claim: float) -> Move:
    """A tuned heuristic, which goes on at each turn from where it was."""
    variant = find_variant(quick.heuristic, "tuned", pool.instance.problem)
    slices = slices_of(variant, pool, settle(variant.parameters, {}))
    cost = _SECONDS_AN_EVALUATION + quick.seconds_a_gene * pool.genes

    def turn() -> Iterator[float]:
        # Early turns are short, so that a small budget still reaches the other moves.
        until = pool.evaluations + 1 + min(pool.evaluations // 4, _LONGEST_TURN // cost)
        while (counted := pool.evaluations) < until and not pool.stopped_by:
            next(slices)
            yield cost * (pool.evaluations - counted)

    return Move(variant.method, turn, claim)

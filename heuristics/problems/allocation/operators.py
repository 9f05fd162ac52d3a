"""The operators of `lns` for allocation: where a chain of subproblems starts, and on which machines.

A set of machines settles the set-up cost, so within a chain there are only two objectives to weigh.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from truefront.heuristics.homes import Operator
from truefront.heuristics.problems.allocation.chain import advance, new_chain
from truefront.heuristics.problems.allocation.encoding import Space
from truefront.heuristics.problems.allocation.subproblem import Lagrangian, new_tree
from truefront.heuristics.running.state import Search

_MACHINING, _SETUP, _HANDLING = range(3)
_SECONDS_A_NODE, _SECONDS_A_SLICE, _STEPS_A_SLICE = 1.4e-7, 1e-4, 2000
_LEAST_WEIGHT = 0.01
# A chain takes about this share of the evaluations so far, within these steps for each operation.
_SHARE_A_CHAIN, _FEWEST_STEPS, _MOST_STEPS = 1 / 150, 3, 600
# Draws of a set of machines that has time for all the work, before any set will do.
_TRIES = 8
# A chain that found no feasible plan ends with multipliers that would mislead the next.
_LARGEST_REMEMBERED = 3.0


class Chains:
    def __init__(self, search: Search[Space], draws: np.random.Generator) -> None:
        self._search, self._draws = search, draws
        self._shop = shop = search.space.shop
        machines, firsts = len(shop.available), shop.first_option[:-1]
        self._chain, self._tree = new_chain(shop), new_tree(shop)
        self._lagrangian = Lagrangian(
            weights=np.zeros(4),
            is_open=np.ones(machines, bool),
            multiplier=np.zeros((2, machines)),
            scale=1 / np.maximum(1, [shop.load.mean(), shop.slots.mean()]),
            noise=-draws.gumbel(size=4096 + len(self._tree.option)),
        )
        extra_cost = shop.cost - np.minimum.reduceat(shop.cost, firsts)[shop.operation]
        extra_move = _typical(shop.move - shop.move.min()) * _typical(shop.batch)
        # What a typical choice is worth in machining, and in handling.
        self._units = np.array([0.55 * _typical(extra_cost), 0.6 * extra_move])
        # By operation and machine, the least time that it takes there.
        self._least_load = np.full((len(firsts), machines), math.inf)
        np.minimum.at(self._least_load, (shop.operation, shop.machine), shop.load)
        # By the number of machines, the mean multipliers with which their last chain ended.
        self._multipliers = np.zeros((machines + 1, 2, 1))

    def operators(self) -> dict[Operator, float]:
        return {
            partial(self._iterate, close=0, open_=0): 2.0,
            partial(self._iterate, close=1, open_=0): 1.0,
            partial(self._iterate, close=0, open_=1): 0.5,
            partial(self._iterate, close=1, open_=1): 1.0,
            # A front's proved gap is often widest among the plans that use fewest machines.
            partial(self._iterate, close=1, open_=0, is_leanest=True): 1.0,
            partial(self._iterate, close=1, open_=1, is_leanest=True): 1.0,
        }

    def _iterate(self, close: int, open_: int, is_leanest: bool = False) -> Iterator[float]:
        search, draws, shop = self._search, self._draws, self._shop
        chain, lagrangian, tree = self._chain, self._lagrangian, self._tree
        share = np.clip(draws.uniform(-0.12, 1.1), _LEAST_WEIGHT, 1 - _LEAST_WEIGHT)
        lagrangian.weights[:2] = weights = np.array([share, 1 - share]) / self._units
        lagrangian.is_open[:] = True
        chain.x[:] = draws.integers(shop.first_option[:-1], shop.first_option[1:])
        for _ in range(_TRIES if len(search) else 0):
            chain.x[:] = self._base(weights, is_leanest)
            if self._has_time(is_open := self._machines_near(chain.x, close, open_)):
                lagrangian.is_open[:] = is_open
                break
        remembered = self._multipliers[lagrangian.is_open.sum()]
        lagrangian.multiplier[:] = remembered
        usual = search.evaluations * _SHARE_A_CHAIN / search.genes
        steps = np.clip(usual, _FEWEST_STEPS, _MOST_STEPS) * search.genes
        length = 8 + int(steps * 2 ** draws.uniform(-1, 1))
        for first in range(0, length, _STEPS_A_SLICE):
            steps = first, min(length, first + _STEPS_A_SLICE), length
            nodes = advance(
                search.space, search.archive, chain, lagrangian, tree, search.rng, *steps
            )
            yield _SECONDS_A_SLICE + _SECONDS_A_NODE * nodes
        reached = lagrangian.multiplier[:, lagrangian.is_open].mean(axis=1, keepdims=True)
        remembered[:] = np.minimum(_LARGEST_REMEMBERED, reached)

    def _base(self, weights: np.ndarray, is_leanest: bool) -> np.ndarray:
        """The best member for the weights, among those that cost at most so much to set up."""
        vectors, draws = self._search.table(), self._draws
        # The member furthest out in a random direction, so each by the volume that it dominates.
        room = (vectors.max(axis=0) - vectors) / np.maximum(1, np.ptp(vectors, axis=0)) + 0.1
        reach = (room / (1e-9 + np.abs(draws.normal(size=3)))).min(axis=1)
        chosen = reach.argmax() if draws.random() < 0.7 else draws.integers(len(room))
        most_setup = vectors[:, _SETUP].min() if is_leanest else vectors[chosen, _SETUP]
        scores = vectors[:, [_MACHINING, _HANDLING]] @ weights
        best = np.where(vectors[:, _SETUP] <= most_setup, scores, math.inf).argmin()
        return self._search.archive.solutions[best]

    def _machines_near(self, x: np.ndarray, close: int, open_: int) -> np.ndarray:
        """Of two draws, a dear machine is the likelier to close, and a cheap one to open."""
        cost = self._shop.setup_cost
        is_used = np.isin(np.arange(len(cost)), self._shop.machine[x])
        is_open = is_used.copy()
        for count, candidates, pick in ((close, is_used, max), (open_, ~is_used, min)):
            if count and candidates.any():
                drawn = self._draws.choice(np.flatnonzero(candidates), 1 + self._draws.integers(2))
                is_open[pick(drawn.tolist(), key=cost.__getitem__)] ^= True
        return is_open

    def _has_time(self, is_open: np.ndarray) -> bool:
        needed = self._least_load[:, is_open].min(axis=1, initial=math.inf).sum()
        return bool(needed <= self._shop.available[is_open].sum())


def _typical(values: np.ndarray) -> float:
    """A median, as a prohibitive cost would distort a mean."""
    return float(np.median(values[values > 0])) if values.any() else 1.0

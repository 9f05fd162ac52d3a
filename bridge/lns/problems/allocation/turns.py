"""Where each chain of sub-solves starts, which machines it may use, and what it aims for.

A set of machines settles the set-up cost, so within a chain there are only two objectives to weigh.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from truefront.bridge.lns.learning import Move
from truefront.bridge.lns.problems import Wish
from truefront.bridge.lns.problems.allocation.chain import NEIGHBOURHOODS, advance, new_chain
from truefront.bridge.lns.problems.allocation.subproblem import Aim, new_tree
from truefront.heuristics.running.state import Search
from truefront.heuristics.spaces.allocation import Space

_MACHINING, _SETUP, _HANDLING = range(3)
_SECONDS_A_NODE, _SECONDS_A_SLICE = 1.4e-7, 1e-4
# Temperature and stiffness: at the start of a chain that may change everything, at the start of one
# that should stay near its base, and at the end of both.
_HOT, _WARM, _COLD = (0.27, 0.1), (0.11, 0.3), (0.04, 1.5)
_LEAST_WEIGHT = 0.01
# A chain takes about this share of the evaluations so far, within these steps for each operation.
_SHARE_A_CHAIN, _FEWEST_STEPS, _MOST_STEPS = 1 / 150, 6, 600
_MOST_MACHINES_TO_LIST = 14


class Outset(NamedTuple):
    """`leaning` is the weight of machining against handling. `length` is relative to the usual."""

    x: np.ndarray
    is_open: np.ndarray
    leaning: float
    heat: tuple[float, float] = _HOT
    length: float = 1.0
    drift: float = 0.0


class Chains:
    def __init__(
        self, pool: Search[Space], draws: np.random.Generator, wishes: Sequence[Wish]
    ) -> None:
        self._pool, self._draws, self._wishes = pool, draws, wishes
        self._shop = shop = pool.space.shop
        self._machines = machines = len(shop.available)
        self._chain, self._tree = new_chain(shop), new_tree(shop)
        scale = 1 / np.maximum(1, [shop.load.mean(), shop.slots.mean()])
        noise = -draws.gumbel(size=4096 + len(self._tree.option))
        self._aim = Aim(np.zeros(4), np.ones(machines, bool), np.zeros((2, machines)), scale, noise)
        firsts = shop.first_option[:-1]
        extra_cost = shop.cost - np.minimum.reduceat(shop.cost, firsts)[shop.operation]
        self._units = np.array(
            [
                0.55 * _typical(extra_cost),
                0.6 * _typical(shop.move - shop.move.min()) * _typical(shop.batch),
            ]
        )
        # By operation and machine, the least time that it takes there.
        self._least_load = np.full((len(firsts), machines), math.inf)
        np.minimum.at(self._least_load, (shop.operation, shop.machine), shop.load)
        # By the number of machines, the prices at which their last chain ended.
        self._prices: dict[int, np.ndarray] = {}

    def moves(self) -> list[Move]:
        outsets: dict[str, tuple[Callable[[], Outset], float]] = {
            "afresh": (self._afresh, 0.7),
            "along the front": (self._along, 1.0),
            "reheat": (self._base, 1.0),
            "close a machine": (partial(self._changed, 1, 0), 1.0),
            "open a machine": (partial(self._changed, 0, 1), 0.5),
            "exchange machines": (partial(self._changed, 1, 1), 1.0),
            "fewest machines": (self._leanest, 1.0),
        }
        return [
            Move(name, partial(self._turn, outset), claim)
            for name, (outset, claim) in outsets.items()
        ]

    def _turn(self, choose: Callable[[], Outset]) -> Iterator[float]:
        pool, chain, aim = self._pool, self._chain, self._aim
        if self._wishes and len(pool) and self._draws.random() < 0.6:
            choose = self._wished
        for _ in range(8):
            outset = choose() if len(pool) else self._afresh()
            if self._has_time(outset.is_open):
                break
        else:
            outset = (
                self._along()
                if len(pool)
                else outset._replace(is_open=np.ones(self._machines, bool))
            )
        chain.x[:], aim.is_open[:], opened = outset.x, outset.is_open, int(outset.is_open.sum())
        aim.price[:] = self._prices.get(opened, np.zeros(2))[:, None]
        last_leaning = float(
            np.clip(outset.leaning + outset.drift, _LEAST_WEIGHT, 1 - _LEAST_WEIGHT)
        )
        for end, leaning, heat in ((0, outset.leaning, outset.heat), (1, last_leaning, _COLD)):
            chain.ends[end] = *(np.array([leaning, 1 - leaning]) / self._units), *heat
        usual = np.clip(pool.evaluations * _SHARE_A_CHAIN / pool.genes, _FEWEST_STEPS, _MOST_STEPS)
        length, done = (
            8 + int(usual * pool.genes * outset.length * 2 ** self._draws.uniform(-1, 1)),
            0,
        )
        while done < length:
            steps, nodes = min(length - done, 64 + pool.slice_size * 4), chain.nodes.sum()
            advance(
                pool.space,
                pool.archive,
                chain,
                aim,
                self._tree,
                pool.rng,
                done,
                done + steps,
                length,
            )
            done += steps
            yield _SECONDS_A_SLICE + _SECONDS_A_NODE * (chain.nodes.sum() - nodes)
        self._prices[opened] = np.minimum(3.0, aim.price[:, aim.is_open].mean(axis=1))
        # The neighbourhoods that change the plan most often for their nodes are drawn most.
        pay = (1 + chain.changes) / (100 + chain.nodes)
        chain.chance[:] = pay / pay.sum() + 0.3 / len(NEIGHBOURHOODS)

    def _has_time(self, is_open: np.ndarray) -> bool:
        needed = self._least_load[:, is_open].min(axis=1, initial=math.inf).sum()
        return bool(needed <= self._shop.available[is_open].sum())

    def _leaning(self) -> float:
        return float(np.clip(self._draws.uniform(-0.12, 1.1), _LEAST_WEIGHT, 1 - _LEAST_WEIGHT))

    def _base(self, most_setup: float | None = None, leaning: float | None = None) -> Outset:
        """The best member for some weights, among those that cost at most so much to set up."""
        vectors = self._pool.archive.vectors[: len(self._pool)]
        if most_setup is None:
            # The member furthest out in a random direction, so each by the volume that it dominates.
            room = (vectors.max(axis=0) - vectors) / np.maximum(1, np.ptp(vectors, axis=0)) + 0.1
            reach = (room / (1e-9 + np.abs(self._draws.normal(size=3)))).min(axis=1)
            chosen = (
                reach.argmax() if self._draws.random() < 0.7 else self._draws.integers(len(room))
            )
            most_setup = vectors[chosen, _SETUP]
        leaning = self._leaning() if leaning is None else leaning
        scores = vectors[:, [_MACHINING, _HANDLING]] @ (
            np.array([leaning, 1 - leaning]) / self._units
        )
        allowed = vectors[:, _SETUP] <= max(most_setup, vectors[:, _SETUP].min())
        x = self._pool.archive.solutions[np.where(allowed, scores, math.inf).argmin()].copy()
        return Outset(x, np.isin(np.arange(self._machines), self._shop.machine[x]), leaning)

    def _along(self) -> Outset:
        return self._base()._replace(heat=_WARM, length=0.4, drift=self._draws.uniform(-0.25, 0.25))

    def _afresh(self) -> Outset:
        shop, draws = self._shop, self._draws
        x = draws.integers(shop.first_option[:-1], shop.first_option[1:])
        count = self._base().is_open.sum() if len(self._pool) else self._machines
        cheap_first = np.argsort(
            shop.setup_cost * draws.lognormal(0, 0.15, self._machines), kind="stable"
        )
        return Outset(x, np.isin(np.arange(self._machines), cheap_first[:count]), self._leaning())

    def _changed(self, closing: int, opening: int, base: Outset | None = None) -> Outset:
        """Of two draws, a dear machine is the likelier to close, and a cheap one to open."""
        base, cost = base or self._base(), self._shop.setup_cost
        is_open = base.is_open.copy()
        for count, candidates, pick in (
            (closing, base.is_open, max),
            (opening, ~base.is_open, min),
        ):
            if count and candidates.any():
                drawn = self._draws.choice(np.flatnonzero(candidates), 1 + self._draws.integers(2))
                is_open[pick(drawn.tolist(), key=cost.__getitem__)] ^= True
        return self._moved(base, is_open)

    def _leanest(self) -> Outset:
        return self._changed(1, int(self._draws.random() < 0.6), self._base(most_setup=0))

    def _wished(self) -> Outset:
        """The machines whose set-up cost a bound has left open, weighted as the gap is measured."""
        box, corner = self._wishes[min(len(self._wishes), self._draws.geometric(0.35)) - 1]
        pull = self._units / np.maximum(1, np.array([box[_MACHINING], box[_HANDLING]], float))
        leaning = (
            pull[0] / pull.sum() + self._draws.normal(0, 0.1) if pull.any() else self._leaning()
        )
        base = self._base(
            float(corner[_SETUP]), float(np.clip(leaning, _LEAST_WEIGHT, 1 - _LEAST_WEIGHT))
        )
        if self._machines > _MOST_MACHINES_TO_LIST:
            return self._changed(1, int(self._draws.integers(2)), base)
        sets = np.array(list(product([False, True], repeat=self._machines)))
        misses = np.abs(sets @ self._shop.setup_cost - float(corner[_SETUP]))
        return self._moved(base, sets[self._draws.choice(np.flatnonzero(misses == misses.min()))])

    def _moved(self, base: Outset, is_open: np.ndarray) -> Outset:
        """A machine that opens takes over the work of one that closes, with the same tools."""
        shop, x = self._shop, base.x.copy()
        closed, opened = (
            np.flatnonzero(base.is_open & ~is_open),
            np.flatnonzero(is_open & ~base.is_open),
        )
        for old, new in zip(closed, opened, strict=False):
            taken = x[shop.operation]
            heirs = (
                (shop.machine[taken] == old)
                & (shop.machine == new)
                & (shop.tool == shop.tool[taken])
            )
            x[shop.operation[heirs]] = np.flatnonzero(heirs)
        return base._replace(x=x, is_open=is_open)


def _typical(values: np.ndarray) -> float:
    """A median, as a prohibitive cost would distort a mean."""
    return float(np.median(values[values > 0])) if values.any() else 1.0

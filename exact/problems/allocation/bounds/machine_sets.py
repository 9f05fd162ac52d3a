"""The plans that use some machines and leave out others, as a piece of an allocation instance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from truefront.exact.bounds.methods.cuts import Piece
from truefront.exact.bounds.targets import Cut
from truefront.exact.problems.allocation.bounds.prices import (
    IN,
    OUT,
    UNDECIDED,
    Market,
    new_market,
    raise_prices,
)
from truefront.models.allocation.arrays import ShopArrays

# For each effort, how many subgradient steps are taken, and the size of the first and the last.
_PACES = ((60, 0.6, 0.06), (150, 0.5, 0.02), (400, 0.5, 0.007), (1000, 0.5, 0.003))


def all_sets(shop: ShopArrays) -> "MachineSets":
    """A machine that costs nothing to set up may as well be counted in."""
    market = new_market(shop)
    states = np.where(shop.setup_cost == 0, IN, UNDECIDED)
    return MachineSets(shop, market, states, market.prices.copy(), market.usage.copy())


@dataclass(eq=False)
class MachineSets:
    """All pieces share one `market`. Each keeps its best `prices`, and its machines' `usage`."""

    shop: ShopArrays
    market: Market
    states: np.ndarray
    prices: np.ndarray
    usage: np.ndarray
    is_solved_exactly: bool = False

    @property
    def can_split(self) -> bool:
        return bool((self.states == UNDECIDED).any())

    def plain_cuts(self) -> list[Cut]:
        shop = self.shop
        usable = self.states[shop.machine] != OUT
        if not np.logical_or.reduceat(usable, shop.first_option[:-1]).all():
            return [Cut(np.zeros(3), 1)]
        return [Cut(np.array([0.0, 1, 0]), float(shop.setup_cost[self.states == IN].sum()))]

    def split(self) -> Sequence[Piece]:
        """On the machine whose set-up cost is most in doubt."""
        doubt = self.shop.setup_cost * (self.usage + 0.1) * (1.1 - self.usage)
        machine = np.where(self.states == UNDECIDED, doubt, -1).argmax()
        chosen = np.arange(len(self.states)) == machine
        return [
            MachineSets(
                self.shop,
                self.market,
                np.where(chosen, state, self.states),
                self.prices,
                self.usage,
            )
            for state in (IN, OUT)
        ]

    def cuts(self, limits: np.ndarray, effort: int, seconds: float) -> list[Cut] | None:
        market = self.market
        limited = limits < math.inf
        aim = np.where(limited, [limits, np.maximum(limits, 1)], 0)
        steps, first, last = _PACES[effort]
        paces = np.geomspace(first, last, steps)
        market.prices[:] = self.prices
        shares = np.where(limited, self.prices[:3] * aim[1] + 0.1, 0)
        market.prices[:3] = shares / shares.sum() / np.maximum(aim[1], 1)
        cut = self._cut(aim, paces)
        self.prices, self.usage = market.best_prices.astype(np.float32), market.usage.copy()
        # If the prices prove a cost above zero with no weight on any cost, no plan is left.
        market.prices[:] = market.best_prices
        market.prices[:3] = 0
        unweighted = self._cut(aim, paces[:1])
        return [unweighted] if unweighted.least > 0 else [cut]

    def _cut(self, aim: np.ndarray, paces: np.ndarray) -> Cut:
        least = raise_prices(self.shop, self.market, self.states, aim, paces)
        return Cut(self.market.best_prices[:3].copy(), float(least))

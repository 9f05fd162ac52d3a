"""The plans that use some machines and leave out others, as a piece whose relaxation gives cuts.

A cut is the Lagrangian bound at the root of the direct engine's tree, with every machine that is
not ruled out. Polyak's step needs a target that can be reached, so the box is shrunk to a level just
above the best bound so far, and the level comes closer whenever it is missed (Goffin and Kiwiel 1999).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from truefront.exact.bounds.cuts import Piece
from truefront.exact.bounds.targets import Cut
from truefront.exact.problems.allocation.engine import Engine
from truefront.exact.problems.shops import arrays as cell
from truefront.exact.problems.shops.staircase import weights
from truefront.exact.steps import Budget
from truefront.models.allocation.instance import Allocation

NO_PLAN = Cut(np.zeros(3), 1)
# So many levels of so many steps. The first lies this share of the box above the bound.
_LEVELS, _STEPS, _FIRST_RISE = 8, 25, 0.08
_RISE_AFTER_A_HIT, _RISE_AFTER_A_MISS = 1.5, 0.6
# Stands for a limit that is missing, and so keeps that cost's weight at zero.
_FAR = 2.0**60
# More than the rounding of a whole number to a double.
_ROUNDING = 1e-14


def all_sets(shop: Allocation) -> "MachineSets":
    """A machine that costs nothing to set up may as well be counted in."""
    engine, paid = Engine(shop), shop.arrays.setup_cost > 0
    multipliers = engine.tree.multipliers.copy()
    return MachineSets(engine, ~paid, paid, multipliers, np.zeros(len(paid)))


@dataclass(eq=False)
class MachineSets:
    """All pieces share one engine. Each keeps its last multipliers, and its machines' `usage`."""

    engine: Engine
    used: np.ndarray
    undecided: np.ndarray
    multipliers: np.ndarray
    usage: np.ndarray
    # Whether the relaxation has been tried on its limits alone, and has not ruled the work out.
    may_fit: bool = False

    @property
    def can_split(self) -> bool:
        return bool(self.undecided.any())

    def plain_cuts(self) -> list[Cut]:
        setup = self.engine.instance.arrays.setup_cost[self.used].sum()
        return [Cut(np.array([0.0, 1, 0]), (1 - _ROUNDING) * float(setup))]

    def split(self) -> Sequence[Piece]:
        """On the machine whose use saves most and costs most, so that both parts' bounds rise."""
        stake = self.engine.instance.arrays.setup_cost * (self.usage + 1)
        chosen = np.arange(len(stake)) == np.where(self.undecided, stake, -1).argmax()
        rest = self.undecided & ~chosen
        return [
            replace(self, used=self.used | chosen, undecided=rest),
            replace(self, undecided=rest, may_fit=False),
        ]

    def cuts(self, limits: np.ndarray, budget: Budget) -> list[Cut]:
        if not self.may_fit and self._is_overloaded():
            return [NO_PLAN]
        self.may_fit, tree, is_limited = True, self.engine.tree, limits[::2] < math.inf
        box = np.clip(limits[::2], 1, _FAR)
        tree.multipliers[:] = self.multipliers
        tree.reach[cell.WEIGHT] = (1 + int(is_limited[0]) - int(is_limited[1])) / 2
        best, share, level, rise = Cut(np.zeros(2), -math.inf), -math.inf, 1.0, _FIRST_RISE
        for _ in range(_LEVELS * is_limited.any()):
            cut = self._cut(level * box, tree.exchange, _STEPS)
            reached = cut.least / float(cut.weights @ box)
            if reached > share:
                best, share = cut, reached
            if share >= 1:
                break
            rise *= _RISE_AFTER_A_HIT if reached >= level - rise / 2 else _RISE_AFTER_A_MISS
            level = min(1.0, max(0.0, share) + rise)
        self.multipliers = tree.multipliers.copy()
        self.usage = tree.routes.visits.sum(axis=0).ravel()[: len(self.used)]
        return [Cut(np.insert(best.weights, 1, 0), best.least)]

    def _is_overloaded(self) -> bool:
        """With no weight on either cost, a bound above zero leaves no plan."""
        self.engine.tree.multipliers[:] = self.engine.tree.reach[cell.WEIGHT] = 0
        cut = self._cut(np.array([_FAR, 1]), 0.0, _LEVELS * _STEPS)
        # A plan that turns up cuts the box, and the weight may then leave zero.
        return cut.least == math.inf or (cut.least > 0 and not cut.weights.any())

    def _cut(self, box: np.ndarray, exchange: float, steps: int) -> Cut:
        """On machining and handling, from one visit of the root that goes on from the last."""
        engine = self.engine
        machines = sum(1 << m for m in np.flatnonzero(self.used | self.undecided).tolist())
        boxes = np.array([[*np.ceil(box), cell.ACTIVE]], np.int64)
        tree = engine.tree_for(machines, boxes, 0)._replace(exchange=exchange, node_steps=steps)
        tree.counters[[cell.CURRENT, cell.STACKED]] = cell.SPLIT, 0
        tree.masks[:], tree.reach[cell.LEAST_X :] = tree.root, 0
        tree.scalarisation[cell.WEIGHT_SCALE] = tree.scale
        engine.explore(engine.shop, tree, engine.workings, 1)
        least, weight = tree.scalarisation[[cell.BOUND, cell.BOUND_WEIGHT]]
        return Cut(np.array(weights(tree, weight)), least)

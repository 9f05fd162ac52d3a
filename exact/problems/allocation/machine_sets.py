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
from truefront.exact.problems.allocation.arrays import dearest
from truefront.exact.problems.allocation.engine import Engine
from truefront.exact.problems.shops import arrays as cell
from truefront.exact.problems.shops.staircase import weights
from truefront.exact.steps import Budget
from truefront.models.allocation.instance import Allocation

NO_PLAN = Cut(np.zeros(3), 1)
# So many levels of so many steps. The first lies this share of the box above the bound.
_LEVELS, _STEPS, _FIRST_RISE = 8, 25, 0.08
# More than the rounding of a cut's few terms.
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
            replace(self, used=used, undecided=rest) for used in (self.used | chosen, self.used)
        ]

    def cuts(self, limits: np.ndarray, budget: Budget) -> list[Cut]:
        engine, is_limited = self.engine, limits[::2] < math.inf
        # No plan is as dear as this, so it stands in for a limit that is missing.
        box = np.where(
            is_limited, np.maximum(limits[::2], 1), np.add(dearest(engine.instance.arrays), 1)
        )
        engine.tree.multipliers[:] = self.multipliers
        engine.tree.reach[cell.WEIGHT] = (1 + int(is_limited[0]) - int(is_limited[1])) / 2
        best, share, level, rise = Cut(np.zeros(2), -math.inf), 0.0, 1.0, _FIRST_RISE
        for _ in range(_LEVELS):
            cut = self._cut(np.where(is_limited | ~is_limited.any(), level * box, box))
            if cut.least == math.inf:
                return [NO_PLAN]
            reached = cut.least / float(cut.weights @ box)
            if reached > share:
                best, share = cut, reached
            if share >= 1:
                break
            rise *= 1.5 if reached >= level - rise / 2 else 0.6
            level = min(1.0, share + rise)
        self.multipliers = engine.tree.multipliers.copy()
        self.usage = engine.tree.routes.visits.sum(axis=0).ravel()[: len(self.used)]
        # An objective with no limit counts as at its dearest.
        dropped = float(best.weights @ np.where(is_limited, 0, box))
        least = best.least - dropped - _ROUNDING * (abs(best.least) + dropped)
        return [Cut(np.insert(best.weights * is_limited, 1, 0), least)]

    def _cut(self, box: np.ndarray) -> Cut:
        """On machining and handling, from one visit of the root that goes on from the last."""
        engine = self.engine
        machines = sum(1 << m for m in np.flatnonzero(self.used | self.undecided).tolist())
        boxes = np.array([[*np.ceil(box), cell.ACTIVE]], np.int64)
        tree = engine.tree_for(machines, boxes, 0)._replace(node_steps=_STEPS)
        tree.counters[[cell.CURRENT, cell.STACKED]] = cell.SPLIT, 0
        tree.masks[:], tree.reach[cell.LEAST_X :] = tree.root, 0
        tree.scalarisation[cell.WEIGHT_SCALE] = tree.scale
        engine.explore(engine.shop, tree, engine.workings, 1)
        least, weight = tree.scalarisation[[cell.BOUND, cell.BOUND_WEIGHT]]
        return Cut(np.array(weights(tree, weight)), least)

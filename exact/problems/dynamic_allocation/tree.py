"""The shops' tree with the rules of `dynamic_allocation`."""

import numpy as np

from truefront.exact.problems.dynamic_allocation.arrays import (
    NOWHERE,
    OPEN_OPERATIONS,
    Shop,
    Workings,
)
from truefront.exact.problems.dynamic_allocation.multipliers import (
    drop_settled_multipliers,
    step_multipliers,
)
from truefront.exact.problems.dynamic_allocation.plans import try_plan
from truefront.exact.problems.dynamic_allocation.propagation import is_single, propagate
from truefront.exact.problems.dynamic_allocation.relaxation import charge_for_tools, relax
from truefront.exact.problems.shops.arrays import Tree
from truefront.exact.problems.shops.routes import branch_on_an_option
from truefront.exact.problems.shops.tree import Rules, search
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel
from truefront.support.lanes import lowest_lane


@kernel
def explore(shop: Shop, tree: Tree, workings: Workings, nodes: int) -> bool:
    return search(RULES, by_reference(shop), by_reference(tree), by_reference(workings), nodes)


@helper
def branch(shop: Shop, tree: Tree, s: Workings, no: np.ndarray) -> None:
    """Homes are decided once the options are."""
    if s.counters[OPEN_OPERATIONS] > 0:
        branch_on_an_option(tree.routes, shop.importance, tree.masks, no)
        return
    for tool in range(len(shop.life)):
        place = len(shop.tool) + tool
        homes = tree.masks[place]
        if not is_single(homes):
            is_live = s.home[tool] >= 0 and homes >> s.home[tool] & 1
            home = s.home[tool] if is_live else lowest_lane(homes & ~NOWHERE)
            tree.masks[place], no[place] = 1 << home, homes & ~(1 << home)
            return


RULES = Rules(
    propagate, drop_settled_multipliers, relax, try_plan, step_multipliers, charge_for_tools, branch
)

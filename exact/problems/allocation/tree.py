"""The shops' tree with the rules of `allocation`."""

from truefront.exact.problems.allocation.arrays import (
    HANDLING,
    MACHINING,
    ONES,
    SLOTS,
    TIME,
    Shop,
    Workings,
)
from truefront.exact.problems.allocation.branching import branch
from truefront.exact.problems.allocation.multipliers import (
    drop_settled_multipliers,
    step_multipliers,
)
from truefront.exact.problems.allocation.propagation import count_lanes, propagate
from truefront.exact.problems.allocation.relaxation import charge_for_tools, relax, tally_route
from truefront.exact.problems.shops.arrays import Tree
from truefront.exact.problems.shops.staircase import is_wanted
from truefront.exact.problems.shops.tree import Rules, has_room, keep_plan, search
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel
from truefront.support.lanes import above, only, row


@kernel
def explore(shop: Shop, tree: Tree, workings: Workings, nodes: int) -> bool:
    return search(RULES, by_reference(shop), by_reference(tree), by_reference(workings), nodes)


@helper
def try_plan(shop: Shop, tree: Tree, s: Workings, is_leaf: bool) -> bool:
    """Its tally is also what the next subgradient step goes by."""
    tally_route(shop, tree, s)
    machining, handling = s.counters[MACHINING], s.counters[HANDLING]
    if _is_feasible(shop, s) and is_wanted(tree, machining, handling) and has_room(tree, is_leaf):
        keep_plan(tree, machining, handling)
    return False


@helper
def _is_feasible(shop: Shop, s: Workings) -> bool:
    slots = only(0, row(shop.limits, SLOTS))
    for tool in range(len(shop.life)):
        if count_lanes(s.worked[tool]) > shop.copies[tool]:
            return False
        if above(row(s.tool_load, tool), shop.life[tool]):
            return False
        slots = slots + shop.slots[tool] * only(s.worked[tool], row(shop.limits, ONES))
    overfull = above(slots, row(shop.limits, SLOTS))
    return overfull | above(row(s.used, TIME), row(shop.limits, TIME)) == 0


RULES = Rules(
    propagate, drop_settled_multipliers, relax, try_plan, step_multipliers, charge_for_tools, branch
)

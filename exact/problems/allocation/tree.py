"""The visit of a node: propagate, raise the bound, remove options, branch."""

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
from truefront.exact.problems.allocation.prices import drop_settled_prices, step_prices
from truefront.exact.problems.allocation.propagation import count_lanes, propagate
from truefront.exact.problems.allocation.relaxation import (
    charge_for_restocking,
    note_least_costs,
    relax,
    tally_route,
)
from truefront.exact.problems.shops.arrays import DECIDED, IN_HAND, NODES_THIS_AIM, UNDECIDED, Tree
from truefront.exact.problems.shops.nodes import keep_plan, must_pause, take_news, take_node
from truefront.exact.problems.shops.prices import (
    first_pace,
    is_time_to_branch,
    next_pace,
    wanted_rise,
)
from truefront.exact.problems.shops.routes import count_visit, forget_visits, remove_costly_options
from truefront.exact.problems.shops.staircase import NOTHING_IN_REACH, is_wanted, slack_above
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel
from truefront.support.lanes import above, only, row


@kernel
def explore(
    arrays: Shop, memory: Tree, workings: Workings, root_steps: int, node_steps: int, nodes: int
) -> bool:
    """True once no corner is open."""
    shop, tree, s = by_reference(arrays), by_reference(memory), by_reference(workings)
    take_news(tree)
    for _ in range(nodes):
        if must_pause(tree):
            break
        if not take_node(tree):
            return True
        steps = node_steps if tree.counters[NODES_THIS_AIM] else root_steps
        tree.counters[IN_HAND] = _visit(shop, tree, s, steps)
    return False


@helper
def _visit(shop: Shop, tree: Tree, s: Workings, steps: int) -> bool:
    """False if the node is closed. Otherwise it has been split."""
    state = propagate(shop, tree, s)
    if state == UNDECIDED:
        slack = _raise_bound(shop, tree, s, steps)
        if slack == NOTHING_IN_REACH:
            return False
        charge_for_restocking(shop, tree, s)
        remove_costly_options(tree.routes, tree.masks, slack, shop.rounding)
        state = propagate(shop, tree, s)
    if state == DECIDED:
        _offer_route(shop, tree, s)
    elif state == UNDECIDED:
        branch(shop, tree, s)
    return state == UNDECIDED


@helper
def _raise_bound(shop: Shop, tree: Tree, s: Workings, steps: int) -> float:
    """Returns the slack at the last prices tried, with whose relaxation the node is left."""
    note_least_costs(shop, tree)
    slack = slack_above(tree, 0.0)
    if slack == NOTHING_IN_REACH:
        return slack
    drop_settled_prices(shop, tree, s)
    forget_visits(tree.routes)
    pace = first_pace()
    for step in range(steps):
        bound = relax(shop, tree, s)
        _offer_route(shop, tree, s)
        slack = slack_above(tree, bound)
        if slack == NOTHING_IN_REACH:
            break
        count_visit(tree.routes, (1.0 / steps) * row(shop.limits, ONES))
        pace = next_pace(pace, slack, steps)
        if step + 1 == steps or is_time_to_branch(tree, pace, slack, step):
            break
        if not step_prices(shop, tree, s, wanted_rise(tree, pace, bound, slack)):
            break
    return slack


@helper
def _offer_route(shop: Shop, tree: Tree, s: Workings) -> None:
    """Tally the route, and keep it if it is feasible and improves the staircase."""
    tally_route(shop, tree, s)
    machining, handling = s.counters[MACHINING], s.counters[HANDLING]
    if _is_feasible(shop, s) and is_wanted(tree, machining, handling):
        keep_plan(tree, machining, handling)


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

"""The visit of a node: propagate, raise the bound while trying its plans, remove options, branch."""

from truefront.exact.problems.dynamic_allocation.arrays import (
    NOWHERE,
    ONES,
    OPEN_OPERATIONS,
    Shop,
    Workings,
)
from truefront.exact.problems.dynamic_allocation.plans import begin_plan, go_on_with_plan
from truefront.exact.problems.dynamic_allocation.prices import drop_settled_prices, step_prices
from truefront.exact.problems.dynamic_allocation.propagation import is_single, propagate
from truefront.exact.problems.dynamic_allocation.relaxation import (
    charge_for_fetching,
    relax,
    remove_costly_homes,
)
from truefront.exact.problems.dynamic_allocation.sequencing import WAITING, Schedule
from truefront.exact.problems.shops.arrays import (
    DECIDED,
    IN_HAND,
    INFEASIBLE,
    NODES_THIS_AIM,
    UNDECIDED,
    Tree,
)
from truefront.exact.problems.shops.nodes import must_pause, stack_a_copy, take_news, take_node
from truefront.exact.problems.shops.prices import (
    first_pace,
    is_time_to_branch,
    next_pace,
    wanted_rise,
)
from truefront.exact.problems.shops.routes import (
    branch_on_an_option,
    count_visit,
    forget_visits,
    remove_costly_options,
)
from truefront.exact.problems.shops.staircase import NOTHING_IN_REACH, slack_above
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel
from truefront.support.lanes import lowest_lane, row

# A relaxed plan gets this many nodes of sequencing, and a leaf as many at each visit until it is done.
_SEQUENCING_NODES = 40


@kernel
def explore(
    arrays: Shop,
    memory: Tree,
    workings: Workings,
    schedule: Schedule,
    root_steps: int,
    node_steps: int,
    nodes: int,
) -> bool:
    """True once no corner is open."""
    shop, tree = by_reference(arrays), by_reference(memory)
    s, plan = by_reference(workings), by_reference(schedule)
    take_news(tree)
    for _ in range(nodes):
        if must_pause(tree):
            break
        if not take_node(tree):
            return True
        is_root = tree.counters[NODES_THIS_AIM] == 0
        if is_root:
            plan.counters[WAITING] = 0
        tree.counters[IN_HAND] = _visit(shop, tree, s, plan, root_steps if is_root else node_steps)
    return False


@helper
def _visit(shop: Shop, tree: Tree, s: Workings, plan: Schedule, steps: int) -> bool:
    """False if the node is closed. Otherwise it has been split, or is a leaf to go on with."""
    if plan.counters[WAITING] == 0:
        state = _narrow(shop, tree, s, plan, steps)
        if state == UNDECIDED:
            _branch(shop, tree, s)
        if state != DECIDED:
            return state == UNDECIDED
        begin_plan(shop, tree, s, plan, True)
    go_on_with_plan(shop, tree, plan, _SEQUENCING_NODES)
    return plan.counters[WAITING] > 0


@helper
def _narrow(shop: Shop, tree: Tree, s: Workings, plan: Schedule, steps: int) -> int:
    state = propagate(shop, tree, s)
    if state != UNDECIDED:
        return state
    slack = _raise_bound(shop, tree, s, plan, steps)
    if slack == NOTHING_IN_REACH:
        return INFEASIBLE
    charge_for_fetching(shop, tree, s)
    remove_costly_options(tree.routes, tree.masks, slack, shop.rounding)
    remove_costly_homes(shop, tree, s, slack)
    return propagate(shop, tree, s)


@helper
def _raise_bound(shop: Shop, tree: Tree, s: Workings, plan: Schedule, steps: int) -> float:
    """Returns the slack at the last prices tried, with whose relaxation the node is left."""
    drop_settled_prices(shop, tree, s)
    forget_visits(tree.routes)
    slack, pace = 0.0, first_pace()
    for step in range(steps):
        bound = relax(shop, tree, s)
        begin_plan(shop, tree, s, plan, False)
        go_on_with_plan(shop, tree, plan, _SEQUENCING_NODES)
        plan.counters[WAITING] = 0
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
def _branch(shop: Shop, tree: Tree, s: Workings) -> None:
    """The child that says yes stays in hand. Homes are decided once the options are."""
    no, rows = tree.stacked_masks[stack_a_copy(tree)], len(shop.tool)
    if s.counters[OPEN_OPERATIONS] > 0:
        branch_on_an_option(tree.routes, shop.heft, tree.masks, no)
        return
    for tool in range(len(shop.life)):
        homes = tree.masks[rows + tool]
        if not is_single(homes):
            is_live = s.home[tool] >= 0 and homes >> s.home[tool] & 1
            home = s.home[tool] if is_live else lowest_lane(homes & ~NOWHERE)
            tree.masks[rows + tool], no[rows + tool] = 1 << home, homes & ~(1 << home)
            return

"""From a route and its homes to a point: the limits, the deadline, and the search for a schedule."""

from truefront.exact.problems.dynamic_allocation.arrays import ONES, SLOTS, TIME, Shop, Workings
from truefront.exact.problems.dynamic_allocation.sequencing import (
    COST,
    HEAD,
    TIME_BUT_MAKESPAN,
    WAITING,
    Schedule,
    stack_root,
    visit_next,
)
from truefront.exact.problems.shops.arrays import BOXES, CURRENT, EMPTY, FOUND, UNFINISHED, Tree
from truefront.exact.problems.shops.staircase import first_box_past
from truefront.exact.problems.shops.tree import has_room, keep_plan
from truefront.support.compiled import copy_into, helper
from truefront.support.lanes import above, entry, least, lowest_lane, only, row

_NO_DEADLINE = 2**60

# A relaxed plan gets this many nodes of sequencing, and a leaf as many at each visit until it is done.
_SEQUENCING_NODES = 40


@helper
def try_plan(shop: Shop, tree: Tree, s: Workings, is_leaf: bool) -> bool:
    """Each schedule that is found becomes a point, which brings the deadline forward."""
    plan = s.schedule
    if tree.counters[CURRENT] != UNFINISHED:
        _begin_plan(shop, tree, s, plan)
    for _ in range(_SEQUENCING_NODES):
        if plan.counters[WAITING] == 0 or not has_room(tree, is_leaf):
            break
        makespan = visit_next(plan, _deadline(shop, tree, plan))
        if makespan >= 0:
            time = plan.counters[TIME_BUT_MAKESPAN] + shop.makespan_weight * makespan
            cells = tree.found[tree.counters[FOUND], 2 + 2 * len(plan.home) :]
            copy_into(cells, plan.home)
            copy_into(cells[len(plan.home) :], plan.nodes[plan.counters[WAITING], HEAD])
            keep_plan(tree, plan.counters[COST], time)
    return plan.counters[WAITING] > 0


@helper
def _begin_plan(shop: Shop, tree: Tree, s: Workings, plan: Schedule) -> None:
    """Stack the root of the route's schedules, if it keeps the limits and may reach a box."""
    plan.counters[WAITING] = 0
    if not _house_tools(shop, tree, s, plan):
        return
    routes, cost, time, driving, before = tree.routes, 0.0, 0.0, 0.0, 0
    loads = held = 0.0 * row(shop.limits, TIME)
    for operation in range(len(shop.batch)):
        r, machine = routes.row[operation], routes.machine[operation]
        home, here = plan.tool_home[shop.tool[r]], only(1 << machine, row(shop.limits, ONES))
        fetch = entry(shop.fetch_from, home, machine)
        length = entry(shop.hold, r, machine) + fetch
        plan.machine[operation], plan.tool[operation] = machine, shop.tool[r]
        plan.home[operation], plan.length[operation], plan.gap[operation] = home, length, -1
        if routes.follows[operation]:
            move = entry(routes.move_from, before, machine)
            plan.gap[operation] = shop.ticks_a_move * move
            driving += shop.batch[operation] * move
        cost += entry(shop.cost, r, machine)
        time += entry(shop.work, r, machine) + shop.fetch_weight * fetch
        loads, held = loads + here * row(shop.load, r), held + length * here
        before = machine
    plan.counters[COST] = cost + tree.setup
    plan.counters[TIME_BUT_MAKESPAN] = time + shop.driving_weight * driving
    is_feasible = driving <= shop.agv_time and above(loads, row(shop.limits, TIME)) == 0
    if is_feasible and -least(-1.0 * held) <= _deadline(shop, tree, plan):
        stack_root(plan)


@helper
def _house_tools(shop: Shop, tree: Tree, s: Workings, plan: Schedule) -> bool:
    """Move each tool to a home where it works. False if a life or a magazine is exceeded."""
    s.works[:] = 0
    s.tool_load[:] = 0.0
    for operation in range(len(shop.batch)):
        r, machine = tree.routes.row[operation], tree.routes.machine[operation]
        s.works[shop.tool[r]] |= 1 << machine
        s.tool_load[shop.tool[r]] += entry(shop.load, r, machine)
    slots = 0.0 * row(shop.limits, SLOTS)
    for tool in range(len(shop.life)):
        if s.tool_load[tool] > shop.life[tool]:
            return False
        if s.works[tool]:
            works_there = s.home[tool] >= 0 and s.works[tool] >> s.home[tool] & 1
            plan.tool_home[tool] = s.home[tool] if works_there else lowest_lane(s.works[tool])
            slots = slots + shop.slots[tool] * only(
                1 << plan.tool_home[tool], row(shop.limits, ONES)
            )
    return above(slots, row(shop.limits, SLOTS)) == 0


@helper
def _deadline(shop: Shop, tree: Tree, plan: Schedule) -> int:
    """The longest makespan with which the plan is a new point, or a negative number."""
    i = first_box_past(tree, plan.counters[COST])
    if i == tree.counters[BOXES] or tree.boxes[i, 2] == EMPTY:
        return -1
    spare = tree.boxes[i, 1] - 1 - plan.counters[TIME_BUT_MAKESPAN]
    if shop.makespan_weight == 0:
        return _NO_DEADLINE if spare >= 0 else -1
    return spare // shop.makespan_weight

"""The Lagrangian bound of a node at given multipliers, and what an option would add to it.

With weights (a, b) on machining and handling, an option on machine m with tool t costs

    a · cost + link + load · (multiplier of m's time + multiplier of t's life on m),

where `link` is the multiplier of the option's need for t on m. A tool earns on a machine

    the links of its options there + multiplier of its life · life - multiplier of m's slots · slots.

The bound is the cheapest routes, less what the tools earn, less the worth of all time and slots.
"""

import math

from truefront.exact.problems.allocation.arrays import (
    HANDLING,
    MACHINING,
    SLOTS,
    TIME,
    UNPLACED_ROWS,
    Shop,
    Workings,
)
from truefront.exact.problems.shops.arrays import WEIGHT, Tree
from truefront.exact.problems.shops.routes import cheapest_routes, trace_routes
from truefront.exact.problems.shops.staircase import weights
from truefront.support.compiled import helper
from truefront.support.lanes import (
    barred,
    entry,
    lane_of_least,
    least,
    minimum,
    only,
    put,
    row,
    total,
)


@helper
def relax(shop: Shop, tree: Tree, s: Workings) -> float:
    """The bound. Afterwards the route is the relaxed plan, and `stocked` has the tools' choices."""
    of_machining, of_handling = weights(tree, tree.reach[WEIGHT])
    multipliers, life, machines = tree.multipliers, len(shop.tool), len(tree.masks)
    routes, of_load = tree.routes, row(multipliers, machines + TIME)
    credit = _stock_tools(shop, tree, s) + total(
        of_load * row(shop.limits, TIME) + row(multipliers, machines + SLOTS) * row(s.room, SLOTS)
    )
    for operation in range(len(shop.batch)):
        cheapest = of_load + math.inf
        for r in range(routes.first_row[operation], routes.first_row[operation + 1]):
            wear = row(shop.load, r) * (of_load + row(multipliers, life + shop.tool[r]))
            lagrangian = barred(
                tree.masks[r], of_machining * row(shop.cost, r) + row(multipliers, r) + wear
            )
            put(routes.lagrangian, r, lagrangian)
            cheapest = minimum(cheapest, lagrangian)
        put(routes.stop, operation, cheapest)
        routes.per_move[operation] = of_handling * shop.moved[operation]
    cost = cheapest_routes(routes)
    trace_routes(routes)
    return cost * (1 - shop.rounding) - credit * (1 + shop.rounding)


@helper
def _stock_tools(shop: Shop, tree: Tree, s: Workings) -> float:
    """Each tool puts its spare copies where they earn most. Returns what all copies earn."""
    multipliers, gain, life, placed = (
        tree.multipliers,
        s.gain,
        len(shop.tool),
        tree.masks[len(shop.tool) :],
    )
    of_slots = (1 - shop.rounding) * row(multipliers, len(tree.masks) + SLOTS)
    for tool in range(len(placed)):
        put(gain, tool, shop.life[tool] * row(multipliers, life + tool))
    for r in s.unplaced_rows[: s.counters[UNPLACED_ROWS]]:
        put(gain, shop.tool[r], row(gain, shop.tool[r]) + row(multipliers, r))
    earned, of_placed = 0.0, 0.0 * of_slots
    for tool in range(len(placed)):
        stocked, last = placed[tool], 0.0
        of_placed = of_placed + only(stocked, row(gain, tool))
        if s.candidates[tool]:
            # Rounded upwards before the subtraction, in which digits can cancel.
            net = (1 + shop.rounding) * row(gain, tool) - shop.slots[tool] * of_slots
            put(gain, tool, net)
            for _ in range(s.spare_copies[tool]):
                losses = barred(s.candidates[tool] & ~stocked, -1.0 * net)
                last = max(0.0, -least(losses))
                stocked |= (last > 0) << lane_of_least(losses)
                earned += last
        s.stocked[tool], s.displaced[tool] = stocked, last
    return earned + total(of_placed)


@helper
def tally_route(shop: Shop, tree: Tree, s: Workings) -> None:
    """The costs of the route, and the loads and places of its tools."""
    routes = tree.routes
    time, machining, handling, before = 0.0 * row(shop.limits, TIME), 0.0, 0.0, 0
    for tool in range(len(shop.life)):
        s.worked[tool] = 0
        put(s.tool_load, tool, time)
    for operation in range(len(shop.batch)):
        r, machine = routes.row[operation], routes.machine[operation]
        tool, load = shop.tool[r], only(1 << machine, row(shop.load, r))
        s.worked[tool] |= 1 << machine
        put(s.tool_load, tool, row(s.tool_load, tool) + load)
        time = time + load
        machining += entry(shop.cost, r, machine)
        handling += shop.moved[operation] * entry(routes.move_from, before, machine)
        before = machine
    put(s.used, TIME, time)
    s.counters[MACHINING], s.counters[HANDLING] = machining, handling


@helper
def charge_for_tools(shop: Shop, tree: Tree, s: Workings, slack: float) -> None:
    """An option on a machine that its tool did not choose also costs what the tool would lose."""
    for r in s.unplaced_rows[: s.counters[UNPLACED_ROWS]]:
        tool = shop.tool[r]
        restocking = only(~s.stocked[tool], s.displaced[tool] - row(s.gain, tool))
        put(tree.routes.lagrangian, r, row(tree.routes.lagrangian, r) + restocking)

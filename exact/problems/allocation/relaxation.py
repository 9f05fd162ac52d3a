"""The Lagrangian bound of a node at given prices, and the options that it rules out.

With weights (a, b) on machining and handling, an option on machine m with tool t costs

    a · cost + hire + load · (time price of m + life price of t on m),

where `hire` is the option's own price for needing t on m. A tool earns on a machine

    the hires of its options there + life price · life - slot price of m · slots.

The bound is the cheapest routes, less what the tools earn, less the price of all time and slots.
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
from truefront.exact.problems.shops.arrays import LEAST_X, LEAST_Y, WEIGHT, Tree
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
def note_least_costs(shop: Shop, tree: Tree) -> None:
    """No corner below the least machining cost or the least handling cost is in reach."""
    routes = tree.routes
    machining, nothing = 0.0, 0.0 * row(shop.limits, TIME)
    for operation in range(len(shop.batch)):
        cheapest, able = nothing + math.inf, 0
        for r in range(routes.first_row[operation], routes.first_row[operation + 1]):
            cheapest = minimum(cheapest, barred(tree.masks[r], row(shop.cost, r)))
            able |= tree.masks[r]
        machining += least(cheapest)
        put(routes.stop, operation, barred(able, nothing))
        routes.hop[operation] = shop.moved[operation]
    tree.reach[LEAST_X] = max(tree.reach[LEAST_X], machining)
    tree.reach[LEAST_Y] = max(tree.reach[LEAST_Y], cheapest_routes(routes))


@helper
def relax(shop: Shop, tree: Tree, s: Workings) -> float:
    """The bound. Afterwards the route is the relaxed plan, and `stocked` has the tools' choices."""
    of_machining, of_handling = weights(tree, tree.reach[WEIGHT])
    prices, life, machines = tree.prices, len(shop.tool), len(tree.masks)
    routes, time_price = tree.routes, row(prices, machines + TIME)
    credit = _stock_tools(shop, tree, s) + total(
        time_price * row(shop.limits, TIME) + row(prices, machines + SLOTS) * row(s.room, SLOTS)
    )
    for operation in range(len(shop.batch)):
        cheapest = time_price + math.inf
        for r in range(routes.first_row[operation], routes.first_row[operation + 1]):
            wear = row(shop.load, r) * (time_price + row(prices, life + shop.tool[r]))
            priced = barred(tree.masks[r], of_machining * row(shop.cost, r) + row(prices, r) + wear)
            put(routes.priced, r, priced)
            cheapest = minimum(cheapest, priced)
        put(routes.stop, operation, cheapest)
        routes.hop[operation] = of_handling * shop.moved[operation]
    price = cheapest_routes(routes)
    trace_routes(routes)
    return price * (1 - shop.rounding) - credit * (1 + shop.rounding)


@helper
def _stock_tools(shop: Shop, tree: Tree, s: Workings) -> float:
    """Each tool puts its spare copies where they earn most. Returns what all copies earn."""
    prices, gain, life, placed = tree.prices, s.gain, len(shop.tool), tree.masks[len(shop.tool) :]
    slot_price = (1 - shop.rounding) * row(prices, len(tree.masks) + SLOTS)
    for tool in range(len(placed)):
        put(gain, tool, shop.life[tool] * row(prices, life + tool))
    for r in s.unplaced_rows[: s.counters[UNPLACED_ROWS]]:
        put(gain, shop.tool[r], row(gain, shop.tool[r]) + row(prices, r))
    earned, of_placed = 0.0, 0.0 * slot_price
    for tool in range(len(placed)):
        stocked, last = placed[tool], 0.0
        of_placed = of_placed + only(stocked, row(gain, tool))
        if s.candidates[tool]:
            # Rounded upwards before the subtraction, in which digits can cancel.
            net = (1 + shop.rounding) * row(gain, tool) - shop.slots[tool] * slot_price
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
def charge_for_restocking(shop: Shop, tree: Tree, s: Workings) -> None:
    """An option on a machine that its tool did not choose also costs what the tool would lose."""
    for r in s.unplaced_rows[: s.counters[UNPLACED_ROWS]]:
        tool = shop.tool[r]
        restocking = only(~s.stocked[tool], s.displaced[tool] - row(s.gain, tool))
        put(tree.routes.priced, r, row(tree.routes.priced, r) + restocking)

"""The Lagrangian bound of a node at given prices, and the options and homes that it rules out.

With weights (a, b) on cost and time, a tick for which an option holds its machine, tool and part
costs b · makespan weight · (the sum of their three shares). An option costs

    a · cost + b · work + its ticks + its tool's shortest fetch + hire + load · (time + life price).

At a home, a tool pays for its slots. From each of its rows it may serve one option, for which it
gets the hire and pays for the fetch beyond the shortest. It must serve one option at home.

The bound is the cheapest routes, plus the cheapest homes, less the price of all limits.
"""

import math

from truefront.exact.problems.dynamic_allocation.arrays import (
    HIRING_ROWS,
    NOWHERE,
    ONES,
    SHARES,
    SLOTS,
    TIME,
    Shop,
    Workings,
)
from truefront.exact.problems.shops.arrays import SETUP, WEIGHT, Tree
from truefront.exact.problems.shops.routes import cheapest_routes, trace_routes
from truefront.exact.problems.shops.staircase import weights
from truefront.support.compiled import helper
from truefront.support.lanes import (
    Lanes,
    above,
    barred,
    entry,
    lane_of_least,
    least,
    lowest_lane,
    maximum,
    minimum,
    only,
    put,
    row,
    total,
)


@helper
def relax(shop: Shop, tree: Tree, s: Workings) -> float:
    """The bound. Afterwards the route and `home` are the relaxed plan."""
    of_cost, of_time = weights(tree, tree.reach[WEIGHT])
    _make_shares_add_up(shop, tree)
    _price_options(shop, tree, s, of_cost, of_time)
    bound = of_cost * tree.counters[SETUP] + cheapest_routes(tree.routes)
    trace_routes(tree.routes)
    bound += _choose_homes(shop, tree, s) - _price_of_limits(shop, tree)
    return bound - shop.rounding * _size_of_all_terms(shop, tree, s, of_cost, of_time)


@helper
def _make_shares_add_up(shop: Shop, tree: Tree) -> None:
    shares, others = row(tree.prices, len(shop.tool) + SHARES), tree.rates[: shop.holders]
    if not total(shares) + others.sum() > 1e-9:
        for machine in tree.routes.members:
            shares = shares + only(1 << machine, row(shop.limits, ONES))
    factor = 1.0 / (total(shares) + others.sum())
    put(tree.prices, len(shop.tool) + SHARES, factor * shares)
    for holder in range(shop.holders):
        others[holder] *= factor


@helper
def _price_options(shop: Shop, tree: Tree, s: Workings, of_cost: float, of_time: float) -> None:
    routes, rates, rows = tree.routes, tree.rates, len(shop.tool)
    time_price, shares = row(tree.prices, rows + TIME), row(tree.prices, rows + SHARES)
    of_makespan, of_driving = (
        of_time * shop.makespan_weight,
        of_time * shop.driving_weight + rates[-1],
    )
    for operation in range(len(shop.batch)):
        part_share, cheapest = rates[shop.part[operation]], time_price + math.inf
        for r in range(routes.first_row[operation], routes.first_row[operation + 1]):
            priced, tool = time_price + math.inf, shop.tool[r]
            if tree.masks[r]:
                tick = of_makespan * (shares + (part_share + rates[tool]))
                fetch_rate = tick + of_time * shop.fetch_weight
                put(s.fetch_rate, r, fetch_rate)
                priced = of_cost * row(shop.cost, r) + of_time * row(shop.work, r)
                priced = priced + tick * row(shop.hold, r) + fetch_rate * row(s.least_fetch, tool)
                wear = row(shop.load, r) * (time_price + rates[shop.holders + tool])
                priced = barred(tree.masks[r], priced + wear + row(tree.prices, r))
            put(routes.priced, r, priced)
            cheapest = minimum(cheapest, priced)
        put(routes.stop, operation, cheapest)
        on_the_way = of_makespan * part_share * shop.ticks_a_move
        routes.hop[operation] = of_driving * shop.batch[operation] + on_the_way


@helper
def _choose_homes(shop: Shop, tree: Tree, s: Workings) -> float:
    """Each tool takes its cheapest home, or none. Returns what that costs them all."""
    homes, slot_price = tree.masks[len(shop.tool) :], row(tree.prices, len(shop.tool) + SLOTS)
    nothing = 0.0 * slot_price
    for tool in range(len(homes)):
        put(s.home_cost, tool, barred(homes[tool], shop.slots[tool] * slot_price))
        put(s.anchoring, tool, nothing if s.is_settled[tool] else nothing + math.inf)
    for r in s.hiring_rows[: s.counters[HIRING_ROWS]]:
        tool, left = shop.tool[r], tree.masks[r]
        serving = nothing + math.inf if s.is_needed[r] else nothing
        while left:
            machine, left = lowest_lane(left), left & (left - 1)
            detour = row(shop.fetch_to, machine) - entry(s.least_fetch, tool, machine)
            fetching = entry(s.fetch_rate, r, machine) * detour
            serving = minimum(serving, fetching - entry(tree.prices, r, machine))
        put(s.serving, r, serving)
        put(s.home_cost, tool, row(s.home_cost, tool) + serving)
        at_home = barred(tree.masks[r], nothing - row(tree.prices, r) - serving)
        put(s.anchoring, tool, minimum(row(s.anchoring, tool), at_home))
    for tool in range(len(homes)):
        costs = row(s.home_cost, tool) + row(s.anchoring, tool)
        s.least_cost[tool], s.home[tool] = least(costs), lane_of_least(costs)
        if homes[tool] & NOWHERE and s.least_cost[tool] >= 0:
            s.least_cost[tool], s.home[tool] = 0.0, -1
    return s.least_cost.sum()


@helper
def serving_from(shop: Shop, tree: Tree, s: Workings, r: int, home: int) -> Lanes:
    """What each of a row's options costs its tool."""
    detour = row(shop.fetch_from, home) - row(s.least_fetch, shop.tool[r])
    return barred(tree.masks[r], row(s.fetch_rate, r) * detour - row(tree.prices, r))


@helper
def _price_of_limits(shop: Shop, tree: Tree) -> float:
    time, slots = row(tree.prices, len(shop.tool) + TIME), row(tree.prices, len(shop.tool) + SLOTS)
    price = total(time * row(shop.limits, TIME) + slots * row(shop.limits, SLOTS))
    for tool in range(len(shop.life)):
        price += tree.rates[shop.holders + tool] * shop.life[tool]
    return price + tree.rates[-1] * shop.agv_time


@helper
def _size_of_all_terms(
    shop: Shop, tree: Tree, s: Workings, of_cost: float, of_time: float
) -> float:
    of_limits = row(tree.prices, len(shop.tool) + TIME) + row(tree.prices, len(shop.tool) + SLOTS)
    hires = 0.0 * of_limits
    for r in s.hiring_rows[: s.counters[HIRING_ROWS]]:
        hires = hires + maximum(row(tree.prices, r), -1.0 * row(tree.prices, r))
    limits = shop.limit_size * (total(of_limits) + tree.rates[shop.holders :].sum())
    return of_cost * shop.cost_size + of_time * shop.time_size + limits + 3 * total(hires)


@helper
def charge_for_fetching(shop: Shop, tree: Tree, s: Workings) -> None:
    """An option also costs what its tool would lose by serving it, from the best home for that."""
    for r in s.hiring_rows[: s.counters[HIRING_ROWS]]:
        tool, loss = shop.tool[r], row(shop.limits, ONES) + math.inf
        left = tree.masks[len(shop.tool) + tool] & ~NOWHERE
        while left:
            home, left = lowest_lane(left), left & (left - 1)
            other_rows = entry(s.home_cost, tool, home) - entry(s.serving, r, home)
            loss = minimum(loss, serving_from(shop, tree, s, r, home) + other_rows)
        loss = maximum(loss - s.least_cost[tool], 0.0)
        put(tree.routes.priced, r, row(tree.routes.priced, r) + loss)


@helper
def remove_costly_homes(shop: Shop, tree: Tree, s: Workings, slack: float) -> None:
    homes = tree.masks[len(shop.tool) :]
    for tool in range(len(homes)):
        allowed = s.least_cost[tool] + slack
        homes[tool] &= ~above(row(s.home_cost, tool) + row(s.anchoring, tool), allowed)
        if allowed < 0:
            homes[tool] &= ~NOWHERE

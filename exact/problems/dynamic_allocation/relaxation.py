"""The Lagrangian bound of a node at given multipliers, and the options and homes that it rules out.

With weights (a, b) on cost and time, a tick for which an option holds its machine, tool and part
costs b · makespan weight · (the sum of their three shares). An option costs

    a · cost + b · work + its ticks + its tool's shortest fetch + link + load · (time + life),

where the last three are the multipliers of its link to its tool, its machine's time and its tool's life.

At a home, a tool pays for its slots. From each of its rows it may serve one option, for which it
gets the link and pays for the fetch beyond the shortest. It must serve one option at home.

The bound is the cheapest routes, plus the cheapest homes, less the worth of all limits.
"""

import math

from truefront.exact.problems.dynamic_allocation.arrays import (
    LINKED_ROWS,
    NOWHERE,
    ONES,
    SHARES,
    SLOTS,
    TIME,
    Shop,
    Workings,
)
from truefront.exact.problems.shops.arrays import WEIGHT, Tree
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
    _lagrangian_costs(shop, tree, s, of_cost, of_time)
    bound = of_cost * tree.setup + cheapest_routes(tree.routes)
    trace_routes(tree.routes)
    bound += _choose_homes(shop, tree, s) - _worth_of_limits(shop, tree)
    return bound - shop.rounding * _size_of_all_terms(shop, tree, s, of_cost, of_time)


@helper
def _make_shares_add_up(shop: Shop, tree: Tree) -> None:
    shares, others = row(tree.multipliers, len(shop.tool) + SHARES), tree.scalars[: shop.holders]
    if not total(shares) + others.sum() > 1e-9:
        for machine in tree.routes.members:
            shares = shares + only(1 << machine, row(shop.limits, ONES))
    factor = 1.0 / (total(shares) + others.sum())
    put(tree.multipliers, len(shop.tool) + SHARES, factor * shares)
    for holder in range(shop.holders):
        others[holder] *= factor


@helper
def _lagrangian_costs(shop: Shop, tree: Tree, s: Workings, of_cost: float, of_time: float) -> None:
    routes, scalars, rows = tree.routes, tree.scalars, len(shop.tool)
    of_load, shares = row(tree.multipliers, rows + TIME), row(tree.multipliers, rows + SHARES)
    of_makespan, of_driving = (
        of_time * shop.makespan_weight,
        of_time * shop.driving_weight + scalars[-1],
    )
    for operation in range(len(shop.batch)):
        part_share, cheapest = scalars[shop.part[operation]], of_load + math.inf
        for r in range(routes.first_row[operation], routes.first_row[operation + 1]):
            lagrangian, tool = of_load + math.inf, shop.tool[r]
            if tree.masks[r]:
                tick = of_makespan * (shares + (part_share + scalars[tool]))
                fetch_rate = tick + of_time * shop.fetch_weight
                put(s.fetch_rate, r, fetch_rate)
                lagrangian = of_cost * row(shop.cost, r) + of_time * row(shop.work, r)
                lagrangian = (
                    lagrangian + tick * row(shop.hold, r) + fetch_rate * row(s.least_fetch, tool)
                )
                wear = row(shop.load, r) * (of_load + scalars[shop.holders + tool])
                lagrangian = barred(tree.masks[r], lagrangian + wear + row(tree.multipliers, r))
            put(routes.lagrangian, r, lagrangian)
            cheapest = minimum(cheapest, lagrangian)
        put(routes.stop, operation, cheapest)
        on_the_way = of_makespan * part_share * shop.ticks_a_move
        routes.per_move[operation] = of_driving * shop.batch[operation] + on_the_way


@helper
def _choose_homes(shop: Shop, tree: Tree, s: Workings) -> float:
    """Each tool takes its cheapest home, or none. Returns what that costs them all."""
    homes, of_slots = tree.masks[len(shop.tool) :], row(tree.multipliers, len(shop.tool) + SLOTS)
    nothing = 0.0 * of_slots
    for tool in range(len(homes)):
        put(s.home_cost, tool, barred(homes[tool], shop.slots[tool] * of_slots))
        put(s.anchoring, tool, nothing if s.is_settled[tool] else nothing + math.inf)
    for r in s.linked_rows[: s.counters[LINKED_ROWS]]:
        tool, left = shop.tool[r], tree.masks[r]
        serving = nothing + math.inf if s.is_needed[r] else nothing
        while left:
            machine, left = lowest_lane(left), left & (left - 1)
            detour = row(shop.fetch_to, machine) - entry(s.least_fetch, tool, machine)
            fetching = entry(s.fetch_rate, r, machine) * detour
            serving = minimum(serving, fetching - entry(tree.multipliers, r, machine))
        put(s.serving, r, serving)
        put(s.home_cost, tool, row(s.home_cost, tool) + serving)
        at_home = barred(tree.masks[r], nothing - row(tree.multipliers, r) - serving)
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
    return barred(tree.masks[r], row(s.fetch_rate, r) * detour - row(tree.multipliers, r))


@helper
def _worth_of_limits(shop: Shop, tree: Tree) -> float:
    time, slots = (
        row(tree.multipliers, len(shop.tool) + TIME),
        row(tree.multipliers, len(shop.tool) + SLOTS),
    )
    worth = total(time * row(shop.limits, TIME) + slots * row(shop.limits, SLOTS))
    for tool in range(len(shop.life)):
        worth += tree.scalars[shop.holders + tool] * shop.life[tool]
    return worth + tree.scalars[-1] * shop.agv_time


@helper
def _size_of_all_terms(
    shop: Shop, tree: Tree, s: Workings, of_cost: float, of_time: float
) -> float:
    of_limits = row(tree.multipliers, len(shop.tool) + TIME) + row(
        tree.multipliers, len(shop.tool) + SLOTS
    )
    links = 0.0 * of_limits
    for r in s.linked_rows[: s.counters[LINKED_ROWS]]:
        links = links + maximum(row(tree.multipliers, r), -1.0 * row(tree.multipliers, r))
    limits = shop.limit_size * (total(of_limits) + tree.scalars[shop.holders :].sum())
    return of_cost * shop.cost_size + of_time * shop.time_size + limits + 3 * total(links)


@helper
def charge_for_tools(shop: Shop, tree: Tree, s: Workings, slack: float) -> None:
    """An option also costs what its tool would lose by serving it, from the best home for that.

    A home that would cost its tool more than the slack is removed.
    """
    for r in s.linked_rows[: s.counters[LINKED_ROWS]]:
        tool, loss = shop.tool[r], row(shop.limits, ONES) + math.inf
        left = tree.masks[len(shop.tool) + tool] & ~NOWHERE
        while left:
            home, left = lowest_lane(left), left & (left - 1)
            other_rows = entry(s.home_cost, tool, home) - entry(s.serving, r, home)
            loss = minimum(loss, serving_from(shop, tree, s, r, home) + other_rows)
        loss = maximum(loss - s.least_cost[tool], 0.0)
        put(tree.routes.lagrangian, r, row(tree.routes.lagrangian, r) + loss)
    homes = tree.masks[len(shop.tool) :]
    for tool in range(len(homes)):
        allowed = s.least_cost[tool] + slack
        homes[tool] &= ~above(row(s.home_cost, tool) + row(s.anchoring, tool), allowed)
        if allowed < 0:
            homes[tool] &= ~NOWHERE

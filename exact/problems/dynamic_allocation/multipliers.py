"""The subgradient of the relaxation, and a step along it.

A link's multiplier may be negative, which pays a part for using a tool at its home.
"""

from truefront.exact.problems.dynamic_allocation.arrays import (
    DRIVING,
    LINKED_ROWS,
    MEAN_HELD,
    ONES,
    RELAXED_COST,
    RELAXED_TIME,
    SHARES,
    SLOTS,
    TIME,
    Shop,
    Workings,
)
from truefront.exact.problems.dynamic_allocation.relaxation import serving_from
from truefront.exact.problems.shops.arrays import WEIGHT, Tree
from truefront.exact.problems.shops.staircase import weights
from truefront.exact.problems.shops.subgradient import (
    MOMENTUM,
    advance,
    advance_scalar,
    advance_weight,
    deflect,
    deflect_scalar,
    deflect_weight,
)
from truefront.support.compiled import helper
from truefront.support.lanes import entry, lane_of_least, least, only, put, row, total

# How much each kind of rule counts in the subgradient, where an option that is not served counts 1.
_TIME_SCALE, _SHARE_SCALE, _DRIVING_SCALE = 0.5, 1.5, 0.3


@helper
def drop_settled_multipliers(shop: Shop, tree: Tree, s: Workings) -> None:
    """A settled tool takes no part in the relaxation, so it must not be paid."""
    for r in range(len(shop.tool)):
        linked = 0 if s.is_settled[shop.tool[r]] else tree.masks[r]
        put(tree.multipliers, r, only(linked, row(tree.multipliers, r)))
        put(tree.direction, r, only(linked, row(tree.direction, r)))


@helper
def step_multipliers(shop: Shop, tree: Tree, s: Workings, rise: float) -> bool:
    """A Polyak step, meant to raise the bound by `rise`. False if nothing can move."""
    _tally_routes(shop, tree, s)
    _tally_tools(shop, tree, s)
    rows, lives, ones = len(shop.tool), shop.holders, row(shop.limits, ONES)
    linked = s.linked_rows[: s.counters[LINKED_ROWS]]
    of_makespan = weights(tree, tree.reach[WEIGHT])[1] * shop.makespan_weight
    per_time, per_slot = _TIME_SCALE / shop.typical_load, 1.0 / shop.typical_slots
    per_drive = _DRIVING_SCALE / shop.typical_driving
    # Shares move the more slowly the less the makespan weighs.
    usual = tree.exchange * shop.makespan_weight
    per_held = _SHARE_SCALE / shop.typical_load * of_makespan / usual if usual else 0.0
    per_share = _SHARE_SCALE / shop.typical_load / usual if usual else 0.0

    mean = s.sums[MEAN_HELD]
    squares = deflect(tree, rows + TIME, per_time * (row(s.used, TIME) - row(shop.limits, TIME)))
    overfull = row(s.used, SLOTS) - row(shop.limits, SLOTS)
    squares = squares + deflect(tree, rows + SLOTS, per_slot * overfull)
    squares = squares + deflect(tree, rows + SHARES, per_held * (row(s.used, SHARES) - mean) * ones)
    for r in linked:
        unserved = only(tree.routes.taken[r], ones) - only(s.served[r], ones)
        mixed = unserved + MOMENTUM * row(tree.direction, r)
        put(tree.direction, r, mixed)
        squares = squares + mixed * mixed
    norm = total(squares) + deflect_weight(tree, s.sums[RELAXED_COST], s.sums[RELAXED_TIME])
    for holder in range(shop.holders):
        norm += deflect_scalar(tree, holder, per_held * (s.held[holder] - mean))
    for tool in range(len(shop.life)):
        norm += deflect_scalar(tree, lives + tool, per_time * (s.tool_load[tool] - shop.life[tool]))
    norm += deflect_scalar(tree, -1, per_drive * (s.sums[DRIVING] - shop.agv_time))
    if not norm > 1e-6:
        return False

    step = rise / norm
    advance(tree, rows + TIME, step * per_time)
    advance(tree, rows + SLOTS, step * per_slot)
    advance(tree, rows + SHARES, step * per_share)
    for r in linked:
        put(tree.multipliers, r, row(tree.multipliers, r) + step * row(tree.direction, r))
    for holder in range(shop.holders):
        advance_scalar(tree, holder, step * per_share)
    for tool in range(len(shop.life)):
        advance_scalar(tree, lives + tool, step * per_time)
    advance_scalar(tree, -1, step * per_drive)
    advance_weight(tree, step)
    return True


@helper
def _tally_routes(shop: Shop, tree: Tree, s: Workings) -> None:
    """What the routes cost and use, with each tool's shortest fetch."""
    routes, cost, time, driving, before = tree.routes, 0.0, 0.0, 0.0, 0
    loads = held = 0.0 * row(shop.limits, TIME)
    s.tool_load[:] = s.held[:] = 0.0
    for operation in range(len(shop.batch)):
        r, machine = routes.row[operation], routes.machine[operation]
        tool, here = shop.tool[r], only(1 << machine, row(shop.limits, ONES))
        load, fetch = entry(shop.load, r, machine), entry(s.least_fetch, tool, machine)
        hold = entry(shop.hold, r, machine) + fetch
        move = entry(routes.move_from, before, machine) if routes.follows[operation] else 0.0
        cost += entry(shop.cost, r, machine)
        time += entry(shop.work, r, machine) + shop.fetch_weight * fetch
        driving += shop.batch[operation] * move
        loads, held, before = loads + load * here, held + hold * here, machine
        s.tool_load[tool] += load
        s.held[tool] += hold
        s.held[shop.part[operation]] += hold + shop.ticks_a_move * move
    put(s.used, TIME, loads)
    put(s.used, SHARES, held)
    s.sums[RELAXED_COST], s.sums[DRIVING] = cost + tree.setup, driving
    s.sums[RELAXED_TIME] = time + shop.driving_weight * driving


@helper
def _tally_tools(shop: Shop, tree: Tree, s: Workings) -> None:
    """What the tools serve from their homes, and the slots and further fetching that this takes."""
    ones, held = row(shop.limits, ONES), row(s.used, SHARES)
    slots = 0.0 * ones
    for tool in range(len(shop.life)):
        if s.home[tool] >= 0:
            slots = slots + shop.slots[tool] * only(1 << s.home[tool], ones)
    for r in s.linked_rows[: s.counters[LINKED_ROWS]]:
        tool, home, s.served[r] = shop.tool[r], s.home[shop.tool[r]], 0
        if home < 0:
            continue
        costs, anchoring = serving_from(shop, tree, s, r, home), entry(s.anchoring, tool, home)
        at_home = -entry(tree.multipliers, r, home) - entry(s.serving, r, home)
        if tree.masks[r] >> home & 1 and 0 < at_home <= anchoring:
            s.served[r] = 1 << home
        elif s.is_needed[r] or least(costs) < 0:
            machine = lane_of_least(costs)
            detour = entry(shop.fetch_from, home, machine) - entry(s.least_fetch, tool, machine)
            s.served[r], held = 1 << machine, held + detour * only(1 << machine, ones)
            s.held[tool] += detour
            s.held[shop.part[shop.operation[r]]] += detour
            s.sums[RELAXED_TIME] += shop.fetch_weight * detour
    put(s.used, SLOTS, slots)
    put(s.used, SHARES, held)
    mean = total(held * row(tree.multipliers, len(shop.tool) + SHARES))
    for holder in range(shop.holders):
        mean += s.held[holder] * tree.scalars[holder]
    s.sums[MEAN_HELD] = mean
    s.sums[RELAXED_TIME] += shop.makespan_weight * mean

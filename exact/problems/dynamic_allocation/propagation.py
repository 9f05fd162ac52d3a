"""What a node's decisions force. The numbers here are whole, and exact in doubles."""

import math

from truefront.exact.problems.dynamic_allocation.arrays import (
    LINKED_ROWS,
    NOWHERE,
    ONES,
    OPEN_OPERATIONS,
    SLOTS,
    TIME,
    Shop,
    Workings,
)
from truefront.exact.problems.shops.arrays import DECIDED, INFEASIBLE, UNDECIDED, Tree
from truefront.exact.problems.shops.routes import count_options
from truefront.support.compiled import helper
from truefront.support.lanes import above, lowest_lane, minimum, only, put, row, total


@helper
def propagate(shop: Shop, tree: Tree, s: Workings) -> int:
    """Remove the options and homes that no longer fit.

    If `DECIDED`, the route and `home` are the node's only plan, whose AGV time is yet to be checked.
    """
    has_changed = True
    while has_changed:
        if not (_commit_options(shop, tree, s) and _commit_homes(shop, tree, s)):
            return INFEASIBLE
        has_changed = _remove_misfits(shop, tree, s)
    return DECIDED if _list_what_is_open(shop, tree, s) == 0 else UNDECIDED


@helper
def is_single(mask: int) -> bool:
    return mask & (mask - 1) == 0


@helper
def _commit_options(shop: Shop, tree: Tree, s: Workings) -> bool:
    """Add up the operations that have one option left. False if those cannot all be done."""
    routes, alive, homes = tree.routes, tree.masks, tree.masks[len(shop.tool) :]
    time, undecided = 0.0 * row(shop.limits, TIME), 0
    s.tool_load[:] = 0.0
    s.works[:] = s.bound_to[:] = 0
    for operation in range(len(shop.batch)):
        options, live_rows = count_options(routes, alive, operation), 0
        if options == 0:
            return False
        undecided += options > 1
        rows = range(routes.first_row[operation], routes.first_row[operation + 1])
        for r in rows:
            s.works[shop.tool[r]] |= alive[r]
            live_rows += alive[r] != 0
        for r in rows:
            s.is_needed[r] = live_rows == 1 and alive[r] != 0
            if s.is_needed[r]:
                homes[shop.tool[r]] &= ~NOWHERE
        if options == 1:
            r = routes.row[operation]
            load = only(alive[r], row(shop.load, r))
            s.bound_to[shop.tool[r]] |= alive[r]
            s.tool_load[shop.tool[r]] += total(load)
            time = time + load
    s.counters[OPEN_OPERATIONS] = undecided
    put(s.used, TIME, time)
    return above(time, row(shop.limits, TIME)) == 0


@helper
def _commit_homes(shop: Shop, tree: Tree, s: Workings) -> bool:
    """A tool is at home only where it can work. False if a tool or a magazine cannot cope."""
    homes, slots = tree.masks[len(shop.tool) :], 0.0 * row(shop.limits, SLOTS)
    for tool in range(len(homes)):
        homes[tool] &= s.works[tool] | NOWHERE
        if homes[tool] == 0 or s.tool_load[tool] > shop.life[tool]:
            return False
        if is_single(homes[tool]):
            slots = slots + shop.slots[tool] * only(homes[tool], row(shop.limits, ONES))
    put(s.used, SLOTS, slots)
    return above(slots, row(shop.limits, SLOTS)) == 0


@helper
def _remove_misfits(shop: Shop, tree: Tree, s: Workings) -> bool:
    alive, homes, removed = tree.masks, tree.masks[len(shop.tool) :], 0
    time_left = row(shop.limits, TIME) - row(s.used, TIME)
    slots_left = row(shop.limits, SLOTS) - row(s.used, SLOTS)
    for tool in range(len(homes)):
        if not is_single(homes[tool]):
            full = homes[tool] & above(shop.slots[tool] * row(shop.limits, ONES), slots_left)
            homes[tool], removed = homes[tool] ^ full, removed | full
    for r in range(len(shop.tool)):
        tool, load, misfits = shop.tool[r], row(shop.load, r), 0
        if homes[tool] == NOWHERE:
            misfits = alive[r]
        elif not tree.routes.taken[r]:
            worn_out = above(load, shop.life[tool] - s.tool_load[tool])
            misfits = alive[r] & (worn_out | above(load, time_left))
        alive[r], removed = alive[r] ^ misfits, removed | misfits
    return removed != 0


@helper
def _list_what_is_open(shop: Shop, tree: Tree, s: Workings) -> int:
    """Returns how many operations and homes are undecided."""
    homes, undecided, listed = tree.masks[len(shop.tool) :], s.counters[OPEN_OPERATIONS], 0
    for tool in range(len(homes)):
        left = homes[tool] & ~NOWHERE
        if is_single(homes[tool]):
            s.home[tool] = lowest_lane(left) if left else -1
        else:
            undecided += 1
        s.is_settled[tool] = is_single(homes[tool]) and left & ~s.bound_to[tool] == 0
        shortest = row(shop.limits, ONES) + math.inf
        while left:
            shortest = minimum(shortest, row(shop.fetch_from, lowest_lane(left)))
            left &= left - 1
        put(s.least_fetch, tool, shortest)
    for r in range(len(shop.tool)):
        if tree.masks[r] and not s.is_settled[shop.tool[r]]:
            s.linked_rows[listed], listed = r, listed + 1
    s.counters[LINKED_ROWS] = listed
    return undecided

"""What a node's decisions force. The numbers here are whole, and exact in their lanes."""

from truefront.exact.problems.allocation.arrays import (
    ONES,
    SLOTS,
    TIME,
    UNPLACED_ROWS,
    Shop,
    Workings,
)
from truefront.exact.problems.shops.arrays import DECIDED, INFEASIBLE, UNDECIDED, Tree
from truefront.exact.problems.shops.routes import count_options
from truefront.support.compiled import helper
from truefront.support.lanes import above, only, put, row


@helper
def propagate(shop: Shop, tree: Tree, s: Workings) -> int:
    """Remove the options that no longer fit. If `DECIDED`, the route is the node's only plan."""
    while True:
        decided = _commit_single_options(shop, tree, s)
        if decided < 0 or not _count_placements(shop, tree, s):
            return INFEASIBLE
        if decided == len(shop.batch):
            return DECIDED
        if not _remove_misfits(shop, tree, s):
            return UNDECIDED


@helper
def _commit_single_options(shop: Shop, tree: Tree, s: Workings) -> int:
    """Returns how many operations have one option left, or -1 if those cannot all be done.

    Afterwards `taken` has their options, `tool_load` their loads and `room` the time they leave.
    """
    alive, placed = tree.masks, tree.masks[len(shop.tool) :]
    time_left, decided = row(shop.limits, TIME), 0
    for tool in range(len(placed)):
        put(s.tool_load, tool, 0.0 * time_left)
    for operation in range(len(shop.batch)):
        options = count_options(tree.routes, alive, operation)
        if options == 0:
            return -1
        if options == 1:
            chosen = tree.routes.row[operation]
            tool, load = shop.tool[chosen], only(alive[chosen], row(shop.load, chosen))
            placed[tool] |= alive[chosen]
            put(s.tool_load, tool, row(s.tool_load, tool) + load)
            time_left, decided = time_left - load, decided + 1
            if above(row(s.tool_load, tool), shop.life[tool]):
                return -1
    put(s.room, TIME, time_left)
    return -1 if above(0.0 * time_left, time_left) else decided


@helper
def count_lanes(mask: int) -> int:
    count = 0
    while mask:
        mask, count = mask & (mask - 1), count + 1
    return count


@helper
def _count_placements(shop: Shop, tree: Tree, s: Workings) -> bool:
    placed, slots_left = tree.masks[len(shop.tool) :], row(shop.limits, SLOTS)
    for tool in range(len(placed)):
        s.spare_copies[tool] = shop.copies[tool] - count_lanes(placed[tool])
        if s.spare_copies[tool] < 0:
            return False
        slots_left = slots_left - shop.slots[tool] * only(placed[tool], row(shop.limits, ONES))
    put(s.room, SLOTS, slots_left)
    return above(0.0 * slots_left, slots_left) == 0


@helper
def _remove_misfits(shop: Shop, tree: Tree, s: Workings) -> bool:
    """Also lists what is unplaced. True if an operation is newly left with under two options."""
    alive, placed = tree.masks, tree.masks[len(shop.tool) :]
    time_left, slots_left = row(s.room, TIME), row(s.room, SLOTS)
    decided_one, listed = False, 0
    s.candidates[:] = 0
    for operation in range(len(shop.batch)):
        options = 0
        for r in range(tree.routes.first_row[operation], tree.routes.first_row[operation + 1]):
            tool = shop.tool[r]
            if tree.routes.taken[r]:
                options = 2
            elif alive[r]:
                load, at_hand = row(shop.load, r), placed[tool]
                if s.spare_copies[tool] > 0:
                    at_hand |= ~above(shop.slots[tool] * row(shop.limits, ONES), slots_left)
                worn_out = above(load + row(s.tool_load, tool), shop.life[tool])
                alive[r] &= at_hand & ~(worn_out | above(load, time_left))
                options += 2 if alive[r] & (alive[r] - 1) else 1 if alive[r] else 0
            s.unplaced[r] = alive[r] & ~placed[tool]
            if s.unplaced[r]:
                s.candidates[tool] |= s.unplaced[r]
                s.unplaced_rows[listed], listed = r, listed + 1
        decided_one |= options < 2
    s.counters[UNPLACED_ROWS] = listed
    return decided_one

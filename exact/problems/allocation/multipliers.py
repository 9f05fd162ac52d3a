"""The subgradient of the relaxation, and a step along it."""

from truefront.exact.problems.allocation.arrays import (
    HANDLING,
    MACHINING,
    ONES,
    SLOTS,
    TIME,
    UNPLACED_ROWS,
    Shop,
    Workings,
)
from truefront.exact.problems.shops.arrays import Tree
from truefront.exact.problems.shops.subgradient import (
    advance,
    advance_weight,
    deflect,
    deflect_weight,
)
from truefront.support.compiled import helper
from truefront.support.lanes import only, put, row, total

# How much each kind of rule counts in the subgradient, where a missing tool counts 1.
_TIME_SCALE, _LIFE_SCALE = 0.5, 0.2


@helper
def drop_settled_multipliers(shop: Shop, tree: Tree, s: Workings) -> None:
    """The multipliers of links and slots are only for placements that are still open."""
    wanted = 0
    for r in range(len(shop.tool)):
        put(tree.multipliers, r, only(s.unplaced[r], row(tree.multipliers, r)))
        put(tree.direction, r, only(s.unplaced[r], row(tree.direction, r)))
        wanted |= s.unplaced[r]
    put(
        tree.multipliers,
        len(tree.masks) + SLOTS,
        only(wanted, row(tree.multipliers, len(tree.masks) + SLOTS)),
    )


@helper
def step_multipliers(shop: Shop, tree: Tree, s: Workings, rise: float) -> bool:
    """A Polyak step, meant to raise the bound by `rise`. False if nothing can move."""
    life, machines = len(shop.tool), len(tree.masks)
    per_time, per_life = _TIME_SCALE / shop.typical_load, _LIFE_SCALE / shop.typical_load
    per_slot, ones = 1.0 / shop.typical_slots, row(shop.limits, ONES)
    unplaced = s.unplaced_rows[: s.counters[UNPLACED_ROWS]]

    overtime = row(s.used, TIME) - row(shop.limits, TIME)
    squares = deflect(tree, machines + TIME, per_time * overtime)
    for r in unplaced:
        at_hand = s.stocked[shop.tool[r]] & s.unplaced[r]
        missing = only(tree.routes.taken[r] & s.unplaced[r], ones) - only(at_hand, ones)
        squares = squares + deflect(tree, r, missing)
    slots = -1.0 * row(shop.limits, SLOTS)
    for tool in range(len(shop.life)):
        stocked = only(s.stocked[tool], ones)
        wear = row(s.tool_load, tool) - shop.life[tool] * stocked
        squares = squares + deflect(tree, life + tool, per_life * wear)
        slots = slots + shop.slots[tool] * stocked
    squares = squares + deflect(tree, machines + SLOTS, per_slot * slots)
    norm = total(squares) + deflect_weight(tree, s.counters[MACHINING], s.counters[HANDLING])
    if not norm > 1e-6:
        return False

    step = rise / norm
    for r in unplaced:
        advance(tree, r, step)
    for tool in range(len(shop.life)):
        advance(tree, life + tool, step * per_life)
    advance(tree, machines + TIME, step * per_time)
    advance(tree, machines + SLOTS, step * per_slot)
    advance_weight(tree, step)
    return True

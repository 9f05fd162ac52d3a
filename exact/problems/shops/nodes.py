"""The depth-first order of the nodes. A search runs for some nodes, and can then go on."""

from truefront.exact.problems.shops.arrays import (
    ACTIVE,
    AIMED_WEIGHT,
    CLEAR,
    FOUND,
    IN_HAND,
    MOST_FOUND,
    NEWS,
    NODE_LIMIT,
    NODES,
    NODES_THIS_AIM,
    SKIPPED,
    STACKED,
    WEIGHT,
    WEIGHT_SCALE,
    Tree,
)
from truefront.exact.problems.shops.staircase import insert_point, is_wanted, relabel, take_aim
from truefront.support.compiled import copy_into, helper
from truefront.support.lanes import only, put, row


@helper
def take_news(tree: Tree) -> None:
    for i in range(tree.counters[NEWS]):
        if is_wanted(tree, tree.news[i, 0], tree.news[i, 1]):
            insert_point(tree, tree.news[i, 0], tree.news[i, 1])
    tree.counters[NEWS] = 0


@helper
def must_pause(tree: Tree) -> bool:
    """To hand in what was found, or for a larger stack."""
    counters = tree.counters
    return counters[FOUND] >= counters[MOST_FOUND] or counters[STACKED] == len(tree.stacked_masks)


@helper
def take_node(tree: Tree) -> bool:
    """Put the next node in hand, or the root of the next aim. False if no corner is open."""
    counters = tree.counters
    counters[NODES] += 1
    counters[NODES_THIS_AIM] += 1
    if counters[IN_HAND] or counters[STACKED] > 0:
        if counters[NODES_THIS_AIM] < counters[NODE_LIMIT]:
            if not counters[IN_HAND]:
                _take_from_stack(tree)
            return True
        relabel(tree, ACTIVE, SKIPPED)
    relabel(tree, ACTIVE, CLEAR)
    counters[IN_HAND] = counters[STACKED] = counters[NODES_THIS_AIM] = 0
    if not take_aim(tree):
        return False
    copy_into(tree.masks, tree.root)
    for i in range(len(tree.prices)):
        put(tree.prices, i, only(0, row(tree.prices, i)))
        put(tree.direction, i, only(0, row(tree.prices, i)))
    tree.rates[:] = tree.rate_direction[:] = tree.reach[:] = 0.0
    tree.reach[WEIGHT], tree.aim[WEIGHT_SCALE] = tree.aim[AIMED_WEIGHT], tree.scale
    return True


@helper
def stack_a_copy(tree: Tree) -> int:
    """Returns its place on the stack."""
    top = tree.counters[STACKED]
    copy_into(tree.stacked_masks[top], tree.masks)
    copy_into(tree.stacked_rates[top], tree.rates)
    copy_into(tree.stacked_reach[top], tree.reach)
    for i in range(len(tree.prices)):
        put(tree.stacked_prices, top * len(tree.prices) + i, row(tree.prices, i))
    tree.counters[STACKED] += 1
    return top


@helper
def _take_from_stack(tree: Tree) -> None:
    tree.counters[STACKED] -= 1
    top = tree.counters[STACKED]
    copy_into(tree.masks, tree.stacked_masks[top])
    copy_into(tree.rates, tree.stacked_rates[top])
    copy_into(tree.reach, tree.stacked_reach[top])
    for i in range(len(tree.prices)):
        put(tree.prices, i, row(tree.stacked_prices, top * len(tree.prices) + i))
        put(tree.direction, i, only(0, row(tree.direction, i)))
    tree.rate_direction[:] = 0.0


@helper
def keep_plan(tree: Tree, x: int, y: int) -> None:
    """Keep the route as a wanted point."""
    plan, operations = tree.found[tree.counters[FOUND]], len(tree.routes.row)
    plan[0], plan[1] = x, y
    copy_into(plan[2:], tree.routes.row)
    copy_into(plan[2 + operations :], tree.routes.machine)
    tree.counters[FOUND] += 1
    insert_point(tree, x, y)

"""Depth-first branch and bound with a Lagrangian bound (Geoffrion 1974), for many boxes at once.

It takes a problem's `Rules`, and a tree whose boxes are marked. It runs for some nodes, and can then
go on. It marks a box `EMPTY` only once every node under a root has been ruled out for that box, and
a plan that it finds in a box cuts the box. So no plan of the set of machines lies in an empty box.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from truefront.exact.problems.shops.arrays import (
    ACTIVE,
    BOUND,
    BOUND_WEIGHT,
    CLOSED,
    CURRENT,
    DECIDED,
    EMPTY,
    FOUND,
    INFEASIBLE,
    LEFT,
    NODES,
    ROOT_WEIGHT,
    SPLIT,
    STACKED,
    UNDECIDED,
    UNFINISHED,
    WEIGHT,
    WEIGHT_DIRECTION,
    WEIGHT_SCALE,
    Tree,
)
from truefront.exact.problems.shops.routes import count_visit, forget_visits, remove_costly_options
from truefront.exact.problems.shops.staircase import (
    NOTHING_IN_REACH,
    choose_scalarisation,
    insert_point,
    is_wanted,
    relabel,
    slack_above,
)
from truefront.support.compiled import copy_into, helper
from truefront.support.lanes import only, put, row

# Polyak's factor at a node's first step, and what is left of it after several steps without gain.
_FIRST_FACTOR, _DECAY = 1.3, 0.7
# A step aims at the target box, but at no more than these shares of the bound and the scale
# together, since a box at an end is far off. It aims past that by a share of the scale, for ties.
_MOST_OF_BOUND, _MOST_OF_SCALE, _OVERSHOOT = 0.3, 0.01, 0.003


class Rules(NamedTuple):
    """A problem's helpers. Each takes its shop, the tree and its workings, and then what is named."""

    # Remove what the node's decisions exclude. Gives `INFEASIBLE`, `UNDECIDED` or `DECIDED`.
    propagate: Callable[[Any, Tree, Any], int]
    # Zero the multipliers of rules that the node has settled.
    drop_settled_multipliers: Callable[[Any, Tree, Any], None]
    # Solve the relaxation, which leaves the relaxed plan as the route. Gives the bound.
    relax: Callable[[Any, Tree, Any], float]
    # is_leaf: keep the route if it is a new point. True if a leaf needs a further visit for that.
    try_plan: Callable[[Any, Tree, Any, bool], bool]
    # rise: a step that is meant to raise the bound by so much. False if nothing can move.
    step_multipliers: Callable[[Any, Tree, Any, float], bool]
    # slack: add to each option's Lagrangian cost what its tool would lose by it.
    charge_for_tools: Callable[[Any, Tree, Any, float], None]
    # no: say yes to something in the node's masks, and no to it in these.
    branch: Callable[[Any, Tree, Any, Any], None]


@helper
def search(rules: Rules, shop: Any, tree: Tree, s: Any, nodes: int) -> bool:
    """True once no box is open or active."""
    for i in range(len(tree.known)):
        if is_wanted(tree, tree.known[i, 0], tree.known[i, 1]):
            insert_point(tree, tree.known[i, 0], tree.known[i, 1])
    for _ in range(nodes):
        if tree.counters[FOUND] >= tree.most_found:
            break
        if not _take_node(tree):
            return True
        tree.counters[CURRENT] = _visit(rules, shop, tree, s)
    return False


@helper
def _take_node(tree: Tree) -> bool:
    """Make the next node the current one, or the next root. False if no box is open."""
    counters = tree.counters
    counters[NODES] += 1
    has_node = counters[CURRENT] != CLOSED or counters[STACKED] > 0
    if has_node and counters[NODES] < tree.node_limit:
        if counters[CURRENT] == CLOSED:
            _unstack(tree)
        return True
    relabel(tree, ACTIVE, LEFT if has_node else EMPTY)
    counters[CURRENT], counters[STACKED], counters[NODES] = CLOSED, 0, 0
    if not choose_scalarisation(tree):
        return False
    copy_into(tree.masks, tree.root)
    for i in range(len(tree.multipliers)):
        put(tree.multipliers, i, only(0, row(tree.multipliers, i)))
        put(tree.direction, i, row(tree.multipliers, i))
    tree.scalars[:] = tree.scalar_direction[:] = tree.reach[:] = 0.0
    tree.reach[WEIGHT] = tree.scalarisation[ROOT_WEIGHT]
    tree.scalarisation[WEIGHT_SCALE] = tree.scale
    return True


@helper
def _visit(rules: Rules, shop: Any, tree: Tree, s: Any) -> int:
    state = rules.propagate(shop, tree, s)
    tree.scalarisation[BOUND] = math.inf if state == INFEASIBLE else -math.inf
    if state == UNDECIDED:
        slack = _raise_bound(rules, shop, tree, s)
        if slack == NOTHING_IN_REACH:
            return CLOSED
        rules.charge_for_tools(shop, tree, s, slack)
        remove_costly_options(tree.routes, tree.masks, slack, shop.rounding)
        state = rules.propagate(shop, tree, s)
    if state == UNDECIDED:
        rules.branch(shop, tree, s, tree.stacked_masks[_stack_a_copy(tree)])
        return SPLIT
    return UNFINISHED if state == DECIDED and rules.try_plan(shop, tree, s, True) else CLOSED


@helper
def _raise_bound(rules: Rules, shop: Any, tree: Tree, s: Any) -> float:
    """Returns the slack at the last multipliers tried, with whose relaxation the node is left."""
    slack = slack_above(tree, -math.inf)
    if slack == NOTHING_IN_REACH:
        return slack
    rules.drop_settled_multipliers(shop, tree, s)
    forget_visits(tree.routes)
    steps = tree.node_steps if tree.counters[NODES] else tree.root_steps
    cells, least_slack, factor, failures = tree.scalarisation, math.inf, _FIRST_FACTOR, 0
    cells[WEIGHT_DIRECTION] = 0.0
    for step in range(steps):
        bound = rules.relax(shop, tree, s)
        rules.try_plan(shop, tree, s, False)
        slack, failures = slack_above(tree, bound), failures + 1
        if slack < least_slack:
            cells[BOUND], cells[BOUND_WEIGHT] = bound, tree.reach[WEIGHT]
            least_slack, failures = slack, 0
        elif failures > 2 + steps // 16:
            factor, failures = _DECAY * factor, 0
        count_visit(tree.routes, 1.0 / steps)
        if slack == NOTHING_IN_REACH or step + 1 == steps:
            break
        rise = min(slack, _MOST_OF_BOUND * abs(bound) + _MOST_OF_SCALE * tree.scale)
        if not rules.step_multipliers(shop, tree, s, factor * (rise + _OVERSHOOT * tree.scale)):
            break
    return slack


@helper
def _stack_a_copy(tree: Tree) -> int:
    """Returns its place on the stack."""
    top, count = tree.counters[STACKED], len(tree.multipliers)
    copy_into(tree.stacked_masks[top], tree.masks)
    copy_into(tree.stacked_scalars[top], tree.scalars)
    copy_into(tree.stacked_reach[top], tree.reach)
    for i in range(count):
        put(tree.stacked_multipliers, top * count + i, row(tree.multipliers, i))
    tree.counters[STACKED] += 1
    return top


@helper
def _unstack(tree: Tree) -> None:
    tree.counters[STACKED] -= 1
    top, count = tree.counters[STACKED], len(tree.multipliers)
    copy_into(tree.masks, tree.stacked_masks[top])
    copy_into(tree.scalars, tree.stacked_scalars[top])
    copy_into(tree.reach, tree.stacked_reach[top])
    for i in range(count):
        put(tree.multipliers, i, row(tree.stacked_multipliers, top * count + i))
        put(tree.direction, i, only(0, row(tree.direction, i)))
    tree.scalar_direction[:] = 0.0


@helper
def has_room(tree: Tree, is_leaf: bool) -> bool:
    """For a further plan. The last row is kept for a leaf's, which must not be lost."""
    return tree.counters[FOUND] + (not is_leaf) < len(tree.found)


@helper
def keep_plan(tree: Tree, x: int, y: int) -> None:
    """Keep the route as a wanted point."""
    plan, operations = tree.found[tree.counters[FOUND]], len(tree.routes.row)
    plan[0], plan[1] = x, y
    copy_into(plan[2:], tree.routes.row)
    copy_into(plan[2 + operations :], tree.routes.machine)
    tree.counters[FOUND] += 1
    insert_point(tree, x, y)

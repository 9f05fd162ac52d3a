"""The best options for a few freed operations, with the rest of the plan held.

The objective is an augmented Lagrangian: a weighted sum of machining and handling, plus a penalty
for the capacity used, plus a little noise on each option. Branch and bound takes the operations in
working order. Its bound is the cheapest route through the remaining ones, found by dynamic
programming, as if they did not compete for tools or capacity. That is valid since the penalty only
rises with use.
"""

import math
from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.allocation.tally import (
    UNASSIGNED,
    Tally,
    assign,
    handling_around,
    has_copy,
)
from truefront.heuristics.running.randomness import below
from truefront.models.allocation.arrays import ShopArrays
from truefront.support.compiled import helper

MOST_FREED = 48
# Cells of `Lagrangian.weights`, and rows of `Lagrangian.multiplier`.
MACHINING, HANDLING, TEMPERATURE, STIFFNESS = range(4)
TIME, SLOTS = range(2)
_FORBIDDEN = 1000.0
_NODES_AN_OPERATION = 12


class Lagrangian(NamedTuple):
    """Costs are scaled so that a typical choice is worth about 1."""

    weights: np.ndarray
    # By machine: whether it may work, and the multiplier on a typical use of its time and its magazine.
    is_open: np.ndarray
    multiplier: np.ndarray
    # 1 / a typical use of each.
    scale: np.ndarray
    noise: np.ndarray


class Tree(NamedTuple):
    # By depth. `spent` is the cost of the choices above.
    freed: np.ndarray
    present: np.ndarray
    best: np.ndarray
    first_branch: np.ndarray
    spent: np.ndarray
    # By branch: its option, that option's own cost, a bound on all after it, and a bound on the whole.
    option: np.ndarray
    own: np.ndarray
    rest: np.ndarray
    bound: np.ndarray


def new_tree(shop: ShopArrays) -> Tree:
    branches = MOST_FREED * int(np.diff(shop.first_option).max())
    return Tree(
        freed=np.zeros(MOST_FREED, np.int64),
        present=np.zeros(MOST_FREED, np.int64),
        best=np.zeros(MOST_FREED, np.int64),
        first_branch=np.zeros(MOST_FREED + 1, np.int64),
        spent=np.zeros(MOST_FREED + 1),
        option=np.zeros(branches, np.int64),
        own=np.zeros(branches),
        rest=np.zeros(branches),
        bound=np.zeros(branches),
    )


@helper
def _penalty(lagrangian: Lagrangian, kind: int, machine: int, over: int, more: int) -> float:
    """What `more` of a capacity costs that is `over` its limit: the multiplier rises linearly with use."""
    stiffness = lagrangian.weights[STIFFNESS]
    before = lagrangian.multiplier[kind, machine] + stiffness * over * lagrangian.scale[kind]
    after = max(0.0, before + stiffness * more * lagrangian.scale[kind])
    before = max(0.0, before)
    return (after * after - before * before) / (2 * stiffness)


@helper
def _cost_of_wear(shop: ShopArrays, tally: Tally, lagrangian: Lagrangian, option: int) -> float:
    """For the machine's time and the tool's life. Other operations can only raise it."""
    machine, load = shop.machine[option], shop.load[option]
    cost = _penalty(
        lagrangian, TIME, machine, tally.machine_load[machine] - shop.available[machine], load
    )
    worn_out = tally.pair_load[shop.pair[option]] + load - shop.life[shop.tool[option]]
    if worn_out > 0:
        cost += _FORBIDDEN * min(load, worn_out) * lagrangian.scale[TIME]
    return cost


@helper
def _cost_of_placing(shop: ShopArrays, tally: Tally, lagrangian: Lagrangian, option: int) -> float:
    if tally.pair_users[shop.pair[option]] > 0:
        return 0.0
    machine, tool = shop.machine[option], shop.tool[option]
    cost = _penalty(
        lagrangian, SLOTS, machine, tally.slots[machine] - shop.magazine[machine], shop.slots[tool]
    )
    return cost + 10 * _FORBIDDEN * (tally.copies[tool] >= shop.copies[tool])


@helper
def _list_branches(
    shop: ShopArrays,
    tally: Tally,
    lagrangian: Lagrangian,
    tree: Tree,
    x: np.ndarray,
    rng: np.ndarray,
    size: int,
) -> None:
    """Each freed operation's present option, and the others that have a tool and an open machine."""
    branch, draw = 0, below(rng, len(lagrangian.noise) - len(tree.option))
    for depth in range(size):
        operation = tree.freed[depth]
        tree.first_branch[depth] = branch
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            machine = shop.machine[option]
            usable = lagrangian.is_open[machine] and has_copy(shop, tally, option)
            if usable or option == tree.present[depth]:
                tree.option[branch] = option
                tree.own[branch] = (
                    lagrangian.weights[MACHINING] * shop.cost[option]
                    + lagrangian.weights[HANDLING] * handling_around(shop, x, operation, machine)
                    + lagrangian.weights[TEMPERATURE] * lagrangian.noise[draw + branch]
                    + _FORBIDDEN * (not lagrangian.is_open[machine])
                )
                branch += 1
    tree.first_branch[size] = branch


@helper
def _move_weight(shop: ShopArrays, lagrangian: Lagrangian, tree: Tree, depth: int) -> float:
    """The weight of a move from the operation above, if that is its predecessor. Else 0."""
    operation = tree.freed[depth]
    linked = depth > 0 and shop.follows[operation] and tree.freed[depth - 1] == operation - 1
    return lagrangian.weights[HANDLING] * shop.batch[operation] if linked else 0.0


@helper
def _bound_the_rest(
    shop: ShopArrays, tally: Tally, lagrangian: Lagrangian, tree: Tree, size: int
) -> None:
    """From the last operation back: rest[a] = min over b of move(a, b) + own[b] + wear[b] + rest[b]."""
    first = tree.first_branch
    tree.rest[first[size - 1] : first[size]] = 0.0
    for depth in range(size - 1, 0, -1):
        least, weight = math.inf, _move_weight(shop, lagrangian, tree, depth)
        for b in range(first[depth], first[depth + 1]):
            tree.bound[b] = (
                tree.own[b] + tree.rest[b] + _cost_of_wear(shop, tally, lagrangian, tree.option[b])
            )
            least = min(least, tree.bound[b])
        for a in range(first[depth - 1], first[depth]):
            if weight > 0:
                least, origin = math.inf, shop.machine[tree.option[a]]
                for b in range(first[depth], first[depth + 1]):
                    move = shop.move[origin, shop.machine[tree.option[b]]]
                    least = min(least, weight * move + tree.bound[b])
            tree.rest[a] = least


@helper
def _weigh_branches(
    shop: ShopArrays, tally: Tally, lagrangian: Lagrangian, tree: Tree, x: np.ndarray, depth: int
) -> None:
    weight = _move_weight(shop, lagrangian, tree, depth)
    origin = shop.machine[x[tree.freed[depth] - 1]] if weight > 0 else 0
    for b in range(tree.first_branch[depth], tree.first_branch[depth + 1]):
        option = tree.option[b]
        if option != tree.present[depth] and not has_copy(shop, tally, option):
            tree.bound[b] = math.inf
            continue
        tree.bound[b] = (
            tree.spent[depth]
            + tree.own[b]
            + weight * shop.move[origin, shop.machine[option]]
            + _cost_of_wear(shop, tally, lagrangian, option)
            + _cost_of_placing(shop, tally, lagrangian, option)
            + tree.rest[b]
        )


@helper
def solve(
    shop: ShopArrays,
    tally: Tally,
    lagrangian: Lagrangian,
    tree: Tree,
    x: np.ndarray,
    rng: np.ndarray,
    size: int,
) -> int:
    """Re-decide the operations `tree.freed[:size]`, which are sorted. Returns the nodes searched.

    The first dive follows the present plan, so at the limit on nodes the answer is still no worse.
    """
    for depth in range(size):
        tree.present[depth] = x[tree.freed[depth]]
        assign(shop, tally, x, tree.freed[depth], UNASSIGNED)
    _list_branches(shop, tally, lagrangian, tree, x, rng, size)
    _bound_the_rest(shop, tally, lagrangian, tree, size)
    depth, nodes, to_beat, descended = 0, 0, math.inf, True
    while depth >= 0:
        if descended:
            _weigh_branches(shop, tally, lagrangian, tree, x, depth)
            nodes += 1
        else:
            assign(shop, tally, x, tree.freed[depth], UNASSIGNED)
        chosen, least = -1, to_beat
        for b in range(tree.first_branch[depth], tree.first_branch[depth + 1]):
            if (
                tree.option[b] == tree.present[depth]
                if to_beat == math.inf
                else tree.bound[b] < least
            ):
                chosen, least = b, tree.bound[b]
        if chosen < 0 or nodes > _NODES_AN_OPERATION * size:
            depth, descended = depth - 1, False
        elif depth == size - 1:
            to_beat = least
            for above in range(depth):
                tree.best[above] = x[tree.freed[above]]
            tree.best[depth], tree.bound[chosen], descended = tree.option[chosen], math.inf, False
        else:
            assign(shop, tally, x, tree.freed[depth], tree.option[chosen])
            tree.spent[depth + 1], tree.bound[chosen] = least - tree.rest[chosen], math.inf
            depth, descended = depth + 1, True
    for depth in range(size):
        assign(shop, tally, x, tree.freed[depth], tree.best[depth])
    return nodes

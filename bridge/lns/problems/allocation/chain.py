"""A chain of sub-solves towards one aim, which cools as it goes.

Machine time and magazine slots are rented, not rationed (an augmented Lagrangian). Each price
follows how far its machine is from full. Rent is gentle at first, so that work can pass through a
full machine, and ends steep, so that the plans at the end of a chain are feasible.
"""

import math
from typing import NamedTuple

import numpy as np

from truefront.bridge.lns.problems.allocation.subproblem import (
    HANDLING,
    MACHINING,
    MOST_FREED,
    SLOTS,
    STIFFNESS,
    TEMPERATURE,
    TIME,
    Aim,
    Tree,
    solve,
)
from truefront.heuristics.running.archive import Archive, is_running, offer
from truefront.heuristics.running.randomness import below, roulette
from truefront.heuristics.spaces.allocation import Space, score
from truefront.heuristics.spaces.shop_plan import COPIES, WEAR, count_plan
from truefront.models.allocation.arrays import ShopArrays
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

# What a sub-solve frees: all that could use one tool; a stretch of a part's route; or the users of
# two tools, which serve consecutive operations, compete for one operation, or are any two.
TOOL, ROUTE, NEIGHBOURS, RIVALS, STRANGERS = NEIGHBOURHOODS = range(5)
_STEPS_A_PRICE = 8
_HIGHEST_PRICE = 30.0


class Chain(NamedTuple):
    x: np.ndarray
    vector: np.ndarray
    # `Aim.weights` at the start and at the end.
    ends: np.ndarray
    # By tool: the operations that could use it.
    first_candidate: np.ndarray
    candidates: np.ndarray
    # By neighbourhood: how often it is drawn, the nodes that it has taken and the plans that it changed.
    chance: np.ndarray
    nodes: np.ndarray
    changes: np.ndarray


def new_chain(shop: ShopArrays) -> Chain:
    operations = len(shop.batch)
    tools, candidates = np.divmod(np.unique(shop.tool * operations + shop.operation), operations)
    return Chain(
        x=np.zeros(operations, np.int64),
        vector=np.zeros(3, np.int64),
        ends=np.zeros((2, 4)),
        first_candidate=np.searchsorted(tools, np.arange(len(shop.life) + 1)),
        candidates=candidates,
        chance=np.ones(len(NEIGHBOURHOODS)),
        nodes=np.zeros(len(NEIGHBOURHOODS), np.int64),
        changes=np.zeros(len(NEIGHBOURHOODS), np.int64),
    )


@helper
def _free(tree: Tree, size: int, operation: int) -> int:
    """Add an operation to the sorted `tree.freed[:size]`, and return the new size."""
    place = size
    while place > 0 and tree.freed[place - 1] > operation:
        place -= 1
    if size == MOST_FREED or (place > 0 and tree.freed[place - 1] == operation):
        return size
    for i in range(size, place, -1):
        tree.freed[i] = tree.freed[i - 1]
    tree.freed[place] = operation
    return size + 1


@helper
def _free_tool(
    space: Space, chain: Chain, tree: Tree, size: int, tool: int, all_who_could: bool
) -> int:
    """The operations that use the tool, so that it may move, and perhaps those that could use it."""
    for operation in chain.candidates[
        chain.first_candidate[tool] : chain.first_candidate[tool + 1]
    ]:
        if all_who_could or space.shop.tool[chain.x[operation]] == tool:
            size = _free(tree, size, operation)
    return size


@helper
def _choose_operations(space: Space, chain: Chain, tree: Tree, rng: np.ndarray, kind: int) -> int:
    shop, x = space.shop, chain.x
    option = below(rng, len(shop.tool))
    operation = shop.operation[option]
    size = _free(tree, 0, operation)
    if kind == ROUTE:
        for step in range(1, 4):
            if operation + step < len(x) and shop.follows[operation + step]:
                size = _free(tree, size, operation + step)
        return size
    if kind == TOOL:
        return _free_tool(space, chain, tree, size, shop.tool[option], True)
    other = shop.tool[option]
    if kind == NEIGHBOURS:
        other = shop.tool[x[operation - 1 if shop.follows[operation] else (operation + 1) % len(x)]]
    elif kind == STRANGERS:
        other = shop.tool[x[below(rng, len(x))]]
    size = _free_tool(space, chain, tree, size, shop.tool[x[operation]], kind == RIVALS)
    return _free_tool(space, chain, tree, size, other, kind == RIVALS)


@helper
def _adjust_aim(space: Space, chain: Chain, aim: Aim, progress: float) -> None:
    shop, tally, weights = space.shop, space.tally, aim.weights
    for k in (MACHINING, HANDLING):
        weights[k] = chain.ends[0, k] + progress * (chain.ends[1, k] - chain.ends[0, k])
    for k in (TEMPERATURE, STIFFNESS):
        weights[k] = chain.ends[0, k] * (chain.ends[1, k] / chain.ends[0, k]) ** progress
    rent = opened = 0.0
    for machine in range(len(aim.is_open)):
        rent += aim.is_open[machine] * aim.price[TIME, machine]
        opened += aim.is_open[machine]
    # Where time is dear it is most of what a choice costs, and the noise must keep up with it.
    dearness = math.hypot(1.0, 0.6 * rent / opened)
    weights[TEMPERATURE] *= dearness
    weights[STIFFNESS] *= dearness
    # Aiming a little under each limit lets all of them hold at once.
    margin = progress * math.sqrt(weights[TEMPERATURE] / weights[STIFFNESS])
    rate = math.sqrt(weights[STIFFNESS] * dearness) / len(chain.x)
    for machine in range(len(aim.is_open)):
        time = (tally.machine_load[machine] - shop.available[machine]) * aim.scale[TIME]
        slots = (tally.slots[machine] - shop.magazine[machine]) * aim.scale[SLOTS]
        for kind, over in ((TIME, time), (SLOTS, slots)):
            price = aim.price[kind, machine] + rate * min(3.0, max(-3.0, over + margin))
            aim.price[kind, machine] = min(_HIGHEST_PRICE, max(0.0, price))


@helper
def _fits(space: Space) -> bool:
    shop, tally = space.shop, space.tally
    over = tally.excess[WEAR] + tally.excess[COPIES] > 0
    for machine in range(len(shop.available)):
        over |= tally.machine_load[machine] > shop.available[machine]
        over |= tally.slots[machine] > shop.magazine[machine]
    return not over


@kernel
def advance(
    space_: Space,
    archive_: Archive,
    chain_: Chain,
    aim_: Aim,
    tree_: Tree,
    rng: np.ndarray,
    first: int,
    last: int,
    length: int,
) -> None:
    """Take these steps of a chain of this length. Each is one sub-solve, and one evaluation."""
    space, archive, chain = by_reference(space_), by_reference(archive_), by_reference(chain_)
    aim, tree = by_reference(aim_), by_reference(tree_)
    count_plan(space.shop, space.tally, chain.x)
    for step in range(first, last):
        if not is_running(archive):
            return
        if step % _STEPS_A_PRICE == 0:
            _adjust_aim(space, chain, aim, step / length)
        kind = roulette(rng, chain.chance)
        size = _choose_operations(space, chain, tree, rng, kind)
        chain.nodes[kind] += 2 * size + solve(
            space.shop, space.tally, aim, tree, chain.x, rng, size
        )
        changed = step == 0
        for depth in range(size):
            changed |= tree.best[depth] != tree.present[depth]
        chain.changes[kind] += changed
        is_news = changed and _fits(space) and score(space, chain.x, chain.vector) == 0
        offer(archive, chain.x, chain.vector, is_news)

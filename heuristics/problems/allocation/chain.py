"""A chain of subproblems with one set of weights, which cools as it goes.

Machine time and magazine slots are relaxed, in an augmented Lagrangian. Each multiplier follows how
far its machine is from full. The penalty is gentle at first, so that work can pass through a full
machine, and ends steep, so that the plans at the end of a chain are feasible.
"""

import math
from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.allocation.encoding import Space, score
from truefront.heuristics.problems.allocation.subproblem import (
    MOST_FREED,
    SLOTS,
    STIFFNESS,
    TEMPERATURE,
    TIME,
    Lagrangian,
    Tree,
    solve,
)
from truefront.heuristics.problems.allocation.tally import COPIES, WEAR, count_plan
from truefront.heuristics.running.archive import Archive, is_running, offer
from truefront.heuristics.running.randomness import below
from truefront.models.allocation.arrays import ShopArrays
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

# What a subproblem frees: all that could use one tool; a stretch of a part's route; or the users of
# two tools, which serve consecutive operations, compete for one operation, or are any two.
TOOL, ROUTE, NEIGHBOURS, RIVALS, STRANGERS = range(5)
_STEPS_AN_UPDATE, _LARGEST_MULTIPLIER = 8, 30.0
# The temperature and the penalty's stiffness, at the start of a chain and at its end.
_HOT, _COLD, _GENTLE, _STEEP = 0.27, 0.04, 0.1, 1.5


class Chain(NamedTuple):
    x: np.ndarray
    vector: np.ndarray
    # By tool: the operations that could use it.
    first_candidate: np.ndarray
    candidates: np.ndarray


def new_chain(shop: ShopArrays) -> Chain:
    operations = len(shop.batch)
    tools, candidates = np.divmod(np.unique(shop.tool * operations + shop.operation), operations)
    return Chain(
        x=np.zeros(operations, np.int64),
        vector=np.zeros(3, np.int64),
        first_candidate=np.searchsorted(tools, np.arange(len(shop.life) + 1)),
        candidates=candidates,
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
def _update_multipliers(
    space: Space, chain: Chain, lagrangian: Lagrangian, progress: float
) -> None:
    shop, tally, weights = space.shop, space.tally, lagrangian.weights
    on_time = opened = 0.0
    for machine in range(len(lagrangian.is_open)):
        on_time += lagrangian.is_open[machine] * lagrangian.multiplier[TIME, machine]
        opened += lagrangian.is_open[machine]
    # Where time is dear it is most of what a choice costs, and the noise must keep up with it.
    dearness = math.hypot(1.0, 0.6 * on_time / opened)
    weights[TEMPERATURE] = dearness * _HOT * (_COLD / _HOT) ** progress
    weights[STIFFNESS] = dearness * _GENTLE * (_STEEP / _GENTLE) ** progress
    # Keeping a little under each limit lets all of them hold at once.
    margin = progress * math.sqrt(weights[TEMPERATURE] / weights[STIFFNESS])
    rate = math.sqrt(weights[STIFFNESS] * dearness) / len(chain.x)
    for machine in range(len(lagrangian.is_open)):
        time = (tally.machine_load[machine] - shop.available[machine]) * lagrangian.scale[TIME]
        slots = (tally.slots[machine] - shop.magazine[machine]) * lagrangian.scale[SLOTS]
        for kind, over in ((TIME, time), (SLOTS, slots)):
            multiplier = lagrangian.multiplier[kind, machine] + rate * min(
                3.0, max(-3.0, over + margin)
            )
            lagrangian.multiplier[kind, machine] = min(_LARGEST_MULTIPLIER, max(0.0, multiplier))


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
    lagrangian_: Lagrangian,
    tree_: Tree,
    rng: np.ndarray,
    first: int,
    last: int,
    length: int,
) -> int:
    """Take these steps of a chain of this length. Each is one evaluation. Returns the nodes."""
    space, archive, chain = by_reference(space_), by_reference(archive_), by_reference(chain_)
    lagrangian, tree = by_reference(lagrangian_), by_reference(tree_)
    count_plan(space.shop, space.tally, chain.x)
    nodes = 0
    for step in range(first, last):
        if not is_running(archive):
            break
        if step % _STEPS_AN_UPDATE == 0:
            _update_multipliers(space, chain, lagrangian, step / length)
        size = _choose_operations(space, chain, tree, rng, below(rng, STRANGERS + 1))
        nodes += 2 * size + solve(space.shop, space.tally, lagrangian, tree, chain.x, rng, size)
        changed = step == 0
        for depth in range(size):
            changed |= tree.best[depth] != tree.present[depth]
        is_news = changed and _fits(space) and score(space, chain.x, chain.vector) == 0
        offer(archive, chain.x, chain.vector, is_news)
    return nodes

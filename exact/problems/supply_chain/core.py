"""The part of a network that does not fold, and the tree's memory, as the kernels see them.

Blocks are numbered so that suppliers come first. Direction 0 runs with time. Direction 1 runs
against it, with every time negated, so that one piece of code serves both.
"""

from typing import NamedTuple

import numpy as np

from truefront.exact.problems.supply_chain.folding import Network
from truefront.models.supply_chain.arrays import ChainArrays
from truefront.models.supply_chain.forest import Forest, new_forest
from truefront.support.lanes import BLOCK

ENTRY, EXIT = 0, 1
# Cells of `Tree.progress`. The nodes on the stack; of the top one, its rounds, how many in a row
# gained little, the momentum of the next and its best bound; and what is proved of the deadline.
STACKED, ROUNDS, LULLS, MOMENTUM, BEST_BOUND, PROVED = range(6)
# The multipliers that one thread may keep, about 400 MB, and the deepest node that has its own.
MOST_MULTIPLIERS, _MOST_LEVELS = 48_000_000, 200


class Core(NamedTuple):
    """`chain` has a stage for each block and an option for each mode, at its cost above the least."""

    chain: ChainArrays
    # By direction: each block's links on the side where the direction enters it.
    first_link: np.ndarray
    link: np.ndarray
    neighbour: np.ndarray


class Tree(NamedTuple):
    deadline: int
    # Whether node 0 starts from the multipliers of a deadline close by.
    is_warm: bool
    progress: np.ndarray
    # earliest[node, direction, ENTRY or EXIT, block]. Negated, it is the other direction's latest.
    earliest: np.ndarray
    # modes[node, 0 or 1, block]: the first and the last mode still allowed.
    modes: np.ndarray
    # multipliers[node, link, BLOCK + time], as `messages` explains. Any will do as a start, so a
    # task leaves them behind, and the deepest nodes share theirs.
    multipliers: np.ndarray
    last_multipliers: np.ndarray
    # Of the block in hand: see `messages`. Rows by time have room for whole blocks of lanes.
    least: np.ndarray
    entering: np.ndarray
    leaving: np.ndarray
    belief: np.ndarray
    regret: np.ndarray
    # A solution that is being built, and its blocks' finishes.
    trial: np.ndarray
    finish: np.ndarray
    forest: Forest
    # The cheapest solution found within the deadline, its cost and lead time, and the last deadline's.
    incumbent: np.ndarray
    vector: np.ndarray
    before: np.ndarray


def core_of(network: Network) -> Core:
    order = network.order()
    position = {block: i for i, block in enumerate(order)}
    blocks = [network.blocks[block] for block in order]
    links: dict[tuple[int, int], int] = {}
    first_link, link, neighbour = [], [], []
    for side in (network.suppliers, network.customers):
        pairs = [
            (position[other], position[block]) for block in order for other in sorted(side[block])
        ]
        first_link.append(np.cumsum([0, *(len(side[block]) for block in order)]))
        link.append([links.setdefault((min(pair), max(pair)), len(links)) for pair in pairs])
        neighbour.append([other for other, _ in pairs])
    chain = ChainArrays(
        first_option=np.cumsum([0, *(len(block.times) for block in blocks)]),
        first_supplier=first_link[0],
        supplier=np.array(neighbour[0], np.int64),
        row=np.concatenate([np.arange(len(block.times)) for block in blocks]),
        cost=np.concatenate([block.costs - block.costs[-1] for block in blocks]).astype(np.int64),
        time=np.concatenate([block.times for block in blocks]).astype(np.int64),
    )
    return Core(
        chain, np.array(first_link), np.array(link, np.int64), np.array(neighbour, np.int64)
    )


def new_tree(core: Core, horizon: int) -> Tree:
    """It has no nodes yet."""
    blocks, times = len(core.chain.first_option) - 1, horizon + 1 + 2 * BLOCK
    level = np.zeros((core.link.shape[1], times))
    return Tree(
        deadline=-1,
        is_warm=False,
        progress=np.zeros(6),
        earliest=np.zeros((0, 2, 2, blocks), np.int64),
        modes=np.zeros((0, 2, blocks), np.int64),
        multipliers=np.zeros(
            (min(_MOST_LEVELS, MOST_MULTIPLIERS // (level.size + 1)), *level.shape)
        ),
        last_multipliers=level,
        least=np.zeros(blocks),
        entering=np.zeros(times),
        leaving=np.zeros(times),
        belief=np.zeros(times),
        regret=np.zeros(len(core.chain.time)),
        trial=np.zeros(blocks, np.int64),
        finish=np.zeros(blocks, np.int64),
        forest=new_forest(core.chain),
        incumbent=core.chain.first_option[:-1].copy(),
        vector=np.zeros(2),
        before=np.zeros(blocks, np.int64),
    )

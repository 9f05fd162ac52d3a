"""The part of a network that does not fold, and the search's memory, as the kernels see them.

Blocks are numbered so that suppliers come first. Direction 0 runs with time. Direction 1 runs
against it, with every time negated, so that one piece of code serves both.
"""

from typing import NamedTuple

import numpy as np

from truefront.exact.problems.supply_chain.folding import Network
from truefront.support.lanes import BLOCK

ENTRY, EXIT = 0, 1
DEEPEST = 200


class Core(NamedTuple):
    first_mode: np.ndarray
    time: np.ndarray
    cost: np.ndarray
    # By direction: each block's links on the side where the direction enters it.
    first_link: np.ndarray
    link: np.ndarray
    neighbour: np.ndarray


class Search(NamedTuple):
    """The first three have a row for each node that waits on the stack."""

    # earliest[node, direction, ENTRY or EXIT, block]. Negated, it is the other direction's latest.
    earliest: np.ndarray
    # modes[node, 0 or 1, block]: the first and the last mode still allowed.
    modes: np.ndarray
    # toll[node, link, BLOCK + time] falls with time. The customer pays it at its start, and the supplier
    # is paid it at its finish, so a schedule that respects the link never pays more than it gets.
    toll: np.ndarray
    # The tolls one round ago.
    last_toll: np.ndarray
    stacked: np.ndarray
    # The deadline, and whether node 0 keeps its tolls from the one before.
    deadline: np.ndarray
    # Of the block in hand: see `messages`. Rows by time have room for whole blocks of lanes.
    least: np.ndarray
    entering: np.ndarray
    leaving: np.ndarray
    belief: np.ndarray
    regret: np.ndarray
    trial: np.ndarray
    finish: np.ndarray
    # For `polishing`: how many forests there have been, and the one in hand.
    forests: np.ndarray
    release: np.ndarray
    due: np.ndarray
    kept: np.ndarray
    supplied: np.ndarray
    # The cheapest solution found within the deadline, its cost, and the last deadline's.
    incumbent: np.ndarray
    incumbent_cost: np.ndarray
    before: np.ndarray
    # The cheapest solution found for each lead time.
    best_cost: np.ndarray
    best_modes: np.ndarray


def core_of(network: Network) -> Core:
    """Costs are counted above each block's cheapest mode."""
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
    return Core(
        np.cumsum([0, *(len(block.times) for block in blocks)]),
        np.concatenate([block.times for block in blocks]).astype(np.int64),
        np.concatenate([block.costs - block.costs[-1] for block in blocks]).astype(np.float64),
        np.array(first_link),
        np.array(link, np.int64),
        np.array(neighbour, np.int64),
    )


def new_search(core: Core, horizon: int) -> Search:
    blocks, times = len(core.first_mode) - 1, horizon + 1
    return Search(
        earliest=np.zeros((DEEPEST, 2, 2, blocks), np.int64),
        modes=np.zeros((DEEPEST, 2, blocks), np.int64),
        toll=np.zeros((DEEPEST, core.link.shape[1], times + 2 * BLOCK)),
        last_toll=np.zeros((core.link.shape[1], times + 2 * BLOCK)),
        stacked=np.zeros(1, np.int64),
        deadline=np.zeros(2, np.int64),
        least=np.zeros(blocks),
        entering=np.zeros(times + 2 * BLOCK),
        leaving=np.zeros(times + 2 * BLOCK),
        belief=np.zeros(times + 2 * BLOCK),
        regret=np.zeros(len(core.time)),
        trial=np.zeros(blocks, np.int64),
        finish=np.zeros(blocks, np.int64),
        forests=np.zeros(1, np.int64),
        release=np.zeros(blocks, np.int64),
        due=np.zeros(blocks, np.int64),
        kept=np.zeros(blocks, np.int64),
        supplied=np.zeros((blocks, times + 2 * BLOCK)),
        incumbent=core.first_mode[:-1].copy(),
        incumbent_cost=np.zeros(1),
        before=np.zeros(blocks, np.int64),
        best_cost=np.full(times, np.inf),
        best_modes=np.zeros((times, blocks), np.int64),
    )

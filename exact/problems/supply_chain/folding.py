"""Series-parallel reduction (Demeulemeester, Herroelen and Elmaghraby 1996), until nothing folds.

It takes any network, and keeps its front: stages in series or in parallel become one block, which
has only the breakpoints of its least cost as a function of its duration. So fine time units cost
nothing, and numbers may be of any size. Assembly and distribution trees fold to a single block.
"""

import math
from collections.abc import Iterator
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from truefront.exact.bounds.gap import corners_of
from truefront.exact.goal import Goal
from truefront.exact.ledger import Ledger
from truefront.models.core.picks import Picks, transposed
from truefront.models.supply_chain.instance import SupplyChain

_MOST_COMBINATIONS = 20_000_000


class Block(NamedTuple):
    """Modes with rising times and falling costs.

    A stage's mode `i` is the option `sources[0][i]`. A folded block's mode `i` is the mode
    `sources[k][i]` of each of its `parts[k]`, which are numbers of blocks.
    """

    times: np.ndarray
    costs: np.ndarray
    parts: tuple[int, ...]
    sources: tuple[np.ndarray, ...]


class Network:
    """Blocks are numbered as made, the stages first. The links join those not yet folded."""

    def __init__(self, chain: SupplyChain) -> None:
        small = max(sum(chain.cost_steps), sum(chain.time_steps)) < 2**62
        self.blocks = [
            _stage(chain, options, np.int64 if small else object) for options in chain.options_of
        ]
        self.chain = chain
        self.suppliers = {stage: set(before) for stage, before in enumerate(chain.suppliers)}
        self.customers: dict[int, set[int]] = {stage: set() for stage in self.suppliers}
        for stage, before in self.suppliers.items():
            for supplier in before:
                self.customers[supplier].add(stage)

    def fold(self) -> Iterator[None]:
        """Yields after each round, so that the caller can stop."""
        changed = set(self.suppliers)
        twins: dict[tuple[frozenset[int], frozenset[int]], int] = {}
        while changed and len(self.suppliers) > 1:
            waiting, changed = sorted(changed), set()
            for block in waiting:
                if block in self.suppliers:
                    changed |= self._fold_in_series(block) or self._fold_in_parallel(block, twins)
            changed = changed or self._drop_implied_links()
            yield

    def order(self) -> list[int]:
        return list(TopologicalSorter(self.suppliers).static_order())

    def extreme(self, mode: int) -> tuple[int, int]:
        """The cost and the lead time with every block at its fastest mode, 0, or its cheapest, -1."""
        finish: dict[int, int] = {}
        for block in self.order():
            start = max((finish[supplier] for supplier in self.suppliers[block]), default=0)
            finish[block] = start + int(self.blocks[block].times[mode])
        return sum(int(self.blocks[block].costs[mode]) for block in finish), max(finish.values())

    def solutions(self, modes: dict[int, np.ndarray]) -> list[Picks]:
        """From each remaining block's mode in every solution."""
        options = np.empty((len(self.chain.stages), len(next(iter(modes.values())))), np.int32)
        waiting = list(modes.items())
        while waiting:
            number, mode = waiting.pop()
            block = self.blocks[number]
            if block.parts:
                waiting += (
                    (part, source[mode])
                    for part, source in zip(block.parts, block.sources, strict=True)
                )
            else:
                options[number] = block.sources[0][mode]
        return [Picks(self.chain.option_rows, row) for row in transposed(options)]

    def _fold_in_series(self, block: int) -> set[int]:
        for first in (block, *(self.suppliers[block] if len(self.suppliers[block]) == 1 else ())):
            if len(self.customers[first]) == 1:
                (second,) = self.customers[first]
                a, b = self.blocks[first], self.blocks[second]
                if (
                    len(self.suppliers[second]) == 1
                    and len(a.times) * len(b.times) <= _MOST_COMBINATIONS
                ):
                    return self._replace(first, second, _in_series(a, b))
        return set()

    def _fold_in_parallel(
        self, block: int, twins: dict[tuple[frozenset[int], frozenset[int]], int]
    ) -> set[int]:
        links = frozenset(self.suppliers[block]), frozenset(self.customers[block])
        twin = twins.get(links, block)
        if twin == block or (self.suppliers.get(twin), self.customers.get(twin)) != links:
            twins[links] = block
            return set()
        changed = self._replace(twin, block, _in_parallel(self.blocks[twin], self.blocks[block]))
        twins[links] = len(self.blocks) - 1
        return changed

    def _replace(self, first: int, second: int, modes: tuple[np.ndarray, ...]) -> set[int]:
        """Put one block in place of two. Returns it and its neighbours."""
        new, old = len(self.blocks), {first, second}
        self.blocks.append(Block(modes[0], modes[1], (first, second), modes[2:]))
        for number in old:  # only their sources are needed from now on
            self.blocks[number] = Block(_NONE, _NONE, *self.blocks[number][2:])
        for links, reverse in ((self.suppliers, self.customers), (self.customers, self.suppliers)):
            links[new] = (links.pop(first) | links.pop(second)) - old
            for neighbour in links[new]:
                reverse[neighbour] -= old
                reverse[neighbour].add(new)
        return {new} | self.suppliers[new] | self.customers[new]

    def _drop_implied_links(self) -> set[int]:
        """A link beside a longer path never decides a start."""
        ancestors: dict[int, int] = {}
        changed = set()
        for block in self.order():
            indirect = 0
            for supplier in self.suppliers[block]:
                indirect |= ancestors[supplier]
            for supplier in [s for s in self.suppliers[block] if indirect >> s & 1]:
                self.suppliers[block].remove(supplier)
                self.customers[supplier].remove(block)
                changed |= {block, supplier}
            ancestors[block] = indirect | sum(1 << supplier for supplier in self.suppliers[block])
        return changed


def is_tree(chain: SupplyChain) -> bool:
    """Every stage has at most one customer, or every stage at most one supplier."""
    return len(chain.links) in (len({link[end] for link in chain.links}) for end in (0, 1))


def prove_rank(ledger: Ledger, goal: Goal | None) -> None:
    """Enter the bound on a weighted sum that follows from the empty boxes."""
    if goal and goal.weights:
        lower = corners_of(ledger.largest_empty(), ledger.root)
        ledger.prove_rank(goal, min(map(goal.rank, lower), default=(math.inf,)))


_NONE = np.zeros(0, np.int64)


def _stage(chain: SupplyChain, options: list[int], integer: type) -> Block:
    kept: list[tuple[int, int, int]] = []
    for mode in sorted((chain.time_steps[i], chain.cost_steps[i], i) for i in options):
        if not kept or mode[1] < kept[-1][1]:
            kept.append(mode)
    times, costs, sources = zip(*kept, strict=True)
    return Block(np.array(times, integer), np.array(costs, integer), (), (np.array(sources),))


def _in_series(a: Block, b: Block) -> tuple[np.ndarray, ...]:
    times, costs = (a.times[:, None] + b.times).ravel(), (a.costs[:, None] + b.costs).ravel()
    order = np.lexsort((costs, times))
    cheapest = np.minimum.accumulate(costs[order])
    improves = np.empty(len(order), np.bool_)
    improves[0], improves[1:] = True, cheapest[1:] < cheapest[:-1]
    kept = order[improves]
    return times[kept], costs[kept], *np.divmod(kept.astype(np.int32), len(b.times))


def _in_parallel(a: Block, b: Block) -> tuple[np.ndarray, ...]:
    times = np.concatenate((a.times, b.times))
    times.sort()
    wanted = times >= max(a.times[0], b.times[0])
    wanted[1:] &= times[1:] != times[:-1]
    times = times[wanted]
    of_a, of_b = (block.times.searchsorted(times, "right").astype(np.int32) - 1 for block in (a, b))
    return times, a.costs[of_a] + b.costs[of_b], of_a, of_b

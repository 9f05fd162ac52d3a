"""Branch and bound on the modes, for the least cost within one deadline."""

import math

from truefront.exact.problems.supply_chain.core import DEEPEST, ENTRY, EXIT, Core, Search
from truefront.exact.problems.supply_chain.messages import (
    extrapolate,
    in_order,
    latest,
    sweep,
    tighten,
)
from truefront.exact.problems.supply_chain.polishing import offer_trial, polish_trial
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel, position_of_least
from truefront.support.lanes import BLOCK, block_at, put_block

PAUSED, EXHAUSTED, TOO_DEEP = range(3)
# A round is a sweep each way. The most rounds: of node 0 from nothing and from the last deadline's
# tolls, of the root, and of any other node.
_COLD_ROUNDS, _WARM_ROUNDS, _ROOT_ROUNDS, _NODE_ROUNDS = 15, 5, 200, 40
_MOMENTUM = 0.85
# As a share of the gap that is left.
_WORTHWHILE_GAIN = 0.02
_UNCUT = 1e300


def stack_root(core: Core, s: Search, deadline: int, is_next: bool) -> None:
    """The tolls of the last deadline's root are a good start if this one is next to it."""
    s.modes[0] = core.first_mode[:-1], core.first_mode[1:] - 1
    s.stacked[0], s.incumbent_cost[0] = 1, math.inf
    s.deadline[0], s.deadline[1] = deadline, is_next


@kernel
def explore(arrays: Core, search: Search, known_cost: float, sweeps: int) -> tuple[int, int]:
    """Search for about so many sweeps. Returns the outcome and the sweeps made.

    Node 0 drops nothing for its cost, so that its tolls are of use at the next deadline. Its only
    child, node 1, is the root of the tree.
    """
    core, s = by_reference(arrays), by_reference(search)
    made, deadline = 0, s.deadline[0]
    while s.stacked[0] > 0:
        node = s.stacked[0] - 1
        if made >= sweeps or node + 1 == DEEPEST:
            return (PAUSED if made >= sweeps else TOO_DEEP), made
        if node == 0:
            _reopen_windows(core, s)
            copy_into(s.before, s.incumbent)
        is_open, cost = _bound(core, s, node, deadline, known_cost)
        made += cost
        if is_open:
            _polish(core, s, node, deadline)
        if is_open and (node == 0 or not _is_leaf(s, node)):
            _copy_node(core, s, node)
            s.stacked[0] += 1
            if node > 0:
                _branch(core, s, node)
        else:
            s.stacked[0] = node if node > 1 else 0
    return EXHAUSTED, made


@helper
def _reopen_windows(core: Core, s: Search) -> None:
    """Beyond its last window a toll stays level, so it still falls with time."""
    for block in range(len(s.least)):
        last = BLOCK + latest(s, 0, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            toll = s.toll[0, core.link[0, i]]
            if s.deadline[1]:
                first = min(last, BLOCK + s.earliest[0, 0, EXIT, core.neighbour[0, i]])
                toll[:first], toll[last:] = toll[first], toll[last]
            else:
                toll[:] = 0.0
    for end in range(2):
        s.earliest[0, 0, end, :], s.earliest[0, 1, end, :] = 0, -s.deadline[0]


@helper
def _bound(core: Core, s: Search, node: int, deadline: int, known_cost: float) -> tuple[bool, int]:
    """Sweep while that pays. Returns whether the node is still open, and the sweeps made."""
    for direction in range(2):
        for step in range(len(s.least)):
            if not tighten(core, s, node, in_order(core, direction, step)):
                return False, 1
    rounds = _ROOT_ROUNDS if node == 1 else _NODE_ROUNDS
    if node == 0:
        rounds = _WARM_ROUNDS if s.deadline[1] else _COLD_ROUNDS
    made, bound, best, momentum, lulls = 0, 0.0, -math.inf, 0.0, 0
    for _ in range(rounds):
        extrapolate(core, s, node, momentum)
        # Until every block has been weighed under these tolls, nothing may be dropped.
        cutoff, s.least[:] = _UNCUT, 0.0
        for direction in (1, 0):
            bound, made = sweep(core, s, node, direction, cutoff), made + 1
            if bound == math.inf:
                return False, made
            if direction == 0:
                offer_trial(core, s, deadline)
            if node > 0:
                cutoff = _cutoff(core, s, node, deadline, known_cost)
        lulls = lulls + 1 if bound - best < _WORTHWHILE_GAIN * (cutoff - bound) else 0
        if node > 0 and lulls >= 2 and (bound >= best or momentum == 0):
            break
        momentum, best = _MOMENTUM if bound >= best else 0.0, max(best, bound)
    if _is_leaf(s, node):
        copy_into(s.trial, s.modes[node, 0])
    return True, made


@helper
def _polish(core: Core, s: Search, node: int, deadline: int) -> None:
    """Offer the node's trial and improve on it, and at node 0 on the last deadline's best too."""
    for attempt in range(2 if node == 0 and s.deadline[1] else 1):
        if attempt == 1:
            copy_into(s.trial, s.before)
        polish_trial(core, s, deadline, 3 if node <= 1 else 1)


@helper
def _is_leaf(s: Search, node: int) -> bool:
    return s.modes[node, 0].sum() == s.modes[node, 1].sum()


@helper
def _cutoff(core: Core, s: Search, node: int, deadline: int, known_cost: float) -> float:
    """The most that a better solution can cost, plus a margin for the rounding of all tolls."""
    best = min(known_cost, s.incumbent_cost[0])
    size = best
    for block in range(len(s.least)):
        size += abs(s.least[block])
        first, last = s.earliest[node, 0, ENTRY, block], latest(s, node, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            toll = s.toll[node, core.link[0, i]]
            size += abs(toll[BLOCK + min(first, deadline)]) + abs(toll[BLOCK + max(last, 0)])
    return best - 1 + 0.01 + 1e-13 * len(s.least) * size


@helper
def _branch(core: Core, s: Search, node: int) -> None:
    """Split the modes of the block that is most torn between a dear one and a cheap one."""
    highest, chosen, cut, fast_first = -1.0, -1, 0, True
    for block in range(len(s.least)):
        first, last = s.modes[node, 0, block], s.modes[node, 1, block]
        favourite = first + position_of_least(s.regret[first : last + 1])
        for mode in range(first, last + 1):
            spread = abs(core.cost[mode] - core.cost[favourite])
            score = spread * spread / (spread + 30 * s.regret[mode] + 1e-9)
            if mode != favourite and score > highest:
                highest, chosen, fast_first = score, block, favourite < mode
                cut = (mode + favourite - 1) // 2
    fast, slow = (node + 1, node) if fast_first else (node, node + 1)
    s.modes[fast, 1, chosen], s.modes[slow, 0, chosen] = cut, cut + 1


@helper
def _copy_node(core: Core, s: Search, node: int) -> None:
    for side in range(2):
        copy_into(s.modes[node + 1, side], s.modes[node, side])
        for end in range(2):
            copy_into(s.earliest[node + 1, side, end], s.earliest[node, side, end])
    for block in range(len(s.least)):
        last = latest(s, node, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            link, first = core.link[0, i], s.earliest[node, 0, EXIT, core.neighbour[0, i]]
            source, target = s.toll[node, link], s.toll[node + 1, link]
            for t in range(BLOCK + first, BLOCK + last + 1, BLOCK):
                put_block(target, t, block_at(source, t))

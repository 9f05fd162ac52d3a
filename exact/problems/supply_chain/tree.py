"""Depth-first branch and bound on the modes, for the least cost within one deadline.

It takes a cost to beat, runs for some rounds of message passing, and can then go on. Once no node
is left, no solution within the deadline is cheaper than both that cost and the incumbent.

Node 0 drops nothing for its cost, so that its multipliers are of use at the next deadline, and its
bound holds for every solution. Its only child, node 1, is the root of the tree.
"""

import math

from truefront.exact.problems.supply_chain.core import (
    BEST_BOUND,
    ENTRY,
    EXIT,
    LULLS,
    MOMENTUM,
    PROVED,
    ROUNDS,
    STACKED,
    Core,
    Tree,
)
from truefront.exact.problems.supply_chain.messages import (
    extrapolate,
    in_order,
    latest,
    level_of,
    sweep,
    tighten,
)
from truefront.models.supply_chain.forest import earliest_finishes, improve
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel, position_of_least
from truefront.support.lanes import BLOCK, block_at, put_block

_CLOSED, _RISING, _LEVELLED = range(3)
# A round is a sweep each way. The most rounds: of node 0 from nothing and from the last deadline's
# multipliers, of the root, and of any other node.
_COLD_ROUNDS, _WARM_ROUNDS, _ROOT_ROUNDS, _NODE_ROUNDS = 15, 5, 200, 40
_MOMENTUM = 0.85
# A node is split after two rounds in a row that gain less than this share of its gap.
_WORTHWHILE_GAIN = 0.02
# Polishing ends after so many forests in a row without gain: near the root, and below it.
_ROOT_PATIENCE, _NODE_PATIENCE = 3, 1
_UNCUT = 1e300


@kernel
def explore(arrays: Core, memory: Tree, to_beat: float, rounds: int) -> bool:
    """True if no node is left, or no room for a further one."""
    core, s = by_reference(arrays), by_reference(memory)
    for _ in range(rounds):
        node = int(s.progress[STACKED]) - 1
        if node < 0 or node + 1 == len(s.modes):
            return True
        outcome = _round(core, s, node, to_beat)
        if outcome == _RISING:
            continue
        s.progress[ROUNDS] = 0
        if outcome == _LEVELLED and _expand(core, s, node):
            s.progress[STACKED] += 1
        else:
            s.progress[STACKED] = node if node > 1 else 0
    return False


@helper
def _round(core: Core, s: Tree, node: int, to_beat: float) -> int:
    at = s.progress
    if at[ROUNDS] == 0:
        at[LULLS], at[MOMENTUM], at[BEST_BOUND] = 0, 0.0, -math.inf
        for direction in range(2):
            for step in range(len(s.least)):
                if not tighten(core, s, node, in_order(core, direction, step)):
                    return _CLOSED
    # Whatever the multipliers were, this makes them fall with time wherever they are read.
    extrapolate(core, s, node, at[MOMENTUM])
    # Until every block has been weighed under these multipliers, nothing may be dropped.
    bound, cutoff, s.least[:] = 0.0, _UNCUT, 0.0
    for direction in (1, 0):
        bound = sweep(core, s, node, direction, cutoff)
        if bound == math.inf:
            return _CLOSED
        if direction == 0:
            _offer_trial(core, s)
        if node > 0:
            best = min(to_beat, s.vector[0])
            cutoff = best - 1 + _rounding(core, s, node, best)
    if node == 0:
        at[PROVED] = max(at[PROVED], bound - _rounding(core, s, node, abs(bound)))
    gain, at[BEST_BOUND] = bound - at[BEST_BOUND], max(at[BEST_BOUND], bound)
    at[LULLS] = at[LULLS] + 1 if node > 0 and gain < _WORTHWHILE_GAIN * (cutoff - bound) else 0
    has_levelled = at[LULLS] >= 2 and (gain >= 0 or at[MOMENTUM] == 0)
    at[ROUNDS], at[MOMENTUM] = at[ROUNDS] + 1, _MOMENTUM if gain >= 0 else 0.0
    most = _ROOT_ROUNDS if node == 1 else _NODE_ROUNDS
    if node == 0:
        most = _WARM_ROUNDS if s.is_warm else _COLD_ROUNDS
    return _LEVELLED if has_levelled or at[ROUNDS] >= most else _RISING


@helper
def _rounding(core: Core, s: Tree, node: int, cost: float) -> float:
    """More than the rounding error of a bound of about this cost."""
    size = cost
    for block in range(len(s.least)):
        size += abs(s.least[block])
        first, last = s.earliest[node, 0, ENTRY, block], latest(s, node, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            own = s.multipliers[level_of(s, node), core.link[0, i]]
            size += abs(own[BLOCK + min(first, s.deadline)]) + abs(own[BLOCK + max(last, 0)])
    return 0.01 + 1e-13 * len(s.least) * size


@helper
def _expand(core: Core, s: Tree, node: int) -> bool:
    """Look for solutions near the node's trial, and stack its children. False for a leaf."""
    is_leaf = s.modes[node, 0].sum() == s.modes[node, 1].sum()
    if is_leaf:
        copy_into(s.trial, s.modes[node, 0])
    for attempt in range(2 if node == 0 and s.is_warm else 1):
        if attempt == 1:
            copy_into(s.trial, s.before)
        _polish_trial(core, s, _ROOT_PATIENCE if node <= 1 else _NODE_PATIENCE)
    if is_leaf:
        return False
    _copy_node(core, s, node)
    if node == 0:
        _extend_multipliers(core, s)
    else:
        _branch(core, s, node)
    return True


@helper
def _offer_trial(core: Core, s: Tree) -> float:
    """Make the trial the incumbent if it is better. Returns its cost, or infinity if it is late."""
    lead_time, cost = earliest_finishes(core.chain, s.trial, s.finish), 0.0
    if lead_time > s.deadline:
        return math.inf
    for mode in s.trial:
        cost += core.chain.cost[mode]
    if cost < s.vector[0]:
        s.vector[0], s.vector[1] = cost, lead_time
        copy_into(s.incumbent, s.trial)
    return cost


@helper
def _polish_trial(core: Core, s: Tree, patience: int) -> None:
    cost, failures = _offer_trial(core, s), 0
    while failures < patience:
        improve(core.chain, s.forest, s.trial, s.deadline)
        offered = _offer_trial(core, s)
        cost, failures = min(cost, offered), 0 if offered < cost else failures + 1


@helper
def _extend_multipliers(core: Core, s: Tree) -> None:
    """Those of node 0 stay level beyond their windows, for a deadline whose windows are others."""
    for block in range(len(s.least)):
        last = BLOCK + latest(s, 0, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            own = s.multipliers[0, core.link[0, i]]
            first = min(last, BLOCK + s.earliest[0, 0, EXIT, core.neighbour[0, i]])
            own[:first], own[last:] = own[first], own[last]


@helper
def _branch(core: Core, s: Tree, node: int) -> None:
    """Split the modes of the block that is most torn between a dear one and a cheap one."""
    highest, chosen, cut, fast_first = -1.0, -1, 0, True
    for block in range(len(s.least)):
        first, last = s.modes[node, 0, block], s.modes[node, 1, block]
        favourite = first + position_of_least(s.regret[first : last + 1])
        for mode in range(first, last + 1):
            spread = float(abs(core.chain.cost[mode] - core.chain.cost[favourite]))
            score = spread * spread / (spread + 30 * s.regret[mode] + 1e-9)
            if mode != favourite and score > highest:
                highest, chosen, fast_first = score, block, favourite < mode
                cut = (mode + favourite - 1) // 2
    fast, slow = (node + 1, node) if fast_first else (node, node + 1)
    s.modes[fast, 1, chosen], s.modes[slow, 0, chosen] = cut, cut + 1


@helper
def _copy_node(core: Core, s: Tree, node: int) -> None:
    for side in range(2):
        copy_into(s.modes[node + 1, side], s.modes[node, side])
        for end in range(2):
            copy_into(s.earliest[node + 1, side, end], s.earliest[node, side, end])
    for block in range(len(s.least)):
        last = latest(s, node, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            link, first = core.link[0, i], s.earliest[node, 0, EXIT, core.neighbour[0, i]]
            source, target = (
                s.multipliers[level_of(s, node), link],
                s.multipliers[level_of(s, node + 1), link],
            )
            for t in range(BLOCK + first, BLOCK + last + 1, BLOCK):
                put_block(target, t, block_at(source, t))

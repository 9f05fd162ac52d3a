"""Branch and bound on the modes, for the least cost within one deadline."""

import math

from truefront.exact.direct.supply_chain.core import DEEPEST, ENTRY, EXIT, Core, Search
from truefront.exact.direct.supply_chain.messages import in_order, latest, sweep, tighten
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel, position_of_least

PAUSED, EXHAUSTED, TOO_DEEP = range(3)
_ROOT_ROUNDS, _NODE_ROUNDS = 200, 20
# As a share of the gap that is left.
_WORTHWHILE_GAIN = 0.03
_UNCUT = 1e300


def stack_root(core: Core, s: Search, deadline: int) -> None:
    s.earliest[0, 0], s.earliest[0, 1] = 0, -deadline
    s.modes[0] = core.first_mode[:-1], core.first_mode[1:] - 1
    s.toll[0] = 0
    s.stacked[0] = 1


@kernel
def explore(
    arrays: Core, search: Search, deadline: int, known_cost: float, sweeps: int
) -> tuple[int, int]:
    """Search for about so many sweeps. Returns the outcome and the sweeps made."""
    core, s = by_reference(arrays), by_reference(search)
    made = 0
    while s.stacked[0] > 0:
        node = s.stacked[0] - 1
        if made >= sweeps or node + 1 == DEEPEST:
            return (PAUSED if made >= sweeps else TOO_DEEP), made
        is_open, cost = _bound(core, s, node, deadline, known_cost)
        made += cost
        s.stacked[0] += 1 if is_open and _branch(core, s, node) else -1
    return EXHAUSTED, made


@helper
def _bound(core: Core, s: Search, node: int, deadline: int, known_cost: float) -> tuple[bool, int]:
    """Sweep while that pays. Returns whether the node is still open, and the sweeps made."""
    for direction in range(2):
        for step in range(len(s.least)):
            if not tighten(core, s, node, in_order(core, direction, step)):
                return False, 1
    # Until every block has been weighed under these tolls, nothing may be dropped.
    s.least[:] = 0.0
    previous = sweep(core, s, node, 1, _UNCUT)
    rounds = _ROOT_ROUNDS if node == 0 else _NODE_ROUNDS
    for done in range(rounds):
        bound = sweep(core, s, node, 0, _cutoff(core, s, node, deadline, known_cost))
        if bound < math.inf:
            _offer_trial(core, s, deadline)
            cutoff = _cutoff(core, s, node, deadline, known_cost)
            bound = sweep(core, s, node, 1, cutoff)
        if bound == math.inf:
            return False, 2 * done + 3
        if done >= 1 and bound - previous < _WORTHWHILE_GAIN * (cutoff - bound):
            break
        previous = bound
    if _is_leaf(s, node):
        copy_into(s.trial, s.modes[node, 0])
        _offer_trial(core, s, deadline)
    return True, 2 * done + 3


@helper
def _is_leaf(s: Search, node: int) -> bool:
    return s.modes[node, 0].sum() == s.modes[node, 1].sum()


@helper
def _cutoff(core: Core, s: Search, node: int, deadline: int, known_cost: float) -> float:
    """The most that a better solution can cost, plus a margin for the rounding of all tolls."""
    best = min(known_cost, s.best_cost[position_of_least(s.best_cost[: deadline + 1])])
    size = best
    for block in range(len(s.least)):
        size += abs(s.least[block])
        first, last = s.earliest[node, 0, ENTRY, block], latest(s, node, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            toll = s.toll[node, core.link[0, i]]
            size += abs(toll[min(first, deadline)]) + abs(toll[max(last, 0)])
    return best - 1 + 0.01 + 1e-13 * len(s.least) * size


@helper
def _offer_trial(core: Core, s: Search, deadline: int) -> None:
    """Spend the trial schedule's slack on cheaper modes, and keep it if it is the best so far."""
    if _lead_time(core, s) > deadline:
        return
    cost = 0.0
    for block in range(len(s.trial) - 1, -1, -1):
        start, due = s.finish[block] - core.time[s.trial[block]], deadline
        for i in range(core.first_link[1, block], core.first_link[1, block + 1]):
            due = min(due, s.finish[core.neighbour[1, i]])
        mode = s.trial[block]
        while mode + 1 < core.first_mode[block + 1] and start + core.time[mode + 1] <= due:
            mode += 1
        # From here on the block's cell holds its latest start.
        s.trial[block], s.finish[block] = mode, due - core.time[mode]
        cost += core.cost[mode]
    lead_time = _lead_time(core, s)
    if cost < s.best_cost[lead_time]:
        s.best_cost[lead_time] = cost
        copy_into(s.best_modes[lead_time], s.trial)


@helper
def _lead_time(core: Core, s: Search) -> int:
    lead_time = 0
    for block in range(len(s.trial)):
        start = 0
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            start = max(start, s.finish[core.neighbour[0, i]])
        s.finish[block] = start + core.time[s.trial[block]]
        lead_time = max(lead_time, s.finish[block])
    return lead_time


@helper
def _branch(core: Core, s: Search, node: int) -> bool:
    """Split the modes of the block that is most torn between a dear one and a cheap one."""
    highest, chosen, cut, fast_first = -1.0, -1, 0, True
    for block in range(len(s.least)):
        first, last = s.modes[node, 0, block], s.modes[node, 1, block]
        favourite = first + position_of_least(s.regret[first : last + 1])
        for mode in range(first, last + 1):
            spread = abs(core.cost[mode] - core.cost[favourite])
            score = spread * spread / (spread + 100 * s.regret[mode] + 1e-9)
            if mode != favourite and score > highest:
                highest, chosen, fast_first = score, block, favourite < mode
                cut = (mode + favourite - 1) // 2
    if chosen < 0:
        return False
    _copy_node(core, s, node)
    fast, slow = (node + 1, node) if fast_first else (node, node + 1)
    s.modes[fast, 1, chosen], s.modes[slow, 0, chosen] = cut, cut + 1
    return True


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
            copy_into(s.toll[node + 1, link, first:], s.toll[node, link, first : last + 1])

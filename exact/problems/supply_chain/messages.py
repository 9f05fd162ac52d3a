"""A bound for one deadline, by sequential message passing (Kolmogorov 2006).

Each link has a Lagrange multiplier for every time, and they fall with time. The customer pays the
one at its start, and the supplier is paid the one at its finish, so a schedule that respects the link
never pays more than it gets. Every block then picks its start, mode and finish alone, and the sum of
their least costs is a lower bound. A sweep visits the blocks in order, and each passes part of what
its finish time costs it on to its links. No visit lowers the bound. Times and modes that would cost
more than the cutoff are dropped on the way.
"""

import math

import numpy as np

from truefront.exact.problems.supply_chain.core import ENTRY, EXIT, Core, Tree
from truefront.support.compiled import helper
from truefront.support.lanes import (
    BLOCK,
    Lanes,
    block_at,
    flipped,
    last_in_all,
    least,
    minimum,
    only,
    put_block,
    running_minimum,
)


@helper
def latest(s: Tree, node: int, direction: int, end: int, block: int) -> int:
    return -s.earliest[node, 1 - direction, 1 - end, block]


@helper
def level_of(s: Tree, node: int) -> int:
    return min(node, len(s.multipliers) - 1)


@helper
def in_order(core: Core, direction: int, step: int) -> int:
    return step if direction == 0 else len(core.chain.first_option) - 2 - step


@helper
def tighten(core: Core, s: Tree, node: int, block: int) -> bool:
    """Narrow a block's windows from its neighbours' and its modes. False if one is empty."""
    earliest, fastest = s.earliest[node], core.chain.time[s.modes[node, 0, block]]
    for direction in range(2):
        entry = earliest[direction, ENTRY, block]
        for i in range(core.first_link[direction, block], core.first_link[direction, block + 1]):
            entry = max(entry, earliest[direction, EXIT, core.neighbour[direction, i]])
        earliest[direction, ENTRY, block] = entry
        earliest[direction, EXIT, block] = max(earliest[direction, EXIT, block], entry + fastest)
    for direction in range(2):
        if earliest[direction, ENTRY, block] > latest(s, node, direction, ENTRY, block):
            return False
    # Entering later than every neighbour can hold it up gains a block nothing.
    for direction in range(2):
        needed = earliest[direction, ENTRY, block]
        for i in range(core.first_link[direction, block], core.first_link[direction, block + 1]):
            needed = max(needed, latest(s, node, direction, EXIT, core.neighbour[direction, i]))
        earliest[1 - direction, EXIT, block] = max(earliest[1 - direction, EXIT, block], -needed)
    return True


@helper
def sweep(core: Core, s: Tree, node: int, direction: int, cutoff: float) -> float:
    """The new bound, or infinity if no solution of the node can cost less than `cutoff`."""
    bound = s.least.sum()
    for step in range(len(s.least)):
        block = in_order(core, direction, step)
        if not tighten(core, s, node, block):
            return math.inf
        others = bound - s.least[block]
        _sum_multipliers(core, s, node, direction, block)
        s.least[block] = _weigh_modes(core, s, node, direction, block, cutoff - others)
        bound = others + s.least[block]
        if bound > cutoff:
            return math.inf
        if direction == 0:
            _choose_trial_mode(core, s, node, block)
        _pass_on(core, s, node, direction, block, cutoff - bound)
    return bound


@helper
def extrapolate(core: Core, s: Tree, node: int, momentum: float) -> None:
    """Carry on the multipliers' last change, as far as they still fall with time.

    Sweeps alone creep along one line for hundreds of rounds. Afterwards `least` is out of date.
    """
    never = only(0, block_at(s.belief, 0)) + math.inf
    for block in range(len(s.least)):
        last = BLOCK + latest(s, node, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            multipliers, before, lowest = (
                s.multipliers[level_of(s, node), core.link[0, i]],
                s.last_multipliers[core.link[0, i]],
                never,
            )
            for t in range(
                BLOCK + s.earliest[node, 0, EXIT, core.neighbour[0, i]], last + 1, BLOCK
            ):
                now = block_at(multipliers, t)
                ahead = running_minimum(now + momentum * (now - block_at(before, t)))
                put_block(before, t, now)
                put_block(multipliers, t, minimum(ahead, lowest))
                lowest = minimum(last_in_all(ahead), lowest)


@helper
def _block_from(multipliers: np.ndarray, direction: int, time: int) -> Lanes:
    """A block of a link's multipliers, as a direction sees them: against time, they are negated too."""
    if direction == 0:
        return block_at(multipliers, BLOCK + time)
    return -1.0 * flipped(block_at(multipliers, 1 - time))


@helper
def _put_from(multipliers: np.ndarray, direction: int, time: int, values: Lanes) -> None:
    if direction == 0:
        put_block(multipliers, BLOCK + time, values)
    else:
        put_block(multipliers, 1 - time, -1.0 * flipped(values))


@helper
def _sum_multipliers(core: Core, s: Tree, node: int, direction: int, block: int) -> None:
    """`entering` and `leaving` get the multipliers for each time, counted from the window's start."""
    for end in range(2):
        totals = s.entering if end == ENTRY else s.leaving
        first = s.earliest[node, direction, end, block]
        width = latest(s, node, direction, end, block) - first + 1
        nothing = only(0, block_at(totals, 0))
        for t in range(0, width, BLOCK):
            put_block(totals, t, nothing)
        side, sign = (direction, 1.0) if end == ENTRY else (1 - direction, -1.0)
        for i in range(core.first_link[side, block], core.first_link[side, block + 1]):
            multipliers = s.multipliers[level_of(s, node), core.link[side, i]]
            for t in range(0, width, BLOCK):
                put_block(
                    totals,
                    t,
                    block_at(totals, t) + sign * _block_from(multipliers, direction, first + t),
                )


@helper
def _weigh_modes(
    core: Core, s: Tree, node: int, direction: int, block: int, allowed: float
) -> float:
    """`belief` gets the least cost of each exit time, and `regret` that of each mode."""
    first_entry, first_exit = (
        s.earliest[node, direction, ENTRY, block],
        s.earliest[node, direction, EXIT, block],
    )
    entries = latest(s, node, direction, ENTRY, block) - first_entry + 1
    exits = latest(s, node, direction, EXIT, block) - first_exit + 1
    # Multipliers favour a late entry, so a block enters as late as its mode and its window allow.
    nothing = only(0, block_at(s.belief, 0))
    at_the_latest = nothing + s.entering[entries - 1]
    for t in range(entries, first_exit + exits - first_entry + BLOCK, BLOCK):
        put_block(s.entering, t, at_the_latest)
    for t in range(0, exits, BLOCK):
        put_block(s.belief, t, nothing + math.inf)
    put_block(s.leaving, exits, nothing + math.inf)
    own, first_mode, last_mode = math.inf, -1, -1
    for mode in range(s.modes[node, 0, block], s.modes[node, 1, block] + 1):
        shift = first_exit - core.chain.time[mode] - first_entry
        lowest, own_cost = nothing + math.inf, float(core.chain.cost[mode])
        for t in range(max(0, -shift), exits, BLOCK):
            cost = block_at(s.entering, t + shift) + block_at(s.leaving, t) + own_cost
            put_block(s.belief, t, minimum(cost, block_at(s.belief, t)))
            lowest = minimum(cost, lowest)
        cheapest = least(lowest)
        s.regret[mode] = cheapest
        own = min(own, cheapest)
        if cheapest <= allowed:
            first_mode, last_mode = (mode if first_mode < 0 else first_mode), mode
    if first_mode < 0:
        return math.inf
    s.modes[node, 0, block], s.modes[node, 1, block] = first_mode, last_mode
    for mode in range(first_mode, last_mode + 1):
        s.regret[mode] -= own
    return own


@helper
def _pass_on(core: Core, s: Tree, node: int, direction: int, block: int, slack: float) -> None:
    origin, own = s.earliest[node, direction, EXIT, block], s.least[block]
    first, last = 0, latest(s, node, direction, EXIT, block) - origin
    while first < last and s.belief[first] - own > slack:
        first += 1
    while last > first and s.belief[last] - own > slack:
        last -= 1
    s.earliest[node, direction, EXIT, block] = origin + first
    s.earliest[node, 1 - direction, ENTRY, block] = -(origin + last)

    never, side = only(0, block_at(s.belief, 0)) + math.inf, 1 - direction
    put_block(s.belief, last + 1, never)
    behind = core.first_link[direction, block + 1] - core.first_link[direction, block]
    ahead = core.first_link[side, block + 1] - core.first_link[side, block]
    share = 1.0 / max(1, ahead, behind)
    for i in range(core.first_link[side, block], core.first_link[side, block + 1]):
        multipliers, lowest, t = s.multipliers[level_of(s, node), core.link[side, i]], never, first
        while t <= last:
            message = share * (block_at(s.belief, t) - own)
            values = running_minimum(_block_from(multipliers, direction, origin + t) + message)
            _put_from(multipliers, direction, origin + t, minimum(values, lowest))
            lowest, t = minimum(last_in_all(values), lowest), t + BLOCK
        end = latest(s, node, direction, ENTRY, core.neighbour[side, i])
        for time in range(origin + t, end + 1, BLOCK):
            _put_from(multipliers, direction, time, lowest)


@helper
def _choose_trial_mode(core: Core, s: Tree, node: int, block: int) -> None:
    """Build a schedule along the sweep: given its start, each block takes its cheapest mode."""
    start = 0
    for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
        start = max(start, s.finish[core.neighbour[0, i]])
    first_exit, last_exit = s.earliest[node, 0, EXIT, block], latest(s, node, 0, EXIT, block)
    cheapest, chosen = math.inf, s.modes[node, 0, block]
    for mode in range(chosen, s.modes[node, 1, block] + 1):
        if start + core.chain.time[mode] <= last_exit:
            cost = (
                core.chain.cost[mode]
                + s.leaving[max(0, start + core.chain.time[mode] - first_exit)]
            )
            if cost < cheapest:
                cheapest, chosen = cost, mode
    s.trial[block], s.finish[block] = chosen, start + core.chain.time[chosen]

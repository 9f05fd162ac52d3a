"""A bound for one deadline, by sequential message passing (Kolmogorov 2006).

With a toll on every link, each block picks its start, mode and finish alone, and the sum of their
least costs is a lower bound. A sweep visits the blocks in order, and each hands part of what its
finish time costs it on to its links. No visit lowers the bound. Times and modes that would cost
more than the best known solution are dropped on the way.
"""

import math

import numpy as np

from truefront.exact.problems.supply_chain.core import ENTRY, EXIT, Core, Search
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
def latest(s: Search, node: int, direction: int, end: int, block: int) -> int:
    return -s.earliest[node, 1 - direction, 1 - end, block]


@helper
def in_order(core: Core, direction: int, step: int) -> int:
    return step if direction == 0 else len(core.first_mode) - 2 - step


@helper
def tighten(core: Core, s: Search, node: int, block: int) -> bool:
    """Narrow a block's windows from its neighbours' and its modes. False if one is empty."""
    earliest, fastest = s.earliest[node], core.time[s.modes[node, 0, block]]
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
def sweep(core: Core, s: Search, node: int, direction: int, cutoff: float) -> float:
    """The new bound, or infinity if no solution of the node can cost less than `cutoff`."""
    bound = s.least.sum()
    for step in range(len(s.least)):
        block = in_order(core, direction, step)
        if not tighten(core, s, node, block):
            return math.inf
        others = bound - s.least[block]
        _sum_tolls(core, s, node, direction, block)
        s.least[block] = _weigh_modes(core, s, node, direction, block, cutoff - others)
        bound = others + s.least[block]
        if bound > cutoff:
            return math.inf
        if direction == 0:
            _choose_trial_mode(core, s, node, block)
        _hand_on(core, s, node, direction, block, cutoff - bound)
    return bound


@helper
def extrapolate(core: Core, s: Search, node: int, momentum: float) -> None:
    """Carry on the tolls' last change, as far as they still fall with time.

    Sweeps alone creep along one line for hundreds of rounds. Afterwards `least` is out of date.
    """
    never = only(0, block_at(s.belief, 0)) + math.inf
    for block in range(len(s.least)):
        last = BLOCK + latest(s, node, 0, ENTRY, block)
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            toll, before, lowest = (
                s.toll[node, core.link[0, i]],
                s.last_toll[core.link[0, i]],
                never,
            )
            for t in range(
                BLOCK + s.earliest[node, 0, EXIT, core.neighbour[0, i]], last + 1, BLOCK
            ):
                now = block_at(toll, t)
                ahead = running_minimum(now + momentum * (now - block_at(before, t)))
                put_block(before, t, now)
                put_block(toll, t, minimum(ahead, lowest))
                lowest = minimum(last_in_all(ahead), lowest)


@helper
def _tolls_from(toll: np.ndarray, direction: int, time: int) -> Lanes:
    """A block of a link's tolls, as a direction sees them: against time, they are negated too."""
    if direction == 0:
        return block_at(toll, BLOCK + time)
    return -1.0 * flipped(block_at(toll, 1 - time))


@helper
def _put_tolls(toll: np.ndarray, direction: int, time: int, tolls: Lanes) -> None:
    if direction == 0:
        put_block(toll, BLOCK + time, tolls)
    else:
        put_block(toll, 1 - time, -1.0 * flipped(tolls))


@helper
def _sum_tolls(core: Core, s: Search, node: int, direction: int, block: int) -> None:
    """`entering` and `leaving` get the tolls for each time, counted from the window's start."""
    for end in range(2):
        totals = s.entering if end == ENTRY else s.leaving
        first = s.earliest[node, direction, end, block]
        width = latest(s, node, direction, end, block) - first + 1
        nothing = only(0, block_at(totals, 0))
        for t in range(0, width, BLOCK):
            put_block(totals, t, nothing)
        side, sign = (direction, 1.0) if end == ENTRY else (1 - direction, -1.0)
        for i in range(core.first_link[side, block], core.first_link[side, block + 1]):
            toll = s.toll[node, core.link[side, i]]
            for t in range(0, width, BLOCK):
                put_block(
                    totals, t, block_at(totals, t) + sign * _tolls_from(toll, direction, first + t)
                )


@helper
def _weigh_modes(
    core: Core, s: Search, node: int, direction: int, block: int, allowed: float
) -> float:
    """`belief` gets the least cost of each exit time, and `regret` that of each mode."""
    first_entry, first_exit = (
        s.earliest[node, direction, ENTRY, block],
        s.earliest[node, direction, EXIT, block],
    )
    entries = latest(s, node, direction, ENTRY, block) - first_entry + 1
    exits = latest(s, node, direction, EXIT, block) - first_exit + 1
    # Tolls favour a late entry, so a block enters as late as its mode and its window allow.
    nothing = only(0, block_at(s.belief, 0))
    at_the_latest = nothing + s.entering[entries - 1]
    for t in range(entries, first_exit + exits - first_entry + BLOCK, BLOCK):
        put_block(s.entering, t, at_the_latest)
    for t in range(0, exits, BLOCK):
        put_block(s.belief, t, nothing + math.inf)
    put_block(s.leaving, exits, nothing + math.inf)
    own, first_mode, last_mode = math.inf, -1, -1
    for mode in range(s.modes[node, 0, block], s.modes[node, 1, block] + 1):
        shift = first_exit - core.time[mode] - first_entry
        lowest = nothing + math.inf
        for t in range(max(0, -shift), exits, BLOCK):
            cost = block_at(s.entering, t + shift) + block_at(s.leaving, t) + core.cost[mode]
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
def _hand_on(core: Core, s: Search, node: int, direction: int, block: int, slack: float) -> None:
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
        toll, lowest, t = s.toll[node, core.link[side, i]], never, first
        while t <= last:
            handed = share * (block_at(s.belief, t) - own)
            tolls = running_minimum(_tolls_from(toll, direction, origin + t) + handed)
            _put_tolls(toll, direction, origin + t, minimum(tolls, lowest))
            lowest, t = minimum(last_in_all(tolls), lowest), t + BLOCK
        end = latest(s, node, direction, ENTRY, core.neighbour[side, i])
        for time in range(origin + t, end + 1, BLOCK):
            _put_tolls(toll, direction, time, lowest)


@helper
def _choose_trial_mode(core: Core, s: Search, node: int, block: int) -> None:
    """Build a schedule along the sweep: given its start, each block takes its cheapest mode."""
    start = 0
    for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
        start = max(start, s.finish[core.neighbour[0, i]])
    first_exit, last_exit = s.earliest[node, 0, EXIT, block], latest(s, node, 0, EXIT, block)
    cheapest, chosen = math.inf, s.modes[node, 0, block]
    for mode in range(chosen, s.modes[node, 1, block] + 1):
        if start + core.time[mode] <= last_exit:
            cost = core.cost[mode] + s.leaving[max(0, start + core.time[mode] - first_exit)]
            if cost < cheapest:
                cheapest, chosen = cost, mode
    s.trial[block], s.finish[block] = chosen, start + core.time[chosen]

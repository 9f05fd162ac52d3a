"""Good solutions, against which the tree prunes. Nothing here bears on a bound.

Let each block keep only its tightest link to a customer, and put a fixed hand-over time on each of
its other links. What is left is a forest, whose cheapest modes dynamic programming finds at once.
With hand-over times from a schedule, that schedule is among the choices, so the cost never rises.
"""

import math

from truefront.exact.problems.supply_chain.core import Core, Search
from truefront.support.compiled import copy_into, helper
from truefront.support.lanes import BLOCK, block_at, minimum, only, put_block


@helper
def lead_time_of_trial(core: Core, s: Search) -> int:
    """Afterwards `finish` has each block's earliest finish."""
    lead_time = 0
    for block in range(len(s.trial)):
        start = 0
        for i in range(core.first_link[0, block], core.first_link[0, block + 1]):
            start = max(start, s.finish[core.neighbour[0, i]])
        s.finish[block] = start + core.time[s.trial[block]]
        lead_time = max(lead_time, s.finish[block])
    return lead_time


@helper
def offer_trial(core: Core, s: Search, deadline: int) -> float:
    """Keep the trial if it is the best of its lead time. Returns its cost, or infinity if late."""
    lead_time, cost = lead_time_of_trial(core, s), 0.0
    if lead_time > deadline:
        return math.inf
    for mode in s.trial:
        cost += core.cost[mode]
    if cost < s.best_cost[lead_time]:
        s.best_cost[lead_time] = cost
        copy_into(s.best_modes[lead_time], s.trial)
    if cost < s.incumbent_cost[0]:
        s.incumbent_cost[0] = cost
        copy_into(s.incumbent, s.trial)
    return cost


@helper
def polish_trial(core: Core, s: Search, deadline: int, patience: int) -> None:
    """Until so many forests in a row bring no gain. The trial may be a little late to begin with."""
    cost, failures = offer_trial(core, s, deadline), 0
    while failures < patience:
        s.forests[0] += 1
        _cut_links(core, s, deadline)
        _tabulate_forest(core, s, deadline)
        if not _trace_forest(core, s):
            return
        before, cost = cost, offer_trial(core, s, deadline)
        failures = 0 if cost < before else failures + 1


@helper
def _cut_links(core: Core, s: Search, deadline: int) -> None:
    """Give each block its `release`, its `due` time and the customer that it has `kept`.

    From forest to forest, the schedule and the hand-overs move through their slack.
    """
    end, turn = max(deadline, lead_time_of_trial(core, s)), s.forests[0]
    lateness, for_supplier = 0.618 * turn % 1, 0.755 * turn % 1
    for block in range(len(s.trial) - 1, -1, -1):
        latest = end
        for i in range(core.first_link[1, block], core.first_link[1, block + 1]):
            customer = core.neighbour[1, i]
            latest = min(latest, s.due[customer] - core.time[s.trial[customer]])
        s.due[block] = latest
    for block in range(len(s.trial)):
        s.finish[block] += int(lateness * (s.due[block] - s.finish[block]))
        s.release[block], s.due[block], s.kept[block] = 0, deadline, -1
    for block in range(len(s.trial)):
        first, customers = core.first_link[1, block], core.first_link[1, block + 1]
        customers, soonest = customers - first, end + 1
        for i in range(customers):
            customer = core.neighbour[1, first + (i + turn + block) % customers]
            start = s.finish[customer] - core.time[s.trial[customer]]
            if start < soonest:
                soonest, s.kept[block] = start, customer
        for customer in core.neighbour[1, first : first + customers]:
            if customer != s.kept[block]:
                wait = s.finish[customer] - core.time[s.trial[customer]] - s.finish[block]
                hand_over = s.finish[block] + int(for_supplier * wait)
                s.due[block] = min(s.due[block], hand_over)
                s.release[customer] = max(s.release[customer], hand_over)


@helper
def _tabulate_forest(core: Core, s: Search, deadline: int) -> None:
    """`supplied[block, t]` gets the least cost of all that the block needs by a start at `t`."""
    nothing = only(0, block_at(s.belief, 0))
    for block in range(len(s.trial)):
        for t in range(0, deadline + 1, BLOCK):
            put_block(s.supplied[block], t, nothing)
    for block in range(len(s.trial)):
        release, due, customer = s.release[block], s.due[block], s.kept[block]
        if customer < 0:
            continue
        soonest = min(due, release + core.time[core.first_mode[block]])
        for t in range(soonest, due + 1, BLOCK):
            put_block(s.belief, t, nothing + math.inf)
        for mode in range(core.first_mode[block], core.first_mode[block + 1]):
            for t in range(release + core.time[mode], due + 1, BLOCK):
                cost = block_at(s.supplied[block], t - core.time[mode]) + core.cost[mode]
                put_block(s.belief, t, minimum(cost, block_at(s.belief, t)))
        at_the_latest = nothing + s.belief[due]
        for t in range(due, deadline + 1, BLOCK):
            put_block(s.belief, t, at_the_latest)
        supplied, s.release[customer] = s.supplied[customer], max(s.release[customer], soonest)
        for t in range(soonest, deadline + 1, BLOCK):
            put_block(supplied, t, block_at(supplied, t) + block_at(s.belief, t))


@helper
def _trace_forest(core: Core, s: Search) -> bool:
    """Make the cheapest modes the trial. False if the forest has no schedule."""
    for block in range(len(s.trial) - 1, -1, -1):
        due, cheapest = s.due[block], math.inf
        if s.kept[block] >= 0:
            due = min(due, s.finish[s.kept[block]] - core.time[s.trial[s.kept[block]]])
        for mode in range(core.first_mode[block], core.first_mode[block + 1]):
            start = due - core.time[mode]
            if start >= s.release[block] and s.supplied[block, start] + core.cost[mode] < cheapest:
                cheapest, s.trial[block] = s.supplied[block, start] + core.cost[mode], mode
        if cheapest == math.inf:
            return False
        s.finish[block] = due
    return True

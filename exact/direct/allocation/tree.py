"""The depth-first search, which runs for a number of nodes and can then go on."""

import math

import numpy as np

from truefront.exact.direct.allocation.arrays import (
    ACTIVE,
    CLEAR,
    DEAREST,
    FOUND,
    FOUND_ROWS,
    GAP_AT_START,
    NODE_LIMIT,
    NODES,
    NODES_THIS_AIM,
    SKIPPED,
    STACKED,
    Search,
)
from truefront.exact.direct.allocation.propagation import live_count, propagate
from truefront.exact.direct.allocation.relaxation import (
    least_costs,
    note_dearest,
    relax,
    remove_costly_options,
    step_prices,
)
from truefront.exact.direct.allocation.staircase import (
    NOTHING_IN_REACH,
    insert_point,
    is_wanted,
    relabel,
    take_aim,
    threshold,
)
from truefront.models.allocation.arrays import ShopArrays
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel

ROOT_STEPS, NODE_STEPS = 10, 3


@kernel
def explore(arrays: ShopArrays, search: Search, machines: np.ndarray, nodes: int) -> bool:
    """Search the solutions that keep to `machines`. True once no corner is open."""
    shop, s = by_reference(arrays), by_reference(search)
    for _ in range(nodes):
        if s.counters[FOUND] + ROOT_STEPS + 2 > FOUND_ROWS:
            break
        if s.counters[STACKED] > 0 and s.counters[NODES_THIS_AIM] >= s.counters[NODE_LIMIT]:
            relabel(s, ACTIVE, SKIPPED)
            s.counters[STACKED] = 0
        if s.counters[STACKED] == 0:
            relabel(s, ACTIVE, CLEAR)
            if not take_aim(s):
                return True
            _stack_root(shop, s, machines)
        node = s.counters[STACKED] - 1
        s.counters[STACKED] += 1 if _visit(shop, s, node) else -1
        s.counters[NODES] += 1
        s.counters[NODES_THIS_AIM] += 1
    return False


@helper
def _stack_root(shop: ShopArrays, s: Search, machines: np.ndarray) -> None:
    for option in range(len(shop.cost)):
        s.alive[0, option] = machines[shop.machine[option]]
    s.placed[0, :] = False
    s.prices[0, :] = 0.0
    s.counters[STACKED], s.counters[NODES_THIS_AIM] = 1, 0


@helper
def _visit(shop: ShopArrays, s: Search, node: int) -> bool:
    """False if the node is closed. Otherwise its row and the next hold its two children."""
    if not propagate(shop, s, node):
        return False
    if live_count(s) == len(shop.batch):
        _offer_route(shop, s)
        return False
    machining, handling = least_costs(shop, s)
    s.aim[DEAREST] = math.inf
    if s.aim[GAP_AT_START] < 0:  # only the corners at the ends can be without limit
        note_dearest(shop, s)
    if not _raise_bound(shop, s, node, machining, handling):
        return False
    slack = threshold(s, machining, handling) * (1 + 1e-12) - relax(shop, s, node)
    if slack < 0:
        return False
    if remove_costly_options(shop, s, node, slack) > 0:
        if not propagate(shop, s, node):
            return False
        if live_count(s) == len(shop.batch):
            _offer_route(shop, s)
            return False
    _branch(shop, s, node)
    return True


@helper
def _raise_bound(shop: ShopArrays, s: Search, node: int, machining: int, handling: int) -> bool:
    """Leave the node with the best prices found. False if they close it."""
    prices = s.prices[node]
    for position in range(live_count(s)):
        option = s.live[position]
        s.share[option] = 0.0
        if s.placed[node, shop.pair[option]]:
            prices[option] = 0.0
    s.direction[:] = 0.0
    best, boldness = -math.inf, 0.8
    line = threshold(s, machining, handling)
    steps = ROOT_STEPS if s.counters[NODES_THIS_AIM] == 0 else NODE_STEPS
    for step in range(steps):
        if line == NOTHING_IN_REACH:
            return False
        bound = relax(shop, s, node)
        if bound > line * (1 + 1e-12):
            return False
        if bound > best:
            best = bound
            copy_into(s.best_prices, prices)
        elif step % 3 == 2:
            boldness *= 0.7
        for option in s.route:
            s.share[option] += 1.0 / steps
        if _offer_route(shop, s):
            line = threshold(s, machining, handling)
        target = min(line, 1.3 * best + 1) * 1.02
        if not step_prices(shop, s, node, boldness * (target - bound)):
            break
    copy_into(prices, s.best_prices)
    return line != NOTHING_IN_REACH


@helper
def _offer_route(shop: ShopArrays, s: Search) -> bool:
    """Tally the loads of `route`, and keep it if it is feasible and improves the staircase."""
    s.machine_load[:] = 0
    s.pair_load[:] = 0
    machining = handling = before = 0
    for operation, option in enumerate(s.route):
        machine = shop.machine[option]
        s.machine_load[machine] += shop.load[option]
        s.pair_load[shop.pair[option]] += shop.load[option]
        machining += shop.cost[option]
        handling += shop.follows[operation] * shop.batch[operation] * shop.move[before, machine]
        before = machine
    if not (is_wanted(s, machining, handling) and _route_is_feasible(shop, s)):
        return False
    row = s.found[s.counters[FOUND]]
    row[0], row[1], row[2] = machining, _setup_cost(shop, s), handling
    copy_into(row[3:], s.route)
    s.counters[FOUND] += 1
    insert_point(s, machining, handling)
    return True


@helper
def _route_is_feasible(shop: ShopArrays, s: Search) -> bool:
    s.worked[:] = False
    s.tally[:] = 0
    machines = len(shop.available)
    for option in s.route:
        machine, tool, pair = shop.machine[option], shop.tool[option], shop.pair[option]
        if not s.worked[pair]:
            s.worked[pair] = True
            s.tally[machine] += shop.slots[tool]
            s.tally[machines + tool] += 1
            if (
                s.tally[machines + tool] > shop.copies[tool]
                or s.tally[machine] > shop.magazine[machine]
                or s.machine_load[machine] > shop.available[machine]
                or s.pair_load[pair] > shop.life[tool]
            ):
                return False
    return True


@helper
def _setup_cost(shop: ShopArrays, s: Search) -> int:
    s.tally[:] = 0
    for option in s.route:
        s.tally[shop.machine[option]] = shop.setup_cost[shop.machine[option]]
    return s.tally.sum()


@helper
def _branch(shop: ShopArrays, s: Search, node: int) -> None:
    """The child on top says yes to a placement or an option; the one below says no."""
    child = node + 1
    copy_into(s.alive[child], s.alive[node])
    copy_into(s.placed[child], s.placed[node])
    copy_into(s.prices[child], s.prices[node])
    pair = _most_wanted_pair(shop, s)
    if pair >= 0:
        s.placed[child, pair] = True
        for position in range(live_count(s)):
            if shop.pair[s.live[position]] == pair:
                s.alive[node, s.live[position]] = False
    else:
        option = _most_doubtful_option(shop, s)
        operation = shop.operation[option]
        s.alive[child, shop.first_option[operation] : shop.first_option[operation + 1]] = False
        s.alive[child, option], s.alive[node, option] = True, False


@helper
def _most_wanted_pair(shop: ShopArrays, s: Search) -> int:
    """The favourite machine of the tool that the relaxed routes pull on hardest."""
    s.pair_share[:] = 0.0
    for position in range(live_count(s)):
        option = s.live[position]
        s.pair_share[shop.pair[option]] += s.share[option] * (
            1 + shop.batch[shop.operation[option]]
        )
    highest, chosen = 0.0, -1
    for tool in range(len(shop.life)):
        total, most, favourite = 0.0, 0.0, -1
        for position in range(s.first_open_pair[tool], s.first_open_pair[tool + 1]):
            pair = s.open_pairs[position]
            total += s.pair_share[pair]
            if s.pair_share[pair] > most:
                most, favourite = s.pair_share[pair], pair
        if total > highest:
            highest, chosen = total, favourite
    return chosen


@helper
def _most_doubtful_option(shop: ShopArrays, s: Search) -> int:
    highest, chosen = -1.0, -1
    for operation in range(len(shop.batch)):
        first, end = (
            s.first_live[s.first_stop[operation]],
            s.first_live[s.first_stop[operation + 1]],
        )
        for position in range(first, end if end - first > 1 else first):
            option = s.live[position]
            score = s.share[option] * (1.1 - s.share[option]) * (1 + shop.load[option])
            if score > highest:
                highest, chosen = score, option
    return chosen

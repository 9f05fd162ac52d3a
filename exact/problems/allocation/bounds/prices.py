"""A Lagrangian bound on a weighted sum of the three objectives, for many sets of machines at once.

With a price on each rule that ties them together, every part takes its cheapest route, every tool
its best machines and the work that its life allows there, and every undecided machine is set up if
that pays. Any prices and weights that are not negative give a valid bound.
"""

import math
from typing import NamedTuple

import numpy as np

from truefront.models.allocation.arrays import ShopArrays
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel

OUT, IN, UNDECIDED = range(3)
# A tool on a machine with more options than this has its life priced, not packed exactly.
_MOST_PACKED = 9
_MEMORY = 0.8
_WEIGHT_PACE, _CAPACITY_PACE = 1.0, 2.0


class Market(NamedTuple):
    """A pair is a tool on a machine.

    `prices` has the three weights, then a price for each option (its tool must be at hand), each
    pair (tool life), each pair again (the machine must be set up), each machine (time) and each
    machine again (magazine). `excess` is by how much the last choices break each of these rules.
    """

    prices: np.ndarray
    best_prices: np.ndarray
    excess: np.ndarray
    trend: np.ndarray
    # How much of each machine recent choices have used.
    usage: np.ndarray
    # The options of each pair.
    first_member: np.ndarray
    member: np.ndarray
    # By pair: what it gains, and as bits the members that it takes.
    gain: np.ndarray
    packing: np.ndarray
    # A stop is an operation on a machine, with its cheapest option.
    stop_option: np.ndarray
    stop_cost: np.ndarray
    came_from: np.ndarray


def new_market(shop: ShopArrays) -> Market:
    options, machines = len(shop.cost), len(shop.available)
    pairs = machines * len(shop.life)
    prices, best_prices, excess, trend = np.zeros((4, 3 + options + 2 * pairs + 2 * machines))
    return Market(
        prices,
        best_prices,
        excess,
        trend,
        usage=np.zeros(machines),
        first_member=np.cumsum([0, *np.bincount(shop.pair, minlength=pairs)]),
        member=np.argsort(shop.pair, kind="stable"),
        gain=np.zeros(pairs),
        packing=np.zeros(pairs, np.int64),
        stop_option=np.zeros(options, np.int64),
        stop_cost=np.zeros(options),
        came_from=np.zeros(options, np.int64),
    )


@kernel
def raise_prices(
    arrays: ShopArrays, memory: Market, states: np.ndarray, aim: np.ndarray, paces: np.ndarray
) -> float:
    """Take a subgradient step at each of `paces`. Returns the bound that `best_prices` prove.

    `aim` has a box's limits and their scales. The weights move too, so that the box must shrink as
    little as possible to fit under the bound. An objective whose scale is 0 gets no weight.
    """
    shop, market = by_reference(arrays), by_reference(memory)
    best, best_bound = -math.inf, -math.inf
    market.trend[:] = 0.0
    for pace in paces:
        bound = _relax(shop, market, states)
        lead = bound
        for k in range(3):
            lead -= market.prices[k] * aim[0, k]
        if lead > best:
            best, best_bound = lead, bound
            copy_into(market.best_prices, market.prices)
        if lead > 0:
            break
        _move_weights(market, aim, pace)
        _move_prices(shop, market, pace)
    return best_bound


@helper
def _offsets(shop: ShopArrays) -> tuple[int, int, int, int]:
    life, pairs = 3 + len(shop.cost), len(shop.life) * len(shop.available)
    return life, life + pairs, life + 2 * pairs, life + 2 * pairs + len(shop.available)


@helper
def _relax(shop: ShopArrays, market: Market, states: np.ndarray) -> float:
    """The bound at these prices, less a margin for rounding. The first of `excess` get the costs."""
    market.excess[:] = 0.0
    routes = _route_parts(shop, market, states)
    tools, tool_size = _place_tools(shop, market, states)
    machines, machine_size = _set_up_machines(shop, market, states)
    return routes - tools - machines - 1e-9 * (routes + tool_size + machine_size)


@helper
def _route_parts(shop: ShopArrays, market: Market, states: np.ndarray) -> float:
    """One shortest path through all operations, each of which must have a machine left."""
    life, _, time, _ = _offsets(shop)
    prices, cost, chosen = market.prices, market.stop_cost, market.stop_option
    before = first = end = 0
    for operation in range(len(shop.batch)):
        before, first = first, end
        for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
            machine = shop.machine[option]
            if states[machine] != OUT:
                if end == first or shop.machine[chosen[end - 1]] != machine:
                    cost[end] = math.inf
                    end += 1
                wear = prices[time + machine] + prices[life + shop.pair[option]]
                priced = prices[0] * shop.cost[option] + prices[3 + option]
                priced += wear * shop.load[option]
                if priced < cost[end - 1]:
                    cost[end - 1], chosen[end - 1] = priced, option
        weight = prices[2] * shop.batch[operation] * shop.follows[operation]
        for stop in range(first, end if operation > 0 else first):
            least, origin, machine = math.inf, 0, shop.machine[chosen[stop]]
            for last in range(before, first):
                arrival = cost[last] + weight * shop.move[shop.machine[chosen[last]], machine]
                origin = last if arrival < least else origin
                least = min(least, arrival)
            cost[stop] += least
            market.came_from[stop] = origin
    last = first
    for stop in range(first, end):
        last = stop if cost[stop] < cost[last] else last
    _tally_route(shop, market, last)
    return cost[last]


@helper
def _tally_route(shop: ShopArrays, market: Market, stop: int) -> None:
    life, _, time, _ = _offsets(shop)
    for operation in range(len(shop.batch) - 1, -1, -1):
        option, stop = market.stop_option[stop], market.came_from[stop]
        machine = shop.machine[option]
        market.excess[0] += shop.cost[option]
        if shop.follows[operation]:
            origin = shop.machine[market.stop_option[stop]]
            market.excess[2] += shop.batch[operation] * shop.move[origin, machine]
        market.excess[3 + option] += 1.0
        market.excess[time + machine] += shop.load[option]
        if not _is_packed(market, shop.pair[option]):
            market.excess[life + shop.pair[option]] += shop.load[option]


@helper
def _is_packed(market: Market, pair: int) -> bool:
    return market.first_member[pair + 1] - market.first_member[pair] <= _MOST_PACKED


@helper
def _place_tools(shop: ShopArrays, market: Market, states: np.ndarray) -> tuple[float, float]:
    """What all tools gain on their best machines, and the size of the terms of that sum."""
    life, set_up, _, magazine = _offsets(shop)
    machines, total, size = len(shop.available), 0.0, 0.0
    for tool in range(len(shop.life)):
        for machine in range(machines):
            pair = tool * machines + machine
            market.gain[pair] = 0.0
            if states[machine] != OUT and shop.slots[tool] <= shop.magazine[machine]:
                earned = _pack(shop, market, pair, shop.life[tool])
                earned += market.prices[life + pair] * shop.life[tool]
                rent = market.prices[magazine + machine] * shop.slots[tool]
                market.gain[pair] = earned - rent - market.prices[set_up + pair]
                size += earned
        for _ in range(shop.copies[tool]):
            pair = tool * machines
            for other in range(pair + 1, pair + machines):
                pair = other if market.gain[other] > market.gain[pair] else pair
            if market.gain[pair] <= 0:
                break
            total += market.gain[pair]
            market.gain[pair] = 0.0
            first = market.first_member[pair]
            for i in range(market.first_member[pair + 1] - first):
                market.excess[3 + market.member[first + i]] -= (
                    market.packing[pair] >> min(i, 62) & 1
                )
            market.excess[life + pair] -= shop.life[tool]
            market.excess[set_up + pair] += 1.0
            market.excess[magazine + pair % machines] += shop.slots[tool]
    return total, size


@helper
def _pack(shop: ShopArrays, market: Market, pair: int, life: int) -> float:
    """The most that the prices of a pair's options add up to, within the tool's life."""
    first, end = market.first_member[pair], market.first_member[pair + 1]
    is_packed, earned, load, wanted = _is_packed(market, pair), 0.0, 0, 0
    for i in range(first, end):
        option = market.member[i]
        if market.prices[3 + option] > 0:
            earned += market.prices[3 + option]
            load += shop.load[option]
            wanted |= 1 << min(i - first, 62)
    if load <= life or not is_packed:
        market.packing[pair] = wanted if is_packed else -1
        return earned
    most, subset = 0.0, wanted
    market.packing[pair] = 0
    while subset:
        subset = (subset - 1) & wanted
        earned, load = 0.0, 0
        for i in range(first, end):
            taken = subset >> (i - first) & 1
            earned += taken * market.prices[3 + market.member[i]]
            load += taken * shop.load[market.member[i]]
        if load <= life and earned > most:
            most, market.packing[pair] = earned, subset
    return most


@helper
def _set_up_machines(shop: ShopArrays, market: Market, states: np.ndarray) -> tuple[float, float]:
    """What the machines gain beyond their set-up cost, and the size of the terms of that sum."""
    life, set_up, time, magazine = _offsets(shop)
    machines, total, size = len(shop.available), 0.0, 0.0
    for machine in range(machines):
        earned = market.prices[time + machine] * shop.available[machine]
        earned += market.prices[magazine + machine] * shop.magazine[machine]
        for pair in range(machine, set_up - life, machines):
            earned += market.prices[set_up + pair]
        paid = market.prices[1] * shop.setup_cost[machine]
        size += earned + paid
        market.usage[machine] *= 0.98
        if states[machine] == IN or (states[machine] == UNDECIDED and earned > paid):
            total += earned - paid
            market.usage[machine] += 0.02
            market.excess[1] += shop.setup_cost[machine]
            market.excess[time + machine] -= shop.available[machine]
            market.excess[magazine + machine] -= shop.magazine[machine]
            for pair in range(machine, set_up - life, machines):
                market.excess[set_up + pair] -= 1.0
    return total, size


@helper
def _move_weights(market: Market, aim: np.ndarray, pace: float) -> None:
    """Weight goes to the objectives that lie furthest above the box. Scaled, it adds up to 1."""
    prices, mean, total = market.prices, 0.0, 0.0
    for k in range(3):
        if aim[1, k] > 0:
            above = max(-1.0, min(1.0, (market.excess[k] - aim[0, k]) / aim[1, k]))
            market.trend[k] = _MEMORY * market.trend[k] + (1 - _MEMORY) * above
            mean += prices[k] * aim[1, k] * market.trend[k]
    for k in range(3):
        if aim[1, k] > 0:
            share = max(0.0, prices[k] * aim[1, k] + _WEIGHT_PACE * pace * (market.trend[k] - mean))
            prices[k] = share / aim[1, k]
            total += share
    for k in range(3):
        prices[k] /= max(total, 1e-9)


@helper
def _move_prices(shop: ShopArrays, market: Market, pace: float) -> None:
    """All of a plan costs about 1, so an operation costs about 1 / operations."""
    life, set_up, time, magazine = _offsets(shop)
    machines, step = len(shop.available), pace / len(shop.batch)
    load = max(1.0, shop.load.sum() / len(shop.load))
    slots = max(1.0, shop.slots.sum() / len(shop.slots))
    for i in range(3, life):
        _move(market, i, step)
    for i in range(life, set_up):
        _move(market, i, step / (load * load * _MOST_PACKED))
    for i in range(set_up, time):
        _move(market, i, step)
    for machine in range(machines):
        crowd = _CAPACITY_PACE * step * machines
        _move(market, time + machine, crowd / (load * load * len(shop.batch)))
        _move(market, magazine + machine, crowd / (slots * slots * len(shop.life)))


@helper
def _move(market: Market, i: int, step: float) -> None:
    market.trend[i] = _MEMORY * market.trend[i] + (1 - _MEMORY) * market.excess[i]
    market.prices[i] = max(0.0, market.prices[i] + step * market.trend[i])

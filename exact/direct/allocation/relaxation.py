"""A Lagrangian bound on a node's weighted cost.

With a price on each rule that ties parts together, every part takes its cheapest route and every
tool its best machines. Any non-negative prices give a valid bound; subgradient steps raise it.

A node's row of prices has one for each option (its tool must be at hand), each pair (tool life),
each machine (time) and each machine again (magazine).
"""

import math

import numpy as np

from truefront.exact.direct.allocation.arrays import (
    DEAREST,
    HANDLING_WEIGHT,
    MACHINING_WEIGHT,
    Search,
)
from truefront.exact.direct.allocation.propagation import live_count
from truefront.models.allocation.arrays import ShopArrays
from truefront.support.compiled import helper

_MOMENTUM = 0.5


@helper
def price_offsets(shop: ShopArrays) -> tuple[int, int, int]:
    life = len(shop.cost)
    time = life + len(shop.life) * len(shop.available)
    return life, time, time + len(shop.available)


@helper
def least_costs(shop: ShopArrays, s: Search) -> tuple[int, int]:
    """The least machining cost and the least handling cost, each on its own. Both are exact."""
    machining = 0
    for operation in range(len(shop.batch)):
        first, end = (
            s.first_live[s.first_stop[operation]],
            s.first_live[s.first_stop[operation + 1]],
        )
        least = shop.cost[s.live[first]]
        for position in range(first + 1, end):
            least = min(least, shop.cost[s.live[position]])
        machining += least
    for stop in range(s.first_stop[len(shop.batch)]):
        s.stop_cost[stop] = 0.0
    return machining, int(_cheapest_routes(shop, s, 1.0))


@helper
def note_dearest(shop: ShopArrays, s: Search) -> None:
    """The most that any plan of the node can cost.

    A bound above it proves the node infeasible, even before any solution is known.
    """
    machining = handling = 0
    for operation in range(len(shop.batch)):
        most = farthest = 0
        for stop in range(s.first_stop[operation], s.first_stop[operation + 1]):
            for position in range(s.first_live[stop], s.first_live[stop + 1]):
                most = max(most, shop.cost[s.live[position]])
            if shop.follows[operation]:
                for before in range(s.first_stop[operation - 1], s.first_stop[operation]):
                    farthest = max(
                        farthest, shop.move[s.stop_machine[before], s.stop_machine[stop]]
                    )
        machining += most
        handling += shop.batch[operation] * farthest
    s.aim[DEAREST] = s.aim[MACHINING_WEIGHT] * machining + s.aim[HANDLING_WEIGHT] * handling


@helper
def relax(shop: ShopArrays, s: Search, node: int) -> float:
    """The bound at the node's prices, less a margin for rounding.

    Leaves the routes in `route` and the tools' choices in `stocked`.
    """
    prices, (life, time, magazine) = s.prices[node], price_offsets(shop)
    machines = len(shop.available)
    credit = 0.0
    for machine in range(machines):
        credit += prices[time + machine] * shop.available[machine]
        credit += prices[magazine + machine] * s.spare_slots[machine]
    for tool in range(len(shop.life)):
        for machine in range(machines):
            pair = tool * machines + machine
            s.gain[pair] = prices[life + pair] * shop.life[tool]
            s.stocked[pair] = s.placed[node, pair]
            if s.stocked[pair]:
                credit += s.gain[pair]
            s.gain[pair] -= prices[magazine + machine] * shop.slots[tool]
    _price_options(shop, s, node)
    credit += _stock_tools(shop, s)
    routes = _cheapest_routes(shop, s, s.aim[HANDLING_WEIGHT])
    return routes - credit - 1e-11 * (routes + credit)


@helper
def _price_options(shop: ShopArrays, s: Search, node: int) -> None:
    prices, (life, time, _) = s.prices[node], price_offsets(shop)
    for stop in range(s.first_stop[len(shop.batch)]):
        least, cheapest = math.inf, 0
        time_price = prices[time + s.stop_machine[stop]]
        for position in range(s.first_live[stop], s.first_live[stop + 1]):
            option = s.live[position]
            pair = shop.pair[option]
            cost = s.aim[MACHINING_WEIGHT] * shop.cost[option] + prices[option]
            cost += shop.load[option] * (time_price + prices[life + pair])
            s.gain[pair] += prices[option]
            s.priced[position] = cost
            cheapest = option if cost < least else cheapest
            least = min(least, cost)
        s.stop_cost[stop], s.stop_option[stop] = least, cheapest


@helper
def _stock_tools(shop: ShopArrays, s: Search) -> float:
    """Each tool puts its spare copies where they gain most."""
    total = 0.0
    for tool in range(len(shop.life)):
        for _ in range(s.spare_copies[tool]):
            most, best = 0.0, -1
            for position in range(s.first_open_pair[tool], s.first_open_pair[tool + 1]):
                pair = s.open_pairs[position]
                if s.gain[pair] > most and not s.stocked[pair]:
                    most, best = s.gain[pair], pair
            if best < 0:
                break
            s.stocked[best] = True
            total += most
    return total


@helper
def _cheapest_routes(shop: ShopArrays, s: Search, handling_weight: float) -> float:
    """One shortest path through all operations; between parts, the move is free."""
    for stop in range(s.first_stop[1]):
        s.forward[stop] = s.stop_cost[stop]
    operations = len(shop.batch)
    for operation in range(1, operations):
        weight = handling_weight * shop.batch[operation] * shop.follows[operation]
        for stop in range(s.first_stop[operation], s.first_stop[operation + 1]):
            least, origin, machine = math.inf, 0, s.stop_machine[stop]
            for before in range(s.first_stop[operation - 1], s.first_stop[operation]):
                cost = s.forward[before] + weight * shop.move[s.stop_machine[before], machine]
                origin = before if cost < least else origin
                least = min(least, cost)
            s.forward[stop], s.came_from[stop] = least + s.stop_cost[stop], origin
    last = s.first_stop[operations - 1]
    for stop in range(last + 1, s.first_stop[operations]):
        if s.forward[stop] < s.forward[last]:
            last = stop
    total = s.forward[last]
    for operation in range(operations - 1, -1, -1):
        s.route[operation], last = s.stop_option[last], s.came_from[last]
    return total


@helper
def step_prices(shop: ShopArrays, s: Search, node: int, shortfall: float) -> bool:
    """A deflected Polyak step. False if no price can move. Needs the loads of `route` tallied."""
    prices, (life, time, magazine) = s.prices[node], price_offsets(shop)
    machines = len(shop.available)
    # Loads and slots are measured in typical options, so that all rules pull alike.
    typical_load = max(1.0, s.machine_load.sum() / len(shop.batch))
    typical_slots = max(1.0, shop.slots.sum() / len(shop.slots))
    norm = 0.0
    for position in range(live_count(s)):
        option = s.live[position]
        if not s.placed[node, shop.pair[option]]:
            pull = 1.0 * (s.route[shop.operation[option]] == option) - s.stocked[shop.pair[option]]
            norm += _deflect(s, prices, option, pull)
    for machine in range(machines):
        excess = s.machine_load[machine] - shop.available[machine]
        norm += _deflect(s, prices, time + machine, excess / typical_load)
        slots = -shop.magazine[machine]
        for tool in range(len(shop.life)):
            pair = tool * machines + machine
            slots += shop.slots[tool] * s.stocked[pair]
            if s.pair_load[pair] > shop.life[tool] or prices[life + pair] > 0:
                excess = s.pair_load[pair] - shop.life[tool] * s.stocked[pair]
                norm += _deflect(s, prices, life + pair, excess / typical_load)
            else:
                s.direction[life + pair] = 0.0
        norm += _deflect(s, prices, magazine + machine, slots / typical_slots)
    if norm < 1e-6:
        return False
    step = shortfall / norm
    for i in range(life):
        prices[i] = max(0.0, prices[i] + step * s.direction[i])
    for i in range(life, magazine):
        prices[i] = max(0.0, prices[i] + step / typical_load * s.direction[i])
    for i in range(magazine, len(prices)):
        prices[i] = max(0.0, prices[i] + step / typical_slots * s.direction[i])
    return True


@helper
def _deflect(s: Search, prices: np.ndarray, i: int, pull: float) -> float:
    direction = pull + _MOMENTUM * s.direction[i]
    direction = direction if prices[i] > 0 else max(direction, 0.0)
    s.direction[i] = direction
    return direction * direction


@helper
def remove_costly_options(shop: ShopArrays, s: Search, node: int, slack: float) -> int:
    """Remove each option whose use would raise the last bound by more than `slack`."""
    operations, removed = len(shop.batch), 0
    _cost_to_go(shop, s)
    cheapest = math.inf
    for stop in range(s.first_stop[operations - 1], s.first_stop[operations]):
        cheapest = min(cheapest, s.forward[stop])
    for stop in range(s.first_stop[operations]):
        detour = s.forward[stop] + s.backward[stop] - s.stop_cost[stop] - cheapest
        for position in range(s.first_live[stop], s.first_live[stop + 1]):
            option = s.live[position]
            extra = detour + s.priced[position]
            if not s.stocked[shop.pair[option]]:
                extra += _displaced_gain(s, shop.tool[option]) - s.gain[shop.pair[option]]
            if extra * (1 - 1e-11) > slack:
                s.alive[node, option] = False
                removed += 1
    return removed


@helper
def _displaced_gain(s: Search, tool: int) -> float:
    """What the tool gives up to stock one more machine."""
    least, stocked = math.inf, 0
    for position in range(s.first_open_pair[tool], s.first_open_pair[tool + 1]):
        if s.stocked[s.open_pairs[position]]:
            least, stocked = min(least, s.gain[s.open_pairs[position]]), stocked + 1
    return least if stocked == s.spare_copies[tool] else 0.0


@helper
def _cost_to_go(shop: ShopArrays, s: Search) -> None:
    operations = len(shop.batch)
    for stop in range(s.first_stop[operations - 1], s.first_stop[operations]):
        s.backward[stop] = 0.0
    for operation in range(operations - 1, 0, -1):
        weight = s.aim[HANDLING_WEIGHT] * shop.batch[operation] * shop.follows[operation]
        for stop in range(s.first_stop[operation - 1], s.first_stop[operation]):
            least, machine = math.inf, s.stop_machine[stop]
            for after in range(s.first_stop[operation], s.first_stop[operation + 1]):
                onward = s.backward[after] + s.stop_cost[after]
                least = min(least, onward + weight * shop.move[machine, s.stop_machine[after]])
            s.backward[stop] = least

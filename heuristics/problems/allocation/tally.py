"""An allocation plan under construction: what it has used up, and where an operation still fits."""

import math
from typing import NamedTuple

import numpy as np

from truefront.heuristics.running.randomness import uniform
from truefront.models.allocation.arrays import ShopArrays
from truefront.support.compiled import helper

UNASSIGNED = -1
# Cells of `Tally.excess`.
WEAR, COPIES = range(2)


class Tally(NamedTuple):
    plan: np.ndarray
    excess: np.ndarray
    machine_load: np.ndarray
    machine_users: np.ndarray
    slots: np.ndarray
    pair_load: np.ndarray
    pair_users: np.ndarray
    copies: np.ndarray
    # Machines that get work only as a last resort.
    closed: np.ndarray
    # The range from which a reinsertion draws the weight of machining against handling.
    leaning: np.ndarray


def new_tally(shop: ShopArrays) -> Tally:
    machines, tools = len(shop.available), len(shop.life)
    return Tally(
        plan=np.full(len(shop.batch), UNASSIGNED),
        excess=np.zeros(2, np.int64),
        machine_load=np.zeros(machines, np.int64),
        machine_users=np.zeros(machines, np.int64),
        slots=np.zeros(machines, np.int64),
        pair_load=np.zeros(machines * tools, np.int64),
        pair_users=np.zeros(machines * tools, np.int64),
        copies=np.zeros(tools, np.int64),
        closed=np.zeros(machines, np.int64),
        leaning=np.array([0.0, 1.0]),
    )


@helper
def count_plan(shop: ShopArrays, tally: Tally, x: np.ndarray) -> None:
    """Bring the tally up to `x`, at the cost of the operations in which the two differ."""
    for operation, option in enumerate(x):
        if tally.plan[operation] != option:
            _recount(shop, tally, operation, option)


@helper
def assign(shop: ShopArrays, tally: Tally, x: np.ndarray, operation: int, option: int) -> None:
    x[operation] = option
    _recount(shop, tally, operation, option)


@helper
def _recount(shop: ShopArrays, tally: Tally, operation: int, option: int) -> None:
    if tally.plan[operation] != UNASSIGNED:
        _count(shop, tally, tally.plan[operation], -1)
    tally.plan[operation] = option
    if option != UNASSIGNED:
        _count(shop, tally, option, 1)


@helper
def _count(shop: ShopArrays, tally: Tally, option: int, sign: int) -> None:
    machine, tool, pair = shop.machine[option], shop.tool[option], shop.pair[option]
    load, wear, copies = sign * shop.load[option], tally.pair_load[pair], tally.copies[tool]
    placed = sign * (tally.pair_users[pair] == (sign < 0))
    tally.machine_load[machine] += load
    tally.machine_users[machine] += sign
    tally.slots[machine] += placed * shop.slots[tool]
    tally.pair_load[pair], tally.copies[tool] = wear + load, copies + placed
    tally.pair_users[pair] += sign
    tally.excess[WEAR] += max(wear + load, shop.life[tool]) - max(wear, shop.life[tool])
    tally.excess[COPIES] += max(copies + placed, shop.copies[tool]) - max(copies, shop.copies[tool])


@helper
def has_copy(shop: ShopArrays, tally: Tally, option: int) -> bool:
    tool = shop.tool[option]
    return tally.pair_users[shop.pair[option]] > 0 or tally.copies[tool] < shop.copies[tool]


@helper
def misfit(shop: ShopArrays, tally: Tally, option: int) -> int:
    """0 if the option can be added. A missing tool counts for more than any one capacity."""
    machine, tool, pair = shop.machine[option], shop.tool[option], shop.pair[option]
    new_slots = shop.slots[tool] * (tally.pair_users[pair] == 0)
    return (
        4 * (not has_copy(shop, tally, option))
        + (new_slots > 0 and tally.slots[machine] + new_slots > shop.magazine[machine])
        + (tally.machine_load[machine] + shop.load[option] > shop.available[machine])
        + (tally.pair_load[pair] + shop.load[option] > shop.life[tool])
    )


@helper
def handling_around(shop: ShopArrays, x: np.ndarray, operation: int, machine: int) -> int:
    cost = 0
    if shop.follows[operation] and x[operation - 1] != UNASSIGNED:
        cost += shop.move[shop.machine[x[operation - 1]], machine]
    if operation + 1 < len(x) and shop.follows[operation + 1] and x[operation + 1] != UNASSIGNED:
        cost += shop.move[machine, shop.machine[x[operation + 1]]]
    return cost * shop.batch[operation]


@helper
def reinsert(
    shop: ShopArrays, tally: Tally, x: np.ndarray, rng: np.ndarray, operation: int
) -> None:
    """Give an unassigned operation the option that fits best, and then costs least."""
    share = tally.leaning[0] + uniform(rng) * (tally.leaning[1] - tally.leaning[0])
    chosen, least_misfit, least_cost = UNASSIGNED, 99, math.inf
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        machine = shop.machine[option]
        if tally.closed[machine] and chosen != UNASSIGNED:
            continue
        unfit = (
            2 * misfit(shop, tally, option)
            + (tally.machine_users[machine] == 0)
            + 15 * tally.closed[machine]
        )
        if unfit <= least_misfit:
            cost = share * shop.cost[option] + (1 - share) * handling_around(
                shop, x, operation, machine
            )
            cost *= 1 + 0.3 * uniform(rng)
            if unfit < least_misfit or cost < least_cost:
                chosen, least_misfit, least_cost = option, unfit, cost
    assign(shop, tally, x, operation, chosen)


@helper
def reinsert_all(shop: ShopArrays, tally: Tally, x: np.ndarray, rng: np.ndarray) -> None:
    first = int(uniform(rng) * len(x))
    for operation in range(first - len(x), first):
        if x[operation] == UNASSIGNED:
            reinsert(shop, tally, x, rng, operation % len(x))

"""`x[operation]` is its option."""

from typing import NamedTuple

import numpy as np

from truefront.heuristics.randomness import below, roulette, uniform
from truefront.heuristics.spaces.options import any_option, option_on, other_option, visibility_of
from truefront.heuristics.spaces.shop_plan import (
    UNASSIGNED,
    Tally,
    assign,
    count_plan,
    misfit,
    new_tally,
    reinsert_all,
)
from truefront.models.allocation.arrays import ShopArrays
from truefront.models.allocation.instance import Allocation
from truefront.models.compiled import helper
from truefront.models.evaluation import Rows
from truefront.models.shop_arrays import option_order


class Space(NamedTuple):
    shop: ShopArrays
    tally: Tally
    typical_load: float
    typical_slots: float
    weights: np.ndarray
    row: np.ndarray


def new_space(instance: Allocation) -> Space:
    shop = instance.arrays
    typical = (max(1.0, float(values.mean())) for values in (shop.load, shop.slots))
    return Space(
        shop, new_tally(shop), *typical, np.zeros(len(shop.cost)), np.array(option_order(instance))
    )


def genes(space: Space) -> int:
    return len(space.shop.batch)


decisions = genes


def encode(instance: Allocation, space: Space, rows: Rows) -> np.ndarray:
    chosen = instance.chosen(rows)
    return np.argsort(space.row)[[chosen[operation] for operation in instance.operations]]


def decode(instance: Allocation, space: Space, x: np.ndarray) -> Rows:
    return [instance.option_row(index) for index in space.row[x].tolist()]


def visibility(space: Space) -> np.ndarray:
    """How good each option looks for each objective. Handling depends on the neighbours."""
    shop = space.shop
    by_setup = visibility_of(shop.setup_cost[shop.machine], shop.first_option)
    return np.array(
        [visibility_of(shop.cost, shop.first_option), by_setup**0.25, np.ones(len(shop.cost))]
    )


@helper
def score(space: Space, x: np.ndarray, vector: np.ndarray) -> float:
    shop, tally = space.shop, space.tally
    count_plan(shop, tally, x)
    machining = handling = setup = before = overload = overfull = overused = 0
    for operation, option in enumerate(x):
        machine, tool, pair = shop.machine[option], shop.tool[option], shop.pair[option]
        machining += shop.cost[option]
        handling += shop.follows[operation] * shop.batch[operation] * shop.move[before, machine]
        before = machine
        # Each excess is counted once, by the first operation that meets it.
        overload += max(0, tally.pair_load[pair] - shop.life[tool])
        overused += max(0, tally.copies[tool] - shop.copies[tool])
        tally.pair_load[pair] = tally.copies[tool] = 0
    for machine in range(len(shop.available)):
        setup += shop.setup_cost[machine] * (tally.machine_users[machine] > 0)
        overload += max(0, tally.machine_load[machine] - shop.available[machine])
        overfull += max(0, tally.slots[machine] - shop.magazine[machine])
    vector[0], vector[1], vector[2] = machining, setup, handling
    return overload / space.typical_load + overfull / space.typical_slots + 2 * overused


@helper
def randomise(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    space.weights[:] = 1.0
    x[:] = UNASSIGNED
    rebuild(space, x, rng, space.weights, 1.0)


@helper
def rebuild(
    space: Space, x: np.ndarray, rng: np.ndarray, attraction: np.ndarray, share: float
) -> None:
    """Options are drawn by attraction, among those that fit if any does."""
    shop, tally = space.shop, space.tally
    for operation in range(len(x)):
        if uniform(rng) < share:
            x[operation] = UNASSIGNED
    count_plan(shop, tally, x)
    start = below(rng, len(x))
    for step in range(len(x)):
        operation = (start + step) % len(x)
        if x[operation] == UNASSIGNED:
            first, end = shop.first_option[operation], shop.first_option[operation + 1]
            for option in range(first, end):
                space.weights[option] = attraction[option] * 1e-4 ** misfit(shop, tally, option)
            assign(shop, tally, x, operation, first + roulette(rng, space.weights[first:end]))


@helper
def mutate(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    operation = below(rng, len(x))
    x[operation] = other_option(space.shop.first_option, rng, operation, x[operation])


@helper
def perturb(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    shop, tally = space.shop, space.tally
    count_plan(shop, tally, x)
    kind, operation = uniform(rng), below(rng, len(x))
    here = shop.machine[x[operation]]
    there = shop.machine[any_option(shop.first_option, rng, operation)]
    closed = -1
    if kind < 0.45:
        for _ in range(1 + (kind < 0.12)):
            _force(
                space,
                x,
                rng,
                operation,
                other_option(shop.first_option, rng, operation, x[operation]),
            )
            operation = below(rng, len(x))
    elif kind < 0.6:
        _move_run(space, x, rng, operation, there)
    elif kind < 0.75:
        other = x[below(rng, len(x))]
        _move_pair(space, x, rng, shop.pair[x[operation]], shop.machine[other])
        _move_pair(space, x, rng, shop.pair[other], here)
    elif kind < 0.97:
        for _ in range(2 + below(rng, 3)):
            assign(shop, tally, x, operation, UNASSIGNED)
            operation = below(rng, len(x)) if kind < 0.88 else (operation + 1) % len(x)
    else:
        closed = here if kind < 0.985 else -1
        _exchange_machines(space, x, rng, here, there, closed)
    reinsert_all(shop, tally, x, rng, closed)


@helper
def _force(space: Space, x: np.ndarray, rng: np.ndarray, operation: int, option: int) -> None:
    """Take the option. If its tool has no copy to spare, one machine loses it."""
    shop, tally, tool = space.shop, space.tally, space.shop.tool[option]
    assign(shop, tally, x, operation, option)
    if tally.copies[tool] > shop.copies[tool]:
        machines, first = len(shop.available), below(rng, len(shop.available))
        for step in range(machines):
            pair = tool * machines + (first + step) % machines
            if pair != shop.pair[option] and tally.pair_users[pair] > 0:
                for other in range(len(x)):
                    if x[other] != UNASSIGNED and shop.pair[x[other]] == pair:
                        assign(shop, tally, x, other, UNASSIGNED)
                return


@helper
def _move_run(space: Space, x: np.ndarray, rng: np.ndarray, first: int, machine: int) -> None:
    """Some consecutive operations of a part go to one machine."""
    shop = space.shop
    for operation in range(first, min(len(x), first + 2 + below(rng, 3))):
        if operation > first and not shop.follows[operation]:
            return
        option = option_on(shop, rng, operation, machine, -1)
        if option >= 0:
            _force(space, x, rng, operation, option)


@helper
def _move_pair(space: Space, x: np.ndarray, rng: np.ndarray, pair: int, machine: int) -> None:
    """A tool goes to another machine, and takes its operations along."""
    shop = space.shop
    for operation in range(len(x)):
        if x[operation] != UNASSIGNED and shop.pair[x[operation]] == pair:
            option = option_on(shop, rng, operation, machine, shop.tool[x[operation]])
            assign(shop, space.tally, x, operation, option)


@helper
def _exchange_machines(
    space: Space, x: np.ndarray, rng: np.ndarray, a: int, b: int, closed: int
) -> None:
    """Two machines swap their work or, if `a` is closed, its work is to be found a new place."""
    shop = space.shop
    for operation, present in enumerate(x):
        machine = shop.machine[present]
        if machine == closed:
            assign(shop, space.tally, x, operation, UNASSIGNED)
        elif closed < 0 and (machine == a or machine == b):
            option = option_on(shop, rng, operation, a + b - machine, shop.tool[present])
            assign(shop, space.tally, x, operation, option)

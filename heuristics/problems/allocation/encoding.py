"""`x[operation]` is its option."""

from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.allocation.tally import (
    COPIES,
    UNASSIGNED,
    WEAR,
    Tally,
    assign,
    count_plan,
    misfit,
    new_tally,
    reinsert_all,
)
from truefront.heuristics.problems.generic import Encoding
from truefront.heuristics.problems.options import (
    option_on,
    options_from_keys,
    other_option,
    visibility_of,
)
from truefront.heuristics.running.randomness import below, roulette, uniform
from truefront.models.allocation.arrays import ShopArrays
from truefront.models.allocation.instance import Allocation
from truefront.models.core.evaluation import Rows
from truefront.models.shop.arrays import option_order
from truefront.support.compiled import helper


class Space(NamedTuple):
    shop: ShopArrays
    tally: Tally
    typical_load: float
    typical_slots: float
    weights: np.ndarray
    row: np.ndarray
    # The operations that have an option with each pair.
    first_candidate: np.ndarray
    candidates: np.ndarray


def new_space(instance: Allocation) -> Space:
    shop = instance.arrays
    return Space(
        shop,
        new_tally(shop),
        max(1.0, float(shop.load.mean())),
        max(1.0, float(shop.slots.mean())),
        np.zeros(len(shop.cost)),
        np.array(option_order(instance)),
        np.searchsorted(np.sort(shop.pair), np.arange(shop.life.size * shop.available.size + 1)),
        shop.operation[np.argsort(shop.pair, kind="stable")],
    )


def sizes(space: Space) -> tuple[int, int]:
    return len(space.shop.batch), len(space.shop.batch)


def encode(instance: Allocation, space: Space, rows: Rows) -> np.ndarray:
    chosen = instance.chosen(rows)
    return np.argsort(space.row)[[chosen[operation] for operation in instance.operations]]


def decode(instance: Allocation, space: Space, x: np.ndarray) -> Rows:
    return [instance.option_row(index) for index in space.row[x].tolist()]


def from_keys(space: Space, keys: np.ndarray) -> np.ndarray:
    return options_from_keys(space.shop.first_option, keys)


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
    machining = handling = setup = before = overfull = 0
    overload = tally.excess[WEAR]
    for operation, option in enumerate(x):
        machine = shop.machine[option]
        machining += shop.cost[option]
        handling += shop.follows[operation] * shop.batch[operation] * shop.move[before, machine]
        before = machine
    for machine in range(len(shop.available)):
        setup += shop.setup_cost[machine] * (tally.machine_users[machine] > 0)
        overload += max(0, tally.machine_load[machine] - shop.available[machine])
        overfull += max(0, tally.slots[machine] - shop.magazine[machine])
    vector[0], vector[1], vector[2] = machining, setup, handling
    return overload / space.typical_load + overfull / space.typical_slots + 2 * tally.excess[COPIES]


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
def repair(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    """In order, each operation keeps its option if that still fits. The rest are reinserted."""
    shop, tally = space.shop, space.tally
    for operation in range(len(x)):
        x[operation], space.weights[operation] = UNASSIGNED, x[operation]
    count_plan(shop, tally, x)
    for operation in range(len(x)):
        if not misfit(shop, tally, int(space.weights[operation])):
            assign(shop, tally, x, operation, int(space.weights[operation]))
    reinsert_all(shop, tally, x, rng)


@helper
def mutate(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    operation = below(rng, len(x))
    x[operation] = other_option(space.shop.first_option, rng, operation, x[operation])


@helper
def narrow(space: Space, x: np.ndarray, rng: np.ndarray, weights: np.ndarray) -> None:
    """Hold a chain to the plan's machines, perhaps with one more, one fewer or one exchanged.

    Moves that open a machine are mostly wasted, and a plan on fewer machines takes many
    infeasible steps to reach.
    """
    shop, tally = space.shop, space.tally
    count_plan(shop, tally, x)
    share = weights[0] / (weights[0] + weights[2])
    tally.leaning[0], tally.leaning[1] = max(0.0, share - 0.2), min(1.0, share + 0.2)
    for machine in range(len(tally.closed)):
        tally.closed[machine] = tally.machine_users[machine] == 0
    kind = uniform(rng)
    here, there = shop.machine[x[below(rng, len(x))]], below(rng, len(tally.closed))
    if 0.1 < kind < 0.35:
        tally.closed[there] = False
    if 0.2 < kind < 0.35:
        _exchange_machines(space, x, rng, here, there)
        tally.closed[here] = tally.machine_users[here] == 0
    if kind < 0.1:
        tally.closed[here] = True
        for operation in range(len(x)):
            if shop.machine[x[operation]] == here:
                assign(shop, tally, x, operation, UNASSIGNED)
    reinsert_all(shop, tally, x, rng)


@helper
def widen(space: Space) -> None:
    space.tally.closed[:] = False
    space.tally.leaning[0], space.tally.leaning[1] = 0.0, 1.0


@helper
def _open_option(space: Space, x: np.ndarray, rng: np.ndarray, operation: int) -> int:
    """Another option, on an open machine if a few draws find one."""
    option = 0
    for _ in range(8):
        option = other_option(space.shop.first_option, rng, operation, x[operation])
        if not space.tally.closed[space.shop.machine[option]]:
            break
    return option


@helper
def perturb(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    shop, tally = space.shop, space.tally
    count_plan(shop, tally, x)
    kind, operation = uniform(rng), below(rng, len(x))
    here, there = shop.machine[x[operation]], shop.machine[_open_option(space, x, rng, operation)]
    if kind < 0.45:
        for _ in range(1 + (kind < 0.08)):
            if x[operation] != UNASSIGNED:
                _force(space, x, rng, operation, _open_option(space, x, rng, operation))
            operation = below(rng, len(x))
    elif kind < 0.6:
        _move_run(space, x, rng, operation, there)
    elif kind < 0.72:
        _move_pair(space, x, rng, shop.pair[x[operation]], there)
    elif kind < 0.85:
        other = x[below(rng, len(x))]
        _move_pair(space, x, rng, shop.pair[x[operation]], shop.machine[other])
        _move_pair(space, x, rng, shop.pair[other], here)
    elif kind < 0.99:
        for _ in range(2 + below(rng, 3)):
            assign(shop, tally, x, operation, UNASSIGNED)
            operation = below(rng, len(x)) if kind < 0.92 else (operation + 1) % len(x)
    else:
        _exchange_machines(space, x, rng, here, there)
    reinsert_all(shop, tally, x, rng)


@helper
def _force(space: Space, x: np.ndarray, rng: np.ndarray, operation: int, option: int) -> None:
    """Take the option. If its tool has no copy to spare, one machine loses it."""
    shop, tally, tool = space.shop, space.tally, space.shop.tool[option]
    assign(shop, tally, x, operation, option)
    if tally.pair_users[shop.pair[option]] == 1 and uniform(rng) < 0.7:
        _release_candidates(space, x, shop.pair[option], operation)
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
def _release_candidates(space: Space, x: np.ndarray, pair: int, spared: int) -> None:
    """Operations that could use a newly placed tool choose again."""
    for operation in space.candidates[
        space.first_candidate[pair] : space.first_candidate[pair + 1]
    ]:
        if operation != spared:
            assign(space.shop, space.tally, x, operation, UNASSIGNED)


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
def _exchange_machines(space: Space, x: np.ndarray, rng: np.ndarray, a: int, b: int) -> None:
    shop = space.shop
    for operation, present in enumerate(x):
        machine = shop.machine[present]
        if a != b and (machine == a) | (machine == b):
            option = option_on(shop, rng, operation, a + b - machine, shop.tool[present])
            assign(shop, space.tally, x, operation, option)


ENCODING = Encoding(
    Space,
    new_space,
    sizes,
    encode,
    decode,
    from_keys,
    score,
    randomise,
    mutate,
    perturb,
    repair,
    narrow,
    widen,
    rebuild,
    visibility,
)

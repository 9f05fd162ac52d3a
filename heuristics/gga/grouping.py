"""Falkenauer's operators, as Jahromi et al. (2012) apply them to allocation.

A group is a machine-tool pair with the operations that it does. A chromosome is one array: each
operation's option, then the groups in their order, then END.
"""

import numpy as np

from truefront.heuristics.problems.allocation.encoding import Space
from truefront.heuristics.problems.allocation.tally import (
    UNASSIGNED,
    assign,
    count_plan,
    misfit,
    reinsert_all,
)
from truefront.heuristics.problems.options import any_option
from truefront.heuristics.running.randomness import below, shuffle
from truefront.support.compiled import copy_into, helper

END = -1


def chromosome_length(operations: int) -> int:
    """While a child is made, it can list the groups of both parents."""
    return 3 * operations + 1


@helper
def group_count(groups: np.ndarray) -> int:
    count = 0
    while groups[count] != END:
        count += 1
    return count


@helper
def tidy_groups(space: Space, chromosome: np.ndarray) -> None:
    """Drop empty and repeated groups, and list new ones at the end."""
    shop, operations = space.shop, len(space.shop.batch)
    x, groups = chromosome[:operations], chromosome[operations:]
    count_plan(shop, space.tally, x)
    listed, kept = group_count(groups), 0
    for i in range(listed + operations):
        pair = groups[i] if i < listed else shop.pair[x[i - listed]]
        is_new = space.tally.pair_users[pair] > 0
        for earlier in groups[:kept]:
            is_new &= earlier != pair
        if is_new:
            groups[kept] = pair
            kept += 1
    groups[kept] = END


@helper
def with_random_order(space: Space, chromosome: np.ndarray, rng: np.ndarray) -> None:
    groups = chromosome[len(space.shop.batch) :]
    groups[0] = END
    tidy_groups(space, chromosome)
    shuffle(rng, groups[: group_count(groups)])


@helper
def draw_section(chromosome: np.ndarray, operations: int, rng: np.ndarray) -> tuple[int, int]:
    """Step 1: two crossing sites, with at least one group between them."""
    count = group_count(chromosome[operations:])
    a, b = below(rng, count), below(rng, count)
    return min(a, b), max(a, b) + 1


@helper
def cross(
    space: Space,
    donor: np.ndarray,
    section: tuple[int, int],
    host: np.ndarray,
    site: int,
    child: np.ndarray,
    rng: np.ndarray,
) -> None:
    """Steps 2 to 4. Step 5 is the same call with the parents' roles reversed."""
    shop, operations = space.shop, len(space.shop.batch)
    injected = donor[operations + section[0] : operations + section[1]]
    hosted = host[operations : operations + group_count(host[operations:]) + 1]
    groups = child[operations:]
    copy_into(groups, hosted[:site])
    copy_into(groups[site:], injected)
    copy_into(groups[site + len(injected) :], hosted[site:])

    x = child[:operations]
    x[:] = UNASSIGNED
    for pair in injected:
        for operation in range(operations):
            if shop.pair[donor[operation]] == pair:
                x[operation] = donor[operation]
    _adapt(space, child, host, rng)


@helper
def _adapt(space: Space, child: np.ndarray, host: np.ndarray, rng: np.ndarray) -> None:
    """Operations that the child lacks keep the host's option while it fits, or are reinserted."""
    shop, operations = space.shop, len(space.shop.batch)
    x, groups = child[:operations], host[operations:]
    count_plan(shop, space.tally, x)
    for pair in groups[: group_count(groups)]:
        for operation in range(operations):
            option = host[operation]
            if (
                shop.pair[option] == pair
                and x[operation] == UNASSIGNED
                and not misfit(shop, space.tally, option)
            ):
                assign(shop, space.tally, x, operation, option)
    reinsert_all(shop, space.tally, x, rng)
    tidy_groups(space, child)


@helper
def mutate_groups(space: Space, chromosome: np.ndarray, spare: np.ndarray, rng: np.ndarray) -> None:
    """A random operation founds a new group, if it can, and the rest adapt to it."""
    shop, operations = space.shop, len(space.shop.batch)
    copy_into(spare, chromosome)
    count_plan(shop, space.tally, chromosome[:operations])
    operation = option = 0
    for _ in range(10):
        operation = below(rng, operations)
        option = any_option(shop.first_option, rng, operation)
        if space.tally.pair_users[shop.pair[option]] == 0:
            break
    chromosome[:operations] = UNASSIGNED
    chromosome[operation] = option
    _adapt(space, chromosome, spare, rng)


@helper
def invert(chromosome: np.ndarray, operations: int, section: tuple[int, int]) -> None:
    """The same solution, with a stretch of its groups in reverse order."""
    first, last = operations + section[0], operations + section[1] - 1
    while first < last:
        chromosome[first], chromosome[last] = chromosome[last], chromosome[first]
        first, last = first + 1, last - 1

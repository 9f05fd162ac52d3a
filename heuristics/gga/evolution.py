"""The grouping genetic algorithm of Jahromi et al. (2012), with steady-state replacement.

The tuned preset also draws parents from the archive, and improves each child by a local search.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from truefront.heuristics.gga import grouping
from truefront.heuristics.problems.allocation.encoding import Space, randomise
from truefront.heuristics.running.archive import (
    EVALUATIONS,
    LAST_CHANGE,
    SIZE,
    Archive,
    at_most,
    is_running,
)
from truefront.heuristics.running.randomness import below, uniform
from truefront.heuristics.running.state import Search
from truefront.heuristics.running.walk import Walker, choose_base, draw_slopes, new_walker, walk
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel


class Population(NamedTuple):
    crossover: float
    mutation: float
    inversion: float
    elitism: float
    chromosomes: np.ndarray
    vectors: np.ndarray
    violations: np.ndarray
    parents: np.ndarray
    child: np.ndarray
    spare: np.ndarray


def run(
    search: Search[Space],
    population: int,
    crossover: float,
    mutation: float,
    inversion: float,
    patience: float = math.inf,
    elitism: float = 0.0,
    moves: float = 0.0,
    heat: float = 1.0,
    penalty: float = 1.0,
) -> Iterator[None]:
    length = grouping.chromosome_length(search.genes)
    shapes = ((population, length), (population, 3), (2, length), (length,), (length,))
    chromosomes, vectors, *working = (np.zeros(shape, np.int64) for shape in shapes)
    pool = Population(
        crossover,
        mutation,
        inversion,
        elitism,
        chromosomes,
        vectors,
        np.zeros(population),
        *working,
    )
    seeds = search.members()[1]
    seeds = seeds[np.linspace(0, len(seeds) - 1, min(population, len(seeds))).astype(np.int64)]
    chromosomes[: len(seeds), : search.genes] = seeds
    walker, born, count = new_walker(search, moves, heat, penalty), 0, search.archive.counters
    while count[EVALUATIONS] - count[LAST_CHANGE] < patience * population:
        evaluations = min(
            search.slice_size, count[LAST_CHANGE] + patience * population - count[EVALUATIONS]
        )
        born = _evolve(
            search.space,
            search.archive,
            pool,
            walker,
            search.rng,
            len(seeds),
            born,
            int(evaluations),
        )
        yield


@kernel
def _evolve(
    space_: Space,
    archive_: Archive,
    pool_: Population,
    walker_: Walker,
    rng: np.ndarray,
    seeds: int,
    born: int,
    evaluations: int,
) -> int:
    space, archive = by_reference(space_), by_reference(archive_)
    pool, walker = by_reference(pool_), by_reference(walker_)
    until, size = archive.counters[EVALUATIONS] + evaluations, len(pool.chromosomes)
    while is_running(archive) and archive.counters[EVALUATIONS] < until:
        draw_slopes(archive, walker, rng)
        if born < size:
            _found(space, pool, rng, born, born < seeds)
        else:
            _breed(space, archive, pool, walker, rng, (born - size) % 2)
        copy_into(walker.x, pool.child[: len(walker.x)])
        violation = walk(space, archive, walker, rng)
        copy_into(pool.child, walker.x)
        grouping.tidy_groups(space, pool.child)
        place = born if born < size else _place_for_child(pool, walker, violation, rng)
        if place >= 0:
            copy_into(pool.chromosomes[place], pool.child)
            copy_into(pool.vectors[place], walker.vector)
            pool.violations[place] = violation
        born += 1
    return born


@helper
def _found(space: Space, pool: Population, rng: np.ndarray, member: int, seeded: bool) -> None:
    copy_into(pool.child, pool.chromosomes[member])
    if not seeded:
        randomise(space, pool.child[: len(space.shop.batch)], rng)
    grouping.with_random_order(space, pool.child, rng)


@helper
def _breed(
    space: Space, archive: Archive, pool: Population, walker: Walker, rng: np.ndarray, turn: int
) -> None:
    """Each pair of parents has two children, and is the donor once each."""
    operations = len(walker.x)
    for parent in range(2 if turn == 0 or pool.elitism > 0 else 0):
        if archive.counters[SIZE] > 0 and uniform(rng) < pool.elitism:
            # The host is drawn last, so the local search heads for the host's part of the front.
            role = (parent + turn) % 2
            copy_into(pool.parents[role], archive.solutions[choose_base(archive, walker, rng)])
            grouping.with_random_order(space, pool.parents[role], rng)
        else:
            copy_into(
                pool.parents[(parent + turn) % 2], pool.chromosomes[_tournament(pool, rng)[0]]
            )
    donor, host = pool.parents[turn], pool.parents[1 - turn]
    copy_into(pool.child, host)
    if uniform(rng) < pool.crossover:
        section = grouping.draw_section(donor, operations, rng)
        site = grouping.draw_section(host, operations, rng)[0]
        grouping.cross(space, donor, section, host, site, pool.child, rng)
    if uniform(rng) < pool.mutation:
        grouping.mutate_groups(space, pool.child, pool.spare, rng)
    if uniform(rng) < pool.inversion:
        grouping.invert(pool.child, operations, grouping.draw_section(pool.child, operations, rng))


@helper
def _beats(vector: np.ndarray, violation: float, other: np.ndarray, other_violation: float) -> bool:
    if violation != other_violation:
        return violation < other_violation
    return at_most(vector, other) and not at_most(other, vector)


@helper
def _tournament(pool: Population, rng: np.ndarray) -> tuple[int, int]:
    """The winner and the loser of two members drawn at random."""
    a, b = below(rng, len(pool.vectors)), below(rng, len(pool.vectors))
    return (
        (b, a)
        if _beats(pool.vectors[b], pool.violations[b], pool.vectors[a], pool.violations[a])
        else (a, b)
    )


@helper
def _place_for_child(pool: Population, walker: Walker, violation: float, rng: np.ndarray) -> int:
    """A tournament's loser gives way, unless it beats the child or the child is already there."""
    for member in range(len(pool.vectors)):
        options = pool.chromosomes[member, : len(walker.x)]
        if (
            at_most(pool.vectors[member], walker.vector)
            and at_most(options, walker.x)
            and at_most(walker.x, options)
        ):
            return -1
    loser = _tournament(pool, rng)[1]
    return (
        -1
        if _beats(pool.vectors[loser], pool.violations[loser], walker.vector, violation)
        else loser
    )

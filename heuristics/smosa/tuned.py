"""SMOSA with repair, temperatures fitted as it runs, and new weights at each return to base."""

from collections.abc import Iterator

import numpy as np

from truefront.heuristics.problems.generic import SomeSpace, randomise
from truefront.heuristics.running.archive import EVALUATIONS, SIZE, Archive, is_running
from truefront.heuristics.running.randomness import uniform
from truefront.heuristics.running.state import Search
from truefront.heuristics.running.walk import Walker, choose_base, draw_slopes, new_walker, walk
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, kernel


def run(
    search: Search[SomeSpace], moves: float, heat: float, penalty: float, restart: float
) -> Iterator[None]:
    walker = new_walker(search, moves, heat, penalty)
    while True:
        anneal(search.space, search.archive, walker, search.rng, restart, search.slice_size)
        yield


@kernel
def anneal(
    space_: SomeSpace,
    archive_: Archive,
    walker_: Walker,
    rng: np.ndarray,
    restart: float,
    evaluations: int,
) -> None:
    space, archive, walker = by_reference(space_), by_reference(archive_), by_reference(walker_)
    until = archive.counters[EVALUATIONS] + evaluations
    while is_running(archive) and archive.counters[EVALUATIONS] < until:
        draw_slopes(archive, walker, rng)
        if archive.counters[EVALUATIONS] == archive.counters[SIZE] == 0 or uniform(rng) < restart:
            randomise(space, walker.x, rng)
        elif archive.counters[SIZE] > 0:
            copy_into(walker.x, archive.solutions[choose_base(archive, walker, rng)])
        walk(space, archive, walker, rng)

"""P-ACO with the archive as its memory.

There is a pheromone trail for each objective, on the options. An ant mixes the trails with its own
random weights, decides part of an archived solution anew, and then searches locally. The whole
archive deposits, each member by how good it is in that trail's objective.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.generic import SomeSpace, rebuild
from truefront.heuristics.running.archive import EVALUATIONS, SIZE, Archive, extent, is_running
from truefront.heuristics.running.randomness import log_uniform, uniform
from truefront.heuristics.running.state import Search
from truefront.heuristics.running.walk import Walker, choose_base, draw_slopes, new_walker, walk
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel

_LEAST_PHEROMONE = 0.02
_FROM_NOTHING = 0.03


class Colony(NamedTuple):
    alpha: float
    beta: float
    rho: float
    ants: int
    rebuild: float
    pheromone: np.ndarray
    visibility: np.ndarray
    attraction: np.ndarray


def run(
    search: Search[SomeSpace],
    alpha: float,
    beta: float,
    rho: float,
    ants: int,
    rebuild: float,
    moves: float,
    heat: float,
    penalty: float,
) -> Iterator[None]:
    assert search.encoding.visibility
    visibility = search.encoding.visibility(search.space)
    pheromone = np.full_like(visibility, 0.1)
    colony = Colony(
        alpha, beta, rho, ants, rebuild, pheromone, visibility, np.zeros(visibility.shape[1])
    )
    walker, sent = new_walker(search, moves, heat, penalty), 0
    while True:
        sent = _send_ants(
            search.space, search.archive, colony, walker, search.rng, sent, search.slice_size
        )
        yield


@kernel
def _send_ants(
    space_: SomeSpace,
    archive_: Archive,
    colony_: Colony,
    walker_: Walker,
    rng: np.ndarray,
    sent: int,
    evaluations: int,
) -> int:
    space, archive = by_reference(space_), by_reference(archive_)
    colony, walker = by_reference(colony_), by_reference(walker_)
    until = archive.counters[EVALUATIONS] + evaluations
    while is_running(archive) and archive.counters[EVALUATIONS] < until:
        if sent % colony.ants == 0:
            _update_trails(archive, colony)
        share = min(1.0, colony.rebuild * log_uniform(rng, 0.1, 3.0))
        draw_slopes(archive, walker, rng)
        if sent == archive.counters[SIZE] == 0 or uniform(rng) < _FROM_NOTHING:
            share = 1.0
        elif archive.counters[SIZE] > 0:
            copy_into(walker.x, archive.solutions[choose_base(archive, walker, rng)])
        _mix_trails(colony, walker)
        rebuild(space, walker.x, rng, colony.attraction, share)
        walk(space, archive, walker, rng)
        sent += 1
    return sent


@helper
def _mix_trails(colony: Colony, walker: Walker) -> None:
    total = 0.0
    for k in range(len(walker.slope)):
        total += (walker.slope[k] + walker.wall[k]) * walker.typical_move[k]
    for option in range(len(colony.attraction)):
        pheromone = visibility = 0.0
        for k in range(len(walker.slope)):
            weight = (walker.slope[k] + walker.wall[k]) * walker.typical_move[k] / total
            pheromone += weight * colony.pheromone[k, option]
            visibility += weight * colony.visibility[k, option]
        colony.attraction[option] = pheromone**colony.alpha * visibility**colony.beta


@helper
def _update_trails(archive: Archive, colony: Colony) -> None:
    members = archive.counters[SIZE]
    for k in range(len(colony.pheromone)):
        trail = colony.pheromone[k]
        for option in range(len(trail)):
            trail[option] = max(_LEAST_PHEROMONE, (1 - colony.rho) * trail[option])
        least, most = extent(archive, k)
        for member in range(members):
            merit = (most + 1 - archive.vectors[member, k]) / (most + 1 - least)
            for option in archive.solutions[member]:
                trail[option] += 3 * colony.rho * merit * merit / members

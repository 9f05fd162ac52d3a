"""ACO for jobs and tools, as Udhayakumar and Kumanan (2010) give it in their section 4.2.1.

The paper has no spares. Where there are some, each ant draws its stock of tools at random.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.job_tool.encoding import Space, draw_stock, lay_out, score
from truefront.heuristics.running.archive import Archive, is_running, offer
from truefront.heuristics.running.randomness import roulette
from truefront.heuristics.running.state import Search
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel

_NONE_YET = 2**62


class Colony(NamedTuple):
    # allocation[job, centre] and sequence[job, place on its centre]: the paper's t and e.
    allocation: np.ndarray
    sequence: np.ndarray
    weights: np.ndarray
    x: np.ndarray
    vector: np.ndarray
    best: np.ndarray
    best_makespan: np.ndarray


def run(
    search: Search[Space], ants: int, iterations: int, tau0: float, persistence: float
) -> Iterator[None]:
    space, jobs = search.space, search.space.jobs
    tables = np.full((jobs, space.shop.centres), tau0), np.full((jobs, jobs), tau0)
    colony = Colony(
        *tables,
        np.zeros(jobs),
        *(np.zeros(size, np.int64) for size in (search.genes, len(search.steps), search.genes, 1)),
    )
    for vector, x in zip(*search.members(), strict=True):
        lay_out(space, x, space.no_ranks)
        update(colony, x[:jobs], space.centre, vector[0] * search.steps[0], persistence)
    for _ in range(iterations):
        colony.best_makespan[0] = _NONE_YET
        for count in search.slices(ants, cost=4):
            _send_ants(space, search.archive, colony, search.rng, count)
            yield
        makespan = colony.best_makespan[0] * search.steps[0]
        update(colony, colony.best[:jobs], colony.best[jobs : 2 * jobs], makespan, persistence)


def update(
    colony: Colony, order: np.ndarray, centres: np.ndarray, makespan: float, persistence: float
) -> None:
    """Step 11: τ ← 0.9 τ + 1 / makespan, for the choices of the best ant. All others only fade."""
    colony.allocation[:] *= persistence
    colony.sequence[:] *= persistence
    places = [0] * colony.allocation.shape[1]
    for job, centre in zip(order.tolist(), centres[order].tolist(), strict=True):
        colony.allocation[job, centre] += 1 / (makespan or 1)
        colony.sequence[job, places[centre]] += 1 / (makespan or 1)
        places[centre] += 1


@kernel
def _send_ants(
    space_: Space, archive_: Archive, colony_: Colony, rng: np.ndarray, ants: int
) -> None:
    space, archive, colony = by_reference(space_), by_reference(archive_), by_reference(colony_)
    for _ in range(ants):
        if not is_running(archive):
            return
        _allocate_and_sequence(colony, rng)
        draw_stock(space, colony.x, rng)
        feasible = score(space, colony.x, colony.vector) == 0
        offer(archive, colony.x, colony.vector, feasible)
        if colony.vector[0] < colony.best_makespan[0]:
            colony.best_makespan[0] = colony.vector[0]
            copy_into(colony.best, colony.x)


@helper
def _allocate_and_sequence(colony: Colony, rng: np.ndarray) -> None:
    """Steps 3 to 7."""
    jobs, centres = colony.allocation.shape
    order, centre_of = colony.x[:jobs], colony.x[jobs : 2 * jobs]
    for job in range(jobs):
        centre_of[job] = roulette(rng, colony.allocation[job])
    end = 0
    for centre in range(centres):
        first = end
        for job in range(jobs):
            if centre_of[job] == centre:
                order[end] = job
                end += 1
        for place in range(first, end):
            for i in range(place, end):
                colony.weights[i] = colony.sequence[order[i], place - first]
            drawn = place + roulette(rng, colony.weights[place:end])
            order[place], order[drawn] = order[drawn], order[place]

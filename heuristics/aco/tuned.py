"""ACO with colonies that build side by side, each followed by a local search from the best.

Where spares are for sale, each colony works with the stock of one member of the archive.
"""

from collections.abc import Generator, Iterator

import numpy as np

from truefront.heuristics.aco import beam as ants_abreast
from truefront.heuristics.aco.clashes import foresee, no_clashes
from truefront.heuristics.dispatch.rules import dispatched, stocks
from truefront.heuristics.problems.job_tool.encoding import (
    ANY,
    Space,
    following,
    lay_in_stock,
    stock_of,
)
from truefront.heuristics.running.archive import BUDGET, EVALUATIONS
from truefront.heuristics.running.state import Search
from truefront.heuristics.running.walk import new_walker
from truefront.heuristics.smosa.tuned import anneal

_MOST_CELLS = 16_000_000
_ANTS_A_SLICE = 20_000
_LEAST_PHEROMONE = 0.05


def run(
    search: Search[Space],
    ants: int,
    alpha: float,
    rho: float,
    moves: float,
    heat: float,
    penalty: float,
) -> Iterator[None]:
    space, shop, jobs = search.space, search.space.shop, search.space.jobs
    draws = np.random.default_rng(int(search.rng[0]))
    walker = new_walker(search, moves, heat, penalty)
    for stock in stocks(space):
        search.offer(dispatched(space, "fcfs", stock))
        yield
    copy_free = space.copy_free.copy()
    widest = max(
        1,
        min(
            ants, _MOST_CELLS // max(ants_abreast.row_length(shop, len(copy_free)), len(shop.time))
        ),
    )
    typical, work = float(shop.time.mean()), max(1, int(shop.time.sum()))
    pheromone, width = np.ones((jobs, jobs)), 1
    clashes, may_foresee = no_clashes(), not len(copy_free) and 1 < shop.centres < jobs
    while True:
        vectors, solutions = search.members()
        chosen = draws.integers(len(vectors)) if len(vectors) > 1 else 0
        makespan, best = vectors[chosen, 0], solutions[chosen]
        stock = stock_of(space, best)
        if len(copy_free):
            lay_in_stock(space, stock, copy_free)
        if width > 1 or search.seeded:
            pheromone = np.maximum(_LEAST_PHEROMONE, (1 - rho) * pheromone)
            pheromone[best[:jobs], np.arange(jobs)] += rho
        count = search.archive.counters
        # A colony serves one point, so colonies double once for each round of the archive.
        width = min(
            width + max(1, width // len(vectors)), widest, int(count[BUDGET] - count[EVALUATIONS])
        )
        if may_foresee and 2 * width >= len(shop.time):  # a smaller colony is not worth the table
            clashes, may_foresee = (yield from foresee(shop)), False
        idle_share = min(1.0, makespan * shop.centres / work - 1)
        progress, balance = idle_share * draws.uniform(0.3, 1.5), 2 * draws.random() ** 2
        if len(clashes.waits):  # those foresee much of what an uneven load would cost
            balance = 0.2 + 0.15 * balance
        weights = progress, balance * shop.centres, 0.1 * typical
        trail_cost = -alpha * typical * 0.02 * draws.random() * np.log(pheromone)
        beam = ants_abreast.new_beam(shop, width, weights, trail_cost, copy_free, clashes)
        x = yield from _build(search, beam, width, stock)
        count[EVALUATIONS] += width - 1  # the other ants, none of which did better
        search.offer(x)
        yield
        # Ants that look ahead are dear, and an evaluation should cost about the same in any shop.
        moves_an_ant = 20 if len(stock) or shop.centres == jobs else 9 if clashes.waits.size else 3
        for evaluations in search.slices(width * moves_an_ant):
            anneal(space, search.archive, walker, search.rng, 0.02, evaluations)
            yield


def _build(
    search: Search[Space], beam: ants_abreast.Beam, width: int, stock: np.ndarray
) -> Generator[None, None, np.ndarray]:
    """Take a colony through every step, and return the solution of its best ant."""
    shop, jobs = search.space.shop, search.space.jobs
    steps, ants = [], 1
    for step in range(jobs + len(shop.time)):
        count = ants_abreast.list_choices(shop, beam, search.rng, step % 2, ants)
        promise = beam.promise[:count]
        worst_kept = np.partition(promise, width - 1)[width - 1] if count > width else np.inf
        chosen = np.flatnonzero(promise <= worst_kept)[:width]
        ants_abreast.advance(shop, beam, step % 2, chosen)
        steps.append((beam.parent[chosen], beam.move[chosen]))
        ants = len(chosen)
        if step % (1 + min(30, _ANTS_A_SLICE // (width * shop.centres))) == 0:
            yield
    first_ready = ants_abreast.CELLS + shop.centres
    ant = (
        beam.ants[len(steps) % 2, :ants, first_ready : first_ready + shop.centres]
        .max(axis=1)
        .argmin()
    )
    taken = np.zeros(len(steps), np.int64)
    for step in reversed(range(len(steps))):
        ant, taken[step] = steps[step][0][ant], steps[step][1][ant]
    return following(
        search.space, ~taken[taken < 0], np.full(jobs, ANY), np.argsort(taken[taken >= 0]), stock
    )

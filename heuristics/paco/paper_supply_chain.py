"""P-ACO for supply chains, as Moncayo-Martínez and Recio (2014) give it in their Algorithm 1."""

from collections.abc import Iterator

import numpy as np

from truefront.heuristics.problems.supply_chain.encoding import Space, score
from truefront.heuristics.running.archive import SIZE, Archive, is_running, offer
from truefront.heuristics.running.randomness import roulette
from truefront.heuristics.running.state import Search
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.by_reference import by_reference
from truefront.support.compiled import kernel


def run(
    search: Search[Space],
    alpha: float,
    beta: float,
    rho: float,
    tau0: float,
    colonies: int,
    ants: int,
    omega: float,
    epsilon: float,
) -> Iterator[None]:
    chain, instance = search.space.chain, search.instance
    assert isinstance(instance, SupplyChain)
    options = [instance.options[row] for row in chain.row]
    omega = omega or _longest_lead_time(search) or 1.0
    epsilon = (
        epsilon
        or np.maximum.reduceat(chain.cost, chain.first_option[:-1]).sum() * search.steps[0]
        or 1.0
    )
    costs, times = (np.array([float(o[column]) for o in options]) for column in (3, 2))
    seen = visibility(costs, times, omega, epsilon)
    pheromone = np.full(len(options), tau0 or 1 / ants)
    x, vector = np.zeros(search.genes, np.int64), np.zeros(2, np.int64)
    for _ in range(colonies):
        vectors, solutions = search.members()
        if len(vectors):
            update(pheromone, solutions, vectors * search.steps, ants, rho, omega, epsilon)
        attraction = _by_stage_maximum(pheromone, chain.first_option) ** alpha
        attraction *= _by_stage_maximum(seen, chain.first_option) ** beta
        # Each colony's own nondominated set is the answer; one cut short adds to the one before.
        search.archive.counters[SIZE] = 0
        search.held_back = vectors, solutions
        sent = 0
        for count in search.slices(ants):
            sent += _send_ants(
                search.space, search.archive, attraction, x, vector, search.rng, count
            )
            if sent == ants:
                search.held_back = None
            yield


def _longest_lead_time(search: Search[Space]) -> float:
    slowest = search.space.chain.first_option[1:] - 1
    rows = search.decode(slowest)
    objectives = search.instance.evaluate(rows).objectives
    assert objectives is not None
    return float(objectives["lead_time"])


def _by_stage_maximum(values: np.ndarray, first_option: np.ndarray) -> np.ndarray:
    """Equation 12 is a ratio within a stage, so this changes nothing but keeps powers in range."""
    return values / np.repeat(np.maximum.reduceat(values, first_option[:-1]), np.diff(first_option))


def visibility(costs: np.ndarray, times: np.ndarray, omega: float, epsilon: float) -> np.ndarray:
    """η = ω / c + ε / t, where a zero counts as half the least positive value."""

    def positive(values: np.ndarray) -> np.ndarray:
        return np.where(
            values > 0, values, values[values > 0].min(initial=2 * values.max() or 2) / 2
        )

    return omega / positive(costs) + epsilon / positive(times)


def update(
    pheromone: np.ndarray,
    solutions: np.ndarray,
    values: np.ndarray,
    ants: int,
    rho: float,
    omega: float,
    epsilon: float,
) -> None:
    """Equations 9 and 10: all of the trail evaporates, and the nondominated ants deposit."""
    pheromone *= 1 - rho
    for options, (cogs, lead_time) in zip(solutions, values, strict=True):
        pheromone[options] += (np.exp(-lead_time / omega) + np.exp(-cogs / epsilon)) / ants
    np.maximum(pheromone, 1e-300, out=pheromone)


@kernel
def _send_ants(
    space_: Space,
    archive_: Archive,
    attraction: np.ndarray,
    x: np.ndarray,
    vector: np.ndarray,
    rng: np.ndarray,
    ants: int,
) -> int:
    space, archive = by_reference(space_), by_reference(archive_)
    first = space.chain.first_option
    for ant in range(ants):
        if not is_running(archive):
            return ant
        for stage in range(len(x)):
            x[stage] = first[stage] + roulette(rng, attraction[first[stage] : first[stage + 1]])
        score(space, x, vector)
        offer(archive, x, vector, True)
    return ants

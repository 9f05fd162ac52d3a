"""P-ACO for allocation, as Mahdavi et al. (2008) give it in their equations 21 to 26.

A node is an option. Pheromone lies on the edges between the nodes of a tour, one matrix for each
objective.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.allocation.encoding import Space, score
from truefront.heuristics.problems.allocation.tally import UNASSIGNED, assign, count_plan, has_copy
from truefront.heuristics.running.archive import LAST_CHANGE, Archive, is_running, offer
from truefront.heuristics.running.randomness import below, roulette, uniform
from truefront.heuristics.running.state import Search
from truefront.models.allocation.instance import Allocation
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel
from truefront.support.errors import InputError

BEST_DEPOSIT, SECOND_DEPOSIT = 10.0, 5.0
_MOST_NODES = 5_000


class Colony(NamedTuple):
    alpha: float
    beta: float
    rho: float
    tau0: float
    q0: float
    pheromone: np.ndarray
    # Costs for one unit of a part, as the visibility uses them.
    machining: np.ndarray
    handling: np.ndarray
    # The ant in hand.
    preference: np.ndarray
    x: np.ndarray
    tour: np.ndarray
    vector: np.ndarray
    candidates: np.ndarray
    attraction: np.ndarray
    # By objective: the best and the second best of this iteration.
    leading_values: np.ndarray
    leading_tours: np.ndarray


def new_colony(
    search: Search[Space], alpha: float, beta: float, rho: float, tau0: float, q0: float
) -> Colony:
    instance, nodes, genes = search.instance, len(search.space.row), search.genes
    assert isinstance(instance, Allocation)
    if nodes > _MOST_NODES:
        raise InputError(
            f"the paper's pheromone on every edge fits {_MOST_NODES} options: use the preset tuned"
        )
    ids = [machine.id for machine in instance.machines]
    return Colony(
        *(alpha, beta, rho, tau0, q0),
        pheromone=np.full((3, nodes, nodes), tau0),
        machining=np.array([float(instance.options[row].cost) for row in search.space.row]),
        handling=np.array([[float(instance.move_cost(a, b)) for b in ids] for a in ids]),
        preference=np.zeros(3),
        x=np.zeros(genes, np.int64),
        tour=np.zeros(genes, np.int64),
        vector=np.zeros(3, np.int64),
        candidates=np.zeros(nodes, np.int64),
        attraction=np.zeros(nodes),
        leading_values=np.zeros((3, 2)),
        leading_tours=np.zeros((3, 2, genes), np.int64),
    )


def run(
    search: Search[Space],
    alpha: float,
    beta: float,
    rho: float,
    tau0: float,
    q0: float,
    ants: int,
    patience: int,
) -> Iterator[None]:
    shop = search.space.shop
    colony = new_colony(search, alpha, beta, rho, tau0, q0)
    starting_nodes = int((~shop.follows[shop.operation]).sum())
    vectors, solutions = search.members()
    for k in range(3 if len(vectors) else 0):
        update_globally(
            colony.pheromone[k], solutions[np.argsort(vectors[:, k], kind="stable")[:2]], rho
        )
    idle = 0
    while idle < patience:
        last_change = search.archive.counters[LAST_CHANGE]
        colony.leading_values[:] = math.inf
        for count in search.slices(ants or 2 * starting_nodes, cost=starting_nodes):
            _send_ants(search.space, search.archive, colony, search.rng, count)
            yield
        for k in range(3):
            tours = colony.leading_tours[k][colony.leading_values[k] < math.inf]
            update_globally(colony.pheromone[k], tours, rho)
        idle = idle + 1 if search.archive.counters[LAST_CHANGE] == last_change else 0


def update_globally(pheromone: np.ndarray, tours: np.ndarray, rho: float) -> None:
    """Equations 24 and 25: 10 on the best tour, 5 on the second best, so 15 on both.

    As in the paper's section F, no other edge changes.
    """
    deposits: dict[tuple[int, int], float] = defaultdict(float)
    for tour, deposit in zip(tours, (BEST_DEPOSIT, SECOND_DEPOSIT), strict=False):
        for edge in pairwise(tour):
            deposits[edge] += deposit
    for edge, deposit in deposits.items():
        pheromone[edge] += rho * (deposit - pheromone[edge])


@kernel
def _send_ants(
    space_: Space, archive_: Archive, colony_: Colony, rng: np.ndarray, ants: int
) -> None:
    space, archive, colony = by_reference(space_), by_reference(archive_), by_reference(colony_)
    for _ in range(ants):
        if not is_running(archive):
            return
        feasible = _make_tour(space, colony, rng) and score(space, colony.x, colony.vector) == 0
        offer(archive, colony.x, colony.vector, feasible)
        if feasible:
            _rank_tour(colony)


@helper
def _make_tour(space: Space, colony: Colony, rng: np.ndarray) -> bool:
    """False at a dead end, where the tools of some operation are all on other machines."""
    shop = space.shop
    for k in range(3):
        colony.preference[k] = uniform(rng)
    colony.x[:] = UNASSIGNED
    count_plan(shop, space.tally, colony.x)
    for step in range(len(colony.tour)):
        count = _list_candidates(space, colony)
        if count == 0:
            return False
        if step == 0:
            node = colony.candidates[below(rng, count)]
        else:
            node = choose_node(shop.machine, colony, rng, colony.tour[step - 1], count)
            update_locally(colony, colony.tour[step - 1], node)
        colony.tour[step] = node
        assign(shop, space.tally, colony.x, shop.operation[node], node)
    return True


@helper
def _list_candidates(space: Space, colony: Colony) -> int:
    shop, x, count = space.shop, colony.x, 0
    for operation in range(len(x)):
        if x[operation] == UNASSIGNED and not (
            shop.follows[operation] and x[operation - 1] == UNASSIGNED
        ):
            for node in range(shop.first_option[operation], shop.first_option[operation + 1]):
                if has_copy(shop, space.tally, node):
                    colony.candidates[count] = node
                    count += 1
    return count


@helper
def choose_node(machine: np.ndarray, colony: Colony, rng: np.ndarray, here: int, count: int) -> int:
    """Equations 21, 22 and 26. Normalising the visibility would change neither rule."""
    best = 0
    for i in range(count):
        node, pheromone = colony.candidates[i], 0.0
        for k in range(3):
            pheromone += colony.preference[k] * colony.pheromone[k, here, node]
        cost = colony.machining[node] + colony.handling[machine[here], machine[node]]
        colony.attraction[i] = pheromone**colony.alpha / max(cost, 1e-9) ** colony.beta
        best = i if colony.attraction[i] > colony.attraction[best] else best
    return colony.candidates[
        best if uniform(rng) < colony.q0 else roulette(rng, colony.attraction[:count])
    ]


@helper
def update_locally(colony: Colony, here: int, node: int) -> None:
    """Equation 23."""
    for k in range(3):
        colony.pheromone[k, here, node] += colony.rho * (
            colony.tau0 - colony.pheromone[k, here, node]
        )


@helper
def _rank_tour(colony: Colony) -> None:
    for k in range(3):
        values, tours = colony.leading_values[k], colony.leading_tours[k]
        place = 0 if colony.vector[k] < values[0] else 1
        if place == 0:
            values[1] = values[0]
            copy_into(tours[1], tours[0])
        if colony.vector[k] < values[place]:
            values[place] = colony.vector[k]
            copy_into(tours[place], colony.tour)

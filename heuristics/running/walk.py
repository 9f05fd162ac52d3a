"""The annealing chain that the tuned methods use as their local search.

This is SMOSA's chain with the product rule, whose temperatures make it minimise a weighted sum.
Most chains also put a wall at the start's own objectives, which lets them reach points that
no weighted sum prefers. Temperatures follow the size of recent moves, so they suit any units.
"""

import math
from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.generic import SomeSpace, narrow, perturb, score, widen
from truefront.heuristics.running.archive import (
    EVALUATIONS,
    SIZE,
    Archive,
    best_member,
    extent,
    is_running,
    offer,
)
from truefront.heuristics.running.randomness import below, log_uniform, uniform
from truefront.heuristics.running.state import Search
from truefront.support.compiled import copy_into, helper

_ROAMING_SHARE = 0.15
_LONGEST_IN_GENES = 10_000_000


class Walker(NamedTuple):
    moves: float
    most_moves: int
    heat: float
    penalty: float
    x: np.ndarray
    vector: np.ndarray
    trial: np.ndarray
    trial_vector: np.ndarray
    # By objective.
    typical_move: np.ndarray
    slope: np.ndarray
    wall: np.ndarray
    wall_at: np.ndarray
    lean: np.ndarray


def new_walker(search: Search[SomeSpace], moves: float, heat: float, penalty: float) -> Walker:
    genes, objectives = search.genes, len(search.instance.objectives)
    return Walker(
        moves * search.decisions,
        1 + _LONGEST_IN_GENES // genes,
        heat,
        penalty,
        x=np.zeros(genes, np.int64),
        vector=np.zeros(objectives, np.int64),
        trial=np.zeros(genes, np.int64),
        trial_vector=np.zeros(objectives, np.int64),
        typical_move=np.ones(objectives),
        slope=np.zeros(objectives),
        wall=np.zeros(objectives),
        wall_at=np.zeros(objectives),
        lean=np.zeros(objectives),
    )


@helper
def draw_slopes(archive: Archive, walker: Walker, rng: np.ndarray) -> None:
    """Random weights on the objectives, each measured in its range."""
    for k in range(len(walker.slope)):
        least, most = extent(archive, k)
        weight = -math.log(1 - uniform(rng)) * (0.02 if uniform(rng) < 0.15 else 1.0)
        walker.slope[k] = (1e-6 + weight) / (most - least + walker.typical_move[k])
        walker.wall[k] = 0.0


@helper
def choose_base(archive: Archive, walker: Walker, rng: np.ndarray) -> int:
    """Weigh the next chain, and return the member of the archive that it should start from."""
    draw_slopes(archive, walker, rng)
    kind = uniform(rng)
    if kind < _ROAMING_SHARE:
        if kind < _ROAMING_SHARE / 3:  # push an end of the front outwards
            walker.slope[below(rng, len(walker.slope))] *= 100
        return best_member(archive, walker.slope)
    base = below(rng, archive.counters[SIZE])
    _wall_around(archive.vectors[base], walker, rng)
    return base


@helper
def _wall_around(vector: np.ndarray, walker: Walker, rng: np.ndarray) -> None:
    """Minimise one objective, with the others held at or just under the vector's."""
    free = below(rng, len(vector))
    for k in range(len(vector)):
        weight = 1.0 if k == free else 0.3 * uniform(rng)
        walker.slope[k] = weight / walker.typical_move[k]
        walker.wall[k] = 0.0 if k == free else log_uniform(rng, 0.3, 3.0) / walker.typical_move[k]
        walker.wall_at[k] = vector[k] - (uniform(rng) < 0.5)


@helper
def _energy(walker: Walker, vector: np.ndarray) -> float:
    energy = 0.0
    for k in range(len(vector)):
        energy += walker.slope[k] * vector[k] + walker.wall[k] * max(
            0.0, vector[k] - walker.wall_at[k]
        )
    return energy


@helper
def walk(space: SomeSpace, archive: Archive, walker: Walker, rng: np.ndarray) -> float:
    """Anneal from `walker.x`, offering every step to the archive. Returns the last violation."""
    if walker.moves > 0:
        for k in range(len(walker.slope)):
            walker.lean[k] = walker.slope[k] + 0.3 * walker.wall[k]
        narrow(space, walker.x, rng, walker.lean)
    violation = score(space, walker.x, walker.vector)
    offer(archive, walker.x, walker.vector, violation == 0)
    # A chain with no wall is out to find a new region, so it is longer and starts hotter.
    roaming = walker.wall.sum() == 0
    moves = min(
        walker.most_moves, int(walker.moves * log_uniform(rng, 0.2, 3.0) * (4 if roaming else 1))
    )
    # Early chains are short, so that a small budget still reaches the whole front.
    moves = min(moves, len(walker.x) + archive.counters[EVALUATIONS] // 200)
    unit = 0.0
    for k in range(len(walker.slope)):
        unit += walker.slope[k] * walker.typical_move[k]
    temperature = unit * walker.heat * log_uniform(rng, 0.4, 2.5) * (2 if roaming else 1)
    penalty = unit * walker.penalty * log_uniform(rng, 0.3, 3.0)
    cooling = 0.3 ** (1 / max(1, moves))
    hardening = 8.0 ** (1 / max(1, moves))
    energy = _energy(walker, walker.vector)
    for _ in range(moves):
        if not is_running(archive):
            break
        copy_into(walker.trial, walker.x)
        perturb(space, walker.trial, rng)
        trial_violation = score(space, walker.trial, walker.trial_vector)
        offer(archive, walker.trial, walker.trial_vector, trial_violation == 0)
        _note_move(walker)
        trial_energy = _energy(walker, walker.trial_vector)
        rise = trial_energy - energy + penalty * (trial_violation - violation)
        if rise <= 0 or uniform(rng) < math.exp(-rise / temperature):
            copy_into(walker.x, walker.trial)
            copy_into(walker.vector, walker.trial_vector)
            energy, violation = trial_energy, trial_violation
        temperature *= cooling
        penalty *= hardening if violation > 0 else 1 / hardening
    widen(space)
    return violation


@helper
def _note_move(walker: Walker) -> None:
    for k in range(len(walker.vector)):
        change = abs(walker.trial_vector[k] - walker.vector[k])
        if change > 0:
            # A running median, so that a few huge moves do not set the temperature.
            walker.typical_move[k] *= 1.01 if change > walker.typical_move[k] else 1 / 1.01

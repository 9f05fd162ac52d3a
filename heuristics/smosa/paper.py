"""SMOSA as Azizmohammadi and Mahmoudabadi give it, in steps 1 to 9 of their section 4.2.2."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.generic import SomeSpace, mutate, randomise, score
from truefront.heuristics.running.archive import SIZE, Archive, best_member, is_running, offer
from truefront.heuristics.running.randomness import below, uniform
from truefront.heuristics.running.state import Search
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel


class Chain(NamedTuple):
    multiply: bool
    penalty: float
    return_every: int
    extreme_bias: float
    x: np.ndarray
    trial: np.ndarray
    vector: np.ndarray
    # By objective, in the instance's own units. Values include the penalty.
    step: np.ndarray
    temperature: np.ndarray
    values: np.ndarray
    trial_values: np.ndarray


def run(
    search: Search[SomeSpace],
    t0: float,
    cooling: float,
    moves: int,
    temperatures: int,
    acceptance: str,
    penalty: float,
    return_every: int,
    extreme_bias: float,
) -> Iterator[None]:
    objectives = len(search.steps)
    chain = Chain(
        acceptance == "product",
        penalty,
        return_every,
        extreme_bias,
        x=np.zeros(search.genes, np.int64),
        trial=np.zeros(search.genes, np.int64),
        vector=np.zeros(objectives, np.int64),
        step=search.steps,
        temperature=np.full(objectives, t0),
        values=np.zeros(objectives),
        trial_values=np.zeros(objectives),
    )
    made = 0
    for _ in range(temperatures):
        for count in search.slices(moves):
            _anneal(search.space, search.archive, chain, search.rng, made, count)
            made += count
            yield
        chain.temperature[:] = np.maximum(chain.temperature * cooling, 1e-300)


@helper
def acceptance_probability(
    before: np.ndarray, after: np.ndarray, temperature: np.ndarray, multiply: bool
) -> float:
    """Equation 27 averages exp(-Δ/T) over the objectives; Suppapitnarm's rule multiplies them."""
    exponents = mean = 0.0
    for k in range(len(temperature)):
        exponent = (before[k] - after[k]) / temperature[k]
        exponents += exponent
        mean += math.exp(min(exponent, 700.0)) / len(temperature)
    return min(1.0, math.exp(min(exponents, 0.0)) if multiply else mean)


@kernel
def _anneal(
    space_: SomeSpace, archive_: Archive, chain_: Chain, rng: np.ndarray, first: int, moves: int
) -> None:
    space, archive, chain = by_reference(space_), by_reference(archive_), by_reference(chain_)
    for move in range(first, first + moves):
        if not is_running(archive):
            return
        if move % chain.return_every == 0 and archive.counters[SIZE] > 0:
            _return_to_base(archive, chain, rng)
        from_nothing = move == 0 and archive.counters[SIZE] == 0
        if from_nothing:
            randomise(space, chain.trial, rng)
        else:
            copy_into(chain.trial, chain.x)
            mutate(space, chain.trial, rng)
        violation = score(space, chain.trial, chain.vector)
        for k in range(len(chain.step)):
            chain.trial_values[k] = chain.vector[k] * chain.step[k] + chain.penalty * violation
        archived = offer(archive, chain.trial, chain.vector, violation == 0)
        chance = acceptance_probability(
            chain.values, chain.trial_values, chain.temperature, chain.multiply
        )
        if archived or from_nothing or uniform(rng) < chance:
            copy_into(chain.x, chain.trial)
            copy_into(chain.values, chain.trial_values)


@helper
def _return_to_base(archive: Archive, chain: Chain, rng: np.ndarray) -> None:
    base = below(rng, archive.counters[SIZE])
    if uniform(rng) < chain.extreme_bias:
        chain.values[:] = 0.0
        chain.values[below(rng, len(chain.values))] = 1.0
        base = best_member(archive, chain.values)
    copy_into(chain.x, archive.solutions[base])
    for k in range(len(chain.step)):
        chain.values[k] = archive.vectors[base, k] * chain.step[k]

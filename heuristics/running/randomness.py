"""SplitMix64. Each run owns its state, so one seed gives one trajectory in any process."""

import math

import numpy as np

from truefront.support.compiled import helper

_STRIDE, _FIRST, _SECOND = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)


def new_state(seed: int) -> np.ndarray:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64)


@helper
def scrambled(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@helper
def uniform(rng: np.ndarray) -> float:
    rng[0] += _STRIDE
    return np.int64(scrambled(rng[0]) >> np.uint64(11)) * 2.0**-53


@helper
def below(rng: np.ndarray, count: int) -> int:
    return int(uniform(rng) * count)


@helper
def log_uniform(rng: np.ndarray, low: float, high: float) -> float:
    return low * math.exp(uniform(rng) * math.log(high / low))


@helper
def roulette(rng: np.ndarray, weights: np.ndarray) -> int:
    """A position, drawn in proportion to its weight."""
    total = 0.0
    for weight in weights:
        total += weight
    if not 0 < total < math.inf:
        return below(rng, len(weights))
    left, last = uniform(rng) * total, 0
    for i in range(len(weights)):
        if weights[i] > 0:
            left, last = left - weights[i], i
            if left < 0:
                break
    return last


@helper
def shuffle(rng: np.ndarray, items: np.ndarray) -> None:
    for i in range(len(items) - 1, 0, -1):
        j = below(rng, i + 1)
        items[i], items[j] = items[j], items[i]


@helper
def shift(items: np.ndarray, source: int, target: int) -> None:
    """Take one item out and put it in again elsewhere."""
    moved, step = items[source], 1 if target > source else -1
    for i in range(source, target, step):
        items[i] = items[i + step]
    items[target] = moved

"""Where a subproblem looks. Whatever is within a scalarisation's limits is new to the archive.

A `table` has the archive's vectors, minimised and counted in the objectives' steps.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from truefront.models.core.dominance import Vector

# Clear of the tolerance by which a solution in doubles may miss a limit.
_CLEARANCE = 3e-6
# The weight of an objective that only breaks ties.
_SLIGHT = 0.001
# How often a weighted sum goes for one objective's best.
_EXTREME_SHARE = 0.2


class Scalarisation(NamedTuple):
    """From the member `base`, minimise a weighted sum with each objective at `most` its limit.

    With no limits, the sum must beat the base's.
    """

    base: int | None
    weights: np.ndarray
    most: Vector


def _spans(table: np.ndarray) -> np.ndarray:
    values = table.astype(float)
    span = np.ptp(values, axis=0)
    return np.where(span > 0, span, np.maximum(1e-9, np.abs(values[0])) + (values[0] == 0))


def weighted(table: np.ndarray, shares: np.ndarray) -> Scalarisation:
    """Each objective is measured in the archive's range. With no archive, only the heaviest counts."""
    weights = shares / _spans(table) if len(table) else shares**3
    base = int((table.astype(float) @ weights).argmin()) if len(table) else None
    return Scalarisation(base, weights, (math.inf,) * len(shares))


def extreme(table: np.ndarray, k: int) -> Scalarisation:
    return weighted(table, np.where(np.arange(table.shape[1]) == k, 1.0, _SLIGHT))


def outwards(table: np.ndarray, draws: np.random.Generator) -> Scalarisation:
    count = table.shape[1]
    if draws.random() < max(_EXTREME_SHARE, 0.7 / len(table)):
        return extreme(table, int(draws.integers(count)))
    return weighted(table, draws.exponential(size=(count,)) + _SLIGHT)


def into_a_gap(
    table: np.ndarray, stepped: Sequence[bool], draws: np.random.Generator
) -> Scalarisation:
    """Beat a member in one objective, as a rule where no other is near, and give up little else."""
    (k, *others), spans = draws.permutation(table.shape[1]).tolist(), _spans(table)
    order = np.argsort(table[:, k], kind="stable")
    rooms = np.diff(table[order, k].astype(float), prepend=float(table[order[0], k]))
    rooms[0] = spans[k] / (4 * len(table))
    place = draws.choice(len(table), p=rooms**2 / (rooms**2).sum())
    box = table[order[place]].tolist()
    # The box begins just above the member, and grows in each other objective until it meets one.
    is_within = table <= table[order[place]]
    is_within[:, k] = table[:, k] < box[k]
    for j in others:
        in_the_way = np.delete(is_within, j, axis=1).all(axis=1)
        box[j] = min(table[in_the_way, j].tolist(), default=math.inf)
        is_within[:, j] = table[:, j] < box[j]
    # A stride into the gap, as the nearest point may be next to the member itself.
    if not stepped[k] or draws.random() < 0.5:
        stride = rooms[place] * draws.uniform(0.3, 0.6)
        box[k] -= int(stride) if stepped[k] else stride
    shares = np.where(np.arange(len(box)) == k, 10 * _SLIGHT, draws.uniform(0.5, 1, len(box)))
    return Scalarisation(int(order[place]), shares / spans, just_below(box, stepped))


def within(table: np.ndarray, most: Vector) -> Scalarisation:
    """From the member that is nearest to the given limits."""
    weights = 1 / _spans(table)
    beyond = np.maximum(0, table.astype(float) - np.array(most, float)) @ weights
    return Scalarisation(int(beyond.argmin()), weights, most)


def just_below(box: Vector, stepped: Sequence[bool]) -> Vector:
    def limit(side: float, is_stepped: bool) -> float:
        if side == math.inf:
            return side
        return math.ceil(side) - 1 if is_stepped else side - _CLEARANCE * abs(side) - 1e-8

    return tuple(map(limit, box, stepped))

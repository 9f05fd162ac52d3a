"""Where a sub-solve looks. Whatever is within an aim's limits is new to the archive.

Vectors are minimised and counted in the objectives' steps.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from truefront.exact.region import boxes_of
from truefront.exact.solvers.backend import Limit
from truefront.models.core.dominance import Vector

# Clear of the tolerance by which a solution in doubles may miss a limit.
_HAIR = 3e-6
_SLIGHT = 0.01
_MOST_GAPS = 20_000


class Aim(NamedTuple):
    """From the member `base`, minimise a weighted sum with each objective at `most` its limit.

    With no limits, the sum must beat the base's.
    """

    base: int | None
    weights: np.ndarray
    most: tuple[Limit, ...]


def spans(table: np.ndarray) -> np.ndarray:
    values = table.astype(float)
    span = np.ptp(values, axis=0)
    return np.where(span > 0, span, np.maximum(1e-9, np.abs(values[0])) + (values[0] == 0))


def extreme(table: np.ndarray, k: int) -> Aim:
    """One objective, and the others only slightly."""
    weights = np.where(np.arange(table.shape[1]) == k, 1.0, _SLIGHT / 10)
    return _weighted(table, weights / spans(table) if len(table) else weights**3)


def outwards(table: np.ndarray, draws: np.random.Generator) -> Aim:
    """Random weights, or those that face a wide gap, or now and then an extreme."""
    kind, count = draws.random(), table.shape[1]
    if kind < max(0.15, 0.7 / len(table)):
        return extreme(table, int(draws.integers(count)))
    if kind < 0.6:
        return _weighted(table, (1e-9 - np.log1p(-draws.random(count))) / spans(table))
    sides = _widest_gap(table, draws, 6).sides
    return _weighted(table, 1 / (np.maximum(sides, 1e-4) * spans(table)))


def _weighted(table: np.ndarray, weights: np.ndarray) -> Aim:
    base = int((table.astype(float) @ weights).argmin()) if len(table) else None
    return Aim(base, weights, (math.inf,) * len(weights))


def into_a_gap(table: np.ndarray, stepped: Sequence[bool], draws: np.random.Generator) -> Aim:
    """Beat a member in one objective, and give up as little as may be in the others."""
    tries = 1 if all(stepped) and draws.random() < 0.5 else 4
    base, k, box, _ = _widest_gap(table, draws, tries)
    most = list(just_below(box, stepped))
    lower = table[table[:, k] < box[k], k]
    if not stepped[k] or draws.random() < 0.3:
        # A stride into the gap, as the nearest point may be next to the base itself.
        room = float(box[k] - lower.max()) if len(lower) else 0.05 * spans(table)[k]
        stride = room * draws.uniform(0.3, 0.6)
        most[k] -= int(stride) if stepped[k] else stride
    weights = draws.uniform(0.5, 1, len(box))
    weights[k] *= _SLIGHT if not all(stepped) or draws.random() < 0.5 else draws.uniform(0, 1)
    return Aim(base, weights / spans(table), tuple(most))


def within(table: np.ndarray, most: Vector) -> Aim:
    """From the member that is nearest to the given limits."""
    scale = 1 / spans(table)
    beyond = np.maximum(0, table.astype(float) - np.array(most, float)) @ scale
    return Aim(int(beyond.argmin()), scale, most)


def all_gaps(table: np.ndarray, stepped: Sequence[bool]) -> list[Vector] | None:
    """Limits that between them admit all that is new to the archive. None if they are too many."""
    if len(table) ** (len(stepped) // 2) > _MOST_GAPS:
        return None
    boxes = boxes_of(map(tuple, table.tolist()), (math.inf,) * len(stepped))
    return [just_below(box, stepped) for box in boxes]


def just_below(box: Sequence[Limit], stepped: Sequence[bool]) -> Vector:
    return tuple(map(_just_below, box, stepped))


class _Gap(NamedTuple):
    """A box with no member strictly inside, which the member `base` bounds in objective `k`.

    Its `sides` are shares of the archive's range.
    """

    base: int
    k: int
    box: list[Limit]
    sides: np.ndarray


def _widest_gap(table: np.ndarray, draws: np.random.Generator, tries: int) -> _Gap:
    return max((_gap_beside(table, draws) for _ in range(tries)), key=lambda gap: gap.sides.prod())


def _gap_beside(table: np.ndarray, draws: np.random.Generator) -> _Gap:
    base, (k, *others) = int(draws.integers(len(table))), draws.permutation(table.shape[1]).tolist()
    corner = table[base].tolist()
    box = list(corner)
    # Whether each member is within each side of the box, which begins just above the base.
    within = table <= table[base]
    within[:, k] = table[:, k] < table[base, k]
    for j in others[:-1]:  # part of the way first, or the last side would always be short
        side = _furthest_side(table, within, j)
        between = table[(table[:, j] >= corner[j]) & (table[:, j] < side), j]
        within[:, j] = table[:, j] <= draws.choice(between)
    for j in reversed(others):
        box[j] = _furthest_side(table, within, j)
        within[:, j] = table[:, j] < box[j]
    reach = np.array([float(side) - float(value) for side, value in zip(box, corner, strict=True)])
    reach = np.where(np.isfinite(reach), reach / spans(table), 1 / len(table))
    lower = table[within[:, k], k]
    reach[k] = float(corner[k] - lower.max()) / spans(table)[k] if len(lower) else 1 / len(table)
    return _Gap(base, k, box, reach)


def _furthest_side(table: np.ndarray, within: np.ndarray, j: int) -> Limit:
    in_the_way = np.delete(within, j, axis=1).all(axis=1)
    return min(table[in_the_way, j].tolist(), default=math.inf)


def _just_below(side: Limit, stepped: bool) -> Limit:
    if side == math.inf:
        return side
    return math.ceil(side) - 1 if stepped else float(side) - _HAIR * abs(float(side)) - 1e-8

"""Subgradient steps: a multiplier rises where the relaxed plan breaks its rule, and falls where not.

The step size is Polyak's (1969), and each direction is deflected by the last (Camerini, Fratta and
Maffioli 1975). A subgradient comes scaled, so that all kinds of rule count about equally. Nothing
here bears on whether a bound is valid, except that no multiplier turns negative.
"""

from truefront.exact.problems.shops.arrays import (
    TARGET,
    WEIGHT,
    WEIGHT_DIRECTION,
    WEIGHT_SCALE,
    Tree,
)
from truefront.support.compiled import helper
from truefront.support.lanes import Lanes, above, maximum, only, put, row

# How much of the last direction is kept.
MOMENTUM = 0.7
# How much the weights' subgradient counts, for an excess as large as their scale.
_WEIGHT_IMPORTANCE = 12.0


@helper
def deflect(tree: Tree, i: int, subgradient: Lanes) -> Lanes:
    """Mix in the last direction, and return the squares. A multiplier of 0 cannot fall."""
    mixed = subgradient + MOMENTUM * row(tree.direction, i)
    mixed = only(above(maximum(mixed, row(tree.multipliers, i)), 0.0), mixed)
    put(tree.direction, i, mixed)
    return mixed * mixed


@helper
def advance(tree: Tree, i: int, step: float) -> None:
    put(tree.multipliers, i, maximum(row(tree.multipliers, i) + step * row(tree.direction, i), 0.0))


@helper
def deflect_scalar(tree: Tree, i: int, subgradient: float) -> float:
    mixed = subgradient + MOMENTUM * tree.scalar_direction[i]
    tree.scalar_direction[i] = mixed if max(mixed, tree.scalars[i]) > 0 else 0.0
    return tree.scalar_direction[i] * tree.scalar_direction[i]


@helper
def advance_scalar(tree: Tree, i: int, step: float) -> None:
    tree.scalars[i] = max(tree.scalars[i] + step * tree.scalar_direction[i], 0.0)


@helper
def deflect_weight(tree: Tree, x: float, y: float) -> float:
    """The objective in which the relaxed plan overshoots the target box is to weigh more."""
    cells, target = tree.scalarisation, tree.boxes[tree.counters[TARGET]]
    excess = x + 1 - target[0] - tree.exchange * (y + 1 - target[1])
    if abs(excess) > 8 * cells[WEIGHT_SCALE]:  # a penalty cost, which would drown all other rules
        cells[WEIGHT_SCALE] = 6 * abs(excess)
    turn = excess * _WEIGHT_IMPORTANCE / cells[WEIGHT_SCALE] + MOMENTUM * cells[WEIGHT_DIRECTION]
    is_stuck = (tree.reach[WEIGHT] <= 0 and turn < 0) or (tree.reach[WEIGHT] >= 1 and turn > 0)
    cells[WEIGHT_DIRECTION] = 0.0 if is_stuck else turn
    return 0.0 if is_stuck else turn * turn


@helper
def advance_weight(tree: Tree, step: float) -> None:
    cells = tree.scalarisation
    turn = step * cells[WEIGHT_DIRECTION] * _WEIGHT_IMPORTANCE / cells[WEIGHT_SCALE]
    tree.reach[WEIGHT] = min(1.0, max(0.0, tree.reach[WEIGHT] + turn))

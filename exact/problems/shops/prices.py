"""Subgradient steps: a price rises where the relaxed plan breaks its rule, and falls where not.

A *pull* is by how much a rule is broken, scaled so that all kinds of rule pull about equally.
Nothing here bears on whether a bound is valid, except that no price turns negative.
"""

import math
from typing import NamedTuple

from truefront.exact.problems.shops.arrays import (
    NODES_THIS_AIM,
    TARGET,
    WEIGHT,
    WEIGHT_DIRECTION,
    WEIGHT_SCALE,
    Tree,
)
from truefront.support.compiled import helper
from truefront.support.lanes import Lanes, above, maximum, only, put, row

MOMENTUM = 0.7
_WEIGHT_PULL = 12.0
# A step aims past the target corner by this share of the scale, and at first by this factor.
_OVERSHOOT, _BOLDNESS = 0.003, 1.3
_STEPS_WORTH_WAITING = 12


class Pace(NamedTuple):
    """How a node's steps have gone."""

    first_slack: float
    least_slack: float
    boldness: float
    failures: int


@helper
def first_pace() -> Pace:
    return Pace(math.inf, math.inf, _BOLDNESS, 0)


@helper
def next_pace(pace: Pace, slack: float, steps: int) -> Pace:
    """Steps get shorter when several in a row have not helped."""
    first = slack if pace.first_slack == math.inf else pace.first_slack
    if slack < pace.least_slack:
        return Pace(first, slack, pace.boldness, 0)
    if pace.failures < 2 + steps // 16:
        return Pace(first, pace.least_slack, pace.boldness, pace.failures + 1)
    return Pace(first, pace.least_slack, 0.7 * pace.boldness, 0)


@helper
def is_time_to_branch(tree: Tree, pace: Pace, slack: float, step: int) -> bool:
    """Below the root, at the best prices so far, if at this pace the slack would last too long."""
    is_slow = (pace.first_slack - slack) * _STEPS_WORTH_WAITING < slack * step
    return tree.counters[NODES_THIS_AIM] > 0 and step >= 2 and slack == pace.least_slack and is_slow


@helper
def wanted_rise(tree: Tree, pace: Pace, bound: float, slack: float) -> float:
    """By how much the next step should try to raise the bound (Polyak's rule)."""
    rise = min(slack, 0.3 * abs(bound) + 0.01 * tree.scale)
    return pace.boldness * (rise + _OVERSHOOT * tree.scale)


@helper
def deflect(tree: Tree, i: int, pull: Lanes) -> Lanes:
    """Mix the pull with the last direction, and return its squares. A price of 0 cannot fall."""
    mixed = pull + MOMENTUM * row(tree.direction, i)
    mixed = only(above(maximum(mixed, row(tree.prices, i)), 0.0), mixed)
    put(tree.direction, i, mixed)
    return mixed * mixed


@helper
def advance(tree: Tree, i: int, step: float) -> None:
    put(tree.prices, i, maximum(row(tree.prices, i) + step * row(tree.direction, i), 0.0))


@helper
def deflect_rate(tree: Tree, i: int, pull: float) -> float:
    mixed = pull + MOMENTUM * tree.rate_direction[i]
    tree.rate_direction[i] = mixed if max(mixed, tree.rates[i]) > 0 else 0.0
    return tree.rate_direction[i] * tree.rate_direction[i]


@helper
def advance_rate(tree: Tree, i: int, step: float) -> None:
    tree.rates[i] = max(tree.rates[i] + step * tree.rate_direction[i], 0.0)


@helper
def deflect_weight(tree: Tree, x: float, y: float) -> float:
    """The objective in which the relaxed plan overshoots the target corner is to weigh more."""
    target, weight = tree.corners[tree.counters[TARGET]], tree.reach[WEIGHT]
    excess = x - target[0] - tree.exchange * (y - target[1])
    if abs(excess) > 8 * tree.aim[WEIGHT_SCALE]:  # a penalty, whose pull would drown all others
        tree.aim[WEIGHT_SCALE] = 6 * abs(excess)
    turn = excess * _WEIGHT_PULL / tree.aim[WEIGHT_SCALE] + MOMENTUM * tree.aim[WEIGHT_DIRECTION]
    is_stuck = (weight <= 0 and turn < 0) or (weight >= 1 and turn > 0)
    tree.aim[WEIGHT_DIRECTION] = 0.0 if is_stuck else turn
    return 0.0 if is_stuck else turn * turn


@helper
def advance_weight(tree: Tree, step: float) -> None:
    turn = step * tree.aim[WEIGHT_DIRECTION] * _WEIGHT_PULL / tree.aim[WEIGHT_SCALE]
    tree.reach[WEIGHT] = min(1.0, max(0.0, tree.reach[WEIGHT] + turn))

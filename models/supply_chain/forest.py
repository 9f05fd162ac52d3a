"""Cheaper options for a deadline, by dynamic programming on a spanning forest of the network.

It takes a choice of options and a deadline that the fastest options keep. It gives a choice that
keeps the deadline and, if the deadline is the first choice's own lead time, costs no more. It proves
nothing: the direct engine uses it for incumbents, and `lns` as an operator.

Each stage stays free to move against one of its customers, as a rule the one that it holds up most.
Every other link gets a moment by which its supplier must finish and before which its customer may
not start. What is left is a forest, which dynamic programming solves exactly: `least[stage, j]` is
the least cost of the stage and all below it, if it finishes by its j-th moment. A stage's moments
lie a `stride` apart around its finish in a reference schedule, so the work does not depend on the
unit of time.
"""

import math
from typing import NamedTuple

import numpy as np

from truefront.models.supply_chain.arrays import ChainArrays
from truefront.support.compiled import helper

MOMENTS = 96
_MIDDLE = MOMENTS // 2
_NOBODY = -1
# As shares of a typical option's time: the range of a stride, and of the noise in choosing a link.
_STRIDES, _NOISES = (0.01, 0.1), (0.03, 1.0)
# Lehmer's generator, with Park and Miller's constants.
_MULTIPLIER, _MODULUS = 48271, 2**31 - 1


class Forest(NamedTuple):
    typical_time: float
    state: np.ndarray
    # By stage. `hurried` is its finish when every stage has its fastest option.
    reference: np.ndarray
    hurried: np.ndarray
    latest: np.ndarray
    customer: np.ndarray
    release: np.ndarray
    last_moment: np.ndarray
    urgency: np.ndarray
    # By stage and moment, and by moment.
    least: np.ndarray
    choice: np.ndarray
    trial: np.ndarray


def new_forest(chain: ChainArrays, seed: int = 0) -> Forest:
    stages = len(chain.first_option) - 1
    return Forest(
        float(np.median(chain.time[chain.time > 0])) if chain.time.any() else 1.0,
        np.array([1 + seed % (_MODULUS - 1)], np.int64),
        reference=np.zeros(stages, np.int64),
        hurried=np.zeros(stages, np.int64),
        latest=np.zeros(stages, np.int64),
        customer=np.zeros(stages, np.int64),
        release=np.zeros(stages, np.int64),
        last_moment=np.zeros(stages, np.int64),
        urgency=np.zeros(stages),
        least=np.zeros((stages, MOMENTS)),
        choice=np.zeros((stages, MOMENTS), np.int32),
        trial=np.zeros(MOMENTS),
    )


@helper
def improve(chain: ChainArrays, forest: Forest, x: np.ndarray, deadline: int) -> int:
    """One round on `x`, which holds each stage's option. Each cuts other links. Returns the lead time."""
    stride = max(1, int(_some_time(forest, _STRIDES)))
    _draw_reference(chain, forest, x, deadline)
    _cut_links(chain, forest, x, deadline, stride)
    for stage in range(len(x)):
        _fill_in(chain, forest, stage, stride)
    _trace_back(chain, forest, x, stride)
    return earliest_finishes(chain, x, forest.reference)


@helper
def earliest_finishes(chain: ChainArrays, x: np.ndarray, finish: np.ndarray) -> int:
    """Fills in `finish`, and returns the lead time."""
    lead_time = 0
    for stage, option in enumerate(x):
        start = 0
        for link in range(chain.first_supplier[stage], chain.first_supplier[stage + 1]):
            start = max(start, finish[chain.supplier[link]])
        finish[stage] = start + chain.time[option]
        lead_time = max(lead_time, finish[stage])
    return lead_time


@helper
def _uniform(forest: Forest) -> float:
    forest.state[0] = forest.state[0] * _MULTIPLIER % _MODULUS
    return forest.state[0] / _MODULUS


@helper
def _some_time(forest: Forest, shares: tuple[float, float]) -> float:
    return forest.typical_time * shares[0] * (shares[1] / shares[0]) ** _uniform(forest)


@helper
def _schedule(
    chain: ChainArrays, forest: Forest, x: np.ndarray, lateness: float, finish: np.ndarray
) -> int:
    """Each stage uses this share of its slack. Returns the lead time."""
    lead_time, latest = earliest_finishes(chain, x, finish), forest.latest
    latest[:], links = lead_time, chain.first_supplier
    for stage in range(len(x) - 1, -1, -1):
        for supplier in chain.supplier[links[stage] : links[stage + 1]]:
            latest[supplier] = min(latest[supplier], latest[stage] - chain.time[x[stage]])
        finish[stage] += int(lateness * (latest[stage] - finish[stage]))
    return lead_time


@helper
def _draw_reference(chain: ChainArrays, forest: Forest, x: np.ndarray, deadline: int) -> None:
    """The schedule of `x`, stretched to the deadline or blended with the fastest one.

    Either way, every stage has room for its fastest option.
    """
    lateness, reference = _uniform(forest), forest.reference
    lead_time = _schedule(chain, forest, x, lateness, reference)
    if deadline < lead_time:
        shortest = _schedule(chain, forest, chain.first_option[:-1], lateness, forest.hurried)
        kept = (deadline - shortest) / max(1, lead_time - shortest)
        for stage, hurried in enumerate(forest.hurried):
            reference[stage] = hurried + math.floor(kept * (reference[stage] - hurried))
    else:
        for stage in range(len(reference)):
            reference[stage] += int(reference[stage] * ((deadline - lead_time) / max(1, lead_time)))


@helper
def _cut_links(
    chain: ChainArrays, forest: Forest, x: np.ndarray, deadline: int, stride: int
) -> None:
    reference, last_moment, links = forest.reference, forest.last_moment, chain.first_supplier
    noise = _some_time(forest, _NOISES)
    forest.customer[:], forest.urgency[:], forest.release[:] = _NOBODY, math.inf, 0
    for stage, option in enumerate(x):
        last_moment[stage] = min(MOMENTS - 1, _MIDDLE + (deadline - reference[stage]) // stride)
        for supplier in chain.supplier[links[stage] : links[stage + 1]]:
            urgency = reference[stage] - chain.time[option] + noise * _uniform(forest)
            if urgency < forest.urgency[supplier]:
                forest.customer[supplier], forest.urgency[supplier] = stage, urgency
    for stage, option in enumerate(x):
        for supplier in chain.supplier[links[stage] : links[stage + 1]]:
            if forest.customer[supplier] != stage:
                slack = max(0, reference[stage] - chain.time[option] - reference[supplier])
                delay = min(slack, int(_uniform(forest) * (slack + 1)))
                forest.release[stage] = max(forest.release[stage], reference[supplier] + delay)
                last_moment[supplier] = min(last_moment[supplier], _MIDDLE + delay // stride)


@helper
def _fill_in(chain: ChainArrays, forest: Forest, stage: int, stride: int) -> None:
    """least[stage, j] = min over options of its cost + Σ least[supplier, its moment by the start]."""
    least, trial, moments = forest.least[stage], forest.trial, forest.last_moment[stage] + 1
    least[:], links = math.inf, chain.first_supplier
    for option in range(chain.first_option[stage], chain.first_option[stage + 1]):
        start = forest.reference[stage] - chain.time[option]
        first = max(0, _MIDDLE - (start - forest.release[stage]) // stride)
        trial[:] = chain.cost[option]
        for supplier in chain.supplier[links[stage] : links[stage + 1]]:
            if forest.customer[supplier] == stage:
                shift = (start - forest.reference[supplier]) // stride
                below, last = forest.least[supplier], forest.last_moment[supplier]
                first = max(first, -shift)
                for j in range(first, moments):
                    trial[j] += below[min(last, j + shift)]
        for j in range(first, moments):
            if trial[j] < least[j]:
                least[j], forest.choice[stage, j] = trial[j], option


@helper
def _trace_back(chain: ChainArrays, forest: Forest, x: np.ndarray, stride: int) -> None:
    """From the customers down, `last_moment` becomes the moment that each stage has."""
    for stage in range(len(x) - 1, -1, -1):
        moment, customer = forest.last_moment[stage], forest.customer[stage]
        if customer != _NOBODY:
            start = forest.reference[customer] - chain.time[x[customer]]
            shift = (start - forest.reference[stage]) // stride
            moment = forest.last_moment[stage] = min(moment, forest.last_moment[customer] + shift)
        # With very large times, rounding in the reference can leave a stage without room.
        has_room = moment >= 0 and forest.least[stage, moment] < math.inf
        x[stage] = forest.choice[stage, moment] if has_room else chain.first_option[stage]

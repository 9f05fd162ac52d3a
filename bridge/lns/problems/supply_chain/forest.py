"""The cheapest options for a deadline, with some links held in time so that the rest is a forest.

Each stage stays free to move against one of its customers, as a rule the one that it holds up most.
Every other link gets a moment by which its supplier must finish and before which its customer may
not start. What is left is a forest, which dynamic programming solves exactly: `least[stage, j]` is
the least cost of the stage and all below it, if it finishes by its j-th moment. A stage's moments
lie a `stride` apart around its finish in a reference schedule, so the work does not depend on the
unit of time, and for an unchanged deadline the answer is never worse than the reference.

A network has the same lead time with its links turned round. Solved that way, each stage stays free
against one of its suppliers, which suits a network that fans out.
"""

import math
from typing import NamedTuple

import numpy as np

from truefront.heuristics.running.archive import Archive, offer
from truefront.heuristics.running.randomness import log_uniform, uniform
from truefront.heuristics.spaces.supply_chain import Space, find_tails, lead_time_of, score
from truefront.models.supply_chain.arrays import ChainArrays
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

MOMENTS = 96
_MIDDLE = MOMENTS // 2
_NOBODY = -1


class Forest(NamedTuple):
    typical_time: float
    # The instance's own number for each stage, and for each option.
    own_stage: np.ndarray
    own_option: np.ndarray
    x: np.ndarray
    vector: np.ndarray
    # By stage. `hurried` is its finish when every stage has its fastest option.
    reference: np.ndarray
    hurried: np.ndarray
    customer: np.ndarray
    urgency: np.ndarray
    release: np.ndarray
    last_moment: np.ndarray
    least: np.ndarray
    choice: np.ndarray
    trial: np.ndarray


def both_ways(space: Space) -> list[tuple[Space, Forest]]:
    """The network as it is, and with its links turned round."""
    chain, stages = space.chain, np.arange(len(space.finish))
    counts = np.diff(chain.first_option)
    options = np.argsort(-np.repeat(stages, counts), kind="stable")
    customers = np.repeat(stages, np.diff(chain.first_supplier))
    turned = ChainArrays(
        np.cumsum([0, *counts[::-1]]),
        np.cumsum([0, *np.bincount(chain.supplier, minlength=len(stages))[::-1]]),
        stages[-1] - customers[np.argsort(-chain.supplier, kind="stable")],
        chain.row[options],
        chain.cost[options],
        chain.time[options],
    )
    return [
        (space, _new_forest(chain, stages, np.arange(len(options)))),
        (space._replace(chain=turned), _new_forest(turned, stages[::-1].copy(), options)),
    ]


def _new_forest(chain: ChainArrays, own_stage: np.ndarray, own_option: np.ndarray) -> Forest:
    stages = len(own_stage)
    return Forest(
        float(np.median(chain.time[chain.time > 0])) if chain.time.any() else 1.0,
        own_stage,
        own_option,
        x=np.zeros(stages, np.int64),
        vector=np.zeros(2, np.int64),
        reference=np.zeros(stages, np.int64),
        hurried=np.zeros(stages, np.int64),
        customer=np.zeros(stages, np.int64),
        urgency=np.zeros(stages),
        release=np.zeros(stages, np.int64),
        last_moment=np.zeros(stages, np.int64),
        least=np.zeros((stages, MOMENTS)),
        choice=np.zeros((stages, MOMENTS), np.int32),
        trial=np.zeros(MOMENTS),
    )


@helper
def _schedule(space: Space, x: np.ndarray, lateness: float, finish: np.ndarray) -> int:
    """Each stage uses this share of its slack. Returns the lead time."""
    lead_time = lead_time_of(space, x)
    find_tails(space, x)
    for stage in range(len(x)):
        slack = lead_time - space.tail[stage] - space.finish[stage]
        finish[stage] = space.finish[stage] + int(lateness * slack)
    return lead_time


@helper
def _draw_reference(space: Space, forest: Forest, rng: np.ndarray, deadline: int) -> None:
    """The schedule of `forest.x`, stretched to the deadline or blended with the fastest one.

    Either way, every stage has room for its fastest option.
    """
    lateness, reference = uniform(rng), forest.reference
    lead_time = _schedule(space, forest.x, lateness, reference)
    if deadline < lead_time:
        shortest = _schedule(space, space.chain.first_option[:-1], lateness, forest.hurried)
        kept = (deadline - shortest) / max(1, lead_time - shortest)
        for stage, hurried in enumerate(forest.hurried):
            reference[stage] = hurried + math.floor(kept * (reference[stage] - hurried))
    else:
        for stage in range(len(reference)):
            reference[stage] += int(reference[stage] * ((deadline - lead_time) / max(1, lead_time)))


@helper
def _cut_links(
    chain: ChainArrays, forest: Forest, rng: np.ndarray, deadline: int, stride: int
) -> None:
    reference, noise = forest.reference, forest.typical_time * log_uniform(rng, 0.03, 1.0)
    forest.customer[:], forest.urgency[:], forest.release[:] = _NOBODY, math.inf, 0
    for stage, option in enumerate(forest.x):
        forest.last_moment[stage] = min(
            MOMENTS - 1, _MIDDLE + (deadline - reference[stage]) // stride
        )
        for supplier in chain.supplier[
            chain.first_supplier[stage] : chain.first_supplier[stage + 1]
        ]:
            urgency = reference[stage] - chain.time[option] + noise * uniform(rng)
            if urgency < forest.urgency[supplier]:
                forest.customer[supplier], forest.urgency[supplier] = stage, urgency
    for stage, option in enumerate(forest.x):
        for supplier in chain.supplier[
            chain.first_supplier[stage] : chain.first_supplier[stage + 1]
        ]:
            if forest.customer[supplier] != stage:
                slack = max(0, reference[stage] - chain.time[option] - reference[supplier])
                delay = min(slack, int(uniform(rng) * (slack + 1)))
                forest.release[stage] = max(forest.release[stage], reference[supplier] + delay)
                forest.last_moment[supplier] = min(
                    forest.last_moment[supplier], _MIDDLE + delay // stride
                )


@helper
def _fill_in(chain: ChainArrays, forest: Forest, stage: int, stride: int) -> None:
    """least[stage, j] = min over options of its cost + Σ least[supplier, its moment by the start]."""
    least, trial, moments = forest.least[stage], forest.trial, forest.last_moment[stage] + 1
    least[:] = math.inf
    for option in range(chain.first_option[stage], chain.first_option[stage + 1]):
        start = forest.reference[stage] - chain.time[option]
        first = max(0, _MIDDLE - (start - forest.release[stage]) // stride)
        trial[:] = chain.cost[option]
        for supplier in chain.supplier[
            chain.first_supplier[stage] : chain.first_supplier[stage + 1]
        ]:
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
def _trace_back(chain: ChainArrays, forest: Forest, stride: int) -> None:
    """From the customers down, `last_moment` becomes the moment that each stage has."""
    for stage in range(len(forest.x) - 1, -1, -1):
        moment, customer = forest.last_moment[stage], forest.customer[stage]
        if customer != _NOBODY:
            start = forest.reference[customer] - chain.time[forest.x[customer]]
            shift = (start - forest.reference[stage]) // stride
            moment = forest.last_moment[stage] = min(moment, forest.last_moment[customer] + shift)
        # With very large times, rounding in the reference can leave a stage without room.
        has_room = moment >= 0 and forest.least[stage, moment] < math.inf
        forest.x[stage] = forest.choice[stage, moment] if has_room else chain.first_option[stage]


@kernel
def lead_time(space: Space, x: np.ndarray) -> int:
    return lead_time_of(by_reference(space), x)


@kernel
def solve(
    space_: Space,
    forest_: Forest,
    archive_: Archive,
    plan: np.ndarray,
    rng: np.ndarray,
    deadline: int,
    rounds: int,
) -> None:
    """Bring `plan` to the deadline. Each round cuts other links, and is one evaluation."""
    space, archive, forest = by_reference(space_), by_reference(archive_), by_reference(forest_)
    chain, x = space.chain, forest.x
    for stage, first in enumerate(chain.first_option[:-1]):
        x[stage] = first + plan[forest.own_stage[stage]] - forest.own_option[first]
    for _ in range(rounds):
        stride = max(1, int(forest.typical_time * log_uniform(rng, 0.01, 0.1)))
        _draw_reference(space, forest, rng, deadline)
        _cut_links(chain, forest, rng, deadline, stride)
        for stage in range(len(x)):
            _fill_in(chain, forest, stage, stride)
        _trace_back(chain, forest, stride)
        score(space, x, forest.vector)
        for stage, option in enumerate(x):
            plan[forest.own_stage[stage]] = forest.own_option[option]
        offer(archive, plan, forest.vector, True)

"""`x[stage]` is its option."""

from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.generic import Encoding
from truefront.heuristics.problems.options import (
    any_option,
    options_from_keys,
    other_option,
    visibility_of,
)
from truefront.heuristics.running.randomness import below, roulette, uniform
from truefront.models.core.evaluation import Rows
from truefront.models.core.picks import Picks
from truefront.models.supply_chain.arrays import ChainArrays
from truefront.models.supply_chain.forest import earliest_finishes
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.compiled import helper

_MOST_SPEED_UPS = 6


class Space(NamedTuple):
    chain: ChainArrays
    finish: np.ndarray
    # The longest way from a stage's finish to the end.
    tail: np.ndarray


def new_space(instance: SupplyChain) -> Space:
    return Space(instance.arrays, *np.zeros((2, len(instance.stages)), np.int64))


def sizes(space: Space) -> tuple[int, int]:
    return len(space.finish), len(space.finish)


def encode(instance: SupplyChain, space: Space, rows: Rows) -> np.ndarray:
    chosen = [instance.option_index[row["stage"], row["option"]] for row in rows]
    return np.sort(np.argsort(space.chain.row)[chosen])


def decode(instance: SupplyChain, space: Space, x: np.ndarray) -> Rows:
    indices = np.empty(len(x), np.int32)
    indices[instance.order] = space.chain.row[x]
    return Picks(instance.option_rows, indices)


def from_keys(space: Space, keys: np.ndarray) -> np.ndarray:
    return options_from_keys(space.chain.first_option, keys)


def visibility(space: Space) -> np.ndarray:
    chain = space.chain
    return np.array(
        [visibility_of(values, chain.first_option) for values in (chain.cost, chain.time)]
    )


@helper
def _start(space: Space, stage: int) -> int:
    chain, start = space.chain, 0
    for link in range(chain.first_supplier[stage], chain.first_supplier[stage + 1]):
        start = max(start, space.finish[chain.supplier[link]])
    return start


@helper
def lead_time_of(space: Space, x: np.ndarray) -> int:
    return earliest_finishes(space.chain, x, space.finish)


@helper
def _pass_tail_back(space: Space, x: np.ndarray, stage: int) -> None:
    chain = space.chain
    for link in range(chain.first_supplier[stage], chain.first_supplier[stage + 1]):
        supplier = chain.supplier[link]
        space.tail[supplier] = max(space.tail[supplier], space.tail[stage] + chain.time[x[stage]])


@helper
def find_tails(space: Space, x: np.ndarray) -> None:
    space.tail[:] = 0
    for stage in range(len(x) - 1, -1, -1):
        _pass_tail_back(space, x, stage)


@helper
def score(space: Space, x: np.ndarray, vector: np.ndarray) -> float:
    cost = 0
    for option in x:
        cost += space.chain.cost[option]
    vector[0], vector[1] = cost, lead_time_of(space, x)
    return 0.0


@helper
def randomise(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    for stage in range(len(x)):
        x[stage] = any_option(space.chain.first_option, rng, stage)


@helper
def mutate(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    stage = below(rng, len(x))
    x[stage] = other_option(space.chain.first_option, rng, stage, x[stage])


@helper
def rebuild(
    space: Space, x: np.ndarray, rng: np.ndarray, attraction: np.ndarray, share: float
) -> None:
    first_option = space.chain.first_option
    for stage in range(len(x)):
        if uniform(rng) < share:
            x[stage] = first_option[stage] + roulette(
                rng, attraction[first_option[stage] : first_option[stage + 1]]
            )
    repair(space, x, rng)


@helper
def repair(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    _spend_slack(space, x, rng, lead_time_of(space, x), -1)


@helper
def perturb(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    """Change one stage or the deadline, speed up what is then late, and slow down what is early."""
    deadline, kind, changed = lead_time_of(space, x), uniform(rng), -1
    if kind < 0.15:
        deadline -= 1
    elif kind < 0.25:
        deadline += 1 + int(0.03 * deadline * uniform(rng))
    else:
        changed = _stage_near_a_critical_path(space, x, rng)
        x[changed] = other_option(space.chain.first_option, rng, changed, x[changed])
    lead_time = lead_time_of(space, x)
    for _ in range(_MOST_SPEED_UPS if kind < 0.9 else 0):
        if lead_time <= deadline or not _speed_up(space, x, rng, lead_time, deadline, changed):
            break
        lead_time = lead_time_of(space, x)
    _spend_slack(space, x, rng, max(deadline, lead_time), changed)


@helper
def _stage_near_a_critical_path(space: Space, x: np.ndarray, rng: np.ndarray) -> int:
    find_tails(space, x)
    chosen = below(rng, len(x))
    for _ in range(below(rng, 4)):
        rival = below(rng, len(x))
        if space.finish[rival] + space.tail[rival] > space.finish[chosen] + space.tail[chosen]:
            chosen = rival
    return chosen


@helper
def _speed_up(
    space: Space, x: np.ndarray, rng: np.ndarray, lead_time: int, deadline: int, spared: int
) -> bool:
    """Buy time on a critical path, where it is about cheapest."""
    chain = space.chain
    find_tails(space, x)
    least, chosen_stage, chosen = np.inf, -1, -1
    for stage, present in enumerate(x):
        if space.finish[stage] + space.tail[stage] == lead_time and stage != spared:
            for option in range(chain.first_option[stage], present):
                gained = min(chain.time[present] - chain.time[option], lead_time - deadline)
                price = (chain.cost[option] - chain.cost[present]) * (0.1 + uniform(rng))
                if gained > 0 and price < least * gained:
                    least, chosen_stage, chosen = price / gained, stage, option
    if chosen >= 0:
        x[chosen_stage] = chosen
    return chosen >= 0


@helper
def _spend_slack(space: Space, x: np.ndarray, rng: np.ndarray, deadline: int, spared: int) -> None:
    """Each stage in turn, from either end, takes the cheapest option that keeps the deadline."""
    chain, forwards = space.chain, uniform(rng) < 0.5
    if forwards:
        find_tails(space, x)
    else:
        space.tail[:] = 0
    for step in range(len(x)):
        stage = step if forwards else len(x) - 1 - step
        start = _start(space, stage)
        if stage != spared:
            for option in range(chain.first_option[stage], chain.first_option[stage + 1]):
                fits = start + chain.time[option] + space.tail[stage] <= deadline
                x[stage] = (
                    option if fits & (chain.cost[option] < chain.cost[x[stage]]) else x[stage]
                )
        if forwards:
            space.finish[stage] = start + chain.time[x[stage]]
        else:
            _pass_tail_back(space, x, stage)


ENCODING = Encoding(
    Space,
    new_space,
    sizes,
    encode,
    decode,
    from_keys,
    score,
    randomise,
    mutate,
    perturb,
    repair,
    rebuild=rebuild,
    visibility=visibility,
)

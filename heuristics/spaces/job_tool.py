"""`x` is an order of the jobs, then each job's centre (or ANY), then a handicap for each operation.

The extended Giffler-Thompson builder turns it into an active schedule. A centre that falls free
takes the first waiting job that may use it. When several operations claim one tool, the least
`earliest start + handicap` wins. With no handicaps no tool is ever kept waiting.
"""

from typing import NamedTuple

import numpy as np

from truefront.heuristics.running.randomness import below, shift, shuffle, uniform
from truefront.models.core.evaluation import Rows
from truefront.models.job_tool.arrays import JobArrays
from truefront.models.job_tool.instance import JobTool
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

ANY = -1
VACANT, CLOSED = -1, -2
NEVER = 2**62


class Space(NamedTuple):
    shop: JobArrays
    jobs: int
    longest: int
    next_operation: np.ndarray
    ready: np.ndarray
    tool_free: np.ndarray
    centre: np.ndarray
    start: np.ndarray
    # The operations that have lost a tool to another in the last schedule built, or won one.
    contested: np.ndarray
    no_ranks: np.ndarray


def new_space(instance: JobTool) -> Space:
    shop, jobs = instance.arrays, len(instance.jobs)
    sizes = (shop.centres, shop.centres, shop.tools, jobs, len(shop.time), len(shop.time), 0)
    return Space(
        shop, jobs, max(1, int(shop.time.max())), *(np.zeros(size, np.int64) for size in sizes)
    )


def decisions(space: Space) -> int:
    return len(space.start)


def genes(space: Space) -> int:
    return 2 * space.jobs + len(space.start)


def encode(instance: JobTool, space: Space, rows: Rows) -> np.ndarray:
    tasks = instance.evaluate(rows).tasks
    ranks = np.argsort(sorted(range(len(tasks)), key=lambda i: (tasks[i].start, tasks[i].end)))
    firsts = space.shop.first_operation[:-1]
    numbers: dict[str, int] = {}
    centres = [numbers.setdefault(tasks[first].place, len(numbers)) for first in firsts]
    return following(space, np.argsort(ranks[firsts]), np.array(centres), ranks)


def following(
    space: Space, order: np.ndarray, centres: np.ndarray, ranks: np.ndarray
) -> np.ndarray:
    """The solution with the least handicaps that give every tool to the claimant of least rank."""
    x = np.concatenate((order, centres, np.zeros(len(ranks), np.int64)))
    lay_out(space, x, ranks)
    return x


def decode(instance: JobTool, space: Space, x: np.ndarray) -> Rows:
    lay_out(space, x, space.no_ranks)
    return instance.schedule_rows(space.start.tolist(), space.centre.tolist())


def from_keys(space: Space, keys: np.ndarray) -> np.ndarray:
    """Centres stay free, so their keys go unused. Half of all keys mean no handicap."""
    turns, centres, handicaps = np.split(keys, [space.jobs, 2 * space.jobs], axis=1)
    delays = np.maximum(0, handicaps - 0.5) * 4 * space.longest
    return np.hstack((np.argsort(turns, axis=1), np.full(centres.shape, ANY), delays))


@kernel
def lay_out(space: Space, x: np.ndarray, ranks: np.ndarray) -> int:
    return _build(by_reference(space), x, ranks)


@helper
def score(space: Space, x: np.ndarray, vector: np.ndarray) -> float:
    vector[0] = _build(space, x, space.no_ranks)
    return 0.0


@helper
def _earliest_start(space: Space, centre: int) -> int:
    return max(space.ready[centre], space.tool_free[space.shop.tool[space.next_operation[centre]]])


@helper
def _build(space: Space, x: np.ndarray, ranks: np.ndarray) -> int:
    shop = space.shop
    space.next_operation[:] = VACANT
    space.ready[:] = 0
    space.tool_free[:] = 0
    space.centre[:] = ANY
    space.contested[:] = 0
    makespan = scheduled = 0
    while scheduled < len(space.start):
        vacant, vacant_from, first, datum = 0, NEVER, 0, NEVER
        for centre, operation in enumerate(space.next_operation):
            if operation >= 0:
                end = _earliest_start(space, centre) + shop.time[operation]
                if end < datum:
                    first, datum = centre, end
            elif operation == VACANT and space.ready[centre] < vacant_from:
                vacant, vacant_from = centre, space.ready[centre]
        if vacant_from < datum:
            _admit(space, x, vacant)
            continue
        centre = _resolve_conflict(space, x[2 * space.jobs :], ranks, first, datum)
        operation = space.next_operation[centre]
        space.start[operation] = _earliest_start(space, centre)
        end = space.start[operation] + shop.time[operation]
        space.ready[centre] = space.tool_free[shop.tool[operation]] = end
        last = operation + 1 == shop.first_operation[shop.job[operation] + 1]
        space.next_operation[centre] = VACANT if last else operation + 1
        makespan, scheduled = max(makespan, end), scheduled + 1
    return makespan


@helper
def _admit(space: Space, x: np.ndarray, centre: int) -> None:
    space.next_operation[centre] = CLOSED
    for job in x[: space.jobs]:
        if space.centre[job] == ANY and (
            x[space.jobs + job] == ANY or x[space.jobs + job] == centre
        ):
            space.centre[job], space.next_operation[centre] = (
                centre,
                space.shop.first_operation[job],
            )
            return


@helper
def _resolve_conflict(
    space: Space, handicap: np.ndarray, ranks: np.ndarray, first: int, datum: int
) -> int:
    """Of the centres that could start with the tool before the datum time, the one that gets it."""
    shop, winner = space.shop, first
    tool = shop.tool[space.next_operation[first]]
    for centre, operation in enumerate(space.next_operation):
        if centre == first or operation < 0 or shop.tool[operation] != tool:
            continue
        if _earliest_start(space, centre) < datum:
            leader = space.next_operation[winner]
            space.contested[operation] = space.contested[leader] = 1
            lead = _earliest_start(space, centre) + handicap[operation]
            lead -= _earliest_start(space, winner) + handicap[leader]
            if len(ranks) == 0:
                winner = centre if lead < 0 else winner
            elif ranks[operation] < ranks[leader]:
                handicap[leader] += max(0, lead + 1)
                winner = centre
            else:
                handicap[operation] += max(0, -lead)
    return winner


@helper
def randomise(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    x[:] = 0
    for job in range(space.jobs):
        x[job], x[space.jobs + job] = job, ANY
    shuffle(rng, x[: space.jobs])


@helper
def mutate(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    if uniform(rng) < 0.5 and space.shop.centres < space.jobs:
        _reorder(space, x, rng)
    else:
        _handicap_anew(space, x, rng, below(rng, len(space.start)))


@helper
def perturb(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    """As `mutate`, but only a handicap that can matter is changed."""
    if uniform(rng) < 0.5 and space.shop.centres < space.jobs:
        _reorder(space, x, rng)
        return
    operation = below(rng, len(space.start))
    for _ in range(20):
        if not space.contested[operation]:
            operation = below(rng, len(space.start))
    _handicap_anew(space, x, rng, operation)


@helper
def _handicap_anew(space: Space, x: np.ndarray, rng: np.ndarray, operation: int) -> None:
    gene = 2 * space.jobs + operation
    x[gene] = 0 if x[gene] > 0 and uniform(rng) < 0.6 else 1 + below(rng, 2 * space.longest)


@helper
def _reorder(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    a, b = below(rng, space.jobs), below(rng, space.jobs)
    for position in (a, b):
        x[space.jobs + x[position]] = ANY
    if uniform(rng) < 0.5:
        x[a], x[b] = x[b], x[a]
    else:
        shift(x, a, b)

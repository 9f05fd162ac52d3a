"""`x` is an order of the jobs, then each job's centre (or ANY), then a handicap for each operation,
and last, for each tool that has spares, how many of its copies may be used.

The extended Giffler-Thompson builder turns it into an active schedule. A centre that falls free
takes the first waiting job that may use it. When several operations claim one tool, the least
`earliest start + handicap` wins. With no handicaps no tool is ever kept waiting.
"""

from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.generic import Encoding
from truefront.heuristics.running.randomness import below, shift, shuffle, uniform
from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import whole_units
from truefront.models.job_tool.arrays import JobArrays
from truefront.models.job_tool.giffler_thompson import (
    NEVER,
    UNTOUCHED,
    VACANT,
    claims,
    earliest_start,
    next_event,
    serve,
    take_copy,
)
from truefront.models.job_tool.instance import JobTool, lanes
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

ANY = -1
# A centre that no waiting job may use.
CLOSED = -2


class Space(NamedTuple):
    shop: JobArrays
    jobs: int
    longest: int
    # 1 if some tool has neither a copy nor a spare.
    violation: float
    # The tools for which there is a choice of how many copies to have.
    for_sale: np.ndarray
    next_operation: np.ndarray
    ready: np.ndarray
    tool_free: np.ndarray
    # Empty if there is just one copy of each tool.
    copy_free: np.ndarray
    centre: np.ndarray
    start: np.ndarray
    # The operations that have lost a tool to another in the last schedule built, or won one.
    contested: np.ndarray
    no_ranks: np.ndarray
    # While a schedule is being encoded, its starts; otherwise -1.
    due: np.ndarray


def new_space(instance: JobTool) -> Space:
    shop, jobs, operations = instance.arrays, len(instance.jobs), len(instance.operations)
    copies = 0 if instance.single_copies else shop.first_copy[-1]
    return Space(
        shop,
        jobs,
        max(1, int(shop.time.max())),
        float(instance.why_infeasible() is not None),
        np.flatnonzero(np.diff(shop.first_copy) > np.maximum(1, shop.owned)),
        next_operation=np.zeros(shop.centres, np.int64),
        ready=np.zeros(shop.centres, np.int64),
        tool_free=np.zeros(shop.tools, np.int64),
        copy_free=np.zeros(copies, np.int64),
        centre=np.zeros(jobs, np.int64),
        start=np.zeros(operations, np.int64),
        contested=np.zeros(operations, np.int64),
        no_ranks=np.zeros(0, np.int64),
        due=np.full(operations, -1),
    )


def sizes(space: Space) -> tuple[int, int]:
    return 2 * space.jobs + len(space.start) + len(space.for_sale), len(space.start)


def stock_of(space: Space, x: np.ndarray) -> np.ndarray:
    """The genes that say how many copies there are of each tool for sale."""
    return x[len(x) - len(space.for_sale) :]


def stock_limits(space: Space) -> tuple[np.ndarray, np.ndarray]:
    """The least and the most that those genes can be."""
    shop = space.shop
    return np.maximum(1, shop.owned)[space.for_sale], np.diff(shop.first_copy)[space.for_sale]


def encode(instance: JobTool, space: Space, rows: Rows) -> np.ndarray:
    """No operation starts later than it does in the rows."""
    tasks = instance.evaluate(rows).tasks
    spans = [(task.start, task.end) for task in tasks]
    ranks = np.argsort(sorted(range(len(tasks)), key=spans.__getitem__))
    firsts = space.shop.first_operation[:-1]
    numbers: dict[str, int] = {}
    centres = [numbers.setdefault(tasks[first].place, len(numbers)) for first in firsts]
    needed = [
        1 + max(lanes([spans[i] for i in np.flatnonzero(space.shop.tool == tool)]))
        for tool in space.for_sale
    ]
    stock = np.clip(np.array(needed, np.int64), *stock_limits(space))
    due = np.array([min(NEVER, whole_units(start, instance.steps[0])) for start, _ in spans])
    order = np.argsort(ranks[firsts])
    return following(space._replace(due=due), order, np.array(centres), ranks, stock)


def following(
    space: Space, order: np.ndarray, centres: np.ndarray, ranks: np.ndarray, stock: np.ndarray
) -> np.ndarray:
    """The solution with the least handicaps that give every tool to the claimant of least rank."""
    x = np.concatenate((order, centres, np.zeros(len(ranks), np.int64), stock))
    lay_out(space, x, ranks)
    return x


def decode(instance: JobTool, space: Space, x: np.ndarray) -> Rows:
    lay_out(space, x, space.no_ranks)
    return instance.schedule_rows(space.start.tolist(), space.centre.tolist())


def from_keys(space: Space, keys: np.ndarray) -> np.ndarray:
    """Centres stay free, so their keys go unused. Half of all keys mean no handicap."""
    ends = np.cumsum([space.jobs, space.jobs, len(space.start)])
    order, centres, handicaps, shares = np.split(keys, ends, axis=1)
    delays = np.maximum(0, handicaps - 0.5) * 4 * space.longest
    least, most = stock_limits(space)
    stock = least + shares * (most + 1 - least)
    return np.hstack((np.argsort(order, axis=1), np.full(centres.shape, ANY), delays, stock))


@kernel
def lay_out(space: Space, x: np.ndarray, ranks: np.ndarray) -> int:
    return _build(by_reference(space), x, ranks)


@helper
def score(space: Space, x: np.ndarray, vector: np.ndarray) -> float:
    vector[0] = _build(space, x, space.no_ranks)
    if len(vector) > 1:
        shop = space.shop
        vector[1] = 0
        for tool in range(shop.tools):
            for copy in range(shop.first_copy[tool] + shop.owned[tool], shop.first_copy[tool + 1]):
                vector[1] += shop.spare_cost[tool] * (UNTOUCHED < space.copy_free[copy] < NEVER)
    return space.violation


@helper
def _build(space: Space, x: np.ndarray, ranks: np.ndarray) -> int:
    shop = space.shop
    next_operation, ready, tool_free = space.next_operation, space.ready, space.tool_free
    next_operation[:] = VACANT
    ready[:] = 0
    tool_free[:] = 0
    space.centre[:] = ANY
    space.contested[:] = 0
    lay_in_stock(space, x[len(x) - len(space.for_sale) :], space.copy_free)
    makespan = scheduled = 0
    while scheduled < len(space.start):
        vacant, vacant_from, first, datum = next_event(shop, next_operation, ready, tool_free)
        if vacant_from < datum:
            _admit(space, x, vacant)
            continue
        centre = _resolve_conflict(space, x[2 * space.jobs :], ranks, first, datum)
        operation = next_operation[centre]
        space.start[operation] = serve(shop, next_operation, ready, tool_free, centre)
        if len(space.copy_free) > 0:
            take_copy(shop, tool_free, space.copy_free, operation, space.start[operation])
        makespan, scheduled = max(makespan, ready[centre]), scheduled + 1
    return makespan


@helper
def lay_in_stock(space: Space, stock: np.ndarray, copy_free: np.ndarray) -> None:
    """A copy beyond the stock is never free."""
    first_copy = space.shop.first_copy
    copy_free[:] = UNTOUCHED
    for i, tool in enumerate(space.for_sale):
        copy_free[first_copy[tool] + stock[i] : first_copy[tool + 1]] = NEVER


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
    next_operation, ready, tool_free = space.next_operation, space.ready, space.tool_free
    for centre, operation in enumerate(next_operation):
        if centre != first and claims(shop, next_operation, ready, tool_free, centre, first, datum):
            leader = next_operation[winner]
            space.contested[operation] = space.contested[leader] = 1
            lead = (
                earliest_start(shop, next_operation, ready, tool_free, centre) + handicap[operation]
            )
            lead -= (
                earliest_start(shop, next_operation, ready, tool_free, winner) + handicap[leader]
            )
            if len(ranks) == 0:
                winner = centre if lead < 0 else winner
            # One that is not due before the datum might hold the tool past another's turn.
            elif ranks[operation] < ranks[leader] and space.due[operation] < datum:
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
    draw_stock(space, x, rng)


@helper
def draw_stock(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    """Each spare is bought by one chance, itself drawn, so that all sizes of stock are as likely."""
    shop, chance = space.shop, uniform(rng) if len(space.for_sale) > 0 else 0.0
    for i, tool in enumerate(space.for_sale):
        copies = max(1, shop.owned[tool])
        for _ in range(shop.first_copy[tool] + copies, shop.first_copy[tool + 1]):
            copies += uniform(rng) < chance
        x[len(x) - len(space.for_sale) + i] = copies


@helper
def _restocked(space: Space, x: np.ndarray, rng: np.ndarray, chance: float) -> bool:
    """By this chance, one or two tools get a copy more or fewer."""
    if len(space.for_sale) == 0 or uniform(rng) >= chance:
        return False
    shop = space.shop
    for _ in range(1 + below(rng, 2)):
        i = below(rng, len(space.for_sale))
        tool, gene = space.for_sale[i], len(x) - len(space.for_sale) + i
        full = x[gene] == shop.first_copy[tool + 1] - shop.first_copy[tool]
        x[gene] += -1 if full or (x[gene] > max(1, shop.owned[tool]) and uniform(rng) < 0.5) else 1
    return True


@helper
def mutate(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    if _restocked(space, x, rng, 0.15):
        return
    if uniform(rng) < 0.5 and space.shop.centres < space.jobs:
        _reorder(space, x, rng)
    else:
        _handicap_anew(space, x, rng, below(rng, len(space.start)))


@helper
def perturb(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    """As `mutate`, but only a handicap that can matter is changed."""
    if _restocked(space, x, rng, 0.05):
        return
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


ENCODING = Encoding(
    Space, new_space, sizes, encode, decode, from_keys, score, randomise, mutate, perturb
)

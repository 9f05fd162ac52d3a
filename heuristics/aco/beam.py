"""A colony of ants that build schedules side by side, after Blum's Beam-ACO (2005).

At each step of the Giffler-Thompson builder, every ant's choices are weighed by the idle time that
they have caused or will cause and by their pheromone, and only the most promising go on.
"""

from typing import NamedTuple

import numpy as np

from truefront.heuristics.aco.clashes import Clashes
from truefront.heuristics.running.randomness import scrambled, uniform
from truefront.models.job_tool.arrays import JobArrays
from truefront.models.job_tool.giffler_thompson import (
    NEVER,
    VACANT,
    claims,
    next_event,
    serve,
    take_copy,
)
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel

# An ant's row: these cells, then by centre its next operation and ready time, then by tool its
# free time and remaining burden, then by copy its free time (if any tool has several), then by job
# whether it has started.
WORK_DONE, ADMITTED, STARTED_HASH, TRAIL_COST, WAITING_SQUARES, CELLS = range(6)
_MOST_JOBS_TRIED = 32
_TRAIL_SCALE = 1024
_ALL_SQUARES = 2**40
# The centres' ends are foreseen once at most this many jobs wait for each.
_JOBS_FORESEEN = 3


class Beam(NamedTuple):
    # What work done is worth against idle time, and what an uneven load on the tools costs.
    progress_weight: float
    balance_weight: float
    noise: float
    # trail_cost[job, n]: the cost of making this job the n-th to start.
    trail_cost: np.ndarray
    # By operation, its time shared out among the copies of its tool.
    burden: np.ndarray
    all_work: int
    # By job, the square of its work, as a multiple of `square_unit`.
    square: np.ndarray
    square_unit: float
    # From this many admitted jobs on, an uneven end counts against an ant.
    endgame: int
    waits: np.ndarray
    units_a_tick: float
    has_copies: bool
    ants: np.ndarray
    # The ant whose choice is being weighed, and by centre when it can next start.
    scratch: np.ndarray
    starts: np.ndarray
    # The choices of one step. A move is an operation, or ~job for an admission.
    promise: np.ndarray
    parent: np.ndarray
    centre: np.ndarray
    move: np.ndarray
    seen: np.ndarray


def row_length(shop: JobArrays, copies: int) -> int:
    return CELLS + 2 * shop.centres + 2 * shop.tools + copies + len(shop.first_operation) - 1


def new_beam(
    shop: JobArrays,
    width: int,
    weights: tuple[float, float, float],
    trail_cost: np.ndarray,
    copy_free: np.ndarray,
    clashes: Clashes,
) -> Beam:
    choices = width * max(shop.centres, min(len(trail_cost), _MOST_JOBS_TRIED))
    ants = np.zeros((2, width, row_length(shop, len(copy_free))), np.int64)
    ants[0, 0, CELLS + 2 * shop.centres + 2 * shop.tools : -len(trail_cost)] = copy_free
    burden = shop.time
    if len(copy_free):
        burden = burden // np.add.reduceat(copy_free < NEVER, shop.first_copy[:-1])[shop.tool]
    ants[0, 0, CELLS : CELLS + shop.centres] = VACANT
    np.add.at(ants[0, 0, CELLS + 2 * shop.centres + shop.tools :], shop.tool, burden)
    squares = shop.work_from[shop.first_operation[:-1]].astype(float) ** 2
    square_unit, jobs = max(1.0, squares.sum()) / _ALL_SQUARES, len(squares)
    square = (squares / square_unit).astype(np.int64)
    ants[0, 0, WAITING_SQUARES] = square.sum()
    centres_are_scarce = np.bincount(shop.tool, burden).max() < shop.time.sum() / shop.centres
    return Beam(
        *weights,
        (trail_cost * _TRAIL_SCALE).astype(np.int64),
        burden,
        int(shop.time.sum()),
        square,
        square_unit,
        jobs - _JOBS_FORESEEN * shop.centres
        if centres_are_scarce and shop.centres < jobs
        else jobs + 1,
        *clashes,
        len(copy_free) > 0,
        ants,
        np.zeros(ants.shape[2], np.int64),
        np.zeros(shop.centres, np.int64),
        np.zeros(choices),
        parent=np.zeros(choices, np.int32),
        centre=np.zeros(choices, np.int32),
        move=np.zeros(choices, np.int32),
        seen=np.zeros(1 << (8 * width).bit_length(), np.uint64),
    )


@helper
def _schedule(shop: JobArrays, ant: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The builder's three rows. It takes the number of centres from the second."""
    ready_at, tools_at = CELLS + shop.centres, CELLS + 2 * shop.centres
    return ant[CELLS:], ant[ready_at:tools_at], ant[tools_at:]


@helper
def _apply(shop: JobArrays, beam: Beam, ant: np.ndarray, centre: int, move: int) -> None:
    work_at, jobs_at = CELLS + 2 * shop.centres + shop.tools, len(ant) - len(beam.trail_cost)
    if move < 0:
        ant[CELLS + centre] = shop.first_operation[~move]
        ant[jobs_at + ~move] = 1
        ant[STARTED_HASH] ^= np.int64(scrambled(np.uint64(-move)))
        ant[TRAIL_COST] += beam.trail_cost[~move, ant[ADMITTED]]
        ant[ADMITTED] += 1
        ant[WAITING_SQUARES] -= beam.square[~move]
        return
    tool_free = ant[CELLS + 2 * shop.centres :]
    start = serve(shop, ant[CELLS:], ant[CELLS + shop.centres :], tool_free, centre)
    if beam.has_copies:
        take_copy(shop, tool_free, ant[work_at + shop.tools : jobs_at], move, start)
    ant[work_at + shop.tool[move]] -= beam.burden[move]
    ant[WORK_DONE] += shop.time[move]


@helper
def _position(shop: JobArrays, beam: Beam, ant: np.ndarray) -> np.uint64:
    """Fill in `beam.starts`, and return a hash that ants in the same position share."""
    position = np.uint64(ant[STARTED_HASH])
    for centre in range(shop.centres):
        operation, start = ant[CELLS + centre], ant[CELLS + shop.centres + centre]
        if operation != VACANT:
            start = max(start, ant[CELLS + 2 * shop.centres + shop.tool[operation]])
        beam.starts[centre] = start
        position += scrambled(np.uint64(start * len(shop.time) + start + operation + 2))
    return position


@helper
def _ragged_end(shop: JobArrays, beam: Beam, ant: np.ndarray, level: float, begun: int) -> float:
    """The idle time to expect because the waiting jobs cannot fill every centre up to one level.

    A sum of k waiting jobs is taken as normal. A centre's misfit is its room less the nearest mean
    of such a sum. It costs little within that sum's spread, and its own size where there is none.
    """
    waiting = len(beam.square) - ant[ADMITTED]
    work = beam.all_work - ant[WORK_DONE] - begun
    mean = work / max(1, waiting) + 1e-9
    scatter = max(0.0, ant[WAITING_SQUARES] * beam.square_unit - work * mean)
    # Per operation's time, so that the result is a time.
    scatter *= 12 * len(shop.time) / (beam.all_work * max(1, waiting * (waiting - 1)))
    idle, per_mean = 0.0, 1 / mean
    for centre in range(shop.centres):
        operation = ant[CELLS + centre]
        room = level - beam.starts[centre]
        room -= shop.work_from[operation] if operation != VACANT else 0
        jobs = min(waiting, max(0, int(room * per_mean + 0.5)))
        misfit = abs(room - jobs * mean)
        idle += misfit * misfit / (scatter * jobs * (waiting - jobs) + misfit + 1e-9)
    return idle


@helper
def _waits_to_come(shop: JobArrays, beam: Beam, ant: np.ndarray) -> float:
    reach, total = beam.waits.shape[2] // 2, 0.0
    for centre in range(shop.centres):
        for other in range(centre):
            a, b = ant[CELLS + centre], ant[CELLS + other]
            if a != VACANT and b != VACANT:
                lag = (beam.starts[other] - beam.starts[centre]) * beam.units_a_tick
                total += beam.waits[a, b, int(min(max(lag + reach, 0), 2 * reach) + 0.5)]
    return total


@helper
def _promise(shop: JobArrays, beam: Beam, ant: np.ndarray) -> float:
    """Less is better."""
    elapsed, begun, now, bound, squares = 0, 0, NEVER, 0, 0.0
    left = beam.all_work - ant[WORK_DONE]
    tools_at = CELLS + 2 * shop.centres
    for centre in range(shop.centres):
        operation, start = ant[CELLS + centre], beam.starts[centre]
        to_do = shop.work_from[operation] if operation != VACANT else 0
        bound, begun = max(bound, start + to_do), begun + to_do
        elapsed, now = elapsed + start, min(now, start)
    tool_free, burden = ant[tools_at:], ant[tools_at + shop.tools :]
    for tool in range(shop.tools):
        work = burden[tool]
        bound = max(bound, max(now, tool_free[tool]) + work)
        squares += float(work) * work
    by_centres = elapsed + left
    expected = by_centres + (_waits_to_come(shop, beam, ant) if len(beam.waits) else 0.0)
    promise = (
        expected + 0.7 * max(0.0, bound * shop.centres - expected) + ant[TRAIL_COST] / _TRAIL_SCALE
    )
    if ant[ADMITTED] >= beam.endgame:
        promise += _ragged_end(shop, beam, ant, by_centres / shop.centres, begun)
    unevenness = squares / max(1, left) - left / shop.tools
    return promise - beam.progress_weight * ant[WORK_DONE] + beam.balance_weight * unevenness


@helper
def _consider(
    shop: JobArrays,
    beam: Beam,
    rng: np.ndarray,
    ant: np.ndarray,
    parent: int,
    centre: int,
    move: int,
    count: int,
) -> int:
    scratch = beam.scratch
    for cell in range(len(ant) - len(beam.trail_cost)):
        scratch[cell] = ant[cell]
    _apply(shop, beam, scratch, centre, move)
    position = _position(shop, beam, scratch)
    slot = position & np.uint64(len(beam.seen) - 1)
    if count > 0 and beam.seen[slot] == position:
        return count
    beam.seen[slot] = position
    beam.promise[count] = _promise(shop, beam, scratch) + beam.noise * uniform(rng)
    beam.parent[count], beam.centre[count], beam.move[count] = parent, centre, move
    return count + 1


@kernel
def list_choices(shop_: JobArrays, beam_: Beam, rng: np.ndarray, side: int, ants: int) -> int:
    shop, beam = by_reference(shop_), by_reference(beam_)
    jobs, count = len(beam.trail_cost), 0
    for parent in range(ants):
        ant = beam.ants[side, parent]
        next_operation, ready, tool_free = _schedule(shop, ant)
        vacant, vacant_from, first, datum = next_event(shop, next_operation, ready, tool_free)
        if ant[ADMITTED] < jobs and vacant_from < datum:
            offset, tried = int(uniform(rng) * jobs), 0
            for step in range(jobs):
                job = (offset + step) % jobs
                if not ant[len(ant) - jobs + job] and tried < _MOST_JOBS_TRIED:
                    count, tried = (
                        _consider(shop, beam, rng, ant, parent, vacant, ~job, count),
                        tried + 1,
                    )
            continue
        for centre in range(shop.centres):
            if claims(shop, next_operation, ready, tool_free, centre, first, datum):
                count = _consider(
                    shop, beam, rng, ant, parent, centre, next_operation[centre], count
                )
    return count


@kernel
def advance(shop_: JobArrays, beam_: Beam, side: int, chosen: np.ndarray) -> None:
    shop, beam = by_reference(shop_), by_reference(beam_)
    for place, choice in enumerate(chosen):
        ant = beam.ants[1 - side, place]
        copy_into(ant, beam.ants[side, beam.parent[choice]])
        _apply(shop, beam, ant, beam.centre[choice], beam.move[choice])

"""`x` is each operation's option, and then a sequence of jobs.

The n-th mention of a job starts its n-th operation, in the first gap on its machine that is long
enough. Every active schedule can be reached in that way, and so every point of the front.
"""

from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.generic import Encoding
from truefront.heuristics.problems.options import any_option, options_from_keys, other_option
from truefront.heuristics.running.randomness import below, shift, shuffle, uniform
from truefront.models.core.evaluation import Rows
from truefront.models.flexible_job_shop.arrays import FlexibleArrays
from truefront.models.flexible_job_shop.instance import FlexibleJobShop
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

_NOBODY = -1


class Space(NamedTuple):
    shop: FlexibleArrays
    # By operation: how many of its job's have started, its times, and the one before on its machine.
    done: np.ndarray
    start: np.ndarray
    end: np.ndarray
    before: np.ndarray
    # By machine.
    last: np.ndarray
    load: np.ndarray


def new_space(instance: FlexibleJobShop) -> Space:
    by_operation = np.zeros((4, len(instance.ticks)), np.int64)
    return Space(instance.arrays, *by_operation, *np.zeros((2, len(instance.machines)), np.int64))


def sizes(space: Space) -> tuple[int, int]:
    return 2 * len(space.start), len(space.start)


def encode(instance: FlexibleJobShop, space: Space, rows: Rows) -> np.ndarray:
    """No operation starts later than it does in the rows."""
    tasks = instance.evaluate(rows).tasks
    places = [list(instance.ticks[task[:2]]).index(task.place) for task in tasks]
    order = sorted(range(len(tasks)), key=lambda i: (tasks[i].start, tasks[i].end))
    return np.concatenate((space.shop.first_option[:-1] + places, space.shop.job[order]))


def decode(instance: FlexibleJobShop, space: Space, x: np.ndarray) -> Rows:
    _lay_out(space, x, np.zeros(3, np.int64))
    operations = list(instance.ticks)
    machines = (instance.machines[m] for m in space.shop.machine[x[: len(operations)]])
    order = (operations[i] for i in np.lexsort((space.end, space.start)))
    return instance.schedule(dict(zip(operations, machines, strict=True)), order)


def from_keys(space: Space, keys: np.ndarray) -> np.ndarray:
    options, order = np.split(keys, 2, axis=1)
    sequence = space.shop.job[np.argsort(order, axis=1)]
    return np.hstack((options_from_keys(space.shop.first_option, options), sequence))


@kernel
def _lay_out(space: Space, x: np.ndarray, vector: np.ndarray) -> float:
    return score(by_reference(space), x, vector)


@helper
def score(space: Space, x: np.ndarray, vector: np.ndarray) -> float:
    shop, load = space.shop, space.load
    space.done[:], space.last[:], load[:], vector[:] = 0, _NOBODY, 0, 0
    for job in x[len(space.start) :]:
        operation = job + space.done[job]
        space.done[job] += 1
        machine, time = shop.machine[x[operation]], shop.time[x[operation]]
        _place(space, operation, machine, space.end[operation - 1] if operation > job else 0, time)
        load[machine] += time
        vector[0] = max(vector[0], space.end[operation])
        vector[1] += time
        vector[2] = max(vector[2], load[machine])
    return 0.0


@helper
def _place(space: Space, operation: int, machine: int, ready: int, time: int) -> None:
    """Goes back through the machine's queue for as long as a gap could still be of use."""
    follower, other = _NOBODY, space.last[machine]
    start = ready if other == _NOBODY else max(ready, space.end[other])
    while other != _NOBODY and space.start[other] >= ready + time:
        earlier = space.before[other]
        opens = ready if earlier == _NOBODY else max(ready, space.end[earlier])
        if opens + time <= space.start[other]:
            follower, start = other, opens
        other = earlier
    if follower == _NOBODY:
        space.before[operation], space.last[machine] = space.last[machine], operation
    else:
        space.before[operation], space.before[follower] = space.before[follower], operation
    space.start[operation], space.end[operation] = start, start + time


@helper
def randomise(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    count = len(space.start)
    for operation in range(count):
        x[operation] = any_option(space.shop.first_option, rng, operation)
        x[count + operation] = space.shop.job[operation]
    shuffle(rng, x[count:])


@helper
def mutate(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    count = len(space.start)
    operation = below(rng, count)
    if uniform(rng) < 0.5:
        x[operation] = other_option(space.shop.first_option, rng, operation, x[operation])
    else:
        shift(x[count:], operation, below(rng, count))


@helper
def perturb(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    """An operation goes to a machine that is quick for it, and often another leaves that machine."""
    shop, count, kind = space.shop, len(space.start), uniform(rng)
    operation = below(rng, count)
    if kind < 0.4:
        shift(x[count:], operation, below(rng, count))
        return
    for _ in range(1 + (kind < 0.65)):
        a = other_option(shop.first_option, rng, operation, x[operation])
        b = other_option(shop.first_option, rng, operation, x[operation])
        x[operation] = option = a if shop.time[a] <= shop.time[b] else b
        for _ in range(count):
            operation = below(rng, count)
            if shop.machine[x[operation]] == shop.machine[option]:
                break


ENCODING = Encoding(
    Space, new_space, sizes, encode, decode, from_keys, score, randomise, mutate, perturb
)

"""`x` is each operation's option, then a sequence of parts, then each tool's preferred home.

The n-th mention of a part in the sequence starts its n-th operation, as early as it can. A tool
that does not work on the machine that it prefers is at home where it first works.
"""

from typing import NamedTuple

import numpy as np

from truefront.heuristics.problems.generic import Encoding
from truefront.heuristics.problems.options import (
    any_option,
    option_on,
    options_from_keys,
    other_option,
)
from truefront.heuristics.running.randomness import below, shift, shuffle, uniform
from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import simplest
from truefront.models.dynamic_allocation.arrays import DynamicArrays
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.shop.arrays import option_order
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

# Columns of `Space.machines` and `Space.tools`.
FREE, LOAD, SLOTS, USED, HOME = 0, 1, 2, 3, 2


class Space(NamedTuple):
    shop: DynamicArrays
    typical_load: float
    typical_driving: float
    row: np.ndarray
    # By operation. A part is known by its first operation.
    part: np.ndarray
    done: np.ndarray
    start: np.ndarray
    end: np.ndarray
    machines: np.ndarray
    tools: np.ndarray


def new_space(instance: DynamicAllocation) -> Space:
    shop, count = instance.arrays, len(instance.operations)
    return Space(
        shop,
        max(1.0, float(shop.load.mean())),
        max(1.0, float(shop.batch.mean() * shop.driving.mean())),
        np.array(option_order(instance)),
        np.maximum.accumulate(np.where(shop.follows, 0, np.arange(count))),
        done=np.zeros(count, np.int64),
        start=np.zeros(count, np.int64),
        end=np.zeros(count, np.int64),
        machines=np.zeros((len(shop.available), 4), np.int64),
        tools=np.zeros((len(shop.life), 3), np.int64),
    )


def sizes(space: Space) -> tuple[int, int]:
    return 2 * len(space.part) + len(space.tools), len(space.part)


def encode(instance: DynamicAllocation, space: Space, rows: Rows) -> np.ndarray:
    chosen = instance.chosen(rows)
    options = np.argsort(space.row)[[chosen[operation] for operation in instance.operations]]
    span = {task[:2]: (task.start, task.end) for task in instance.evaluate(rows).tasks}
    spans = [span[operation] for operation in instance.operations]
    sequence = space.part[sorted(range(len(spans)), key=spans.__getitem__)]
    machine = {m.id: i for i, m in enumerate(instance.machines)}
    home = {row["tool"]: machine[row["home"]] for row in rows}
    return np.concatenate((options, sequence, [home.get(tool.id, 0) for tool in instance.tools]))


def decode(instance: DynamicAllocation, space: Space, x: np.ndarray) -> Rows:
    _lay_out(space, x, np.zeros(2, np.int64))
    return [
        instance.option_row(space.row[option])
        | {
            "home": instance.machines[space.tools[space.shop.tool[option], HOME]].id,
            "start": simplest(start * instance.tick),
        }
        for option, start in zip(x, space.start.tolist(), strict=False)
    ]


def from_keys(space: Space, keys: np.ndarray) -> np.ndarray:
    options, order, homes = np.split(keys, [len(space.part), 2 * len(space.part)], axis=1)
    sequence = space.part[np.argsort(order, axis=1)]
    return np.hstack(
        (options_from_keys(space.shop.first_option, options), sequence, homes * len(space.machines))
    )


@kernel
def _lay_out(space: Space, x: np.ndarray, vector: np.ndarray) -> float:
    return score(by_reference(space), x, vector)


@helper
def _find_homes(space: Space, x: np.ndarray) -> None:
    shop, tools, count = space.shop, space.tools, len(space.part)
    tools[:, HOME] = -1
    for option in x[:count]:
        machine, tool = shop.machine[option], shop.tool[option]
        if tools[tool, HOME] < 0 or machine == x[2 * count + tool]:
            tools[tool, HOME] = machine


@helper
def score(space: Space, x: np.ndarray, vector: np.ndarray) -> float:
    shop, machines, tools, count = space.shop, space.machines, space.tools, len(space.part)
    machines[:] = 0
    tools[:] = 0
    space.done[:] = 0
    _find_homes(space, x)
    cost = busy = driving = occupied = makespan = 0
    for part in x[count : 2 * count]:
        operation = part + space.done[part]
        space.done[part] += 1
        option = x[operation]
        machine, tool, load = shop.machine[option], shop.tool[option], shop.load[option]
        start = max(machines[machine, FREE], tools[tool, FREE])
        if operation > part:
            origin = shop.machine[x[operation - 1]]
            start = max(start, space.end[operation - 1] + shop.part_time[origin, machine])
            driving += shop.batch[operation] * shop.driving[origin, machine]
        fetch = shop.tool_time[tools[tool, HOME], machine]
        end = start + fetch + shop.setup_time[machine] + load
        space.start[operation] = start
        space.end[operation] = machines[machine, FREE] = tools[tool, FREE] = end
        machines[machine, LOAD] += load
        machines[machine, USED] = 1
        tools[tool, LOAD] += load
        cost += shop.cost[option]
        busy += load + fetch
        occupied += load + shop.setup_time[machine]
        makespan = max(makespan, end)
    for machine in range(len(machines)):
        cost += shop.setup_cost[machine] * machines[machine, USED]
    vector[0] = cost
    vector[1] = shop.busy_weight * busy + shop.driving_weight * driving
    vector[1] += shop.makespan_weight * makespan - shop.occupation_weight * occupied
    return _overuse(space) + max(0, driving - shop.agv_time) / space.typical_driving


@helper
def _overuse(space: Space) -> float:
    shop, machines, tools = space.shop, space.machines, space.tools
    overload = overfull = 0
    for tool in range(len(tools)):
        if tools[tool, HOME] >= 0:
            machines[tools[tool, HOME], SLOTS] += shop.slots[tool]
            overload += max(0, tools[tool, LOAD] - shop.life[tool])
    for machine in range(len(machines)):
        overload += max(0, machines[machine, LOAD] - shop.available[machine])
        overfull += machines[machine, SLOTS] > shop.magazine[machine]
    return overload / space.typical_load + overfull


@helper
def randomise(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    count = len(space.part)
    for operation in range(count):
        x[operation] = any_option(space.shop.first_option, rng, operation)
        x[count + operation] = space.part[operation]
    shuffle(rng, x[count : 2 * count])
    for tool in range(len(space.tools)):
        x[2 * count + tool] = below(rng, len(space.machines))


@helper
def mutate(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    shop, count = space.shop, len(space.part)
    kind, operation = uniform(rng), below(rng, count)
    if kind < 0.55:
        x[operation] = other_option(shop.first_option, rng, operation, x[operation])
    elif kind < 0.88:
        shift(x[count : 2 * count], operation, below(rng, count))
    else:
        x[2 * count + shop.tool[x[operation]]] = shop.machine[x[operation]]


@helper
def perturb(space: Space, x: np.ndarray, rng: np.ndarray) -> None:
    shop, count = space.shop, len(space.part)
    kind, first = uniform(rng), below(rng, count)
    if kind < 0.75:
        for _ in range(1 + (kind < 0.3) + (kind < 0.08)):
            mutate(space, x, rng)
        return
    # A run of a part's operations, or all of a machine's, goes to another machine.
    here, there = shop.machine[x[first]], shop.machine[any_option(shop.first_option, rng, first)]
    last = first + 1 + below(rng, 3)
    for operation in range(count):
        in_run = first <= operation <= last and space.part[operation] == space.part[first]
        if in_run if kind < 0.92 else shop.machine[x[operation]] == here:
            tool = shop.tool[x[operation]] if uniform(rng) < 0.5 else -1
            option = option_on(shop, rng, operation, there, tool)
            x[operation] = option if option >= 0 else x[operation]


ENCODING = Encoding(
    Space, new_space, sizes, encode, decode, from_keys, score, randomise, mutate, perturb
)

"""A shop with moving tools in whole numbers. Times are in ticks; objectives come out in steps."""

from typing import NamedTuple

import numpy as np

from truefront.models.core.numbers import common_unit, ratio, whole_units
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.shop.arrays import common_arrays, scaled_limits, whole_array


class DynamicArrays(NamedTuple):
    # By operation.
    first_option: np.ndarray
    follows: np.ndarray
    batch: np.ndarray
    # By option.
    operation: np.ndarray
    machine: np.ndarray
    tool: np.ndarray
    cost: np.ndarray
    load: np.ndarray
    # By machine. `driving` is `part_time` in the unit of `agv_time`, for one unit of batch.
    setup_cost: np.ndarray
    setup_time: np.ndarray
    available: np.ndarray
    magazine: np.ndarray
    part_time: np.ndarray
    tool_time: np.ndarray
    driving: np.ndarray
    # By tool.
    life: np.ndarray
    slots: np.ndarray
    agv_time: int
    # What a unit of each adds to the objective `time`. Occupation subtracts.
    busy_weight: int
    driving_weight: int
    makespan_weight: int
    occupation_weight: int


def build(shop: DynamicAllocation) -> DynamicArrays:
    tick, (money, step) = shop.tick, shop.steps
    arrays = common_arrays(shop, tick, money, money)
    ids = [machine.id for machine in shop.machines]
    journey_unit = common_unit(move.part_time for move in shop.moves)
    driving_unit = journey_unit * common_unit(shop.batch.values())
    part_time = whole_array([[whole_units(shop.part_time(a, b), tick) for b in ids] for a in ids])
    tool_time = whole_array([[whole_units(shop.tool_time(a, b), tick) for b in ids] for a in ids])
    driving = whole_array(
        [[whole_units(shop.part_time(a, b), journey_unit) for b in ids] for a in ids]
    )
    setup_time = whole_array([whole_units(machine.setup_time, tick) for machine in shop.machines])
    idle, busy = shop.idle_weight, 1 - shop.idle_weight
    weights = [busy * tick, busy * driving_unit, idle * tick, ratio(idle * tick, len(ids))]
    most_driving = int(driving.max()) * int(arrays["batch"].sum())
    delays = sum(int(times.max()) for times in (part_time, tool_time, setup_time))
    horizon = int(arrays["load"].sum()) + len(shop.operations) * delays
    whole_weights = [whole_units(weight, step) for weight in weights]
    whole_array(whole_weights, sum(whole_weights) * (horizon + most_driving))
    return DynamicArrays(
        **arrays,
        setup_time=setup_time,
        part_time=part_time,
        tool_time=tool_time,
        driving=driving,
        agv_time=int(scaled_limits([shop.agv_time], driving_unit, most_driving)[0]),
        busy_weight=whole_weights[0],
        driving_weight=whole_weights[1],
        makespan_weight=whole_weights[2],
        occupation_weight=whole_weights[3],
    )

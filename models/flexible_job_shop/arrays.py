"""A flexible job shop in whole numbers. Operations and options are numbered as in its `ticks`."""

from typing import NamedTuple

import numpy as np

from truefront.models.flexible_job_shop.instance import FlexibleJobShop
from truefront.models.shop.arrays import whole_array


class FlexibleArrays(NamedTuple):
    # By operation. A job is known by its first operation.
    first_option: np.ndarray
    job: np.ndarray
    # By option.
    machine: np.ndarray
    time: np.ndarray


def build(shop: FlexibleJobShop) -> FlexibleArrays:
    machine = {name: number for number, name in enumerate(shop.machines)}
    lengths = [len(operations) for operations in shop.jobs.values()]
    return FlexibleArrays(
        np.cumsum([0, *map(len, shop.ticks.values())]),
        np.repeat(np.cumsum([0, *lengths[:-1]]), lengths),
        np.array([machine[name] for times in shop.ticks.values() for name in times]),
        whole_array([time for times in shop.ticks.values() for time in times.values()]),
    )

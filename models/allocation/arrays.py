"""An allocation instance in whole numbers. Objectives come out in the instance's steps."""

from typing import NamedTuple

import numpy as np

from truefront.models.allocation.instance import Allocation
from truefront.models.core.numbers import common_unit, whole_units
from truefront.models.shop.arrays import common_arrays, whole_array


class ShopArrays(NamedTuple):
    # By operation.
    first_option: np.ndarray
    follows: np.ndarray
    batch: np.ndarray
    # By option.
    operation: np.ndarray
    machine: np.ndarray
    tool: np.ndarray
    pair: np.ndarray
    cost: np.ndarray
    load: np.ndarray
    # By machine.
    setup_cost: np.ndarray
    available: np.ndarray
    magazine: np.ndarray
    move: np.ndarray
    # By tool.
    life: np.ndarray
    slots: np.ndarray
    copies: np.ndarray


def build(shop: Allocation) -> ShopArrays:
    arrays = common_arrays(shop, common_unit(shop.loads), *shop.steps[:2])
    unit = common_unit(move.cost for move in shop.moves)
    ids = [machine.id for machine in shop.machines]
    move = [[whole_units(shop.move_cost(a, b), unit) for b in ids] for a in ids]
    return ShopArrays(
        **arrays,
        pair=arrays["tool"] * len(ids) + arrays["machine"],
        move=whole_array(move, max(map(max, move)) * int(arrays["batch"].sum())),
        copies=np.array([min(tool.copies, len(ids)) for tool in shop.tools]),
    )

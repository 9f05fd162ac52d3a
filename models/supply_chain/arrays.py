"""A supply chain in whole numbers. Stages are in supply order, and their options fastest first."""

from typing import NamedTuple

import numpy as np

from truefront.models.shop.arrays import whole_array
from truefront.models.supply_chain.instance import SupplyChain


class ChainArrays(NamedTuple):
    # By stage.
    first_option: np.ndarray
    first_supplier: np.ndarray
    supplier: np.ndarray
    # By option. `row` is its row in the instance; cost and time are in steps.
    row: np.ndarray
    cost: np.ndarray
    time: np.ndarray


def build(chain: SupplyChain) -> ChainArrays:
    position = {stage: i for i, stage in enumerate(chain.order)}
    time, cost = chain.time_steps, chain.cost_steps
    rows = [
        i
        for s in chain.order
        for i in sorted(chain.options_of[s], key=lambda i: (time[i], cost[i]))
    ]
    return ChainArrays(
        np.cumsum([0, *(len(chain.options_of[stage]) for stage in chain.order)]),
        np.cumsum([0, *(len(chain.suppliers[stage]) for stage in chain.order)]),
        np.array([position[s] for stage in chain.order for s in chain.suppliers[stage]], np.int64),
        np.array(rows),
        whole_array([cost[i] for i in rows], digits=18),
        whole_array([time[i] for i in rows], digits=18),
    )

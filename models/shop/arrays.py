"""A shop in whole numbers, for compiled code. Options are sorted by operation, then machine."""

from collections.abc import Sequence

import numpy as np

from truefront.models.core.numbers import Number, common_unit, whole_units
from truefront.models.shop.instance import Shop


def whole_array(
    values: Sequence[int] | Sequence[Sequence[int]], total: int = 0, digits: int = 15
) -> np.ndarray:
    """Raises `OverflowError` if the values together, or `total`, have too many digits.

    Up to 15 digits are exact in a double, and up to 18 in a 64-bit integer.
    """
    exact = np.array(values, object)
    if max(total, exact.sum()) >= 10**digits:
        raise OverflowError(f"scaled to whole numbers, its sums have more than {digits} digits")
    return exact.astype(np.int64)


def scaled_limits(limits: Sequence[Number | None], unit: Number, everything: int) -> np.ndarray:
    """A limit that is absent, or out of reach, becomes `everything`."""
    scaled = [
        everything if limit is None else min(everything, whole_units(limit, unit))
        for limit in limits
    ]
    return np.array(scaled, np.int64)


def option_order(shop: Shop) -> list[int]:
    machine = {m.id: index for index, m in enumerate(shop.machines)}
    return [
        index
        for indices in shop.operations.values()
        for index in sorted(indices, key=lambda i: machine[shop.options[i].machine])
    ]


def common_arrays(
    shop: Shop, load_unit: Number, cost_unit: Number, setup_unit: Number
) -> dict[str, np.ndarray]:
    order = option_order(shop)
    machine = {m.id: index for index, m in enumerate(shop.machines)}
    tool = {t.id: index for index, t in enumerate(shop.tools)}
    counts = [len(indices) for indices in shop.operations.values()]
    followers = {after for _, after in shop.successions}
    load = whole_array([whole_units(shop.loads[i], load_unit) for i in order])
    slot_unit = common_unit(t.slots for t in shop.tools)
    slots = whole_array([whole_units(t.slots, slot_unit) for t in shop.tools])
    batch_unit = common_unit(shop.batch.values())
    return {
        "first_option": np.cumsum([0, *counts]),
        "follows": np.array([operation in followers for operation in shop.operations]),
        "batch": whole_array(
            [whole_units(shop.batch[part], batch_unit) for part, _ in shop.operations]
        ),
        "operation": np.repeat(np.arange(len(counts)), counts),
        "machine": np.array([machine[shop.options[i].machine] for i in order]),
        "tool": np.array([tool[shop.options[i].tool] for i in order]),
        "cost": whole_array([whole_units(shop.costs[i], cost_unit) for i in order]),
        "load": load,
        "setup_cost": whole_array([whole_units(m.setup_cost, setup_unit) for m in shop.machines]),
        "available": scaled_limits(
            [m.available_time for m in shop.machines], load_unit, int(load.sum())
        ),
        "magazine": scaled_limits(
            [m.magazine_slots for m in shop.machines], slot_unit, int(slots.sum())
        ),
        "life": scaled_limits([t.life for t in shop.tools], load_unit, int(load.sum())),
        "slots": slots,
    }

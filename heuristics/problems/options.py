"""Draws among the options of one operation or stage, numbered from `first_option`."""

import numpy as np

from truefront.heuristics.running.randomness import below
from truefront.models.allocation.arrays import ShopArrays
from truefront.models.dynamic_allocation.arrays import DynamicArrays
from truefront.support.compiled import helper


@helper
def any_option(first_option: np.ndarray, rng: np.ndarray, decision: int) -> int:
    return first_option[decision] + below(rng, first_option[decision + 1] - first_option[decision])


@helper
def other_option(first_option: np.ndarray, rng: np.ndarray, decision: int, present: int) -> int:
    first, count = first_option[decision], first_option[decision + 1] - first_option[decision]
    return first + (present - first + 1 + below(rng, count - 1)) % count


@helper
def option_on(
    shop: ShopArrays | DynamicArrays, rng: np.ndarray, operation: int, machine: int, tool: int
) -> int:
    """The option on `machine` with `tool`, or else any on `machine`, or else -1."""
    chosen, seen = -1, 0
    for option in range(shop.first_option[operation], shop.first_option[operation + 1]):
        if shop.machine[option] == machine:
            if shop.tool[option] == tool:
                return option
            seen += 1
            chosen = option if below(rng, seen) == 0 else chosen
    return chosen


def visibility_of(costs: np.ndarray, first_option: np.ndarray) -> np.ndarray:
    """From 1 for a decision's cheapest option down to 0.2 for its dearest."""
    counts = np.diff(first_option)
    least, most = (
        np.repeat(f.reduceat(costs, first_option[:-1]), counts) for f in (np.minimum, np.maximum)
    )
    return 1 - 0.8 * (costs - least) / np.maximum(1, most - least)


def options_from_keys(first_option: np.ndarray, keys: np.ndarray) -> np.ndarray:
    return first_option[:-1] + (keys * np.diff(first_option)).astype(np.int64)

"""Ways to choose the part of a solution that is freed."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from truefront.bridge.lns.aims import Aim
from truefront.models.core.evaluation import Rows
from truefront.support.clock import Clock

if TYPE_CHECKING:
    from truefront.bridge.lns.pools import Pool


class Occasion(NamedTuple):
    """What a neighbourhood may go by. `rows` is the solution of the aim's base."""

    pool: "Pool"
    aim: Aim
    rows: Rows
    draws: np.random.Generator
    clock: Clock


# The decisions in the order in which to free them. Any that it leaves out are always free.
Neighbourhood = Callable[[Occasion], np.ndarray]


def in_groups(labels: list[object], draws: np.random.Generator) -> np.ndarray:
    """All the decisions that have one label, then those of another."""
    numbers: dict[object, int] = {}
    groups = [numbers.setdefault(label, len(numbers)) for label in labels]
    return np.lexsort((draws.random(len(groups)), draws.permutation(len(numbers))[groups]))


def by_column(column: str) -> Neighbourhood:
    return lambda occasion: in_groups([row[column] for row in occasion.rows], occasion.draws)


def time_window(occasion: Occasion) -> np.ndarray:
    """The rows that start nearest to one moment."""
    starts = np.array([float(row["start"]) for row in occasion.rows])
    moment = starts.max() * occasion.draws.uniform(-0.05, 1.2)
    return np.argsort(np.abs(starts - moment), kind="stable")


def a_neighbour(occasion: Occasion) -> Rows:
    """The solution of another member of the archive, as a rule a near one."""
    table = occasion.pool.table().astype(float)
    distance = np.abs(table - table[occasion.aim.base]) @ (1 / (np.ptp(table, axis=0) + 1e-300))
    nearest = np.argsort(distance, kind="stable")
    return occasion.pool.solution(int(nearest[min(len(table) - 1, occasion.draws.geometric(0.25))]))

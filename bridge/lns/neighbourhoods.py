"""Ways to choose the part of a solution that is freed."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from truefront.bridge.lns.aims import Aim, spans
from truefront.models.core.evaluation import Rows
from truefront.support.clock import Clock


class Occasion(NamedTuple):
    """What a neighbourhood may go by. `rows` solves the aim's base, and `nearby` another member."""

    aim: Aim
    rows: Rows
    nearby: Rows
    draws: np.random.Generator
    clock: Clock


class Ranking(NamedTuple):
    """The decisions in the order in which to free them. Any that it leaves out are always free.

    The rest are held as in the base or, given an `anchor`, at those columns of a program.
    """

    order: np.ndarray
    anchor: np.ndarray | None = None
    work: float = 0.0


Neighbourhood = Callable[[Occasion], Ranking]
# The name of the one that does not look at the base, if a problem has it.
ROUNDING = "rounding"


def in_groups(labels: list[object], draws: np.random.Generator) -> Ranking:
    """All the decisions that have one label, then those of another."""
    numbers: dict[object, int] = {}
    groups = [numbers.setdefault(label, len(numbers)) for label in labels]
    return Ranking(np.lexsort((draws.random(len(groups)), draws.permutation(len(numbers))[groups])))


def by_column(column: str) -> Neighbourhood:
    return lambda occasion: in_groups([row[column] for row in occasion.rows], occasion.draws)


def time_window(occasion: Occasion) -> Ranking:
    """The rows that start nearest to one moment."""
    starts = np.array([float(row["start"]) for row in occasion.rows])
    moment = starts.max() * occasion.draws.uniform(-0.05, 1.2)
    return Ranking(np.argsort(np.abs(starts - moment), kind="stable"))


def near_member(table: np.ndarray, base: int, draws: np.random.Generator) -> int:
    """Another member of the archive if there is one, as a rule a near one."""
    values = table.astype(float)
    distance = np.abs(values - values[base]) @ (1 / spans(values))
    nearest = np.argsort(distance, kind="stable")
    return int(nearest[min(len(values) - 1, draws.geometric(0.25))])

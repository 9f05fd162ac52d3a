"""Ways to choose the rows of a solution that are decided anew, which several problems share."""

from collections.abc import Sequence

import numpy as np

from truefront.heuristics.homes import Neighbourhood
from truefront.models.core.evaluation import Rows


def in_groups(labels: Sequence[object], draws: np.random.Generator) -> np.ndarray:
    """All the rows that have one label, then those of another."""
    numbers: dict[object, int] = {}
    groups = [numbers.setdefault(label, len(numbers)) for label in labels]
    return np.lexsort((draws.random(len(groups)), draws.permutation(len(numbers))[groups]))


def by_column(column: str) -> Neighbourhood:
    return lambda _, rows, draws: in_groups([row[column] for row in rows], draws)


def time_window(_: object, rows: Rows, draws: np.random.Generator) -> np.ndarray:
    """The rows that start nearest to one moment, which is often at the end of the schedule."""
    starts = np.array([float(row["start"]) for row in rows])
    moment = starts.max() * draws.uniform(-0.05, 1.2)
    return np.argsort(np.abs(starts - moment), kind="stable")

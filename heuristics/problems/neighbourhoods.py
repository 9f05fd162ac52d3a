"""Ways to choose the rows of a solution that are decided anew."""

import numpy as np

from truefront.heuristics.homes import Neighbourhood
from truefront.models.core.evaluation import Rows


def by_column(column: str) -> Neighbourhood:
    """All the rows that have one value in this column, then those of another."""

    def ranked(rows: Rows, draws: np.random.Generator) -> np.ndarray:
        values, groups = np.unique([row[column] for row in rows], return_inverse=True)
        return np.lexsort((draws.random(len(rows)), draws.permutation(len(values))[groups]))

    return ranked


def time_window(rows: Rows, draws: np.random.Generator) -> np.ndarray:
    """The rows that start nearest to one moment, which is often at the end of the schedule."""
    starts = np.array([float(row["start"]) for row in rows])
    moment = starts.max() * draws.uniform(-0.05, 1.2)
    return np.argsort(np.abs(starts - moment), kind="stable")

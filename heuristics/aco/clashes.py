"""How long two jobs in progress will make each other wait for tools, if nothing else delays them.

It tells an ant that starts a job what that will cost long before any centre stands idle.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from truefront.models.job_tool.arrays import JobArrays

_MOST_CELLS = 16_000_000
_MOST_REACH, _LEAST_REACH = 16, 4
# Other jobs upset the pair's timing, so each further operation counts for less.
_DISCOUNT = 0.92


class Clashes(NamedTuple):
    """`waits[a, b, reach + lag]` is for operation b able to start `lag` units after operation a."""

    waits: np.ndarray
    units_a_tick: float


def no_clashes() -> Clashes:
    return Clashes(np.zeros((0, 0, 0), np.float32), 1.0)


def foresee(shop: JobArrays) -> Generator[None, None, Clashes]:
    """Works back from the jobs' ends. Of two operations, the one that ends first is passed."""
    count = len(shop.time)
    reach = min(_MOST_REACH, (_MOST_CELLS // count**2 - 1) // 2)
    if reach < _LEAST_REACH:
        return no_clashes()
    unit = max(1.0, min(shop.time.max(), 3 * shop.time.mean()) / reach)
    later = shop.first_operation[shop.job + 1] - np.arange(count) - 1
    # After a job's end comes a row of zeros.
    following = np.where(later > 0, np.arange(count) + 1, count)
    waits = np.zeros((count + 1, count + 1, 2 * reach + 1), np.float32)
    lag = unit * np.arange(-reach, reach + 1)

    def ahead(a: np.ndarray, b: np.ndarray, lag: np.ndarray | float) -> np.ndarray:
        place = np.clip(np.rint(lag / unit), -reach, reach).astype(np.intp)
        return _DISCOUNT * waits[a, b, reach + place]

    for left in range(2 * int(later.max()) + 1):
        a, b = (side[:, None] for side in np.nonzero(later[:, None] + later == left))
        time_a, time_b, next_a, next_b = shop.time[a], shop.time[b], following[a], following[b]
        a_ends_first = time_a <= lag + time_b
        apart = np.where(
            a_ends_first, ahead(next_a, b, lag - time_a), ahead(a, next_b, lag + time_b)
        )
        in_turn = np.minimum(time_a - lag + ahead(next_a, b, 0), lag + time_b + ahead(a, next_b, 0))
        clash = (shop.tool[a] == shop.tool[b]) & (lag < time_a) & (-lag < time_b)
        waits[a[:, 0], b[:, 0]] = np.where(clash, in_turn, apart)
        yield
    return Clashes(waits, 1 / unit)

"""The table of endings: for a set of jobs, the least idle time with which they can end a schedule.

That idle time runs from the m earliest starts in the set to the end of the schedule. A set is
looked up by the exclusive or of its jobs' keys. Where sets share a cell, it holds the least of
their values, which is a lower bound for each.
"""

from typing import NamedTuple

import numpy as np

from truefront.models.job_tool.arrays import JobArrays

_KEY_BITS = 24


class Endings(NamedTuple):
    # By job.
    key: np.ndarray
    # By set, rounded down to a byte: the idle time is at least `idle << shift`.
    idle: np.ndarray
    shift: int


def unreached(jobs: int, budget: int) -> Endings:
    """The table before a search with this budget. A budget of -1 gives one that says nothing."""
    bits = min(jobs, _KEY_BITS) if budget >= 0 else 0
    key = np.random.default_rng(0).integers(2**bits, size=jobs)
    key[:bits] = 1 << np.arange(bits)
    shift = max(0, (budget + 1).bit_length() - 8)
    return Endings(key, np.full(2**bits, (budget + 1) >> shift, np.uint8), shift)


def mirrored(shop: JobArrays) -> JobArrays:
    first, end = shop.first_operation[shop.job], shop.first_operation[shop.job + 1]
    twin = first + end - 1 - np.arange(len(shop.job))
    work_up_to = shop.work_from[first] - shop.work_from + shop.time
    return shop._replace(tool=shop.tool[twin], time=shop.time[twin], work_from=work_up_to[twin])

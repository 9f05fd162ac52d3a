"""A job-and-tool instance in whole numbers. Operations are numbered as in `JobTool.sequence`."""

from typing import NamedTuple

import numpy as np

from truefront.models.core.numbers import whole_units
from truefront.models.job_tool.instance import JobTool
from truefront.models.shop.arrays import whole_array


class JobArrays(NamedTuple):
    centres: int
    tools: int
    # By job.
    first_operation: np.ndarray
    # By operation. `work_from` is the job's work from this operation on.
    job: np.ndarray
    tool: np.ndarray
    time: np.ndarray
    work_from: np.ndarray
    # By tool. Its copies are numbered from `first_copy`, the owned ones first. `spare_cost` is in steps.
    first_copy: np.ndarray
    owned: np.ndarray
    spare_cost: np.ndarray


def build(shop: JobTool) -> JobArrays:
    tool = {name: i for i, name in enumerate(shop.users)}
    counts = [len(operations) for operations in shop.jobs.values()]
    first = np.cumsum([0, *counts])
    time = whole_array(
        [shop.ticks([o]) for o in shop.sequence], shop.ticks(shop.sequence) * len(shop.sequence)
    )
    job = np.repeat(np.arange(len(counts)), counts)
    before = np.concatenate(([0], np.cumsum(time)))
    tools = np.array([tool[operation.tool] for operation in shop.sequence])
    stocks = shop.stock.values()
    prices = [whole_units(s.spare_cost, shop.steps[-1]) * (s.most > s.owned) for s in stocks]
    return JobArrays(
        shop.usable_centres,
        len(tool),
        first,
        job,
        tools,
        time,
        before[first[job + 1]] - before[:-1],
        np.cumsum([0, *(max(1, stock.most) for stock in stocks)]),
        np.array([stock.owned for stock in stocks]),
        whole_array(prices, sum(prices) * shop.usable_centres),
    )

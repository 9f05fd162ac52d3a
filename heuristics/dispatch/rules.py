"""Priority dispatching rules. Each ranks the waiting jobs, and the claimants of a tool."""

from collections.abc import Iterator

import numpy as np

from truefront.heuristics.catalogue import RULES
from truefront.heuristics.problems.job_tool.encoding import ANY, Space, following, stock_limits
from truefront.heuristics.running.state import Search


def run(search: Search[Space], rule: str) -> Iterator[None]:
    for stock in stocks(search.space):
        for name in RULES if rule == "all" else (rule,):
            search.offer(dispatched(search.space, name, stock))
            yield


def stocks(space: Space) -> Iterator[np.ndarray]:
    """No spares, and then one more at a time, of the tool with the most work for each copy."""
    stock, most = stock_limits(space)
    work = np.bincount(space.shop.tool, space.shop.time)[space.for_sale]
    yield stock.copy()
    while (stock < most).any():
        stock[np.where(stock < most, work / stock, -1).argmax()] += 1
        yield stock.copy()


def dispatched(space: Space, rule: str, stock: np.ndarray) -> np.ndarray:
    shop, any_centre = space.shop, np.full(space.jobs, ANY)
    if rule == "fcfs":
        return np.concatenate(
            (np.arange(space.jobs), any_centre, np.zeros(len(shop.time), np.int64), stock)
        )
    whole_job = shop.work_from[shop.first_operation[shop.job]]
    priority = {
        "spt": shop.time,
        "lpt": -shop.time,
        "mwkr": -shop.work_from,
        "lwkr": shop.work_from,
        "sjf": whole_job,
        "ljf": -whole_job,
    }[rule]
    ranks = np.argsort(np.argsort(priority, kind="stable"))
    return following(space, np.argsort(ranks[shop.first_operation[:-1]]), any_centre, ranks, stock)

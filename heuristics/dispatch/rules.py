"""Priority dispatching rules. Each ranks the waiting jobs, and the claimants of a tool."""

from collections.abc import Iterator

import numpy as np

from truefront.heuristics.catalogue import RULES
from truefront.heuristics.running.archive import Archive, offer
from truefront.heuristics.running.state import Search
from truefront.heuristics.spaces.job_tool import ANY, Space, following, score
from truefront.support.by_reference import by_reference
from truefront.support.compiled import kernel


def run(search: Search, rule: str) -> Iterator[None]:
    for name in RULES if rule == "all" else (rule,):
        offer_schedule(
            search.space, search.archive, dispatched(search.space, name), np.zeros(1, np.int64)
        )
        yield


def dispatched(space: Space, rule: str) -> np.ndarray:
    shop, any_centre = space.shop, np.full(space.jobs, ANY)
    if rule == "fcfs":
        return np.concatenate(
            (np.arange(space.jobs), any_centre, np.zeros(len(shop.time), np.int64))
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
    return following(space, np.argsort(ranks[shop.first_operation[:-1]]), any_centre, ranks)


@kernel
def offer_schedule(space: Space, archive: Archive, x: np.ndarray, vector: np.ndarray) -> None:
    score(by_reference(space), x, vector)
    offer(by_reference(archive), x, vector, True)

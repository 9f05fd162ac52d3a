"""Jobs and tools: the work of the centres and of each tool, with what must come before and after."""

from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from truefront.exact.homes import Method
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.core.numbers import ratio
from truefront.models.job_tool.instance import JobTool


class _Operation(NamedTuple):
    """An operation, with its job's work before it and after it."""

    head: int
    time: int
    tail: int


def inspect(ledger: Ledger) -> None:
    shop = ledger.instance
    assert isinstance(shop, JobTool)
    uses, stock = _by_tool(shop), shop.stock
    spans = {
        tool: {n: _span(uses[tool], n) for n in range(max(1, owned), max(1, most) + 1)}
        for tool, (owned, most, _) in stock.items()
    }
    shortest = max(*shop.load_bounds, *(min(by_copies.values()) for by_copies in spans.values()))
    longest = shop.ticks(shop.operations)
    if not shop.has_spares:
        ledger.prove_range((shortest,), (longest,))
        return
    price = {tool: ratio(held.spare_cost, shop.steps[1]) for tool, held in stock.items()}

    def least_cost(makespan: int) -> int:
        fewest = {t: min(n for n, span in spans[t].items() if span <= makespan) for t in stock}
        return int(sum(price[tool] * (fewest[tool] - stock[tool].owned) for tool in stock))

    dearest = sum(price[tool] * (most - owned) for tool, (owned, most, _) in stock.items())
    breakpoints = {
        span for by_copies in spans.values() for span in by_copies.values() if span > shortest
    }
    ledger.prove_range((shortest, least_cost(max([shortest, *breakpoints]))), (longest, dearest))
    ledger.prove_empty([(span, least_cost(span - 1)) for span in breakpoints])


def _by_tool(shop: JobTool) -> dict[str, list[_Operation]]:
    uses = defaultdict(list)
    for operations in shop.jobs.values():
        times = [shop.ticks([operation]) for operation in operations]
        work = sum(times)
        for operation, time, end in zip(operations, times, accumulate(times), strict=True):
            uses[operation.tool].append(_Operation(end - time, time, work - end))
    return uses


def _span(uses: list[_Operation], copies: int) -> int:
    """The least makespan in which so many copies of a tool do these uses.

    Each copy that works waits out the head of its first use, and the tail of its last.
    """
    heads, tails = sorted(use.head for use in uses), sorted(use.tail for use in uses)
    work = sum(use.time for use in uses)
    waits = accumulate(head + tail for head, tail in zip(heads[:copies], tails, strict=False))
    return min(-(-(work + wait) // working) for working, wait in enumerate(waits, 1))


def methods(run: Run) -> list[Method]:
    """A schedule's linear relaxation says nothing."""
    return []

"""Jobs and tools: the work of the centres and of each tool, with what must come before and after."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from truefront.exact.bounds.methods import Method
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.core.numbers import ratio
from truefront.models.job_tool.instance import JobTool
from truefront.support.clock import loading


class _Task(NamedTuple):
    """An operation, with its job's work before it and after it."""

    head: int
    time: int
    tail: int


def inspect(ledger: Ledger) -> None:
    shop = ledger.instance
    assert isinstance(shop, JobTool)
    tasks, stock = _tasks(shop), shop.stock
    spans = {
        tool: {n: _span(tasks[tool], n) for n in range(max(1, owned), max(1, most) + 1)}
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
    turns = {span for by_copies in spans.values() for span in by_copies.values() if span > shortest}
    ledger.prove_range((shortest, least_cost(max([shortest, *turns]))), (longest, dearest))
    ledger.prove_empty([(span, least_cost(span - 1)) for span in turns])


def _tasks(shop: JobTool) -> dict[str, list[_Task]]:
    tasks = defaultdict(list)
    for operations in shop.jobs.values():
        times = [shop.ticks([operation]) for operation in operations]
        work = sum(times)
        for operation, time, end in zip(operations, times, accumulate(times), strict=True):
            tasks[operation.tool].append(_Task(end - time, time, work - end))
    return tasks


def _span(tasks: list[_Task], copies: int) -> int:
    """The least makespan in which so many copies of a tool do these tasks.

    Each copy that works waits out the head of its first task, and the tail of its last.
    """
    heads, tails = sorted(task.head for task in tasks), sorted(task.tail for task in tasks)
    work = sum(task.time for task in tasks)
    waits = accumulate(head + tail for head, tail in zip(heads[:copies], tails, strict=False))
    return min(-(-(work + wait) // working) for working, wait in enumerate(waits, 1))


def methods(run: Run) -> Iterator[list[Method]]:
    """A schedule's linear relaxation says nothing."""
    if len(run.ledger.root) > 1:
        with loading():
            from truefront.exact.bounds.methods.shrinking import Solving
        yield [Solving(run)]

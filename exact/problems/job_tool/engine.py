"""Tries deadlines from the load bound upwards, and renews the table of endings as that pays."""

import math
import threading
from collections.abc import Callable

import numpy as np

from truefront.exact.cluster.errands import send
from truefront.exact.direct.goal import Goal
from truefront.exact.problems.job_tool.endings import Endings, unreached
from truefront.exact.problems.job_tool.shares import (
    NODES_A_SLICE,
    Outcome,
    Share,
    look,
    tabulate,
    to_beat,
)
from truefront.exact.problems.job_tool.tree import explore, new_tree
from truefront.exact.run import Run
from truefront.models.job_tool.instance import JobTool

_MOST_NODES = 10_000_000_000
_SHARE_OF_TIME = 0.85
# A search of fewer slices for each thread is not worth a table, or a journey to a worker.
_SLICES_WITHOUT_A_TABLE, _SLICES_WITHOUT_A_CLUSTER = 1, 20
_SHARES_A_SLOT = 4


def obstacle(shop: JobTool) -> str | None:
    if not shop.single_copies:
        return "it needs exactly one copy of each tool, and no spares"
    return shop.why_too_large()


def suits(shop: JobTool, one_point: bool) -> bool:
    """Where a tool is the bottleneck, CP-SAT's reasoning about it is the stronger."""
    centres, tools = shop.load_bounds
    return shop.work_centres < len(shop.jobs) and shop.work_centres <= 6 and centres >= tools


def is_compiled(shop: JobTool) -> bool:
    endings = unreached(len(shop.jobs), -1)
    return explore.is_compiled(shop.arrays, endings, new_tree(shop.arrays, endings, 0), 0, 0)


def search(run: Run, patient: bool, goal: Goal | None) -> bool:
    return _Ascent(run, patient).search()


class _Ascent:
    """Costs are counted in slices."""

    def __init__(self, run: Run, patient: bool) -> None:
        shop, clock = run.instance, run.clock
        assert isinstance(shop, JobTool)
        self.run, self.centres, self.work = run, shop.arrays.centres, shop.ticks(shop.operations)
        self.most_cost = math.inf if patient else _MOST_NODES // NODES_A_SLICE
        self.give_up_at = clock.seconds + (1 if patient else _SHARE_OF_TIME) * clock.remaining
        run.ledger.prove_range((max(shop.load_bounds),), (self.work,))
        self.bound = run.ledger.least(0, run.ledger.root)
        self.endings, self.table_budget = unreached(len(shop.jobs), -1), -1
        self.cost = self.tree_cost = self.table_cost = 0

    def search(self) -> bool:
        ledger, stride, last_cost = self.run.ledger, 1, 0
        while self.bound < to_beat(ledger):
            deadline, began = (
                min(self.bound + stride - 1, self.work, to_beat(ledger) - 1),
                self.cost,
            )
            if self.tree_cost > _SLICES_WITHOUT_A_TABLE * self.run.threads:
                self._renew_table(deadline)
            tabulated = self.cost
            if not self._in_shares(look, (self.endings, self.bound, deadline), math.inf):
                return False
            self.run.count_solves()
            self.bound = min(deadline + 1, to_beat(ledger))
            ledger.prove_empty([(self.bound,)])
            # Aim for each attempt to cost a few times the last, so that the failed ones add little.
            cost, self.tree_cost = self.cost - began, self.cost - tabulated
            if cost < 1.5 * last_cost:
                stride *= 2
            elif cost > 6 * last_cost:
                stride = max(1, stride // 2)
            last_cost = cost
        return True

    def _renew_table(self, deadline: int) -> None:
        """The table and the tree share the new idle time so that they come to cost alike."""
        if self.table_budget < 0:
            budget = (self.centres * deadline - self.work) // 2
        else:
            halves = (2 * self.tree_cost > self.table_cost) + (self.tree_cost > 2 * self.table_cost)
            more = self.centres * (deadline + 1 - self.bound)
            budget = self.table_budget + (more * halves + 1) // 2
        if budget <= self.table_budget:
            return
        began, tables = self.cost, list[Endings]()

        def merge(part: Endings) -> None:
            tables.append(tables.pop() if tables else part)
            np.minimum(tables[0].idle, part.idle, out=tables[0].idle)

        if self._in_shares(tabulate, (budget,), 8 * max(self.tree_cost, self.table_cost), merge):
            self.endings, self.table_budget = tables[0], budget
        self.table_cost = self.cost - began

    def _in_shares(
        self,
        work: Callable[..., Outcome],
        arguments: tuple[object, ...],
        most_cost: float,
        merge: Callable[[Endings], None] = lambda _: None,
    ) -> bool:
        """Whether every share of a search was finished."""
        run, lock, finished = self.run, threading.Lock(), list[bool]()
        is_long = self.tree_cost > _SLICES_WITHOUT_A_CLUSTER * run.threads
        cluster = run.cluster if is_long else None
        count = _SHARES_A_SLOT * cluster.slots if cluster else run.threads
        numbers = iter(range(count))
        most_slices = min(most_cost, self.most_cost - self.cost) / count * (2 if cluster else 1)

        def take_shares() -> None:
            while all(finished) and (number := next(numbers, None)) is not None:
                seconds = max(0, self.give_up_at - run.clock.seconds)
                share = Share(number, count, most_slices, seconds)
                if cluster:
                    outcome = send(run, "schedules", work, share, *arguments) or Outcome(
                        False, 0, []
                    )
                    run.ledger.add(outcome.schedules)
                else:
                    outcome = work(run, share, *arguments)
                with lock:
                    self.cost += outcome.slices
                    if outcome.endings:
                        merge(outcome.endings)
                    finished.append(outcome.is_finished)

        (run.all_hands if cluster else run.side_by_side)(take_shares)
        return finished.count(True) == count

"""Destructive lower bounds (Klein and Scholl 1999): deadlines are tried upwards until one is met.

Each attempt is one tree, in a share for every thread or worker. Once all its shares have ended, no
schedule keeps the deadline. Before an attempt the table of endings is renewed, where that pays.
"""

from bisect import bisect
from dataclasses import dataclass
from typing import Any

import numpy as np

from truefront.exact.problems.job_tool.endings import Endings, mirrored, unreached
from truefront.exact.problems.job_tool.shares import Engine, Share
from truefront.exact.problems.job_tool.tree import TABULATE, TO_DEADLINE, new_tree
from truefront.exact.run import Run
from truefront.exact.steps import Step
from truefront.exact.tasks import Search

# An attempt should cost between these multiples of the last, so that the failed ones add little.
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 6
# A table is given up once it has cost this many times as much as the last table or tree.
_MOST_FOR_A_TABLE = 8


@dataclass
class _Progress:
    """Costs are in slices of work. Those of the table and the tree are the last ones, or so far."""

    # The table in use, and its budget of idle time.
    endings: Endings
    budget: int = -1
    # The same for one that is being filled in, and the most that it may cost.
    filling: Endings | None = None
    next_budget: int = -1
    most_cost: int = 0
    # Of the attempt under way, if there is one.
    deadline: int | None = None
    stride: int = 1
    table_cost: int = 0
    tree_cost: int = 0
    attempt_cost: int = 0
    last_attempt_cost: int = 0


class DeadlineSearch(Search[Share]):
    def __init__(self, run: Run) -> None:
        super().__init__(run, Engine)
        self._shop = run.instance.arrays
        self._jobs, self._work = len(self._shop.first_operation) - 1, int(self._shop.time.sum())
        self._at = _Progress(unreached(self._jobs, -1))

    def next_task(self) -> Share | None:
        at, ledger = self._at, self.ledger
        if not (boxes := ledger.unexplored()):
            return None
        bound, latest = ledger.least(0, ledger.root), min(ledger.just_below(*boxes)[0], self._work)
        if at.deadline is None:
            # A schedule within this deadline would leave no box. With no gap it is the bound.
            times = range(self._work + 1)
            enough = bisect(times, (bound,), key=lambda time: ledger.improved((time,))) - 1
            at.deadline = min(enough + at.stride - 1, latest)
            self._begin_table(at.deadline, bound)
        at.deadline = min(at.deadline, latest)
        if not (self.tasks or self.running):
            self._begin_tree()
        if not self.tasks:
            return None
        tree = self.tasks.popleft().tree
        if tree.use == TABULATE:
            return Share(tree, at.next_budget, at.filling)
        return Share(tree, at.deadline, at.endings)

    def record(self, task: Share, step: Step[Share]) -> None:
        at, (slices, table) = self._at, step.notes or (0, None)
        self.tasks.extend(step.tasks)
        at.attempt_cost += slices
        if task.tree.use == TO_DEADLINE:
            at.tree_cost += slices
            if not (self.tasks or self.running):
                self._end_attempt()
            return
        at.table_cost += slices
        if at.table_cost > at.most_cost:
            at.filling = None
            self.tasks.clear()
        elif at.filling and table:
            at.filling = table._replace(idle=np.minimum(table.idle, at.filling.idle))

    def saved(self) -> object:
        return vars(self._at), [Share(task.tree) for task in (*self.running, *self.tasks)]

    def resume(self, saved: Any) -> None:
        self._at = _Progress(**saved[0])
        self.tasks.extend(saved[1])

    def _begin_table(self, deadline: int, bound: int) -> None:
        """The table and the tree share the new idle time so that they come to cost alike."""
        at, centres, shares = self._at, self._shop.centres, self.run.slots
        if at.budget < 0:
            budget = (centres * deadline - self._work) // 2
        else:
            halves = (2 * at.tree_cost > at.table_cost) + (at.tree_cost > 2 * at.table_cost)
            budget = at.budget + (centres * (deadline + 1 - bound) * halves + 1) // 2
        # A tree whose shares took a slice each is not worth a table.
        if budget > at.budget and at.tree_cost > shares:
            at.filling, at.next_budget = unreached(self._jobs, budget), budget
            at.most_cost, at.table_cost = _MOST_FOR_A_TABLE * max(at.tree_cost, at.table_cost), 0
            shop = mirrored(self._shop)
            self.tasks += (
                Share(new_tree(shop, at.filling, TABULATE, i, shares)) for i in range(shares)
            )

    def _begin_tree(self) -> None:
        """A table that is still being filled in now has had all its shares."""
        at, shares = self._at, self.run.slots
        if at.filling:
            at.endings, at.budget, at.filling = at.filling, at.next_budget, None
        at.tree_cost = 0
        self.tasks += (
            Share(new_tree(self._shop, at.endings, TO_DEADLINE, i, shares)) for i in range(shares)
        )

    def _end_attempt(self) -> None:
        at = self._at
        assert at.deadline is not None
        # The trees went on past each schedule that they found, to look for a shorter one.
        self.ledger.prove_empty([min([(at.deadline + 1,), *self.ledger.points])])
        if at.attempt_cost < _LEAST_GROWTH * at.last_attempt_cost:
            at.stride *= 2
        elif at.attempt_cost > _MOST_GROWTH * at.last_attempt_cost:
            at.stride = max(1, at.stride // 2)
        at.deadline, at.last_attempt_cost, at.attempt_cost = None, at.attempt_cost, 0

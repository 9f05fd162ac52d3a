"""Searching a task's boxes, in a thread of this machine or on a worker."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from truefront.exact.problems.program.forms import table_for
from truefront.exact.problems.program.frontier import CLOSED, FRESH, SCOUTED, Ending, Task
from truefront.exact.problems.program.tree import arrays as cell
from truefront.exact.problems.program.tree.arrays import Table, new_search, rooted_at, with_room
from truefront.exact.problems.program.tree.branching import explore, open_subtrees
from truefront.exact.run import Run

_WORK_A_SLICE = 100_000
_WORK_A_SCOUTING_SLICE = 10_000
_NODES_A_SCOUT, _SECONDS_A_SCOUT = 2_000, 1.0


class Solution(NamedTuple):
    """Its objectives, and the columns that are not zero, with their values."""

    point: np.ndarray
    used: np.ndarray
    amounts: np.ndarray


# Is given the solutions of each slice of work. Says how long a proof may take, or 0 to stop.
Report = Callable[[list[Solution]], float]


class Hand:
    def __init__(self, table: Table) -> None:
        self._table, self._memory = table, new_search(table)

    def search(self, task: Task, report: Report) -> Ending:
        # New points split the boxes. Once they are many, smaller groups are quicker.
        most_boxes = 1.5 * len(task.boxes) + 2 * len(task.aim)
        work = _WORK_A_SCOUTING_SLICE if task.is_scout else _WORK_A_SLICE
        began, has_found, left = time.thread_time(), False, list(task.subtrees)
        self._load(task)
        table = None
        while True:
            if table is None:
                subtree = left.pop(0)
                table = self._table if subtree is None else rooted_at(self._table, subtree)
                self._restart()
            self._memory = s = with_room(self._memory)
            if explore(table, s, work):
                table = None
            found, seconds = self._take_solutions(), time.thread_time() - began
            has_found |= bool(found)
            allowance, is_crowded = report(found), s.counters[cell.BOXES] > most_boxes
            if task.is_scout:
                is_spent = s.counters[cell.NODES] > _NODES_A_SCOUT or seconds > _SECONDS_A_SCOUT
                if table is None or is_spent or is_crowded or not allowance:
                    return Ending(FRESH if has_found else SCOUTED, (), seconds)
            elif table is None and not left:
                return Ending(CLOSED, (), seconds)
            elif is_crowded:
                return Ending(FRESH, (), seconds)
            elif seconds >= allowance:
                under_way = [] if table is None else open_subtrees(self._table, s)
                return Ending(CLOSED, [*under_way, *left], seconds)

    def _load(self, task: Task) -> None:
        counters = self._memory.counters
        counters[:] = 0
        counters[cell.BOXES], counters[cell.SCOUTING] = len(task.boxes), task.is_scout
        self._memory = s = with_room(self._memory)
        s.boxes[: len(task.boxes)], s.aim[:] = task.boxes, task.aim

    def _restart(self) -> None:
        """A new tree, for the boxes as they are."""
        self._memory.counters[[cell.LEVEL, cell.TRAIL, cell.NODES, cell.PRICED]] = 0
        self._memory.asleep[:] = cell.AWAKE

    def _take_solutions(self) -> list[Solution]:
        s, solutions = self._memory, []
        for row in s.found[: s.counters[cell.FOUND]]:
            values = row[len(s.basis) :]
            used = np.flatnonzero(values)
            solutions.append(Solution(row[: len(s.aim)].copy(), used, values[used]))
        s.counters[cell.FOUND] = 0
        return solutions


def search_on_a_worker(
    run: Run, tasks: list[Task], seconds: float
) -> tuple[list[Ending], list[Solution]]:
    """The endings of as many of the tasks as it begins in about this time, and their solutions."""
    hand = Hand(table_for(run.instance))
    endings: list[Ending] = []
    solutions: list[Solution] = []

    def keep(found: list[Solution]) -> float:
        solutions.extend(found)
        return 0 if run.stopped else seconds

    for task in tasks:
        endings.append(hand.search(task, keep))
        if run.stopped or sum(ending.seconds for ending in endings) > seconds:
            break
    return endings, solutions

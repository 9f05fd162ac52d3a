"""One task searched to its end, in a thread of this machine or on a worker."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from truefront.exact.direct.program import arrays as cell
from truefront.exact.direct.program.arrays import Search, new_search, with_room
from truefront.exact.direct.program.forms import forms_of, table_for
from truefront.exact.direct.program.frontier import CLOSED, FRESH, SCOUTED, Task
from truefront.exact.direct.program.handover import solver_is_quicker
from truefront.exact.direct.program.tree import explore
from truefront.exact.run import Run

_WORK_A_SLICE = 100_000
_WORK_A_SCOUTING_SLICE = 10_000
_NODES_A_SCOUT = 2_000


class Ending(NamedTuple):
    """`label` is what the task's boxes have earned. `next_trial` is as for `Hand.search`."""

    label: int
    next_trial: float
    gives_up: bool = False


class Hand:
    def __init__(self, run: Run) -> None:
        self._run, self._table = run, table_for(run.instance)
        self._memory = new_search(self._table)

    def search(self, task: Task, trial: float, report: Callable[[np.ndarray], bool]) -> Ending:
        """`report` is given the solutions of each slice of work, and says whether to go on.

        A proof that takes more than `trial` seconds is given to CP-SAT too, for half as long.
        """
        # New points split the boxes. Once they are many, smaller groups are quicker.
        most_boxes = 1.5 * len(task.boxes) + 2 * len(task.aim)
        most_nodes = _NODES_A_SCOUT if task.is_scout else math.inf
        work = _WORK_A_SCOUTING_SLICE if task.is_scout else _WORK_A_SLICE
        s, began, has_found = self._loaded(task), time.thread_time(), False
        while s.counters[cell.BOXES] <= most_boxes and s.counters[cell.NODES] <= most_nodes:
            self._memory = s = with_room(s)
            is_done = explore.for_a_slice(self._table, s, work=work)
            found, s.counters[cell.FOUND] = s.found[: s.counters[cell.FOUND]], 0
            has_found |= bool(len(found))
            may_go_on = report(found)
            if is_done and not task.is_scout:
                return Ending(CLOSED, trial)
            if is_done or not may_go_on:
                break
            if not task.is_scout and (seconds := time.thread_time() - began) > trial:
                trial *= 4
                if self._solver_is_quicker(task, seconds / 2):
                    return Ending(SCOUTED, trial, gives_up=True)
        return Ending(FRESH if task.is_scout and has_found else SCOUTED, trial)

    def _loaded(self, task: Task) -> Search:
        s = self._memory
        s.counters[:] = 0
        s.counters[cell.BOXES], s.counters[cell.SCOUTING] = len(task.boxes), task.is_scout
        s = with_room(s)
        s.boxes[: len(task.boxes)], s.asleep[:], s.aim[:] = task.boxes, cell.AWAKE, task.aim
        return s

    def _solver_is_quicker(self, task: Task, seconds: float) -> bool:
        if not explore.is_ready(self._table, self._memory, 0):  # it was slow as plain Python
            return False
        boxes = task.boxes / self._table.step[: len(task.aim)]
        return solver_is_quicker(self._run, forms_of(self._run.instance).matrix, boxes, seconds)


def search_alone(run: Run, task: Task, trial: float) -> tuple[Ending, np.ndarray]:
    """For a worker: the ending, and all the solutions."""
    solutions: list[np.ndarray] = []

    def keep(found: np.ndarray) -> bool:
        if len(found) or not solutions:
            solutions.append(found.copy())
        return not run.stopped

    return Hand(run).search(task, trial, keep), np.vstack(solutions)

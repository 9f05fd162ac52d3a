"""Shares the boxes among the threads: first to scouts, which find points, and then to proofs."""

import math
import threading
import time

from truefront.exact.direct.program import arrays as cell
from truefront.exact.direct.program.arrays import Search, Table, new_search, with_room
from truefront.exact.direct.program.books import Books
from truefront.exact.direct.program.frontier import CLOSED, FRESH, SCOUTED, Task
from truefront.exact.direct.program.handover import solver_is_quicker
from truefront.exact.direct.program.tree import explore
from truefront.exact.run import Run
from truefront.exact.solvers.oracle import Compiled

_WORK_A_SLICE = 100_000
_WORK_A_SCOUTING_SLICE = 10_000
_NODES_A_SCOUT = 2_000
_FIRST_TRIAL_SECONDS = 4


class Sweep:
    def __init__(self, run: Run, compiled: Compiled, table: Table, patient: bool) -> None:
        self.run, self.matrix, self.table = run, compiled.matrix, table
        self.books = Books(run, compiled, table)
        self.frontier = self.books.frontier
        self.changed = threading.Condition()
        self.busy = 0
        self.trial_after = math.inf if patient else _FIRST_TRIAL_SECONDS
        self.began, self.gave_up = run.clock.seconds, False

    def search(self) -> bool:
        self.run.side_by_side(self._work)
        self.books.enter()
        return bool((self.frontier.labels == CLOSED).all())

    @property
    def _may_go_on(self) -> bool:
        return not (self.gave_up or self.run.stopped)

    def _work(self) -> None:
        memory = new_search(self.table)
        while task := self._claim():
            label = SCOUTED
            try:
                memory = _loaded(memory, task)
                label, memory = self._explore(task, memory)
            finally:
                self._release(task, label)

    def _claim(self) -> Task | None:
        with self.changed:
            while self._may_go_on:
                if task := self.frontier.claim():
                    self.busy += 1
                    return task
                if not self.busy:
                    break
                self.changed.wait(0.05)
        return None

    def _release(self, task: Task, label: int) -> None:
        with self.changed:
            boxes = self.frontier.release(task, label)
            if label == CLOSED:
                self.books.note_closed(boxes)
                self.run.count_solves()
            self.busy -= 1
            self.changed.notify_all()

    def _explore(self, task: Task, s: Search) -> tuple[int, Search]:
        """Returns the label that the task's boxes have earned."""
        # New points split the boxes. Once they are many, smaller groups are quicker.
        most_boxes = 3 * len(task.boxes) // 2 + 2 * len(task.aim)
        most_nodes = _NODES_A_SCOUT if task.is_scout else math.inf
        work = _WORK_A_SCOUTING_SLICE if task.is_scout else _WORK_A_SLICE
        began, is_done, has_found = time.perf_counter(), False, False
        while (
            not is_done
            and s.counters[cell.BOXES] <= most_boxes
            and s.counters[cell.NODES] <= most_nodes
            and self._may_go_on
        ):
            s = with_room(s)
            is_done = explore.for_a_slice(self.table, s, work=work)
            has_found |= bool(s.counters[cell.FOUND])
            with self.changed:
                self.books.note_solutions(s.found[: s.counters[cell.FOUND]])
                self.books.enter_if_due()
            s.counters[cell.FOUND] = 0
            if not (task.is_scout or is_done):
                self._try_the_solver(task, time.perf_counter() - began)
        if task.is_scout:
            return FRESH if has_found else SCOUTED, s
        return CLOSED if is_done else SCOUTED, s

    def _try_the_solver(self, task: Task, seconds: float) -> None:
        """Now and then a slow task is given to CP-SAT too, for half the time that it has taken."""
        with self.changed:
            is_slow = seconds > self.trial_after / 8
            if not is_slow or self.run.clock.seconds < self.began + self.trial_after:
                return
            self.trial_after *= 4
        boxes = task.boxes / self.table.step[: len(task.aim)]
        self.gave_up |= solver_is_quicker(self.run, self.matrix, boxes, seconds / 2)


def _loaded(s: Search, task: Task) -> Search:
    s.counters[:] = 0
    s.counters[cell.BOXES], s.counters[cell.SCOUTING] = len(task.boxes), task.is_scout
    s = with_room(s)
    s.boxes[: len(task.boxes)], s.asleep[:], s.aim[:] = task.boxes, cell.AWAKE, task.aim
    return s

"""Shares the boxes among threads or workers: first to scouts, which find points, then to proofs."""

import threading
from itertools import islice

from truefront.exact.cluster.errands import send
from truefront.exact.problems.program.books import Books
from truefront.exact.problems.program.forms import forms_of, table_for
from truefront.exact.problems.program.frontier import CLOSED, FRESH, Ending, Task
from truefront.exact.problems.program.hand import Hand, Solution, search_on_a_worker
from truefront.exact.run import Run

# A task hands back its subtrees after this long: soon if others have no work, and in any case.
_SHARING_SECONDS, _LONGEST_SECONDS = 0.1, 10.0
# Short tasks go to a worker together, so that the journey is a small part of the time: at
# least the first of these seconds' worth, and up to the second while that leaves work for all.
_SECONDS_A_PIECE, _MOST_TASKS_A_PIECE = (0.02, 0.2), 64


class Sweep:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.books = Books(run, forms_of(run.instance), table_for(run.instance))
        self.frontier = self.books.frontier
        self.changed = threading.Condition()
        self.busy, self.idle = 0, 0
        self.usual_seconds = _SHARING_SECONDS

    def search(self) -> bool:
        try:
            self.run.all_hands(self._work)
        finally:
            with self.changed:
                self.books.enter()
        return bool((self.frontier.labels == CLOSED).all())

    @property
    def _may_go_on(self) -> bool:
        return not self.run.stopped

    def _allowance(self, is_needed_elsewhere: bool) -> float:
        return _SHARING_SECONDS if is_needed_elsewhere else _LONGEST_SECONDS

    def _work(self) -> None:
        hand = None if self.run.cluster else Hand(table_for(self.run.instance))
        while tasks := self._claim():
            endings: list[Ending] = []
            try:
                endings = [hand.search(tasks[0], self._report)] if hand else self._send(tasks)
            finally:
                self._release(tasks, endings)

    def _send(self, tasks: list[Task]) -> list[Ending]:
        assert self.run.cluster
        slots = self.run.cluster.slots
        with self.changed:
            seconds = self._allowance(self.frontier.waiting < slots)
        # A worker cannot see others run out of work, and what is late for the time limit is lost.
        clock = self.run.clock
        seconds = min(seconds, _SHARING_SECONDS + clock.seconds / 20, clock.remaining / 2)
        answer = send(self.run, "tree", search_on_a_worker, tasks, seconds, give_up=self._is_left)
        endings, solutions = answer or ([], [])
        self._report(solutions)
        return endings

    def _is_left(self) -> bool:
        return not self._report([])

    def _report(self, found: list[Solution]) -> float:
        with self.changed:
            self.books.note_solutions(found)
            self.books.enter_if_due()
        return self._allowance(self.idle > 0) if self._may_go_on else 0

    def _claim(self) -> list[Task]:
        slots = self.run.cluster.slots if self.run.cluster else 0
        with self.changed:
            while self._may_go_on:
                if tasks := list(islice(iter(self.frontier.claim, None), self._at_once(slots))):
                    self.busy += 1
                    self.changed.notify()
                    return tasks
                if not self.busy:
                    break
                self.idle += 1
                self.changed.wait(0.1)
                self.idle -= 1
            self.changed.notify_all()
        return []

    def _at_once(self, slots: int) -> int:
        if not slots:
            return 1
        least, most = (int(s / max(self.usual_seconds, 1e-6)) for s in _SECONDS_A_PIECE)
        share = max(least, self.frontier.waiting // (2 * slots))
        return max(1, min(share, most, _MOST_TASKS_A_PIECE))

    def _release(self, tasks: list[Task], endings: list[Ending]) -> None:
        with self.changed:
            for task, ending in zip(tasks, endings, strict=False):
                self.usual_seconds += (ending.seconds - self.usual_seconds) / 8
                if (closed := self.frontier.release(task, ending)) is not None:
                    self.books.note_closed(closed)
            for task in tasks[len(endings) :]:  # never begun
                untouched = Ending(FRESH) if task.is_scout else Ending(CLOSED, task.subtrees)
                self.frontier.release(task, untouched)
            self.run.count_solves(len(endings))
            self.busy -= 1
            self.changed.notify()

"""Shares the boxes among threads or workers: first to scouts, which find points, then to proofs."""

import math
import threading

import numpy as np

from truefront.exact.cluster.errands import send
from truefront.exact.direct.program.books import Books
from truefront.exact.direct.program.forms import forms_of, table_for
from truefront.exact.direct.program.frontier import CLOSED, SCOUTED, Task
from truefront.exact.direct.program.hand import Ending, Hand, search_alone
from truefront.exact.run import Run

_FIRST_TRIAL_SECONDS = 1.0


class Sweep:
    def __init__(self, run: Run, patient: bool) -> None:
        self.run = run
        self.books = Books(run, forms_of(run.instance), table_for(run.instance))
        self.frontier = self.books.frontier
        self.changed = threading.Condition()
        self.busy, self.gave_up = 0, False
        self.trial = math.inf if patient else _FIRST_TRIAL_SECONDS

    def search(self) -> bool:
        try:
            self.run.all_hands(self._work)
        finally:
            with self.changed:
                self.books.enter()
        return bool((self.frontier.labels == CLOSED).all())

    @property
    def _may_go_on(self) -> bool:
        return not (self.gave_up or self.run.stopped)

    def _work(self) -> None:
        hand = None if self.run.cluster else Hand(self.run)
        while task := self._claim():
            ending = Ending(SCOUTED, self.trial)
            try:
                ending = hand.search(task, self.trial, self._report) if hand else self._send(task)
            finally:
                self._release(task, ending)

    def _send(self, task: Task) -> Ending:
        answer = send(self.run, "tree", search_alone, task, self.trial, give_up=self._is_left)
        if answer is None:
            return Ending(SCOUTED, self.trial)
        self._report(answer[1])
        return answer[0]

    def _is_left(self) -> bool:
        with self.changed:
            self.books.enter_if_due()
        return self.gave_up

    def _report(self, found: np.ndarray) -> bool:
        with self.changed:
            self.books.note_solutions(found)
            self.books.enter_if_due()
        return self._may_go_on

    def _claim(self) -> Task | None:
        with self.changed:
            while self._may_go_on:
                if task := self.frontier.claim():
                    self.busy += 1
                    self.changed.notify()
                    return task
                if not self.busy:
                    break
                self.changed.wait(0.1)
            self.changed.notify_all()
        return None

    def _release(self, task: Task, ending: Ending) -> None:
        with self.changed:
            boxes = self.frontier.release(task, ending.label)
            if ending.label == CLOSED:
                self.books.note_closed(boxes)
                self.run.count_solves()
            self.busy -= 1
            self.trial = max(self.trial, ending.next_trial)
            self.gave_up |= ending.gives_up

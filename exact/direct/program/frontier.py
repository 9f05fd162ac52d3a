"""The boxes that the points found so far leave, and how far the search of each has come."""

from typing import NamedTuple

import numpy as np

from truefront.exact.direct.program.arrays import Table, longer
from truefront.exact.direct.program.region import cut

# A box that is being searched is labelled with its task's number instead.
FRESH, SCOUTED, CLOSED = -1, -2, -3

_BOXES_A_TASK = 6
# While there are few boxes, each is wide and has little in common with its neighbours.
_MOST_SHARE_OF_BOXES = 1 / 8


class Task(NamedTuple):
    """Neighbouring boxes, and the weights on the objectives that face them."""

    number: int
    boxes: np.ndarray
    aim: np.ndarray
    is_scout: bool


class Frontier:
    """All vectors are in the table's scaled units. It is for one thread at a time."""

    def __init__(self, table: Table, root: np.ndarray) -> None:
        self._step, self._lower = table.step[: len(root)], table.lower[: len(root)]
        self._boxes, self._count = np.array([root]), 1
        self._labels, self._scratch = np.array([FRESH], np.int64), np.zeros(1, np.int64)
        self._tasks = 0
        self.points = np.zeros((0, len(root)))

    @property
    def boxes(self) -> np.ndarray:
        return self._boxes[: self._count]

    @property
    def labels(self) -> np.ndarray:
        return self._labels[: self._count]

    def add(self, point: np.ndarray) -> bool:
        """False if a known point equals or beats it."""
        if (self.points <= point).all(axis=1).any():
            return False
        self.points = np.vstack([self.points[(self.points < point).any(axis=1)], point])
        if len(self._boxes) < (needed := (len(point) + 1) * self._count):
            self._boxes, self._labels, self._scratch = (
                longer(array, needed) for array in (self._boxes, self._labels, self._scratch)
            )
        self._count = cut(self._boxes, self._labels, self._scratch, self._count, point)
        return True

    def claim(self) -> Task | None:
        """The oldest box that waits and those nearest to it. Scouting comes before any proof."""
        is_scout = bool((self.labels == FRESH).any())
        waiting = np.flatnonzero(self.labels == (FRESH if is_scout else SCOUTED))
        if not len(waiting):
            return None
        count = min(_BOXES_A_TASK, 1 + int(_MOST_SHARE_OF_BOXES * self._count))
        chosen = self._nearest(waiting, count)
        self._tasks += 1
        self.labels[chosen] = self._tasks
        return Task(self._tasks, self.boxes[chosen], self._aim(self.boxes[chosen]), is_scout)

    def release(self, task: Task, label: int) -> np.ndarray:
        """Label what the points found have left of the task's boxes, and return those."""
        own = self.labels == task.number
        self.labels[own] = label
        return self.boxes[own]

    def _nearest(self, waiting: np.ndarray, count: int) -> np.ndarray:
        if count == 1:
            return waiting[:1]
        least, most = self.points.min(axis=0), self.points.max(axis=0)
        width = most - least + self._step
        places = np.minimum(self.boxes[waiting], most + width / 10) / width
        return waiting[np.argsort(((places - places[0]) ** 2).sum(axis=1), kind="stable")[:count]]

    def _aim(self, boxes: np.ndarray) -> np.ndarray:
        """With two objectives, the normal of the chord between the points at the boxes' ends."""
        top = boxes.max(axis=0)
        around = self.points[(self.points <= top).all(axis=1)]
        bottom = around.min(axis=0) if len(around) else self._lower
        weights = 1 / np.maximum(top - bottom + self._step, self._step)
        return weights / weights.sum()

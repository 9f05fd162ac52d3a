"""The boxes that the points found so far leave, and how far the search of each has come."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from truefront.exact.problems.program.tree.arrays import Subtree, Table, longer
from truefront.exact.problems.program.tree.region import cut

# A box that is being searched is labelled with its task's number instead.
FRESH, SCOUTED, CLOSED = -1, -2, -3

_BOXES_A_TASK = 6
# While there are few boxes, each is wide and has little in common with its neighbours.
_MOST_SHARE_OF_BOXES = 1 / 8
# Of the subtrees that a task leaves, the largest get a task each, and the rest share one.
_SUBTREES_ALONE = 3
_SECONDS_BEFORE_PROOFS, _SCOUTING_TO_PROOF = 2.0, 5


class Task(NamedTuple):
    """Neighbouring boxes, and the weights on the objectives that face them.

    Tasks with one number share a tree, and have some `subtrees` of it each. None is all of it.
    """

    number: int
    boxes: np.ndarray
    aim: np.ndarray
    is_scout: bool
    subtrees: Sequence[Subtree | None] = (None,)


class Ending(NamedTuple):
    """The task's boxes have earned `label`, except in the subtrees that are `left`."""

    label: int
    left: Sequence[Subtree | None] = ()
    seconds: float = 0.0


class Frontier:
    """All vectors are in the table's scaled units. It is for one thread at a time."""

    def __init__(self, table: Table, root: np.ndarray) -> None:
        self._step, self._lower = table.step[: len(root)], table.lower[: len(root)]
        self._boxes, self._count = np.array([root]), 1
        self._labels, self._scratch = np.array([FRESH], np.int64), np.zeros(1, np.int64)
        self._trees = 0
        self._scouting = self._proving = 0.0  # seconds
        # By a tree's number, how many of its tasks have not ended.
        self._unfinished: dict[int, int] = {}
        self._handed_back: list[Task] = []
        # A point is a column, since NumPy is slow to reduce many short rows.
        self._points = np.zeros((len(root), 0))

    @property
    def points(self) -> np.ndarray:
        return self._points.T

    @property
    def boxes(self) -> np.ndarray:
        return self._boxes[: self._count]

    @property
    def labels(self) -> np.ndarray:
        return self._labels[: self._count]

    def add(self, point: np.ndarray) -> bool:
        """False if a known point equals or beats it."""
        known, column = self._points, point[:, None]
        if (known <= column).all(axis=0).any():
            return False
        is_kept = (known < column).any(axis=0)
        self._points = np.hstack([known if is_kept.all() else known.compress(is_kept, 1), column])
        if len(self._boxes) < (needed := (len(point) + 1) * self._count):
            self._boxes, self._labels, self._scratch = (
                longer(array, needed) for array in (self._boxes, self._labels, self._scratch)
            )
        self._count = cut(self._boxes, self._labels, self._scratch, self._count, point)
        return True

    @property
    def waiting(self) -> int:
        """About how many tasks could begin now."""
        boxes = np.count_nonzero((self.labels == FRESH) | (self.labels == SCOUTED))
        return len(self._handed_back) + int(boxes) // self._boxes_a_task

    @property
    def _boxes_a_task(self) -> int:
        return min(_BOXES_A_TASK, 1 + int(_MOST_SHARE_OF_BOXES * self._count))

    def claim(self) -> Task | None:
        """Subtrees of a tree that has begun, or else the oldest box and those nearest to it.

        Scouting comes first, but a long search gives proofs a share, so that a stop finds some done.
        """
        if self._handed_back:
            task = self._handed_back.pop()
            return task._replace(boxes=self.boxes[self.labels == task.number])
        is_due = self._scouting > _SECONDS_BEFORE_PROOFS + _SCOUTING_TO_PROOF * self._proving
        is_scout = FRESH in self.labels and not (is_due and SCOUTED in self.labels)
        waiting = np.flatnonzero(self.labels == (FRESH if is_scout else SCOUTED))
        if not len(waiting):
            return None
        chosen = self._nearest(waiting, self._boxes_a_task)
        self._trees += 1
        self.labels[chosen], self._unfinished[self._trees] = self._trees, 1
        return Task(self._trees, self.boxes[chosen], self._aim(self.boxes[chosen]), is_scout)

    def release(self, task: Task, ending: Ending) -> np.ndarray | None:
        """The task's solutions must have been added. Returns the boxes that are now proved empty."""
        number = task.number
        self._scouting += ending.seconds * task.is_scout
        self._proving += ending.seconds * (not task.is_scout)
        if number not in self._unfinished:  # another of its tasks has given the tree up
            return None
        if ending.label == CLOSED:
            small, large = ending.left[:-_SUBTREES_ALONE], ending.left[-_SUBTREES_ALONE:]
            shares = [share for share in (*([each] for each in large[::-1]), small) if share]
            self._handed_back += [task._replace(subtrees=share) for share in shares]
            self._unfinished[number] += len(shares) - 1
            if self._unfinished[number]:
                return None
        del self._unfinished[number]
        self._handed_back = [other for other in self._handed_back if other.number != number]
        own = self.labels == number
        self.labels[own] = ending.label
        return self.boxes[own] if ending.label == CLOSED else None

    def _nearest(self, waiting: np.ndarray, count: int) -> np.ndarray:
        if count == 1 or len(waiting) <= count:
            return waiting[:count]
        distances = np.zeros(len(waiting))
        for values, sides, step in zip(self._points, self.boxes.T, self._step, strict=True):
            width = np.ptp(values) + step
            places = np.minimum(sides[waiting], values.max() + width / 10) / width
            distances += (places - places[0]) ** 2
        return waiting[np.argpartition(distances, count)[:count]]

    def _aim(self, boxes: np.ndarray) -> np.ndarray:
        """With two objectives, the normal of the chord between the points at the boxes' ends."""
        top = boxes.max(axis=0)
        around = self._points.compress((self._points <= top[:, None]).all(axis=0), 1)
        bottom = around.min(axis=1) if around.size else self._lower
        weights = 1 / np.maximum(top - bottom + self._step, self._step)
        return weights / weights.sum()

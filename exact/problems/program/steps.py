"""The engine's step: it searches a task's boxes, a few neighbours to a tree.

Each group of boxes gets a dive, which only looks for points, and if that finds none, a proof. A box
is handed in as empty only when a proof has exhausted its tree.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from truefront.exact.problems.program.forms import forms_of
from truefront.exact.problems.program.tree import arrays as cell
from truefront.exact.problems.program.tree.arrays import Subtree, new_search, rooted_at, with_room
from truefront.exact.problems.program.tree.branching import explore, open_subtrees
from truefront.exact.steps import Budget, Step
from truefront.models.core.dominance import Vector, nondominated
from truefront.models.core.instance import Instance

# The kernel returns this often, in its units of work: after about a millisecond.
_WORK_A_SLICE = 100_000
# A dive returns sooner, so as to end once it has a few points; one that finds none is given up.
_WORK_A_DIVE_SLICE, _NODES_A_DIVE = 10_000, 2_000


class Task(NamedTuple):
    """Neighbouring `boxes`, to search `group` at a time. `near` has points around them, in doubles.

    A proof that outlasts its step leaves a task with the `subtrees` that it has yet to search, in
    which None stands for the whole tree. All the tasks of one proof have the same `proof` number.
    """

    boxes: list[Vector]
    near: np.ndarray
    group: int
    # The ledger rules out more around a point than the tree does, so a find ends the group's turn.
    has_gap: bool
    subtrees: list[Subtree | None] | None = None
    proof: int = 0


class Trees:
    """A step's `notes` are True if it went on with a proof, and that still stands."""

    def __init__(self, program: Instance) -> None:
        self._forms = forms_of(program)
        self._table = self._forms.table
        self._memory = new_search(self._table)
        self._size = self._table.objectives
        self._found: list[np.ndarray] = []

    def step(self, task: Task, budget: Budget) -> Step[Task]:
        forms, empty, tasks, stands = self._forms, [], [], False
        self._found, self._memory.counters[cell.HAS_BASIS] = [], False
        for boxes in self._groups(task, budget):
            near = task.near[(task.near <= boxes.max(axis=0)).all(axis=1)]
            self._load(boxes, near)
            if task.subtrees is None and self._dive(budget):
                continue
            left = self._prove(task.subtrees or [None], task.has_gap, budget)
            stands = left is not None and task.subtrees is not None
            if left:
                tasks.append(
                    task._replace(boxes=forms.exact(self._boxes), near=near, subtrees=left)
                )
            elif left is not None and task.subtrees is None:
                empty += forms.exact(self._boxes)
        found = np.array(self._found).reshape(-1, len(self._table.step))
        points = forms.exact(found[:, : self._size])
        kept = nondominated(points)
        if task.has_gap and kept:  # the best of them is likely to be within the gap of the rest
            kept = [kept[(found[kept, : self._size] @ self._memory.weights).argmin()]]
        solutions = forms.solutions(found[kept, len(self._table.error) :])
        return Step(solutions, empty, tasks, [points[i] for i in kept], stands)

    def _groups(self, task: Task, budget: Budget) -> Iterator[np.ndarray]:
        """The first box with those nearest to it, and so on. Boxes that hold a find are left out."""
        boxes, seen = self._forms.scaled(task.boxes), 0
        known = task.near if len(task.near) else boxes
        widths = np.ptp(known, axis=0) + self._table.step[: self._size]
        places = np.minimum(boxes, known.max(axis=0) + widths / 10) / widths
        # Columns, since NumPy is slow to reduce many short rows.
        sides, places = boxes.T.copy(), places.T.copy()
        waiting = np.arange(len(boxes))
        while len(waiting):
            distances = np.square(places[:, waiting] - places[:, waiting[:1]]).sum(axis=0)
            nearest = distances.argsort()[: task.group]
            yield boxes[waiting[nearest]]
            # A group that is begun late would be cut short, and its tree be built twice.
            if budget.seconds < budget.used or (task.has_gap and self._found):
                return
            waiting = np.delete(waiting, nearest)
            for row in self._found[seen:]:
                waiting = waiting[(sides[:, waiting] <= row[: self._size, None]).any(axis=0)]
            seen = len(self._found)

    @property
    def _boxes(self) -> np.ndarray:
        return self._memory.boxes[: self._memory.counters[cell.BOXES]]

    def _load(self, boxes: np.ndarray, near: np.ndarray) -> None:
        """With two objectives, the weights are the normal of the chord between the boxes' ends."""
        self._memory.counters[cell.BOXES] = len(boxes)
        self._memory = s = with_room(self._memory)
        top, step = boxes.max(axis=0), self._table.step[: self._size]
        bottom = near.min(axis=0) if len(near) else self._table.lower[: self._size]
        weights = 1 / np.maximum(top - bottom + step, step)
        s.boxes[: len(boxes)], s.weights[:] = boxes, weights / weights.sum()
        # New points split the boxes. Once they are many, smaller groups are quicker.
        self._most_boxes = 1.5 * len(boxes) + 2 * self._size

    def _slices(self, subtree: Subtree | None, is_dive: bool) -> Iterator[None]:
        """Searches a new tree for the boxes as they are, and pauses after each slice but the last."""
        table = self._table if subtree is None else rooted_at(self._table, subtree)
        self._memory.counters[cell.NODES], self._memory.counters[cell.DIVING] = 0, is_dive
        while True:
            self._memory = s = with_room(self._memory)
            is_exhausted = explore(table, s, _WORK_A_DIVE_SLICE if is_dive else _WORK_A_SLICE)
            self._found += list(s.found[: s.counters[cell.FOUND]].copy())
            s.counters[cell.FOUND] = 0
            if is_exhausted:
                return
            yield

    def _dive(self, budget: Budget) -> bool:
        """Whether it found a point."""
        before = len(self._found)
        for _ in self._slices(None, is_dive=True):
            is_long = self._memory.counters[cell.NODES] > _NODES_A_DIVE
            if is_long or budget.is_spent or len(self._boxes) > self._most_boxes:
                break
        return len(self._found) > before

    def _prove(
        self, subtrees: list[Subtree | None], has_gap: bool, budget: Budget
    ) -> list[Subtree | None] | None:
        """The subtrees that are left when the time is up, or None if new groups would do better."""
        for i, subtree in enumerate(subtrees):
            if i and budget.is_spent:
                return subtrees[i:]
            for _ in self._slices(subtree, is_dive=False):
                if len(self._boxes) > self._most_boxes or (has_gap and self._found):
                    return None
                if budget.is_spent:
                    return [*open_subtrees(self._table, self._memory), *subtrees[i + 1 :]]
            if has_gap and self._found:
                return None
        return []

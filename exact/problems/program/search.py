"""Hands out the ledger's open boxes in rounds, and follows proofs that take more than one step.

A round is the boxes that are open at its start, with neighbours side by side. The boxes that new
points leave wait for the next, so a search that stops early has points all over the front.
"""

from collections import Counter, deque
from itertools import chain, compress, islice
from operator import not_
from typing import Any

import numpy as np

from truefront.exact.problems.program.forms import forms_of
from truefront.exact.problems.program.steps import Task, Trees
from truefront.exact.region import without
from truefront.exact.run import Run
from truefront.exact.steps import Step
from truefront.exact.tasks import Search
from truefront.models.core.dominance import Vector, covered, near_together

# For each objective. More of them gain little, since their relaxations drift apart.
_BOXES_A_TREE = 3
# While a front has few points, each box is wide and has little in common with its neighbours.
_POINTS_A_BOX_OF_A_TREE = 8
# Enough that the ledger's work on a step is in large batches.
_BOXES_A_TASK = 512
# Each subtree starts from its root, so in shorter steps a large program would get nowhere.
_LEAST_SECONDS = 0.25


class BoxSearch(Search[Task]):
    """`tasks` holds only the parts of proofs, which go first."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, Trees)
        self._forms = forms_of(run.instance)
        self._round: deque[Vector] = deque()
        # By its number, the boxes of each proof under way. They only ever shrink, so the subtrees
        # that are done hold nothing in them.
        self._proofs: dict[int, list[Vector]] = {}
        # How many tasks each has not yet had back. A number is never used again.
        self._awaited = Counter[int]()
        # Only for weights and distances, so it need not have every point. A point is a column.
        self._points = self._forms.scaled(list(self.ledger.points)).T

    def next_task(self) -> Task | None:
        while self.tasks:
            task = self.tasks.pop()
            if boxes := self._narrowed(task.proof):
                return task._replace(boxes=boxes, group=len(boxes), has_gap=bool(self.ledger.gap))
        if not (boxes := self._next_boxes() or self._next_round()):
            return None
        top = self._forms.scaled([tuple(map(max, zip(*boxes, strict=True)))]).T
        near = self._points.compress((self._points <= top).all(axis=0), axis=1).T
        return Task(boxes, near, self._group, bool(self.ledger.gap))

    @property
    def _group(self) -> int:
        most = _BOXES_A_TREE * len(self.ledger.root)
        return min(most, 1 + self.ledger.size // _POINTS_A_BOX_OF_A_TREE)

    def _next_boxes(self) -> list[Vector]:
        region, waiting = self.ledger.region(), self._round
        most = min(_BOXES_A_TASK, max(self._group, len(waiting) // self.run.slots))
        taken = (waiting.popleft() for _ in range(len(waiting)))
        return list(islice(filter(region.__contains__, taken), most))

    def _next_round(self) -> list[Vector]:
        boxes = self.ledger.unexplored()
        busy = chain(*self._proofs.values(), *(task.boxes for task in self.running))
        if boxes := list(compress(boxes, map(not_, covered(boxes, busy)))):
            order = near_together(self._forms.scaled(boxes), len(boxes).bit_length() - 1)
            self._round = deque(dict.fromkeys(map(boxes.__getitem__, order.tolist())))
        return self._next_boxes()

    def _narrowed(self, proof: int) -> list[Vector]:
        """A proof's boxes, less the points and proofs that have come since."""
        ledger = self.ledger
        if proof not in self._proofs:
            return []
        boxes = without(self._proofs[proof], ledger.points_in(*self._proofs[proof]))
        self._proofs[proof] = list(compress(boxes, map(not_, ledger.are_empty(boxes))))
        return self._proofs[proof] or self._proofs.pop(proof)

    def seconds_for(self, task: Task) -> float:
        return max(_LEAST_SECONDS, super().seconds_for(task))

    def record(self, task: Task, step: Step[Task]) -> None:
        self._points = np.hstack([self._points, self._forms.scaled(step.claimed or []).T])
        if step.notes is False:
            self._proofs.pop(task.proof, None)
        for left in step.tasks:
            if left.subtrees:
                proof = task.proof or 1 + max(self._awaited, default=0)
                if not task.proof:
                    self._proofs[proof] = left.boxes
                # The subtrees grow from first to last, so every other one is about half the work.
                parts = min(2, self.run.slots, len(left.subtrees))
                shares = (left.subtrees[i::parts] for i in range(parts))
                self._awaited[proof] += parts
                self.tasks += [left._replace(subtrees=share, proof=proof) for share in shares]
        self._awaited[task.proof] -= 1
        if task.proof and not self._awaited[task.proof]:
            self.ledger.prove_empty(self._narrowed(task.proof))
            self._proofs.pop(task.proof, None)

    def saved(self) -> object:
        """A proof is left out if a task of it was lost, in a step that failed."""
        tasks = [task for task in (*self.running, *self.tasks) if task.proof in self._proofs]
        held = Counter(task.proof for task in tasks)
        whole = [task for task in tasks if held[task.proof] == self._awaited[task.proof]]
        return [task._replace(boxes=self._proofs[task.proof]) for task in whole] or None

    def resume(self, saved: Any) -> None:
        self.tasks, self._proofs = deque(saved), {task.proof: task.boxes for task in saved}
        self._awaited = Counter(task.proof for task in saved)

"""The search of a shop: every set of machines in turn, in rounds, until no set has an open box.

The first rounds are dives, which give each tree only a few nodes. They settle a small instance, and
give a large one points all over its front, against which the proofs prune.

What a set's empty boxes leave is a lower bound set for its plans (Ehrgott and Gandibleux 2007).
Every plan uses the machines of some set, so whatever lies under all those bounds is empty.
"""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from itertools import combinations, compress
from typing import Any

import numpy as np

from truefront.exact.bounds.gap import boxes_under, corners_of
from truefront.exact.goal import Goal
from truefront.exact.homes import bounds_of
from truefront.exact.problems.shops.arrays import EMPTY, FOUND_ROWS, LEFT, OPEN
from truefront.exact.problems.shops.engine import Task
from truefront.exact.region import boxes_of, largest
from truefront.exact.run import Run
from truefront.exact.steps import NewEngine, Step
from truefront.exact.tasks import Search
from truefront.models.allocation.arrays import ShopArrays
from truefront.models.core.dominance import Vector, covered
from truefront.models.dynamic_allocation.arrays import DynamicArrays

_NO_LIMIT = 2**60
# A tree of the first dive gets this many nodes times options, but at least so many nodes.
_DIVE_WORK, _FEWEST_DIVE_NODES = 40_000, 40
# The dives' nodes, as multiples of that.
_DIVES = (1, 4)
# With fewer open boxes, the halves of a task would search much the same tree.
_FEWEST_BOXES_TO_SHARE = 4
# A weighted sum's level line is followed by a staircase of this many steps, at each of two scales.
_LEVEL_STEPS = 24
# Joining the sets' proofs may take this share of the time, and is first done after so long.
_SHARE_FOR_PROOFS, _FIRST_PROOF_SECONDS = 0.03, 0.25


class ShopSearch(Search[Task]):
    """With three objectives, set-up is the second."""

    def __init__(self, run: Run, engine: NewEngine[Task], goal: Goal | None) -> None:
        super().__init__(run, engine)
        ledger, shop = self.ledger, run.instance.arrays
        bounds_of(run.instance).inspect(ledger)
        self._goal, self._has_setup_apart = goal, len(ledger.root) == 3
        root = tuple(map(min, ledger.root, ledger.just_above(ledger.worst)))
        self._root = max(0, root[0]), max(0, root[-1])
        sets = _machine_sets(shop, root[1 if self._has_setup_apart else 0])
        self._setups = {machines: setup for setup, machines in sorted(sets)}
        self._empty: dict[int, list[Vector]] = {machines: [] for machines in self._setups}
        nodes = max(_FEWEST_DIVE_NODES, _DIVE_WORK // len(shop.cost))
        self._dives = [factor * nodes for factor in _DIVES]
        # The sets that wait for their turn in this round, and those that may need the next. The
        # widest comes first: it has the longest search, and its points prune the others'.
        self._waiting, self._node_limit, order = deque[int](), _NO_LIMIT, list(self._setups)
        self._unfinished = dict.fromkeys(order[-1:] + order[:-1])
        self._points: object = None
        self._to_beat: list[Vector] = []
        self._proofs_due = run.clock.seconds + _FIRST_PROOF_SECONDS

    def next_task(self) -> Task | None:
        if self.tasks:
            task = self.tasks.popleft()
            return task._replace(known=_table(self._known(task.setup), 2))
        while self._waiting or (not self.running and self._begin_round()):
            task = self._new_task(self._waiting.popleft())
            if (task.boxes[:, 2] == OPEN).any() or self.run.stopped:
                self._unfinished[task.machines] = None
                return task
        return None

    def record(self, task: Task, step: Step[Task]) -> None:
        self._empty[task.machines] = largest([*self._empty[task.machines], *(step.notes or ())])
        for left in step.tasks:
            is_anyone_idle = len(self.running) + len(self.tasks) + 1 < self.run.slots
            self.tasks.extendleft(_halves(left) if is_anyone_idle else [left])
        if self.run.clock.seconds > self._proofs_due or self.run.stopped:
            self._enter_proofs()

    def saved(self) -> object:
        tasks = [*self.running, *self.tasks]
        return tasks, self._empty, self._waiting, self._dives, self._node_limit

    def resume(self, saved: Any) -> None:
        tasks, self._empty, self._waiting, self._dives, self._node_limit = saved
        self.tasks.extend(tasks)

    def _begin_round(self) -> bool:
        if not self._unfinished:
            self._enter_proofs()
            return False
        self._node_limit = self._dives.pop(0) if self._dives else _NO_LIMIT
        self._waiting, self._unfinished = deque(self._unfinished), {}
        return True

    def _new_task(self, machines: int) -> Task:
        setup, empty = self._setups[machines], self._empty[machines]
        boxes = boxes_of(self._known(setup), self._root)
        proved = self.ledger.are_empty([self._placed(x, setup + 1, y) for x, y in boxes])
        empty += compress(boxes, proved)
        widest = next(reversed(self._setups))
        if self._has_setup_apart and machines & ~widest == 0:
            # A set's search also covers the plans that leave some of its machines idle.
            empty += self._empty[widest]
        empty[:] = largest(empty)
        states = zip(boxes, covered(boxes, empty), strict=True)
        table = _table([(*box, EMPTY if is_empty else OPEN) for box, is_empty in states], 3)
        # Each better point lowers a goal's level line, so it is handed in at once.
        most_found = 1 if self._goal else FOUND_ROWS // 2
        return Task(machines, setup, self._node_limit, most_found, table, _table([], 2), [])

    def _placed(self, x: int, setup: int, y: int) -> Vector:
        return (x, setup, y) if self._has_setup_apart else (x, y)

    def _known(self, setup: int) -> list[Vector]:
        """The pairs that a plan with this set-up cost has to beat."""
        if self._points is not (points := self.ledger.points):
            # A starting solution with needless waits can lie between two steps.
            improved = (tuple(map(math.ceil, self.ledger.improved(v))) for v in points)
            self._points, self._to_beat = points, list(improved)
        apart, (width, height) = self._has_setup_apart, self._root
        pairs = [(v[0], v[-1]) for v in self._to_beat if not apart or v[1] <= setup]
        if self._goal and self._to_beat:
            pairs += self._level_line(self._goal, setup)
        return [(x, y) for x, y in pairs if x < width and y < height]

    def _level_line(self, goal: Goal, setup: int) -> list[Vector]:
        """Pairs that rank no better than the best point. They prune as points do."""
        best = min(self._to_beat, key=goal.rank)
        to_beat, heights = goal.rank(best), range(self._root[1])
        places = {0, best[0], best[0] + 1}
        for width in (2 * best[0], self._root[0]) if goal.weights else ():
            places |= {width * i // _LEVEL_STEPS for i in range(_LEVEL_STEPS)}
        return [
            (x, bisect_left(heights, to_beat, key=lambda y: goal.rank(self._placed(x, setup, y))))
            for x in places
        ]

    def _enter_proofs(self) -> None:
        began, goal = self.run.clock.seconds, self._goal
        lower = [
            self._placed(x, self._setups[machines], y)
            for machines, empty in self._empty.items()
            for x, y in corners_of(empty, self._root)
        ]
        self.ledger.prove_empty(boxes_under(lower, self.ledger.root))
        if goal and goal.weights:
            self.ledger.prove_rank(goal, min(map(goal.rank, lower), default=(math.inf,)))
        self._proofs_due = began + (self.run.clock.seconds - began) / _SHARE_FOR_PROOFS


def _table(rows: list[Vector], columns: int) -> np.ndarray:
    return np.array(rows, np.int64).reshape(-1, columns)


def _halves(task: Task) -> list[Task]:
    """A paused task, and a new one that takes over half of the boxes that it has not begun."""
    waiting = np.flatnonzero(task.boxes[:, 2] == OPEN)
    if len(waiting) < _FEWEST_BOXES_TO_SHARE:
        return [task]
    kept, given = task.boxes.copy(), task.boxes.copy()
    handed_over = waiting[len(waiting) // 2 :]
    kept[handed_over, 2] = given[:, 2] = LEFT
    given[handed_over, 2] = OPEN
    return [task._replace(boxes=given, state=[]), task._replace(boxes=kept)]


def _machine_sets(shop: ShopArrays | DynamicArrays, too_dear: int) -> Iterator[tuple[int, int]]:
    """The set-up cost and the mask of every set that can do each operation.

    A machine that costs nothing is in all of them.
    """
    setup = shop.setup_cost.tolist()
    free = sum(1 << m for m, cost in enumerate(setup) if not cost)
    paid = [m for m in sorted(set(shop.machine.tolist())) if setup[m]]
    able = np.bitwise_or.reduceat(1 << shop.machine.astype(np.int64), shop.first_option[:-1])
    for size in range(len(paid) + 1):
        for chosen in combinations(paid, size):
            machines, cost = free + sum(1 << m for m in chosen), sum(setup[m] for m in chosen)
            if cost < too_dear and (able & machines).all():
                yield cost, machines

"""The front of a core: its least cost at one deadline after another, as in the ε-constraint method.

The range of lead times is cut into stretches, each worked down from its top. They take ever longer
turns, so that an early stop leaves points all over. For a goal, one stretch is bisected instead.
"""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np

from truefront.exact.errors import Declined
from truefront.exact.goal import Goal
from truefront.exact.problems.supply_chain.core import (
    MOMENTUM,
    MOST_MULTIPLIERS,
    PROVED,
    STACKED,
    Core,
    Tree,
    core_of,
    new_tree,
)
from truefront.exact.problems.supply_chain.folding import Network, prove_rank
from truefront.exact.problems.supply_chain.tree import explore
from truefront.exact.run import Run
from truefront.exact.steps import Budget, Step
from truefront.exact.tasks import Search
from truefront.models.core.instance import Instance

# Node 0, the root and its children need multipliers of their own. Costs must be exact in doubles.
_FEWEST_LEVELS, _LARGEST_COST = 4, 2**50
_FEWEST_STRETCHES = 16
# A stretch makes way for the others after this many deadlines.
_ENDS_OF_TURNS = (1, 7, 43, 259)
# The multipliers of a deadline within this share of another are a good start for it.
_NEAR = 0.05
# Between two looks at the budget; and the nodes by which a step may deepen the stack.
_MULTIPLIERS_A_SLICE, _ROOM = 10_000_000, 16


class Stretch(NamedTuple):
    """The deadlines from `bottom` to `top`. Costs are counted above the cheapest solution's."""

    bottom: int
    top: int
    settled: int = 0
    # The cost to beat at `top`, and each open box as its latest deadline and its cost to beat.
    to_beat: float = math.inf
    boxes: Sequence[tuple[int, int]] = ()
    # Of a tree that is paused at `top`: its `progress`, `earliest` and `modes`.
    nodes: tuple[np.ndarray, ...] = ()

    def moved_to(self, latest: int, least: float) -> "Stretch | None":
        """To its last deadline up to `latest` with a box that reaches above the cost `least`."""
        wanted = ((min(latest, deadline), cost) for deadline, cost in self.boxes if cost > least)
        top, cost = max(wanted, default=(-1, 0))
        if self.nodes and top == self.top:
            return self._replace(to_beat=min(self.to_beat, float(cost)))
        return self._replace(top=top, to_beat=float(cost), nodes=()) if top >= self.bottom else None


class Engine:
    """A step's notes are the vector and the blocks' modes of each solution."""

    def __init__(self, instance: Instance, core: Core, least_cost: int, horizon: int) -> None:
        self._core, self._least_cost, self.tree = core, least_cost, new_tree(core, horizon)

    def step(self, task: Stretch, budget: Budget) -> Step[Stretch]:
        found, empty = [], []
        while True:
            s = self._explore(task, budget)
            stacked, (cost, lead_time) = int(s.progress[STACKED]), s.vector.tolist()
            if cost < math.inf:
                vector = self._least_cost + int(cost), int(lead_time)
                found.append((vector, self._core.chain.row[s.incumbent]))
            nodes = (s.progress, s.earliest[:stacked], s.modes[:stacked]) if stacked else ()
            task = task._replace(
                settled=task.settled + (not nodes), to_beat=min(task.to_beat, cost), nodes=nodes
            )
            least = math.ceil(max(s.progress[PROVED], 0 if nodes else task.to_beat))
            empty.append((self._least_cost + least, task.top + 1))
            following = task.moved_to(int(lead_time) - 1 if cost == least else task.top, least)
            if nodes or not following or budget.is_spent or task.settled in _ENDS_OF_TURNS:
                return Step(empty=empty, tasks=[task], notes=found)
            task = following

    def _explore(self, task: Stretch, budget: Budget) -> Tree:
        progress, *stacks = task.nodes or self._root(task.top)
        earliest, modes = (np.resize(a, (len(a) + _ROOM, *a.shape[1:])) for a in stacks)
        is_own = self.tree.deadline == task.top and (self.tree.progress == progress).all()
        s = self.tree = self.tree._replace(
            deadline=task.top, progress=progress.copy(), earliest=earliest, modes=modes
        )
        # To carry on the change between two trees' multipliers would make them grow without end.
        s.progress[MOMENTUM] *= is_own
        s.vector[0], rounds = math.inf, 1 + _MULTIPLIERS_A_SLICE // s.last_multipliers.size
        while not (explore(self._core, s, task.to_beat, rounds) or budget.is_spent):
            pass
        return s

    def _root(self, deadline: int) -> tuple[np.ndarray, ...]:
        s, first = self.tree, self._core.chain.first_option
        is_warm = abs(deadline - s.deadline) <= _NEAR * deadline
        if not is_warm:
            s.multipliers[0] = 0
        self.tree, s.before[:] = s._replace(is_warm=is_warm), s.incumbent
        progress, earliest = np.zeros_like(s.progress), np.zeros((1, 2, 2, len(s.least)), np.int64)
        progress[STACKED], earliest[0, 1] = 1, -deadline
        return progress, earliest, np.array([[first[:-1], first[1:] - 1]])


class DeadlineSearch(Search[Stretch]):
    def __init__(self, run: Run, network: Network, goal: Goal | None) -> None:
        (dearest, shortest), (cheapest, longest) = ends = network.extreme(0), network.extreme(-1)
        if sum(map(len, network.suppliers.values())) * longest > MOST_MULTIPLIERS / _FEWEST_LEVELS:
            _decline("its part that is not a tree has too many links or too fine a time unit")
        if dearest - cheapest >= _LARGEST_COST:
            _decline("scaled to whole numbers, its costs have more than 15 digits")
        engine = partial(Engine, core=core_of(network), least_cost=cheapest, horizon=longest)
        super().__init__(run, engine)
        self._network, self._blocks = network, network.order()
        self._goal, self._cheapest = goal, cheapest
        self.ledger.add(network.solutions(dict.fromkeys(self._blocks, np.array([0, -1]))), ends)
        self.ledger.prove_range((cheapest, shortest), (dearest, longest))
        count = 1 if goal else max(_FEWEST_STRETCHES, 2 * run.slots)
        width = max(0, min(longest + 1, self.ledger.root[1]) - shortest)
        cuts = list(pairwise(sorted({shortest + width * i // count for i in range(count + 1)})))
        # Bit-reversed, so that the first few are far apart.
        turns = sorted(range(len(cuts)), key=lambda i: f"{i:016b}"[::-1])
        self.tasks += (Stretch(cuts[i][0], cuts[i][1] - 1) for i in turns)

    def next_task(self) -> Stretch | None:
        while self.tasks:
            if task := self._wanted(self.tasks.popleft()):
                # The engine that was last nearest to this deadline has the best multipliers for it.
                self.idle_engines.sort(key=lambda e: -abs(cast(Engine, e).tree.deadline - task.top))
                return task
        if not self.running:
            prove_rank(self.ledger, self._goal)
        return None

    def record(self, task: Stretch, step: Step[Stretch]) -> None:
        if step.notes:
            vectors, modes = zip(*step.notes, strict=True)
            by_block = dict(zip(self._blocks, np.transpose(modes), strict=True))
            self.ledger.add(self._network.solutions(by_block), vectors)
        (left,) = step.tasks
        if self._goal and not left.nodes:
            middle = (left.bottom + left.top) // 2
            self.tasks += Stretch(middle + 1, left.top), Stretch(left.bottom, middle)
        elif left.nodes or left.settled not in _ENDS_OF_TURNS:
            self.tasks.appendleft(left)
        else:
            self.tasks.append(left)

    def saved(self) -> object:
        """A paused tree drops what does not beat `to_beat`, and its task remembers that."""
        return [task for task in (*self.running, *self.tasks) if task.nodes]

    def resume(self, saved: Any) -> None:
        """Each paused deadline is taken out of its stretch, and comes first."""
        for paused in saved:
            below = [task._replace(top=min(task.top, paused.top - 1)) for task in self.tasks]
            above = [task._replace(bottom=max(task.bottom, paused.top + 1)) for task in self.tasks]
            parts = paused._replace(bottom=paused.top), *below, *above
            self.tasks = deque(task for task in parts if task.bottom <= task.top)

    def _wanted(self, task: Stretch) -> Stretch | None:
        """Moved to the latest deadline at which a new point may lie. None if there is none."""
        ledger, goal, top = self.ledger, self._goal, task.top
        least = ledger.least(0, (math.inf, top + 1))
        if goal and ledger.points:
            best = min(goal.rank(ledger.improved(vector)) for vector in ledger.points)
            top = bisect_left(range(top + 1), best, key=lambda t: goal.rank((least, t))) - 1
            least = ledger.least(0, (math.inf, top + 1))
        boxes = [(time - 1, cost - self._cheapest) for cost, time in ledger.region()]
        return task._replace(boxes=boxes).moved_to(top, least - self._cheapest)


def _decline(cause: str) -> None:
    raise Declined(f"no direct engine can take this instance: {cause}. Use the solver auto")

"""Shares the sets of machines and their corners among threads, or a cluster's workers.

The first rounds give every search only a few nodes. That settles a small instance, and gives a large
one points all over its front, against which the proofs prune.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple, Protocol, cast

import numpy as np

from truefront.exact.cluster.errands import Errand, send
from truefront.exact.problems.shops import arrays as cell
from truefront.exact.problems.shops.arrays import Tree, with_room
from truefront.exact.problems.shops.books import NO_LIMIT, Books, MachineSet
from truefront.exact.problems.shops.corners import Pair, holds, staircase
from truefront.models.allocation.instance import Allocation
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.support.clock import Clock
from truefront.support.lanes import MOST_LANES

_MOST_MACHINES_WITH_A_SETUP_COST, _MOST_OPTIONS = 14, 5_000
# Nodes times options, which take about the same time at any size.
_SCOUTING_EFFORT, _EFFORT_A_SLICE = 40_000, 400_000
_FEWEST_SCOUTING_NODES, _SCOUTING_ROUNDS = 40, (1, 4)
_CORNERS_A_TASK = 8
# A worker stops this much before the time limit, so that what it has found arrives.
_TRAVEL_SECONDS = 0.3


def obstacle(shop: Allocation | DynamicAllocation) -> str | None:
    if len(shop.machines) > MOST_LANES:
        return f"it takes at most {MOST_LANES} machines"
    if len(shop.options) > _MOST_OPTIONS:
        return f"it takes at most {_MOST_OPTIONS} options"
    if sum(m.setup_cost > 0 for m in shop.machines) > _MOST_MACHINES_WITH_A_SETUP_COST:
        most = _MOST_MACHINES_WITH_A_SETUP_COST
        return f"it lists every set of machines, so it takes at most {most}"
    return shop.why_too_large()


class Hand(Protocol):
    """A problem's kernel, with the memory of one thread."""

    tree: Tree

    def root(self, members: np.ndarray) -> np.ndarray:
        """The masks of a node with everything open on these machines."""

    def explore(self, nodes: int) -> bool:
        """True once no corner is open."""

    def solution(self, plan: list[int]) -> tuple[Vector, Callable[[], Rows]]:
        """What a row of `Tree.found` stands for."""


NewHand = Callable[[Instance], Hand]


class Task(NamedTuple):
    """The corners of one set whose x is in `(above, up_to]`, and those cut from them later."""

    machines: MachineSet
    above: int = -NO_LIMIT
    up_to: int = NO_LIMIT
    node_limit: int = NO_LIMIT


class Brief(NamedTuple):
    """A task with all that is known when it begins: the corners, each with its state."""

    task: Task
    corners: np.ndarray
    most_found: int


class Slice(NamedTuple):
    nodes: int
    plans: list[list[int]]
    clear: list[Pair]


class Sweep:
    def __init__(self, books: Books, new_hand: NewHand, most_nodes: float) -> None:
        self.run, self.books, self.new_hand = books.run, books, new_hand
        self.nodes_left = most_nodes

    def search(self) -> bool:
        """New points can move a corner into a finished task's range, so there may be more rounds."""
        books = self.books
        nodes = max(_FEWEST_SCOUTING_NODES, _SCOUTING_EFFORT // len(self.run.instance.arrays.cost))
        # Where set-up is part of the cost, the widest set's points prune every other set.
        sets = books.sets if books.has_setup_apart else books.sets[::-1]
        for factor in _SCOUTING_ROUNDS:
            if not books.is_finished():
                self._share_out(Task(machines, node_limit=factor * nodes) for machines in sets)
        while not (finished := books.is_finished()) and self._may_go_on():
            self._share_out(self._tasks())
        books.close(finished)
        return finished

    def _may_go_on(self) -> bool:
        return self.nodes_left > 0 and not self.run.stopped

    def _tasks(self) -> Iterator[Task]:
        """The widest set has the longest search, and so have the corners of least y."""
        run, sets = self.run, self.books.sets
        for machines in sets[-1:] + sets[:-1]:
            waiting = [x for x, _ in self.books.open_corners(machines)]
            most = 4 * run.cluster.slots if run.cluster else 2 * run.threads - 1
            count = min(most, 1 + len(waiting) // (2 if run.cluster else _CORNERS_A_TASK))
            cuts = {waiting[len(waiting) * i // count - 1] for i in range(1, count)}
            ranges = list(pairwise([-NO_LIMIT, *sorted(cuts), NO_LIMIT]))
            yield from (Task(machines, *ends) for ends in ranges[::-1] if waiting)

    def _share_out(self, tasks: Iterable[Task]) -> None:
        waiting, lock = iter(tasks), threading.Lock()

        def work() -> None:
            hand = self.new_hand(self.run.instance)
            while self._may_go_on():
                with lock:
                    task = next(waiting, None)
                if task is None:
                    return
                self._do(hand, task)

        self.run.all_hands(work)

    def _do(self, hand: Hand, task: Task) -> None:
        run, books, machines = self.run, self.books, task.machines
        version, told = books.version, set(books.points(machines))

        def news() -> list[Pair]:
            nonlocal version
            if version == books.version:
                return []
            version, fresh = books.version, set(books.points(machines)) - told
            told.update(fresh)
            return list(fresh)

        def talk(so_far: Slice | None) -> list[Pair]:
            if so_far:
                books.note(machines, dict(map(hand.solution, so_far.plans)), so_far.clear)
            return list(set(books.points(machines)) - told)

        brief = self._brief(task, told)
        if not (brief.corners[:, 2] == cell.OPEN).any():
            return
        slices: Iterable[Slice] = _slices(hand, brief, news)
        if run.cluster:
            seconds = max(run.clock.remaining - _TRAVEL_SECONDS, _TRAVEL_SECONDS)
            question = self.new_hand, brief, seconds
            slices = send(run, "corners", _on_a_worker, *question, talk=talk) or ()
        for nodes, plans, clear in slices:
            self.nodes_left -= nodes
            books.note(machines, dict(map(hand.solution, plans)), clear)
            if not self._may_go_on():
                break
        run.count_solves()

    def _brief(self, task: Task, points: Iterable[Pair]) -> Brief:
        clear = self.books.clear(task.machines)

        def state(corner: Pair) -> int:
            is_own = task.above < corner[0] <= task.up_to
            return cell.CLEAR if holds(clear, corner) else cell.OPEN if is_own else cell.FOREIGN

        corners = [(*corner, state(corner)) for corner in staircase(points, self.books.limits)]
        # Each better point moves a goal's fence, so it is handed in at once.
        most_found = 1 if self.books.goal else cell.FOUND_ROWS - cell.MOST_STEPS - 1
        return Brief(task, np.array(corners, np.int64), most_found)


def _slices(hand: Hand, brief: Brief, news: Callable[[], list[Pair]]) -> Iterator[Slice]:
    machines, counters = brief.task.machines, hand.tree.counters
    hand.tree = hand.tree._replace(
        routes=hand.tree.routes._replace(members=np.flatnonzero(machines.members)),
        corners=brief.corners.copy(),
        root=hand.root(machines.members),
    )
    counters[:] = 0
    counters[cell.CORNERS], counters[cell.SETUP] = len(brief.corners), machines.setup
    counters[cell.NODE_LIMIT], counters[cell.MOST_FOUND] = brief.task.node_limit, brief.most_found
    nodes, is_done = 1 + _EFFORT_A_SLICE // (len(hand.tree.masks) * len(machines.members)), False
    while not is_done:
        if points := news():
            hand.tree = hand.tree._replace(news=np.array(points, np.int64))
            counters[cell.NEWS] = len(points)
        hand.tree = tree = with_room(hand.tree)
        is_done = hand.explore(nodes)
        corners = tree.corners[: counters[cell.CORNERS]]
        clear = [(x, y) for x, y, _ in corners[corners[:, 2] == cell.CLEAR].tolist()]
        yield Slice(int(counters[cell.NODES]), tree.found[: counters[cell.FOUND]].tolist(), clear)
        counters[cell.NODES] = counters[cell.FOUND] = 0


def _on_a_worker(run: Errand, new_hand: NewHand, brief: Brief, seconds: float) -> list[Slice]:
    clock, so_far, told = Clock(seconds), Slice(0, [], []), set[Pair]()

    def news() -> list[Pair]:
        fresh = set(cast(list[Pair], run.heard or [])) - told
        told.update(fresh)
        return list(fresh)

    for done in _slices(new_hand(run.instance), brief, news):
        run.said = so_far = Slice(so_far.nodes + done.nodes, so_far.plans + done.plans, done.clear)
        if run.stopped or clock.remaining <= 0:
            break
    return [so_far]

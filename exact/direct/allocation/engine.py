"""Takes the sets of machines in order of set-up cost, and shares them among the threads.

A first round gives every search only a few nodes. That settles a small instance, and gives a large
one points all over its front, against which the second round prunes.
"""

import math
import threading
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise

import numpy as np

from truefront.exact.direct.allocation import arrays as cell
from truefront.exact.direct.allocation.arrays import NO_LIMIT, Search, new_search, unsigned
from truefront.exact.direct.allocation.tree import explore
from truefront.exact.run import Run
from truefront.models.allocation.instance import Allocation
from truefront.models.core.dominance import nondominated
from truefront.models.shop.arrays import option_order

Corner = tuple[int, int]

_MOST_MACHINES = 14
_MOST_OPTIONS = 5_000
# Nodes of a first-round search, times the options: about the same time at any size.
_SCOUTING_EFFORT = 60_000
_FEWEST_SCOUTING_NODES = 150
_CORNERS_A_TASK = 8
_REPORT_SECONDS = 0.25


def obstacle(shop: Allocation) -> str | None:
    if sum(machine.setup_cost > 0 for machine in shop.machines) > _MOST_MACHINES:
        return f"it lists every set of machines, so it takes at most {_MOST_MACHINES}"
    if len(shop.options) > _MOST_OPTIONS:
        return f"it takes at most {_MOST_OPTIONS} options"
    return shop.why_too_large()


def suits(shop: Allocation, one_point: bool) -> bool:
    """For one point of a larger shop, a solver is quicker than finding the whole front."""
    return len(shop.operations) <= (24 if one_point else 64) and len(shop.machines) <= 10


def search(run: Run, patient: bool) -> bool:
    return _Front(run, patient).search()


@dataclass
class _MachineSet:
    setup: int
    members: np.ndarray
    finished: bool = False
    clear: list[Corner] = field(default_factory=list)


@dataclass
class _Task:
    """The solutions of one set whose machining cost is in `(above, up_to]`."""

    machines: _MachineSet
    node_limit: int = NO_LIMIT
    above: int = -NO_LIMIT
    up_to: int = NO_LIMIT
    finished: bool = False


class _Front:
    def __init__(self, run: Run, patient: bool) -> None:
        assert isinstance(run.instance, Allocation)
        self.run, self.ledger, self.instance = run, run.ledger, run.instance
        self.shop = unsigned(self.instance.arrays)
        self.order = option_order(self.instance)
        self.limits = [max(-1, min(v, NO_LIMIT)) for v in self.ledger.just_below(self.ledger.root)]
        self.proved_before = list(self.ledger.empty)
        self.vectors = list(self.ledger.points)
        self.unreported: dict[tuple[int, ...], list[int]] = {}
        self.reported_at = run.clock.seconds
        self.lock = threading.RLock()
        self.nodes_left = math.inf if patient else 200_000 + 20 * len(self.shop.batch) ** 4
        self.sets = sorted(self._machine_sets(), key=lambda machines: machines.setup)

    def search(self) -> bool:
        nodes = max(_FEWEST_SCOUTING_NODES, _SCOUTING_EFFORT // len(self.shop.cost))
        scouts = [_Task(machines, nodes) for machines in self.sets]
        self._share_out(iter(scouts))
        for task in scouts:
            task.machines.finished = task.finished
        if all(task.finished for task in scouts):
            self._report()
            self.ledger.prove_settled(self.ledger.root)
            return True
        self._share_out(self._windows())
        self._report()
        self._report_clear_corners()
        return not self.ledger.unexplored()

    def _machine_sets(self) -> Iterator[_MachineSet]:
        """Every set that can do each operation. A machine that costs nothing is in all of them."""
        shop, setup = self.shop, self.shop.setup_cost.tolist()
        paid = [m for m in sorted(set(shop.machine.tolist())) if setup[m]]
        for size in range(len(paid) + 1):
            for chosen in combinations(paid, size):
                members = shop.setup_cost == 0
                members[list(chosen)] = True
                cost = sum(setup[m] for m in chosen)
                able = np.logical_or.reduceat(members[shop.machine], shop.first_option[:-1])
                if cost <= self.limits[1] and able.all():
                    yield _MachineSet(cost, members)

    def _windows(self) -> Iterator[_Task]:
        for machines in self.sets:
            if not machines.finished:
                inner = [machining for machining, _ in self._staircase(machines.setup)[:-1]]
                parts = min(2 * self.run.threads - 1, 1 + len(inner) // _CORNERS_A_TASK)
                cuts = [
                    -NO_LIMIT,
                    *(inner[len(inner) * i // parts] for i in range(1, parts)),
                    NO_LIMIT,
                ]
                yield from (_Task(machines, NO_LIMIT, *ends) for ends in pairwise(cuts))

    def _share_out(self, tasks: Iterator[_Task]) -> None:
        def work() -> None:
            memory = new_search(self.shop)
            while self._may_go_on():
                with self.lock:
                    task = next(tasks, None)
                if task is None:
                    return
                self._explore(task, memory)

        self.run.side_by_side(work)

    def _may_go_on(self) -> bool:
        return self.nodes_left > 0 and not self.run.stopped

    def _staircase(self, setup: int) -> list[Corner]:
        """The corners left by the points that cost no more to set up."""
        steps = [(m, h) for m, s, h in self.vectors if s <= setup]
        corners, ceiling = [], self.limits[2]
        for machining, handling in sorted(steps):
            if handling <= ceiling:
                corners.append((machining - 1, ceiling))
                ceiling = handling - 1
        return [*corners, (self.limits[0], ceiling)]

    def _labelled_corners(self, task: _Task) -> list[tuple[int, int, int]]:
        setup = task.machines.setup
        with self.lock:
            corners, clear = self._staircase(setup), _outline(task.machines.clear)
        earlier = _outline([(m - 1, h - 1) for m, s, h in self.proved_before if s > setup])
        return [
            (m, h, cell.CLEAR if max(_height(clear, m), _height(earlier, m)) >= h else cell.OPEN)
            for m, h in corners
        ]

    def _explore(self, task: _Task, s: Search) -> None:
        corners = np.array(self._labelled_corners(task))
        s.counters[:] = 0
        s.counters[cell.CORNERS], s.counters[cell.NODE_LIMIT] = len(corners), task.node_limit
        s.counters[cell.ABOVE], s.counters[cell.UP_TO] = task.above, task.up_to
        nodes_a_slice = 1 + 200_000 // len(self.shop.cost)
        done = False
        while not done and self._may_go_on():
            if len(corners) < s.counters[cell.CORNERS] + cell.FOUND_ROWS:
                corners = np.resize(corners, (2 * len(corners) + cell.FOUND_ROWS, 3))
                s = s._replace(corners=corners, hull=np.zeros(len(corners), np.int64))
            done = explore.for_a_slice(self.shop, s, task.machines.members, work=nodes_a_slice)
            self._collect(s)
        final = corners[: s.counters[cell.CORNERS]].tolist()
        with self.lock:
            task.machines.clear += [(m, h) for m, h, state in final if state == cell.CLEAR]
            task.finished = done and all(state != cell.SKIPPED for _, _, state in final)
        self.run.count_solves()

    def _collect(self, s: Search) -> None:
        with self.lock:
            self.nodes_left -= int(s.counters[cell.NODES])
            if found := s.found[: s.counters[cell.FOUND]].tolist():
                fresh = {tuple(row[:3]): row[3:] for row in found}
                self.unreported |= fresh
                self.vectors += fresh
            s.counters[cell.NODES] = s.counters[cell.FOUND] = 0
            if self.run.clock.seconds > self.reported_at + _REPORT_SECONDS:
                self._report()

    def _report(self) -> None:
        self.vectors = [self.vectors[i] for i in nondominated(self.vectors)]
        fresh = [vector for vector in self.vectors if vector in self.unreported]
        rows = [
            [self.instance.option_row(self.order[o]) for o in self.unreported[v]] for v in fresh
        ]
        self.ledger.add(rows, fresh)
        self.unreported, self.reported_at = {}, self.run.clock.seconds

    def _report_clear_corners(self) -> None:
        """Below a set-up cost, a corner is empty if it is clear for every cheaper set."""
        shop = self.shop
        least, most = (
            int(f.reduceat(shop.cost, shop.first_option[:-1]).sum())
            for f in (np.minimum, np.maximum)
        )
        moved = int(shop.batch[shop.follows].sum())
        self.ledger.prove_range(
            (least, 0, moved * int(shop.move.min())),
            (most, int(shop.setup_cost.sum()), moved * int(shop.move.max())),
        )
        common, boxes = [(self.limits[0], self.limits[2])], []
        for machines in [*self.sets, _MachineSet(self.limits[1] + 1, np.zeros(0))]:
            boxes += [(m + 1, machines.setup, h + 1) for m, h in common]
            clear = _outline(machines.clear)
            meets = [
                (m, min(h, _height(b, m)))
                for a, b in ((common, clear), (clear, common))
                for m, h in a
            ]
            common = _outline([(m, h) for m, h in meets if h >= 0])
        self.ledger.prove_empty(
            [tuple(v if v <= NO_LIMIT else math.inf for v in box) for box in boxes]
        )


def _outline(corners: list[Corner]) -> list[Corner]:
    """The corners that no other holds, by rising machining cost."""
    return [corners[i] for i in nondominated([(-m, -h) for m, h in corners])][::-1]


def _height(outline: list[Corner], machining: int) -> int:
    """The most handling that the outline holds at this machining cost."""
    i = bisect_left(outline, (machining,))
    return outline[i][1] if i < len(outline) else -1

"""The sets of machines, and what has been found and proved for each.

A corner is empty once it is clear for every set that costs no more to set up (in `allocation`,
where set-up is an objective of its own), or for every set (in `dynamic_allocation`, where it is
part of the cost).
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from truefront.exact.direct.goal import Goal
from truefront.exact.problems.shops.corners import Pair, common, fence, holds, outline, staircase
from truefront.exact.run import Run
from truefront.models.allocation.arrays import ShopArrays
from truefront.models.core.dominance import Vector, covered, nondominated
from truefront.models.core.evaluation import Rows
from truefront.models.dynamic_allocation.arrays import DynamicArrays

NO_LIMIT = 2**60
_POINT_SECONDS, _PROOF_SECONDS = 0.1, 2.0

# Most solutions are soon beaten, so their rows are made only on demand.
Found = Mapping[Vector, Callable[[], Rows]]


@dataclass(eq=False)
class MachineSet:
    setup: int
    members: np.ndarray
    # The outline of the corners that its own search has proved clear.
    clear: list[Pair] = field(default_factory=list)


class Books:
    """No Pareto optimal point is beyond `dearest`. `version` changes with the points known."""

    def __init__(self, run: Run, dearest: Pair, goal: Goal | None) -> None:
        self.run, self.ledger, self.goal = run, run.ledger, goal
        self.lock = threading.RLock()
        most = [max(-1, min(v, NO_LIMIT)) for v in self.ledger.just_below(self.ledger.root)]
        self.limits = min(most[0], dearest[0]), min(most[-1], dearest[1])
        self.has_setup_apart = len(most) == 3
        every_set = _machine_sets(run.instance.arrays, most[1 if self.has_setup_apart else 0])
        self.sets = sorted(every_set, key=lambda machines: machines.setup)
        self.version = 0
        self._proved_before = self.ledger.largest_empty()
        self._seen = self.ledger.points
        self._vectors = list(self._seen)
        self._unreported: dict[Vector, Callable[[], Rows]] = {}
        self._points_due = run.clock.seconds + _POINT_SECONDS
        self._proofs_due = run.clock.seconds + _PROOF_SECONDS

    def points(self, machines: MachineSet) -> list[Pair]:
        """The pairs that a solution of this set has to beat."""
        apart, setup, vectors = self.has_setup_apart, machines.setup, self._vectors
        pairs = [(v[0], v[-1]) for v in vectors if not apart or v[1] <= setup]
        if self.goal:
            pairs += fence(
                self.goal, vectors, lambda x, y: (x, setup, y) if apart else (x, y), self.limits
            )
        # A starting solution with needless waits can lie between two steps.
        return [(math.ceil(x), math.ceil(y)) for x, y in pairs]

    def corners(self, machines: MachineSet) -> list[Pair]:
        return staircase(self.points(machines), self.limits)

    def clear(self, machines: MachineSet) -> list[Pair]:
        """The outline of what is known to hold no solution of this set."""
        boxes, corners, widest = self._proved_before, machines.clear, self.sets[-1]
        if self.has_setup_apart:
            boxes = [box for box in boxes if box[1] > machines.setup]
            # A set's search also covers the plans that leave some of its machines idle.
            if (widest.members >= machines.members).all():
                corners = corners + widest.clear
        limits = map(self.ledger.just_below, boxes)
        return outline(corners + [(min(v[0], NO_LIMIT), min(v[-1], NO_LIMIT)) for v in limits])

    def open_corners(self, machines: MachineSet) -> list[Pair]:
        clear = self.clear(machines)
        return [corner for corner in self.corners(machines) if not holds(clear, corner)]

    def note(self, machines: MachineSet, found: Found, clear: Iterable[Pair] = ()) -> None:
        """Book a slice of work. It reaches the ledger in batches."""
        with self.lock:
            if fresh := set(clear).difference(machines.clear):
                machines.clear = outline([*machines.clear, *fresh])
            self._unreported |= found
            if found or self.ledger.points is not self._seen:
                self._merge()
            now = self.run.clock.seconds
            if now > self._points_due:
                self._report_points()
            if now > self._proofs_due:
                self._report_proofs()

    def is_finished(self) -> bool:
        self._report_points()
        return not any(map(self.open_corners, self.sets))

    def close(self, is_finished: bool) -> None:
        self._report_points()
        if is_finished and self.goal is None:
            self.ledger.prove_settled(self.ledger.root)
        else:
            self._report_proofs()

    def _merge(self) -> None:
        self._seen = self.ledger.points
        vectors = [*self._seen, *self._unreported]
        self._vectors = [vectors[i] for i in nondominated(vectors)]
        self.version += 1

    def _report_points(self) -> None:
        if self._unreported:
            fresh = [vector for vector in self._vectors if vector in self._unreported]
            self.ledger.add([self._unreported[vector]() for vector in fresh], fresh)
            self._unreported = {}
            self._merge()
        self._points_due = self.run.clock.seconds + _POINT_SECONDS

    def _report_proofs(self) -> None:
        began = self.run.clock.seconds
        shared, boxes = [self.limits], []
        for machines in self.sets:
            boxes += self._boxes(shared, machines.setup) if self.has_setup_apart else []
            shared = common(shared, self.clear(machines)) if shared else []
        boxes += self._boxes(shared, self.ledger.root[1])
        boxes = [boxes[i] for i in nondominated([tuple(-v for v in box) for box in boxes])]
        known = covered(boxes, self.ledger.empty)
        self.ledger.prove_empty([box for box, old in zip(boxes, known, strict=True) if not old])
        now = self.run.clock.seconds
        self._proofs_due = now + max(_PROOF_SECONDS, 50 * (now - began))

    def _boxes(self, corners: list[Pair], setup: float) -> list[Vector]:
        root = self.ledger.root
        sides = [
            (root[0] if x >= self.limits[0] else x + 1, root[-1] if y >= self.limits[1] else y + 1)
            for x, y in corners
        ]
        return [(x, setup, y) if self.has_setup_apart else (x, y) for x, y in sides]


def _machine_sets(shop: ShopArrays | DynamicArrays, most_setup: int) -> Iterator[MachineSet]:
    """Every set that can do each operation. A machine that costs nothing is in all of them."""
    setup = shop.setup_cost.tolist()
    paid = [m for m in sorted(set(shop.machine.tolist())) if setup[m]]
    for size in range(len(paid) + 1):
        for chosen in combinations(paid, size):
            members = shop.setup_cost == 0
            members[list(chosen)] = True
            cost = sum(setup[m] for m in chosen)
            able = np.logical_or.reduceat(members[shop.machine], shop.first_option[:-1])
            if cost <= most_setup and able.all():
                yield MachineSet(cost, members)

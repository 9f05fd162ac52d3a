"""Boxes with a short deadline, in the time-indexed model (Pritsker, Watters and Wolfe 1969).

A variable says that an operation starts on a machine at a tick. The linear relaxation then sees the
idle time that a tight deadline forces on the machines, which that of the interval model does not.
The model grows with the square of the deadline, so it only takes the boxes for which it is small.

It holds every schedule of the box whose starts are whole ticks, and any other can be moved up to one
of those. So a bound on its total workload holds for the box.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from truefront.exact.homes import Method
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.solvers.cpsat import Solver
from truefront.exact.solvers.matrix import Goal, Matrix, Row
from truefront.exact.steps import Budget
from truefront.models.core.dominance import Vector
from truefront.models.flexible_job_shop.instance import FlexibleJobShop, Operation

# Options times the square of the deadline. Past this, the interval model is the quicker.
_LARGEST = 300_000
# A box's first solve may take this long, and each further one twice as long.
_FIRST_SECONDS = 2.0


class _Start(NamedTuple):
    start: int
    end: int
    operation: Operation
    machine: str


class TimeIndexed(Method):
    def __init__(self, run: Run, shop: FlexibleJobShop) -> None:
        self._run, self._shop = run, shop
        self._attempts: Counter[Vector] = Counter()
        self._solved: set[Vector] = set()

    def step(self, budget: Budget) -> bool:
        run, shop, ledger = self._run, self._shop, self._run.ledger
        small = (box for box in ledger.unexplored() if len(shop.options) * box[0] ** 2 <= _LARGEST)
        if not (boxes := set(small) - self._solved):
            return False
        box = min(boxes, key=lambda box: (self._attempts[box], box))
        deadline, total, load = ledger.just_below(box)
        starts = list(_starts(shop, deadline))
        # It is presolve that finds the rows to be cliques.
        solver = Solver(_matrix(shop, starts, deadline), 1, {"cp_model_presolve": True})
        budget.on_cancel(solver.interrupt)
        seconds = min(_FIRST_SECONDS * 2 ** self._attempts[box], run.clock.remaining)
        answer = solver.minimise(0, [total, *[load] * len(shop.machines)], None, seconds)
        run.using("cpsat")
        self._attempts[box] += 1
        self._solved |= {box} if answer.proved else set()
        for values in answer.solutions[:1]:
            chosen = [start for start, value in zip(starts, values, strict=True) if value]
            order = (start.operation for start in sorted(chosen))
            ledger.add([shop.schedule({start.operation: start.machine for start in chosen}, order)])
        bound = math.inf if answer.proved and not answer.solutions else answer.bound
        if bound > -math.inf:
            ledger.prove_empty([replaced(box, 1, min(bound, box[1]))])
        return True


def _starts(shop: FlexibleJobShop, deadline: int) -> Iterator[_Start]:
    """Those that leave room for the rest of the job, on its quickest machines."""
    for route in shop.jobs.values():
        heads = [0, *accumulate(min(shop.ticks[operation].values()) for operation in route)]
        for operation, (head, done) in zip(route, pairwise(heads), strict=True):
            for machine, time in shop.ticks[operation].items():
                for start in range(head, deadline - (heads[-1] - done) - time + 1):
                    yield _Start(start, start + time, operation, machine)


def _matrix(shop: FlexibleJobShop, starts: list[_Start], deadline: int) -> Matrix:
    """Its goals are the total workload, and then each machine's."""
    own, on_machine, at_tick = defaultdict(list), defaultdict(list), defaultdict(list)
    for j, (start, end, operation, machine) in enumerate(starts):
        own[operation].append(j)
        on_machine[machine].append(j)
        for tick in range(start, end):
            at_tick[machine, tick].append(j)
    # No operation has started by a tick at which the one before it has not ended.
    overlaps = [
        [j for j in own[a] if starts[j].end > tick] + [j for j in own[b] if starts[j].start <= tick]
        for route in shop.jobs.values()
        for a, b in pairwise(route)
        for tick in range(deadline)
    ]
    rows = [Row(own[operation], [1] * len(own[operation]), 1, 1) for operation in shop.ticks]
    rows += [Row(group, [1] * len(group), upper=1) for group in (*at_tick.values(), *overlaps)]
    goals = [
        Goal(Row(group, [starts[j].end - starts[j].start for j in group]), 1, 0, False)
        for group in (list(range(len(starts))), *(on_machine[m] for m in shop.machines))
    ]
    count = len(starts)
    return Matrix([""] * count, [1] * count, [True] * count, [0] * count, [1] * count, rows, goals)

"""The ε-constraint search for a whole front, after Tamby and Vanderpooten (2021).

It takes any instance that a general solver can, with at most one continuous objective unless there
are strides. One objective, the primary, is minimised while the others are held below a box's limits.
Each solve finds a point that splits boxes, or proves a box empty. When no box is left, the ledger's
points are the front, or within the ledger's gap of it. Boxes are taken oldest first, with a few probes
at even spacing between them, so that a search that stops early has points all over the front.

A solver that minimises the primary alone may leave a makespan far longer than it need be, and the
search would walk down from there. So a problem can name an objective that breaks the primary's ties
in the same solve.
"""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import compress, count, filterfalse
from typing import cast

from truefront.exact.homes import bounds_of, lexicographic_of
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle, Solve, Sums
from truefront.exact.region import Region, replaced
from truefront.exact.run import Run
from truefront.exact.steps import Step
from truefront.exact.tasks import Search
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.support.scheduler import FIRST_ATTEMPT

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29)
# A sum that breaks ties stays below this, where CP-SAT keeps all of its presolve.
_LARGEST_SUM = 2**30

# The objective to minimise, and the box.
Subproblem = tuple[int, Vector]


def tie_breaking(instance: Instance, solver: str) -> Sums:
    """For the search's oracle: weights by which a step of the primary outweighs any tie-breaker."""
    if solver not in ("auto", "cpsat") or not (order := lexicographic_of(instance)):
        return ()
    bounds_of(instance).inspect(ledger := Ledger(instance))
    (primary, second), worst = order, ledger.worst
    weights = replaced(replaced((0,) * len(worst), second, 1), primary, worst[second] + 1)
    return [weights] if (worst[primary] + 1) * weights[primary] < _LARGEST_SUM else ()


def primary_objective(oracle: Oracle, strides: Vector | None = None) -> int:
    """The objective with the most values, since it has the fewest ties.

    Of continuous ones it is that with the fewest strides, so that the others space the points.
    """
    if order := lexicographic_of(oracle.run.instance):
        return order[0]
    continuous, stepped = oracle.run.instance.continuous, oracle.run.instance.stepped
    widths = [most - least for least, most in oracle.spans[: len(continuous)]]
    if strides and sum(continuous) > 1:
        widths = [
            -width / stride if stride else 0 for width, stride in zip(widths, strides, strict=True)
        ]
    return max(range(len(widths)), key=lambda k: (continuous[k], not stepped[k], widths[k], -k))


class EpsilonSearch(Search[Solve]):
    has_probes = True

    def __init__(self, run: Run, oracle: Oracle, strides: Vector | None = None) -> None:
        super().__init__(run, oracle.engine)
        self.oracle, self.primary = oracle, primary_objective(oracle, strides)
        root = self.ledger.root
        self._ends = [k for k in range(len(root)) if k != self.primary]
        has_sum = len(oracle.spans) > len(root)
        # With a sum that breaks ties, the other objectives' best values come out of its solves.
        self._aim = len(root) if has_sum else self.primary
        firsts = [self.primary] if has_sum else [self.primary, *self._ends]
        self._first: list[Subproblem] = [(k, root) for k in firsts]
        self._attempts: Counter[object] = Counter()
        # Solved within the gap, and still open for the solver's rounding.
        self._without_gap: set[object] = set()
        self._shares = _even_shares(len(root))
        self._probes_made = self._boxes_solved = 0

    def boxes(self) -> Iterator[Vector]:
        return iter(self.ledger.region())

    def next_task(self) -> Solve | None:
        if (subproblem := self.next_subproblem()) is None:
            return None
        gap = 0 if subproblem in self._without_gap else self.ledger.gap
        threads = self.run.threads if len(self.ledger.root) == 1 else 1
        k, box = subproblem
        aim = self._aim if k == self.primary else k
        return self.oracle.prepare(aim, box, gap=gap, threads=threads)

    def seconds_for(self, task: Solve) -> float:
        if len(self.ledger.root) == 1:
            return math.inf
        return FIRST_ATTEMPT * self.run.clock.limit * 2 ** self._attempts[self._subproblem(task)]

    def record(self, task: Solve, step: Step[Solve]) -> None:
        bound = self.oracle.record(task, step.notes).bound
        if task.aim == len(task.box) and math.isfinite(bound):
            self.ledger.prove_empty(self._before(int(bound), task.box))
        if step.tasks:
            self._attempts[self._subproblem(task)] += 1
        elif task.gap:
            self._without_gap.add(self._subproblem(task))

    def _subproblem(self, task: Solve) -> Subproblem:
        return self.primary if task.aim == self._aim else cast(int, task.aim), task.box

    def _before(self, least_sum: int, box: Vector) -> list[Vector]:
        """The parts of the box in which every Pareto optimal point would have a smaller sum."""
        k, second = cast(tuple[int, int], lexicographic_of(self.run.instance))
        unit = replaced((0,) * len(box), k, 1)
        least, tie = divmod(least_sum, int(self.oracle.score(self._aim, unit)))
        tied = replaced(replaced(box, k, least + 1), second, tie)
        return [tuple(map(min, part, box)) for part in (replaced(box, k, least), tied)]

    def next_subproblem(self) -> Subproblem | None:
        if next(self.boxes(), None) is None:
            return None
        while self._first:
            if self._is_worth(subproblem := self._first.pop(0)):
                return subproblem
        if probe := self._next_probe(1 + math.isqrt(4 + self._boxes_solved)):
            return probe
        waiting = []
        for subproblem in map(self._within, self.boxes()):
            if self._is_running(subproblem):
                continue
            if subproblem not in self._attempts:
                self._boxes_solved += 1
                return subproblem
            waiting.append(subproblem)
        return min(waiting, key=self._attempts.__getitem__, default=None) or self._spare_probe()

    def _spare_probe(self) -> Subproblem | None:
        """With two objectives a solve leaves one box for one, so only probes widen the search."""
        is_idle = self.run.cluster and 0 < len(self.running) < self.run.slots
        return self._next_probe(4 * self.run.slots) if is_idle else None

    def _within(self, box: Vector) -> Subproblem:
        return self.primary, replaced(box, self.primary, self.ledger.root[self.primary])

    def _next_probe(self, most_probes: int) -> Subproblem | None:
        ledger = self.ledger
        if not ledger.size or not (self._ends or self._probes_made < most_probes):
            return None
        least, most = (tuple(map(pick, zip(*ledger.points, strict=True))) for pick in (min, max))
        while self._ends and not any(solve.aim == self._ends[0] for solve in self.running):
            k = self._ends.pop(0)
            end = self._within(replaced(ledger.root, k, ledger.just_above(least)[k]))
            if self._is_worth(end):
                return end
        while ledger.size > 1 and self.has_probes and self._probes_made < most_probes:
            self._probes_made += 1
            others = iter(next(self._shares))
            inner = tuple(
                a if k == self.primary else a + next(others) * (b - a)
                for k, (a, b) in enumerate(zip(least, most, strict=True))
            )
            if self._is_worth(probe := self._within(ledger.just_above(inner))):
                return probe
        return None

    def _is_running(self, subproblem: Subproblem) -> bool:
        return any(self._subproblem(solve) == subproblem for solve in self.running)

    def _is_worth(self, subproblem: Subproblem) -> bool:
        """Whether the answer is neither known nor on its way."""
        (k, box), best = subproblem, self.oracle.best_known(*subproblem)
        better = box if best is None else replaced(box, k, self.ledger.improved(best)[k])
        return not self._is_running(subproblem) and not self.ledger.is_empty(better)


class StridingSearch(EpsilonSearch):
    """A point also rules out what improves on it by less than a stride."""

    has_probes = False

    def __init__(self, run: Run, oracle: Oracle, strides: Vector) -> None:
        super().__init__(run, oracle, strides)
        self._strides, self._region = replaced(strides, self.primary, 0), Region(self.ledger.root)
        # Strides skip the boxes that would have shown a point to be weakly dominated, so each new
        # point is first improved in one objective after another.
        self._ties: list[Subproblem] = []
        for vector in self.ledger.points:
            if (
                self.ledger.least(self.primary, self.ledger.just_above(vector))
                >= vector[self.primary]
            ):
                self._cut(vector)

    def boxes(self) -> Iterator[Vector]:
        boxes = list(self._region.boxes)
        self._region.close(compress(boxes, self.ledger.are_empty(boxes)))
        return iter(self._region.boxes)

    def next_subproblem(self) -> Subproblem | None:
        if self._ties:
            return next(filterfalse(self._is_running, self._ties), None)
        return super().next_subproblem()

    def record(self, task: Solve, step: Step[Solve]) -> None:
        super().record(task, step)
        k, box = subproblem = self._subproblem(task)
        if step.tasks or not (k == self.primary or subproblem in self._ties):
            return
        self._ties = [tie for tie in self._ties if tie != subproblem]
        if best := self.oracle.best_known(k, box):
            self._cut(best)
            later = [
                j for j in range(len(box)) if j != self.primary and (j > k or k == self.primary)
            ]
            self._ties += [(j, self.ledger.just_above(best)) for j in later[:1]]

    def _cut(self, vector: Vector) -> None:
        better = tuple(v - s for v, s in zip(vector, self._strides, strict=True))
        self._region.cut([tuple(map(min, vector, self.ledger.just_above(better)))])


def _even_shares(objectives: int) -> Iterator[list[Fraction]]:
    """The Halton sequence: however early it is cut off, its points are evenly spread."""
    for index in count(1):
        shares = []
        for k in range(objectives - 1):
            base, rest, share, scale = _PRIMES[k % len(_PRIMES)], index, Fraction(0), 1
            while rest:
                rest, digit = divmod(rest, base)
                scale *= base
                share += Fraction(digit, scale)
            shares.append(share)
        yield shares

"""The ε-constraint search for a whole front, after Tamby and Vanderpooten (2021).

One objective, the primary, is minimised while the others are held below a box's limits. Each solve
finds a point that splits boxes, or proves a box empty, until no box is left. Boxes are taken
oldest first, with a few probes at even spacing between them, so that a search that stops early has
points all over the front.
"""

import math
import threading
from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from truefront.exact.oracle import Oracle, Worker
from truefront.exact.region import replaced, split
from truefront.models.core.dominance import Vector

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29)


class _Solve(NamedTuple):
    goal: int
    box: Vector


def primary_objective(oracle: Oracle, strides: Vector | None = None) -> int:
    """The objective with the most values, since it has the fewest ties.

    Of continuous ones it is that with the fewest strides, so that the others space the points.
    """
    continuous, stepped = oracle.run.instance.continuous, oracle.run.instance.stepped
    widths = [most - least for least, most in oracle.spans[: len(continuous)]]
    if strides and sum(continuous) > 1:
        widths = [
            -width / stride if stride else 0 for width, stride in zip(widths, strides, strict=True)
        ]
    return max(range(len(widths)), key=lambda k: (continuous[k], not stepped[k], widths[k], -k))


class FrontSearch:
    """With `strides`, a point also rules out what improves on it by less than a stride."""

    def __init__(self, oracle: Oracle, strides: Vector | None = None) -> None:
        self.oracle = oracle
        self.run, self.ledger = oracle.run, oracle.run.ledger
        self.primary = primary_objective(oracle, strides)
        self.strides = strides and replaced(strides, self.primary, 0)
        self.open = [self.ledger.root]
        self.running: list[_Solve] = []
        self.changed = threading.Condition()
        self.backends: list[Worker] = []
        self.is_leaving = False
        self.is_dry = False  # nothing can begin until a solve ends
        self.probes_made = self.boxes_solved = 0
        # Under a time limit, one hard box must not use up the time of all the others.
        self.allowance = self.run.clock.remaining / 4 if len(self.ledger.root) > 1 else math.inf
        self.attempts: dict[_Solve, int] = {}
        self.shares = _even_shares(len(self.ledger.root))
        others = [k for k in range(len(self.ledger.root)) if k != self.primary]
        self.ideals = [_Solve(k, self.ledger.root) for k in (self.primary, *others)]
        self.ends = others
        for vector in self.ledger.points:
            if self._is_anchored(vector):
                self._cut(vector)

    def search(self) -> bool:
        """Whether every box was closed."""
        if len(self.ledger.root) == 1:
            self._work(self.oracle.backend(self.run.threads))
        else:
            self.run.all_hands(lambda: self._work(self.oracle.spread_backend()))
        return all(map(self.ledger.is_empty, self.open))

    def leave(self) -> None:
        """From another thread: make `search` return, and let the run go on."""
        self.is_leaving = True
        for backend in self.backends:
            if backend is not None:
                backend.interrupt()

    def _is_anchored(self, vector: Vector) -> bool:
        """Splitting at a point that a solve may yet beat would only make boxes to solve twice."""
        return (
            self.ledger.least(self.primary, self.ledger.just_above(vector)) >= vector[self.primary]
        )

    def _cut(self, vector: Vector) -> None:
        if self.strides:
            inner = self.ledger.just_above(
                tuple(v - s for v, s in zip(vector, self.strides, strict=True))
            )
            vector = tuple(map(min, vector, inner))
        kept, children = split(self.open, vector)
        self.open = kept + children

    def _work(self, backend: Worker) -> None:
        self.backends.append(backend)
        while solve := self._claim():
            try:
                seconds = self.allowance * 2 ** self.attempts.get(solve, 0)
                outcome = self.oracle.minimise(backend, *solve, seconds=seconds)
                best = outcome.best
                if outcome.proved and best and self.strides and solve.goal == self.primary:
                    best = self._break_ties(backend, best)
                with self.changed:
                    if not outcome.proved:
                        self.attempts[solve] = self.attempts.get(solve, 0) + 1
                    elif best and solve.goal == self.primary:
                        self._cut(best)
            finally:
                with self.changed:
                    self.running.remove(solve)
                    self.is_dry = False
                    self.changed.notify_all()

    def _break_ties(self, backend: Worker, vector: Vector) -> Vector:
        """Strides skip the boxes that would have shown a point to be weakly dominated."""
        for k in range(len(vector)):
            if k != self.primary:
                box = self.ledger.just_above(vector)
                vector = self.oracle.minimise(backend, k, box).best or vector
        return vector

    def _claim(self) -> _Solve | None:
        with self.changed:
            while not (self.run.stopped or self.is_leaving):
                if not self.is_dry and (solve := self._next()):
                    self.running.append(solve)
                    return solve
                self.is_dry = True
                if not self.running:
                    break
                self.changed.wait(0.05)
        return None

    def _next(self) -> _Solve | None:
        while self.ideals:
            if self._is_worth(solve := self.ideals.pop(0)):
                return solve
        if probe := self._next_probe(1 + math.isqrt(4 + self.boxes_solved)):
            return probe
        waiting = None
        for box in list(self.open):
            solve = self._solve_for(box)
            if solve in self.running:
                continue
            if self.ledger.is_empty(box):
                self.open.remove(box)
            elif solve not in self.attempts:
                self.boxes_solved += 1
                return solve
            elif waiting is None or self.attempts[solve] < self.attempts[waiting]:
                waiting = solve
        return waiting or self._probe_for_an_idle_worker()

    def _probe_for_an_idle_worker(self) -> _Solve | None:
        """With two objectives a solve leaves one box for one, so only probes widen the search."""
        slots = self.run.cluster.slots if self.run.cluster else 0
        return self._next_probe(4 * slots) if 0 < len(self.running) < slots else None

    def _solve_for(self, box: Vector) -> _Solve:
        return _Solve(self.primary, replaced(box, self.primary, self.ledger.root[self.primary]))

    def _next_probe(self, most_probes: int) -> _Solve | None:
        known = list(self.ledger.points)
        if not known or not self.open:
            return None
        least, most = (tuple(map(pick, zip(*known, strict=True))) for pick in (min, max))
        while self.ends and not any(solve.goal == self.ends[0] for solve in self.running):
            k = self.ends.pop(0)
            end = replaced(self.ledger.root, k, self.ledger.just_above(least)[k])
            if self._is_worth(solve := self._solve_for(end)):
                return solve
        while len(known) > 1 and not self.strides and self.probes_made < most_probes:
            self.probes_made += 1
            shares = next(self.shares)
            others = iter(shares)
            inner = tuple(
                a if k == self.primary else a + next(others) * (b - a)
                for k, (a, b) in enumerate(zip(least, most, strict=True))
            )
            if self._is_worth(solve := self._solve_for(self.ledger.just_above(inner))):
                return solve
        return None

    def _is_worth(self, solve: _Solve) -> bool:
        """Whether the answer is neither known nor on its way."""
        best = self.oracle.best_known(*solve)
        better = solve.box if best is None else replaced(solve.box, solve.goal, best[solve.goal])
        return solve not in self.running and not self.ledger.is_empty(better)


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

"""Bounds from exact searches that only look for what beats the points by some share.

Such a search is far shorter than a proof of the front. It either shows that the gap is at most that
share, or finds a better point, so the gap narrows either way.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from truefront.exact import direct
from truefront.exact.bounds.gap import shrunk
from truefront.exact.bounds.methods import Aside, outline
from truefront.exact.fronts.epsilon import primary_objective
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle, Worker
from truefront.exact.region import boxes_of, replaced
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector, below, nondominated
from truefront.models.core.result import Point
from truefront.support.clock import Clock

_FIRST_SHARE = 0.5
# The part of the gap that an attempt tries to close: at first, at least and at most.
_STRIDE, _LEAST_STRIDE, _MOST_STRIDE = 0.3, 0.05, 0.8


class _Shrunk(Ledger):
    """Shows an engine every point as better by a share. What it finds and proves goes to `real`."""

    def __init__(self, real: Ledger, share: float) -> None:
        super().__init__(real.instance, real.to_box(real.just_below(real.root)))
        self._real, self._share = real, share
        with real.lock:
            self.empty = list(real.empty)
            self._show(real.points)

    def _show(self, points: dict[Vector, Point]) -> None:
        with self.lock:
            shown = self.points | {shrunk(v, self._share, self): p for v, p in points.items()}
            vectors = list(shown)
            self.points = {vectors[i]: shown[vectors[i]] for i in nondominated(vectors)}

    def admit(self, points: Sequence[Point]) -> list[Vector]:
        vectors = self._real.admit(points)
        self._show({v: p for v, p in zip(vectors, points, strict=True) if below(v, self.root)})
        return vectors

    def prove_empty(self, boxes: Sequence[Vector]) -> None:
        self._real.prove_empty(boxes)
        with self.lock:
            self.empty = [*self.empty, *boxes]

    def prove_settled(self, region: Vector) -> None:
        self.prove_empty(boxes_of(list(self.points), tuple(map(min, region, self.root))))


class Passes:
    """A direct engine searches against all the shrunk points at once."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.is_able = direct.can_take(run.instance)
        self._stride, self._seconds = _STRIDE, 0.0

    def step(self, seconds: float, threads: int) -> bool:
        run = self.run
        if not self.is_able:
            return False
        gap = outline(run.ledger).gap
        share = min(_FIRST_SHARE, gap * (1 - self._stride))
        self._seconds = max(self._seconds, seconds)
        clock = Clock(min(self._seconds, run.clock.remaining))
        aside = Aside(run, _Shrunk(run.ledger, share), clock, threads)

        def search() -> None:
            direct.settle(aside, "direct")

        self.is_able = aside.attempt(search)
        if aside.stopped:
            self._stride = max(_LEAST_STRIDE, self._stride / 2)
            self._seconds *= 2
        elif clock.seconds < self._seconds / 2:
            self._stride = min(_MOST_STRIDE, self._stride * 1.5)
        else:
            self._seconds *= 2
        return self.is_able


class Solving:
    """A general solver searches one shrunk box after another, the widest first."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._oracle: Oracle | None = None
        self._backends: dict[int, Worker] = {}
        self._failures: Counter[Vector] = Counter()

    def step(self, seconds: float, threads: int) -> bool:
        run, ledger = self.run, self.run.ledger
        oracle = self._oracle = self._oracle or Oracle(run, "auto")
        if threads not in self._backends:
            self._backends[threads] = oracle.backend(threads)
        ends_at = run.clock.seconds + seconds
        boxes, shares = outline(ledger)
        urgency = np.minimum(shares, 2) * [0.8 ** self._failures[box] for box in boxes]
        for i in np.argsort(-urgency).tolist():
            if run.stopped or not urgency[i] or urgency[i] < (1 - _STRIDE) * urgency.max():
                break
            if not any(below(vector, boxes[i]) for vector in list(ledger.points)):
                self._narrow(oracle, self._backends[threads], boxes[i], shares[i], seconds)
            if run.clock.seconds > ends_at:
                break
        return bool(shares.any())

    def _narrow(
        self, oracle: Oracle, backend: Worker, box: Vector, gap: float, seconds: float
    ) -> None:
        ledger, failures = self.run.ledger, self._failures[box]
        stride = max(_LEAST_STRIDE, _STRIDE / 2 ** (failures // 2))
        inner = shrunk(box, min(_FIRST_SHARE, gap * (1 - stride)), ledger)
        if ledger.is_empty(inner):
            return
        goal = box.index(math.inf) if math.inf in box else primary_objective(oracle)
        if failures % 2:
            # With no limit on the goal the solver has a start, and gives a bound even if stopped.
            inner = replaced(inner, goal, ledger.root[goal])
        seconds = min(seconds * 2 ** (1 + failures), max(seconds, self.run.clock.remaining / 2))
        outcome = oracle.minimise(backend, goal, inner, seconds=seconds)
        self._failures[box] += not outcome.proved

"""A few Pareto optimal points spread over the front, each found by a solve of its own.

The best point of each objective comes first. With two objectives, the points that are left are
shared out among the gaps by length, so the spacing corrects itself as the front's shape shows. With
more, each new point must beat every earlier one by a share of some objective's range, and that
share shrinks whenever no such point is left.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from truefront.exact import direct
from truefront.exact.bounds.methods import Aside
from truefront.exact.fronts.optimum import Lexicographic
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle, Worker
from truefront.exact.region import boxes_of, replaced
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.numbers import Number, ratio
from truefront.models.program.instance import Program
from truefront.support.clock import Clock

# The weight of the limited objective, which breaks ties in the same solve.
_TIE_BREAK = Fraction(1, 128)
_FIRST_SHARE, _SHRINK, _LEAST_SHARE = Fraction(1, 2), Fraction(7, 10), Fraction(1, 2000)


class Sampling:
    def __init__(self, run: Run, solver: str, count: int) -> None:
        self.run, self.ledger, self._solver, self._count = run, run.ledger, solver, count
        self.is_finished = False
        self._chosen: list[Vector] = []
        self._is_sure = True
        self._allowance = max(0.01, run.clock.remaining / min(count, 10))
        self._is_direct = solver == "direct" or (
            solver == "auto" and direct.suits(run.instance, one_point=True)
        )
        self._tools: tuple[Oracle, Worker] | None = None

    def search(self) -> None:
        """Under a time limit, a first pass gives each point only its share of the time."""
        size = len(self.ledger.root)
        while not self.is_finished and not self.run.stopped:
            self._chosen, self._is_sure = [], True
            for k in range(size):
                self._choose(self._best(self._order(k), self.ledger.root))
            if self._chosen:
                self._fill_gaps() if size == 2 else self._fill_boxes()
            if self._chosen and self._is_sure:
                self._look_for_more()
            self.is_finished = self._is_sure and not self.run.stopped
            self._allowance *= 4

    def vectors(self) -> list[Vector]:
        """The chosen points. After a stop, the most distant of the others make up the number."""
        ledger, known = self.ledger, sorted(self.ledger.points)
        kept = [
            v
            if v in ledger.points
            else min(known, key=lambda p: not at_most(ledger.tied_below(p), v))
            for v in self._chosen
        ]
        if known and not self.is_finished:
            bests = [min(known, key=lambda v: (v[k], v)) for k in range(len(ledger.root))]
            kept, spans = list(dict.fromkeys([*bests, *kept])), _spans(known)
            apart = {v: min(_distance(v, other, spans) for other in kept) for v in known}
            while len(kept) < min(self._count, len(known)):
                kept.append(max(known, key=apart.__getitem__))
                apart = {v: min(d, _distance(v, kept[-1], spans)) for v, d in apart.items()}
        return sorted(set(kept[: self._count]))

    def _order(self, first: int) -> list[int]:
        return [first, *(k for k in range(len(self.ledger.root)) if k != first)]

    def _choose(self, vector: Vector | None) -> bool:
        ledger = self.ledger
        if vector is None or any(at_most(ledger.tied_below(v), vector) for v in self._chosen):
            return False
        spared = [v for v in self._chosen if not at_most(vector, v)]
        self._chosen = sorted([*spared, vector])
        return True

    def _oracle(self) -> tuple[Oracle, Worker]:
        if self._tools is None:
            oracle = Oracle(self.run, self._solver)
            self._tools = oracle, oracle.backend(self.run.threads)
        return self._tools

    def _best(self, order: list[int], box: Vector) -> Vector | None:
        run, ledger = self.run, self.ledger
        search = Lexicographic(run, order, box=box)
        if not search.is_proven() and self._is_direct:
            within = Ledger(run.instance, ledger.to_box(ledger.just_below(box)))
            within.admit(list(ledger.points.values()))
            within.prove_empty(ledger.empty)
            aside = Aside(
                run, within, Clock(min(self._allowance, run.clock.remaining)), run.threads
            )
            try:
                Lexicographic(aside, order).settle(self._solver)
            finally:
                ledger.admit(list(within.points.values()))
            ledger.prove_empty(list(set(within.empty) - set(ledger.empty)))
            run.count_solves(aside.solves)
        elif not search.is_proven():
            search.improve(*self._oracle(), self._allowance)
        self._is_sure &= search.is_proven()
        return search.best()

    def _weighted(self, weights: Sequence[Number], box: Vector) -> Vector | None:
        oracle, backend = self._oracle()
        proved, best, _ = oracle.pareto_point(backend, tuple(weights), box, self._allowance)
        self._is_sure &= proved
        return best

    def _fill_gaps(self) -> None:
        ledger, spans = self.ledger, _spans(self._chosen)
        # The length of each gap met so far, or 0 once it has no more to give.
        known: dict[tuple[Vector, Vector], float] = {}

        def length(a: Vector, b: Vector) -> float:
            if (found := known.get((a, b))) is None:
                is_empty = ledger.is_empty((b[0], a[1]))
                found = known[a, b] = 0 if is_empty else _distance(a, b, spans)
            return found

        while len(self._chosen) < self._count and not self.run.stopped:
            gaps = list(pairwise(self._chosen))
            lengths = np.array([length(a, b) for a, b in gaps])
            if not lengths.any():
                return
            parts = np.ones(len(gaps), int)
            for _ in range(min(self._count - len(self._chosen), 64 * len(gaps))):
                parts[(lengths / parts).argmax()] += 1
            i = int(np.lexsort((lengths, parts))[-1])
            (a, b), share = gaps[i], Fraction(int(parts[i]) // 2, int(parts[i]))
            if not any(map(self._choose, self._within(a, b, share, spans))):
                known[a, b] = 0

    def _within(
        self, a: Vector, b: Vector, share: Fraction, spans: Vector
    ) -> Iterator[Vector | None]:
        """Points of a gap: the first past `share` of its longer side, or else the last before it."""
        ledger, instance = self.ledger, self.run.instance
        limited = int((a[1] - b[1]) * spans[0] >= (b[0] - a[0]) * spans[1])
        free, (near, far) = 1 - limited, ((a, b) if limited else (b, a))
        cut = near[limited] + share * (far[limited] - near[limited])
        box = replaced(ledger.root, limited, ledger.just_above((cut, cut))[limited])
        if instance.tolerance:
            tie_break = _TIE_BREAK * ratio(far[free] - near[free], near[limited] - far[limited])
            yield self._weighted(replaced((1, 1), limited, tie_break), box)
        if not instance.tolerance or all(instance.continuous):
            yield self._best([free, limited], box)
        yield self._best([limited, free], replaced(ledger.root, free, far[free]))

    def _fill_boxes(self) -> None:
        ledger, share, misses = self.ledger, _FIRST_SHARE, 0
        while len(self._chosen) < self._count and not self.run.stopped:
            spans, bests = _spans(self._chosen), tuple(map(min, zip(*self._chosen, strict=True)))

            def room(box: Vector, spans: Vector = spans, bests: Vector = bests) -> float:
                sides = zip(box, bests, spans, strict=True)
                return math.prod(min(1, (limit - best) / span) for limit, best, span in sides)

            for box in sorted(boxes_of(self._chosen, ledger.root), key=room, reverse=True):
                steps = zip(box, ledger.root, spans, self.run.instance.stepped, strict=True)
                inner = tuple(
                    v if v == top else v - (math.floor(share * span) if stepped else share * span)
                    for v, top, span, stepped in steps
                )
                if not ledger.is_empty(inner) and self._choose(
                    self._some_best(inner, spans, share)
                ):
                    misses = 0
                    break
            else:
                if not share:
                    return
                misses += 1
                share = share * _SHRINK**misses if share > _LEAST_SHARE else Fraction(0)

    def _some_best(self, box: Vector, spans: Vector, share: Fraction) -> Vector | None:
        if self.run.instance.tolerance and share:
            return self._weighted([ratio(min(spans), span) for span in spans], box)
        return self._best(self._order(len(self._chosen) % len(box)), box)

    def _look_for_more(self) -> None:
        """Until one more point turns up, or there is proved to be none."""
        ledger, instance = self.ledger, self.run.instance
        is_linear = isinstance(instance, Program) and not instance.has_integers
        if is_linear and len(self._chosen) > 1:
            return
        spans = _spans(self._chosen)
        for box in sorted(
            ledger.unexplored(), key=lambda u: -sum(v / s for v, s in zip(u, spans, strict=True))
        ):
            if len(ledger.points) > len(self._chosen) or self.run.stopped:
                return
            if self._is_direct:
                self._best(self._order(0), box)
            elif not ledger.is_empty(box):
                oracle, backend = self._oracle()
                self._is_sure &= oracle.minimise(backend, 0, box).proved


def _spans(vectors: Sequence[Vector]) -> Vector:
    """Each objective's range, or where it has none yet, a hundredth of its value."""
    columns = zip(*vectors, strict=True)
    return tuple(max(c) - min(c) or ratio(abs(c[0]), 100) or 1 for c in columns)


def _distance(a: Vector, b: Vector, spans: Vector) -> float:
    return sum(abs(float(x - y)) / float(span) for x, y, span in zip(a, b, spans, strict=True))

"""A few Pareto optimal points spread over the front, each found by a solve of its own.

The best point of each objective comes first. With two objectives, the points that are left are
shared out among the spaces between them by length, so the spacing corrects itself as the front's
shape shows. With more, each new point must beat every earlier one by a share of some objective's
range, and that share shrinks whenever no such point is left.

With the run's gap, a point is good enough once nothing beats it by that share in every objective.
Under a time limit the front is covered first and proved afterwards, in passes that each start from
what the last found: a trial, which ends at the first solve that is not quick; a pass that is content
with a wide gap; and then passes that share the time left among the points that still need it.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise

import numpy as np

from truefront.exact.floating.problem import Problem
from truefront.exact.fronts.boxes import Settings, result_of
from truefront.exact.fronts.optimum import Lexicographic
from truefront.exact.goal import Goal
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle, is_within, shrunk
from truefront.exact.portfolio import direct_engine
from truefront.exact.region import boxes_of, replaced
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.numbers import Number, absolute, ratio
from truefront.models.core.result import Result
from truefront.models.program.instance import Program
from truefront.support import scheduler
from truefront.support.clock import Clock, load

# The weight of the limited objective, which breaks ties in the same solve.
_TIE_BREAK = Fraction(1, 128)
_FIRST_SHARE, _SHRINK, _LEAST_SHARE = Fraction(1, 2), Fraction(7, 10), Fraction(1, 2000)
_TRIAL, _COVER = 0, 1
# The gap of the covering pass: what most models are solved to.
_COVER_GAP = 0.02
# After a stop, the points are picked from this many more candidates.
_SPARE_POINTS = 30


class Sampling:
    def __init__(self, run: Run, solver: str, count: int) -> None:
        self._run, self._ledger, self._solver, self._count = run, run.ledger, solver, count
        self._size = len(run.ledger.root)
        self._oracle = cache(lambda: Oracle(run, solver))
        self._chosen: list[Vector] = []
        # Solutions a hair away from an open end. They show where a segment ends, and count for no point.
        self._open_ends: set[Vector] = set()
        self._solved: dict[tuple[Vector, Vector], Vector | None] = {}
        # Solves that have run out of time in this pass, and how many are expected to.
        self._pass, self._timeouts, self._expected = 0, 0, count
        self._is_finished = False

    def search(self) -> None:
        while not self._is_finished and not self._run.stopped:
            self._chosen, self._timeouts = [], 0
            for k in range(self._size):
                self._choose(self._best(self._order(k), self._ledger.root), is_best=True)
            if self._chosen:
                self._fill_spaces() if self._size == 2 else self._fill_boxes()
            if self._chosen and self._is_thorough and not self._run.gap:
                self._look_for_more()
            self._is_finished = self._is_thorough and not self._run.stopped
            self._pass += 1
            self._expected = self._count - sum(map(self._is_proved, self._points()))

    @property
    def _is_linear(self) -> bool:
        program = self._run.instance
        return (
            isinstance(program, Program)
            and bool(program.tolerance)
            and program.derived(Problem).is_linear
        )

    @property
    def _is_thorough(self) -> bool:
        return not self._timeouts and (self._pass != _COVER or self._run.gap >= _COVER_GAP)

    def result(self, settings: Settings) -> Result:
        run, ledger, vectors = self._run, self._ledger, self._vectors()
        bests = shrunk(tuple(map(min, zip(*vectors, strict=True))), run.gap)
        is_proved = all(map(self._is_proved, vectors)) and all(
            ledger.least(k, ledger.root) >= best
            for k, best in enumerate(ledger.surely(bests) if vectors else ())
        )
        if self._is_finished and vectors and is_proved:
            return result_of(run, settings, vectors, "approximate" if run.gap else "sampled")
        return result_of(run, settings, vectors)

    def _is_proved(self, vector: Vector) -> bool:
        return is_within(self._ledger, vector, self._run.gap, range(self._size))

    def _points(self) -> list[Vector]:
        return [vector for vector in self._chosen if vector not in self._open_ends]

    def _vectors(self) -> list[Vector]:
        """The chosen points, or after a stop those that best stand for all that are known."""
        if self._is_finished:
            return sorted(set(map(self._standing_for, self._points())))[: self._count]
        return representatives(sorted(self._ledger.points.keys() - self._open_ends), self._count)

    def _standing_for(self, vector: Vector) -> Vector:
        """The point itself, or one that has since been found to beat it."""
        ledger = self._ledger
        if vector in ledger.points:
            return vector
        return min(p for p in ledger.points if at_most(ledger.tied_below(p), vector))

    def _order(self, first: int) -> list[int]:
        return [first, *(k for k in range(self._size) if k != first)]

    def _choose(self, vector: Vector | None, is_best: bool = False) -> bool:
        """Whether the vector is new."""
        ledger = self._ledger
        if vector is None or any(at_most(ledger.tied_below(v), vector) for v in self._chosen):
            return False
        spared = [v for v in self._chosen if not at_most(vector, v)]
        if not is_best and any(self._all_but_beats(v, vector) for v in spared):
            self._open_ends.add(vector)
        self._chosen = sorted([*spared, vector])
        return True

    def _all_but_beats(self, vector: Vector, other: Vector) -> bool:
        """Whether it is nowhere worse by more than the tolerance, with some to spare."""
        return at_most(self._ledger.surely(self._ledger.surely(vector)), other)

    def _part(self) -> Run:
        """Of the run, for the next point. A linear program has nothing to show if it is stopped."""
        clock, gap = self._run.clock, self._run.gap
        if clock.limit == math.inf or self._is_linear:
            return self._run
        left = min(self._expected - self._timeouts, self._count - len(self._points()))
        seconds = clock.remaining / min(max(1, left), scheduler.MOST_PARTS)
        if self._pass == _TRIAL:
            seconds = 0 if self._timeouts else scheduler.QUICK_SOLVE_SECONDS
        elif self._pass == _COVER:
            brief = max(scheduler.COVER_SECONDS, scheduler.COVER_SHARE * clock.limit / self._count)
            seconds = (
                brief if scheduler.WORTH_A_PASS * brief * self._count < clock.limit else seconds
            )
            # Where a front is narrow, a share of the value would be much of its range.
            sizes = (max(map(absolute, values)) for values in zip(*self._chosen, strict=True))
            shares = (
                span / size for span, size in zip(_spans(self._chosen), sizes, strict=True) if size
            )
            gap = max(gap, _COVER_GAP * min([1, *shares] if len(self._chosen) > 1 else [1]))
        else:
            seconds *= 2 ** (self._pass - _COVER - 1)
        return self._run.but(clock=Clock(min(seconds, clock.remaining)), gap=gap)

    def _best(self, order: list[int], box: Vector) -> Vector | None:
        ledger, goal, part = self._ledger, Goal(order), self._part()
        search = Lexicographic(part, goal, box)
        direct = direct_engine(part.instance, self._solver)
        is_direct = direct and (self._solver == "direct" or direct.leads(part.instance, goal))
        if not is_direct or box == ledger.root:
            search.settle(self._solver, self._oracle)
        elif not search.is_settled():
            # A direct engine searches the whole of its ledger's root, so the box has to be that.
            within = Ledger(part.instance, ledger.to_box(ledger.just_below(box)))
            within.admit(list(ledger.points.values()))
            within.prove_empty(ledger.empty)
            try:
                Lexicographic(part.but(ledger=within), goal).settle(self._solver, self._oracle)
            finally:
                ledger.admit(list(within.points.values()))
            ledger.prove_empty(within.empty)
        self._timeouts += not search.is_settled() and part.stopped
        return search.best()

    def _weighted(self, weights: Sequence[Number], box: Vector) -> Vector | None:
        """One solve, which as a rule proves its point Pareto optimal too."""
        if (question := (tuple(weights), box)) in self._solved:
            return self._solved[question]
        oracle, part = self._oracle(), self._part()
        proved, best, _ = oracle.on(part).pareto_optimum(*question, part.gap)
        if proved or (best and self._is_proved(best)):
            self._solved[question] = best
        else:
            self._timeouts += part.stopped
        return best

    def _fill_spaces(self) -> None:
        ledger, spans = self._ledger, _spans(self._chosen)
        # The length of each space met so far, or 0 once it has no more to give.
        known: dict[tuple[Vector, Vector], float] = {}

        def length(a: Vector, b: Vector) -> float:
            if (found := known.get((a, b))) is None:
                is_empty = (
                    ledger.is_empty((b[0], a[1]))
                    or self._all_but_beats(a, b)
                    or self._all_but_beats(b, a)
                )
                found = known[a, b] = 0 if is_empty else _distance(a, b, spans)
            return found

        while (missing := self._count - len(self._points())) > 0 and not self._run.stopped:
            spaces = list(pairwise(self._chosen))
            lengths = np.array([length(a, b) for a, b in spaces])
            if not lengths.any():
                return
            parts = np.ones(len(spaces), int)
            for _ in range(min(missing, 64 * len(spaces))):
                parts[(lengths / parts).argmax()] += 1
            i = int(np.lexsort((lengths, parts))[-1])
            (a, b), share = spaces[i], Fraction(int(parts[i]) // 2, int(parts[i]))
            if not any(map(self._choose, self._within(a, b, share, spans))):
                known[a, b] = 0

    def _within(
        self, a: Vector, b: Vector, share: Fraction, spans: Vector
    ) -> Iterator[Vector | None]:
        """Points between two: the first past `share` of the longer side, or else the last before it."""
        ledger, instance = self._ledger, self._run.instance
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
        ledger, share, misses = self._ledger, _FIRST_SHARE, 0
        while len(self._chosen) < self._count and not self._run.stopped:
            spans, bests = _spans(self._chosen), tuple(map(min, zip(*self._chosen, strict=True)))

            def room(box: Vector, spans: Vector = spans, bests: Vector = bests) -> float:
                sides = zip(box, bests, spans, strict=True)
                return math.prod(min(1, (limit - best) / span) for limit, best, span in sides)

            for box in sorted(boxes_of(self._chosen, ledger.root), key=room, reverse=True):
                steps = zip(box, ledger.root, spans, self._run.instance.stepped, strict=True)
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
        if self._run.instance.tolerance and share:
            return self._weighted([ratio(min(spans), span) for span in spans], box)
        return self._best(self._order(len(self._chosen) % len(box)), box)

    def _look_for_more(self) -> None:
        """Until one more point turns up, or there is proved to be none."""
        ledger, spans = self._ledger, _spans(self._chosen)
        if self._is_linear and len(self._chosen) > 1:
            return
        for box in sorted(
            ledger.unexplored(), key=lambda u: -sum(v / s for v, s in zip(u, spans, strict=True))
        ):
            if ledger.size > len(self._points()) or self._run.stopped:
                return
            self._best(self._order(0), box)


def representatives(known: Sequence[Vector], count: int) -> list[Vector]:
    """Each objective's best, and then one by one whatever beats those so far by the most.

    With two objectives it takes some more, and drops those that add least to the hypervolume.
    """
    if len(known) <= count:
        return list(known)
    table = np.array(known, float) / np.array(_spans(known), float)
    size = table.shape[1]
    kept = bests = list(
        dict.fromkeys(min(range(len(known)), key=lambda i: known[i][k]) for k in range(size))
    )
    gains = (table[bests, None] - table).max(axis=2).min(axis=0)
    while len(kept) < min(len(known), count + _SPARE_POINTS * (size == 2)):
        gains[kept] = -1
        kept = [*kept, int(gains.argmax())]
        gains = np.minimum(gains, (table[kept[-1]] - table).max(axis=1))
    while len(kept) > count:
        shares = load("moocore").hv_contributions(table[kept], ref=table.max(axis=0) + 1)
        del kept[len(bests) + int(shares[len(bests) :].argmin())]
    return [known[i] for i in sorted(kept)]


def _spans(vectors: Sequence[Vector]) -> Vector:
    """Each objective's range, or where it has none yet, a hundredth of its value."""
    columns = zip(*vectors, strict=True)
    return tuple(max(c) - min(c) or ratio(abs(c[0]), 100) or 1 for c in columns)


def _distance(a: Vector, b: Vector, spans: Vector) -> float:
    return sum(abs(float(x - y)) / float(span) for x, y, span in zip(a, b, spans, strict=True))

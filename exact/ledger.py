"""What is known about an instance: points that the evaluator has passed, and boxes proved empty.

Engines only add to the ledger. Whether a point is Pareto optimal or a front is complete is worked
out here from those two lists, so no engine can declare it.

Vectors are minimised and counted in the instance's steps. An objective of a program with a tolerance
may have no steps. A small share of its value then stands in for one, and a box counts as empty if
it holds nothing further than the tolerance from its limits.
"""

import math
import threading
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import compress
from typing import Any

import numpy as np

from truefront.exact.errors import Contradiction
from truefront.exact.region import boxes_of, replaced
from truefront.models.core.dominance import Vector, at_most, below, covered, nondominated
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, ratio, simplest
from truefront.models.core.result import Box, Point
from truefront.models.program.instance import TOLERANCE

# Shares of a value, for an objective that has no steps: the tolerance, what stands in for one step,
# and the difference that is only rounding.
_TOLERANCE, _STEP, _TIE = Fraction(str(TOLERANCE)), Fraction(2, 10**7), Fraction(2, 10**10)
# Each is a share of this much more than the value, so that it does not vanish near zero.
_NEAR_ZERO = Fraction(1, 1000)


def _moved(value: Number, share: Fraction) -> Number:
    """value + share · (|value| + _NEAR_ZERO), over one denominator, which is far quicker."""
    top, bottom = value.numerator * _NEAR_ZERO.denominator, value.denominator
    return Fraction(
        top * share.denominator + share.numerator * (abs(top) + bottom),
        bottom * _NEAR_ZERO.denominator * share.denominator,
    )


def _is_infinite(value: Number | float) -> bool:
    return isinstance(value, float) and math.isinf(value)


def _moved_back(value: Number, share: Fraction) -> Number:
    rest = value - share * _NEAR_ZERO
    return simplest(rest / (1 + share if rest > 0 else 1 - share))


class Ledger:
    def __init__(self, instance: Instance, bounds: Sequence[Number | None] | None = None) -> None:
        self.instance = instance
        self.lock = threading.RLock()
        self.points: dict[Vector, Point] = {}
        self.empty: list[Vector] = []
        self._units = [
            sign * step for sign, step in zip(instance.signs, instance.steps, strict=True)
        ]
        self._stepped, self._is_exact = instance.stepped, all(instance.stepped)
        self.everything: Vector = (math.inf,) * len(self._units)
        self._bounds = self.from_box(bounds) if bounds else self.everything
        self.root = self.just_above(self._bounds)
        # No Pareto optimal point is worse than this.
        self.worst = self.everything

    def in_steps(self, values: Iterable[Number]) -> Vector:
        return tuple(map(ratio, values, self._units))

    def from_box(self, box: Sequence[Number | None]) -> Vector:
        return tuple(
            math.inf if v is None else ratio(v, u) for v, u in zip(box, self._units, strict=True)
        )

    def to_box(self, vector: Vector) -> Box:
        pairs = zip(vector, self._units, strict=True)
        return tuple(None if _is_infinite(v) else simplest(v * unit) for v, unit in pairs)

    def just_above(self, vector: Vector) -> Vector:
        """The box of all that is at most `vector`."""
        return tuple(
            v if _is_infinite(v) else math.floor(v) + 1 if stepped else _moved(v, _STEP)
            for v, stepped in zip(vector, self._stepped, strict=True)
        )

    def just_below(self, box: Vector) -> Vector:
        """The largest vector in `box`."""
        return tuple(
            v if _is_infinite(v) else math.ceil(v) - 1 if stepped else _moved_back(v, _STEP)
            for v, stepped in zip(box, self._stepped, strict=True)
        )

    def _shifted(self, vector: Vector, share: Fraction) -> Vector:
        if self._is_exact:
            return vector
        return tuple(
            v if stepped or _is_infinite(v) else _moved(v, share)
            for v, stepped in zip(vector, self._stepped, strict=True)
        )

    def tied_below(self, vector: Vector) -> Vector:
        """The least vector that differs from this one only by rounding."""
        return self._shifted(vector, -_TIE)

    def tied_above(self, box: Vector) -> Vector:
        """The box, grown to take in the boxes that differ from it only by rounding."""
        return self._shifted(box, 4 * _TIE)

    def past(self, vector: Vector) -> Vector:
        """The limit of the box that is empty once a value of `vector` is proved the least."""
        return self._shifted(vector, _STEP / 2)

    def interior(self, box: Vector) -> Vector:
        """A point is in `box` if it is below this."""
        if self._is_exact:
            return box
        inner = zip(box, self._shifted(self.just_below(box), _TIE), self._stepped, strict=True)
        return tuple(v if stepped else shifted for v, shifted, stepped in inner)

    def surely(self, box: Vector) -> Vector:
        """What is left of an empty box, or of a bound, once the tolerance is taken off."""
        return self._shifted(box, -_TOLERANCE * 3 / 4)

    def resolution(self, vector: Vector) -> Vector:
        """In each objective, the least improvement on `vector` that a proof has to rule out."""
        pairs = zip(vector, self._shifted(vector, _TOLERANCE / 2), strict=True)
        return tuple(shifted - v or 1 for v, shifted in pairs)

    def beating(self, vector: Vector, k: int) -> Vector:
        """The box of all that is at most `vector`, and better in objective `k`."""
        return replaced(self.just_above(vector), k, vector[k])

    def evaluated(self, solutions: Sequence[Rows]) -> list[Point]:
        points = []
        for rows, evaluation in zip(solutions, self.instance.evaluate_all(solutions), strict=True):
            if evaluation.objectives is None or not evaluation.feasible:
                raise self.distrust(f"a solution breaks a rule ({evaluation.violations[0]})")
            points.append(Point(evaluation.objectives, rows))
        return points

    def add(
        self, solutions: Sequence[Rows], claimed: Sequence[Vector] | None = None
    ) -> list[Vector]:
        """Evaluate an engine's solutions, and keep the nondominated ones. Returns their vectors."""
        vectors = self.admit(self.evaluated(solutions))
        if claimed is not None and list(claimed) != vectors:
            raise self.distrust(
                "the engine and the evaluator disagree about a solution's objectives"
            )
        return vectors

    def admit(self, points: Sequence[Point]) -> list[Vector]:
        """Keep points that have been evaluated already."""
        vectors = [self.in_steps(point.vector) for point in points]
        with self.lock:
            fresh: dict[Vector, Point] = {}
            for vector, point in zip(vectors, points, strict=True):
                if vector not in self.points and at_most(self.tied_below(vector), self._bounds):
                    fresh.setdefault(vector, point)
            if len(fresh) > 8:
                merged = list((self.points | fresh).items())
                kept = [merged[i] for i in nondominated([v for v, _ in merged])]
                self.points = dict(kept if self._is_exact else self._without_ties(kept))
            else:
                for vector, point in fresh.items():
                    least, most = self.tied_below(vector), self._shifted(vector, _TIE)
                    if not any(at_most(known, most) for known in self.points):
                        spared = {v: p for v, p in self.points.items() if not at_most(least, v)}
                        self.points = spared | {vector: point}
            self._check(list(fresh), self.empty)
        return vectors

    def _without_ties(self, entries: list[tuple[Vector, Point]]) -> list[tuple[Vector, Point]]:
        """Drops each point that another would equal or beat but for rounding."""
        values = np.array([vector for vector, _ in entries], float)
        reach = np.array([self._shifted(vector, _TIE) for vector, _ in entries], float)
        is_kept = np.ones(len(entries), bool)
        for i in range(len(entries)):
            is_kept[i] = (is_kept & (values <= reach[i]).all(axis=1)).sum() == 1
        return list(compress(entries, is_kept))

    def prove_empty(self, boxes: Sequence[Vector]) -> None:
        with self.lock:
            self._check(list(self.points), boxes)
            self.empty = [*self.empty, *boxes]

    def prove_settled(self, region: Vector) -> None:
        """An engine has shown that its points equal or beat every solution in `region`."""
        with self.lock:
            self.empty = self.empty + boxes_of(self.points, tuple(map(min, region, self.root)))

    def prove_range(self, least: Vector, most: Vector) -> None:
        """No solution is below `least` in any objective, and no Pareto optimal one above `most`."""
        self.prove_empty(
            [replaced(self.everything, k, v) for k, v in enumerate(least) if v > -math.inf]
        )
        self.worst = tuple(map(min, self.worst, most))

    def _check(self, vectors: Sequence[Vector], boxes: Sequence[Vector]) -> None:
        if len(vectors) * len(boxes) > 10_000:
            inside = any(covered([*map(self.just_above, vectors)], [*map(self.surely, boxes)]))
        else:
            near = ((vector, box) for vector in vectors for box in boxes if below(vector, box))
            inside = any(below(vector, self.surely(box)) for vector, box in near)
        if inside:
            raise self.distrust("a feasible solution lies in a region that was proved empty")

    def distrust(self, cause: str) -> Contradiction:
        with self.lock:
            self.empty = []
        return Contradiction(cause)

    def is_empty(self, box: Vector) -> bool:
        return any(at_most(box, empty) for empty in self.empty)

    def least(self, k: int, box: Vector) -> Any:
        """A proven lower bound on objective `k`, given the limits of `box` on the others."""
        others = replaced(box, k, -math.inf)
        return max((empty[k] for empty in self.empty if at_most(others, empty)), default=-math.inf)

    def unexplored(self) -> list[Vector]:
        """The boxes in which a point may still be missing."""
        with self.lock:
            boxes = boxes_of(self.points, self.root)
            return [
                box for box, done in zip(boxes, covered(boxes, self.empty), strict=True) if not done
            ]

    def marked(self, vectors: Sequence[Vector], all_proven: bool = False) -> tuple[Point, ...]:
        """These points, each marked proven if all that could beat it is known to be empty."""
        proven = [True] * len(vectors)
        for k in () if all_proven else range(len(self.root)):
            better = [self.beating(vector, k) for vector in vectors]
            proven = [a and b for a, b in zip(proven, covered(better, self.empty), strict=True)]
        return tuple(
            Point(point.objectives, point.rows, p, point.seeded)
            for point, p in zip(map(self.points.__getitem__, vectors), proven, strict=True)
        )

    def largest_empty(self) -> list[Vector]:
        negated = [tuple(-value for value in box) for box in self.empty]
        return [self.empty[i] for i in nondominated(negated)]

"""What is known about an instance: points that the evaluator has passed, and boxes proved empty.

Engines only add to the ledger. Whether a point is Pareto optimal or a front is complete is worked
out here from those two lists, so no engine can declare it.

Vectors are minimised and counted in the instance's steps.
"""

import math
import threading
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from truefront.exact.errors import Contradiction
from truefront.exact.fronts.boxes import boxes_of, replaced
from truefront.models.core.dominance import Vector, at_most, below, covered, nondominated
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, ratio, simplest
from truefront.models.core.result import Box, Point

# Stands in for one step of a continuous objective, where a closed limit has to be a strict one.
_HAIR = Fraction(1, 10**30)


class Ledger:
    def __init__(self, instance: Instance, bounds: Sequence[Number | None] | None = None) -> None:
        self.instance = instance
        self.lock = threading.RLock()
        self.points: dict[Vector, Point] = {}
        self.empty: list[Vector] = []
        self._units = [
            sign * step for sign, step in zip(instance.signs, instance.steps, strict=True)
        ]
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
        return tuple(None if abs(v) == math.inf else simplest(v * unit) for v, unit in pairs)

    def just_above(self, vector: Vector) -> Vector:
        """The box of all that is at most `vector`."""
        return tuple(
            v if v == math.inf else v + _HAIR if continuous else math.floor(v) + 1
            for v, continuous in zip(vector, self.instance.continuous, strict=True)
        )

    def just_below(self, box: Vector) -> Vector:
        """The largest vector in `box`."""
        return tuple(
            v if v == math.inf else v - _HAIR if continuous else math.ceil(v) - 1
            for v, continuous in zip(box, self.instance.continuous, strict=True)
        )

    def add(
        self, solutions: Sequence[Rows], claimed: Sequence[Vector] | None = None
    ) -> list[Vector]:
        """Evaluate an engine's solutions, and keep the nondominated ones. Returns their vectors."""
        points = []
        for rows, evaluation in zip(solutions, self.instance.evaluate_all(solutions), strict=True):
            if evaluation.objectives is None or not evaluation.feasible:
                raise self.distrust(f"a solution breaks a rule ({evaluation.violations[0]})")
            points.append(Point(evaluation.objectives, rows))
        vectors = self.admit(points)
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
                if vector not in self.points and at_most(vector, self._bounds):
                    fresh.setdefault(vector, point)
            if len(fresh) > 8:
                merged = list((self.points | fresh).items())
                self.points = dict(merged[i] for i in nondominated([v for v, _ in merged]))
            else:
                for vector, point in fresh.items():
                    if not any(at_most(known, vector) for known in self.points):
                        spared = {v: p for v, p in self.points.items() if not at_most(vector, v)}
                        self.points = spared | {vector: point}
            self._check(list(fresh), self.empty)
        return vectors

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
            inside = any(covered([self.just_above(vector) for vector in vectors], boxes))
        else:
            inside = any(below(vector, box) for vector in vectors for box in boxes)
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
            better = [replaced(self.just_above(vector), k, vector[k]) for vector in vectors]
            proven = [a and b for a, b in zip(proven, covered(better, self.empty), strict=True)]
        return tuple(
            Point(point.objectives, point.rows, p, point.seeded)
            for point, p in zip(map(self.points.__getitem__, vectors), proven, strict=True)
        )

    def largest_empty(self) -> list[Vector]:
        negated = [tuple(-value for value in box) for box in self.empty]
        return [self.empty[i] for i in nondominated(negated)]

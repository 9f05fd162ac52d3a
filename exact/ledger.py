"""What is known about an instance: points that the evaluator has passed, and boxes proved empty.

Engines only add to the ledger. Whether a point is Pareto optimal or a front is complete is worked
out here from those two lists, so no engine can declare it.

Vectors are minimised and counted in the instance's steps. An objective of a program with a tolerance
may have no steps. A small share of its value then stands in for one, and a box counts as empty if
it holds nothing further than the tolerance from its limits.
"""

import math
import threading
from collections.abc import Iterable, KeysView, Sequence
from copy import copy
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from itertools import compress
from operator import not_
from typing import Any
from weakref import WeakKeyDictionary

from truefront.exact.errors import Contradiction
from truefront.exact.goal import Goal
from truefront.exact.region import Region, boxes_of, largest, replaced
from truefront.models.core.dominance import Index, Vector, at_most, below, nondominated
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


@cache
def _share(gap: float) -> Fraction:
    """No more than the float, nor than the decimal that it prints as."""
    return min(Fraction(gap), Fraction(str(gap)))


@dataclass
class _Known:
    """What a ledger and its views share."""

    points: dict[Vector, Point] = field(default_factory=dict)
    vectors: Index = field(default_factory=Index)
    empty: Index = field(default_factory=Index)
    worst: Vector = ()
    ranks: list[tuple[Goal, Vector]] = field(default_factory=list)
    # By view. Each is kept up to date from when it is first asked for, while the view is in use.
    regions: "WeakKeyDictionary[Ledger, Region]" = field(default_factory=WeakKeyDictionary)
    proved_gap: float = math.inf
    proofs: int = 0

    @cached_property
    def points_so_far(self) -> dict[Vector, Point]:
        return self.points.copy()

    @cached_property
    def empty_so_far(self) -> list[Vector]:
        return list(self.empty.members)

    @cached_property
    def largest_empty(self) -> list[Vector]:
        kept = largest(self.empty_so_far)
        self.empty.discard(self.empty.members.keys() - kept)
        self.forget("empty_so_far")
        return kept

    def forget(self, *copies: str) -> None:
        for name in copies:
            vars(self).pop(name, None)


class Ledger:
    def __init__(self, instance: Instance, bounds: Sequence[Number | None] | None = None) -> None:
        self.instance = instance
        self.lock = threading.RLock()
        # Of a view from `with_gap`: its search region is cut at the points made better by this share.
        self.gap = 0.0
        self._known = _Known()
        self._units = [
            sign * step for sign, step in zip(instance.signs, instance.steps, strict=True)
        ]
        self._stepped, self._is_exact = instance.stepped, all(instance.stepped)
        self.everything: Vector = (math.inf,) * len(self._units)
        self._bounds = self.from_box(bounds) if bounds else self.everything
        self.root = self.just_above(self._bounds)

    def with_gap(self, gap: float) -> "Ledger":
        """A view of the same points and proofs, which has less to search.

        Its region holds only what beats every point by more than `gap`, a share of at most 1. Once
        that has no box left, the gap is proved.
        """
        view = copy(self)
        view.gap = gap
        return view

    def with_only(self, vectors: Iterable[Vector]) -> "Ledger":
        """A ledger of its own with all the proofs, but only these of the points."""
        other = copy(self)
        with self.lock:
            other.points = {v: self._known.points[v] for v in vectors if v in self._known.points}
        return other

    @property
    def points(self) -> dict[Vector, Point]:
        """The nondominated points. It is the same object until they change, and never changes."""
        with self.lock:
            return self._known.points_so_far

    @points.setter
    def points(self, points: dict[Vector, Point]) -> None:
        with self.lock:
            worst, proofs = self._known.worst, Index(self.empty)
            self._known = _Known(dict(points), Index(points), proofs, worst)

    @property
    def empty(self) -> list[Vector]:
        """The boxes proved empty, oldest first."""
        with self.lock:
            return self._known.empty_so_far

    @empty.setter
    def empty(self, boxes: Iterable[Vector]) -> None:
        with self.lock:
            self._known.empty = Index(boxes)
            self._known.regions.clear()
            self._known.forget("empty_so_far", "largest_empty")

    @property
    def size(self) -> int:
        """The number of points."""
        return len(self._known.points)

    @property
    def proofs(self) -> int:
        """How many boxes have been proved empty that were not in `empty` then."""
        return self._known.proofs

    @property
    def worst(self) -> Vector:
        """No Pareto optimal point is worse than this."""
        return self._known.worst or self.everything

    @worst.setter
    def worst(self, worst: Vector) -> None:
        self._known.worst = worst

    @property
    def proved_gap(self) -> float:
        """The least gap of a view whose region has been seen to have no box left."""
        return self._known.proved_gap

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

    def improved(self, vector: Vector) -> Vector:
        """The least vector that this one is within `gap` of. Limits that the user set stay."""
        if not self.gap:
            return vector
        share = _share(self.gap)
        # Once the tolerance is taken off a proof, it must still reach that far.
        inner = self._shifted(
            tuple(v - share * abs(v) if abs(v) < math.inf else v for v in vector), _TOLERANCE
        )
        sides = zip(vector, inner, self.root, self._stepped, strict=True)
        return tuple(
            v if v >= top or _is_infinite(v) else min(v, math.ceil(less) if stepped else less)
            for v, less, top, stepped in sides
        )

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
        wanted = [i for i, v in enumerate(vectors) if at_most(self.tied_below(v), self._bounds)]
        best = [wanted[i] for i in nondominated([vectors[i] for i in wanted])]
        with self.lock:
            fresh = {vectors[i]: points[i] for i in best if vectors[i] not in self._known.points}
            # Points that differ only by rounding must meet one by one, or both would stay.
            for batch in [fresh] if self._is_exact else [{v: p} for v, p in fresh.items()]:
                self._keep(batch)
            self._refute(self._known.empty.above(list(fresh), self._is_inside))
            self._check_ranks(fresh)
        return vectors

    def _keep(self, fresh: dict[Vector, Point]) -> None:
        """None of them may beat another."""
        known = self._known
        is_beaten = known.vectors.has_below([self._shifted(vector, _TIE) for vector in fresh])
        if kept := list(compress(fresh, map(not_, is_beaten))):
            beaten = known.vectors.above(list(map(self.tied_below, kept)))
            for vector in beaten:
                del known.points[vector]
            known.points |= {vector: fresh[vector] for vector in kept}
            known.vectors.discard(beaten)
            known.vectors.add(kept)
            known.forget("points_so_far")
            for view, region in known.regions.items():
                region.cut(map(view.improved, kept))

    def prove_empty(self, boxes: Sequence[Vector]) -> None:
        with self.lock:
            self._refute(self._known.vectors.below(boxes, self._is_inside))
            self._close(boxes)

    def _close(self, boxes: Sequence[Vector]) -> None:
        self._known.proofs += self._known.empty.add(boxes)
        self._known.forget("empty_so_far", "largest_empty")
        for region in self._known.regions.values():
            region.close(boxes)

    def prove_settled(self, region: Vector) -> None:
        """An engine has shown that `region` holds nothing that its search region still has."""
        with self.lock:
            points, within = map(self.improved, self.points), tuple(map(min, region, self.root))
            self._close(self.unexplored() if within == self.root else boxes_of(points, within))

    def prove_rank(self, goal: Goal, least: Vector) -> None:
        """No solution in the root ranks before `least`, which may be a bound on the sum alone."""
        with self.lock:
            self._known.ranks.append((goal, least))
            self._check_ranks(self.points)

    def least_rank(self, goal: Goal) -> Vector:
        return max((least for g, least in self._known.ranks if g == goal), default=(-math.inf,))

    def _check_ranks(self, vectors: Iterable[Vector]) -> None:
        for goal, least in self._known.ranks:
            if any(goal.rank(self._shifted(v, _TOLERANCE)) < least for v in vectors):
                raise self.distrust("a feasible solution ranks before the bound that was proved")

    def prove_range(self, least: Vector, most: Vector) -> None:
        """No solution is below `least` in any objective, and no Pareto optimal one above `most`."""
        self.prove_empty(
            [replaced(self.everything, k, v) for k, v in enumerate(least) if v > -math.inf]
        )
        self.worst = tuple(map(min, self.worst, most))

    def _is_inside(self, vector: Vector, box: Vector) -> bool:
        return below(vector, box) and below(vector, self.surely(box))

    def _refute(self, witnesses: Sequence[Vector]) -> None:
        if witnesses:
            raise self.distrust("a feasible solution lies in a region that was proved empty")

    def distrust(self, cause: str) -> Contradiction:
        self.empty, self._known.ranks, self._known.proved_gap = [], [], math.inf
        return Contradiction(cause)

    def points_in(self, *boxes: Vector) -> list[Vector]:
        """The points that are strictly below any of the boxes."""
        with self.lock:
            return self._known.vectors.below(boxes, below)

    def are_empty(self, boxes: Sequence[Vector]) -> list[bool]:
        with self.lock:
            return self._known.empty.has_above(boxes)

    def is_empty(self, box: Vector) -> bool:
        return self.are_empty([box])[0]

    def least(self, k: int, box: Vector) -> Any:
        """A proven lower bound on objective `k`, given the limits of `box` on the others."""
        with self.lock:
            wide_enough = self._known.empty.above([replaced(box, k, -math.inf)])
        return max((empty[k] for empty in wide_enough), default=-math.inf)

    def region(self) -> KeysView[Vector]:
        """`unexplored` with no copy made. It is good only while the caller holds `lock`."""
        with self.lock:
            known = self._known
            if self not in known.regions:
                known.regions[self] = Region(self.root, known.empty)
                known.regions[self].cut(map(self.improved, known.points))
            if not (boxes := known.regions[self].boxes):
                known.proved_gap = min(known.proved_gap, self.gap)
            return boxes

    def unexplored(self) -> list[Vector]:
        """The boxes in which a point may still be missing, oldest first."""
        with self.lock:
            return list(self.region())

    def marked(self, vectors: Sequence[Vector], all_proven: bool = False) -> tuple[Point, ...]:
        """These points, each marked proven if all that could beat it is known to be empty."""
        left = list(vectors)
        for k in () if all_proven else range(len(self.root)):
            left = list(compress(left, self.are_empty([self.beating(v, k) for v in left])))
        proven, points = set(left), self.points
        return tuple(
            Point(point.objectives, point.rows, vector in proven, point.seeded)
            for vector, point in zip(vectors, map(points.__getitem__, vectors), strict=True)
        )

    def largest_empty(self) -> list[Vector]:
        """The empty boxes that lie within no other. The rest are dropped."""
        with self.lock:
            return self._known.largest_empty

"""What is known about an instance: points that the evaluator has passed, and boxes proved empty.

Engines only add to the ledger. Whether a point is Pareto optimal or a front is complete is worked
out here from those two lists, so no engine can declare it.

Both are indexed, so the work on a new point or box depends on its neighbours and not on the size of
the front. Vectors are those of `Scale`.
"""

import math
import threading
from collections.abc import Iterable, KeysView, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from operator import not_
from typing import Any
from weakref import WeakKeyDictionary

from truefront.exact.errors import Contradiction
from truefront.exact.goal import Goal
from truefront.exact.region import Region, boxes_of, largest, replaced
from truefront.exact.scale import Scale
from truefront.models.core.dominance import Index, Vector, at_most, below, nondominated
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number
from truefront.models.core.point import Point


@dataclass
class _Known:
    """What a ledger and its views share."""

    worst: Vector
    points: dict[Vector, Point] = field(default_factory=dict)
    vectors: Index = field(default_factory=Index)
    empty: Index = field(default_factory=Index)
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


class Ledger(Scale):
    def __init__(self, instance: Instance, bounds: Sequence[Number | None] | None = None) -> None:
        super().__init__(instance, bounds)
        self.lock, self._known = threading.RLock(), _Known(self.everything)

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
        other, known = copy(self), self._known
        with self.lock:
            points = {vector: known.points[vector] for vector in vectors if vector in known.points}
            other._known = _Known(known.worst, points, Index(points), Index(self.empty))
        return other

    @property
    def points(self) -> dict[Vector, Point]:
        """The nondominated points. It is the same object until they change, and never changes."""
        with self.lock:
            return self._known.points_so_far

    @property
    def empty(self) -> list[Vector]:
        """The boxes proved empty, oldest first."""
        with self.lock:
            return self._known.empty_so_far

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
        return self._known.worst

    @worst.setter
    def worst(self, worst: Vector) -> None:
        self._known.worst = worst

    @property
    def proved_gap(self) -> float:
        """The least gap of a view whose region has been seen to have no box left."""
        return self._known.proved_gap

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
        is_beaten = known.vectors.has_below(list(map(self._tied_most, fresh)))
        if kept := list(compress(fresh, map(not_, is_beaten))):
            beaten = known.vectors.above(list(map(self.tied_below, kept)))
            known.forget("points_so_far")
            # In this order, an interrupt never leaves a region cut at a point that is lost.
            known.points |= {vector: fresh[vector] for vector in kept}
            known.vectors.add(kept)
            known.vectors.discard(beaten)
            for vector in beaten:
                del known.points[vector]
            for view, region in known.regions.items():
                region.cut(map(view.improved, kept))

    def prove_empty(self, boxes: Sequence[Vector]) -> None:
        known = self._known
        with self.lock:
            self._refute(known.vectors.below(boxes, self._is_inside))
            known.proofs += known.empty.add(boxes)
            known.forget("empty_so_far", "largest_empty")
            for region in known.regions.values():
                region.close(boxes)

    def prove_settled(self, region: Vector) -> None:
        """The points are within `gap` of every solution in `region`."""
        self.prove_empty(
            boxes_of(map(self.improved, self.points), tuple(map(min, region, self.root)))
        )

    def prove_rank(self, goal: Goal, least: Vector) -> None:
        """No solution in the root ranks before `least`, which may be a bound on the sum alone."""
        with self.lock:
            self._known.ranks.append((goal, least))
            self._check_ranks(self.points)

    def least_rank(self, goal: Goal) -> Vector:
        return max((least for g, least in self._known.ranks if g == goal), default=(-math.inf,))

    def _check_ranks(self, vectors: Iterable[Vector]) -> None:
        for goal, least in self._known.ranks:
            if any(goal.rank(self._at_worst(v)) < least for v in vectors):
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
        known = self._known
        with self.lock:
            known.empty, known.ranks, known.proved_gap = Index(), [], math.inf
            known.regions.clear()
            known.forget("empty_so_far", "largest_empty")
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
                known.regions[self] = self._new_region()
            if not (boxes := known.regions[self].boxes):
                known.proved_gap = min(known.proved_gap, self.gap)
            return boxes

    def _new_region(self) -> Region:
        known = self._known
        for view, whole in known.regions.items():
            if not view.gap:
                # A gap keeps the order of values, so it moves the boxes as it moves the points.
                return Region(self.root, known.empty, list(map(self.improved, whole.boxes)))
        region = Region(self.root, known.empty)
        region.cut(map(self.improved, known.points))
        return region

    def unexplored(self) -> list[Vector]:
        """The boxes in which a point may still be missing, oldest first."""
        with self.lock:
            return list(self.region())

    def marked(self, vectors: Sequence[Vector], all_proven: bool = False) -> tuple[Point, ...]:
        """These points, each marked proven if all that could beat it is known to be empty."""
        points = self.points
        proven = {vector: () if all_proven else self.just_above(vector) for vector in vectors}
        for k in () if all_proven else range(len(self.root)):
            better = [replaced(box, k, vector[k]) for vector, box in proven.items()]
            proven = dict(compress(proven.items(), self.are_empty(better)))
        return tuple(
            Point(point.objectives, point.rows, vector in proven, point.seeded)
            for vector, point in zip(vectors, map(points.__getitem__, vectors), strict=True)
        )

    def largest_empty(self) -> list[Vector]:
        """The empty boxes that lie within no other. The rest are dropped."""
        with self.lock:
            return self._known.largest_empty

"""What a result claims, as regions of objective space in which there is no solution.

It reads only the result's fields, and shares no code with the searches that make them. The regions
that a set of points leaves open are its local upper bounds (Klamroth, Lacour and Vanderpooten 2015).
If no claim's region holds a solution, every status, mark, gap and bound of the result is true.

Vectors are minimised and counted in steps. Where the instance has a tolerance, each region is
smaller by that share of each of its own limits, so that any solution in it refutes the result.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from truefront.exact.region import boxes_of, replaced
from truefront.exact.scale import Scale
from truefront.models.core.dominance import Vector, at_most, covered
from truefront.models.core.numbers import Number, absolute, common_unit, exact, ratio, show
from truefront.models.core.objectives import by_objective, objective_position
from truefront.models.core.point import Point
from truefront.models.core.result import Result

WHOLE = ("complete", "optimal", "infeasible")
MISSING = "a solution with {} exists and is missing from the result"
_BEYOND_BOUNDS = "a solution with {} is better than the result's bounds allow"
# The tolerance is a share of at least this value, which makes it 1e-9 near zero.
_NEAR_ZERO = Fraction(1, 1000)
# A solution that lies on a limit may pass it by this share of the tolerance, through rounding.
_ROUNDING = Fraction(1, 10**5)


class Claim(NamedTuple):
    """No solution is at most `limits` with its `aim`, an objective or weights, at most `most`.

    `denial` is the finding if one is, with a place for its vector. `near` is a point to start from.
    """

    subject: str
    denial: str
    limits: Vector
    aim: int | Vector
    most: Number | float
    near: int | None = None


def score(aim: int | Vector, vector: Vector) -> Number:
    if isinstance(aim, int):
        return vector[aim]
    return sum(weight * value for weight, value in zip(aim, vector, strict=True))


class Claims:
    def __init__(self, stored: Result) -> None:
        self.stored, self.instance, self.settings = stored, stored.instance, stored.settings
        bounds = by_objective(self.instance, self.settings.get("bounds") or {}, "bound")
        self.scale = Scale(self.instance, bounds)
        self.bounds = self.scale.from_box(bounds)
        self.vectors = [self.scale.in_steps(vector) for vector in stored.vectors]
        # The claims that are neither proved nor refuted yet, in order, and what refutes the result.
        self.open: dict[Claim, None] = {}
        self.findings: list[str] = []
        # A solve minimises the objective with the finest values, and limits the others.
        self._aims = sorted(range(len(bounds)), key=self.instance.stepped.__getitem__)

    def slack(self, value: Number) -> Number:
        """By how much a claim about this value may be off."""
        return exact(self.instance.tolerance or 0) * max(absolute(value), _NEAR_ZERO) or 0

    def listed(self) -> list[Claim]:
        """What the status says comes first. A box that lies in an earlier one is left out."""
        claims: list[Claim] = []
        for group in map(list, self._groups()):
            boxes = [claim.limits for claim in claims if isinstance(claim.aim, int)]
            implied = covered([claim.limits for claim in group], boxes)
            claims += [claim for claim, is_so in zip(group, implied, strict=True) if not is_so]
        return claims

    def weigh(self, claim: Claim, found: Iterable[Point], bound: Number | float) -> None:
        """Take in an engine's reply: points that the evaluator has passed, and its bound on the aim."""
        for point in found:
            vector = self.scale.in_steps(point.vector)
            least = tuple(value - _ROUNDING * self.slack(value) for value in vector)
            if at_most(least, claim.limits) and score(claim.aim, vector) <= claim.most:
                self.findings.append(claim.denial.replace("{}", label(point.vector), 1))
        if bound > claim.most or bound == math.inf:
            del self.open[claim]

    def _groups(self) -> Iterator[Iterable[Claim]]:
        stored, is_solve = self.stored, self.settings.get("command") == "solve"
        gap = exact(self.settings.get("gap") or 0) if stored.status == "approximate" else 0
        yield self._under_segments()
        if stored.status in ("complete", "infeasible"):
            yield self._boxes("the status", MISSING, self._left_open(0))
        elif stored.status == "optimal" or (is_solve and stored.status == "approximate"):
            yield self._of_an_optimum(gap)
        elif self.settings.get("points") and stored.status in ("sampled", "approximate"):
            yield self._of_a_sample(gap)
        elif stored.status == "approximate":
            yield self._boxes("the status", _beyond(gap, "its points"), self._left_open(gap))
        if stored.status not in WHOLE:
            yield from self._of_bounds()
        # In an exact and complete front, they follow from the status.
        if stored.status != "complete" or self.instance.tolerance:
            yield self._of_proven_points()

    def _under(self, k: int, value: Number | float) -> Number | float:
        """The largest value of objective `k` that counts as better than this one."""
        if isinstance(value, float):  # infinite
            return value
        value -= self.slack(value)
        return math.ceil(value) - 1 if self.instance.stepped[k] else value

    def _inside(self, box: Vector) -> Vector:
        return tuple(map(self._under, range(len(box)), box))

    def _claim(self, subject: str, denial: str, limits: Vector, aim: int | None = None) -> Claim:
        if aim is None:
            aim = next((k for k in self._aims if limits[k] < self.bounds[k]), 0)
        limits = tuple(map(min, limits, self.bounds))
        return Claim(subject, denial, limits, aim, limits[aim])

    def _boxes(self, subject: str, denial: str, boxes: Iterable[Vector]) -> Iterator[Claim]:
        return (self._claim(subject, denial, self._inside(b)) for b in boxes if -math.inf not in b)

    def _left_open(self, gap: Number) -> list[Vector]:
        """The boxes that beat the points by more than `gap`, but for those that a segment spans."""
        boxes = boxes_of([_shrunk(vector, gap) for vector in self.vectors], self.scale.everything)
        spanned = [tuple(map(max, *(self.vectors[n] for n in s))) for s in self.stored.segments]
        return [box for box, is_so in zip(boxes, covered(boxes, spanned), strict=True) if not is_so]

    def _under_segments(self) -> Iterator[Claim]:
        """Each segment moves down and left by the tolerance, and bends where a value changes sign."""
        for first, last in self.stored.segments:
            denial = f"{segment_name(first, last)} is dominated: a solution with {{}} lies under it"
            ends = sorted((self.vectors[first], self.vectors[last]))
            sides = list(zip(*ends, strict=True))
            shares = sorted({0, 1, *(ratio(a, a - b) for a, b in sides if a * b < 0)})
            places = [self._inside(tuple(a + s * (b - a) for a, b in sides)) for s in shares]
            for left, right in pairwise(places):
                across, down = right[0] - left[0], left[1] - right[1]
                # A solver is given doubles. Their rounding counts least if the line is pinned
                # at the end that has the least tolerance.
                weights = tuple(Fraction(float(w / (across + down))) for w in (down, across))
                end = min(left, right, key=lambda place: score(weights, tuple(map(abs, place))))
                limits, most = (right[0], left[1]), score(weights, end)
                yield Claim("the segments", denial, limits, weights, most, first)

    def _of_proven_points(self) -> Iterator[Claim]:
        """On the side where a segment leaves a point, what would beat it lies under that segment."""
        joined = {
            (end, int(self.vectors[end] < self.vectors[other]))
            for segment in self.stored.segments
            for end, other in (segment, segment[::-1])
        }
        for n, (point, vector) in enumerate(zip(self.stored.points, self.vectors, strict=True)):
            if not point.open and (point.proven or self.stored.status in WHOLE):
                denial = f"point {n + 1} is marked proven, and is dominated by a solution with {{}}"
                yield from (
                    self._claim("the proven points", denial, replaced(vector, k, better), k)
                    for k, better in enumerate(self._inside(vector))
                    if (n, k) not in joined
                )

    def _of_an_optimum(self, gap: Number) -> Iterator[Claim]:
        """The first goal is best to within `gap`. In an optimum, so is each later one in its turn."""
        vector, (first, *later) = self.vectors[0], self.goals()
        denial = _beyond(gap, "its point") if gap else "a solution with {} is better than its point"
        (value,) = _shrunk((score(first, vector),), gap)
        yield self._at_least("the status", denial, first, value, self.scale.everything)
        held = self.scale.everything
        for before, k in pairwise([first, *later]) if not gap and isinstance(first, int) else ():
            held = replaced(held, before, vector[before])
            yield self._at_least("the status", denial, k, vector[k], held)

    def goals(self) -> list[Any]:
        """What `solve` minimised: weights on the steps, or else the objectives in their order."""
        instance = self.instance
        if given := self.settings.get("weights"):
            pairs = zip(by_objective(instance, given, "weight"), instance.steps, strict=True)
            return [tuple((weight or 0) * step for weight, step in pairs)]
        named = [objective_position(instance, n) for n in self.settings.get("objective") or ()]
        return list(dict.fromkeys([*named, *range(len(self.bounds))]))

    def _at_least(
        self, subject: str, denial: str, aim: int | Vector, value: Number, held: Vector
    ) -> Claim:
        if isinstance(aim, int):
            return self._claim(subject, denial, replaced(held, aim, self._under(aim, value)), aim)
        if self.instance.tolerance:
            slacks = [score(aim, tuple(map(self.slack, vector))) for vector in self.vectors]
            most = value - max([self.slack(value), *slacks])
        else:
            most = (math.ceil(ratio(value, unit := common_unit(aim))) - 1) * unit
        return Claim(subject, denial, self.bounds, aim, most, 0 if self.vectors else None)

    def _of_a_sample(self, gap: Number) -> Iterator[Claim]:
        shrunk = [_shrunk(vector, gap) for vector in self.vectors]
        for k, name in enumerate(self.instance.objectives):
            denial = f"a solution with {{}} has a better {name} than the result allows"
            yield self._at_least(
                "the status", denial, k, min(v[k] for v in shrunk), self.scale.everything
            )
        if gap:
            yield from self._boxes("the status", _beyond(gap, "a point in every objective"), shrunk)

    def bound(self) -> Number | None:
        """Of the first goal, in steps."""
        bound, first = self.stored.bound, self.goals()[0]
        if bound is None or not isinstance(first, int):
            return bound
        return self.scale.in_steps([bound] * len(self.bounds))[first]

    def _of_bounds(self) -> Iterator[Iterable[Claim]]:
        """The gap and the bounds, and the boxes from which a later run would go on."""
        stored, from_box = self.stored, self.scale.from_box
        if stored.front_gap is not None:
            denial = "front_gap is too small: a solution with {} beats the points by more"
            yield self._boxes("front_gap", denial, self._left_open(exact(stored.front_gap)))
        if (bound := self.bound()) is not None:
            yield [
                self._at_least(
                    "the bound", _BEYOND_BOUNDS, self.goals()[0], bound, self.scale.everything
                )
            ]
        yield self._boxes("the empty boxes", _BEYOND_BOUNDS, map(from_box, stored.empty))
        if stored.lower_bounds:
            corners = [
                tuple(-v if v == math.inf else v for v in from_box(corner))
                for corner in stored.lower_bounds
            ]
            denial = "a solution with {} is better than `lower_bounds` allows"
            yield self._boxes("lower_bounds", denial, boxes_of(corners, self.scale.everything))
        if stored.status == "partial" and self.settings.get("command") != "solve":
            denial = "a solution with {} is missing, and in no box of `unexplored`"
            claims = list(self._boxes("the unexplored boxes", denial, self._left_open(0)))
            listed = covered([c.limits for c in claims], [*map(from_box, stored.unexplored)])
            yield [claim for claim, is_so in zip(claims, listed, strict=True) if not is_so]


def label(vector: Iterable[Number]) -> str:
    return f"({', '.join(map(show, vector))})"


def segment_name(first: int, last: int) -> str:
    return f"the segment from point {first + 1} to point {last + 1}"


def _shrunk(vector: Vector, gap: Number) -> Vector:
    return tuple(value - gap * abs(value) for value in vector)


def _beyond(gap: Number, what: str) -> str:
    return f"a solution with {{}} beats {what} by more than the gap of {float(gap):g}"

"""Picking one point of a result: at a given value, at the knee, or by the user's weights."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING

from truefront.models.core.numbers import Number, NumberLike, absolute, exact, ratio, show
from truefront.models.core.objectives import (
    by_objective,
    minimised,
    objective_position,
    objective_weights,
)
from truefront.models.core.point import Point
from truefront.support.errors import InputError

if TYPE_CHECKING:
    from truefront.models.core.result import Result

_FINEST_FRACTION = 10**9


def between(result: "Result", segment: tuple[int, int], share: Number) -> Point:
    """The solution `share` of the way along a segment, which mixes those of its two ends."""
    instance, (first, last) = result.instance, (result.points[end] for end in segment)
    start, end = ({row["variable"]: row["value"] for row in point.rows} for point in (first, last))
    rows = []
    for name in start | end:
        value = start.get(name, 0) + share * (end.get(name, 0) - start.get(name, 0))
        is_short = value.denominator <= _FINEST_FRACTION
        rows.append({"variable": name, "value": exact(value if is_short else float(value))})
    evaluation = instance.evaluate(rows)
    if evaluation.objectives is None or not evaluation.feasible:
        raise InputError(f"a place on a segment of the result breaks {evaluation.violations[0]}")
    return Point(evaluation.objectives, rows, proven=not result.edited, _instance=instance)


def _closed(result: "Result") -> list[Point]:
    if not (points := [point for point in result.points if not point.open]):
        raise InputError("the result has no points")
    return points


def at(result: "Result", objective: str, value: NumberLike) -> Point:
    instance, k = result.instance, objective_position(result.instance, objective)
    limit = by_objective(instance, {objective: value}, "value")[k] or 0
    allowed = [p for p in _closed(result) if instance.signs[k] * (p.vector[k] - limit) <= 0]
    for segment in result.segments:
        start, end = (result.points[i].vector[k] for i in segment)
        if min(start, end) < limit < max(start, end):
            allowed.append(between(result, segment, ratio(limit - start, end - start)))
    if not allowed:
        raise InputError(
            f"no point has {objective} as good as {show(limit)}: the best is {show(result.ideal[objective])}"
        )

    def rank(point: Point) -> tuple[Number, ...]:
        vector = minimised(instance, point.vector)
        return *vector[:k], *vector[k + 1 :], vector[k]

    return min(allowed, key=rank)


def knee(result: "Result") -> Point:
    points, ideal, nadir = _closed(result), result.ideal, result.nadir

    def rank(point: Point) -> tuple[Number, Number]:
        shares = [
            ratio(value - ideal[name], nadir[name] - ideal[name] or 1)
            for name, value in point.objectives.items()
        ]
        return sum(shares), max(shares)

    return min(points, key=rank)


def compromise(result: "Result", power: int, weights: Mapping[str, float] | None) -> Point:
    points = _closed(result)
    if not isinstance(power, int) or not 1 <= power <= 100:
        raise InputError(f"power must be a whole number from 1 to 100, not {power}")
    ideal, nadir = result.ideal, result.nadir
    shares = objective_weights(result.instance, weights or dict.fromkeys(ideal, 1))

    def criterion(vector: tuple[Number, ...]) -> Number:
        return sum(
            share * absolute(ratio(value - ideal[name], ideal[name] or nadir[name] or 1)) ** power
            for share, name, value in zip(shares, result.objectives, vector, strict=True)
        )

    best = min(points, key=lambda point: criterion(point.vector))
    # With a power of 1 the criterion is linear along a segment, so an end is best.
    places = list(_best_places(result, criterion)) if power > 1 else []
    if places and (place := min(places))[0] < criterion(best.vector):
        return between(result, *place[1:])
    return best


def _best_places(
    result: "Result", criterion: Callable[[tuple[Number, ...]], Number]
) -> Iterator[tuple[Number, tuple[int, int], Number]]:
    """The least of a convex criterion inside each segment, to a billionth of its length."""
    steps = 10**9
    for segment in result.segments:
        ends = list(zip(*(result.points[end].vector for end in segment), strict=True))

        def score(step: int, ends: list[tuple[Number, ...]] = ends) -> Number:
            return criterion(tuple(a + Fraction(step, steps) * (b - a) for a, b in ends))

        low, high = 1, steps - 1
        if score(low) < score(0) and score(high) < score(steps):
            while low < high:
                middle = (low + high) // 2
                low, high = (
                    (middle + 1, high) if score(middle + 1) < score(middle) else (low, middle)
                )
            yield score(low), segment, Fraction(low, steps)

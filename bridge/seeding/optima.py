"""Exact to heuristic: lexicographic and weighted optima for a search to start from."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from truefront.exact.fronts.optimum import solve
from truefront.exact.start import Request
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import ratio
from truefront.models.core.result import Point
from truefront.support.clock import Clock


def exact_seeds(
    instance: Instance, seconds: float, threads: int | None
) -> tuple[list[Point], bool]:
    """The best points found within the time, and whether the user interrupted."""
    clock = Clock(seconds)
    seeds: list[Point] = []
    objectives = len(instance.objectives)
    remaining = objectives + len(_mixes(objectives))
    for objective, weights in _scalarisations(instance, seeds):
        share, known = Clock(clock.remaining / remaining), tuple(seeds)
        result = solve(Request(instance, share, threads=threads, points=known), objective, weights)
        seeds += [point for point in result.points if point.vector not in {s.vector for s in seeds}]
        remaining -= 1
        if result.stopped_by == "interrupt":
            return seeds, True
    return seeds, False


def _mixes(objectives: int) -> list[tuple[int, ...]]:
    if objectives == 2:
        return [(1, 1), (3, 1), (1, 3)]
    pairs = [
        tuple(int(k in pair) for k in range(objectives))
        for pair in combinations(range(objectives), 2)
    ]
    return [(1,) * objectives, *pairs] if pairs else []


def _scalarisations(
    instance: Instance, seeds: Sequence[Point]
) -> Iterator[tuple[str | None, dict[str, Fraction] | None]]:
    """Each objective first, and then mixes scaled by the ranges that `seeds` has reached by then."""
    yield from ((name, None) for name in instance.objectives)
    columns = zip(
        zip(*(point.vector for point in seeds), strict=True), instance.steps, strict=False
    )
    ranges = [max(1, ratio(max(values) - min(values), step)) for values, step in columns]
    for mix in _mixes(len(instance.objectives)) if ranges else ():
        weights = [
            Fraction(round(10 * share * max(ranges) / span)) / step
            for share, span, step in zip(mix, ranges, instance.steps, strict=True)
        ]
        yield None, dict(zip(instance.objectives, weights, strict=True))

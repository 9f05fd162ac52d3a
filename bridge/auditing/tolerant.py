"""What an audit does differently for a result whose claims hold within a tolerance."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from truefront.exact.oracle import Oracle
from truefront.exact.run import Run
from truefront.exact.segments.envelope import Corner, Piece, Slack, uncovered
from truefront.models.core.choosing import between
from truefront.models.core.dominance import Vector
from truefront.models.core.numbers import Number, absolute, exact, show
from truefront.models.core.result import Point, Result, minimised
from truefront.models.program.instance import TOLERANCE
from truefront.support.errors import InputError

_SHARE, _NEAR_ZERO = exact(TOLERANCE), Fraction(1, 10**9)
_SLACK = Slack(TOLERANCE, (1e-9, 1e-9))


def label(vector: Sequence[Number | float]) -> str:
    return f"({', '.join(map(show, vector))})"


def is_no_worse(a: Number, b: Number) -> bool:
    return a - b <= max(_SHARE * max(absolute(a), absolute(b)), _NEAR_ZERO)


def covers(a: Vector, b: Vector) -> bool:
    return all(map(is_no_worse, a, b))


def beats(a: Vector, b: Vector) -> bool:
    """No worse but for rounding, and somewhere better by more than the tolerance."""
    return not covers(b, a) and all(
        x - y <= absolute(y) / 10**12 for x, y in zip(a, b, strict=True)
    )


def faults_in_segments(stored: Result) -> Iterator[str]:
    for segment in stored.segments:
        ends = [minimised(stored.instance, stored.points[end].vector) for end in segment]
        name = f"the segment from point {segment[0] + 1} to point {segment[1] + 1}"
        if len(ends[0]) != 2 or (ends[0][0] - ends[1][0]) * (ends[0][1] - ends[1][1]) >= 0:
            yield f"{name} is not a trade-off between two objectives"
            continue
        try:
            # Whole at an irregular share only if the integers are the same at both ends.
            between(stored, segment, Fraction(500_009, 1_000_003))
        except InputError as error:
            yield f"{name} is not feasible: {error}"


def differences(stored: Result, again: Result) -> Iterator[str]:
    """`again` began from the stored points, so whatever it has beyond them is a fault."""
    instance, own = stored.instance, _pieces(stored)
    listed = [minimised(instance, vector) for vector in stored.vectors]
    if stored.bound is not None and again.bound is not None and again.status != "partial":
        bounds = (stored.bound, again.bound)
        if not (is_no_worse(*bounds) and is_no_worse(*bounds[::-1])):
            yield f"the result's bound is not the one proved, {show(again.bound)}"
    if stored.segments or again.segments:
        for piece in _pieces(again):
            for first, last in uncovered(piece, own, _SLACK)[:1]:
                place = minimised(instance, piece.at((first + last) / 2)[:2])
                yield f"a solution with {label(place)} exists and is missing from the result"
    else:
        for vector in again.vectors:
            if not any(covers(known, minimised(instance, vector)) for known in listed):
                yield f"a solution with {label(vector)} exists and is missing from the result"
    yield from _beaten(stored, again.points, _pieces(again))


def _beaten(stored: Result, points: Sequence[Point], pieces: Sequence[Piece]) -> Iterator[str]:
    instance, found = stored.instance, [minimised(stored.instance, p.vector) for p in points]
    floats = np.array(found, float).reshape(len(found), len(instance.objectives))
    for number, point in enumerate(stored.points, 1):
        own = minimised(instance, point.vector)
        values = np.array(own, float)
        near = np.flatnonzero((floats <= values + 1e-9 * np.abs(values)).all(axis=1))
        is_claimed = not point.open and (point.proven or stored.status in ("complete", "optimal"))
        if is_claimed and (any(beats(found[i], own) for i in near) or _is_above(values, pieces)):
            yield f"point {number} {label(point.vector)} is dominated"
    for piece, ends in zip(_pieces(stored), stored.segments, strict=False):
        if _is_above(np.array(piece.at(0.5)[:2]), pieces):
            yield f"the segment from point {ends[0] + 1} to point {ends[1] + 1} is dominated"


def _is_above(values: np.ndarray, pieces: Sequence[Piece]) -> bool:
    """Whether some piece is better by more than the tolerance in both objectives."""
    if not pieces:
        return False
    x, y = values - _SLACK.of(*values)
    corner = Corner(x, y, values)
    return not uncovered(Piece(corner, corner), pieces, Slack(0, (0, 0)))


def _pieces(result: Result) -> list[Piece]:
    """The segments in their order, and then the points."""
    if len(result.objectives) != 2:
        return []
    vectors = (minimised(result.instance, vector) for vector in result.vectors)
    corners = [Corner(float(x), float(y), np.zeros(0)) for x, y in vectors]
    lines = [sorted((corners[a], corners[b]), key=lambda c: c.x) for a, b in result.segments]
    return [*map(Piece._make, lines), *(Piece(corner, corner) for corner in corners)]


def prove_claimed(stored: Result, run: Run, solver: str) -> tuple[list[str], int]:
    """The faults in the segments and proven points of a partial front, and how many are left open."""
    ledger, instance = run.ledger, stored.instance
    vectors = [ledger.in_steps(vector) for vector in stored.vectors]
    waiting = [(i, i) for i, point in enumerate(stored.points) if point.proven] + [*stored.segments]
    faults: list[str] = []

    def work() -> None:
        oracle = Oracle(run, solver)
        backend = oracle.backend()
        while waiting and not faults and not run.stopped:
            left, right = sorted(vectors[end] for end in waiting[-1])
            if left == right:
                proved, best, _ = oracle.pareto_point(backend, 0, ledger.just_above(left))
                is_beaten = best is not None and beats(best, left)
            else:
                weights = (left[1] - right[1], right[0] - left[0])
                proved, best, _ = oracle.minimise(backend, weights, (right[0], left[1]))
                worse = tuple(v + max(_SHARE * absolute(v), _NEAR_ZERO) for v in best or left)
                is_beaten = oracle.score(weights, worse) < oracle.score(weights, left)
            if is_beaten and best:
                first, last = (end + 1 for end in waiting[-1])
                name = (
                    f"point {first}"
                    if first == last
                    else f"the segment from point {first} to point {last}"
                )
                faults.append(
                    f"{name} is beaten by a solution with {label(minimised(instance, best))}"
                )
            if proved:
                waiting.pop()

    run.execute(work)
    return faults, len(waiting)

"""The faults of a result that the evaluator finds alone, with no solver."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import partial

from truefront.bridge.auditing.claims import WHOLE, Claims, label, score, segment_name
from truefront.models.core.choosing import between
from truefront.models.core.dominance import at_most, nondominated
from truefront.models.core.evaluation import Evaluation
from truefront.models.core.numbers import Number, absolute, exact
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point
from truefront.support.errors import InputError

# At so irregular a share, a mix of two solutions is whole only if their integers are the same.
_ALONG_A_SEGMENT = Fraction(500_009, 1_000_003)
# A gap is stored as a double.
_ROUNDING_OF_A_GAP = Fraction(1, 10**9)


def plain_faults(claims: Claims) -> Iterator[str]:
    stored, vectors = claims.stored, claims.vectors
    if (stored.status in ("infeasible", "unknown")) == bool(stored.points):
        yield f"the result is {stored.status}, yet has {len(stored.points)} points"
        return
    evaluations = stored.instance.evaluate_all([point.rows for point in stored.points])
    closed = [n for n, point in enumerate(stored.points) if not point.open]
    beaten = set(closed) - {closed[i] for i in nondominated([vectors[n] for n in closed])}
    ends = {end for segment in stored.segments for end in segment}
    for n, (point, evaluation) in enumerate(zip(stored.points, evaluations, strict=True)):
        faults = _faults_of_a_solution(claims, point.vector, evaluation)
        if not faults and n in beaten:
            faults.append("is equalled or beaten by another of the result's points")
        if point.open and n not in ends:
            faults.append("is marked open, and is not the end of a segment")
        if any(
            v > b and not _agree(claims, v, b)
            for v, b in zip(vectors[n], claims.bounds, strict=True)
        ):
            faults.append("does not keep to the result's bounds on the objectives")
        faults += (
            _faults_of_alternatives(claims, point) if point.alternatives and not faults else ()
        )
        yield from (f"point {n + 1} {label(point.vector)} {fault}" for fault in faults)
    if all(evaluation.feasible for evaluation in evaluations):
        yield from _faults_of_segments(claims)
    if not vectors:
        return
    bound, best = claims.bound(), min(map(partial(score, claims.goals()[0]), vectors))
    if stored.status in WHOLE:
        if bound is not None and not _agree(claims, bound, best):
            yield "the result's bound is not the value of its optimum"
    elif stored.gap is not None:
        share = exact(stored.gap) + _ROUNDING_OF_A_GAP
        if bound is None or best - bound > share * max(absolute(best), absolute(bound)):
            yield "the result's gap is less than its bound allows"


def _agree(claims: Claims, a: Number, b: Number) -> bool:
    return a == b or absolute(a - b) <= claims.slack(b)


def _faults_of_a_solution(claims: Claims, vector: Iterable[Number], found: Evaluation) -> list[str]:
    faults = [f"breaks {violation}" for violation in found.violations]
    values = (found.objectives or {}).values()
    if not all(_agree(claims, a, b) for a, b in zip(vector, values, strict=False)):
        faults.append(f"is misreported: its solution comes to {label(values)}")
    return faults


def _faults_of_alternatives(claims: Claims, point: Point) -> Iterator[str]:
    instance, within = claims.instance, exact(claims.settings.get("within") or 0)
    worst = [v + within * abs(v) + claims.slack(v) for v in minimised(instance, point.vector)]
    seen = {instance.choices(point.rows): 0}
    evaluations = instance.evaluate_all([other.rows for other in point.alternatives])
    for n, (other, found) in enumerate(zip(point.alternatives, evaluations, strict=True), 1):
        faults = _faults_of_a_solution(claims, other.vector, found)
        if not at_most(minimised(instance, other.vector), tuple(worst)):
            faults.append("is worse than the result allows")
        if found.feasible and seen.setdefault(instance.choices(other.rows), n) != n:
            faults.append("makes the same choices as an earlier one")
        yield from (f"has an alternative, number {n}, that {fault}" for fault in faults)


def _faults_of_segments(claims: Claims) -> Iterator[str]:
    for segment in claims.stored.segments:
        left, right = sorted(claims.vectors[end] for end in segment)
        if len(left) != 2 or not (left[0] < right[0] and left[1] > right[1]):
            yield f"{segment_name(*segment)} is not a trade-off between two objectives"
            continue
        try:
            between(claims.stored, segment, _ALONG_A_SEGMENT)
        except InputError as error:
            yield f"{segment_name(*segment)} is not feasible: {error}"

"""The exact judge: what a candidate can stand for, against the points and segments that are known."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from operator import add, sub

from truefront.bridge.checking.claims import Claim
from truefront.bridge.checking.judging.segments import Segments
from truefront.bridge.checking.noise import MOST_NOISE, TOLERANCE, objective_noise
from truefront.bridge.checking.verdicts import Verdict, Word, vector_of
from truefront.models.core.dominance import Vector, at_most, dominates
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, exact, ratio, simplest
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point
from truefront.models.program.solution import Doubles

# The points of a front in continuous objectives are themselves worked out in doubles.
_FRONT_ROUNDING = Fraction(1, 2**40)


class Reach:
    """The minimised vectors that a candidate can stand for: from `best` to `worst`, around `own`.

    `printed` are the two ends that rounding alone gives, with no noise. Proofs that hold within a
    tolerance rule a candidate out only if nothing is at most `doubt`.
    """

    def __init__(self, instance: Instance, verdict: Verdict, tolerance: float) -> None:
        self.own = own = vector_of(instance, verdict)
        rounding, noise = list(verdict.margins), list[Number]([0] * len(own))
        for k, (value, stepped) in enumerate(zip(own, instance.stepped, strict=True)):
            if not stepped:
                rounding[k] += min(_FRONT_ROUNDING * absolute(value), MOST_NOISE)
            if verdict.rows is None or not stepped:
                noise[k] = rounding[k] + objective_noise(instance, k, value, tolerance)
            if tolerance and not stepped and isinstance(verdict.rows, Doubles):
                # One of truefront's own solutions claims to be optimal only within this share.
                noise[k] = max(noise[k], exact(instance.tolerance) * absolute(value))
        self.printed = _around(own, rounding)
        self.best, self.worst = _around(own, noise)
        self.doubt = tuple(
            v if stepped else v + exact(instance.tolerance) * absolute(v)
            for v, stepped in zip(self.worst, instance.stepped, strict=True)
        )


def _around(vector: Vector, margins: list[Number]) -> tuple[Vector, Vector]:
    return tuple(map(sub, vector, margins)), tuple(map(add, vector, margins))


def against(
    instance: Instance,
    verdict: Verdict,
    known: Mapping[Vector, Point],
    exhaustive: bool,
    tolerance: float = TOLERANCE,
    segments: Segments | None = None,
) -> Verdict:
    """Judge by nondominated points, keyed by their minimised vectors, and by any segments.

    They are `exhaustive` if every Pareto optimal point within the candidate's reach is among them.
    """
    if verdict.verdict != "unsettled" or verdict.objectives is None:
        return verdict
    if (own := vector_of(instance, verdict)) in known and known[own].proven:
        return replace(verdict, verdict="pareto_optimal")
    reach = Reach(instance, verdict, tolerance)
    if segments:
        ranges = reach.printed, (reach.best, reach.worst)
        known = {**segments.rivals(own, ranges, reach.doubt), **known}
    rivals = [vector for vector in known if at_most(vector, reach.worst)]
    equals = [vector for vector in rivals if at_most(reach.best, vector)]
    beaten_too = [v for v in equals if not known[v].proven and any(dominates(r, v) for r in rivals)]
    rivals, equals = ([v for v in group if v not in beaten_too] for group in (rivals, equals))
    if equals:
        nearest = min(
            equals, key=lambda v: (not known[v].proven, sum(map(absolute, _gains(own, v))), v)
        )
        if not known[nearest].proven:
            return verdict
        return _taken_for(instance, verdict, reach, nearest, "pareto_optimal")
    if rivals:
        best = min(
            rivals,
            key=lambda v: (not at_most(v, own), not known[v].proven, -sum(_gains(own, v)), v),
        )
        # Where the witness is a rounding worse in one objective, the candidate stands for that value.
        beaten = _taken_for(instance, verdict, reach, tuple(map(max, own, best)), "dominated")
        return replace(beaten, dominated_by=known[best])
    if not exhaustive:
        return verdict
    if verdict.rows is not None:  # feasible within the tolerance, and nothing exact is as good
        return replace(verdict, verdict="pareto_optimal", needed_tolerance=True)
    is_doubtful = any(at_most(vector, reach.doubt) for vector in known)
    return verdict if is_doubtful else replace(verdict, verdict="impossible")


def _taken_for(
    instance: Instance, verdict: Verdict, reach: Reach, vector: Vector, word: Word
) -> Verdict:
    if vector == reach.own:
        return replace(verdict, verdict=word)
    values = dict(zip(instance.objectives, map(simplest, minimised(instance, vector)), strict=True))
    is_rounded = at_most(reach.printed[0], vector) and at_most(vector, reach.printed[1])
    taken = replace(
        verdict, verdict=word, needed_tolerance=verdict.needed_tolerance or not is_rounded
    )
    if verdict.rows is None:
        return replace(taken, objectives=values)
    if word == "pareto_optimal":
        return replace(taken, stands_for=vector)
    shifts = dict(zip(values, map(sub, vector, reach.own), strict=True))
    claims = {n: Claim(value, margin + shifts[n]) for n, (value, margin) in verdict.claims.items()}
    is_noisy = taken.needed_tolerance or any(verdict.margins)
    return replace(taken, objectives=values, claims=claims, needed_tolerance=is_noisy)


def _gains(own: Vector, other: Vector) -> list[Number]:
    return [ratio(a - b, abs(a) or 1) for a, b in zip(own, other, strict=True)]

"""Judging one candidate by the points that are known."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from truefront.bridge.checking.claims import Claim
from truefront.bridge.checking.noise import MOST_NOISE, TOLERANCE, objective_noise
from truefront.bridge.checking.verdicts import Verdict, Word
from truefront.models.core.dominance import Vector, at_most, dominates
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, exact, ratio, simplest
from truefront.models.core.result import Point, minimised

# The points of a front in continuous objectives are themselves worked out in doubles.
_FRONT_ROUNDING = Fraction(1, 2**40)


def printed_margins(instance: Instance, verdict: Verdict) -> Vector:
    if verdict.rows is not None:
        return verdict.margins or (0,) * len(instance.objectives)
    return tuple(claim.margin for claim in verdict.claims.values())


class Reach:
    """The minimised vectors that a candidate can stand for: from `best` to `worst`, around `own`.

    Proofs that hold within a tolerance rule a candidate out only if nothing is at most `doubt`.
    """

    def __init__(self, instance: Instance, verdict: Verdict, tolerance: float) -> None:
        values = (verdict.objectives or {}).values()
        is_bare = verdict.rows is None
        self.own = minimised(instance, values)
        self.printed = tuple(
            margin if stepped else margin + min(_FRONT_ROUNDING * absolute(value), MOST_NOISE)
            for margin, value, stepped in zip(
                printed_margins(instance, verdict), values, instance.stepped, strict=True
            )
        )
        margins = [
            margin + objective_noise(instance, k, value, tolerance)
            if is_bare or not instance.stepped[k]
            else 0
            for k, (value, margin) in enumerate(zip(values, self.printed, strict=True))
        ]
        self.best = tuple(v - margin for v, margin in zip(self.own, margins, strict=True))
        self.worst = self.doubt = tuple(
            v + margin for v, margin in zip(self.own, margins, strict=True)
        )
        if instance.tolerance:
            self.doubt = tuple(
                v if stepped else v + exact(instance.tolerance) * absolute(v)
                for v, stepped in zip(self.worst, instance.stepped, strict=True)
            )

    def holds(self, vector: Vector) -> bool:
        return at_most(vector, self.worst) and at_most(self.best, vector)

    def is_noise(self, vector: Vector) -> bool:
        """Whether it takes more than the rounding of print to get from the candidate to `vector`."""
        return any(abs(a - b) > m for a, b, m in zip(vector, self.own, self.printed, strict=True))


def against(
    instance: Instance,
    verdict: Verdict,
    known: Mapping[Vector, Point],
    exhaustive: bool,
    tolerance: float = TOLERANCE,
) -> Verdict:
    """Judge by nondominated points, keyed by their minimised vectors.

    They are `exhaustive` if every Pareto optimal point within the candidate's reach is among them.
    """
    if verdict.verdict != "unsettled" or verdict.objectives is None:
        return verdict
    reach = Reach(instance, verdict, tolerance)
    own = reach.own
    is_known = own in known and known[own].proven
    rivals = [own] if is_known else [vector for vector in known if at_most(vector, reach.worst)]
    equals = [vector for vector in rivals if reach.holds(vector)]
    beaten_too = [v for v in equals if not known[v].proven and any(dominates(r, v) for r in rivals)]
    rivals, equals = ([v for v in group if v not in beaten_too] for group in (rivals, equals))
    if equals:
        nearest = min(
            equals, key=lambda v: (not known[v].proven, sum(map(absolute, _gains(own, v))))
        )
        if not known[nearest].proven:
            return verdict
        return _taken_for(instance, verdict, reach, nearest, "pareto_optimal")
    if rivals:
        best = max(rivals, key=lambda v: (at_most(v, own), known[v].proven, sum(_gains(own, v))))
        # Where the witness is a rounding worse in one objective, the candidate stands for that value.
        beaten = _taken_for(instance, verdict, reach, tuple(map(max, own, best)), "dominated")
        return replace(beaten, dominated_by=known[best])
    if not exhaustive:
        return verdict
    if verdict.rows is not None:  # feasible within the tolerance, and nothing exact is as good
        return replace(verdict, verdict="pareto_optimal", needed_tolerance=True)
    is_doubtful = reach.doubt != reach.worst and any(at_most(v, reach.doubt) for v in known)
    return verdict if is_doubtful else replace(verdict, verdict="impossible")


def _taken_for(
    instance: Instance, verdict: Verdict, reach: Reach, vector: Vector, word: Word
) -> Verdict:
    if vector == reach.own:
        return replace(verdict, verdict=word)
    values = dict(zip(instance.objectives, map(simplest, minimised(instance, vector)), strict=True))
    is_noisy = verdict.needed_tolerance or reach.is_noise(vector)
    taken = replace(verdict, verdict=word, needed_tolerance=is_noisy)
    if verdict.rows is None:
        return replace(taken, objectives=values)
    if word == "pareto_optimal":
        return replace(taken, stands_for=vector)
    shifts = dict(
        zip(values, (abs(a - b) for a, b in zip(vector, reach.own, strict=True)), strict=True)
    )
    claims = {
        name: Claim(value, margin + shifts[name])
        for name, (value, margin) in verdict.claims.items()
    }
    return replace(taken, objectives=values, claims=claims)


def _gains(own: Vector, other: Vector) -> list[Number]:
    return [ratio(a - b, abs(a) or 1) for a, b in zip(own, other, strict=True)]

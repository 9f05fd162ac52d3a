"""What is true of one candidate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from truefront.bridge.checking.claims import Claim, as_one_table, read_claims
from truefront.data.candidates.sources import Candidate
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.evaluation import Rows, Use
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, ratio, show, simplest
from truefront.models.core.result import Point, minimised

Word = Literal["pareto_optimal", "dominated", "infeasible", "impossible", "unsettled"]


@dataclass(frozen=True)
class Verdict:
    """`objectives` are recomputed from the solution; for a bare vector they are the vector.

    `improvement` is by how much `dominated_by` is better in each objective. `gap` and `prdb` are
    given for a single objective.
    """

    verdict: Word
    objectives: dict[str, Number] | None
    violations: tuple[Use, ...] = ()
    dominated_by: Point | None = None
    gap: float | None = None
    prdb: float | None = None
    _claims: Mapping[str, Claim] = field(default_factory=dict, repr=False)
    rows: Rows | None = field(default=None, repr=False)
    _unreadable: str | None = field(default=None, repr=False)
    improvement: dict[str, Number] | None = None

    @property
    def claimed(self) -> dict[str, Number]:
        return {name: claim.value for name, claim in self._claims.items()}

    @property
    def misstated(self) -> list[str]:
        """The objectives whose claim is not the recomputed value, at the precision printed."""
        values = self.objectives
        return [
            name
            for name, claim in self._claims.items()
            if values and not claim.matches(values[name])
        ]

    @property
    def misreported(self) -> bool:
        return bool(self.misstated or self._unreadable)

    @property
    def is_faulty(self) -> bool:
        return self.misreported or self.verdict in ("infeasible", "impossible")

    def explain(self) -> list[str]:
        lines = [f"breaks {violation}" for violation in self.violations]
        values = self.objectives or {}
        lines += [
            f"claims {name} {show(self._claims[name].value)}, but it comes to {show(values[name])}"
            for name in self.misstated
        ]
        if self._unreadable:
            lines.append(f"has claims that cannot be read: {self._unreadable}")
        if self.rows is None and any(
            absolute(values[n] - v) * 10**12 > absolute(v)
            for n, v in self.claimed.items()
            if values
        ):
            lines.append(
                f"is taken for ({', '.join(map(show, values.values()))}), rounded in print"
            )
        if self.dominated_by and self.improvement:
            vector = ", ".join(map(show, self.dominated_by.vector))
            gains = ", ".join(
                f"{name} by {show(gain)}" for name, gain in self.improvement.items() if gain
            )
            lines.append(f"is beaten by a solution with ({vector}): better in {gains}")
        if self.verdict == "impossible":
            lines.append("has values that no solution reaches")
        if self.verdict == "unsettled":
            lines.append("was neither beaten nor proved optimal in the time given")
        if self.gap:
            lines.append(f"is {self.gap:.2%} from the proven bound; PRDB {self.prdb or 0:.2f}")
        return lines


def appraise(instance: Instance, candidates: Sequence[Candidate]) -> list[Verdict]:
    """All that the evaluator alone can tell. What it cannot fault is `unsettled`."""
    evaluations = iter(
        instance.evaluate_all([c.solution for c in candidates if c.solution is not None])
    )
    readings = [_read_claims(instance, candidate) for candidate in candidates]
    table = as_one_table([claims for claims, _ in readings])
    verdicts = []
    for candidate, claims, (_, fault) in zip(candidates, table, readings, strict=True):
        if candidate.solution is not None:
            evaluation = next(evaluations)
            rows = None if evaluation.objectives is None else instance.tidy(candidate.solution)
            word: Word = "unsettled" if evaluation.feasible else "infeasible"
            verdict = Verdict(
                word, evaluation.objectives, evaluation.violations, rows=rows, _unreadable=fault
            )
        elif fault:
            verdict = Verdict("infeasible", None, (Use("malformed", fault),))
        else:
            verdict = Verdict("unsettled", {name: claim.value for name, claim in claims.items()})
        verdicts.append(replace(verdict, _claims=claims))
    return verdicts


def _read_claims(instance: Instance, candidate: Candidate) -> tuple[dict[str, Claim], str | None]:
    """The claims, or why they cannot be read."""
    try:
        claims = {} if candidate.objectives is None else read_claims(instance, candidate.objectives)
    except ValueError as error:
        return {}, str(error)
    if candidate.solution is None and len(claims) < len(instance.objectives):
        return (
            claims,
            f"it needs a solution, or a value for each of {', '.join(instance.objectives)}",
        )
    return claims, None


def reach(instance: Instance, verdict: Verdict) -> Vector:
    """The worst minimised vector that the candidate can stand for."""
    values = minimised(instance, (verdict.objectives or {}).values())
    if verdict.rows is not None:
        return values
    return tuple(
        value + claim.margin for value, claim in zip(values, verdict._claims.values(), strict=True)
    )


def against(
    instance: Instance, verdict: Verdict, known: Mapping[Vector, Point], exhaustive: bool
) -> Verdict:
    """Judge by nondominated points, keyed by their minimised vectors.

    They are `exhaustive` if every Pareto optimal point within the candidate's reach is among them.
    """
    if verdict.verdict != "unsettled" or verdict.objectives is None:
        return verdict
    own, limit = minimised(instance, verdict.objectives.values()), reach(instance, verdict)
    rivals = [own] if own in known else [vector for vector in known if at_most(vector, limit)]
    equals = [
        v for v in rivals if all(a >= 2 * b - c for a, b, c in zip(v, own, limit, strict=True))
    ]
    if equals:
        point = known[
            min(equals, key=lambda v: sum(abs(a - b) for a, b in zip(v, own, strict=True)))
        ]
        return (
            replace(verdict, verdict="pareto_optimal", objectives=point.objectives)
            if point.proven
            else verdict
        )
    if rivals:
        best = max(rivals, key=lambda v: (at_most(v, own), known[v].proven, _relative_gain(own, v)))
        gains = {
            name: simplest(max(0, a - b))
            for name, a, b in zip(instance.objectives, own, best, strict=True)
        }
        return replace(verdict, verdict="dominated", dominated_by=known[best], improvement=gains)
    return replace(verdict, verdict="impossible") if exhaustive else verdict


def _relative_gain(own: Vector, other: Vector) -> Any:
    return sum(ratio(a - b, abs(a) or 1) for a, b in zip(own, other, strict=True))

"""What is true of one candidate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from truefront.bridge.checking.claims import Claim, read_as_one_table, read_claims
from truefront.bridge.checking.noise import TOLERANCE, Cleaned, cleaned, objective_noise
from truefront.data.candidates.candidate import Candidate
from truefront.data.results.writer import dumps, plain
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows, Use
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, show, simplest, to_plain
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point

Word = Literal["pareto_optimal", "dominated", "infeasible", "impossible", "unsettled"]
OUT_OF_REACH = ("infeasible", "impossible")


@dataclass(frozen=True)
class Verdict:
    """`objectives` are recomputed from the solution; for a bare vector they are what it stands for.

    `gap` and `prdb` are given for a single objective. `needed_tolerance` says that noise was forgiven.
    A verdict that `rests_on` a vector says nothing of the solution behind it.
    """

    verdict: Word
    objectives: dict[str, Number] | None
    violations: tuple[Use, ...] = ()
    dominated_by: Point | None = None
    gap: float | None = None
    prdb: float | None = None
    claims: Mapping[str, Claim] = field(default_factory=dict, repr=False)
    rows: Rows | None = field(default=None, repr=False)
    unreadable: str | None = field(default=None, repr=False)
    needed_tolerance: bool = False
    # The minimised vector of the front that an optimal solution equals within the tolerance.
    stands_for: Vector | None = field(default=None, repr=False)
    # How far the last digits of its solution or its vector can move each objective.
    margins: Vector = field(default=(), repr=False)
    rests_on: Literal["solution", "vector"] = "vector"

    @property
    def claimed(self) -> dict[str, Number]:
        return {name: claim.value for name, claim in self.claims.items()}

    @property
    def improvement(self) -> dict[str, Number] | None:
        """By how much `dominated_by` is better in each objective."""
        if self.dominated_by is None or self.objectives is None:
            return None
        better = self.dominated_by.objectives
        return {name: simplest(absolute(v - better[name])) for name, v in self.objectives.items()}

    @property
    def misstated(self) -> list[str]:
        """The objectives whose claim is not the recomputed value, at the precision printed."""
        if self.rows is None or self.objectives is None:
            return []
        return [n for n, claim in self.claims.items() if not claim.matches(self.objectives[n])]

    @property
    def misreported(self) -> bool:
        return bool(self.unreadable or self.misstated)

    @property
    def is_faulty(self) -> bool:
        return self.verdict in OUT_OF_REACH or self.misreported

    @cached_property
    def stored(self) -> str:
        """As JSON, without its witness. Candidates that repeat each other share it."""
        return dumps(verdict_fields(self))

    def explain(self) -> list[str]:
        lines = [f"breaks {violation}" for violation in self.violations]
        values = self.objectives or {}
        lines += [
            f"claims {name} {show(self.claims[name].value)}, but it comes to {show(values[name])}"
            for name in self.misstated
        ]
        if self.unreadable:
            lines.append(f"has claims that cannot be read: {self.unreadable}")
        if self.rows is None and values and not self.needed_tolerance and self._was_rounded(values):
            lines.append(
                f"is taken for ({', '.join(map(show, values.values()))}), rounded in print"
            )
        if self.dominated_by and (improvement := self.improvement):
            gains = {name: show(gain) for name, gain in improvement.items() if gain}
            lines.append(beaten_by(self.dominated_by, gains))
        if self.verdict == "impossible":
            lines.append("has values that no solution reaches")
        if self.verdict == "unsettled":
            lines.append("was neither beaten nor proved optimal")
        if self.gap:
            lines.append(f"is {self.gap:.2%} from the proven bound; PRDB {self.prdb or 0:.2f}")
        return lines

    def _was_rounded(self, values: Mapping[str, Number]) -> bool:
        return any(
            values[name] is not value and absolute(values[name] - value) * 10**12 > absolute(value)
            for name, (value, _) in self.claims.items()
        )


def appraise(
    instance: Instance,
    candidates: Sequence[Candidate],
    tolerance: float = TOLERANCE,
    negated: bool = False,
) -> list[Verdict]:
    """All that the evaluator alone can tell. What it cannot fault is `unsettled`."""
    given = [candidate.solution for candidate in candidates if candidate.solution is not None]
    solutions = iter(cleaned(instance, given, tolerance))
    readings = [_read_claims(instance, candidate, negated) for candidate in candidates]
    read_as_one_table(instance, [claims for claims, _ in readings])
    verdicts = []
    for candidate, (claims, fault) in zip(candidates, readings, strict=True):
        if candidate.solution is not None:
            verdicts.append(_of_solution(instance, next(solutions), claims, fault, tolerance))
        elif fault:
            verdicts.append(Verdict("infeasible", None, (Use("malformed", fault),), claims=claims))
        else:
            values, margins = zip(*claims.values(), strict=True)
            verdicts.append(
                Verdict(
                    "unsettled",
                    dict(zip(claims, values, strict=True)),
                    claims=claims,
                    margins=margins,
                )
            )
    return verdicts


def vector_of(instance: Instance, verdict: Verdict) -> Vector:
    """Minimised."""
    return verdict.stands_for or minimised(instance, (verdict.objectives or {}).values())


def _of_solution(
    instance: Instance,
    solution: Cleaned,
    claims: dict[str, Claim],
    fault: str | None,
    tolerance: float,
) -> Verdict:
    rows, evaluation, was_noisy, margins = solution
    values = evaluation.objectives
    for k, name in enumerate(instance.objectives):
        if values and name in claims and not claims[name].matches(values[name]):
            value, margin = claims[name]
            margin += margins[k] if margins else 0
            wider = Claim(value, margin + objective_noise(instance, k, value, tolerance))
            if wider.matches(values[name]):
                claims[name], was_noisy = wider, True
    return Verdict(
        "unsettled" if evaluation.feasible else "infeasible",
        values,
        evaluation.violations,
        claims=claims,
        rows=None if values is None else instance.tidy(rows),
        unreadable=fault,
        needed_tolerance=was_noisy,
        margins=margins or (0,) * len(instance.objectives),
        rests_on="solution",
    )


def _read_claims(
    instance: Instance, candidate: Candidate, negated: bool
) -> tuple[dict[str, Claim], str | None]:
    """The claims, or why they cannot be read."""
    try:
        claims = (
            {}
            if candidate.objectives is None
            else read_claims(instance, candidate.objectives, negated)
        )
    except ValueError as error:
        return {}, str(error)
    if candidate.solution is None and len(claims) < len(instance.objectives):
        return (
            claims,
            f"it needs a solution, or a value for each of {', '.join(instance.objectives)}",
        )
    return claims, None


def verdict_fields(verdict: Verdict) -> dict[str, object]:
    improvement = verdict.improvement
    return {
        "verdict": verdict.verdict,
        "rests_on": verdict.rests_on,
        "objectives": verdict.objectives and plain(verdict.objectives),
        "claimed": plain(verdict.claimed) or None,
        "misreported": verdict.misreported,
        "needed_tolerance": verdict.needed_tolerance,
        "violations": [
            {
                "rule": rule,
                "subject": subject,
                "used": used and to_plain(used),
                "limit": limit and to_plain(limit),
            }
            for rule, subject, used, limit in verdict.violations
        ],
        "improvement": improvement and plain(improvement),
        "gap": verdict.gap,
        "prdb": verdict.prdb,
        "findings": verdict.explain(),
        "solution": None if verdict.rows is None else list(verdict.rows),
    }


def beaten_by(witness: Point, gains: Mapping[str, str]) -> str:
    better = ", ".join(f"{name} by {gain}" for name, gain in gains.items())
    return (
        f"is beaten by a solution with ({', '.join(map(show, witness.vector))}): better in {better}"
    )

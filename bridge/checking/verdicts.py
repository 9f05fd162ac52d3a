"""What is true of one candidate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from truefront.bridge.checking.claims import Claim, read_as_one_table, read_claims
from truefront.bridge.checking.noise import TOLERANCE, Cleaned, cleaned, objective_noise
from truefront.data.candidates.candidate import Candidate
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.evaluation import Rows, Use
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, exact, ratio, show, simplest
from truefront.models.core.result import Point, minimised

Word = Literal["pareto_optimal", "dominated", "infeasible", "impossible", "unsettled"]
OUT_OF_REACH = ("infeasible", "impossible")


@dataclass(frozen=True, slots=True)
class Verdict:
    """`objectives` are recomputed from the solution; for a bare vector they are what it stands for.

    `gap` and `prdb` are given for a single objective. `needed_tolerance` says that noise was forgiven.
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
            vector = ", ".join(map(show, self.dominated_by.vector))
            gains = ", ".join(
                f"{name} by {show(gain)}" for name, gain in improvement.items() if gain
            )
            lines.append(f"is beaten by a solution with ({vector}): better in {gains}")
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
    readings = [_read_claims(instance, candidate) for candidate in candidates]
    read_as_one_table(instance, [claims for claims, _ in readings])
    turned = [
        n
        for n, sign in zip(instance.objectives, instance.signs, strict=True)
        if negated and sign < 0
    ]
    verdicts = []
    for candidate, (claims, fault) in zip(candidates, readings, strict=True):
        for name in turned:
            if name in claims:
                claims[name] = Claim(-claims[name].value, claims[name].margin)
        if candidate.solution is not None:
            verdicts.append(_of_solution(instance, next(solutions), claims, fault, tolerance))
        elif fault:
            verdicts.append(Verdict("infeasible", None, (Use("malformed", fault),), claims=claims))
        else:
            values = {name: claim.value for name, claim in claims.items()}
            verdicts.append(Verdict("unsettled", values, claims=claims))
    return verdicts


def _of_solution(
    instance: Instance,
    solution: Cleaned,
    claims: dict[str, Claim],
    fault: str | None,
    tolerance: float,
) -> Verdict:
    rows, evaluation, was_noisy = solution
    values = evaluation.objectives
    for k, name in enumerate(instance.objectives):
        if values and name in claims and not claims[name].matches(values[name]):
            value, margin = claims[name]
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
    )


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


class Reach:
    """The minimised vectors that a candidate can stand for: from `best` to `worst`, around `own`.

    Proofs that hold within a tolerance rule a candidate out only if nothing is at most `doubt`.
    """

    def __init__(self, instance: Instance, verdict: Verdict, tolerance: float) -> None:
        values = (verdict.objectives or {}).values()
        is_bare = verdict.rows is None
        self.own = minimised(instance, values)
        self.printed = (
            [claim.margin for claim in verdict.claims.values()] if is_bare else [0] * len(values)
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
    if equals := [vector for vector in rivals if reach.holds(vector)]:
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
        return taken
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

"""Prove a stored result again: list its claims, and put each to an engine that had no part in it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from truefront.bridge.auditing.claims import WHOLE, Claims
from truefront.bridge.auditing.evaluating import plain_faults
from truefront.bridge.auditing.proving import (
    Solving,
    put_to_the_direct_engine,
    put_to_the_relaxations,
)
from truefront.exact.alternatives.listing import Wanted, with_alternatives
from truefront.exact.bounds.coverage import ratio_bound
from truefront.exact.cluster.connection import Cluster
from truefront.exact.errors import Declined, Unbounded
from truefront.exact.homes import bounds_of
from truefront.exact.portfolio import direct_engine
from truefront.exact.run import Run
from truefront.exact.start import Request
from truefront.exact.tasks import work_off
from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.numbers import counted
from truefront.models.core.result import Result
from truefront.support.clock import Clock, OnProgress
from truefront.support.errors import InputError

# A solver that needs longer for the bounds of a partial front is helped by the relaxations.
_BRIEF_SECONDS = 3.0
# The bound on the hypervolume also draws on ranges that a result does not store.
_HYPERVOLUME_SLACK = 0.01


@dataclass(frozen=True)
class Audit:
    """`findings` says what is wrong with a refuted result, or why one is unsettled.

    With `bounds`, the result claims only the part of the front that keeps to them.
    """

    verdict: Literal["confirmed", "refuted", "unsettled"]
    findings: tuple[str, ...]
    engine: str
    solves: int
    seconds: float
    stopped_by: str | None = None
    bounds: dict[str, Any] | None = None

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "kind": "audit", **vars(self), "findings": list(self.findings)}


def audit(
    instance: Instance,
    stored: Result,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
    cluster: Cluster | None = None,
) -> Audit:
    if not instance.matches(stored.instance):
        raise InputError(f"the result belongs to another instance, {stored.instance.name}")
    if stored.status == "heuristic":
        raise InputError(
            "the result is heuristic, so there is no proof to audit; use check for its points"
        )
    clock, bounds = Clock(time_limit), stored.settings.get("bounds")
    request = Request(instance, clock, solver, threads, bounds, inspect=False, cluster=cluster)
    claims, run = Claims(replace(stored, instance=instance)), request.begin()
    engines, doubts = (
        _other_engines(request, stored),
        ["stopped before the result's claims were listed"],
    )

    def work() -> None:
        claims.findings += plain_faults(claims)
        claims.open = dict.fromkeys([] if claims.findings else claims.listed())
        doubts.clear()
        if solver == "auto" and stored.status not in WHOLE:
            _prove(run.but(clock=Clock(min(_BRIEF_SECONDS, clock.remaining / 4))), claims, engines)
            if not _is_over(run, claims):
                put_to_the_relaxations(run, claims)
        _prove(run, claims, engines)

    run.execute(work, progress)
    if left := Counter(claim.subject for claim in claims.open):
        subjects = ", ".join(f"{count:,} of {subject}" for subject, count in left.items())
        doubts.append(f"{counted(len(claims.open), 'claim')} left to prove: {subjects}")
    if not (doubts or claims.findings):
        doubts += [
            *_doubts_of_the_hypervolume(request, claims),
            *_doubts_of_the_lists(request, run, claims, progress),
        ]
    findings = tuple(dict.fromkeys(claims.findings))
    return Audit(
        "refuted" if findings else "unsettled" if doubts else "confirmed",
        findings or tuple(filter(None, [*doubts, run.reason] if doubts else ())),
        "+".join(run.engines) or "evaluator",
        run.solves,
        clock.seconds,
        run.stopped_by if doubts and not findings else None,
        bounds or None,
    )


def _other_engines(request: Request, stored: Result) -> list[str]:
    instance, used = request.instance, stored.engine.split("+")
    if request.solver in used:
        raise InputError(f"{request.solver} made this result; audit it with another solver")
    order = ["highs"] if instance.tolerance else ["cpsat", "highs"]
    if not instance.tolerance and (engine := direct_engine(instance)):
        order.insert(0 if engine.leads(instance, None) else len(order), "direct")
    others = [name for name in [*order, "scip"] if name not in used]
    return others if request.solver == "auto" else [request.solver]


def _is_over(run: Run, claims: Claims) -> bool:
    return run.stopped or bool(claims.findings) or not claims.open


def _prove(run: Run, claims: Claims, engines: list[str]) -> None:
    """Each engine gets what those before it could not take, or could not settle."""
    refusals = []
    for name in engines:
        if _is_over(run, claims):
            return
        try:
            if engine := direct_engine(run.instance, name):
                put_to_the_direct_engine(run, claims, engine)
            else:
                work_off(run, Solving(run, claims, name))
        except Declined as error:
            refusals.append(f" {error}.")
        except Unbounded as error:
            claims.findings.append(f"the result cannot hold: {error}")
    if len(refusals) == len(engines) and not _is_over(run, claims):
        cause = f"no engine other than {claims.stored.engine} can take this instance"
        raise InputError(f"{cause}.{''.join(refusals)}")


def _doubts_of_the_hypervolume(request: Request, claims: Claims) -> Iterator[str]:
    """The bound is worked out again from the empty boxes, which are proved by now."""
    if claimed := claims.stored.hypervolume_ratio_bound:
        ledger = request.begin().ledger
        vectors = ledger.admit([point for point in claims.stored.points if not point.open])
        ledger.prove_empty([*map(ledger.from_box, claims.stored.empty)])
        bounds_of(request.instance).inspect(ledger)
        again = ratio_bound(ledger, vectors, ledger.unexplored(), thorough=True)
        if again is not None and again < claimed - _HYPERVOLUME_SLACK:
            yield f"the empty boxes give a hypervolume_ratio_bound of only {again}"


def _doubts_of_the_lists(
    request: Request, run: Run, claims: Claims, progress: OnProgress
) -> Iterator[str]:
    """Each `exhaustive` point is searched for one more solution, by a solver that did not list it."""
    stored = claims.stored
    if not (points := {n: point for n, point in enumerate(stored.points, 1) if point.exhaustive}):
        return
    if request.solver in ("auto", "direct"):
        was_highs = stored.settings.get("solver") == "highs" or stored.instance.tolerance
        request = replace(
            request, solver="scip" if was_highs and "scip" not in stored.engine else "highs"
        )
    asked = Wanted(
        2 + max(len(p.alternatives) for p in points.values()), stored.settings.get("within") or 0
    )
    unproved = tuple(replace(point, exhaustive=False) for point in points.values())
    lists = replace(stored, points=unproved, stopped_by=run.stopped_by, reason=None)
    again = with_alternatives(lists, request, asked, progress)
    run.using(request.solver)
    run.stopped_by, run.reason = again.stopped_by, again.reason
    for (n, point), listed in zip(points.items(), again.points, strict=True):
        if len(listed.alternatives) > len(point.alternatives):
            claims.findings.append(f"point {n} is marked exhaustive, and has a further solution")
    if left := sum(not point.exhaustive for point in again.points):
        yield f"it is left to prove that {counted(left, 'point')} can have no further solution"

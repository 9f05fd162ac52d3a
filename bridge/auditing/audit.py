"""Prove a stored result again, on an engine that had no part in it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from truefront.bridge.auditing import tolerant
from truefront.bridge.auditing.partial import Findings, audit_boxes
from truefront.exact import direct
from truefront.exact.cluster.connection import Cluster
from truefront.exact.errors import Declined
from truefront.exact.fronts.front import front
from truefront.exact.fronts.optimum import solve
from truefront.exact.ledger import Ledger
from truefront.exact.start import Request
from truefront.models.core.dominance import dominates, nondominated
from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.numbers import Number, show
from truefront.models.core.result import Point, Result, minimised
from truefront.support.clock import Clock, OnProgress, Progress
from truefront.support.errors import InputError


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
    progress: Callable[[Progress], None] | None = None,
    cluster: Cluster | None = None,
) -> Audit:
    if not instance.matches(stored.instance):
        raise InputError(f"the result belongs to another instance, {stored.instance.name}")
    stored = replace(stored, instance=instance)
    is_whole = stored.status in ("complete", "optimal", "infeasible")
    if not is_whole and (stored.settings.get("command") == "solve" or not _has_bounds(stored)):
        raise InputError(
            f"the result is {stored.status}, so there is no proof to audit; use check for its points"
        )
    clock = Clock(time_limit)
    solvers = _other_engines(instance, stored, solver)
    if findings := tuple(_faults_in_points(instance, stored)):
        return Audit("refuted", findings, "evaluator", 0, clock.seconds)
    if not is_whole:
        faults, doubts, run = _audit_part(
            stored, solvers, clock, threads, progress, cluster, solver == "auto"
        )
        return Audit(
            "refuted" if faults else "unsettled" if doubts else "confirmed",
            faults or doubts,
            "+".join(run.engines) or "evaluator",
            run.solves,
            clock.seconds,
            run.stopped_by if doubts else None,
            stored.settings.get("bounds") or None,
        )

    again = _prove_again(stored, solvers, clock, threads, progress, cluster)
    findings = tuple((tolerant.differences if instance.tolerance else _differences)(stored, again))
    if findings or again.status in ("complete", "optimal", "infeasible"):
        verdict: Literal["confirmed", "refuted", "unsettled"] = (
            "refuted" if findings else "confirmed"
        )
    else:
        verdict, findings = (
            "unsettled",
            (again.reason or "the proof was stopped before it was finished",),
        )
    return Audit(
        verdict,
        findings,
        again.engine,
        again.solves,
        clock.seconds,
        again.stopped_by,
        again.settings["bounds"] or None,
    )


def _audit_part(
    stored: Result,
    solvers: list[str],
    clock: Clock,
    threads: int | None,
    progress: OnProgress,
    cluster: Cluster | None,
    may_relax: bool,
) -> Findings:
    """The proofs of a front of segments are not all empty boxes, so those are made again apart."""
    if sum(stored.instance.continuous) < 2 or len(stored.objectives) > 2:
        return audit_boxes(stored, solvers, clock, threads, progress, cluster, may_relax)
    run = Request(
        stored.instance, clock, bounds=stored.settings.get("bounds"), inspect=False
    ).begin()
    faults, left = tolerant.prove_claimed(stored, run, solvers[0])
    if faults or left:
        doubt = run.reason or f"stopped with {left} of the result's points and segments to prove"
        return Findings(tuple(faults), (doubt,), run)
    closed = tuple(replace(point, proven=False) for point in stored.points if not point.open)
    ends = replace(stored, points=closed, segments=())
    rest = audit_boxes(ends, solvers, clock, threads, progress, cluster, may_relax)
    rest.run.count_solves(run.solves)
    return rest


def _has_bounds(stored: Result) -> bool:
    return bool(stored.empty or stored.lower_bounds) or stored.front_gap is not None


def _other_engines(instance: Instance, stored: Result, solver: str) -> list[str]:
    used = stored.engine.split("+")
    if solver in used:
        raise InputError(f"{solver} made this result; audit it with another solver")
    order = ["direct", "cpsat", "highs"] if direct.suits(instance) else ["cpsat", "highs"]
    if direct.can_take(instance) and "direct" not in order:
        order.append("direct")
    order = ["highs", "scip"] if instance.tolerance else [*order, "scip"]
    others = [name for name in order if name not in used]
    if solver == "auto" and not others:
        raise InputError(
            f"every engine that can take this instance had a part in the result: {stored.engine}"
        )
    return others if solver == "auto" else [solver]


def _prove_again(
    stored: Result,
    solvers: list[str],
    clock: Clock,
    threads: int | None,
    progress: Callable[[Progress], None] | None,
    cluster: Cluster | None,
) -> Result:
    """The stored points are only starting solutions: every box around them is solved afresh."""
    instance, settings = stored.instance, stored.settings
    solutions = [instance.tidy(point.rows) for point in stored.points]
    points = Ledger(instance).evaluated(solutions)
    refusals = []
    for solver in solvers:
        request = Request(
            instance,
            clock,
            solver,
            threads,
            settings.get("bounds"),
            points,
            inspect=False,
            cluster=cluster,
        )
        try:
            if stored.status == "complete":
                return front(request, progress=progress)
            return solve(request, settings.get("objective"), settings.get("weights"), progress)
        except Declined as error:
            refusals.append(f" {error}.")
    raise InputError(
        f"no engine other than {stored.engine} can take this instance.{''.join(refusals)}"
    )


def _label(point: Point) -> str:
    return tolerant.label(point.vector)


def _agree(instance: Instance, a: dict[str, Number], b: dict[str, Number]) -> bool:
    first, second = tuple(a.values()), tuple(b.values())
    if instance.tolerance is None:
        return first == second
    return tolerant.covers(first, second) and tolerant.covers(second, first)


def _faults_in_points(instance: Instance, stored: Result) -> Iterator[str]:
    evaluations = instance.evaluate_all([point.rows for point in stored.points])
    vectors = [minimised(instance, point.vector) for point in stored.points]
    closed = [i for i, point in enumerate(stored.points) if not point.open]
    beaten = set(closed) - {closed[i] for i in nondominated([vectors[i] for i in closed])}
    for i, (point, evaluation) in enumerate(zip(stored.points, evaluations, strict=True)):
        name = f"point {i + 1} {_label(point)}"
        yield from (f"{name} breaks {violation}" for violation in evaluation.violations)
        if evaluation.objectives and not _agree(instance, evaluation.objectives, point.objectives):
            yield f"{name} is misreported: its solution comes to {_label(Point(evaluation.objectives, ()))}"
        elif i in beaten:
            yield f"{name} is equalled or beaten by another of the result's points"
    if all(evaluation.feasible for evaluation in evaluations):
        yield from tolerant.faults_in_segments(stored)
    if (stored.status in ("infeasible", "unknown")) == bool(stored.points):
        yield f"the result is {stored.status}, yet has {len(stored.points)} points"


def _differences(stored: Result, again: Result) -> Iterator[str]:
    instance, listed, found = stored.instance, set(stored.vectors), set(again.vectors)
    if again.status in ("complete", "optimal") and stored.bound not in (None, again.bound):
        yield f"the result's bound is not the one proved, {show(again.bound or 0)}"
    for point in again.points:
        if point.vector not in listed:
            yield f"a solution with {_label(point)} exists and is missing from the result"
    for number, point in enumerate(stored.points, 1):
        if point.vector not in found:
            own = minimised(instance, point.vector)
            beaten = any(dominates(minimised(instance, vector), own) for vector in found)
            fault = "dominated" if beaten else "not what the settings ask for"
            yield f"point {number} {_label(point)} is {fault}"

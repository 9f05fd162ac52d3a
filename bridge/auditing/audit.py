"""Prove a stored result again: list its claims, and put each to an engine that had no part in it."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, compress
from typing import Any, Literal

from truefront.bridge.auditing.claims import MISSING, WHOLE, Claim, Claims, label, score
from truefront.bridge.auditing.evaluating import plain_faults
from truefront.bridge.auditing.solving import Solving
from truefront.exact import direct
from truefront.exact.bounds import problems
from truefront.exact.bounds.coverage import ratio_bound
from truefront.exact.bounds.methods.cuts import Cutting
from truefront.exact.cluster.connection import Cluster
from truefront.exact.errors import Declined, Unbounded
from truefront.exact.fronts.front import front
from truefront.exact.fronts.optimum import solve
from truefront.exact.run import Run
from truefront.exact.start import Request
from truefront.exact.tasks import work_off
from truefront.models.core.dominance import Vector, covered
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
    auditor = _Auditor(request, replace(stored, instance=instance), progress)
    doubts = tuple(auditor.doubts_after_proving())
    findings = tuple(dict.fromkeys(auditor.claims.findings))
    return Audit(
        "refuted" if findings else "unsettled" if doubts else "confirmed",
        findings or doubts,
        "+".join(dict.fromkeys(auditor.engines)) or "evaluator",
        auditor.solves,
        clock.seconds,
        auditor.stopped_by if doubts and not findings else None,
        bounds or None,
    )


def _other_engines(request: Request, stored: Result) -> list[str]:
    instance, used = request.instance, stored.engine.split("+")
    if request.solver in used:
        raise InputError(f"{request.solver} made this result; audit it with another solver")
    order = ["highs"] if instance.tolerance else ["cpsat", "highs"]
    if not instance.tolerance and direct.can_take(instance):
        order.insert(0 if direct.suits(instance) else len(order), "direct")
    return (
        [n for n in [*order, "scip"] if n not in used]
        if request.solver == "auto"
        else [request.solver]
    )


class _Auditor:
    def __init__(self, request: Request, stored: Result, progress: OnProgress) -> None:
        self.request, self.stored, self.progress = request, stored, progress
        self.claims, self.listed = Claims(stored), list[Claim]()
        self.engines: list[str] = []
        self.solves, self.is_listed = 0, False
        self.stopped_by: str | None = None
        self.reason: str | None = None

    def doubts_after_proving(self) -> Iterator[str]:
        claims, engines = self.claims, _other_engines(self.request, self.stored)
        self._run(self._list_claims, self.request)
        if not self.is_listed:
            yield self.reason or "stopped before the result's claims were listed"
            return
        if self.request.solver == "auto" and self.stored.status not in WHOLE:
            seconds = min(_BRIEF_SECONDS, self.request.clock.remaining / 4)
            self._prove(engines, replace(self.request, clock=Clock(seconds)))
            if not self._is_over(self.request):
                self._run(self._relax, self.request)
        self._prove(engines, self.request)
        if left := Counter(claim.subject for claim in list(claims.open)):
            subjects = ", ".join(f"{n:,} of {subject}" for subject, n in left.items())
            yield f"of {counted(len(self.listed), 'claim')}, these are left to prove: {subjects}"
            yield from filter(None, [self.reason])
        elif self.stored.hypervolume_ratio_bound and not claims.findings:
            yield from self._doubts_of_the_hypervolume()

    def _is_over(self, request: Request) -> bool:
        is_stopped = self.stopped_by == "interrupt" or request.clock.remaining <= 0
        return is_stopped or bool(self.claims.findings) or not self.claims.open

    def _run(self, work: Callable[[Run], None], request: Request) -> None:
        run = request.begin()
        run.execute(lambda: work(run), self.progress)
        self._count(run)

    def _count(self, done: Run | Result) -> None:
        self.solves += done.solves
        self.stopped_by, self.reason = done.stopped_by, done.reason

    def _list_claims(self, run: Run) -> None:
        claims = self.claims
        claims.findings += plain_faults(claims)
        self.listed = [] if claims.findings else claims.listed()
        claims.open = dict.fromkeys(self.listed)
        self.is_listed = True

    def _prove(self, engines: list[str], request: Request) -> None:
        """Each engine gets what those before it could not take, or could not settle."""
        refusals = []
        for engine in engines:
            if self._is_over(request):
                return
            try:
                if engine == "direct":
                    self._search_directly(replace(request, solver=engine))
                else:
                    self._run(partial(self._solve, engine), request)
                self.engines.append(engine)
            except Declined as error:
                refusals.append(f" {error}.")
            except Unbounded as error:
                self.claims.findings.append(f"the result cannot hold: {error}")
        if len(refusals) == len(engines) and not self._is_over(request):
            cause = f"no engine other than {self.stored.engine} can take this instance"
            raise InputError(f"{cause}.{''.join(refusals)}")

    def _solve(self, solver: str, run: Run) -> None:
        work_off(run, Solving(run, self.claims, solver))

    def _search_directly(self, request: Request) -> None:
        """A direct engine proves all the boxes of a whole front in one search, and others singly."""
        claims, names = self.claims, self.stored.objectives
        if self.stored.status == "complete":
            again = front(replace(request, points=self.stored.points), progress=self.progress)
            self._count(again)
            known = set(self.stored.vectors)
            claims.findings += [MISSING.format(label(v)) for v in again.vectors if v not in known]
            if again.status == "complete":
                claims.open.clear()
            return
        for claim in list(claims.open):
            limits = zip(names, claims.scale.to_box(claim.limits), strict=True)
            within = replace(request, bounds={name: v for name, v in limits if v is not None})
            weights = None if isinstance(claim.aim, int) else self.stored.settings["weights"]
            again = solve(within, None, weights, self.progress)
            self._count(again)
            scores = (score(claim.aim, claims.scale.in_steps(v)) for v in again.vectors)
            bound = min(scores, default=math.inf) if again.status in WHOLE else -math.inf
            claims.weigh(claim, again.points, bound)
            if again.stopped_by or claims.findings:
                return

    def _relax(self, run: Run) -> None:
        """A solver may need hours for a box that a relaxation, made afresh, rules out at once."""
        ledger, claims = run.ledger, self.claims
        self.engines.append("relaxation")
        ledger.admit([point for point in self.stored.points if not point.open])

        def boxes_left() -> list[Vector]:
            waiting = [claim for claim in claims.open if isinstance(claim.aim, int)]
            boxes = [ledger.just_above(claim.limits) for claim in waiting]
            proved = covered(boxes, ledger.largest_empty())
            for claim in compress(waiting, proved):
                del claims.open[claim]
            return [box for box, is_proved in zip(boxes, proved, strict=True) if not is_proved]

        problems.inspect(ledger)
        for method in chain.from_iterable(problems.methods(run)):
            while isinstance(method, Cutting) and not run.stopped and (boxes := boxes_left()):
                method.boxes = boxes
                if not method.step(1.0, 1):
                    break
        boxes_left()

    def _doubts_of_the_hypervolume(self) -> Iterator[str]:
        """The bound is worked out again from the empty boxes, which are proved by now."""
        stored, ledger = self.stored, self.request.begin().ledger
        vectors = ledger.admit([point for point in stored.points if not point.open])
        ledger.prove_empty([*map(ledger.from_box, stored.empty)])
        problems.inspect(ledger)
        again = ratio_bound(ledger, vectors, ledger.unexplored(), thorough=True)
        if again is not None and again < (stored.hypervolume_ratio_bound or 0) - _HYPERVOLUME_SLACK:
            yield f"the empty boxes give a hypervolume_ratio_bound of only {again}"

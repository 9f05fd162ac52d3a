"""Give each candidate its verdict, proving as much of the front as that takes."""

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from truefront.bridge.checking.gap import candidates_standing
from truefront.bridge.checking.indicators import Indicators, Yardstick, without_front
from truefront.bridge.checking.outcome import Check
from truefront.bridge.checking.verdicts import Verdict, against, appraise, reach
from truefront.bridge.seeding.starts import Start, read_start
from truefront.bridge.seeding.warm_up import with_warm_up
from truefront.data.candidates.sources import read_source
from truefront.exact.fronts.front import front
from truefront.exact.run import Run
from truefront.exact.solvers.oracle import SOLVERS, Oracle
from truefront.exact.start import Request
from truefront.models.core.dominance import Vector, nondominated
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import ratio
from truefront.models.core.result import Point, minimised
from truefront.support.clock import Clock, Progress
from truefront.support.errors import InputError

_SHARE_FOR_THE_FRONT = 0.5
_MOST_SECONDS_FOR_THE_FRONT = 60


def check(
    instance: Instance,
    source: Any,
    reference: Any = None,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Check:
    candidates, their_result = read_source(source, instance)
    start, reference_vectors = _read_reference(instance, reference)
    clock = Clock(time_limit)
    verdicts = appraise(instance, candidates)
    feasible = [
        Point(v.objectives, v.rows)
        for v in verdicts
        if v.verdict == "unsettled" and v.objectives and v.rows is not None
    ]
    request = Request(
        instance, clock, solver, threads, None, (*start.points, *feasible), start.result
    )
    run = _prove_front(request, progress)
    judge = _Judge(run)
    verdicts = judge.settle(verdicts, solver, progress)

    known, complete = judge.known(), not run.ledger.unexplored()
    yardstick = Yardstick(list(known)) if complete and known else None
    vectors = _vectors(instance, verdicts)
    notes = [run.reason] if run.reason else []
    if not complete:
        notes.append("The whole front was not proved, so the indicators that need it are left out.")
    unproved = None
    if reference_vectors:
        unproved, note = _weigh_reference(instance, reference_vectors, verdicts, known, complete)
        notes += [note] if note else []
    bound = None
    if len(instance.objectives) == 1:
        (bound,) = run.ledger.to_box((run.ledger.least(0, run.ledger.root),))
        verdicts = [_with_gap(instance, verdict, known, bound) for verdict in verdicts]
    unseeded_recall = None
    if yardstick and their_result and any(point.seeded for point in their_result.points):
        own = [
            v for v, point in zip(verdicts, their_result.points, strict=True) if not point.seeded
        ]
        unseeded_recall = yardstick.measure(_vectors(instance, own))["recall"]
    return Check(
        instance,
        tuple(verdicts),
        yardstick.measure(vectors, len(verdicts) - len(vectors))
        if yardstick
        else without_front(vectors),
        tuple(known.values()),
        complete,
        clock.seconds,
        bound,
        unseeded_recall,
        unproved,
        tuple(notes),
        run.stopped_by,
        *candidates_standing(run.ledger, verdicts, yardstick),
    )


def _read_reference(instance: Instance, reference: Any) -> tuple[Start, list[Verdict]]:
    """A result lends its solutions and its proofs. Bare vectors prove nothing."""
    if reference is None:
        return Start(), []
    candidates, result = read_source(reference, instance)
    label = f"{reference}: " if isinstance(reference, str | os.PathLike) else ""
    if result and result.instance.hash != instance.hash:
        raise InputError(
            f"{label}the reference belongs to another instance, {result.instance.name}"
        )
    listed = appraise(instance, candidates)
    for number, verdict in enumerate(listed, 1):
        if verdict.is_faulty:
            raise InputError(
                f"{label}the reference is not for this instance: point {number} {verdict.explain()[0]}"
            )
    with_solutions = any(verdict.rows is not None for verdict in listed)
    return read_start(
        instance, result or reference
    ) if with_solutions or result else Start(), listed


def _prove_front(request: Request, progress: Callable[[Progress], None] | None) -> Run:
    """A run whose ledger holds all that a share of the time could prove."""
    instance, clock = request.instance, request.clock
    if sum(instance.continuous) > 1:
        return request.begin()
    seconds = (
        _MOST_SECONDS_FOR_THE_FRONT
        if clock.limit == math.inf
        else _SHARE_FOR_THE_FRONT * clock.remaining
    )
    if len(instance.objectives) == 1 and clock.limit < math.inf:
        seconds = clock.remaining
    attempt = replace(request, clock=Clock(seconds))
    result = with_warm_up(
        attempt, lambda request: front(request, progress=progress), False, progress
    )
    run = replace(request, points=result.points, earlier=result).begin()
    run.reason = result.reason
    if result.stopped_by == "interrupt":
        run.stop("interrupt")
    return run


class _Judge:
    def __init__(self, run: Run) -> None:
        self.run, self.ledger, self.instance = run, run.ledger, run.instance

    def known(self) -> dict[Vector, Point]:
        with self.ledger.lock:
            vectors = sorted(self.ledger.points)
            points = self.ledger.marked(vectors, all_proven=not self.ledger.unexplored())
        return {minimised(self.instance, p.vector): replace(p, seeded=False) for p in points}

    def _box(self, verdict: Verdict) -> Vector:
        return self.ledger.just_above(
            self.ledger.in_steps(minimised(self.instance, reach(self.instance, verdict)))
        )

    def _judged(self, verdicts: Sequence[Verdict]) -> list[Verdict]:
        known, complete = self.known(), not self.ledger.unexplored()
        return [
            against(self.instance, v, known, complete or self.ledger.is_empty(self._box(v)))
            if v.verdict == "unsettled"
            else v
            for v in verdicts
        ]

    def settle(
        self, verdicts: list[Verdict], solver: str, progress: Callable[[Progress], None] | None
    ) -> list[Verdict]:
        judged = self._judged(verdicts)
        boxes = list(dict.fromkeys(self._box(v) for v in judged if v.verdict == "unsettled"))
        if not boxes or self.run.stopped:
            return judged
        self.run.execute(
            lambda: self._solve_each(boxes, solver if solver in SOLVERS else "auto"), progress
        )
        return self._judged(verdicts)

    def _solve_each(self, boxes: list[Vector], solver: str) -> None:
        """The least sum in a candidate's box is Pareto optimal, and is the candidate if that is."""
        objectives = len(self.instance.objectives)
        oracle = Oracle(self.run, solver, [[1] * objectives] if objectives > 1 else [])
        goal, backend = objectives if objectives > 1 else 0, oracle.backend(self.run.threads)
        for done, box in enumerate(boxes):
            outcome = oracle.minimise(
                backend, goal, box, seconds=self.run.clock.remaining / (len(boxes) - done)
            )
            if outcome.proved and outcome.best:
                self.ledger.prove_settled(self.ledger.just_above(outcome.best))
            elif outcome.proved:
                self.ledger.prove_empty([box])


def _vectors(instance: Instance, verdicts: Sequence[Verdict]) -> list[Vector]:
    """What the indicators measure: every candidate that is not known to be out of reach."""
    counted = (v for v in verdicts if v.verdict not in ("infeasible", "impossible"))
    return [minimised(instance, (verdict.objectives or {}).values()) for verdict in counted]


def _weigh_reference(
    instance: Instance,
    listed: list[Verdict],
    verdicts: list[Verdict],
    known: dict[Vector, Point],
    complete: bool,
) -> tuple[Indicators | None, str | None]:
    judged = [against(instance, verdict, known, complete) for verdict in listed]
    vectors = _vectors(instance, judged)
    if complete:
        hits = len(known.keys() & set(vectors))
        if hits == len(known) and all(verdict.verdict == "pareto_optimal" for verdict in judged):
            return None, None
        return None, (
            f"The reference is not the true front: of its {len(listed)} points, {hits} are among "
            f"the true {len(known)}. The true front was used instead."
        )
    yardstick = Yardstick([vectors[i] for i in nondominated(vectors)])
    note = "The reference is not proved to be the front; indicators against it are given apart."
    return yardstick.measure(_vectors(instance, verdicts)), note


def _with_gap(
    instance: Instance, verdict: Verdict, known: dict[Vector, Point], bound: Any
) -> Verdict:
    """PRDB is (best − value) / best in per cent, so it is negative for a value worse than the best."""
    if verdict.objectives is None or verdict.verdict in ("infeasible", "impossible"):
        return verdict
    (value,) = minimised(instance, verdict.objectives.values())
    best = min(known, default=(0,))[0]
    return replace(
        verdict,
        gap=float(ratio(abs(value - instance.signs[0] * bound), abs(bound))) if bound else None,
        prdb=float(100 * ratio(best - value, abs(best))) if best else None,
    )

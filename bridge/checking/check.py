"""Give each candidate its verdict, proving as much of the front as that takes."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace

from truefront.bridge.checking.judging.crowd import Crowd, without_collection
from truefront.bridge.checking.judging.population import vector_of
from truefront.bridge.checking.judging.settling import Judge
from truefront.bridge.checking.noise import TOLERANCE, check_tolerance
from truefront.bridge.checking.outcome import Check
from truefront.bridge.checking.quality import Quality
from truefront.bridge.checking.signs import note_on_signs
from truefront.bridge.checking.verdicts import OUT_OF_REACH, Verdict, appraise, why_unusable
from truefront.bridge.seeding.starts import Start, read_start
from truefront.data.candidates.candidate import Hints
from truefront.data.candidates.sources import read_candidates
from truefront.data.inputs import CandidatesLike
from truefront.exact.start import Request
from truefront.models.core.dominance import Vector, nondominated
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, ratio
from truefront.models.core.result import Point
from truefront.support.clock import Clock, OnProgress
from truefront.support.errors import InputError, InputWarning

# On a front of segments, so many places serve as witnesses against a crowd.
_PLACES_TRIED = 512


def check(
    instance: Instance,
    source: CandidatesLike,
    *,
    hints: Hints,
    reference: CandidatesLike | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
    tolerance: float = TOLERANCE,
    negated: bool = False,
) -> Check:
    check_tolerance(tolerance)
    with without_collection():
        candidates, their_result, how_read = read_candidates(source, instance, hints)
    if isinstance(source, str | os.PathLike) and (cause := why_unusable(instance, candidates)):
        raise InputError(f"{source}: {cause}")
    start, listed = _read_reference(instance, reference, tolerance)
    clock = Clock(time_limit)
    with without_collection():
        crowd = Crowd.of(instance, candidates, negated)
    given = [] if crowd else appraise(instance, candidates, tolerance, negated)
    points = (*start.points, *_feasible_points(instance, given))
    judge = Judge(
        Request(instance, clock, solver, threads, None, points, start.result), tolerance, progress
    )
    if crowd:
        rivals = judge.known() | (judge.segments.solutions(_PLACES_TRIED) if judge.segments else {})
        unclear = crowd.screen(rivals, judge.is_complete, tolerance)
        given = appraise(instance, unclear, tolerance, negated)
    verdicts = judge.settle(given)

    known, complete, run = judge.known(), judge.is_complete, judge.run
    bound = None
    if len(instance.objectives) == 1:
        (bound,) = run.ledger.to_box((run.ledger.least(0, run.ledger.root),))
        verdicts = [_with_gap(instance, verdict, known, bound) for verdict in verdicts]
    with without_collection():
        everyone = crowd.verdicts(verdicts) if crowd else verdicts
    quality = Quality(judge, verdicts, everyone, crowd.dominated if crowd else None, their_result)
    signs = note_on_signs(instance, everyone if crowd else given, known.values(), negated)
    if signs and not negated:
        warnings.warn(signs, InputWarning, stacklevel=3)
    notes = [*how_read, signs, _note_on_noise(everyone, tolerance), run.reason]
    if not complete:
        notes.append("The whole front was not proved, so the indicators that need it are left out.")
    unproved = None
    if listed:
        unproved, note = quality.weigh_reference(listed, start.result)
        notes.append(note)
    return Check(
        instance,
        tuple(everyone),
        quality.indicators(),
        judge.front(),
        complete,
        clock.seconds,
        bound,
        quality.unseeded_recall(),
        unproved,
        tuple(filter(None, notes)),
        run.stopped_by,
        *quality.standing(),
        tolerance=tolerance,
        segments=judge.segments.result.segments if judge.segments else (),
    )


def _feasible_points(instance: Instance, verdicts: Sequence[Verdict]) -> list[Point]:
    """The best of the candidates' solutions, where they are feasible by the instance's own standard."""
    passed = [v for v in verdicts if v.verdict == "unsettled" and v.rows is not None]
    best = [passed[i] for i in nondominated([vector_of(instance, v) for v in passed])]
    return [
        Point(v.objectives, v.rows)
        for v in best
        if v.objectives and v.rows is not None
        if not v.needed_tolerance or instance.evaluate(v.rows).feasible
    ]


def _note_on_noise(verdicts: Sequence[Verdict], tolerance: float) -> str | None:
    if not (count := sum(verdict.needed_tolerance for verdict in verdicts)):
        return None
    return (
        f"Floating-point noise was forgiven in {count:,} of the candidates, within a relative "
        f"tolerance of {tolerance:g}; --tolerance 0 turns that off."
    )


def _read_reference(
    instance: Instance, reference: CandidatesLike | None, tolerance: float
) -> tuple[Start, list[Verdict]]:
    """A result lends its solutions and its proofs. Bare vectors prove nothing."""
    if reference is None:
        return Start(), []
    candidates, result, _ = read_candidates(reference, instance)
    label = f"{reference}: " if isinstance(reference, str | os.PathLike) else ""
    if result and not instance.matches(result.instance):
        raise InputError(
            f"{label}the reference belongs to another instance, {result.instance.name}"
        )
    listed = appraise(instance, candidates, tolerance or TOLERANCE)
    for number, verdict in enumerate(listed, 1):
        if verdict.is_faulty:
            raise InputError(
                f"{label}the reference is not for this instance: point {number} {verdict.explain()[0]}"
            )
    if result:
        return read_start(instance, result), listed
    return Start(tuple(_feasible_points(instance, listed))), listed


def _with_gap(
    instance: Instance, verdict: Verdict, known: dict[Vector, Point], bound: Number | None
) -> Verdict:
    """PRDB is (best − value) / best in per cent, so it is negative for a value worse than the best."""
    if verdict.objectives is None or verdict.verdict in OUT_OF_REACH:
        return verdict
    (value,) = vector_of(instance, verdict)
    best = min(known, default=(0,))[0]
    if verdict.verdict == "pareto_optimal" and bound:
        value, bound = best, instance.signs[0] * best
    return replace(
        verdict,
        gap=float(ratio(abs(value - instance.signs[0] * bound), absolute(bound)))
        if bound
        else None,
        prdb=float(100 * ratio(best - value, abs(best))) if best else None,
    )

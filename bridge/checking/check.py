"""Give each candidate its verdict, proving as much of the front as that takes."""

import math
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from truefront.bridge.checking.judging.candidate import Reach
from truefront.bridge.checking.judging.population import population_of, without_collection
from truefront.bridge.checking.judging.settling import Proofs
from truefront.bridge.checking.noise import TOLERANCE
from truefront.bridge.checking.outcome import Check
from truefront.bridge.checking.quality import Quality, as_candidates
from truefront.bridge.checking.signs import note_on_signs
from truefront.bridge.checking.verdicts import OUT_OF_REACH, Verdict, appraise, vector_of
from truefront.bridge.seeding.starts import Start, read_start
from truefront.data.candidates.candidate import Hints
from truefront.data.candidates.sources import read_candidates
from truefront.data.inputs import CandidatesLike
from truefront.exact.start import Request
from truefront.models.core.dominance import Vector, nondominated
from truefront.models.core.evaluation import Use
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, NumberLike, absolute, ratio
from truefront.models.core.objectives import by_objective, share_of
from truefront.models.core.point import Point
from truefront.models.core.result import bounds_text
from truefront.support.clock import Clock, OnProgress
from truefront.support.errors import InputError, InputWarning

# On a front of segments, so many places serve as witnesses against a population.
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
    bounds: Mapping[str, NumberLike] | None = None,
) -> Check:
    tolerance = share_of(tolerance, "the tolerance")
    limits = zip(instance.signs, by_objective(instance, bounds or {}, "bound"), strict=True)
    worst = tuple(math.inf if bound is None else sign * bound for sign, bound in limits)
    with without_collection():
        candidates, their_result, how_read = read_candidates(source, instance, hints)
        population = population_of(instance, candidates, negated)
        given = [] if population else appraise(instance, candidates, tolerance, negated)
    if isinstance(source, str | os.PathLike) and not population:
        _refuse_if_unusable(source, given)
    start, listed = _read_reference(instance, reference, tolerance)
    clock, points = Clock(time_limit), (*start.points, *_feasible_points(instance, given))
    request = Request(instance, clock, solver, threads, bounds, points, start.result)
    proofs = Proofs(request, tolerance, progress)
    if population:
        rivals = proofs.known | (
            proofs.segments.solutions(_PLACES_TRIED) if proofs.segments else {}
        )
        doubtful = population.in_doubt(rivals, proofs.is_complete, tolerance, worst)
        given = appraise(instance, doubtful, tolerance, negated)
    if bounds:
        given = [_held_to(worst, instance, verdict, tolerance) for verdict in given]
        listed = [v for v in listed if _held_to(worst, instance, v, tolerance) is v]
    verdicts, run, bound = proofs.settle(given), proofs.run, None

    if len(instance.objectives) == 1:
        (bound,) = run.ledger.to_box((run.ledger.least(0, run.ledger.root),))
        bound = next((p.vector[0] for p in proofs.known.values() if proofs.is_complete), bound)
        verdicts = [_with_gap(instance, verdict, proofs.known, bound) for verdict in verdicts]
    with without_collection():
        everyone = population.verdicts(verdicts) if population else verdicts
    quality = Quality(proofs, verdicts, population.dominated if population else None, their_result)
    signs = note_on_signs(
        instance, everyone if population else given, proofs.known.values(), negated
    )
    if signs and not negated:
        warnings.warn(signs, InputWarning, stacklevel=3)
    unproved, of_reference = quality.weigh_reference(listed) if listed else (None, None)
    notes = [*how_read, signs, *_notes(everyone, proofs, request), of_reference]
    return Check(
        instance,
        tuple(everyone),
        quality.indicators(sum(verdict.verdict in OUT_OF_REACH for verdict in everyone))
        | quality.solution_recall(start.result),
        proofs.front(),
        proofs.is_complete,
        clock.seconds,
        bound,
        quality.unseeded_recall,
        unproved,
        tuple(filter(None, notes)),
        run.stopped_by,
        *quality.standing(),
        tolerance=tolerance,
        segments=proofs.segments.result.segments if proofs.segments else (),
    )


def _refuse_if_unusable(source: object, verdicts: Sequence[Verdict]) -> None:
    """A file with no solution and no readable vector is bad input, and not a heuristic's fault."""
    if not any(verdict.objectives or verdict.rests_on == "solution" for verdict in verdicts):
        cause = f"; of the first entry: {verdicts[0].violations[0].subject}" if verdicts else ""
        raise InputError(f"{source}: there are no candidates in it{cause}")


def _held_to(worst: Vector, instance: Instance, verdict: Verdict, tolerance: float) -> Verdict:
    """A bound on an objective is a rule like any other."""
    if verdict.objectives is None:
        return verdict
    best, values = Reach(instance, verdict, tolerance).best, verdict.objectives.items()
    broken = tuple(
        Use("objective_bound", name, value, instance.signs[k] * worst[k])
        for k, (name, value) in enumerate(values)
        if best[k] > worst[k]
    )
    return (
        replace(verdict, verdict="infeasible", violations=verdict.violations + broken)
        if broken
        else verdict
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


def _notes(verdicts: Sequence[Verdict], proofs: Proofs, request: Request) -> Iterator[str | None]:
    if count := sum(verdict.needed_tolerance for verdict in verdicts):
        yield (
            f"Floating-point noise was forgiven in {count:,} of the candidates, within a relative "
            f"tolerance of {proofs.tolerance:g}; --tolerance 0 turns that off."
        )
    yield proofs.run.reason
    if request.bounds:
        yield f"Only what lies within {bounds_text(request.bounds)} counts as feasible."
    if proofs.endless:
        yield f"The front has no end, as {proofs.endless}. With --bound NAME=VALUE a part of it is proved."
    if not proofs.is_complete:
        yield "The whole front was not proved, so the indicators that need it are left out."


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
        own = {id(point) for point in result.points if not point.open}
        closed = [
            v for v, point in zip(listed, as_candidates(result), strict=True) if id(point) in own
        ]
        return read_start(instance, result), closed
    return Start(tuple(_feasible_points(instance, listed))), listed


def _with_gap(
    instance: Instance, verdict: Verdict, known: dict[Vector, Point], bound: Number | None
) -> Verdict:
    """PRDB is (best − value) / best in per cent, so it is negative for a value worse than the best."""
    if verdict.objectives is None or verdict.verdict in OUT_OF_REACH:
        return verdict
    (value,), (best,) = vector_of(instance, verdict), min(known, default=(0,))
    if verdict.verdict == "pareto_optimal" and bound:
        value, bound = best, instance.signs[0] * best
    gap = float(ratio(abs(value - instance.signs[0] * bound), absolute(bound))) if bound else None
    return replace(
        verdict, gap=gap, prdb=float(100 * ratio(best - value, abs(best))) if best else None
    )

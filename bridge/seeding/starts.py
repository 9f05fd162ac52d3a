"""Starting solutions, from wherever they come."""

import os
import warnings
from typing import NamedTuple

from truefront.bridge.checking.noise import TOLERANCE, cleaned
from truefront.data.candidates.sources import read_candidates
from truefront.data.inputs import CandidatesLike
from truefront.models.core.instance import Instance
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.support.errors import InputError, InputWarning


class Start(NamedTuple):
    points: tuple[Point, ...] = ()
    result: Result | None = None


def read_start(instance: Instance, source: CandidatesLike | None) -> Start:
    """Every solution is evaluated afresh. Those that fail, noise apart, are named and left out."""
    if source is None:
        return Start()
    candidates, result, _ = read_candidates(source, instance)
    label = f"{source}: " if isinstance(source, str | os.PathLike) else ""
    solutions = {n: c.solution for n, c in enumerate(candidates, 1) if c.solution is not None}
    points, rejected = [], []
    evaluations = instance.evaluate_all(list(solutions.values()))
    for (number, rows), evaluation in zip(solutions.items(), evaluations, strict=True):
        if not evaluation.feasible:
            rows = cleaned(instance, [rows], TOLERANCE)[0].rows
            evaluation = instance.evaluate(rows)
        if evaluation.objectives is not None and evaluation.feasible:
            points.append(Point(evaluation.objectives, instance.tidy(rows), seeded=True))
        else:
            rejected.append(f"point {number} is infeasible ({evaluation.violations[0]})")
    # Solutions that today's limits rule out are no fault of the input, as those of another model are.
    if candidates and all(evaluation.objectives is None for evaluation in evaluations):
        cause = rejected[0] if rejected else "it has objective values only"
        raise InputError(f"{label}there is no solution to start from: {cause}")
    if rejected:
        message = f"{label}left out {len(rejected)} of the starting solutions: {rejected[0]}"
        warnings.warn(message, InputWarning, stacklevel=2)
    if (
        result
        and result.status != "heuristic"
        and (result.edited or result.lacks_tolerance or result.has_early_segments)
    ):
        edited = "the result was edited after it was saved, so its"
        cause = edited if result.edited else f"{result.basis} Its"
        warnings.warn(f"{label}{cause} proofs are not used", InputWarning, stacklevel=2)
    return Start(tuple(points), result)

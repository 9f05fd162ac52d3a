"""Verdicts on a heuristic's output."""

from typing import TYPE_CHECKING

from truefront.api.files import read
from truefront.data.inputs import CandidatesLike, InstanceLike
from truefront.support.clock import OnProgress

if TYPE_CHECKING:
    from truefront.bridge.checking.outcome import Check


def check(
    instance: InstanceLike,
    candidates: CandidatesLike,
    *,
    reference: CandidatesLike | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
) -> "Check":
    """A verdict on each candidate, and indicators for them all.

    `candidates` is a result, a file, or a list of points, solutions or vectors.
    """
    from truefront.bridge.checking import check as checking

    return checking.check(
        read(instance), candidates, reference, solver, time_limit, threads, progress
    )

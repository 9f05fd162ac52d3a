"""Verdicts on a heuristic's output."""

from collections.abc import Sequence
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
    tolerance: float = 1e-6,
    negated: bool = False,
    columns: Sequence[str | int] | None = None,
    header: bool | None = None,
) -> "Check":
    """A verdict on each candidate, and indicators for them all.

    `candidates` is a result, a file, an array, a DataFrame, or a list of points, solutions or
    vectors. Noise of up to `tolerance` times a value is forgiven. With `negated`, maximised
    objectives are given with the other sign. For a table that could be read in two ways, `columns`
    holds each objective's column, by name or by number from 1, and `header` says if it has one.
    """
    from truefront.bridge.checking import check as checking
    from truefront.data.candidates.candidate import Hints

    return checking.check(
        read(instance),
        candidates,
        hints=Hints([columns] if isinstance(columns, str) else columns, header),
        reference=reference,
        solver=solver,
        time_limit=time_limit,
        threads=threads,
        progress=progress,
        tolerance=tolerance,
        negated=negated,
    )

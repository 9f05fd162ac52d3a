"""Verdicts on a heuristic's output."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from truefront.api.files import read
from truefront.data.inputs import CandidatesLike, InstanceLike
from truefront.models.core.numbers import NumberLike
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
    bounds: Mapping[str, NumberLike] | None = None,
) -> "Check":
    """Give a verdict on each of a heuristic's solutions, and indicators for them all.

    Args:
        candidates: What the heuristic returned: solutions, vectors or both.
        reference: A front that is known already. A saved result spares proving it again.
        tolerance: Noise of up to this share of a value is forgiven.
        negated: Whether maximised objectives are given with the other sign.
        columns: Each objective's column, by name or by number from 1, for a table that could be
            read in two ways.
        header: Whether the first row of such a table names its columns.
        bounds: The worst value allowed for any objective, by name. Only that part of the front is
            proved, and a candidate outside it is infeasible.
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
        bounds=bounds,
    )

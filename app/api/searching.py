"""Heuristics."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from truefront.api.files import read
from truefront.bridge.seeding import searching
from truefront.data.inputs import CandidatesLike, InstanceLike
from truefront.heuristics.running.stopping import Target
from truefront.models.core.result import Result
from truefront.support.clock import OnProgress
from truefront.support.errors import InputError

if TYPE_CHECKING:
    from truefront.bridge.pymoo_problem import TruefrontProblem


def search(
    instance: InstanceLike,
    method: str | None = None,
    *,
    preset: str = "tuned",
    parameters: Mapping[str, object] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    stagnation: int | None = None,
    target: Target = None,
    start: CandidatesLike | None = None,
    exact_share: float = 0.2,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Result:
    """Run a heuristic until the first stopping rule fires.

    `start="exact"` first spends `exact_share` of the time on exact optima, with `threads` threads.
    The heuristic itself uses one.
    """
    return searching.search(
        read(instance),
        method=method,
        preset=preset,
        parameters=parameters,
        seed=seed,
        evaluations=evaluations,
        time_limit=time_limit,
        stagnation=stagnation,
        target=target,
        start=start,
        exact_share=exact_share,
        threads=threads,
        progress=progress,
    )


def as_pymoo(instance: InstanceLike) -> "TruefrontProblem":
    """The instance as a pymoo `Problem`. Its method `solutions(X)` gives candidates for `check`."""
    try:
        from truefront.bridge.pymoo_problem import TruefrontProblem
    except ImportError:
        raise InputError('this needs the extra "pymoo": pip install ".[pymoo]"') from None
    return TruefrontProblem(read(instance))

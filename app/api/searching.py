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
    """Run a heuristic until the first of its stopping rules fires.

    Args:
        method: `paco`, `gga`, `smosa`, `aco`, `dispatch` or `lns`. By default, one that suits the
            problem.
        preset: `tuned` for the method at its best, or `paper` for it as it was published.
        parameters: The method's own settings, which the command `truefront methods` lists.
        seed: One seed and one number of `evaluations` always give the same result.
        evaluations: Stop after scoring this many solutions.
        stagnation: Stop after this many evaluations that found nothing new.
        target: Stop on reaching these objective values, or all the points of this result.
        start: Solutions to start from, or `"exact"` to start from exact optima.
        exact_share: The share of the time that `start="exact"` may take.
        threads: How many threads `start="exact"` may use. The heuristic itself uses one.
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

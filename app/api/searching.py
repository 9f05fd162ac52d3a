"""Heuristics."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from truefront.bridge.seeding import searching
from truefront.models.core.result import Result
from truefront.support.clock import OnProgress
from truefront.support.errors import InputError

if TYPE_CHECKING:
    pass

from truefront.api.files import read


def search(
    instance: Any,
    method: str | None = None,
    *,
    preset: str = "tuned",
    parameters: Mapping[str, Any] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    stagnation: int | None = None,
    target: Any = None,
    start: Any = None,
    exact_share: float = 0.2,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Result:
    """Run a heuristic until the first stopping rule fires.

    `start="exact"` first spends `exact_share` of the time on exact optima, with `threads` threads.
    The heuristic itself uses one.
    """
    limits = (evaluations, time_limit, stagnation, target)
    return searching.search(
        read(instance),
        method,
        preset,
        parameters,
        seed,
        *limits,
        start,
        exact_share,
        threads,
        progress,
    )


def as_pymoo(instance: Any) -> Any:
    """The instance as a pymoo `Problem`. Its method `solutions(X)` gives candidates for `check`."""
    try:
        from truefront.bridge.pymoo_problem import TruefrontProblem
    except ImportError:
        raise InputError('this needs the extra "pymoo": pip install ".[pymoo]"') from None
    return TruefrontProblem(read(instance))

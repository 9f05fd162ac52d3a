"""A second proof of a stored result."""

from typing import TYPE_CHECKING

from truefront.api.files import read
from truefront.data.inputs import InstanceLike
from truefront.models.core.result import Result
from truefront.support.clock import OnProgress
from truefront.support.files import FilePath

if TYPE_CHECKING:
    from truefront.bridge.auditing.audit import Audit


def audit(
    instance: InstanceLike,
    result: Result | FilePath,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
    scheduler: str | None = None,
) -> "Audit":
    """Prove a result again on another engine: all of it or, for a partial front, its bounds.

    Args:
        result: A result of `solve` or `front`, or its JSON file.
        scheduler: The address of a Dask cluster to do the work.
    """
    problem = read(instance)
    from truefront.data.results import reader

    stored = result if isinstance(result, Result) else reader.load(result, problem)
    from truefront.bridge.auditing import audit as auditing
    from truefront.exact.cluster.connection import connected

    with connected(scheduler) as cluster:
        return auditing.audit(problem, stored, solver, time_limit, threads, progress, cluster)

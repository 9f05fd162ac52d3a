"""Why an instance has no solution."""

from truefront.data.inputs import InstanceLike
from truefront.data.instances import read
from truefront.exact.explaining import explain as explaining
from truefront.exact.explaining.explanation import Explanation
from truefront.support.clock import Clock, OnProgress


def explain(
    instance: InstanceLike,
    *,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Explanation:
    """Say why an instance has no solution, and what would give it one.

    It finds limits that cannot all hold, and the fewest to change, by the least. A change counts as
    a share of its limit. If time runs out, the explanation says what is not yet minimal.
    A program needs no objective, and a nonlinear one is ignored.
    """
    problem = read(instance, purpose="explain")
    return explaining.explain(problem, Clock(time_limit), threads, progress)

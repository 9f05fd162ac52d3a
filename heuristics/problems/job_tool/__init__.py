"""A decision is an operation's place in the queue for its tool, and a job's for its work centre."""

from typing import TYPE_CHECKING

from truefront.heuristics.homes import Home
from truefront.heuristics.problems.neighbourhoods import by_column, time_window
from truefront.heuristics.running.stopping import Stop
from truefront.models.job_tool.instance import JobTool

if TYPE_CHECKING:
    from truefront.heuristics.problems.generic import Encoding


def _encoding() -> "Encoding":
    from truefront.heuristics.problems.job_tool.encoding import ENCODING

    return ENCODING


def _warm_up(shop: JobTool) -> Stop | None:
    size = len(shop.operations)
    if shop.has_spares:
        return Stop(evaluations=40 * size**2, stagnation=15 * size**2) if size > 24 else None
    if size > 60 and shop.work_centres < len(shop.jobs):
        return Stop(16 * size**2, 10 * size**2, targets=[[max(shop.load_bounds) * shop.tick]])
    return None


HOME = Home(
    encoding=_encoding,
    key=("job", "operation"),
    neighbourhoods=(time_window, by_column("job")),
    method="aco",
    seconds_a_gene=4e-8,
    head_start=2e-4,
    operators=None,
    warm_up=_warm_up,
)

"""A decision is an operation's place in the queue for its tool, and a job's for its work centre."""

from typing import TYPE_CHECKING

from truefront.bridge.lns.neighbourhoods import Neighbourhood, by_column, in_groups, time_window
from truefront.bridge.lns.problems import Decision, QuickMoves, WarmUp
from truefront.heuristics.running.stopping import Stop
from truefront.models.job_tool.instance import JobTool

if TYPE_CHECKING:
    from truefront.exact.compiled import Compiled

QUICK_MOVES = QuickMoves("aco", seconds_a_gene=4e-8, head_start=2e-4)


def warm_up(shop: JobTool, one_point: bool) -> WarmUp | None:
    size = len(shop.operations)
    if shop.has_spares:
        return WarmUp(None, Stop(40 * size**2, 15 * size**2)) if size > 24 else None
    if size > 60 and shop.work_centres < len(shop.jobs):
        return WarmUp(
            None, Stop(16 * size**2, 10 * size**2, [[max(shop.load_bounds) * shop.steps[0]]])
        )
    return None


def neighbourhoods(shop: JobTool) -> dict[str, Neighbourhood]:
    tools: list[object] = [operation.tool for operation in shop.sequence]
    return {
        "time window": time_window,
        "jobs": by_column("job"),
        "tools": lambda occasion: in_groups(tools, occasion.draws),
    }


def decisions(shop: JobTool, compiled: "Compiled") -> list[Decision]:
    start = compiled.columns("start")
    return [Decision([], [start[operation[:2]]]) for operation in shop.sequence]

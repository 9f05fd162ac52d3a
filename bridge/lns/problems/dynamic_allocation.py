"""A decision is an operation's option, and its place in the queues. Tools' homes are always free."""

from truefront.bridge.lns.neighbourhoods import Neighbourhood, by_column, time_window
from truefront.bridge.lns.problems import QuickMoves, WarmUp
from truefront.bridge.lns.problems.shop import decisions as decisions
from truefront.exact import direct
from truefront.heuristics.running.stopping import Stop
from truefront.models.dynamic_allocation.instance import DynamicAllocation

QUICK_MOVES = QuickMoves("smosa", seconds_a_gene=2e-8, head_start=2e-3)


def warm_up(shop: DynamicAllocation, one_point: bool) -> WarmUp | None:
    size = len(shop.operations)
    if size <= (24 if direct.suits(shop, one_point) else 9):
        return None
    return WarmUp(None, Stop(1000 * size**2, 300 * size**2))


def neighbourhoods(shop: DynamicAllocation) -> dict[str, Neighbourhood]:
    return {
        "time window": time_window,
        "parts": by_column("part"),
        "machines": by_column("machine"),
    }

"""A decision is an operation's option. The quick moves, in `turns`, need no general solver."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from truefront.bridge.lns.neighbourhoods import Neighbourhood, by_column
from truefront.bridge.lns.problems import QuickMoves, WarmUp, Wish
from truefront.bridge.lns.problems.shop import decisions as decisions
from truefront.exact import direct
from truefront.heuristics.running.stopping import Stop
from truefront.models.allocation.instance import Allocation
from truefront.support.clock import loading

if TYPE_CHECKING:
    from truefront.bridge.lns.learning import Move
    from truefront.heuristics.running.state import Search
    from truefront.heuristics.spaces.allocation import Space


def warm_up(shop: Allocation, one_point: bool) -> WarmUp | None:
    size = len(shop.operations)
    if size <= 36 and direct.suits(shop, one_point):
        return None
    return WarmUp("lns", Stop(120 * size**2, 40 * size**2))


def neighbourhoods(shop: Allocation) -> dict[str, Neighbourhood]:
    return {"parts": by_column("part"), "machines": by_column("machine")}


def _chains(
    pool: "Search[Space]", draws: np.random.Generator, wishes: Sequence[Wish]
) -> list["Move"]:
    with loading():
        from truefront.bridge.lns.problems.allocation.turns import Chains
    return Chains(pool, draws, wishes).moves()


QUICK_MOVES = QuickMoves("smosa", seconds_a_gene=1.2e-8, head_start=0.05, own=_chains)

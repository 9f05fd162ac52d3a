"""A decision is an operation's option, and its place in the queues. Tools' homes are always free."""

from typing import TYPE_CHECKING

from truefront.heuristics.homes import Home
from truefront.heuristics.problems.neighbourhoods import by_column, time_window
from truefront.heuristics.running.stopping import Stop
from truefront.models.dynamic_allocation.instance import DynamicAllocation

if TYPE_CHECKING:
    from truefront.heuristics.problems.generic import Encoding


def _encoding() -> "Encoding":
    from truefront.heuristics.problems.dynamic_allocation.encoding import ENCODING

    return ENCODING


def _warm_up(shop: DynamicAllocation) -> Stop | None:
    size = len(shop.operations)
    return Stop(evaluations=1000 * size**2, stagnation=300 * size**2) if size > 24 else None


HOME = Home(
    encoding=_encoding,
    key=("part", "operation"),
    neighbourhoods=(time_window, by_column("part"), by_column("machine")),
    method="smosa",
    seconds_a_gene=2e-8,
    head_start=2e-3,
    operators=None,
    warm_up=_warm_up,
)

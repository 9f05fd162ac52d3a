"""A decision is an operation's option."""

from typing import TYPE_CHECKING, Any

import numpy as np

from truefront.heuristics.homes import Home, Operator
from truefront.heuristics.problems.neighbourhoods import by_column
from truefront.heuristics.running.stopping import Stop
from truefront.models.allocation.instance import Allocation

if TYPE_CHECKING:
    from truefront.heuristics.problems.generic import Encoding
    from truefront.heuristics.running.state import Search


def _encoding() -> "Encoding":
    from truefront.heuristics.problems.allocation.encoding import ENCODING

    return ENCODING


def _operators(search: "Search[Any]", draws: np.random.Generator) -> dict[Operator, float]:
    from truefront.heuristics.problems.allocation.operators import Chains

    return Chains(search, draws).operators()


def _warm_up(shop: Allocation) -> Stop | None:
    size = len(shop.operations)
    return Stop(evaluations=120 * size**2, stagnation=40 * size**2) if size > 36 else None


HOME = Home(
    encoding=_encoding,
    key=("part", "operation"),
    neighbourhoods=(by_column("part"), by_column("machine")),
    method="smosa",
    seconds_a_gene=1.2e-8,
    head_start=0.05,
    operators=_operators,
    warm_up=_warm_up,
)

"""A decision is a stage's option."""

from typing import TYPE_CHECKING, Any

import numpy as np

from truefront.heuristics.homes import Home, Operator
from truefront.heuristics.problems.neighbourhoods import by_column

if TYPE_CHECKING:
    from truefront.heuristics.problems.generic import Encoding
    from truefront.heuristics.running.state import Search


def _encoding() -> "Encoding":
    from truefront.heuristics.problems.supply_chain.encoding import ENCODING

    return ENCODING


def _operators(search: "Search[Any]", draws: np.random.Generator) -> dict[Operator, float]:
    from truefront.heuristics.problems.supply_chain.operators import Forests

    return {Forests(search, draws).iterate: 3.0}


HOME = Home(
    encoding=_encoding,
    key=("stage",),
    neighbourhoods=(by_column("stage"),),
    method="smosa",
    seconds_a_gene=3e-8,
    head_start=1e-3,
    operators=_operators,
    warm_up=lambda _: None,
)

"""A decision is a stage's option."""

from typing import TYPE_CHECKING, Any

import numpy as np

from truefront.heuristics.homes import Home, Operator
from truefront.models.core.evaluation import Rows
from truefront.models.supply_chain.instance import SupplyChain

if TYPE_CHECKING:
    from truefront.heuristics.problems.generic import Encoding
    from truefront.heuristics.running.state import Search


def _encoding() -> "Encoding":
    from truefront.heuristics.problems.supply_chain.encoding import ENCODING

    return ENCODING


def _operators(search: "Search[Any]", draws: np.random.Generator) -> dict[Operator, float]:
    from truefront.heuristics.problems.supply_chain.operators import Forests

    return {Forests(search, draws).iterate: 3.0}


def _critical_paths(chain: SupplyChain, rows: Rows, draws: np.random.Generator) -> np.ndarray:
    """The stages that have least slack, give or take a stage's time."""
    time = [chain.time_steps[chain.option_index[row["stage"], row["option"]]] for row in rows]
    finish, tail = list(time), [0] * len(time)
    for stage in chain.order:
        finish[stage] += max((finish[supplier] for supplier in chain.suppliers[stage]), default=0)
    for stage in reversed(chain.order):
        for supplier in chain.suppliers[stage]:
            tail[supplier] = max(tail[supplier], tail[stage] + time[stage])
    noise = draws.random(len(time)) * np.mean(time) * draws.exponential()
    return np.argsort(noise - np.add(finish, tail), kind="stable")


HOME = Home(
    encoding=_encoding,
    key=("stage",),
    neighbourhoods=(_critical_paths,),
    method="smosa",
    seconds_a_gene=3e-8,
    head_start=1e-3,
    operators=_operators,
    warm_up=lambda _: None,
)

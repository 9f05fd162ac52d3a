"""A decision is a stage's option. The quick moves, in `turns`, need no general solver."""

from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from truefront.bridge.lns.neighbourhoods import Neighbourhood, Occasion, Ranking
from truefront.bridge.lns.problems import Decision, QuickMoves, Wish
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.clock import loading

if TYPE_CHECKING:
    from truefront.bridge.lns.learning import Move
    from truefront.exact.compiled import Compiled
    from truefront.heuristics.running.state import Search
    from truefront.heuristics.spaces.supply_chain import Space


def _forests(
    pool: "Search[Space]", draws: np.random.Generator, wishes: Sequence[Wish]
) -> list["Move"]:
    with loading():
        from truefront.bridge.lns.problems.supply_chain.turns import Forests
    return Forests(pool, draws, wishes).moves()


QUICK_MOVES = QuickMoves("smosa", seconds_a_gene=3e-8, head_start=1e-3, own=_forests)


def warm_up(chain: SupplyChain, one_point: bool) -> None:
    """The direct engine finds good solutions sooner by itself."""


def neighbourhoods(chain: SupplyChain) -> dict[str, Neighbourhood]:
    customers: list[list[int]] = [[] for _ in chain.stages]
    for stage, suppliers in enumerate(chain.suppliers):
        for supplier in suppliers:
            customers[supplier].append(stage)
    return {
        "subtree": partial(_subtree, chain, customers),
        "critical paths": partial(_critical_paths, chain, customers),
        "differences": partial(_differences, chain, customers),
    }


def decisions(chain: SupplyChain, compiled: "Compiled") -> list[Decision]:
    x = compiled.columns("x")
    return [
        Decision([x[chain.options[i][:2]] for i in indices], []) for indices in chain.options_of
    ]


def _subtree(chain: SupplyChain, customers: list[list[int]], occasion: Occasion) -> Ranking:
    """A stage and all that feeds it, then the same for one of its customers, and so on."""
    found: dict[int, None] = {}
    for root in occasion.draws.permutation(len(customers)).tolist():
        while root not in found:
            waiting = deque([root])
            while waiting:
                if (stage := waiting.popleft()) not in found:
                    found[stage] = None
                    waiting += chain.suppliers[stage]
            if customers[root]:
                root = customers[root][occasion.draws.integers(len(customers[root]))]
    return Ranking(np.array(list(found)))


def _critical_paths(chain: SupplyChain, customers: list[list[int]], occasion: Occasion) -> Ranking:
    """The stages that have least slack, give or take a stage's time."""
    time = [
        chain.time_steps[chain.option_index[row["stage"], row["option"]]] for row in occasion.rows
    ]
    finish, tail = list(time), [0] * len(time)
    for stage in chain.order:
        finish[stage] += max((finish[supplier] for supplier in chain.suppliers[stage]), default=0)
    for stage in reversed(chain.order):
        tail[stage] = max((tail[after] + time[after] for after in customers[stage]), default=0)
    noise = occasion.draws.random(len(time)) * np.mean(time) * occasion.draws.exponential()
    return Ranking(np.argsort(noise - np.add(finish, tail), kind="stable"))


def _differences(chain: SupplyChain, customers: list[list[int]], occasion: Occasion) -> Ranking:
    """The stages in which a nearby member of the archive differs, and then the critical ones."""
    same = np.array([a == b for a, b in zip(occasion.rows, occasion.nearby, strict=True)])
    critical = _critical_paths(chain, customers, occasion).order
    return Ranking(critical[np.argsort(same[critical], kind="stable")])

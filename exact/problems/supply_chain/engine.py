"""The direct engine for `supply_chain`."""

from typing import Any

import numpy as np

from truefront.exact.goal import Goal
from truefront.exact.portfolio import Activity
from truefront.exact.problems.supply_chain.folding import Network, is_tree, prove_rank
from truefront.exact.region import boxes_of
from truefront.exact.run import Run
from truefront.exact.tasks import Search
from truefront.models.core.dominance import below
from truefront.models.supply_chain.generator import example
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.clock import loading


def obstacle(instance: SupplyChain) -> str | None:
    """Whether the core is too large shows only after folding, and `search` then declines."""
    return None


def leads(instance: SupplyChain, goal: Goal | None) -> bool:
    return True


def is_compiled(instance: SupplyChain) -> bool:
    """A tree needs no kernel. One kernel serves every core, so any will do for asking."""
    if is_tree(instance):
        return True
    with loading():
        from truefront.exact.problems.supply_chain.core import core_of, new_tree
        from truefront.exact.problems.supply_chain.tree import explore
    core = core_of(Network(example()))
    return explore.is_compiled(core, new_tree(core, 0), 0.0, 0)


def search(run: Run, goal: Goal | None) -> Search[Any]:
    """What folds to one block is solved by that, and leaves no task."""
    assert isinstance(run.instance, SupplyChain)
    network, ledger, nothing = Network(run.instance), run.ledger, Activity(run)
    if any(run.stopped for _ in network.fold()):
        return nothing
    if len(network.suppliers) > 1:
        with loading():
            from truefront.exact.problems.supply_chain.deadlines import DeadlineSearch
        return DeadlineSearch(run, network, goal)
    (number,) = network.suppliers
    whole = network.blocks[number]
    vectors = list(zip(whole.costs.tolist(), whole.times.tolist(), strict=True))
    wanted = [i for i, vector in enumerate(vectors) if below(vector, ledger.root)]
    if goal and wanted:
        wanted = [min(wanted, key=lambda i: goal.rank(vectors[i]))]
    ledger.add(network.solutions({number: np.array(wanted, int)}), [vectors[i] for i in wanted])
    ledger.prove_empty(boxes_of(vectors, ledger.root))
    prove_rank(ledger, goal)
    return nothing

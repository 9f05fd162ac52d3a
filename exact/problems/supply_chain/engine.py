from collections.abc import Sequence

import numpy as np

from truefront.exact.direct.goal import Goal
from truefront.exact.errors import Declined
from truefront.exact.problems.supply_chain.folding import Network
from truefront.exact.region import boxes_of
from truefront.exact.run import Run
from truefront.models.core.dominance import below
from truefront.models.core.picks import Picks
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.clock import loading


def obstacle(chain: SupplyChain) -> str | None:
    """Whether the core is too large shows only after folding."""
    return None


def suits(chain: SupplyChain, one_point: bool) -> bool:
    return True


def is_compiled(chain: SupplyChain) -> bool:
    """A network that folds to one block needs no kernel."""
    network = Network(chain)
    for _ in network.fold():
        pass
    if len(network.suppliers) == 1:
        return True
    with loading():
        from truefront.exact.problems.supply_chain import deadlines
    return deadlines.obstacle(network) is not None or deadlines.is_compiled(network)


def search(run: Run, patient: bool, goal: Goal | None) -> bool:
    chain, ledger = run.instance, run.ledger
    assert isinstance(chain, SupplyChain)
    network = Network(chain)
    for _ in network.fold():
        if run.stopped:
            return False

    def report(modes: dict[int, np.ndarray], vectors: Sequence[tuple[int, int]]) -> None:
        ledger.add([Picks(chain.option_rows, row) for row in network.unfold(modes)], vectors)

    if len(network.suppliers) == 1:
        (number,) = network.suppliers
        whole = network.blocks[number]
        vectors = list(zip(whole.costs.tolist(), whole.times.tolist(), strict=True))
        wanted = [i for i, vector in enumerate(vectors) if below(vector, ledger.root)]
        if goal and wanted:
            wanted = [min(wanted, key=lambda i: goal.rank(vectors[i]))]
        if wanted:
            report({number: np.array(wanted)}, [vectors[i] for i in wanted])
        ledger.prove_empty(boxes_of(vectors, ledger.root))
        return True

    with loading():
        from truefront.exact.problems.supply_chain import deadlines
    if cause := deadlines.obstacle(network):
        if patient:
            raise Declined(f"no direct engine can take this instance: {cause}. Use the solver auto")
        return False
    return deadlines.Sweep(run, network, report, patient, goal).search()

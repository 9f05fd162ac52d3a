"""Supply chains: every stage at its cheapest and its fastest, and the linear relaxation."""

from truefront.exact.homes import Method
from truefront.exact.ledger import Ledger
from truefront.exact.problems.supply_chain.folding import Network, is_tree
from truefront.exact.run import Run
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.clock import loading


def inspect(ledger: Ledger) -> None:
    assert isinstance(ledger.instance, SupplyChain)
    network = Network(ledger.instance)
    (dearest, shortest), (cheapest, longest) = network.extreme(0), network.extreme(-1)
    ledger.prove_range((cheapest, shortest), (dearest, longest))


def methods(run: Run) -> list[Method]:
    """A tree has its whole front as soon as it could have a bound."""
    assert isinstance(run.instance, SupplyChain)
    if is_tree(run.instance):
        return []
    with loading():
        from truefront.exact.bounds.linear import linear_cuts
    return [linear_cuts(run)]

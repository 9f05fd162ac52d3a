"""Supply chains. Message passing is so near the truth that a pass rarely needs to branch."""

from collections.abc import Callable, Iterable, Iterator

from truefront.exact.bounds.methods import Method
from truefront.exact.bounds.problems import general_methods
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.clock import loading


def inspect(ledger: Ledger) -> None:
    chain = ledger.instance
    assert isinstance(chain, SupplyChain)
    ledger.prove_range(_extreme(chain, min), _extreme(chain, max))


def _extreme(chain: SupplyChain, pick: Callable[[Iterable[int]], int]) -> tuple[int, int]:
    costs, times = chain.cost_steps, chain.time_steps
    finish = [0] * len(chain.stages)
    for stage in chain.order:
        start = max((finish[supplier] for supplier in chain.suppliers[stage]), default=0)
        finish[stage] = start + pick(times[i] for i in chain.options_of[stage])
    return sum(pick(costs[i] for i in options) for options in chain.options_of), max(finish)


def methods(run: Run) -> Iterator[list[Method]]:
    chain = run.instance
    assert isinstance(chain, SupplyChain)
    sources, targets = ({link[end] for link in chain.links} for end in (0, 1))
    if len(chain.links) in (len(sources), len(targets)):
        return  # a tree has its whole front as soon as it could have a bound
    with loading():
        from truefront.exact.bounds.methods.shrinking import Passes
    yield [Passes(run)]
    yield general_methods(run)

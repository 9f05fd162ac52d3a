"""Allocation: Lagrangian bounds over sets of machines, and searches where those stop short."""

from collections.abc import Callable, Iterable, Iterator

from truefront.exact.bounds.methods import Method
from truefront.exact.bounds.problems import general_methods
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.allocation.instance import Allocation
from truefront.models.core.numbers import Number
from truefront.support.clock import loading

# The exact search soon ends on such a shop, so it is not worth compiling another kernel.
_MOST_OPERATIONS_UNRELAXED = 24


def inspect(ledger: Ledger) -> None:
    shop = ledger.instance
    assert isinstance(shop, Allocation)
    set_up = [machine.setup_cost for machine in shop.machines]
    (machining, handling), most = _extremes(shop, min), _extremes(shop, max)
    ledger.prove_range(
        ledger.in_steps((machining, min(set_up), handling)),
        ledger.in_steps((most[0], sum(set_up), most[1])),
    )


def _extremes(shop: Allocation, pick: Callable[[Iterable[Number]], Number]) -> list[Number]:
    costs, ids = shop.costs, [machine.id for machine in shop.machines]
    moved = sum(shop.batch[part] for _, (part, _) in shop.successions)
    return [
        sum(pick(costs[i] for i in options) for options in shop.operations.values()),
        moved * pick(shop.move_cost(a, b) for a in ids for b in ids),
    ]


def methods(run: Run) -> Iterator[list[Method]]:
    shop = run.instance
    assert isinstance(shop, Allocation)
    with loading():
        from truefront.exact.bounds.methods.cuts import Cutting
        from truefront.exact.bounds.methods.shrinking import Passes, Solving
        from truefront.exact.problems.allocation.bounds.fewest_machines import FewestMachines
        from truefront.exact.problems.allocation.bounds.machine_sets import all_sets
    if len(shop.operations) <= _MOST_OPERATIONS_UNRELAXED or shop.why_too_large():
        yield [Passes(run)]
        yield general_methods(run)
    else:
        cutting = Cutting(run, lambda: all_sets(shop.arrays))
        yield [cutting, Passes(run), FewestMachines(run, cutting)]
        yield [Solving(run)]

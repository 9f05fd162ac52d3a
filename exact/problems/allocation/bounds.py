"""Allocation: each cost at its least and its most, and Lagrangian cuts over sets of machines."""

from collections.abc import Callable, Iterable

from truefront.exact.homes import Method
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.allocation.instance import Allocation
from truefront.models.core.numbers import Number
from truefront.support.clock import loading

# Up to here the linear relaxation is solved at once, and needs no kernel to be compiled.
_MOST_OPERATIONS_UNRELAXED = 24
# With more, the sets are too many to split apart soon, and the linear relaxation weighs set-up too.
_MOST_MACHINES_IN_SETS = 10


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


def methods(run: Run) -> list[Method]:
    shop = run.instance
    assert isinstance(shop, Allocation)
    with loading():
        from truefront.exact.bounds.cuts import Cutting
        from truefront.exact.bounds.linear import linear_cuts
        from truefront.exact.problems.allocation.fewest_machines import FewestMachines
        from truefront.exact.problems.allocation.machine_sets import all_sets
        from truefront.exact.problems.shops.engine import kernel_obstacle
    if len(shop.operations) <= _MOST_OPERATIONS_UNRELAXED or kernel_obstacle(shop):
        return [linear_cuts(run)]
    cutting = Cutting(run, lambda: all_sets(shop))
    linear = [linear_cuts(run)] if len(shop.machines) > _MOST_MACHINES_IN_SETS else []
    return [cutting, FewestMachines(run, cutting), *linear]

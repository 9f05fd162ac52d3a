"""Shops with moving tools: every operation at its cheapest and quickest, and at its worst."""

import math

from truefront.exact.bounds.gap import on_steps
from truefront.exact.homes import Method
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.support.clock import loading


def inspect(ledger: Ledger) -> None:
    shop = ledger.instance
    assert isinstance(shop, DynamicAllocation)
    (least_cost, least_load), (most_cost, most_load) = (
        [
            sum(pick(values[i] for i in options) for options in shop.operations.values())
            for values in (shop.costs, shop.loads)
        ]
        for pick in (min, max)
    )
    set_up = [machine.setup_cost for machine in shop.machines]
    journey = max((move.part_time for move in shop.moves), default=0)
    delay = max((move.tool_time for move in shop.moves), default=0)
    delay += max(machine.setup_time for machine in shop.machines)
    # Neither the busy time nor the makespan of a schedule without needless waits is more than this.
    most_time = most_load + sum(
        delay + max(1, math.ceil(shop.batch[part])) * journey for part, _ in shop.operations
    )
    least = ledger.in_steps((least_cost + min(set_up), (1 - shop.idle_weight) * least_load))
    ledger.prove_range(
        on_steps(least, ledger), ledger.in_steps((most_cost + sum(set_up), most_time))
    )


def methods(run: Run) -> list[Method]:
    with loading():
        from truefront.exact.bounds.linear import linear_cuts
    return [linear_cuts(run)]

"""The direct engine for `dynamic_allocation`."""

from collections.abc import Iterator

import numpy as np

from truefront.exact.goal import Goal
from truefront.exact.problems.dynamic_allocation import arrays
from truefront.exact.problems.dynamic_allocation.sequencing import MOST_OPERATIONS, WAITING
from truefront.exact.problems.dynamic_allocation.tree import explore
from truefront.exact.problems.shops import engine
from truefront.exact.problems.shops.arrays import layout_of
from truefront.exact.problems.shops.search import ShopSearch
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import simplest
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.shop.arrays import option_order


def obstacle(instance: DynamicAllocation) -> str | None:
    if len(instance.operations) > MOST_OPERATIONS:
        return f"it takes at most {MOST_OPERATIONS} operations"
    return engine.obstacle(instance)


def leads(instance: DynamicAllocation, goal: Goal | None) -> bool:
    return True


def is_compiled(instance: DynamicAllocation) -> bool:
    return Engine(instance).is_compiled()


def search(run: Run, goal: Goal | None) -> ShopSearch:
    return ShopSearch(run, Engine, goal)


class Engine(engine.ShopEngine):
    explore = explore

    def __init__(self, instance: Instance) -> None:
        assert isinstance(instance, DynamicAllocation)
        self.instance, self.order = instance, option_order(instance)
        self.layout = layout_of(instance.arrays)
        self.shop = arrays.in_rows(instance.arrays, self.layout)
        self.tree = arrays.tree_for(instance.arrays, self.layout, self.shop)
        self.workings = arrays.new_workings(self.shop)

    def root(self, machines: int) -> np.ndarray:
        homes = np.full(len(self.shop.life), machines | arrays.NOWHERE)
        return np.concatenate((self.layout.live_options(machines), homes))

    def state(self) -> Iterator[np.ndarray]:
        """A leaf's job-shop search may be under way too."""
        yield from super().state()
        *plan, nodes = self.workings.schedule
        yield from plan
        yield nodes[: self.workings.schedule.counters[WAITING]]

    def vector(self, plan: np.ndarray) -> Vector:
        shop, (rows, machines, _, _) = self.instance.arrays, plan[2:].reshape(4, -1)
        cost = shop.cost[self.layout.option[rows, machines]].sum()
        return int(cost + shop.setup_cost[np.unique(machines)].sum()), int(plan[1])

    def rows(self, plan: np.ndarray) -> Rows:
        shop = self.instance
        return [
            shop.option_row(self.order[self.layout.option[r, machine]])
            | {"home": shop.machines[home].id, "start": simplest(start * shop.tick)}
            for r, machine, home, start in plan[2:].reshape(4, -1).T.tolist()
        ]

"""The direct engine for `allocation`."""

import numpy as np

from truefront.exact.goal import Goal
from truefront.exact.problems.allocation import arrays
from truefront.exact.problems.allocation.tree import explore
from truefront.exact.problems.shops.arrays import layout_of
from truefront.exact.problems.shops.engine import ShopEngine
from truefront.exact.problems.shops.engine import obstacle as obstacle
from truefront.exact.problems.shops.search import ShopSearch
from truefront.exact.run import Run
from truefront.models.allocation.instance import Allocation
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.shop.arrays import option_order


def leads(instance: Allocation, goal: Goal | None) -> bool:
    return True


def is_compiled(instance: Allocation) -> bool:
    return Engine(instance).is_compiled()


def search(run: Run, goal: Goal | None) -> ShopSearch:
    return ShopSearch(run, Engine, goal)


class Engine(ShopEngine):
    explore = explore

    def __init__(self, instance: Instance) -> None:
        assert isinstance(instance, Allocation)
        self.instance, self.order = instance, option_order(instance)
        self.layout = layout_of(instance.arrays)
        self.shop = arrays.in_rows(instance.arrays, self.layout)
        self.tree = arrays.tree_for(instance.arrays, self.layout, self.shop)
        self.workings = arrays.new_workings(self.shop)

    def root(self, machines: int) -> np.ndarray:
        return arrays.root_masks(self.instance.arrays, self.layout, machines)

    def vector(self, plan: np.ndarray) -> Vector:
        machining, handling, *columns = plan.tolist()
        used = set(columns[len(columns) // 2 :])
        return machining, sum(map(self.instance.arrays.setup_cost.item, used)), handling

    def rows(self, plan: np.ndarray) -> Rows:
        rows, machines = plan[2:].reshape(2, -1)
        options = self.layout.option[rows, machines].tolist()
        return [self.instance.option_row(self.order[option]) for option in options]

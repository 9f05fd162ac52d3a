"""Which shops the tree takes, and its start."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from truefront.exact.direct.goal import Goal
from truefront.exact.problems.dynamic_allocation import arrays
from truefront.exact.problems.dynamic_allocation.sequencing import MOST_OPERATIONS, new_schedule
from truefront.exact.problems.dynamic_allocation.tree import explore
from truefront.exact.problems.shops import sweep
from truefront.exact.problems.shops.arrays import MOST_STEPS, layout_of
from truefront.exact.problems.shops.books import Books
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import simplest
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.models.shop.arrays import option_order


def obstacle(shop: DynamicAllocation) -> str | None:
    if len(shop.operations) > MOST_OPERATIONS:
        return f"it takes at most {MOST_OPERATIONS} operations"
    return sweep.obstacle(shop)


def suits(shop: DynamicAllocation, one_point: bool) -> bool:
    return len(shop.machines) <= 10


def is_compiled(shop: DynamicAllocation) -> bool:
    return Hand(shop).is_compiled()


def search(run: Run, patient: bool, goal: Goal | None) -> bool:
    shop = run.instance.arrays
    operations, dearest = len(shop.batch), arrays.dearest(shop)
    books = Books(run, dearest, goal)
    run.ledger.prove_range(
        (int(np.minimum.reduceat(shop.cost, shop.first_option[:-1]).sum()), 0), dearest
    )
    return sweep.Sweep(books, Hand, math.inf if patient else 200_000 + 400 * operations**4).search()


class Hand:
    def __init__(self, instance: Instance) -> None:
        assert isinstance(instance, DynamicAllocation)
        self.instance, self.order = instance, option_order(instance)
        self.layout = layout_of(instance.arrays)
        self.shop = arrays.in_rows(instance.arrays, self.layout)
        self.tree = arrays.tree_for(instance.arrays, self.layout, self.shop)
        operations = len(self.shop.batch)
        steps = min(MOST_STEPS, 10 + operations**2 // 8), min(8, 2 + operations // 3)
        self.workings = arrays.new_workings(self.shop)
        self.rest = self.workings, new_schedule(operations, len(self.shop.life)), *steps

    def root(self, members: np.ndarray) -> np.ndarray:
        return arrays.root_masks(self.shop, self.layout, members)

    def is_compiled(self) -> bool:
        return explore.is_compiled(self.shop, self.tree, *self.rest, 0)

    def explore(self, nodes: int) -> bool:
        return explore(self.shop, self.tree, *self.rest, nodes)

    def solution(self, plan: list[int]) -> tuple[Vector, Callable[[], Rows]]:
        """The tree charges for all of its set of machines, of which the plan may use fewer."""
        shop, columns = self.instance.arrays, np.reshape(plan[2:], (4, -1))
        options = self.layout.option[columns[0], columns[1]]
        cost = shop.cost[options].sum() + shop.setup_cost[np.unique(columns[1])].sum()
        return (int(cost), plan[1]), partial(self._rows, options.tolist(), *columns[2:].tolist())

    def _rows(self, options: list[int], homes: list[int], starts: list[int]) -> Rows:
        shop = self.instance
        return [
            shop.option_row(self.order[option])
            | {"home": shop.machines[home].id, "start": simplest(start * shop.tick)}
            for option, home, start in zip(options, homes, starts, strict=True)
        ]

"""Which shops the tree takes, and its start."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from truefront.exact.direct.goal import Goal
from truefront.exact.problems.allocation import arrays
from truefront.exact.problems.allocation.tree import explore
from truefront.exact.problems.shops.arrays import MOST_STEPS, layout_of
from truefront.exact.problems.shops.books import Books
from truefront.exact.problems.shops.sweep import Sweep
from truefront.exact.problems.shops.sweep import obstacle as obstacle
from truefront.exact.run import Run
from truefront.models.allocation.instance import Allocation
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.shop.arrays import option_order


def suits(shop: Allocation, one_point: bool) -> bool:
    return len(shop.operations) <= 64 and len(shop.machines) <= 10


def is_compiled(shop: Allocation) -> bool:
    return Hand(shop).is_compiled()


def search(run: Run, patient: bool, goal: Goal | None) -> bool:
    shop = run.instance.arrays
    operations, dearest = len(shop.batch), arrays.dearest(shop)
    books = Books(run, dearest, goal)
    machining = int(np.minimum.reduceat(shop.cost, shop.first_option[:-1]).sum())
    handling = int(shop.batch[shop.follows].sum()) * int(shop.move.min())
    run.ledger.prove_range(
        (machining, 0, handling), (dearest[0], int(shop.setup_cost.sum()), dearest[1])
    )
    return Sweep(books, Hand, math.inf if patient else 200_000 + 40 * operations**4).search()


class Hand:
    def __init__(self, instance: Instance) -> None:
        assert isinstance(instance, Allocation)
        self.instance, self.order = instance, option_order(instance)
        self.layout = layout_of(instance.arrays)
        self.shop = arrays.in_rows(instance.arrays, self.layout)
        self.tree = arrays.tree_for(instance.arrays, self.layout, self.shop)
        self.workings = arrays.new_workings(self.shop)
        operations = len(self.shop.batch)
        self.steps = min(MOST_STEPS, 3 + operations**2 // 16), min(10, 1 + operations // 4)

    def root(self, members: np.ndarray) -> np.ndarray:
        return arrays.root_masks(self.instance.arrays, self.layout, members)

    def is_compiled(self) -> bool:
        return explore.is_compiled(self.shop, self.tree, self.workings, *self.steps, 0)

    def explore(self, nodes: int) -> bool:
        return explore(self.shop, self.tree, self.workings, *self.steps, nodes)

    def solution(self, plan: list[int]) -> tuple[Vector, Callable[[], Rows]]:
        operations, setup_cost = len(self.shop.batch), self.instance.arrays.setup_cost
        rows, machines = plan[2 : 2 + operations], plan[2 + operations :]
        setup = sum(map(setup_cost.item, set(machines)))
        return (plan[0], setup, plan[1]), partial(self._rows_in_lanes, rows, machines)

    def _rows_in_lanes(self, rows: list[int], machines: list[int]) -> Rows:
        return self.rows(self.layout.option[rows, machines].tolist())

    def rows(self, options: list[int]) -> Rows:
        return [self.instance.option_row(self.order[option]) for option in options]

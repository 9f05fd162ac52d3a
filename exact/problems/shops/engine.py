"""One step of a shop's tree: load a task into the kernel's memory, run it, and take it out again."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

import numpy as np

from truefront.exact.problems.shops.arrays import (
    BOXES,
    EMPTY,
    FOUND,
    FOUND_ROWS,
    STACKED,
    Tree,
    members_of,
)
from truefront.exact.steps import Budget, Step
from truefront.models.allocation.instance import Allocation
from truefront.models.core.dominance import Vector, nondominated
from truefront.models.core.evaluation import Rows
from truefront.models.dynamic_allocation.instance import DynamicAllocation
from truefront.support.compiling import Kernel
from truefront.support.lanes import MOST_LANES

_MOST_MACHINES_WITH_A_SETUP_COST, _MOST_OPTIONS = 14, 5_000
# Between two looks at the budget, in nodes times options, which take about the same time at any size.
_WORK_A_SLICE = 400_000


class Task(NamedTuple):
    """The open and active boxes of one set of machines, which is a mask. See `Tree` for the rest."""

    machines: int
    setup: int
    node_limit: int
    most_found: int
    boxes: np.ndarray
    known: np.ndarray
    # The tree as the last step left it, in the order of `ShopEngine.state`.
    state: list[np.ndarray]


def obstacle(shop: Allocation | DynamicAllocation) -> str | None:
    if sum(m.setup_cost > 0 for m in shop.machines) > _MOST_MACHINES_WITH_A_SETUP_COST:
        most = _MOST_MACHINES_WITH_A_SETUP_COST
        return f"it lists every set of machines, so it takes at most {most}"
    if len(shop.options) > _MOST_OPTIONS:
        return f"it takes at most {_MOST_OPTIONS} options"
    return kernel_obstacle(shop)


def kernel_obstacle(shop: Allocation | DynamicAllocation) -> str | None:
    is_too_wide = len(shop.machines) > MOST_LANES
    return f"it takes at most {MOST_LANES} machines" if is_too_wide else shop.why_too_large()


class ShopEngine(ABC):
    """A step's notes are the boxes that hold no plan of the task's set. The search joins the sets."""

    explore: ClassVar[Kernel[..., bool]]
    shop: Any
    tree: Tree
    workings: Any

    @abstractmethod
    def root(self, machines: int) -> np.ndarray:
        """The masks of a node with everything open on these machines."""

    @abstractmethod
    def vector(self, plan: np.ndarray) -> Vector:
        """Of a row of `Tree.found`, whose plan may leave some machines of its set idle."""

    @abstractmethod
    def rows(self, plan: np.ndarray) -> Rows:
        """The solution that such a row stands for."""

    def is_compiled(self) -> bool:
        return self.explore.is_compiled(self.shop, self.tree, self.workings, 0)

    def state(self) -> Iterator[np.ndarray]:
        """The memory that a paused tree needs. It is given lazily: the counters size what follows."""
        tree = self.tree
        yield from (tree.counters, tree.scalarisation)
        yield from (tree.masks, tree.multipliers, tree.scalars, tree.reach)
        stacked = tree.counters[STACKED]
        yield tree.stacked_multipliers[: stacked * len(tree.multipliers)]
        for stack in (tree.stacked_masks, tree.stacked_scalars, tree.stacked_reach):
            yield stack[:stacked]

    def tree_for(self, machines: int, boxes: np.ndarray, known: int) -> Tree:
        """With room for the boxes that so many known points, and those found, may add."""
        self.tree.counters[FOUND], self.tree.counters[BOXES] = 0, len(boxes)
        return self.tree._replace(
            routes=self.tree.routes._replace(members=members_of(machines)),
            root=self.root(machines),
            boxes=np.resize(boxes, (len(boxes) + known + FOUND_ROWS, 3)),
        )

    def step(self, task: Task, budget: Budget) -> Step[Task]:
        self.tree.counters[:] = 0
        for own, saved in zip(self.state(), task.state, strict=False):
            own[:] = saved
        tree = self.tree_for(task.machines, task.boxes, len(task.known))._replace(
            known=task.known,
            setup=task.setup,
            node_limit=task.node_limit,
            most_found=task.most_found,
        )
        nodes = 1 + _WORK_A_SLICE // (len(tree.masks) * len(tree.routes.members))
        while not (is_done := self.explore(self.shop, tree, self.workings, nodes)):
            if budget.is_spent or tree.counters[FOUND] >= task.most_found:
                break
        boxes = tree.boxes[: tree.counters[BOXES]]
        left = task._replace(boxes=boxes, state=[array.copy() for array in self.state()])
        vectors = list(map(self.vector, tree.found[: tree.counters[FOUND]]))
        best = nondominated(vectors)
        return Step(
            solutions=[self.rows(tree.found[i]) for i in best],
            claimed=[vectors[i] for i in best],
            tasks=[] if is_done else [left],
            notes=list(map(tuple, boxes[boxes[:, 2] == EMPTY, :2].tolist())),
        )

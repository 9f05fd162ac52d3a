"""The memory of one tree, as the kernels see it.

A *row* is an operation with one of its tools, and has a lane for each machine. So an option is a
row and a lane, and a set of machines is a mask.
"""

from typing import NamedTuple

import numpy as np

from truefront.models.allocation.arrays import ShopArrays
from truefront.models.dynamic_allocation.arrays import DynamicArrays
from truefront.support.lanes import as_rows

# A box is waiting, being searched, proved empty for the set, or left to another task.
OPEN, ACTIVE, EMPTY, LEFT = range(4)
# What a visit makes of the current node. A leaf that is `UNFINISHED` is visited again.
CLOSED, SPLIT, UNFINISHED = range(3)
# What propagation makes of a node.
INFEASIBLE, UNDECIDED, DECIDED = range(3)
# Cells of `Tree.counters`. `NODES` counts from the root, and `TARGET` is the box that the
# multipliers are moving towards ruling out.
BOXES, STACKED, CURRENT, FOUND, NODES, TARGET = range(6)
# Cells of `Tree.scalarisation`. A weight is that of x. `BOUND` is the last node's best bound, and
# holds for `BOUND_WEIGHT`.
ROOT_WEIGHT, BEST_AT_ROOT, GAP_AT_ROOT, WEIGHT_DIRECTION, WEIGHT_SCALE = range(5)
BOUND, BOUND_WEIGHT = range(5, 7)
# Cells of `Tree.reach`: the node's weight, and the least x and y that it may still hold.
WEIGHT, LEAST_X, LEAST_Y = range(3)

FOUND_ROWS = 256


class Routes(NamedTuple):
    """The parts' ways through the machines."""

    # By operation. `follows` is false where the way from the operation before costs nothing.
    first_row: np.ndarray
    follows: np.ndarray
    # By machine: the length of a move from it, and to it.
    move_from: np.ndarray
    move_to: np.ndarray
    # The machines of the set.
    members: np.ndarray
    # Lagrangian costs: of each option by row, and by operation, of a unit of move and of each
    # machine's cheapest option.
    lagrangian: np.ndarray
    per_move: np.ndarray
    stop: np.ndarray
    # By operation: the least cost up to a stop, without and with the stop itself.
    arrival: np.ndarray
    forward: np.ndarray
    # The relaxed plan: each operation's row and machine, and by row the mask of the option taken.
    row: np.ndarray
    machine: np.ndarray
    taken: np.ndarray
    # By row, how often each option was taken over a node's steps.
    visits: np.ndarray


class Tree(NamedTuple):
    routes: Routes
    # A unit of y weighs `exchange` units of x, and `scale` is a typical range of x.
    exchange: float
    scale: float
    # The most subgradient steps at the root, and at any other node.
    root_steps: int
    node_steps: int
    counters: np.ndarray
    scalarisation: np.ndarray
    # Rows of (x, y, each operation's row, each one's machine, and what else a plan has).
    found: np.ndarray
    # The current node. `masks` has each row's live machines, then a mask for each tool.
    # `multipliers` have a lane for each machine, and `scalars` are those that are plain numbers.
    masks: np.ndarray
    multipliers: np.ndarray
    scalars: np.ndarray
    reach: np.ndarray
    # The same for each node that waits.
    stacked_masks: np.ndarray
    stacked_multipliers: np.ndarray
    stacked_scalars: np.ndarray
    stacked_reach: np.ndarray
    # Where the last step took them.
    direction: np.ndarray
    scalar_direction: np.ndarray
    # Of the task: the `masks` of its root, rows of (x, y, state) with x rising, and the known points.
    root: np.ndarray
    boxes: np.ndarray
    known: np.ndarray
    setup: int = 0
    # A tree's boxes are left after so many nodes, and the kernel returns with so many plans.
    node_limit: int = 2**60
    most_found: int = 1


class Layout(NamedTuple):
    first_row: np.ndarray
    tool: np.ndarray
    # The number of the option in each row and lane, or -1.
    option: np.ndarray

    def in_rows(self, by_option: np.ndarray, kind: type) -> np.ndarray:
        return as_rows(by_option[self.option] * (self.option >= 0), kind)

    def live_options(self, machines: int) -> np.ndarray:
        return (self.option >= 0) @ (1 << np.arange(self.option.shape[1])) & machines


def layout_of(shop: ShopArrays | DynamicArrays) -> Layout:
    operations, machines, tools = len(shop.batch), len(shop.available), len(shop.life)
    keys, row_of = np.unique(shop.operation * tools + shop.tool, return_inverse=True)
    option = np.full((len(keys), machines), -1)
    option[row_of, shop.machine] = np.arange(len(shop.cost))
    first_row = np.searchsorted(keys // tools, np.arange(operations + 1))
    return Layout(first_row, (keys % tools).astype(np.uint32), option)


def members_of(machines: int) -> np.ndarray:
    return np.array([m for m in range(machines.bit_length()) if machines >> m & 1], np.int64)


def typical_spread(values: np.ndarray, groups: np.ndarray) -> float:
    """By how much a value that is not its group's least exceeds it. Penalties do not sway this."""
    sizes = np.diff(groups, append=len(values))
    return typical(values - np.repeat(np.minimum.reduceat(values, groups), sizes))


def typical(values: np.ndarray) -> float:
    positive = np.sort(values[values > 0])
    return float(positive[len(positive) // 2]) if len(positive) else 0.0


def whole(*shape: int) -> np.ndarray:
    return np.zeros(shape, np.int64)


def rows_like(rows: np.ndarray, count: int) -> np.ndarray:
    return np.zeros((count, *rows.shape[1:]), rows.dtype)


def new_routes(layout: Layout, follows: np.ndarray, move: np.ndarray, kind: type) -> Routes:
    rows, operations, moves = len(layout.tool), len(follows), as_rows(move, kind)
    return Routes(
        first_row=layout.first_row,
        follows=follows,
        move_from=moves,
        move_to=as_rows(move.T, kind),
        members=whole(0),
        lagrangian=rows_like(moves, rows),
        per_move=np.zeros(operations, kind),
        stop=rows_like(moves, operations),
        arrival=rows_like(moves, operations),
        forward=rows_like(moves, operations),
        row=np.zeros(operations, np.uint32),
        machine=whole(operations),
        taken=whole(rows),
        visits=rows_like(moves, rows),
    )


def new_tree(
    routes: Routes,
    ranges: tuple[float, float],
    steps: tuple[int, int],
    *,
    placements: int,
    masks: int,
    multipliers: int,
    scalars: int,
    plan: int,
) -> Tree:
    """`ranges` are typical of x and y. The others are counts: `placements` of a tool on a machine."""
    # A node is stacked only when its sibling settles an operation or a placement for good.
    depth = len(routes.row) + placements + 1
    return Tree(
        routes=routes,
        exchange=max(1.0, ranges[0]) / max(1.0, ranges[1]),
        scale=max(1.0, ranges[0]) / 2,
        root_steps=steps[0],
        node_steps=steps[1],
        counters=whole(6),
        scalarisation=np.zeros(7),
        found=whole(FOUND_ROWS, 2 + plan),
        masks=whole(masks),
        multipliers=rows_like(routes.stop, multipliers),
        scalars=np.zeros(scalars),
        reach=np.zeros(3),
        stacked_masks=whole(depth, masks),
        stacked_multipliers=rows_like(routes.stop, depth * multipliers),
        stacked_scalars=np.zeros((depth, scalars)),
        stacked_reach=np.zeros((depth, 3)),
        direction=rows_like(routes.stop, multipliers),
        scalar_direction=np.zeros(scalars),
        root=whole(masks),
        boxes=whole(0, 3),
        known=whole(0, 2),
    )

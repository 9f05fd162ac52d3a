"""The memory of one tree, as the kernels see it.

A *row* is an operation with one of its tools, and has a lane for each machine. So an option is a
row and a lane, and a set of machines is a mask.
"""

from typing import NamedTuple

import numpy as np

from truefront.models.allocation.arrays import ShopArrays
from truefront.models.dynamic_allocation.arrays import DynamicArrays
from truefront.support.lanes import as_rows

# A corner is waiting, being searched, proved empty, given up for now, or another task's.
OPEN, ACTIVE, CLEAR, SKIPPED, FOREIGN = range(5)
# Cells of `Tree.counters`. `TARGET` is the corner that the prices are moving towards ruling out.
CORNERS, STACKED, IN_HAND, FOUND, MOST_FOUND, NODES, NODES_THIS_AIM, NODE_LIMIT = range(8)
NEWS, TARGET, SETUP = range(8, 11)
# Cells of `Tree.aim`.
AIMED_WEIGHT, BEST_AT_START, GAP_AT_START, WEIGHT_DIRECTION, WEIGHT_SCALE = range(5)
# Cells of `Tree.reach`: the node's weight of x, and the least x and y of a corner that it has left.
WEIGHT, LEAST_X, LEAST_Y = range(3)
# What propagation makes of a node.
INFEASIBLE, UNDECIDED, DECIDED = range(3)

# A slice ends at `MOST_FOUND` plans, and its last node adds at most one for each step and one more.
MOST_STEPS = 120
FOUND_ROWS = 256


class Routes(NamedTuple):
    """The parts' ways through the machines."""

    # By operation. `follows` is false where the way from the operation before costs nothing.
    first_row: np.ndarray
    follows: np.ndarray
    # By machine: the length of a move from it, and to it.
    move_from: np.ndarray
    move_to: np.ndarray
    # The machines of the set in hand.
    members: np.ndarray
    # Prices: of each option by row, and by operation, of a unit of move and of each machine's
    # cheapest option.
    priced: np.ndarray
    hop: np.ndarray
    stop: np.ndarray
    # By operation: the least price up to a stop, without and with the stop itself.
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
    counters: np.ndarray
    aim: np.ndarray
    # Rows of (x, y, state), and of points that have come in from elsewhere.
    corners: np.ndarray
    hull: np.ndarray
    news: np.ndarray
    # Rows of (x, y, each operation's row, each one's machine, and what else a plan has).
    found: np.ndarray
    # The `masks` of the set's root.
    root: np.ndarray
    # The node in hand. `masks` has each row's live machines, then a mask for each tool. `prices`
    # have a lane for each machine, and `rates` are the prices that are plain numbers.
    masks: np.ndarray
    prices: np.ndarray
    rates: np.ndarray
    reach: np.ndarray
    # The same for each node that waits.
    stacked_masks: np.ndarray
    stacked_prices: np.ndarray
    stacked_rates: np.ndarray
    stacked_reach: np.ndarray
    # Where the last step took the prices and the rates.
    direction: np.ndarray
    rate_direction: np.ndarray


class Layout(NamedTuple):
    first_row: np.ndarray
    tool: np.ndarray
    # The number of the option in each row and lane, or -1.
    option: np.ndarray

    def in_rows(self, by_option: np.ndarray, kind: type) -> np.ndarray:
        return as_rows(by_option[self.option] * (self.option >= 0), kind)

    def live_options(self, members: np.ndarray) -> np.ndarray:
        return (self.option >= 0) @ (members << np.arange(len(members)))


def layout_of(shop: ShopArrays | DynamicArrays) -> Layout:
    operations, machines, tools = len(shop.batch), len(shop.available), len(shop.life)
    keys, row_of = np.unique(shop.operation * tools + shop.tool, return_inverse=True)
    option = np.full((len(keys), machines), -1)
    option[row_of, shop.machine] = np.arange(len(shop.cost))
    first_row = np.searchsorted(keys // tools, np.arange(operations + 1))
    return Layout(first_row, (keys % tools).astype(np.uint32), option)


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
        priced=rows_like(moves, rows),
        hop=np.zeros(operations, kind),
        stop=rows_like(moves, operations),
        arrival=rows_like(moves, operations),
        forward=rows_like(moves, operations),
        row=np.zeros(operations, np.uint32),
        machine=whole(operations),
        taken=whole(rows),
        visits=rows_like(moves, rows),
    )


def new_tree(
    routes: Routes, ranges: tuple[float, float], *, masks: int, prices: int, rates: int, plan: int
) -> Tree:
    """`ranges` are typical of x and y, and the others are counts."""
    return Tree(
        routes=routes,
        exchange=max(1.0, ranges[0]) / max(1.0, ranges[1]),
        scale=max(1.0, ranges[0]) / 2,
        counters=whole(11),
        aim=np.zeros(5),
        corners=whole(0, 3),
        hull=whole(0),
        news=whole(0, 2),
        found=whole(FOUND_ROWS, 2 + plan),
        root=whole(masks),
        masks=whole(masks),
        prices=rows_like(routes.stop, prices),
        rates=np.zeros(rates),
        reach=np.zeros(3),
        stacked_masks=whole(0, masks),
        stacked_prices=rows_like(routes.stop, 0),
        stacked_rates=np.zeros((0, rates)),
        stacked_reach=np.zeros((0, 3)),
        direction=rows_like(routes.stop, prices),
        rate_direction=np.zeros(rates),
    )


def with_room(tree: Tree) -> Tree:
    """Enlarged, if need be, for what a slice can add to the corners and the stack."""
    corners = tree.counters[CORNERS] + len(tree.news) + FOUND_ROWS
    if len(tree.corners) < corners:
        tree = tree._replace(
            corners=np.resize(tree.corners, (2 * corners, 3)), hull=whole(2 * corners)
        )
    if len(tree.stacked_masks) <= tree.counters[STACKED]:
        depth, (prices, *lanes) = 2 * tree.counters[STACKED] + 32, tree.prices.shape
        tree = tree._replace(
            stacked_masks=np.resize(tree.stacked_masks, (depth, len(tree.masks))),
            stacked_prices=np.resize(tree.stacked_prices, (depth * prices, *lanes)),
            stacked_rates=np.resize(tree.stacked_rates, (depth, len(tree.rates))),
            stacked_reach=np.resize(tree.stacked_reach, (depth, 3)),
        )
    return tree

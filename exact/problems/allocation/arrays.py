"""The shop and a node's workings, as the kernels see them. Here x is machining and y handling.

A tool's mask in a node has the machines on which it is placed. `Tree.multipliers` has a row for each
row of options, then one for each tool's life, then `TIME` and `SLOTS`.
"""

from typing import NamedTuple

import numpy as np

from truefront.exact.problems.shops.arrays import (
    Layout,
    Tree,
    members_of,
    new_routes,
    new_tree,
    rows_like,
    typical,
    typical_spread,
    whole,
)
from truefront.models.allocation.arrays import ShopArrays
from truefront.support.lanes import as_rows

# Rows of `Shop.limits`, `Workings.room` and `Workings.used`. `ONES` is not a limit.
TIME, SLOTS, ONES = range(3)
# Cells of `Workings.counters`.
UNPLACED_ROWS, MACHINING, HANDLING = range(3)

_EXACT_IN_SINGLE_PRECISION = 2**24
# Subgradient steps at the root and at other nodes. A small shop gets fewer, as its nodes are cheap.
_MOST_STEPS = 120, 10


class Shop(NamedTuple):
    # By operation. `moved` is the batch, or 0 for a part's first operation.
    batch: np.ndarray
    moved: np.ndarray
    # By row.
    tool: np.ndarray
    cost: np.ndarray
    load: np.ndarray
    limits: np.ndarray
    # By tool.
    life: np.ndarray
    slots: np.ndarray
    copies: np.ndarray
    # Typical sizes, which scale the steps.
    typical_load: float
    typical_slots: float
    # More than the relative rounding error of any sum in the bound.
    rounding: float


class Workings(NamedTuple):
    counters: np.ndarray
    # What the node leaves open: by row and by tool, the live machines without the tool.
    unplaced: np.ndarray
    unplaced_rows: np.ndarray
    candidates: np.ndarray
    spare_copies: np.ndarray
    room: np.ndarray
    # By tool, in the relaxation: what it earns on each machine, what its last copy earns, and where
    # its copies go.
    gain: np.ndarray
    displaced: np.ndarray
    stocked: np.ndarray
    # What the relaxed plan uses.
    worked: np.ndarray
    tool_load: np.ndarray
    used: np.ndarray


def dearest(shop: ShopArrays) -> tuple[int, int]:
    machining = np.maximum.reduceat(shop.cost, shop.first_option[:-1]).sum()
    return int(machining), int(shop.batch[shop.follows].sum()) * int(shop.move.max())


def in_rows(shop: ShopArrays, layout: Layout) -> Shop:
    # Single precision is twice as quick. It must tell one step from rounding, or ties never end.
    terms = len(shop.batch) + len(shop.available) + 16
    is_small = sum(dearest(shop)) * terms < _EXACT_IN_SINGLE_PRECISION // 4
    is_small &= max(shop.load.sum(), shop.slots.sum()) < _EXACT_IN_SINGLE_PRECISION
    kind = np.float32 if is_small else np.float64
    return Shop(
        batch=shop.batch,
        moved=shop.batch * shop.follows,
        tool=layout.tool,
        cost=layout.in_rows(shop.cost, kind),
        load=layout.in_rows(shop.load, kind),
        limits=as_rows(
            np.array([shop.available, shop.magazine, np.ones_like(shop.magazine)]), kind
        ),
        life=shop.life.astype(kind),
        slots=shop.slots.astype(kind),
        copies=shop.copies,
        typical_load=max(1.0, typical(shop.load)),
        typical_slots=max(1.0, float(shop.slots.mean())),
        rounding=terms * float(np.finfo(kind).eps),
    )


def tree_for(arrays: ShopArrays, layout: Layout, shop: Shop) -> Tree:
    operations, masks = len(shop.batch), len(shop.tool) + len(shop.life)
    routes = new_routes(layout, shop.moved > 0, arrays.move, shop.cost.dtype.type)
    machining = operations * typical_spread(arrays.cost, arrays.first_option[:-1])
    handling = float(shop.moved.sum()) * typical_spread(arrays.move.ravel(), whole(1))
    return new_tree(
        routes,
        (machining, handling),
        (min(_MOST_STEPS[0], 3 + operations**2 // 16), min(_MOST_STEPS[1], 1 + operations // 4)),
        placements=len(np.unique(arrays.pair)),
        masks=masks,
        multipliers=masks + 2,
        scalars=0,
        plan=2 * operations,
    )


def root_masks(shop: ShopArrays, layout: Layout, machines: int) -> np.ndarray:
    """A tool that has a copy for every machine is placed at once wherever all tools fit."""
    members = members_of(machines)
    roomy = (1 << members[shop.magazine[members] >= shop.slots.sum()]).sum()
    return np.concatenate((layout.live_options(machines), roomy * (shop.copies >= len(members))))


def new_workings(shop: Shop) -> Workings:
    rows, tools = len(shop.tool), len(shop.life)
    return Workings(
        counters=whole(3),
        unplaced=whole(rows),
        unplaced_rows=np.zeros(rows, np.uint32),
        candidates=whole(tools),
        spare_copies=whole(tools),
        room=rows_like(shop.cost, 2),
        gain=rows_like(shop.cost, tools),
        displaced=np.zeros(tools),
        stocked=whole(tools),
        worked=whole(tools),
        tool_load=rows_like(shop.cost, tools),
        used=rows_like(shop.cost, 2),
    )

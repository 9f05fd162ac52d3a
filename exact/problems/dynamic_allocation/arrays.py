"""The shop and a node's workings, as the kernels see them. Here x is cost and y is time.

A tool's mask in a node has the homes that it may still get, and `NOWHERE` if it may go unused.
`Tree.multipliers` has a row of links for each row of options, then `TIME`, `SLOTS` and the machines'
`SHARES` in the mean that stands for the makespan. `Tree.scalars` has the shares of the tools and of
the parts, which together are the *holders*, then the multipliers of each tool's life and the AGV's.
"""

from typing import NamedTuple

import numpy as np

from truefront.exact.problems.dynamic_allocation.sequencing import Schedule, new_schedule
from truefront.exact.problems.shops.arrays import (
    Layout,
    Tree,
    new_routes,
    new_tree,
    rows_like,
    typical,
    typical_spread,
    whole,
)
from truefront.models.dynamic_allocation.arrays import DynamicArrays
from truefront.support.lanes import MOST_LANES, as_rows

NOWHERE = 1 << MOST_LANES
# Rows of `Shop.limits` are the first three, and those of `Workings.used` the others.
TIME, SLOTS, ONES = range(3)
SHARES = 2
# Cells of `Workings.counters`, and of `Workings.sums`.
OPEN_OPERATIONS, LINKED_ROWS = range(2)
RELAXED_COST, RELAXED_TIME, DRIVING, MEAN_HELD = range(4)
# Subgradient steps at the root and at other nodes. A small shop gets fewer, as its nodes are cheap.
_MOST_STEPS = 120, 8


class Shop(NamedTuple):
    # By operation: its batch, and its part's place among the holders.
    batch: np.ndarray
    part: np.ndarray
    # By row. `hold` is the load and the set-up time, and `work` what both add to the objective time.
    operation: np.ndarray
    tool: np.ndarray
    cost: np.ndarray
    load: np.ndarray
    hold: np.ndarray
    work: np.ndarray
    # How much branching on an option settles: its hold, or more if its cost is a penalty.
    importance: np.ndarray
    # By machine.
    fetch_from: np.ndarray
    fetch_to: np.ndarray
    limits: np.ndarray
    # By tool.
    life: np.ndarray
    slots: np.ndarray
    holders: int
    agv_time: int
    ticks_a_move: int
    # What a unit of each adds to the objective time.
    fetch_weight: int
    driving_weight: int
    makespan_weight: int
    # Typical sizes, which scale the steps.
    typical_load: float
    typical_slots: float
    typical_driving: float
    # More than the relative rounding error of any sum in the bound, and more than the sum of all
    # terms' sizes in cost, in time, and in any limit.
    rounding: float
    cost_size: float
    time_size: float
    limit_size: float


class Workings(NamedTuple):
    counters: np.ndarray
    sums: np.ndarray
    # By row: whether its operation has no other row left.
    is_needed: np.ndarray
    # By tool: the machines where it has live options, and where it has an operation's only option;
    # whether its home is thereby settled; and its shortest fetch to each machine.
    works: np.ndarray
    bound_to: np.ndarray
    is_settled: np.ndarray
    least_fetch: np.ndarray
    # The live rows of the tools that are not settled.
    linked_rows: np.ndarray
    # By row, in the relaxation: the cost of a tick of fetching, what the row costs its tool at each
    # home, and the mask of the option that the tool serves.
    fetch_rate: np.ndarray
    serving: np.ndarray
    served: np.ndarray
    # By tool: the cost of each home, the surcharge for having to work there, the least of their
    # sums, and that home or -1.
    home_cost: np.ndarray
    anchoring: np.ndarray
    least_cost: np.ndarray
    home: np.ndarray
    # What the relaxed plan uses: by machine, by tool, and by holder.
    used: np.ndarray
    tool_load: np.ndarray
    held: np.ndarray
    schedule: Schedule


def _largest(shop: DynamicArrays, by_option: np.ndarray) -> int:
    return int(np.maximum.reduceat(by_option, shop.first_option[:-1]).sum())


def _most_driving(shop: DynamicArrays) -> int:
    return int(shop.batch[shop.follows].sum()) * int(shop.driving.max())


def _horizon(shop: DynamicArrays) -> int:
    delay = int(shop.tool_time.max() + shop.part_time.max())
    return _largest(shop, shop.load + shop.setup_time[shop.machine]) + len(shop.batch) * delay


def dearest(shop: DynamicArrays) -> tuple[int, int]:
    """The most that a schedule without needless waits can come to."""
    time = (shop.busy_weight + shop.makespan_weight) * _horizon(shop)
    cost = _largest(shop, shop.cost) + int(shop.setup_cost.sum())
    return cost, time + shop.driving_weight * _most_driving(shop)


def in_rows(shop: DynamicArrays, layout: Layout) -> Shop:
    hold, part = shop.load + shop.setup_time[shop.machine], np.cumsum(~shop.follows) - 1
    cost, time = dearest(shop)
    hold_a_cost = typical(hold) / max(1.0, typical(shop.cost))
    limits = np.array([shop.available, shop.magazine, np.ones_like(shop.magazine)])
    return Shop(
        batch=shop.batch,
        part=len(shop.life) + part,
        operation=np.repeat(np.arange(len(part)), np.diff(layout.first_row)),
        tool=layout.tool,
        cost=layout.in_rows(shop.cost, float),
        load=layout.in_rows(shop.load, float),
        hold=layout.in_rows(hold, float),
        work=layout.in_rows(shop.busy_weight * shop.load - shop.occupation_weight * hold, float),
        importance=layout.in_rows(np.maximum(hold, shop.cost * hold_a_cost / 10), float),
        fetch_from=as_rows(shop.tool_time, float),
        fetch_to=as_rows(shop.tool_time.T, float),
        limits=as_rows(limits, float),
        life=shop.life.astype(float),
        slots=shop.slots.astype(float),
        holders=len(shop.life) + int(part[-1]) + 1,
        agv_time=shop.agv_time,
        ticks_a_move=int(shop.part_time.max()) // max(1, int(shop.driving.max())),
        fetch_weight=shop.busy_weight,
        driving_weight=shop.driving_weight,
        makespan_weight=shop.makespan_weight,
        typical_load=max(1.0, typical(hold)),
        typical_slots=max(1.0, float(shop.slots.mean())),
        typical_driving=max(1.0, typical(shop.batch) * typical(shop.driving.ravel())),
        rounding=4 * (len(layout.tool) + len(shop.life) + 32) * float(np.finfo(float).eps),
        cost_size=float(cost),
        time_size=2.0 * time * (1 + len(layout.tool) / len(part)),
        limit_size=2.0 * max(shop.load.sum(), shop.slots.sum(), shop.agv_time, _most_driving(shop)),
    )


def tree_for(arrays: DynamicArrays, layout: Layout, shop: Shop) -> Tree:
    operations, rows, tools = len(shop.batch), len(shop.tool), len(shop.life)
    cost, load = (typical_spread(v, arrays.first_option[:-1]) for v in (arrays.cost, arrays.load))
    tick = arrays.busy_weight + arrays.occupation_weight
    return new_tree(
        new_routes(layout, arrays.follows, arrays.driving, float),
        (operations * cost, operations * tick * (load or shop.typical_load)),
        (min(_MOST_STEPS[0], 10 + operations**2 // 8), min(_MOST_STEPS[1], 2 + operations // 3)),
        placements=tools,
        masks=rows + tools,
        multipliers=rows + 3,
        scalars=shop.holders + tools + 1,
        plan=4 * operations,
    )


def new_workings(shop: Shop) -> Workings:
    rows, tools = len(shop.tool), len(shop.life)
    return Workings(
        counters=whole(2),
        sums=np.zeros(4),
        is_needed=np.zeros(rows, np.bool_),
        works=whole(tools),
        bound_to=whole(tools),
        is_settled=np.zeros(tools, np.bool_),
        least_fetch=rows_like(shop.cost, tools),
        linked_rows=np.zeros(rows, np.uint32),
        fetch_rate=rows_like(shop.cost, rows),
        serving=rows_like(shop.cost, rows),
        served=whole(rows),
        home_cost=rows_like(shop.cost, tools),
        anchoring=rows_like(shop.cost, tools),
        least_cost=np.zeros(tools),
        home=whole(tools),
        used=rows_like(shop.cost, 3),
        tool_load=np.zeros(tools),
        held=np.zeros(shop.holders),
        schedule=new_schedule(len(shop.batch), tools),
    )

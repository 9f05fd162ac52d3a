"""The split of a node: a tool is on a machine or not, or an operation takes an option or not."""

import numpy as np

from truefront.exact.problems.allocation.arrays import Shop, Workings
from truefront.exact.problems.shops.arrays import Tree
from truefront.exact.problems.shops.routes import branch_on_an_option
from truefront.support.compiled import helper
from truefront.support.lanes import lane_of_least, only, put, row, total


@helper
def branch(shop: Shop, tree: Tree, s: Workings, no: np.ndarray) -> None:
    tool, machine = _most_wanted_placement(shop, tree, s)
    if tool >= 0:
        tree.masks[len(shop.tool) + tool] |= 1 << machine
        for r in range(len(shop.tool)):
            if shop.tool[r] == tool:
                no[r] &= ~(1 << machine)
    else:
        branch_on_an_option(tree.routes, shop.load, tree.masks, no)


@helper
def _most_wanted_placement(shop: Shop, tree: Tree, s: Workings) -> tuple[int, int]:
    """The favourite machine of the tool that the relaxed plans lean on most.

    An operation counts for more where it can least avoid the placement: beside settled tools.
    """
    demand, operations, first_row = s.gain, len(shop.batch), tree.routes.first_row
    for tool in range(len(shop.life)):
        put(demand, tool, only(0, row(demand, tool)))
    for operation in range(operations):
        first, end = first_row[operation], first_row[operation + 1]
        before = operation - 1 if shop.moved[operation] else operation
        after = operation + 2 if operation + 1 < operations and shop.moved[operation + 1] else 0
        urgency = 1.0
        for r in range(first_row[before], max(end, first_row[after])):
            if not s.unplaced[r]:
                urgency += 1.0 if first <= r < end else 0.3
        for r in range(first, end):
            wanted = (
                urgency
                * (1 + shop.batch[operation])
                * only(s.unplaced[r], row(tree.routes.visits, r))
            )
            put(demand, shop.tool[r], row(demand, shop.tool[r]) + wanted)
    highest, chosen, favourite = 0.0, -1, 0
    for tool in range(len(shop.life)):
        if total(row(demand, tool)) > highest:
            highest, chosen = total(row(demand, tool)), tool
            favourite = lane_of_least(-1.0 * row(demand, tool))
    return chosen, favourite

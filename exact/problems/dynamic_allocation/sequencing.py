"""The shortest schedule of one plan: branch and bound on which of two operations comes first.

It follows Carlier and Pinson (1989). It takes a plan and a deadline, and finds a schedule within the
deadline if there is one.

An operation's *head* is the least time before it starts,
and its *tail* the least after it ends. Two *rivals* share a machine or a tool. If only one order of
theirs fits the deadline, it is fixed, which lengthens heads and tails. A node is closed when some
operations of one machine or tool do not fit between their least head and their least tail. Once no
rivals overlap at their heads, the heads are the node's best schedule.
"""

from typing import NamedTuple

import numpy as np

from truefront.exact.problems.shops.arrays import whole
from truefront.support.compiled import copy_into, helper

# An operation's successors are the bits of one number.
MOST_OPERATIONS = 62
# Cells of `Schedule.counters`, and rows of a node.
WAITING, RIVALS, COST, TIME_BUT_MAKESPAN = range(4)
HEAD, TAIL, LATER = range(3)


class Schedule(NamedTuple):
    counters: np.ndarray
    # By operation. `gap` runs from the end of the part's operation before, and is -1 for its first.
    machine: np.ndarray
    tool: np.ndarray
    home: np.ndarray
    length: np.ndarray
    gap: np.ndarray
    # By tool.
    tool_home: np.ndarray
    # Pairs of operations, and the operations by falling tail.
    rivals: np.ndarray
    by_tail: np.ndarray
    # The stack. `LATER` has the mask of all that must come after each operation.
    nodes: np.ndarray


def new_schedule(operations: int, tools: int) -> Schedule:
    pairs = operations * (operations - 1) // 2
    return Schedule(
        counters=whole(4),
        machine=whole(operations),
        tool=whole(operations),
        home=whole(operations),
        length=whole(operations),
        gap=whole(operations),
        tool_home=whole(tools),
        rivals=whole(pairs, 2),
        by_tail=np.arange(operations),
        nodes=whole(pairs + 2, 3, operations),
    )


@helper
def stack_root(plan: Schedule) -> None:
    node, operations, rivals = plan.nodes[0], len(plan.length), 0
    later = 0
    for i in range(operations - 1, -1, -1):
        node[HEAD, i], node[TAIL, i], node[LATER, i] = 0, 0, later
        for j in range(i + 1, operations):
            is_shared = plan.machine[i] == plan.machine[j] or plan.tool[i] == plan.tool[j]
            if is_shared and not later >> j & 1:
                plan.rivals[rivals, 0], plan.rivals[rivals, 1], rivals = i, j, rivals + 1
        later = later | 1 << i if plan.gap[i] >= 0 else 0
    plan.counters[RIVALS], plan.counters[WAITING] = rivals, 1


@helper
def visit_next(plan: Schedule, deadline: int) -> int:
    """Close or split the top node. Returns a makespan if its heads are a schedule, or else -1."""
    plan.counters[WAITING] -= 1
    node = plan.nodes[plan.counters[WAITING]]
    if not _tighten(plan, node, deadline) or _is_overloaded(plan, node, deadline):
        return -1
    first, second = _worst_overlap(plan, node, deadline)
    if first < 0:
        makespan = 0
        for i in range(len(plan.length)):
            makespan = max(makespan, node[HEAD, i] + plan.length[i])
        return makespan
    child = plan.nodes[plan.counters[WAITING] + 1]
    for cells in range(3):
        copy_into(child[cells], node[cells])
    _put_in_order(child, first, second)
    _put_in_order(node, second, first)
    plan.counters[WAITING] += 2
    return -1


@helper
def _put_in_order(node: np.ndarray, first: int, second: int) -> None:
    following = node[LATER, second] | 1 << second
    for i in range(node.shape[1]):
        if i == first or node[LATER, i] >> first & 1:
            node[LATER, i] |= following


@helper
def _span(plan: Schedule, node: np.ndarray, first: int, second: int) -> int:
    return node[HEAD, first] + plan.length[first] + plan.length[second] + node[TAIL, second]


@helper
def _push_apart(plan: Schedule, node: np.ndarray, first: int, second: int, gap: int) -> bool:
    head = node[HEAD, first] + plan.length[first] + gap
    tail = node[TAIL, second] + plan.length[second] + gap
    has_moved = (head > node[HEAD, second]) | (tail > node[TAIL, first])
    node[HEAD, second], node[TAIL, first] = (
        max(head, node[HEAD, second]),
        max(tail, node[TAIL, first]),
    )
    return has_moved


@helper
def _tighten(plan: Schedule, node: np.ndarray, deadline: int) -> bool:
    """The orders never form a cycle, so this ends. False if an operation misses the deadline."""
    has_changed = True
    while has_changed:
        has_changed = False
        for i in range(len(plan.length)):
            if plan.gap[i] >= 0:
                has_changed |= _push_apart(plan, node, i - 1, i, plan.gap[i])
            if node[HEAD, i] + plan.length[i] + node[TAIL, i] > deadline:
                return False
        for pair in range(plan.counters[RIVALS]):
            i, j = plan.rivals[pair, 0], plan.rivals[pair, 1]
            is_open = (node[LATER, i] >> j | node[LATER, j] >> i) & 1 == 0
            if node[LATER, j] >> i & 1 or (is_open and _span(plan, node, i, j) > deadline):
                i, j = j, i
            elif is_open and _span(plan, node, j, i) <= deadline:
                continue
            if is_open:
                _put_in_order(node, i, j)
            has_changed |= _push_apart(plan, node, i, j, 0)
    return True


@helper
def _is_overloaded(plan: Schedule, node: np.ndarray, deadline: int) -> bool:
    order = plan.by_tail
    for place in range(1, len(order)):
        moved, free = order[place], place
        while free > 0 and node[TAIL, order[free - 1]] < node[TAIL, moved]:
            order[free], free = order[free - 1], free - 1
        order[free] = moved
    for first in range(len(order)):
        machine_done = tool_done = head = node[HEAD, first]
        for i in order:
            length = plan.length[i] * (node[HEAD, i] >= head)
            machine_done += length * (plan.machine[i] == plan.machine[first])
            tool_done += length * (plan.tool[i] == plan.tool[first])
            # All that is counted so far has a tail at least this long.
            done = max(machine_done, tool_done)
            if done > head and done + node[TAIL, i] > deadline:
                return True
    return False


@helper
def _worst_overlap(plan: Schedule, node: np.ndarray, deadline: int) -> tuple[int, int]:
    """The overlapping rivals with the least room either way, in their roomier order."""
    tightest, chosen = np.inf, (-1, -1)
    for pair in range(plan.counters[RIVALS]):
        i, j = plan.rivals[pair, 0], plan.rivals[pair, 1]
        head_i, head_j = node[HEAD, i], node[HEAD, j]
        if head_i < head_j + plan.length[j] and head_j < head_i + plan.length[i]:
            forth, back = deadline - _span(plan, node, i, j), deadline - _span(plan, node, j, i)
            room = (forth + 1.0) * (back + 1.0)
            if room < tightest:
                tightest, chosen = room, (i, j) if forth >= back else (j, i)
    return chosen

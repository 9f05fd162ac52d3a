"""Enumerates active schedules in the manner of Giffler and Thompson, up to a deadline.

The centre that falls free first takes a job; otherwise the tool of the operation that can finish
first goes to one of its claimants. Every wait uses up some of the idle time that the deadline
leaves the centres, and where that is little the tree is narrow.
"""

from typing import NamedTuple

import numpy as np

from truefront.models.job_tool.arrays import JobArrays
from truefront.support.by_reference import by_reference
from truefront.support.compiled import copy_into, helper, kernel

VACANT = -1
NEVER = 2**62
PAUSED, EXHAUSTED, FOUND = range(3)


class Tree(NamedTuple):
    """A row for each depth. `depth[0]` is the node in hand."""

    depth: np.ndarray
    next_operation: np.ndarray
    ready: np.ndarray
    tool_free: np.ndarray
    tool_work: np.ndarray
    waiting_work: np.ndarray
    waiting_jobs: np.ndarray
    # The last branch taken from each node, and the job it admitted or VACANT.
    branch: np.ndarray
    admitted: np.ndarray
    # Along the path in hand.
    started: np.ndarray
    centre: np.ndarray
    start: np.ndarray


def new_tree(shop: JobArrays) -> Tree:
    jobs, operations = len(shop.first_operation) - 1, len(shop.time)
    rows = jobs + operations + 1

    def filled(value: int, *shape: int) -> np.ndarray:
        return np.full(shape, value, np.int64)

    tool_work = filled(0, rows, shop.tools)
    np.add.at(tool_work[0], shop.tool, shop.time)
    return Tree(
        depth=filled(0, 1),
        next_operation=filled(VACANT, rows, shop.centres),
        ready=filled(0, rows, shop.centres),
        tool_free=filled(0, rows, shop.tools),
        tool_work=tool_work,
        waiting_work=filled(shop.time.sum(), rows),
        waiting_jobs=filled(jobs, rows),
        branch=filled(-1, rows),
        admitted=filled(VACANT, rows),
        started=np.zeros(jobs, np.bool_),
        centre=filled(0, jobs),
        start=filled(0, operations),
    )


@kernel
def explore(
    arrays: JobArrays, memory: Tree, deadline: int, share: int, shares: int, nodes: int
) -> int:
    """Search this thread's share of the tree. After FOUND, `start` and `centre` are a schedule."""
    shop, tree = by_reference(arrays), by_reference(memory)
    for _ in range(nodes):
        depth = tree.depth[0]
        if depth < 0:
            return EXHAUSTED
        if not _take_next_branch(shop, tree, depth):
            tree.depth[0] -= 1
        elif _can_meet(shop, tree, depth + 1, deadline):
            if depth + 2 == len(tree.branch):
                return FOUND
            if depth + 1 != shop.centres or tree.branch[: depth + 1].sum() % shares == share:
                tree.depth[0] += 1
                tree.branch[depth + 1], tree.admitted[depth + 1] = -1, VACANT
    return PAUSED


@helper
def _earliest_start(shop: JobArrays, tree: Tree, depth: int, centre: int) -> int:
    return max(
        tree.ready[depth, centre],
        tree.tool_free[depth, shop.tool[tree.next_operation[depth, centre]]],
    )


@helper
def _take_next_branch(shop: JobArrays, tree: Tree, depth: int) -> bool:
    vacant, vacant_from, first, first_end = VACANT, NEVER, VACANT, NEVER
    for centre in range(shop.centres):
        operation = tree.next_operation[depth, centre]
        if operation != VACANT:
            end = _earliest_start(shop, tree, depth, centre) + shop.time[operation]
            if end < first_end:
                first, first_end = centre, end
        elif tree.ready[depth, centre] < vacant_from:
            vacant, vacant_from = centre, tree.ready[depth, centre]
    if tree.waiting_jobs[depth] > 0 and vacant_from < first_end:
        return _admit_next_job(shop, tree, depth, vacant)
    return _serve_next_claimant(shop, tree, depth, first, first_end)


@helper
def _admit_next_job(shop: JobArrays, tree: Tree, depth: int, centre: int) -> bool:
    job = tree.branch[depth] + 1
    if tree.admitted[depth] != VACANT:
        tree.started[tree.admitted[depth]] = False
    elif depth > 0 and tree.admitted[depth - 1] != VACANT:
        # Centres that fall free together are interchangeable.
        previous = tree.admitted[depth - 1]
        if tree.ready[depth, tree.centre[previous]] == tree.ready[depth, centre]:
            job = previous + 1
    while job < len(tree.started) and tree.started[job]:
        job += 1
    if job == len(tree.started):
        return False
    _copy_down(tree, depth)
    tree.branch[depth] = tree.admitted[depth] = job
    tree.started[job], tree.centre[job] = True, centre
    tree.next_operation[depth + 1, centre] = shop.first_operation[job]
    tree.waiting_work[depth + 1] -= shop.work_from[shop.first_operation[job]]
    tree.waiting_jobs[depth + 1] -= 1
    return True


@helper
def _serve_next_claimant(
    shop: JobArrays, tree: Tree, depth: int, first: int, first_end: int
) -> bool:
    tool = shop.tool[tree.next_operation[depth, first]]
    for turn in range(tree.branch[depth] + 1, shop.centres):
        centre = (first + turn) % shop.centres
        operation = tree.next_operation[depth, centre]
        if operation == VACANT or shop.tool[operation] != tool:
            continue
        start = _earliest_start(shop, tree, depth, centre)
        if start < first_end or centre == first:
            _copy_down(tree, depth)
            tree.branch[depth], tree.start[operation] = turn, start
            tree.ready[depth + 1, centre] = tree.tool_free[depth + 1, tool] = (
                start + shop.time[operation]
            )
            tree.tool_work[depth + 1, tool] -= shop.time[operation]
            last = operation + 1 == shop.first_operation[shop.job[operation] + 1]
            tree.next_operation[depth + 1, centre] = VACANT if last else operation + 1
            return True
    return False


@helper
def _copy_down(tree: Tree, depth: int) -> None:
    copy_into(tree.next_operation[depth + 1], tree.next_operation[depth])
    copy_into(tree.ready[depth + 1], tree.ready[depth])
    copy_into(tree.tool_free[depth + 1], tree.tool_free[depth])
    copy_into(tree.tool_work[depth + 1], tree.tool_work[depth])
    tree.waiting_work[depth + 1] = tree.waiting_work[depth]
    tree.waiting_jobs[depth + 1] = tree.waiting_jobs[depth]


@helper
def _can_meet(shop: JobArrays, tree: Tree, depth: int, deadline: int) -> bool:
    """Whether the centres and each tool still have time for their work."""
    committed, now = tree.waiting_work[depth], NEVER
    for centre in range(shop.centres):
        operation = tree.next_operation[depth, centre]
        start = end = tree.ready[depth, centre]
        if operation != VACANT:
            start = _earliest_start(shop, tree, depth, centre)
            end = start + shop.work_from[operation]
        if end > deadline:
            return False
        committed += end
        now = min(now, start)
    if committed > deadline * shop.centres:
        return False
    for tool in range(shop.tools):
        if max(now, tree.tool_free[depth, tool]) + tree.tool_work[depth, tool] > deadline:
            return False
    return True

"""Depth-first search through the active schedules (Giffler and Thompson 1960).

It runs for some nodes and can then go on. Once it is exhausted, it has met every active schedule of
its share that keeps the limit, and some shortest schedule is active.

One tree has two uses. `TO_DEADLINE` looks for a whole schedule, and reads the table of endings.
`TABULATE` fills that table: wherever a centre could take a job, it also tries taking no more.
"""

from typing import NamedTuple

import numpy as np

from truefront.exact.problems.job_tool.endings import Endings
from truefront.models.job_tool.arrays import JobArrays
from truefront.models.job_tool.giffler_thompson import (
    NEVER,
    VACANT,
    claims,
    earliest_start,
    next_event,
    serve,
)
from truefront.support.by_reference import by_reference
from truefront.support.compiled import helper, kernel

TO_DEADLINE, TABULATE = range(2)
PAUSED, EXHAUSTED, FOUND = range(3)


class Tree(NamedTuple):
    use: int
    # This tree's share of the nodes that follow the first admissions.
    share: int
    shares: int
    work: int
    shortest_first: np.ndarray
    depth: np.ndarray
    # A row for each depth: the partial schedule,
    next_operation: np.ndarray
    ready: np.ndarray
    tool_free: np.ndarray
    # what is left to do, and the key of the waiting jobs (when tabulating, of the started ones),
    waiting_work: np.ndarray
    waiting_jobs: np.ndarray
    key: np.ndarray
    # and the decision: the centre it is about, the datum (VACANT for an admission), the last branch.
    deciding: np.ndarray
    datum: np.ndarray
    branch: np.ndarray
    # Along the path in hand. `served` has the operation that each depth scheduled, or VACANT.
    served: np.ndarray
    tool_work: np.ndarray
    started: np.ndarray
    centre: np.ndarray
    start: np.ndarray


def new_tree(shop: JobArrays, endings: Endings, use: int, share: int = 0, shares: int = 1) -> Tree:
    jobs, operations = len(shop.first_operation) - 1, len(shop.time)
    rows, work = jobs + operations + 2, int(shop.time.sum())

    def filled(value: int, *shape: int) -> np.ndarray:
        return np.full(shape, value, np.int64)

    tool_work = filled(0, shop.tools)
    np.add.at(tool_work, shop.tool, shop.time)
    return Tree(
        *(use, share, shares, work),
        shortest_first=np.argsort(shop.work_from[shop.first_operation[:-1]]),
        depth=filled(0, 1),
        next_operation=filled(VACANT, rows, shop.centres),
        ready=filled(0, rows, shop.centres),
        tool_free=filled(0, rows, shop.tools),
        waiting_work=filled(work, rows),
        waiting_jobs=filled(jobs, rows),
        key=filled(np.bitwise_xor.reduce(endings.key) if use == TO_DEADLINE else 0, rows),
        deciding=filled(0, rows),
        datum=filled(VACANT, rows),
        branch=filled(-1, rows),
        served=filled(VACANT, rows),
        tool_work=tool_work,
        started=np.zeros(jobs + 1, np.bool_),
        centre=filled(0, jobs),
        start=filled(0, operations),
    )


@kernel
def explore(arrays: JobArrays, table: Endings, memory: Tree, limit: int, nodes: int) -> int:
    """`limit` is the deadline, or when tabulating the budget of idle time.

    After FOUND, `start` and `centre` are a schedule.
    """
    shop, endings, tree = by_reference(arrays), by_reference(table), by_reference(memory)
    depth, outcome = tree.depth[0], PAUSED
    for _ in range(nodes):
        if tree.datum[depth] == VACANT:
            has_child = _admit_next_job(shop, endings, tree, depth)
        else:
            has_child = _serve_next_claimant(shop, tree, depth)
        if not has_child:
            if depth == 0:
                return EXHAUSTED
            depth -= 1
        elif _is_worth_a_visit(shop, endings, tree, depth + 1, limit):
            if _pose_decision(shop, tree, depth + 1):
                depth += depth + 1 != shop.centres or _is_in_share(tree, depth)
            elif tree.use == TABULATE:
                idle = tree.waiting_work[depth + 1] + tree.ready[depth + 1].sum() - tree.work
                endings.idle[tree.key[depth + 1]] = idle >> endings.shift
            else:
                outcome = FOUND
                break
    tree.depth[0] = depth
    return outcome


@helper
def _is_in_share(tree: Tree, depth: int) -> bool:
    mixed = 0
    for above in range(depth + 1):
        mixed = (mixed * 1_000_003 + tree.branch[above]) % 2_147_483_647
    return mixed % tree.shares == tree.share


@helper
def _pose_decision(shop: JobArrays, tree: Tree, depth: int) -> bool:
    """Say what the node branches on. False if there is nothing left to schedule."""
    vacant, vacant_from, first, datum = next_event(
        shop, tree.next_operation[depth], tree.ready[depth], tree.tool_free[depth]
    )
    admits = tree.waiting_jobs[depth] > 0 and vacant_from < datum
    tree.deciding[depth], tree.datum[depth] = (vacant, VACANT) if admits else (first, datum)
    tree.branch[depth], tree.served[depth] = -1, VACANT
    return admits or datum < NEVER


@helper
def _admit_next_job(shop: JobArrays, endings: Endings, tree: Tree, depth: int) -> bool:
    """The number after the last job stands for admitting no more."""
    centre, job, jobs = tree.deciding[depth], tree.branch[depth] + 1, len(tree.centre)
    if job > 0:
        tree.started[job - 1] = False
    elif depth > 0 and tree.datum[depth - 1] == VACANT:
        # Centres that fall free together are interchangeable.
        is_twin = tree.ready[depth, tree.deciding[depth - 1]] == tree.ready[depth, centre]
        job = tree.branch[depth - 1] + 1 if is_twin else 0
    while job < jobs and tree.started[job]:
        job += 1
    if job >= jobs + (tree.use == TABULATE):
        return False
    _copy_down(tree, depth)
    tree.branch[depth] = job
    if job == jobs:
        tree.waiting_jobs[depth + 1] = 0
        return True
    tree.started[job], tree.centre[job] = True, centre
    tree.next_operation[depth + 1, centre] = shop.first_operation[job]
    tree.waiting_work[depth + 1] -= shop.work_from[shop.first_operation[job]]
    tree.waiting_jobs[depth + 1] -= 1
    tree.key[depth + 1] ^= endings.key[job]
    return True


@helper
def _serve_next_claimant(shop: JobArrays, tree: Tree, depth: int) -> bool:
    first, datum, undone = tree.deciding[depth], tree.datum[depth], tree.served[depth]
    if undone != VACANT:
        tree.tool_work[shop.tool[undone]] += shop.time[undone]
    operations, ready, free = tree.next_operation[depth], tree.ready[depth], tree.tool_free[depth]
    for turn in range(tree.branch[depth] + 1, shop.centres):
        centre = first + turn - (shop.centres if first + turn >= shop.centres else 0)
        if claims(shop, operations, ready, free, centre, first, datum):
            operation, child = operations[centre], depth + 1
            _copy_down(tree, depth)
            tree.branch[depth], tree.served[depth] = turn, operation
            tree.start[operation] = serve(
                shop, tree.next_operation[child], tree.ready[child], tree.tool_free[child], centre
            )
            tree.tool_work[shop.tool[operation]] -= shop.time[operation]
            return True
    return False


@helper
def _copy_down(tree: Tree, depth: int) -> None:
    for centre in range(tree.ready.shape[1]):
        tree.next_operation[depth + 1, centre] = tree.next_operation[depth, centre]
        tree.ready[depth + 1, centre] = tree.ready[depth, centre]
    for tool in range(tree.tool_free.shape[1]):
        tree.tool_free[depth + 1, tool] = tree.tool_free[depth, tool]
    tree.waiting_work[depth + 1] = tree.waiting_work[depth]
    tree.waiting_jobs[depth + 1] = tree.waiting_jobs[depth]
    tree.key[depth + 1] = tree.key[depth]


@helper
def _start_and_end(shop: JobArrays, tree: Tree, depth: int, centre: int) -> tuple[int, int]:
    """The earliest times at which a centre can go on with its job, and be done with it."""
    operations, ready = tree.next_operation[depth], tree.ready[depth]
    if operations[centre] == VACANT:
        return ready[centre], ready[centre]
    start = earliest_start(shop, operations, ready, tree.tool_free[depth], centre)
    return start, start + shop.work_from[operations[centre]]


@helper
def _is_worth_a_visit(
    shop: JobArrays, endings: Endings, tree: Tree, depth: int, limit: int
) -> bool:
    idle, now, first_end, last_end = tree.waiting_work[depth] - tree.work, NEVER, NEVER, 0
    for centre in range(shop.centres):
        start, end = _start_and_end(shop, tree, depth, centre)
        idle += end
        now, first_end, last_end = min(now, start), min(first_end, end), max(last_end, end)
    if tree.use == TABULATE:
        if tree.waiting_jobs[depth] > 0 or idle > limit:
            return idle <= limit
        return idle >> endings.shift < endings.idle[tree.key[depth]]

    spare = limit * shop.centres - tree.work - idle
    if spare < 0 or last_end > limit:
        return False
    if tree.waiting_jobs[depth] >= shop.centres:
        excess = (np.int64(endings.idle[tree.key[depth]]) << endings.shift) - spare
        if excess > 0 and excess > _head_start(shop, tree, depth, first_end):
            return False
    for tool in range(shop.tools):
        if max(now, tree.tool_free[depth, tool]) + tree.tool_work[tool] > limit:
            return False
    return True


@helper
def _head_start(shop: JobArrays, tree: Tree, depth: int, first_end: int) -> int:
    """By how much the m earliest starts of the waiting jobs can precede the m centres' ends.

    Each of them is the first on its centre, or else follows a whole waiting job.
    """
    rank = 0
    while tree.started[tree.shortest_first[rank]]:
        rank += 1
    second = first_end + shop.work_from[shop.first_operation[tree.shortest_first[rank]]]
    total = 0
    for centre in range(shop.centres):
        total += max(0, _start_and_end(shop, tree, depth, centre)[1] - second)
    return total

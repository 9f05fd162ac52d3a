"""One step of Giffler and Thompson's builder of active schedules, extended to work centres.

A partial schedule is three rows: by centre its `next_operation` (or VACANT) and when it is `ready`,
and by tool the time from which a copy is free. The *datum* is the earliest time at which any
operation could end. If a centre falls vacant before it, that centre takes a job. Otherwise the tool
of that operation goes to one of its *claimants*, the operations that could start with it before
the datum. Trying every choice gives every active schedule, and so an optimal one.
"""

import numpy as np

from truefront.models.job_tool.arrays import JobArrays
from truefront.support.compiled import helper

VACANT = -1
NEVER = 2**62
# When a copy is free that no operation has had yet.
UNTOUCHED = -1


@helper
def earliest_start(
    shop: JobArrays,
    next_operation: np.ndarray,
    ready: np.ndarray,
    tool_free: np.ndarray,
    centre: int,
) -> int:
    return max(ready[centre], tool_free[shop.tool[next_operation[centre]]])


@helper
def next_event(
    shop: JobArrays, next_operation: np.ndarray, ready: np.ndarray, tool_free: np.ndarray
) -> tuple[int, int, int, int]:
    """The centre that is vacant first, and from when; the one that can end first, and the datum."""
    vacant, vacant_from, first, datum = 0, NEVER, 0, NEVER
    for centre in range(len(ready)):
        operation = next_operation[centre]
        if operation >= 0:
            end = max(ready[centre], tool_free[shop.tool[operation]]) + shop.time[operation]
            if end < datum:
                first, datum = centre, end
        elif operation == VACANT and ready[centre] < vacant_from:
            vacant, vacant_from = centre, ready[centre]
    return vacant, vacant_from, first, datum


@helper
def claims(
    shop: JobArrays,
    next_operation: np.ndarray,
    ready: np.ndarray,
    tool_free: np.ndarray,
    centre: int,
    first: int,
    datum: int,
) -> bool:
    operation, tool = next_operation[centre], shop.tool[next_operation[first]]
    if operation < 0 or shop.tool[operation] != tool:
        return False
    return centre == first or max(ready[centre], tool_free[tool]) < datum


@helper
def serve(
    shop: JobArrays,
    next_operation: np.ndarray,
    ready: np.ndarray,
    tool_free: np.ndarray,
    centre: int,
) -> int:
    """Schedule the centre's operation as early as it can go, and return that start."""
    operation = next_operation[centre]
    start = max(ready[centre], tool_free[shop.tool[operation]])
    ready[centre] = tool_free[shop.tool[operation]] = start + shop.time[operation]
    last = operation + 1 == shop.first_operation[shop.job[operation] + 1]
    next_operation[centre] = VACANT if last else operation + 1
    return start


@helper
def take_copy(
    shop: JobArrays, tool_free: np.ndarray, copy_free: np.ndarray, operation: int, start: int
) -> None:
    """What follows `serve` where a tool has several copies: of the free ones, take the latest.

    So a further copy is touched only when all the others are in use at once.
    """
    tool, taken = shop.tool[operation], -1
    for copy in range(shop.first_copy[tool], shop.first_copy[tool + 1]):
        if copy_free[copy] <= start and (taken < 0 or copy_free[copy] > copy_free[taken]):
            taken = copy
    copy_free[taken] = start + shop.time[operation]
    for copy in range(shop.first_copy[tool], shop.first_copy[tool + 1]):
        tool_free[tool] = min(tool_free[tool], copy_free[copy])

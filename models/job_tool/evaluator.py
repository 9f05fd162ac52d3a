import heapq
from collections import defaultdict
from collections.abc import Iterable

from truefront.models.core.evaluation import (
    Evaluation,
    Rows,
    Task,
    Use,
    clashes,
    each_once,
    judge,
    operation_label,
    read_solution,
)
from truefront.models.core.numbers import Number
from truefront.models.job_tool.instance import JobTool


def evaluate(shop: JobTool, solution: Rows) -> Evaluation:
    malformed: list[Use] = []
    rows = read_solution(shop.compact(solution), shop.solution_columns, malformed)
    wanted = dict.fromkeys(operation[:2] for operation in shop.operations)
    malformed += each_once((row[:2] for row in rows), wanted, operation_label)
    if malformed:
        return Evaluation(None, tuple(malformed))

    given = {row[:2]: row[2:] for row in rows}
    tasks, holds, violations = [], [], []
    for job, operations in shop.jobs.items():
        ready: Number = 0
        own = []
        for operation in operations:
            centre, start = given[job, operation.operation]
            end = start + operation.time
            own.append(
                Task(job, operation.operation, f"centre {centre}", operation.tool, start, end)
            )
            if start < ready:
                violations.append(Use("precedence", own[-1].label, start, ready))
            ready = end
        centres = sorted({given[job, operation.operation][0] for operation in operations})
        if len(centres) > 1:
            violations.append(Use("work_centre", f"centres that {job} is on", len(centres), 1))
        for centre in centres:
            if not 1 <= centre <= shop.work_centres:
                subject = f"{job} is on a centre that does not exist"
                violations.append(Use("work_centre", subject, centre, shop.work_centres))
            holds.append(
                (f"centre {centre}", job, min(t.start for t in own), max(t.end for t in own))
            )
        tasks += own
    violations += clashes("work_centre", holds)

    by_tool = defaultdict(list)
    for task in tasks:
        by_tool[task.tool].append(task)
    usage = []
    tool_cost: Number = 0
    for name, users in by_tool.items():
        tool = shop.tool_named[name]
        if tool.copies + tool.spares == 1:
            violations += clashes("tool", ((name, t.label, t.start, t.end) for t in users))
        if (tool.copies, tool.spares) != (1, 0):
            at_once = _most_at_once(users)
            tool_cost += (tool.spare_cost or 0) * max(0, at_once - tool.copies)
            if tool.copies + tool.spares != 1:
                subject = f"copies of {name} in use at once"
                usage.append(Use("tool", subject, at_once, tool.copies + tool.spares))
    values = max(task.end for task in tasks), tool_cost
    return judge(dict(zip(shop.objectives, values, strict=False)), usage, violations, tasks)


def _most_at_once(tasks: Iterable[Task]) -> int:
    """A task of no length still needs a copy, beside those of the tasks that it is strictly inside."""
    ends: list[Number] = []
    most = 0
    for start, end in sorted((task.start, task.end) for task in tasks):
        while ends and ends[0] <= start:
            heapq.heappop(ends)
        heapq.heappush(ends, end)
        most = max(most, len(ends))
    return most

"""Which copy of its tool each task of a schedule has, for pictures with a row for each copy."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from truefront.models.core.evaluation import Task
from truefront.models.core.instance import Instance
from truefront.models.job_tool.instance import JobTool, Tool, lanes


def copy_names(instance: Instance, tasks: Sequence[Task]) -> list[str]:
    """Owned copies fill before spares do. In other problems each tool has a single copy."""
    stock = instance.tool_named if isinstance(instance, JobTool) else {}
    users = defaultdict(list)
    for task in tasks:
        users[task.tool].append(task)
    names = {}
    for name, own in users.items():
        for task, lane in zip(own, lanes([(t.start, t.end) for t in own]), strict=True):
            names[task] = _copy_name(stock.get(name) or Tool(name), lane + 1)
    return [names[task] for task in tasks]


def spares_bought(instance: Instance, tasks: Sequence[Task]) -> Iterator[tuple[Tool, int]]:
    """Each tool of which the schedule needs more copies than are owned, and how many more."""
    for tool in instance.tool_named.values() if isinstance(instance, JobTool) else ():
        spans = [(task.start, task.end) for task in tasks if task.tool == tool.id]
        if tool.spares and (count := 1 + max(lanes(spans), default=-1) - tool.copies) > 0:
            yield tool, count


def _copy_name(tool: Tool, number: int) -> str:
    if number > tool.copies + tool.spares:
        return f"{tool.id}, missing copy {number}"
    if number > tool.copies:
        return f"{tool.id}, spare {number - tool.copies}"
    return tool.id if tool.copies == 1 else f"{tool.id}, copy {number}"

"""The direct engine for `job_tool`."""

from truefront.exact.goal import Goal
from truefront.exact.problems.job_tool.bounds import inspect
from truefront.exact.problems.job_tool.deadlines import DeadlineSearch
from truefront.exact.problems.job_tool.endings import unreached
from truefront.exact.problems.job_tool.tree import TO_DEADLINE, explore, new_tree
from truefront.exact.run import Run
from truefront.models.job_tool.instance import JobTool

# With more, the budget of idle time is too large to close many nodes.
_MOST_CENTRES_TO_LEAD = 6


def obstacle(instance: JobTool) -> str | None:
    if not instance.single_copies:
        return "it needs exactly one copy of each tool, and no spares"
    return instance.why_too_large()


def leads(instance: JobTool, goal: Goal | None) -> bool:
    """Where a tool is the bottleneck, CP-SAT's reasoning about it is the stronger."""
    centres, tools = instance.load_bounds
    most = min(_MOST_CENTRES_TO_LEAD, len(instance.jobs) - 1)
    return instance.work_centres <= most and centres >= tools


def is_compiled(instance: JobTool) -> bool:
    shop, endings = instance.arrays, unreached(len(instance.jobs), -1)
    return explore.is_compiled(shop, endings, new_tree(shop, endings, TO_DEADLINE), 0, 0)


def search(run: Run, goal: Goal | None) -> DeadlineSearch:
    """With one objective, every goal is the least makespan."""
    inspect(run.ledger)
    return DeadlineSearch(run)

"""One step of one share of a tree."""

from copy import deepcopy
from typing import NamedTuple

from truefront.exact.problems.job_tool.endings import Endings, mirrored
from truefront.exact.problems.job_tool.tree import FOUND, PAUSED, TABULATE, Tree, explore
from truefront.exact.steps import Budget, Step
from truefront.models.core.instance import Instance
from truefront.models.job_tool.instance import JobTool

# Between two looks at the budget: a few milliseconds.
_NODES_A_SLICE = 100_000


class Share(NamedTuple):
    """`limit` is the deadline or, for a tree that fills in the table, the budget of idle time."""

    tree: Tree
    limit: int = 0
    endings: Endings | None = None


class Engine:
    """A step's notes are the slices of work that it did, and the table as it left it."""

    def __init__(self, instance: Instance) -> None:
        assert isinstance(instance, JobTool)
        self._shop, self._mirror = instance, mirrored(instance.arrays)

    def step(self, task: Share, budget: Budget) -> Step[Share]:
        tree, is_filling = deepcopy(task.tree), task.tree.use == TABULATE
        shop = self._mirror if is_filling else self._shop.arrays
        endings = deepcopy(task.endings) if is_filling else task.endings
        assert endings
        outcome, slices = PAUSED, 0
        while outcome == PAUSED and not (slices and budget.is_spent):
            outcome, slices = explore(shop, endings, tree, task.limit, _NODES_A_SLICE), slices + 1
        step = Step[Share](notes=(slices, endings if is_filling else None))
        if outcome in (PAUSED, FOUND):
            step.tasks = [Share(tree)]
        if outcome == FOUND:
            step.solutions = [self._shop.schedule_rows(tree.start.tolist(), tree.centre.tolist())]
            step.claimed = [(int((tree.start + shop.time).max()),)]
        return step

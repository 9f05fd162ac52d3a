from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from truefront.models.core.instance import TabularInstance
from truefront.models.core.numbers import Number, common_unit, exact, simplest, whole_units
from truefront.models.core.tables import (
    Amount,
    Column,
    Id,
    Table,
    Whole,
    identifier,
    whole,
)


class Operation(NamedTuple):
    job: Id
    operation: Whole
    tool: Id
    time: Amount


def _at_least_one(value: object) -> int:
    if (number := whole(value)) < 1:
        raise ValueError("there must be at least one work centre")
    return number


class JobTool(TabularInstance):
    """Keyword arguments: `operations`, `work_centres` and `name`."""

    problem = "job_tool"
    objectives = ("makespan",)
    solution_columns = (
        Column("job", identifier),
        Column("operation", whole),
        Column("work_centre", whole),
        Column("start", exact),
    )
    scalars = (Column("work_centres", _at_least_one),)
    schema = (Table("operations", Operation, ("job", "operation")),)
    work_centres: int
    operations: tuple[Operation, ...]

    @cached_property
    def jobs(self) -> dict[str, list[Operation]]:
        """Each job's operations in working order."""
        found = defaultdict(list)
        for operation in self.operations:
            found[operation.job].append(operation)
        return {job: sorted(operations) for job, operations in found.items()}

    @cached_property
    def sequence(self) -> list[Operation]:
        """All operations, job by job and in working order."""
        return [operation for operations in self.jobs.values() for operation in operations]

    @cached_property
    def steps(self) -> tuple[Number, ...]:
        return (common_unit(operation.time for operation in self.operations),)

    @property
    def usable_centres(self) -> int:
        return min(self.work_centres, len(self.jobs))

    def ticks(self, operations: Sequence[Operation]) -> int:
        """How many steps these operations take together."""
        return whole_units(sum(operation.time for operation in operations), self.steps[0])

    @cached_property
    def load_bounds(self) -> tuple[int, int]:
        """Least makespans in steps: from the centres' load, and from any one job or tool."""
        by_tool = defaultdict(list)
        for operation in self.operations:
            by_tool[operation.tool].append(operation)
        longest = max(self.ticks(group) for group in (*self.jobs.values(), *by_tool.values()))
        return -(-self.ticks(self.operations) // self.usable_centres), longest

    def schedule_rows(self, starts: Sequence[int], centres: Sequence[int]) -> list[dict[str, Any]]:
        """Rows from a start in steps for each of `sequence`, and a centre from 0 for each job."""
        centre_of = dict(zip(self.jobs, centres, strict=True))
        return [
            {
                "job": operation.job,
                "operation": operation.operation,
                "work_centre": int(centre_of[operation.job]) + 1,
                "start": simplest(int(start) * self.steps[0]),
            }
            for operation, start in zip(self.sequence, starts, strict=True)
        ]

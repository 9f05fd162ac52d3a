import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Annotated, NamedTuple

from truefront.models.core.evaluation import Rows, Task, read_solution
from truefront.models.core.instance import TabularInstance
from truefront.models.core.numbers import Number, common_unit, exact, simplest, whole_units
from truefront.models.core.tables import (
    Amount,
    Column,
    Id,
    Table,
    Whole,
    amount,
    canonical,
    identifier,
    whole,
)
from truefront.support.errors import Fault, InputWarning, quote


class Operation(NamedTuple):
    job: Id
    operation: Whole
    tool: Id
    time: Amount


class Tool(NamedTuple):
    """`copies` are owned. Up to `spares` more could be bought, at `spare_cost` each."""

    id: Id
    copies: Whole = 1
    spares: Whole = 0
    spare_cost: Annotated[Number | None, amount] = None


class Stock(NamedTuple):
    """A tool's copies, leaving out any beyond the most that could ever work at once."""

    owned: int
    most: int
    spare_cost: Number


def _at_least_one(value: object) -> int:
    if (number := whole(value)) < 1:
        raise ValueError("there must be at least one work centre")
    return number


class JobTool(TabularInstance):
    """Keyword arguments: `operations`, `work_centres`, `tools` and `name`."""

    problem = "job_tool"
    objectives = ("makespan",)
    solution_columns = (
        Column("job", identifier),
        Column("operation", whole),
        Column("work_centre", whole, None),
        Column("start", exact),
    )
    scalars = (Column("work_centres", _at_least_one),)
    schema = (
        Table("operations", Operation, ("job", "operation")),
        Table("tools", Tool, ("id",), optional=True),
    )
    work_centres: int
    operations: tuple[Operation, ...]
    tools: tuple[Tool, ...]

    def __init__(self, /, **fields: object) -> None:
        super().__init__(**fields)
        if self.has_spares:
            vars(self)["objectives"] = ("makespan", "tool_cost")
        used = {operation.tool for operation in self.operations}
        if idle := [quote(tool.id) for tool in self.tools if tool.id not in used]:
            cause = f"no operation uses {', '.join(idle[:10])}"
            if unlisted := sorted(used - {tool.id for tool in self.tools}):
                cause += f"; not listed, so with one copy: {', '.join(map(quote, unlisted[:10]))}"
            warnings.warn(str(Fault(cause, "tools")), InputWarning, stacklevel=2)

    def _structure_faults(self, rows_of: Mapping[str, Rows]) -> Iterator[Fault]:
        for number, row in enumerate(rows_of["tools"], 1):
            if row.get("spares") and row.get("spare_cost", 0) is None:
                yield Fault("a tool with spares needs their cost", "tools", number, "spare_cost")

    @property
    def has_spares(self) -> bool:
        return any(tool.spares for tool in self.tools)

    @cached_property
    def tool_named(self) -> dict[str, Tool]:
        """Each tool that is used, in order of first use. One that is not listed has one copy."""
        listed = {tool.id: tool for tool in self.tools}
        return {name: listed.get(name) or Tool(name) for name in self.users}

    @cached_property
    def users(self) -> dict[str, list[Operation]]:
        """The operations of each tool, in the order of `sequence`."""
        found = defaultdict(list)
        for operation in self.sequence:
            found[operation.tool].append(operation)
        return dict(found)

    @cached_property
    def stock(self) -> dict[str, Stock]:
        found = {}
        for name, (_, copies, spares, spare_cost) in self.tool_named.items():
            at_once = min(self.work_centres, len({user.job for user in self.users[name]}))
            found[name] = Stock(
                min(copies, at_once), min(copies + spares, at_once), spare_cost or 0
            )
        return found

    @property
    def single_copies(self) -> bool:
        """Whether this is the plain problem: one objective, and one copy of each tool."""
        return not self.has_spares and all(stock.most == 1 for stock in self.stock.values())

    def why_infeasible(self) -> str | None:
        for name, stock in self.stock.items():
            if not stock.most:
                job, operation = self.users[name][0][:2]
                return f"{job} operation {operation} needs {name}, which has no copy and no spare"
        return None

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
        tick = common_unit(operation.time for operation in self.operations)
        prices = [tool.spare_cost or 0 for tool in self.tools if tool.spares]
        return (tick, common_unit(prices)) if prices else (tick,)

    @property
    def tick(self) -> Number:
        """A time of which every duration is a multiple."""
        return self.steps[0]

    @property
    def usable_centres(self) -> int:
        return min(self.work_centres, len(self.jobs))

    def ticks(self, operations: Sequence[Operation]) -> int:
        """How many steps these operations take together."""
        return whole_units(sum(operation.time for operation in operations), self.steps[0])

    @cached_property
    def load_bounds(self) -> tuple[int, int]:
        """Least makespans in steps: from the centres' load, and from any one job or tool.

        They hold even if every spare is bought.
        """
        longest = max(
            *map(self.ticks, self.jobs.values()),
            *(self.busy_for(name, max(1, stock.most)) for name, stock in self.stock.items()),
        )
        return -(-self.ticks(self.operations) // self.usable_centres), longest

    def busy_for(self, tool: str, copies: int) -> int:
        """The least number of steps in which this many copies can do the tool's work."""
        return -(-self.ticks(self.users[tool]) // copies)

    def compact(self, solution: Rows) -> Rows:
        """A schedule may leave out the centres. Each job then takes the first that is free."""
        columns = [column for column in self.solution_columns if column.default is not None]
        if not isinstance(solution, Sequence) or any(
            not isinstance(row, Mapping)
            or "work_centre" in row
            or "work_centre" in map(canonical, row)
            for row in solution
        ):
            return solution
        rows = read_solution(solution, columns, [])
        times = {operation[:2]: operation.time for operation in self.operations}
        spans: dict[str, tuple[Number, Number]] = {}
        for job, operation, start in rows:
            first, last = spans.get(job, (start, start))
            spans[job] = min(first, start), max(last, start + times.get((job, operation), 0))
        if len(rows) < len(solution):
            return [{**row, "work_centre": 1} for row in solution]  # the evaluator names the fault
        own = self.work_centres >= len(spans)
        centres = dict(
            zip(spans, range(len(spans)) if own else lanes(list(spans.values())), strict=True)
        )
        return [
            {**given, "work_centre": centres[row[0]] + 1}
            for given, row in zip(solution, rows, strict=True)
        ]

    def _queues_of(self, task: Task) -> list[tuple[str, str]]:
        """With a centre for each job this is the classic job shop, which has no centres."""
        return super()._queues_of(task)[self.work_centres >= len(self.jobs) :]

    def schedule_rows(
        self, starts: Sequence[int], centres: Sequence[int]
    ) -> list[dict[str, str | Number]]:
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


def lanes(spans: Sequence[tuple[Number, Number]]) -> list[int]:
    """For each `(start, end)`, which of several identical things it takes, counted from 0.

    Each takes the first that is free, so no more are taken than are ever needed at once.
    """
    free_from: list[Number] = []
    taken = [0] * len(spans)
    for i in sorted(range(len(spans)), key=spans.__getitem__):
        start, end = spans[i]
        taken[i] = next((n for n, free in enumerate(free_from) if free <= start), len(free_from))
        free_from[taken[i] : taken[i] + 1] = [end]
    return taken

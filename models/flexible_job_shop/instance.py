from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import TabularInstance
from truefront.models.core.numbers import Number, common_unit, exact, simplest, whole_units
from truefront.models.core.tables import Amount, Column, Id, Table, Whole, identifier, whole

# A job, and the number of one of its operations.
Operation = tuple[str, int]


class Option(NamedTuple):
    job: Id
    operation: Whole
    machine: Id
    time: Amount


class FlexibleJobShop(TabularInstance):
    """Keyword arguments: `options` and `name`."""

    problem = "flexible_job_shop"
    objectives = ("makespan", "total_workload", "max_workload")
    solution_columns = (
        Column("job", identifier),
        Column("operation", whole),
        Column("machine", identifier),
        Column("start", exact),
    )
    schema = (Table("options", Option, ("job", "operation", "machine")),)
    options: tuple[Option, ...]

    @cached_property
    def tick(self) -> Number:
        """A time of which every duration is a multiple."""
        return common_unit(option.time for option in self.options)

    @property
    def steps(self) -> tuple[Number, ...]:
        return (self.tick,) * 3

    @cached_property
    def jobs(self) -> dict[str, list[Operation]]:
        """Each job's operations in working order."""
        found = defaultdict(set)
        for option in self.options:
            found[option.job].add(option[:2])
        return {job: sorted(operations) for job, operations in found.items()}

    @cached_property
    def machines(self) -> list[str]:
        return list(dict.fromkeys(option.machine for option in self.options))

    @cached_property
    def ticks(self) -> dict[Operation, dict[str, int]]:
        """By operation, job by job and in working order, how long it takes on each of its machines."""
        found: dict[Operation, dict[str, int]] = {
            operation: {} for operations in self.jobs.values() for operation in operations
        }
        for job, operation, machine, time in self.options:
            found[job, operation][machine] = whole_units(time, self.tick)
        return found

    @cached_property
    def ranges(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """In ticks, the least of each objective, and the most for a schedule that never stands idle."""
        fastest = {operation: min(times.values()) for operation, times in self.ticks.items()}
        total, slowest = sum(fastest.values()), sum(max(t.values()) for t in self.ticks.values())
        load = max(-(-total // len(self.machines)), *fastest.values())
        span = max(load, *(sum(map(fastest.__getitem__, route)) for route in self.jobs.values()))
        return (span, total, load), (slowest,) * 3

    def schedule(self, machine_of: Mapping[Operation, str], order: Iterable[Operation]) -> Rows:
        """Each operation in turn starts as early as it can. The rows come in the order of `ticks`."""
        job_free, machine_free = dict.fromkeys(self.jobs, 0), dict.fromkeys(self.machines, 0)
        starts = {}
        for operation in order:
            job, machine = operation[0], machine_of[operation]
            starts[operation] = start = max(job_free[job], machine_free[machine])
            job_free[job] = machine_free[machine] = start + self.ticks[operation][machine]
        return [
            {
                "job": job,
                "operation": number,
                "machine": machine_of[job, number],
                "start": simplest(starts[job, number] * self.tick),
            }
            for job, number in self.ticks
        ]

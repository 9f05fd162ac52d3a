from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import Number, common_unit, exact, ratio, show
from truefront.models.core.tables import (
    Amount,
    Column,
    Id,
    Limit,
    Table,
    amount,
    identifier,
    whole,
)
from truefront.models.shop.instance import OPTIONS, PARTS, Shop, moves_table
from truefront.support.errors import quote


class Machine(NamedTuple):
    id: Id
    setup_cost: Amount
    available_time: Limit = None
    magazine_slots: Limit = None
    setup_time: Amount = 0


class Tool(NamedTuple):
    id: Id
    life: Limit = None
    slots: Amount = 1

    @property
    def copies(self) -> int:
        return 1


class Move(NamedTuple):
    source: Id
    target: Id
    part_time: Amount
    tool_time: Amount


def _share(value: object) -> Number:
    number = amount(value)
    if number > 1:
        raise ValueError(f"{quote(value)} is not from 0 to 1")
    return number


class DynamicAllocation(Shop[Machine, Tool, Move]):
    """Keyword arguments: the tables of `Allocation`, `idle_weight`, `agv_time` and `name`."""

    problem = "dynamic_allocation"
    objectives = ("cost", "time")
    solution_columns = (
        Column("part", identifier),
        Column("operation", whole),
        Column("machine", identifier),
        Column("tool", identifier),
        Column("home", identifier),
        Column("start", exact),
    )
    scalars = (Column("idle_weight", _share, Fraction(1, 2)), Column("agv_time", amount, None))
    schema = (
        Table("machines", Machine, ("id",)),
        Table("tools", Tool, ("id",)),
        PARTS,
        OPTIONS,
        moves_table(Move),
    )
    idle_weight: Number
    agv_time: Number | None

    def part_time(self, source: str, target: str) -> Number:
        move = self.move_between.get((source, target))
        return move.part_time if move and source != target else 0

    def tool_time(self, source: str, target: str) -> Number:
        move = self.move_between.get((source, target))
        return move.tool_time if move and source != target else 0

    @cached_property
    def tick(self) -> Number:
        """A time of which every duration and journey is a multiple."""
        journeys = [time for move in self.moves for time in (move.part_time, move.tool_time)]
        return common_unit([*self.loads, *journeys, *(m.setup_time for m in self.machines)])

    @cached_property
    def steps(self) -> tuple[Number, ...]:
        driving = common_unit(self.batch.values()) * common_unit(m.part_time for m in self.moves)
        idle, busy = self.idle_weight, 1 - self.idle_weight
        return (
            common_unit([*self.costs, *(machine.setup_cost for machine in self.machines)]),
            common_unit(
                [busy * self.tick, busy * driving, ratio(idle * self.tick, len(self.machines))]
            ),
        )

    def _tool_obstacle(self, machine: Machine, tool: Tool) -> str | None:
        if all(
            m.magazine_slots is not None and m.magazine_slots < tool.slots for m in self.machines
        ):
            return f"magazine: no machine has the {show(tool.slots)} slots that {tool.id} needs"
        return None

    def _journeys(self, options: Rows) -> Iterator[tuple[str, str, str]]:
        yield from super()._journeys(options)
        served: dict[str, dict[str, set[tuple[str, int]]]] = defaultdict(lambda: defaultdict(set))
        for row in options:
            if row.keys() >= {"part", "operation", "machine", "tool"}:
                served[row["tool"]][row["machine"]].add((row["part"], row["operation"]))
        for tool, machines in served.items():
            for source, target in combinations(machines, 2):
                if len(machines[source] | machines[target]) > 1:
                    yield source, target, f"tool {quote(tool)}"

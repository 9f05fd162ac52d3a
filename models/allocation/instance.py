from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

from truefront.models.core.evaluation import Use
from truefront.models.core.numbers import Number, common_unit
from truefront.models.core.tables import Amount, Column, Id, Limit, Table, Whole, identifier, whole
from truefront.models.shop.instance import OPTIONS, PARTS, Shop, moves_table


class Machine(NamedTuple):
    id: Id
    setup_cost: Amount
    available_time: Limit = None
    magazine_slots: Limit = None


class Tool(NamedTuple):
    id: Id
    life: Limit = None
    slots: Amount = 1
    copies: Whole = 1


class Move(NamedTuple):
    source: Id
    target: Id
    cost: Amount


class Allocation(Shop[Machine, Tool, Move]):
    """Keyword arguments: `machines`, `tools`, `parts`, `options`, `moves` and `name`."""

    problem = "allocation"
    objectives = ("machining_cost", "setup_cost", "handling_cost")
    solution_columns = (
        Column("part", identifier),
        Column("operation", whole),
        Column("machine", identifier),
        Column("tool", identifier),
    )
    schema = (
        Table("machines", Machine, ("id",)),
        Table("tools", Tool, ("id",)),
        PARTS,
        OPTIONS,
        moves_table(Move),
    )

    def move_cost(self, source: str, target: str) -> Number:
        move = self.move_between.get((source, target))
        return move.cost if move else 0

    @cached_property
    def steps(self) -> tuple[Number, ...]:
        return (
            common_unit(self.costs),
            common_unit(machine.setup_cost for machine in self.machines),
            common_unit(self.batch.values()) * common_unit(move.cost for move in self.moves),
        )

    def _tool_obstacle(self, machine: Machine, tool: Tool) -> str | None:
        if tool.copies == 0:
            return str(Use("tool_copies", tool.id, 1, 0))
        if machine.magazine_slots is not None and tool.slots > machine.magazine_slots:
            return str(
                Use("magazine", f"{machine.id} with {tool.id}", tool.slots, machine.magazine_slots)
            )
        return None

    def _placement_obstacle(self, forced_tools: Mapping[str, set[str]]) -> str | None:
        needed = Counter(tool for tools in forced_tools.values() for tool in tools)
        for tool in self.tools:
            if needed[tool.id] > tool.copies:
                return f"in every plan, {Use('tool_copies', tool.id, needed[tool.id], tool.copies)}"
        for machine in self.machines:
            slots = sum(t.slots for t in self.tools if t.id in forced_tools.get(machine.id, ()))
            if machine.magazine_slots is not None and slots > machine.magazine_slots:
                return (
                    f"in every plan, {Use('magazine', machine.id, slots, machine.magazine_slots)}"
                )
        return None

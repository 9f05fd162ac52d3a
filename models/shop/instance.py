"""The parts, operations and options that both allocation problems share."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import Generic, NamedTuple, Protocol, TypeVar

from truefront.models.core.evaluation import Rows, Use, each_once, operation_label
from truefront.models.core.instance import TabularInstance
from truefront.models.core.numbers import Number, show
from truefront.models.core.tables import Amount, Id, Table, Whole
from truefront.support.errors import Fault, quote

Operation = tuple[str, int]


class Part(NamedTuple):
    id: Id
    batch: Amount


class Option(NamedTuple):
    part: Id
    operation: Whole
    machine: Id
    tool: Id
    time: Amount
    cost: Amount


PARTS = Table("parts", Part, ("id",))
OPTIONS = Table(
    "options",
    Option,
    ("part", "operation", "machine", "tool"),
    {"part": "parts", "machine": "machines", "tool": "tools"},
)


def moves_table(row_type: type) -> Table:
    ends = {"from": "machines", "to": "machines"}
    return Table("moves", row_type, ("from", "to"), ends, optional=True)


class _Machine(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def setup_cost(self) -> Number: ...
    @property
    def available_time(self) -> Number | None: ...
    @property
    def magazine_slots(self) -> Number | None: ...


class _Tool(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def life(self) -> Number | None: ...
    @property
    def slots(self) -> Number: ...
    @property
    def copies(self) -> int: ...


class _Move(Protocol):
    @property
    def source(self) -> str: ...
    @property
    def target(self) -> str: ...


# Each of the two problems has its own columns in these tables.
MachineRow = TypeVar("MachineRow", bound=_Machine)
ToolRow = TypeVar("ToolRow", bound=_Tool)
MoveRow = TypeVar("MoveRow", bound=_Move)


class Shop(TabularInstance, Generic[MachineRow, ToolRow, MoveRow]):
    machines: tuple[MachineRow, ...]
    tools: tuple[ToolRow, ...]
    parts: tuple[Part, ...]
    options: tuple[Option, ...]
    moves: tuple[MoveRow, ...]

    @cached_property
    def batch(self) -> dict[str, Number]:
        return {part.id: part.batch for part in self.parts}

    @cached_property
    def operations(self) -> dict[Operation, list[int]]:
        """The indices of each operation's options, part by part and in working order."""
        position = {part.id: index for index, part in enumerate(self.parts)}
        found = defaultdict(list)
        for index, option in enumerate(self.options):
            found[option.part, option.operation].append(index)
        return {key: found[key] for key in sorted(found, key=lambda k: (position[k[0]], k[1]))}

    @cached_property
    def successions(self) -> list[tuple[Operation, Operation]]:
        """Each pair of consecutive operations of one part."""
        return [(a, b) for a, b in pairwise(self.operations) if a[0] == b[0]]

    @cached_property
    def option_index(self) -> dict[tuple[str, int, str, str], int]:
        return {option[:4]: index for index, option in enumerate(self.options)}

    @cached_property
    def loads(self) -> list[Number]:
        """The machining time of each option for a whole batch."""
        return [self.batch[option.part] * option.time for option in self.options]

    @cached_property
    def costs(self) -> list[Number]:
        """The machining cost of each option for a whole batch."""
        return [self.batch[option.part] * option.cost for option in self.options]

    @cached_property
    def move_between(self) -> dict[tuple[str, str], MoveRow]:
        """A move given one way holds both ways, unless the other way is given too."""
        backwards = {(move.target, move.source): move for move in self.moves}
        return backwards | {(move.source, move.target): move for move in self.moves}

    def machines_for(self, operation: Operation) -> list[str]:
        return list(dict.fromkeys(self.options[i].machine for i in self.operations[operation]))

    def option_row(self, index: int) -> dict[str, str | Number]:
        return dict(zip(OPTIONS.key, self.options[index][:4], strict=True))

    def chosen(self, rows: Rows) -> dict[Operation, int]:
        """The index of the option that tidy rows give each operation."""
        keys = ((row["part"], row["operation"], row["machine"], row["tool"]) for row in rows)
        return {key[:2]: self.option_index[key] for key in keys}

    def choice_violations(self, rows: Sequence[tuple]) -> Iterator[Use]:
        """What keeps rows that start `part, operation, machine, tool` from being one choice each."""
        yield from each_once((row[:2] for row in rows), self.operations, operation_label)
        for row in rows:
            if row[:2] in self.operations and row[:4] not in self.option_index:
                subject = f"option for {operation_label(row[:2])} on {row[2]} with {row[3]}"
                yield Use("unknown", subject)

    def why_infeasible(self) -> str | None:
        machines = {machine.id: machine for machine in self.machines}
        tools = {tool.id: tool for tool in self.tools}
        forced_on_machine: dict[str, Number] = defaultdict(int)
        forced_on_tool: dict[str, Number] = defaultdict(int)
        forced_tools = defaultdict(set)
        for operation, indices in self.operations.items():
            obstacles = {i: self._obstacle(i, machines, tools) for i in indices}
            usable = [i for i in indices if obstacles[i] is None]
            if not usable:
                causes = list(dict.fromkeys(map(str, obstacles.values())))
                return f"{operation_label(operation)} has no usable option: {'; '.join(causes[:6])}"
            least = min(self.loads[i] for i in usable)
            first = self.options[usable[0]]
            one_machine = all(self.options[i].machine == first.machine for i in usable)
            if one_machine:
                forced_on_machine[first.machine] += least
            if all(self.options[i].tool == first.tool for i in usable):
                forced_on_tool[first.tool] += least
                if one_machine:
                    forced_tools[first.machine].add(first.tool)
        for name, load in forced_on_machine.items():
            if (limit := machines[name].available_time) is not None and load > limit:
                return (
                    f"machine {name} has {show(limit)} of time, "
                    f"but the operations that only it can do need {show(load)}"
                )
        for name, load in forced_on_tool.items():
            tool = tools[name]
            if tool.life is not None and load > tool.life * tool.copies:
                return (
                    f"tool {name} lasts {show(tool.life * tool.copies)}, "
                    f"but the operations that only it can do need {show(load)}"
                )
        return self._placement_obstacle(forced_tools)

    def _obstacle(
        self, index: int, machines: Mapping[str, MachineRow], tools: Mapping[str, ToolRow]
    ) -> str | None:
        """Why an option cannot be used even in an otherwise empty shop."""
        option, load = self.options[index], self.loads[index]
        machine, tool = machines[option.machine], tools[option.tool]
        if _exceeds(load, machine.available_time):
            return str(Use("machine_time", machine.id, load, machine.available_time))
        if _exceeds(load, tool.life):
            return str(Use("tool_life", tool.id, load, tool.life))
        return self._tool_obstacle(machine, tool)

    def _tool_obstacle(self, machine: MachineRow, tool: ToolRow) -> str | None:
        raise NotImplementedError

    def _placement_obstacle(self, forced_tools: Mapping[str, set[str]]) -> str | None:
        """Why the tools that each machine must work with cannot be placed."""
        return None

    def _structure_faults(self, rows_of: Mapping[str, Rows]) -> Iterator[Fault]:
        with_options = {row.get("part") for row in rows_of["options"]}
        if with_options and None not in with_options:
            for number, row in enumerate(rows_of["parts"], 1):
                if "id" in row and row["id"] not in with_options:
                    yield Fault(f"part {quote(row['id'])} has no options", "parts", number, "id")
        given = {frozenset((row.get("from"), row.get("to"))) for row in rows_of["moves"]}
        known = {row.get("id") for row in rows_of["machines"]}
        if given and not any(None in pair for pair in given):
            for source, target, traveller in self._journeys(rows_of["options"]):
                pair = frozenset((source, target))
                if source != target and pair <= known and pair not in given:
                    given.add(pair)
                    cause = f"no move between {quote(source)} and {quote(target)}"
                    yield Fault(f"{cause}, which {traveller} could travel", "moves")

    def _journeys(self, options: Rows) -> Iterator[tuple[str, str, str]]:
        """Each pair of machines that something could travel between, and what."""
        machines = defaultdict(set)
        for row in options:
            if row.keys() >= {"part", "operation", "machine"}:
                machines[row["part"], row["operation"]].add(row["machine"])
        for before, after in pairwise(sorted(machines)):
            if before[0] == after[0]:
                for source, target in product(sorted(machines[before]), sorted(machines[after])):
                    yield source, target, f"part {quote(before[0])}"


def _exceeds(used: Number, limit: Number | None) -> bool:
    return limit is not None and used > limit

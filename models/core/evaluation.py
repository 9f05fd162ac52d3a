"""What an evaluator reports, and the checks that all evaluators share."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from truefront.models.core.numbers import Number, show, simplest
from truefront.models.core.tables import Cell, Column, canonical, is_blank
from truefront.support.errors import quote

Rows = Sequence[Mapping[str, Cell]]
Key = TypeVar("Key", bound=Hashable)

_WORDS = {
    "machine_time": "{subject} works for {used}, and has {limit}",
    "tool_life": "{subject} cuts for {used}, and lasts {limit}",
    "tool_copies": "{subject} is on {used} machines, and may be on {limit}",
    "magazine": "{subject} needs {used} slots, and has {limit}",
    "agv_time": "the AGV drives for {used}, and has {limit}",
    "precedence": "{subject} starts at {used}, and cannot start before {limit}",
    "missing": "{subject} has no row",
    "duplicate": "{subject} has {used} rows",
    "unknown": "the instance has no {subject}",
}


class Use(NamedTuple):
    """How much of a limit a solution uses. In `violations` it is a broken rule."""

    rule: str
    subject: str
    used: Number | None = None
    limit: Number | None = None

    def __str__(self) -> str:
        if self.used is None and self.rule not in ("missing", "unknown"):
            return f"{self.rule}: {self.subject}"
        used, limit = ("no limit" if v is None else show(v) for v in (self.used, self.limit))
        words = _WORDS.get(self.rule, "{subject}: {used} against {limit}")
        return f"{self.rule}: " + words.format(subject=self.subject, used=used, limit=limit)


class Task(NamedTuple):
    """An operation of a job or part, holding a machine or work centre and a tool."""

    job: str
    operation: int
    place: str
    tool: str
    start: Number
    end: Number

    @property
    def label(self) -> str:
        return f"{self.job} operation {self.operation}"


@dataclass(frozen=True)
class Evaluation:
    """What is true of one solution.

    Attributes:
        objectives: The exact values by name, or None if the solution is too malformed to have any.
        violations: Each broken rule, with its `rule`, `subject`, `used` and `limit`.
        usage: How much of each limit is used, in the same form.
        tasks: The operations of a schedule, each with its `place`, `tool`, `start` and `end`.
    """

    objectives: dict[str, Number] | None
    violations: tuple[Use, ...] = ()
    usage: tuple[Use, ...] = ()
    tasks: tuple[Task, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether the solution keeps every rule."""
        return not self.violations


def judge(
    objectives: Mapping[str, Number],
    usage: Iterable[Use] = (),
    violations: Iterable[Use] = (),
    tasks: Iterable[Task] = (),
) -> Evaluation:
    """An evaluation in which each use beyond its limit is a violation too."""
    uses = tuple(usage)
    exceeded = [u for u in uses if u.used is not None and u.limit is not None and u.used > u.limit]
    values = {name: simplest(value) for name, value in objectives.items()}
    return Evaluation(values, (*exceeded, *violations), uses, tuple(tasks))


def read_solution(
    solution: object, columns: Sequence[Column], violations: list[Use]
) -> list[tuple[Cell, ...]]:
    """The rows that can be read, as tuples. Each one that cannot adds a violation."""
    readers = {column.name: column.read for column in columns}
    if isinstance(solution, str | Mapping) or not isinstance(solution, Iterable):
        violations.append(Use("malformed", f"a solution is a list of rows of {', '.join(readers)}"))
        return []
    rows = []
    for number, row in enumerate(solution, 1):
        try:
            rows.append(_read_row(row, readers))
        except ValueError as error:
            violations.append(Use("malformed", f"row {number}: {error}"))
    return rows


def _read_row(row: object, columns: Mapping[str, Callable[[object], Cell]]) -> tuple[Cell, ...]:
    if not isinstance(row, Mapping):
        raise ValueError(f"{quote(row)} is not a row of {', '.join(columns)}")
    if row.keys() != columns.keys():
        row = {canonical(name): value for name, value in row.items()}
    cells = []
    for name, read in columns.items():
        if is_blank(row.get(name)):
            raise ValueError(f"no {name}")
        try:
            cells.append(read(row[name]))
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return tuple(cells)


def each_once(
    given: Iterable[Key], wanted: Collection[Key], label: Callable[[Key], str]
) -> Iterator[Use]:
    counts = Counter(given)
    for key in wanted:
        if counts[key] != 1:
            yield Use("duplicate" if counts[key] else "missing", label(key), counts[key], 1)
    for key in counts:
        if key not in wanted:
            yield Use("unknown", label(key))


def operation_label(key: tuple[str, int]) -> str:
    return f"{key[0]} operation {key[1]}"


def clashes(rule: str, holds: Iterable[tuple[str, str, Number, Number]]) -> Iterator[Use]:
    """Overlaps among holds of `(resource, holder, start, end)`.

    A hold of no length still needs its resource: it may not fall strictly inside another.
    """
    by_resource = defaultdict(list)
    for resource, holder, start, end in holds:
        by_resource[resource].append((start, end, holder))
    for resource, spans in by_resource.items():
        spans.sort()
        _, busy_until, busy_with = spans[0]
        for start, end, holder in spans[1:]:
            if start < busy_until:
                subject = f"{resource} starts {holder} before it is done with {busy_with}"
                yield Use(rule, subject, start, busy_until)
            if end > busy_until:
                busy_until, busy_with = end, holder

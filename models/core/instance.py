"""What every problem's instance offers.

A problem is a folder with the modules `instance`, `evaluator`, `formulation`, `arrays`
and `generator`.
"""

import hashlib
import json
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from operator import itemgetter
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar

from truefront.models.core import tables
from truefront.models.core.evaluation import Evaluation, Rows, Task, read_solution
from truefront.models.core.numbers import Number, to_stored
from truefront.models.core.picks import Picks
from truefront.support.clock import load
from truefront.support.errors import Fault, InputError, quote

if TYPE_CHECKING:
    from truefront.models.core.formulation import Formulation

FORMAT = 1


def check_format(version: object) -> None:
    """Refuse a stored file that this release cannot be sure to read whole."""
    try:
        number = FORMAT if tables.is_blank(version) else tables.whole(version)
    except ValueError:
        number = 0
    if number > FORMAT:
        raise InputError(
            f"format {number} is later than this release reads ({FORMAT}): upgrade truefront"
        )
    if number < 1:
        raise InputError(
            f"format {quote(version)} is not a format version; this release writes {FORMAT}"
        )


class Instance(ABC):
    """A validated problem instance. It cannot be changed once it is built.

    Attributes:
        problem: The name of its kind, such as `allocation`.
        name: Its own name, by default that of its file.
        objectives: The names of its objectives, in order.
    """

    problem: ClassVar[str]
    solution_columns: ClassVar[tuple[tables.Column, ...]]
    name: str
    objectives: tuple[str, ...]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an instance cannot be changed: build a new one from to_dict()")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.hash == other.hash

    def matches(self, stored: "Instance") -> bool:
        """Whether the instance that a result holds is this one, whichever release read it."""
        return self == stored

    def __hash__(self) -> int:
        return hash(self.hash)

    def __repr__(self) -> str:
        return f"<{self.problem} instance {self.name!r}>"

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The instance as it is stored in JSON."""

    @property
    @abstractmethod
    def steps(self) -> tuple[Number, ...]:
        """For each objective, a number of which every Pareto optimal value is a multiple."""

    @property
    def signs(self) -> tuple[int, ...]:
        """1 for each objective that is minimised, -1 for each that is maximised."""
        return (1,) * len(self.objectives)

    @property
    def continuous(self) -> tuple[bool, ...]:
        """Which objectives can take values between their steps."""
        return (False,) * len(self.objectives)

    @property
    def tolerance(self) -> float | None:
        """The share of an objective's value within which proofs hold. None is exact arithmetic."""
        return None

    @property
    def stepped(self) -> tuple[bool, ...]:
        """Which objectives are compared step by step, and not within the tolerance."""
        return (True,) * len(self.objectives)

    @cached_property
    def hash(self) -> str:
        """SHA-256 of the content. The name and the order of rows play no part."""
        digest = hashlib.sha256()
        encode = json.JSONEncoder(sort_keys=True).encode
        for key, value in sorted(self.to_dict().items()):
            if key not in ("name", "format"):
                content = sorted(map(encode, value)) if isinstance(value, list) else value
                digest.update(encode([key, content]).encode())
        return digest.hexdigest()

    @classmethod
    def module(cls, name: str) -> ModuleType:
        """One of this problem's modules, imported only when it is needed."""
        return load(f"truefront.models.{cls.problem}.{name}")

    @cached_property
    def arrays(self) -> Any:
        """The instance as whole-number arrays, for compiled code. May raise `OverflowError`."""
        return self.module("arrays").build(self)

    def why_too_large(self) -> str | None:
        """Why there are no `arrays`, if there are none."""
        try:
            _ = self.arrays
        except OverflowError as error:
            return str(error)
        return None

    def evaluate(self, solution: Rows) -> Evaluation:
        return self.module("evaluator").evaluate(self, solution)

    def evaluate_all(self, solutions: Sequence[Rows]) -> list[Evaluation]:
        return [self.evaluate(solution) for solution in solutions]

    def compact(self, solution: Rows) -> Rows:
        """The same rows, in a form that is quicker to evaluate if there is one."""
        return solution

    def tidy(self, solution: Rows) -> Rows:
        """A well-formed solution with this problem's own column names and types."""
        if isinstance(solution := self.compact(solution), Picks):
            return solution
        names = [column.name for column in self.solution_columns]
        rows = read_solution(solution, self.solution_columns, [])
        return [dict(zip(names, row, strict=True)) for row in rows]

    def choices(self, solution: Rows) -> frozenset[object]:
        """What makes a feasible solution differ from another: its options, and the order of the
        operations on each machine and tool. Starts and the numbers of identical places are not.
        """
        names = [c.name for c in self.solution_columns if c.name not in ("start", "work_centre")]
        queues = defaultdict(list)
        for task in sorted(self.evaluate(solution).tasks, key=lambda t: (t.start, t.end, t)):
            for resource in self._queues_of(task):
                queues[resource].append(task[:2])
        orders = ((kind, *queue) for (kind, _), queue in queues.items())
        return frozenset([*map(itemgetter(*names), self.tidy(solution)), *orders])

    def _queues_of(self, task: Task) -> list[tuple[str, str]]:
        return [("place", task.place), ("tool", task.tool)][: 2 if task.tool else 1]

    def formulation(self, intervals: bool = False) -> "Formulation":
        """With `intervals`, sequencing is left to a solver that has interval constraints."""
        return self.module("formulation").build(self, intervals)

    def why_infeasible(self) -> str | None:
        """A proof of infeasibility that one operation, machine or tool gives, if there is one."""
        return None


class TabularInstance(Instance):
    """An instance made of a few scalars and flat tables, given as keyword arguments."""

    scalars: ClassVar[tuple[tables.Column, ...]] = ()
    schema: ClassVar[tuple[tables.Table, ...]]

    def __init__(self, /, **fields: Any) -> None:
        faults: list[Fault] = []
        given = tables.by_canonical_name(fields, faults)
        check_format(given.pop("format", None))
        if tables.canonical(given.pop("problem", self.problem)) != self.problem:
            raise InputError(f"these tables are not for the problem {self.problem}")
        scalars = (tables.Column("name", tables.identifier, self.problem), *self.scalars)
        given.setdefault("name", None)
        tables.check_spelling(
            given, [c.name for c in scalars] + [t.name for t in self.schema], faults
        )
        vars(self).update(tables.read_cells(scalars, given, faults, "settings", None))
        rows_of = {t.name: tables.read_rows(t, given.get(t.name), faults) for t in self.schema}
        for table in self.schema:
            tables.check_references(table, rows_of, faults)
        faults.extend(self._structure_faults(rows_of))
        if faults:
            raise InputError(faults)
        for table in self.schema:
            rows = (table.row_type(*row.values()) for row in rows_of[table.name])
            vars(self)[table.name] = tuple(rows)

    def _structure_faults(self, rows_of: Mapping[str, list[dict[str, Any]]]) -> Iterator[Fault]:
        """Faults that span rows. A row here lacks any cell that could not be read."""
        return iter(())

    def to_dict(self) -> dict[str, Any]:
        stored: dict[str, Any] = {"format": FORMAT, "problem": self.problem, "name": self.name}
        stored |= _stored(
            [c.name for c in self.scalars], [vars(self)[c.name] for c in self.scalars]
        )
        for table in self.schema:
            names = [column.name for column in table.columns]
            if rows := vars(self)[table.name]:
                stored[table.name] = [_stored(names, row) for row in rows]
        return stored


def _stored(names: Sequence[str], values: Sequence[Any]) -> dict[str, Any]:
    return {
        name: to_stored(value) if type(value) is Fraction else value
        for name, value in zip(names, values, strict=True)
        if value is not None
    }

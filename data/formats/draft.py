"""A program while its file is being read: what MPS and LP files have in common."""

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from truefront.data.common import as_float, warn
from truefront.models.core.numbers import Number, exact
from truefront.models.core.tables import identifier
from truefront.models.program.instance import Constraint, Objective, Program, Variable
from truefront.support.errors import InputError, quote

SENSES = {
    **dict.fromkeys(("min", "minimize", "minimise", "minimum"), 1),
    **dict.fromkeys(("max", "maximize", "maximise", "maximum"), -1),
}
_INFINITE = 1e20
_INFINITE_IN_FULL_DIGITS = 1e30


class Indicator(NamedTuple):
    """A row that holds only while the binary variable `switch` has the value `when`."""

    row: Constraint
    switch: int
    when: int


class OrderedSet(NamedTuple):
    """At most `width` of the members, and those next to each other by weight, are not zero."""

    name: str
    width: int
    weights: dict[int, Number]


@dataclass
class Draft:
    """Unlike a program, it may have rows with no limit, conditions that are not rows, and no
    objective. `objective_fault` says why one could not be read, which matters only if it is needed.
    """

    name: str
    file: str = ""
    variables: list[Variable] = field(default_factory=list)
    position: dict[str, int] = field(default_factory=dict)
    rows: list[Constraint] = field(default_factory=list)
    goals: list[Objective] = field(default_factory=list)
    semi_continuous: set[int] = field(default_factory=set)
    indicators: list[Indicator] = field(default_factory=list)
    ordered_sets: list[OrderedSet] = field(default_factory=list)
    objective_fault: str = ""

    @classmethod
    def of(cls, program: Program) -> "Draft":
        return cls(
            program.name,
            variables=list(program.variables),
            position=dict(program.variable_index),
            rows=list(program.constraints),
            goals=list(program.goals),
        )

    def column(self, name: str, integer: bool = False) -> int:
        """The position of a variable. A new one is from 0 upwards."""
        if name not in self.position:
            self.position[identifier(name)] = len(self.variables)
            self.variables.append(Variable(name, 0, None, integer))
        return self.position[name]

    def warn_of(self, names: list[str], message: str) -> None:
        """If there are any. The message lists them at `{names}`, and may use the `{first}` alone."""
        if names:
            warn(self.file, message.format(names=some(names), first=names[0]))

    def program(self) -> Program:
        if self.objective_fault:
            raise InputError(self.objective_fault)
        limited = [row for row in self.rows if row.lower is not None or row.upper is not None]
        return Program(self.name, self.variables, limited, self.goals)


@lru_cache(maxsize=65536)
def number(text: str) -> Number:
    """Exactly as written. Fortran programs write D for the exponent."""
    return exact(re.sub(r"(?<=[\d.])[dD](?=[+-]?\d+$)", "e", text))


def infinity(text: str) -> int:
    """1 or -1 for what solvers write to mean plus or minus infinity, and otherwise 0."""
    spelt = re.sub(r"(?<=[\d.])d", "e", text.lower())
    value = as_float(spelt)
    least = _INFINITE if "e" in spelt else _INFINITE_IN_FULL_DIGITS
    return int(math.copysign(1, value)) if abs(value) >= least else 0


def limit(text: str, side: int) -> Number | None:
    """An upper limit (`side` 1), a lower one (-1) or both (0). None is no limit."""
    if not (sign := infinity(text)):
        return number(text)
    if sign != side:
        raise ValueError(f"{quote(text)} stands for infinity, and no value meets that limit")
    return None


def some(names: list[str], most: int = 3) -> str:
    """A few of the names, for a message."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more

"""What the RHS, RANGES and BOUNDS of an MPS file mean."""

from typing import NamedTuple

from truefront.data.formats.draft import Draft, infinity, limit, number, some
from truefront.models.core.numbers import Number, absolute
from truefront.models.program.instance import Variable
from truefront.support.errors import InputError

BOUNDS_WITH_VALUE = ("UP", "LO", "FX", "LI", "UI", "SC", "SI")
BOUNDS_WITHOUT = ("FR", "MI", "PL", "BV")


class Entry(NamedTuple):
    """A line of RHS, RANGES or BOUNDS. `kind` is the type of bound."""

    line: int
    name: str
    text: str
    kind: str = ""


def row_limits(kind: str, text: str, span: Entry | None) -> tuple[Number | None, Number | None]:
    if kind in ("N", "cut"):
        return None, None
    side = limit(text, {"L": 1, "G": -1, "E": 0}[kind])
    if span is None or side is None:
        return (None if kind == "L" else side), (None if kind == "G" else side)
    width = None if infinity(span.text) else absolute(number(span.text))
    if kind == "L" or (kind == "E" and span.text.startswith("-")):
        return (None if width is None else side - width), side
    return side, (None if width is None else side + width)


def apply_bounds(draft: Draft, entries: list[Entry], binary_by_default: bool) -> None:
    with_lower = set()
    for line, name, text, kind in entries:
        j = draft.position[name]
        _, lower, upper, integer = draft.variables[j]
        try:
            if kind in ("LO", "LI", "FX", "FR", "MI"):
                lower = None if kind in BOUNDS_WITHOUT else limit(text, -1)
                with_lower.add(j)
            if kind in ("UP", "UI", "FX", "FR", "PL", "SC", "SI"):
                upper = None if kind in BOUNDS_WITHOUT else limit(text, 1)
        except ValueError as error:
            raise InputError(f"line {line}, in BOUNDS: {error}") from None
        if kind == "BV":
            lower, upper = 0, 1
        if kind in ("SC", "SI"):
            draft.semi_continuous.add(j)
        integer = integer or kind in ("BV", "LI", "UI", "SI")
        draft.variables[j] = Variable(name, lower, upper, integer)

    bounded = {entry.name for entry in entries}
    negative, unbounded = [], []
    for j, variable in enumerate(draft.variables):
        if (variable.upper or 0) < 0 and j not in with_lower:
            negative.append(variable.name)
            draft.variables[j] = variable._replace(lower=None)
        elif variable.integer and variable.name not in bounded:
            unbounded.append(variable.name)
            draft.variables[j] = variable._replace(upper=1 if binary_by_default else None)
    if negative:
        draft.warn(
            f"a negative upper bound with no lower one ({some(negative)}) is read as Gurobi and "
            "CPLEX do, with no lower bound; HiGHS and SCIP keep 0. Add an MI or LO bound"
        )
    if unbounded:
        reading = (
            "0 or 1, as Gurobi, CPLEX, HiGHS and SCIP do. Add a PL bound if it has no limit"
            if binary_by_default
            else "0 or more, where most solvers take 0 or 1. Add a PL or BV bound to say which"
        )
        draft.warn(f"an integer with no bound ({some(unbounded)}) is read as {reading}")

"""What the RHS, RANGES and BOUNDS of an MPS file mean."""

from typing import NamedTuple

from truefront.data.formats.draft import Draft, infinity, limit, number
from truefront.models.core.numbers import Number, absolute
from truefront.models.program.instance import Variable
from truefront.support.errors import InputError

BOUNDS_WITH_VALUE = {
    "UP": [1],
    "LO": [-1],
    "FX": [-1, 1],
    "LI": [-1],
    "UI": [1],
    "SC": [1],
    "SI": [1],
}
BOUNDS_WITHOUT: dict[str, dict[int, Number | None]] = {
    "FR": {-1: None, 1: None},
    "MI": {-1: None},
    "PL": {1: None},
    "BV": {-1: 0, 1: 1},
}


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


def sides_set_by(kind: str, text: str) -> dict[int, Number | None]:
    """The lower bound is side -1, and the upper one side 1."""
    if kind in BOUNDS_WITHOUT:
        return BOUNDS_WITHOUT[kind]
    return {side: limit(text, side) for side in BOUNDS_WITH_VALUE[kind]}


def apply_bounds(draft: Draft, entries: list[Entry], binary_by_default: bool) -> None:
    given: dict[tuple[int, int], Number | None] = {}
    fixed_binaries = []
    for line, name, text, kind in entries:
        j = draft.position[name]
        _, lower, upper, integer = draft.variables[j]
        sides = sides_set_by(kind, text)
        if kind == "BV" and lower == upper and lower in (0, 1):
            fixed_binaries.append(name)  # as Gurobi writes one
        elif any(given.setdefault((j, side), value) != value for side, value in sides.items()):
            raise InputError(
                f"line {line}, in BOUNDS: a bound of {name} is given twice. Gurobi and HiGHS take "
                "the first, and SCIP the last: remove one"
            )
        if kind in ("SC", "SI"):
            draft.semi_continuous.add(j)
        integer = integer or kind in ("BV", "LI", "UI", "SI")
        draft.variables[j] = Variable(name, given.get((j, -1), 0), given.get((j, 1)), integer)
    draft.warn_of(
        fixed_binaries,
        "a bound is given twice ({names}): FX is read, as Gurobi and HiGHS do, "
        "and BV after it is not. Remove FX if the variable is not fixed",
    )

    bounded = {entry.name for entry in entries}
    negative, unbounded = [], []
    for j, variable in enumerate(draft.variables):
        if (variable.upper or 0) < 0 and (j, -1) not in given:
            negative.append(variable.name)
            draft.variables[j] = variable._replace(lower=None)
        elif variable.integer and variable.name not in bounded:
            unbounded.append(variable.name)
            draft.variables[j] = variable._replace(upper=1 if binary_by_default else None)
    draft.warn_of(
        negative,
        "a negative upper bound with no lower one ({names}) is read as Gurobi and "
        "CPLEX do, with no lower bound; HiGHS and SCIP keep 0. Add an MI or LO bound",
    )
    reading = (
        "0 or 1, as Gurobi, CPLEX, HiGHS and SCIP do. Add a PL bound if it has no limit"
        if binary_by_default
        else "0 or more, where most solvers take 0 or 1. Add a PL or BV bound to say which"
    )
    draft.warn_of(unbounded, "an integer with no bound ({names}) is read as " + reading)

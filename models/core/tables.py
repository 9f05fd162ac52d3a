"""Flat tables: their columns, and validation that finds every fault in one pass.

A row type is a `NamedTuple` whose annotations carry the function that reads each cell.
"""

import difflib
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, lru_cache
from numbers import Real
from typing import Annotated, Any, NamedTuple, get_type_hints

from truefront.models.core.numbers import Number, exact, to_text
from truefront.support.errors import Fault, InputWarning, quote

MOST_ROWS = 1_000_000
MOST_ID_LENGTH = 1_000
REQUIRED = object()
# `from` is a Python keyword, so rows call the two ends of a link by other names.
_COLUMN_OF_FIELD = {"source": "from", "target": "to"}


def identifier(value: object) -> str:
    if not isinstance(value, str):
        if isinstance(value, bool) or not isinstance(value, Real | Decimal):
            raise ValueError(f"{quote(value)} is not an id: give text")
        return to_text(exact(value))
    if len(value) > MOST_ID_LENGTH:
        raise ValueError(f"an id has at most {MOST_ID_LENGTH} characters")
    if not value.isprintable() and re.search(
        "[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", value
    ):
        raise ValueError(f"{quote(value)} has a character that is not printable text")
    return value


def amount(value: object) -> Number:
    number = exact(value)
    if number < 0:
        raise ValueError(f"{quote(value)} is negative")
    # In a cell, 1/2 is as likely to be a date as a half.
    if (isinstance(value, str) and "/" in value) or "/" in to_text(number):
        raise ValueError(f"{quote(value)} is not a decimal number")
    return number


def whole(value: object) -> int:
    if type(value) is int and 0 <= value < 10**9:
        return value
    number = amount(value)
    if not isinstance(number, int):
        raise ValueError(f"{quote(value)} is not a whole number")
    return number


Id = Annotated[str, identifier]
Amount = Annotated[Number, amount]
Limit = Annotated[Number | None, amount]
Whole = Annotated[int, whole]


# The type of a cell is what its column's reader returns, which no checker can follow.
Cell = Any
Row = dict[str, Cell]


class Column(NamedTuple):
    name: str
    read: Callable[[object], Cell]
    default: object = REQUIRED


@dataclass(frozen=True)
class Table:
    """`key` names the columns that identify a row; `references` maps a column to a table of ids."""

    name: str
    row_type: type[NamedTuple]
    key: tuple[str, ...]
    references: Mapping[str, str] = field(default_factory=dict)
    optional: bool = False

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        defaults = self.row_type._field_defaults
        return tuple(
            Column(
                _COLUMN_OF_FIELD.get(name, name), hint.__metadata__[0], defaults.get(name, REQUIRED)
            )
            for name, hint in get_type_hints(self.row_type, include_extras=True).items()
        )


@lru_cache(maxsize=4096)
def canonical(name: object) -> str:
    """A header, sheet or file name without the differences that people do not mean."""
    return re.sub(r"[\s_-]+", "_", str(name).strip().lower()).replace("center", "centre")


def likely_meant(name: str, known: Iterable[str]) -> str | None:
    """The known name of which `name` looks like a misspelling, a part or a longer form."""
    candidates = list(known)
    if len(name) > 100:
        return None
    if close := difflib.get_close_matches(name, candidates, n=1, cutoff=0.74):
        return close[0]
    words = set(re.findall("[a-z]+", name))
    for candidate in candidates:
        longer = len(candidate) > 3 and candidate in name
        if longer or (words and words <= set(candidate.split("_"))):
            return candidate
    return None


def is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def by_canonical_name(
    fields: Mapping[str, object],
    faults: list[Fault],
    table: str | None = None,
    row: int | None = None,
) -> Row:
    named: Row = {}
    for name, value in fields.items():
        if canonical(name) in named:
            faults.append(Fault(f"{quote(name)} is given twice", table, row))
        named[canonical(name)] = value
    return named


def check_spelling(
    given: Collection[str], known: Collection[str], faults: list[Fault], table: str | None = None
) -> None:
    """An unknown name is ignored with a warning, unless it resembles one that is absent."""
    absent = [name for name in known if name not in given]
    ignored = []
    for name in given:
        if name in known:
            continue
        if meant := likely_meant(name, absent):
            cause = f"unknown name {quote(name)}: did you mean {meant!r}? Rename or remove it"
            faults.append(Fault(cause, table, column=name if table else None))
        else:
            ignored.append(quote(name))
    if ignored:
        message = f"ignored {', '.join(ignored[:10])}"
        if absent:
            message += f"; not given: {', '.join(absent)}"
        warnings.warn(str(Fault(message, table)), InputWarning, stacklevel=2)


def read_cells(
    columns: Iterable[Column],
    cells: Mapping[str, object],
    faults: list[Fault],
    table: str,
    row: int | None,
) -> Row:
    """The cells that could be read. Each one that could not adds a fault."""
    values = {}
    for name, read, default in columns:
        cell = cells.get(name)
        if not is_blank(cell):
            try:
                values[name] = read(cell)
            except ValueError as error:
                faults.append(Fault(str(error), table, row, name))
        elif default is REQUIRED:
            faults.append(Fault("a value is missing", table, row, name))
        else:
            values[name] = default
    return values


def read_rows(table: Table, given: object, faults: list[Fault]) -> list[Row]:
    """One dict for each row given, holding the cells that could be read."""
    rows = _as_mappings(table, given, faults)
    if not rows:
        return []
    names = [column.name for column in table.columns]
    present = dict.fromkeys(name for row in rows if row for name in row)
    check_spelling(present, names, faults, table.name)
    columns = []
    for column in table.columns:
        if column.name in present or column.default is not REQUIRED:
            columns.append(column)
        else:
            faults.append(Fault(f"the column {column.name!r} is missing", table.name))
    values = []
    for number, row in enumerate(rows, 1):
        for stray in (row or {}).keys() - names:
            meant = likely_meant(stray, [n for n in names if n in present and n not in (row or {})])
            if meant:
                cause = f"unknown name {quote(stray)}: did you mean {meant!r}?"
                faults.append(Fault(cause, table.name, number, stray))
        values.append({} if row is None else read_cells(columns, row, faults, table.name, number))
    _check_keys(table, values, faults)
    return values


def _as_mappings(table: Table, given: object, faults: list[Fault]) -> list[Row | None]:
    if given is not None and (isinstance(given, str | Mapping) or not isinstance(given, Iterable)):
        faults.append(Fault("expected a list of rows", table.name))
        return []
    listed = [] if given is None else list(given)
    if len(listed) > MOST_ROWS:
        faults.append(Fault(f"more than {MOST_ROWS:,} rows", table.name))
        return []
    if not listed and not table.optional:
        faults.append(Fault("the table is missing or has no rows", table.name))
    rows: list[Row | None] = []
    for number, row in enumerate(listed, 1):
        if isinstance(row, table.row_type):
            rows.append(
                {column.name: cell for column, cell in zip(table.columns, row, strict=True)}
            )
        elif isinstance(row, Mapping):
            rows.append(by_canonical_name(row, faults, table.name, number))
        else:
            faults.append(Fault("a row must give its values by column name", table.name, number))
            rows.append(None)
    return rows


def _check_keys(table: Table, rows: list[Row], faults: list[Fault]) -> None:
    seen = set()
    for number, row in enumerate(rows, 1):
        key = tuple(row.get(name) for name in table.key)
        if key in seen and None not in key:
            described = ", ".join(f"{name} {quote(row[name])}" for name in table.key)
            faults.append(Fault(f"duplicate row: {described}", table.name, number, table.key[0]))
        seen.add(key)


def check_references(table: Table, rows_of: Mapping[str, list[Row]], faults: list[Fault]) -> None:
    for column, other in table.references.items():
        ids = {row["id"] for row in rows_of[other] if "id" in row}
        if not ids:
            continue  # already reported; every row here would only repeat it
        for number, row in enumerate(rows_of[table.name], 1):
            if column in row and row[column] not in ids:
                cause = f"unknown id {quote(row[column])}: it is not in the table {other}"
                faults.append(Fault(cause, table.name, number, column))

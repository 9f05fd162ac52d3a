"""Cells that hold several values: a list, a mapping, the text of either, or a word of bits."""

import ast
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from truefront.data.candidates.arrays import cells_of
from truefront.data.candidates.headers import Table, objective_named
from truefront.data.candidates.layout import is_label
from truefront.data.candidates.slots import Slots
from truefront.data.sheets.grids import Cell
from truefront.models.core.tables import is_blank
from truefront.support.errors import InputError

_NUMPY_WORDS = re.compile(r"np\.\w+|array|,\s*dtype=\w+")
_PLAIN_LIST = re.compile(r"[^'\"{}]*|[^{}()\[\]]*")
_SOLUTION_NAME = re.compile(r"x|var|sol|genes|genome|chrom|bits", re.IGNORECASE)
_LONGEST_LITERAL = 1_000_000


def spread(table: Table, slots: Slots) -> Table:
    """With a column for each value, where they can be the objectives or a solution.

    The new columns come last, and the old one is left empty, so that all others keep their numbers.
    """
    if not table.header and table.width == len(slots.instance.objectives):
        return table
    header, columns = list(table.header), table.columns[: table.width]
    for at, cells in enumerate(table.columns[: table.width]):
        if parts := _parts(table, at, slots):
            columns[at] = (None,) * len(cells)
            columns += parts.values()
            if header:
                header[at] = ""
                header += parts
    if len(columns) == table.width:
        return table
    rows: list[Sequence[Cell]] = list(zip(*columns, strict=True))
    return replace(table, header=header, rows=rows, width=len(columns))


def may_be_a_solution(cell: Cell, slots: Slots) -> bool:
    values = _opened(cell, slots)
    if isinstance(values, Mapping):
        return any(slots.named(str(key)) for key in values)
    return values is not None and len(values) in slots.widths


def _parts(table: Table, at: int, slots: Slots) -> dict[str, Sequence[Cell]]:
    name, cells, instance = table.name(at), table.columns[at], slots.instance
    first = _opened(next((cell for cell in cells if not is_blank(cell)), None), slots)
    if first is None or (name and is_label(name)) or objective_named(name, instance):
        return {}
    if slots.named(name) and sum(bool(slots.named(other)) for other in table.header) > 1:
        return {}
    if name and not _SOLUTION_NAME.match(name) and all(map(_may_be_a_number, cells)):
        return {}
    opened = [_opened(cell, slots) for cell in cells]
    if isinstance(first, Mapping):
        records = [cell if isinstance(cell, Mapping) else {} for cell in opened]
        keys = dict.fromkeys(key for record in records for key in record)
        known = [k for k in keys if slots.named(str(k)) or objective_named(str(k), instance)]
        return {
            str(key) if key in known else f"{name}_{key}": [record.get(key) for record in records]
            for key in keys
        }
    if len(first) not in (len(instance.objectives), *slots.widths):
        return {}
    lists = [cell if isinstance(cell, list) else [] for cell in opened]
    for row, (cell, values) in enumerate(zip(cells, lists, strict=True)):
        if len(values) != len(first):
            if isinstance(cell, str) and cell.strip().isdecimal():
                return {}  # numbers, of which the first only looked like bits
            cause = f"expected {len(first)} values, as in the rows above"
            raise InputError([table.fault(cause, row, at)])
    return {f"{name}({n})": part for n, part in enumerate(zip(*lists, strict=True), 1)}


def _may_be_a_number(cell: Cell) -> bool:
    """As 100 may, which is also three bits."""
    return bool(re.fullmatch(r"[1-9]\d{0,6}", str(cell).strip()))


def _opened(cell: Cell, slots: Slots) -> list[Cell] | Mapping[object, Cell] | None:
    if isinstance(cell, str):
        cell = _parsed(cell.strip(), slots)
    if isinstance(cell, Mapping):
        return cell
    return _flat(cell) if isinstance(cell, list | tuple | np.ndarray) else None


def _parsed(text: str, slots: Slots) -> object:
    if len(text) > 2 and len(text) in slots.widths and not text.strip("01"):
        return list(text)
    if not re.match(r"(array)?[(\[{]", text):
        values = re.split(r"[\s,;|]+", text)
        return values if len(values) > 3 and len(values) in slots.widths else None
    text = _NUMPY_WORDS.sub("", text)
    if not _PLAIN_LIST.fullmatch(text[1:-1]) or text[0] == "{":
        with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            return ast.literal_eval(text[:_LONGEST_LITERAL])
    return re.findall(r"[^\s,;()\[\]'\"]+", text)


def _flat(values: Sequence[object] | np.ndarray) -> list[Cell]:
    """A tuple of ids, such as a machine and a tool, stays one cell."""
    if isinstance(values, np.ndarray):
        return cells_of(values.ravel())
    flat: list[Cell] = []
    for value in values:
        if not isinstance(value, list | tuple | np.ndarray):
            flat.append(value)
        elif all(isinstance(part, str) for part in value):
            flat.append("/".join(value))
        else:
            flat += _flat(value)
    return flat

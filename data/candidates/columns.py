"""The one form that every source of candidates is brought to: columns, with one value a cell."""

import ast
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate

import numpy as np

from truefront.data.candidates.slots import Slots, words
from truefront.data.sheets.grids import Cell
from truefront.data.sheets.tables import Column, Table
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import InputError

# What programs record beside a candidate, and which says nothing of what the candidate is.
_LABEL = re.compile(
    r"|#|unnamed:_\d+|level_\d|index|idx|id|no\.?|number|row(_?names)?|rank|gen(eration)?"
    r"|iter(ation)?|nfe|crowding.*|cv|constr.*|proven|seeded|open|joins_next|status|tolerance|state"
    r"|duration|datetime_.*|(system|user)_attrs.*|exact|exhaustive|algorithm|problem|schema|label"
)
# Labels that tell one solution's rows from the next's.
_KEY = re.compile(
    r"(point|candidate|solution|sol|plan|individual|trial|run|seed|set|alternative)(_?(id|no))?"
)
_OBJECTIVES_STEM = re.compile(
    r"(.*_)?(f|fun|fvals?|fx|(pop)?obj\w*|values?|fit\w*|costs?|goals?|criteri\w+|scores?|[yz]"
    r"|front|pf|pareto)"
)
_SOLUTION_NAME = re.compile(r"x|var|sol|genes|genome|chrom|bits", re.IGNORECASE)
_NUMPY_WORDS = re.compile(r"np\.\w+|array|,\s*dtype=\w+")
_PLAIN_LIST = re.compile(r"[^'\"{}]*|[^{}()\[\]]*")
_LONGEST_LITERAL = 1_000_000


def is_key(name: str) -> bool:
    return bool(_KEY.fullmatch(canonical(name)))


def is_label(name: str) -> bool:
    return bool(_LABEL.fullmatch(canonical(name)) or is_key(name))


def is_for_objectives(name: str) -> bool:
    return bool(_OBJECTIVES_STEM.fullmatch("_".join(words(name))))


def are_pandas_labels(names: Sequence[str]) -> bool:
    """0, 1, 2, which start over where two frames were put side by side."""
    cut = names.index("0", 1) if "0" in names[1:] and len(names) > 5 else 0
    runs = names[:cut], names[cut:]
    return bool(names) and all(list(run) == list(map(str, range(len(run)))) for run in runs)


def without_pandas_labels(table: Table, slots: Slots) -> Table:
    """Under 0, 1, 2 the columns have no names."""
    numbered = [column.name for column in table.columns if column.name.isdecimal()]
    if are_pandas_labels(numbered) and set(numbered) != slots.ids:
        frames = accumulate(column.name == "0" for column in table.columns)
        table.columns = [
            replace(c, name="", group="second frame" * (frame > 1)) if c.name.isdecimal() else c
            for c, frame in zip(table.columns, frames, strict=True)
        ]
    return table


def cells_of(array: np.ndarray) -> list[Cell]:
    """A number of single precision keeps its type, which says how far to trust its digits."""
    return list(array) if array.dtype in (np.float32, np.float16) else array.tolist()


def unnested(table: Table, column: Column, slots: Slots) -> list[Column]:
    """A column for each value in a list, a mapping, the text of either, or a word of bits."""
    name, cells, size = column.name, column.cells, len(slots.objectives)
    first = _opened(next((cell for cell in cells if not is_blank(cell)), None), slots)
    is_choice = slots.instance.problem != "program" and slots.named(name)  # such as (M1, T3)
    if not first or is_choice or (name and _LABEL.fullmatch(canonical(name))):
        return [column]
    opened = [_opened(cell, slots) for cell in cells]
    if isinstance(first, Mapping):
        records = [record if isinstance(record, Mapping) else {} for record in opened]
        keys = dict.fromkeys(key for record in records for key in record)
        titles = {key: str(key) if slots.knows(str(key)) else f"{name}_{key}" for key in keys}
        inner = (Column(t, [r.get(k) for r in records], column.position) for k, t in titles.items())
        return [part for each in inner for part in unnested(table, each, slots)]
    # 100 may be three bits, unless its column also has 102, or a name that is not such as x.
    is_doubtful = not _SOLUTION_NAME.match(name) and (name or len(table.columns) == size)
    are_numbers = all(re.fullmatch(r"[1-9]\d{0,6}", str(cell).strip()) for cell in cells)
    if len(first) not in (size, *slots.widths) or (
        are_numbers and (is_doubtful or not all(opened))
    ):
        return [column]
    # Objectives may be left blank beside a solution.
    lists = [o or [None] * size * is_blank(cell) for o, cell in zip(opened, cells, strict=True)]
    if odd := [row for row, values in enumerate(lists) if len(values) != len(first)]:
        cause = f"expected {len(first)} values, as in the rows above"
        raise InputError([table.fault(cause, odd[0], column)])
    is_named = name and not (
        len(first) == size and is_for_objectives(name)
    )  # F(1) is no variable f1
    return [
        Column(f"{name}({n})" if is_named else "", part, column.position, column.title)
        for n, part in enumerate(zip(*lists, strict=True), 1)
    ]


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

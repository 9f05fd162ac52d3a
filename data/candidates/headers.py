"""Which row of a grid is its header, and which rows are candidates."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise, zip_longest
from numbers import Real

from truefront.data.candidates.columns import are_pandas_labels
from truefront.data.candidates.slots import Slots, words
from truefront.data.common import as_float, warn
from truefront.data.sheets.grids import Cell, Grid
from truefront.data.sheets.tables import MOST_TITLE_ROWS, Table
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import InputError

# A number, or what stands in the place of one: `$420`, `36 min`, `NaN`.
_FIGURE = re.compile(
    r"[-+−'(]?\s?([$€£¥]\s?-?)?[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?\s?[^\d\s_]{0,6}"
    r"|[-+]?(nan|inf(inity)?|#?n/?a|null|none)|#[A-Z/0]+[!?]",
    re.IGNORECASE,
)
# The line under the header of a table in Markdown or on a screen.
_RULE = re.compile(r"[\s:+|]*[-=]{3}[-=\s:+|]*")
_ROWS_SAMPLED = 1000
# A label is no candidate's value if it is further than this, and than their range, from all others.
_FAR = 10

_Rows = list[tuple[int, Sequence[Cell]]]


def is_figure(cell: Cell) -> bool:
    if isinstance(cell, str):
        return len(cell) < 200 and bool(_FIGURE.fullmatch(cell.strip()))
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def counts(cells: Sequence[Cell]) -> bool:
    """Whether the cells run 0, 1, 2 or 1, 2, 3, as an index does, perhaps starting over."""
    values = list(map(as_float, cells))
    return values[:2] in ([0, 1], [1, 2]) and all(
        b in (a + 1, values[0]) for a, b in pairwise(values)
    )


def objectives_listed(line: str, slots: Slots) -> list[str]:
    """The objectives in the order in which a line of words mentions them, if it does each once."""
    by_spelling = {" ".join(words(name)): name for name in slots.objectives}
    pattern = "|".join(map(re.escape, sorted(by_spelling, key=len, reverse=True)))
    found = re.findall(rf"\b(?:{pattern})\b", " ".join(words(line.rpartition(": ")[2])))
    names = [by_spelling[spelling] for spelling in found]
    return names if sorted(names) == sorted(slots.objectives) else []


def names_of(row: Sequence[Cell]) -> list[str]:
    names = ["" if is_blank(cell) else str(cell).replace("\ufeff", "").strip() for cell in row]
    while names and not names[-1]:
        names.pop()
    return [re.sub(r"^[#%]+\s*(?=\S)", "", name) for name in names[:1]] + names[1:]


def usual_width(rows: _Rows) -> int:
    sample = [names_of(row) for _, row in reversed(rows[:_ROWS_SAMPLED])]
    with_numbers = [names for names in sample[-3:] if names and is_figure(names[-1])]
    widths = Counter(map(len, [*with_numbers[:1], *sample]))
    return widths.most_common(1)[0][0] if widths else 0


def named_header(rows: _Rows, slots: Slots) -> int | None:
    """The position of the row that names the most objectives and parts of a solution."""
    best, most = None, 0
    for position, (_, row) in enumerate(rows[:MOST_TITLE_ROWS]):
        names = set(names_of(row)) - {""}
        figures = set(filter(is_figure, names))
        if not figures or figures <= slots.ids <= names:
            long = (*slots.key_names, *slots.fields)
            score = sum(canonical(name) in long or slots.knows(name) for name in names)
            best, most = (position, score) if score > most else (best, most)
        elif best is not None:
            break
    return best


def as_table(grid: Grid, slots: Slots, has_header: bool | None) -> Table:
    top = grid.rows[:MOST_TITLE_ROWS]
    rows = [row for row in top if not _RULE.fullmatch("".join(map(str, row[1])))]
    rows = _upright(rows + grid.rows[MOST_TITLE_ROWS:], slots)
    grid, width = grid._replace(rows=rows), usual_width(rows)
    start, header = (0, []) if has_header is False else _header(grid, slots, width, has_header)
    for number, row in rows[: start - bool(header)]:
        if len(names_of(row)) >= width and all(map(is_figure, filter(None, names_of(row)))):
            warn(grid.file, f"left out row {number}, which stands above the header")
    typed, body = names_of(rows[start - 1][1]) if header else [], rows[start:]
    if body and (joined := _with_second_level(header, names_of(body[0][1]))):
        header, body = joined, body[1:]
    if len(header) == width - 1 and any(header[:1]):
        if len(rows[start - 1][1]) == width and grid.delimiter != " ":
            header = [*header, ""]
        elif _has_row_names(grid, body, slots):
            header = ["", *header]
    body, runs = _without_repeats(body, typed, len(header) - len(typed)) if header else (body, [])
    table = Table.of(grid._replace(rows=body), header or [""] * width)
    table.runs, width = runs, len(header) or width
    for column in table.columns[width if header else 0 :]:
        column.group = ""  # not an index, as a blank within a header is
    # Between spaces a blank leaves no trace, so the cells after it would shift.
    table.faults += (
        table.fault(f"the row has {len(row)} values, and others {width}", n)
        for n, (_, row) in enumerate(body if grid.delimiter == " " else ())
        if len(row) < width
    )
    return table


def _without_repeats(body: _Rows, header: list[str], shift: int) -> tuple[_Rows, list[int]]:
    """The header may come again before each run, and in another order. Also where it does."""
    kept: _Rows = []
    runs, order, names = list[int](), list[int](), [name.lower() for name in header]
    starts = set(names)
    for number, row in body:
        may_be = is_blank(row[0]) or str(row[0]).strip().lower() in starts
        again = [name.lower() for name in names_of(row)] if may_be else [""]
        if again == names or (sorted(again) == sorted(names) and not any(map(is_figure, again))):
            moved = [shift + again.index(name) for name in names]
            order = [] if again == names else [*range(shift), *moved]
            runs.append(len(kept))
        else:
            kept.append((number, [row[i] if i < len(row) else None for i in order] or row))
    return kept, runs


def _upright(rows: _Rows, slots: Slots) -> _Rows:
    """A table whose rows are named after the objectives has a column for each candidate."""
    size = len(slots.objectives)
    named = [row for _, row in rows[-size:]]
    is_turned = size > 1 and len(rows) - size in (0, 1)
    if is_turned and {slots.objective_named(str(row[0])) for row in named} == set(slots.objectives):
        return list(enumerate(zip_longest(*named), 1))
    return rows


def _with_second_level(header: list[str], below: list[str]) -> list[str]:
    """pandas writes columns of two levels as two rows, in the first of which names repeat."""
    names = list(filter(None, header))
    joined = ["_".join(filter(None, pair)) for pair in zip_longest(header, below)]
    return (
        joined
        if len(set(names)) < len(names) == len(set(joined) - {""}) and below[:1] == [""]
        else []
    )


def _header(grid: Grid, slots: Slots, width: int, has_header: bool | None) -> tuple[int, list[str]]:
    """Where the candidates begin, and the names of the columns. Rows above those are titles."""
    size, named = len(slots.objectives), named_header(grid.rows, slots)
    for position, (_, row) in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        names = names_of(row)
        is_prose = len(names) not in (width, width - 1) and (
            grid.delimiter == " " or len(names) == 1
        )
        if is_prose and width == size and (listed := objectives_listed(" ".join(names), slots)):
            return position + 1, listed
        if named is not None:
            if position == named:
                return position + 1, names
        elif not any(map(is_figure, names)):
            if _is_solution(names, slots):
                return position, []
            is_long = len(names) > width and grid.delimiter != " "
            is_merged = len(names) > 1 and len(set(names)) == 1
            if (
                len(names) == width or len(names) == width - 1 >= size or is_long
            ) and not is_merged:
                return position + 1, names
        elif has_header or _numbers_the_columns(grid, position, width, size):
            return position + 1, names
        elif len(names) == width or is_figure(names[0]) or not names[0]:
            return position, []
    return 0, []


def _is_solution(row: Sequence[Cell], slots: Slots) -> bool:
    """A row with no number in it may still be one: `True, False`, or `M1/T3, M2/T1`."""
    return (
        all(str(cell).lower() in ("true", "false") for cell in row)
        or slots.in_order([[cell] for cell in row]) is not None
        or (len(row) == len(slots.instance.solution_columns) and row[0] in slots.ids)
    )


def _numbers_the_columns(grid: Grid, position: int, width: int, size: int) -> bool:
    """Whether this row is the `0,1,2` that pandas writes, and not a candidate with those values.

    The layout decides if it can. Values that are far from the labels decide with a warning.
    """
    (number, row), below = grid.rows[position], grid.rows[position + 1 : position + _ROWS_SAMPLED]
    names, columns = names_of(row), list(zip(*(cells for _, cells in below), strict=False))
    labels = list(filter(is_figure, names))
    is_far = any(map(_is_far, labels, columns))
    if len(labels) > 2 and labels == [str(n + 1) for n in range(len(labels))]:
        if not names[0] or len(labels) != size or not is_far:
            return not names[0]
    elif not are_pandas_labels(labels) or not below:
        return False
    elif len(labels) < len(names):  # beside an index, or beside columns with names
        beside = (
            cells[0] for name, cells in zip(names, columns, strict=False) if name not in labels
        )
        return not names[0] or any(map(is_figure, beside))
    elif len(names) == width - 1 or len(labels) > 3 or (grid.delimiter == " " and len(names) > 1):
        return len(names) == width - 1 or len(labels) > 3
    elif any(all(isinstance(cell, str) and "." in cell for cell in cells) for cells in columns):
        return True
    elif is_far:
        warn(grid.file, f"row {number} is read as a header: if it is a candidate, give --no-header")
        return True
    raise InputError(
        f"row {number} is {', '.join(labels)}, which may be a header or a candidate: "
        "say which with --header or --no-header"
    )


def _is_far(label: str, cells: Sequence[Cell]) -> bool:
    values = [float(str(c)) for c in cells if re.fullmatch(r"-?\d+(\.\d*)?", str(c).strip())]
    if not values or not label.isdecimal():
        return False
    return min(abs(value - int(label)) for value in values) > max(max(values) - min(values), _FAR)


def _has_row_names(grid: Grid, body: _Rows, slots: Slots) -> bool:
    """R and pandas may write a name before each row, and nothing above those names."""
    first = [row[0] for _, row in body if len(row) > 1][:_ROWS_SAMPLED]
    is_label = all(str(cell).isdecimal() for cell in first) and grid.delimiter == " "
    return is_label or counts(first) or not any(is_figure(c) or c in slots.ids for c in first)

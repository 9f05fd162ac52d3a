"""Which row of a table of candidates is its header, and which rows are candidates."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import accumulate, pairwise, zip_longest
from numbers import Real

from truefront.data.candidates.slots import Slots, words
from truefront.data.sheets.grids import Cell, Grid
from truefront.data.sheets.tables import MOST_TITLE_ROWS, column_letters
from truefront.models.core.instance import Instance
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import Fault, InputError

# A number, or what stands in the place of one: `$420`, `36 min`, `NaN`.
_FIGURE = re.compile(
    r"[-+−'(]?\s?([$€£¥]\s?-?)?[.,]?\d[\d.,'’\s]*([eE][-+]?\d+)?\s?[^\d\s_]{0,6}"
    r"|[-+]?(nan|inf(inity)?|#?n/?a|null|none)|#[A-Z/0]+[!?]",
    re.IGNORECASE,
)

_Rows = list[tuple[int, Sequence[Cell]]]


@dataclass
class Table:
    """`header` is empty if there is none. `runs` holds where each repeat of the header stood."""

    grid: Grid
    header: list[str]
    numbers: list[int]
    rows: list[Sequence[Cell]]
    runs: list[int]
    width: int

    @cached_property
    def columns(self) -> list[Sequence[Cell]]:
        columns: list[Sequence[Cell]] = list(zip_longest(*self.rows))
        return columns + [(None,) * len(self.rows)] * (len(self.header) - len(columns))

    def name(self, position: int) -> str:
        return self.header[position] if position < len(self.header) else ""

    def fault(self, cause: str, row: int, position: int | None = None) -> Fault:
        number = self.numbers[row]
        if position is None:
            return Fault(cause, None, number, None, self.grid.file)
        cell = f"{self.name(position) or position + 1} (cell {column_letters(position)}{number})"
        return Fault(cause, None, number, cell, self.grid.file)


def is_figure(cell: Cell) -> bool:
    if isinstance(cell, str):
        return len(cell) < 200 and bool(_FIGURE.fullmatch(cell.strip()))
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def counts(cells: Sequence[Cell]) -> bool:
    """Whether the cells run 0, 1, 2 or 1, 2, 3, as an index does, perhaps starting over."""
    try:
        values = [float(str(cell)) for cell in cells]
    except ValueError:
        return False
    steps = pairwise(values)
    return values[:2] in ([0, 1], [1, 2]) and all(b in (a + 1, values[0]) for a, b in steps)


def objective_named(header: str, instance: Instance) -> str | None:
    """Also with a unit in brackets, or with what Optuna puts before a name."""
    if header in instance.objectives:
        return header
    bare = re.sub(r"^values?_|\s*[(\[][^\d()\[\]][^()\[\]]*[)\]]$", "", header)
    for spelling in (words(header), words(bare)):
        found = [name for name in instance.objectives if spelling and words(name) == spelling]
        if len(found) == 1:
            return found[0]
    return None


def objectives_listed(line: str, instance: Instance) -> list[str]:
    """The objectives in the order in which a line of words mentions them, if it does each once."""
    by_spelling = {" ".join(words(name)): name for name in instance.objectives}
    pattern = "|".join(map(re.escape, sorted(by_spelling, key=len, reverse=True)))
    found = re.findall(rf"\b(?:{pattern})\b", " ".join(words(line.rpartition(": ")[2])))
    names = [by_spelling[spelling] for spelling in found]
    return names if sorted(names) == sorted(instance.objectives) else []


def names_of(row: Sequence[Cell]) -> list[str]:
    names = ["" if is_blank(cell) else str(cell).replace("\ufeff", "").strip() for cell in row]
    while names and not names[-1]:
        names.pop()
    return [re.sub(r"^[#%]+\s*(?=\S)", "", name) for name in names[:1]] + names[1:]


def usual_width(rows: _Rows) -> int:
    sample = [names_of(row) for _, row in reversed(rows[:1000])]
    with_numbers = [names for names in sample[-3:] if names and is_figure(names[-1])]
    widths = Counter(map(len, [*with_numbers[:1], *sample]))
    return widths.most_common(1)[0][0] if widths else 0


def named_header(grid: Grid, slots: Slots) -> int | None:
    """The position of the row that names the most objectives and parts of a solution."""
    instance, best, most = slots.instance, None, 0
    known = {column.name for column in instance.solution_columns}
    for position, (_, row) in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        names = set(names_of(row)) - {""}
        figures = [name for name in names if is_figure(name)]
        if figures and not (slots.ids <= names and slots.ids >= set(figures)):
            if best is not None:
                break
            continue
        score = sum(
            bool(canonical(name) in known or objective_named(name, instance) or slots.named(name))
            for name in names
        )
        if score > most:
            best, most = position, score
    return best


def as_table(grid: Grid, slots: Slots, has_header: bool | None) -> Table:
    top, rest = grid.rows[:MOST_TITLE_ROWS], grid.rows[MOST_TITLE_ROWS:]
    rows = [row for row in top if not _is_rule(row[1])] + rest
    rows = _upright(rows, slots.instance)
    grid, width = grid._replace(rows=rows), usual_width(rows)
    position, header = _header(grid, slots, width, has_header)
    typed = names_of(rows[position - 1][1]) if header and position else []
    body = rows[position:]
    if body and (joined := _with_second_level(header, names_of(body[0][1]))):
        header, body = joined, body[1:]
    if len(header) == width - 1 and any(header[:1]):
        if len(rows[position - 1][1]) == width and grid.delimiter != " ":
            header = [*header, ""]
        elif _has_row_names(grid, body, slots):
            header = ["", *header]
    table = Table(grid, header, [], [], [], len(header) or width)
    order: list[int] = []
    starts = {name.lower() for name in typed}
    for number, row in body:
        if (
            typed
            and type(row[0]) is not float
            and (is_blank(row[0]) or str(row[0]).strip().lower() in starts)
        ):
            again = [name.lower() for name in names_of(row)]
            if sorted(again) == sorted(name.lower() for name in typed) and (
                names_of(row) == typed or not any(map(is_figure, again))
            ):
                shift = len(header) - len(typed)
                moved = [shift + again.index(name.lower()) for name in typed]
                order = [] if names_of(row) == typed else [*range(shift), *moved]
                table.runs.append(len(table.rows))
                continue
        table.numbers.append(number)
        table.rows.append([row[i] if i < len(row) else None for i in order] if order else row)
    numbered = [name for name in header if name.isdecimal()]
    if _are_pandas_labels(numbered) and set(numbered) != slots.ids:
        starts_over = accumulate(name == "0" for name in header)
        table.header = [
            f"{'V' * block}{int(name) + 1}" if name.isdecimal() else name
            for name, block in zip(header, starts_over, strict=True)
        ]
    return table


def _upright(rows: _Rows, instance: Instance) -> _Rows:
    """A table whose rows are named after the objectives has a column for each candidate."""
    if len(instance.objectives) < 2 or len(rows) - len(instance.objectives) not in (0, 1):
        return rows
    named = [row for _, row in rows[-len(instance.objectives) :]]
    if {objective_named(str(row[0]), instance) for row in named} != set(instance.objectives):
        return rows
    return list(enumerate(zip_longest(*named), 1))


def _with_second_level(header: list[str], below: list[str]) -> list[str]:
    """pandas writes columns of two levels as two rows, in the first of which names repeat."""
    names = list(filter(None, header))
    if len(set(names)) == len(names) or not below or below[0]:
        return []
    joined = ["_".join(filter(None, pair)) for pair in zip_longest(header, below)]
    return joined if len(set(joined) - {""}) == len(names) else []


def _are_pandas_labels(names: list[str]) -> bool:
    """0, 1, 2, which start over where two frames were put side by side."""
    cut = names.index("0", 1) if "0" in names[1:] and len(names) > 5 else 0
    runs = names[:cut], names[cut:]
    return bool(names) and all(run == list(map(str, range(len(run)))) for run in runs)


def _is_rule(row: Sequence[Cell]) -> bool:
    """The line under the header of a table in Markdown or on a screen."""
    return str(row[0])[:2] in ("--", "==", ":-", "") and bool(
        re.fullmatch(r"[\s:+|]*[-=]{3}[-=\s:+|]*", "".join(map(str, row)))
    )


def _header(grid: Grid, slots: Slots, width: int, has_header: bool | None) -> tuple[int, list[str]]:
    """Where the candidates begin, and the names of the columns."""
    instance, rows = slots.instance, grid.rows
    if has_header is False or not rows:
        return 0, []
    named = named_header(grid, slots)
    for position, (_, row) in enumerate(rows[:MOST_TITLE_ROWS]):
        names = names_of(row)
        is_long = len(names) > width and grid.delimiter != " "
        is_short = len(names) == width - 1 >= len(instance.objectives)
        if len(names) not in (width, width - 1) and width == len(instance.objectives):
            listed = objectives_listed(" ".join(names), instance)
            if listed and (grid.delimiter == " " or len(names) == 1):
                return position + 1, listed
        if named is not None:
            if position == named:
                return position + 1, names
        elif not any(map(is_figure, names)):
            is_title = len(names) > 1 and len(set(names)) == 1  # one cell, merged
            if (
                (len(names) == width or is_short or is_long)
                and not is_title
                and not _is_solution(names, slots)
            ):
                return position + 1, names
            if _is_solution(names, slots):
                return position, []
        elif has_header or _numbers_the_columns(grid, position, width, slots):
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


def _numbers_the_columns(grid: Grid, position: int, width: int, slots: Slots) -> bool:
    """Whether this row is the `0,1,2` that pandas writes, and not a candidate with those values."""
    (number, row), below = grid.rows[position], grid.rows[position + 1 : position + 1000]
    names = names_of(row)
    labels = [name for name in names if is_figure(name)]
    is_from_one = len(labels) > 2 and labels == [str(n + 1) for n in range(len(labels))]
    if is_from_one and not names[0]:
        return True
    if not (_are_pandas_labels(labels) or is_from_one) or (not below and len(labels) < 3):
        return False
    if is_from_one or not below:
        if len(labels) != len(slots.instance.objectives) or not _stands_out(labels, below):
            return False
        raise _header_or_candidate(number, labels)
    if len(labels) < len(names):  # beside an index, or columns with names
        beneath = zip(names, below[0][1], strict=False)
        return any(is_figure(cell) for name, cell in beneath if name not in labels) or not names[0]
    if len(names) == width - 1 or len(labels) > 3:
        return True
    if grid.delimiter == " " and len(names) > 1:
        return False
    columns = list(zip(*(cells for _, cells in below), strict=False))
    if _stands_out(labels, below) or any(
        all(isinstance(cell, str) and "." in cell for cell in cells) for cells in columns
    ):
        return True
    if len(names) == 1 and slots.instance.signs == (1,) and min(_values(columns[0]), default=0) > 0:
        return True
    raise _header_or_candidate(number, labels)


def _values(cells: Sequence[Cell]) -> list[float]:
    return [float(str(c)) for c in cells if re.fullmatch(r"-?\d+(\.\d*)?", str(c).strip())]


def _stands_out(labels: list[str], below: _Rows) -> bool:
    """Whether some label is far from all the values beneath it, if there are any."""
    columns = zip(*(cells for _, cells in below), strict=False)
    for label, values in zip(map(int, labels), map(_values, columns), strict=False):
        reach = max(max(values) - min(values), 10) if values else 0
        if values and not min(values) - reach <= label <= max(values) + reach:
            return True
    return not below


def _header_or_candidate(number: int, labels: list[str]) -> InputError:
    return InputError(
        f"row {number} is {', '.join(labels)}, which may be a header or a candidate: "
        "say which with --header or --no-header"
    )


def _has_row_names(grid: Grid, body: _Rows, slots: Slots) -> bool:
    """R and pandas may write a name before each row, and nothing above those names."""
    first = [row[0] for _, row in body if len(row) > 1][:1000]
    is_label = all(str(cell).isdecimal() for cell in first) and grid.delimiter == " "
    return is_label or counts(first) or not any(is_figure(c) or c in slots.ids for c in first)

"""A grid as a table: its columns, the tidying of their cells, and where a fault is."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from truefront.data.sheets.cells import PROBABLY_POINT, decimal_marks
from truefront.data.sheets.grids import Cell, Grid
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import Fault

MOST_TITLE_ROWS = 50
_NUMBER = re.compile(r"\s*[-+]?[\d.][-+\d.,eE]*\s*")


@dataclass(eq=False)
class Column:
    """`group` is shared by columns that came as one list, or as one run with no names."""

    name: str
    cells: Sequence[Cell]
    position: int
    group: str | None = None

    @property
    def title(self) -> str:
        return self.name or self.group or f"column {self.position + 1}"


@dataclass
class Table:
    """`numbers` are the rows' own in the file. `runs` holds where each repeat of the header stood."""

    file: str
    columns: list[Column]
    numbers: Sequence[int]
    delimiter: str | None = None
    runs: Sequence[int] = ()
    name: str | None = None
    header_number: int | None = None
    faults: list[Fault] = field(default_factory=list)

    @classmethod
    def of(cls, grid: Grid, header: Sequence[str], name: str | None = None) -> "Table":
        """The grid holds only what is under the header. Columns beyond that have no name."""
        numbers = [number for number, _ in grid.rows]
        cells = zip_longest(*(row for _, row in grid.rows))
        columns = [
            Column(title or "", column or (None,) * len(numbers), at)
            for at, (title, column) in enumerate(zip_longest(header, cells))
        ]
        table = cls(grid.file, columns, numbers, grid.delimiter, name=name)
        hint = "; is a decimal comma not quoted?" * (grid.delimiter == ",")
        table.faults += (
            table.fault(f"a number stands beyond the last column{hint}", row, column)
            for column in columns[len(header) :]
            for row, cell in enumerate(column.cells)
            if _NUMBER.fullmatch(str(cell))
        )
        return table

    def column(self, name: str) -> Column:
        """One that the table lacks is blank."""
        absent = Column(name, (None,) * len(self.numbers), -1)
        return next((column for column in self.columns if column.name == name), absent)

    def fault(self, cause: str, row: int | None = None, column: Column | None = None) -> Fault:
        """With a column and no row, it is in the header."""
        number = self.numbers[row] if row is not None else self.header_number if column else None
        place = column.name if column else None
        if column and column.position >= 0:
            place = f"{place or column.position + 1} (cell {_letters(column.position)}{number})"
        return Fault(cause, self.name, number, place, self.file)

    def tidied(self, column: Column, tidy: Callable[[Cell], Cell]) -> list[Cell]:
        return [self.tidied_cell(row, column, tidy) for row in range(len(self.numbers))]

    def tidied_cell(self, row: int, column: Column, tidy: Callable[[Cell], Cell]) -> Cell:
        try:
            return tidy(column.cells[row])
        except ValueError as error:
            self.faults.append(self.fault(str(error), row, column))
            return 1  # any valid value, so that the cell is reported only once

    def decimal_mark(self, marks: Collection[str], unsure: str) -> str | None:
        """The one that its cells show. With none, a point, unless its delimiter is an `unsure` one."""
        if marks:
            return min(marks) if len(marks) == 1 else None
        return None if self.delimiter in tuple(unsure) else PROBABLY_POINT


def marks_in(columns: Iterable[Column]) -> set[str]:
    return decimal_marks(cell for column in columns for cell in column.cells)


def _letters(position: int) -> str:
    return (_letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def header_name(cell: Cell) -> str:
    return "" if is_blank(cell) else canonical(str(cell).replace("\ufeff", "").lstrip("#% "))


def with_columns(name: str, grid: Grid, known: Collection[str]) -> Table:
    """Its header is the row that names the most known columns. Rows above that are titles."""
    top = [list(map(header_name, row)) for _, row in grid.rows[:MOST_TITLE_ROWS]]
    header = max(top, key=lambda names: len(set(names) & set(known)))
    start, width = (
        top.index(header),
        max(at + 1 for at, title in enumerate(header) if title or not at),
    )
    table = Table.of(grid._replace(rows=grid.rows[start + 1 :]), header[:width], name)
    table.header_number = grid.rows[start][0]
    table.faults += (
        table.fault("the column is given twice", None, table.column(title))
        for title in known
        if header.count(title) > 1
    )
    return table

"""A grid as a table: finding its header, tidying its cells, and saying where a fault is."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass

from truefront.data.sheets.cells import PROBABLY_POINT, decimal_marks
from truefront.data.sheets.grids import Cell, Grid
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import Fault

MOST_TITLE_ROWS = 50


@dataclass
class Sheet:
    name: str
    grid: Grid
    header_number: int
    header: list[str]
    numbers: list[int]
    rows: list[Sequence[Cell]]

    def column(self, name: str) -> list[Cell]:
        position = self.header.index(name) if name in self.header else None
        return [
            None if position is None or position >= len(row) else row[position] for row in self.rows
        ]

    def fault(self, cause: str, row: int | None, column: str | None) -> Fault:
        """`row` counts the table's rows from 1; the fault gives the sheet's own number."""
        number = self.header_number if row is None else self.numbers[row - 1]
        if column in self.header:
            column = f"{column} (cell {column_letters(self.header.index(column))}{number})"
        return Fault(cause, self.name, number if row or column else None, column, self.grid.file)

    def tidied(self, column: str, tidy: Callable[[Cell], Cell], faults: list[Fault]) -> list[Cell]:
        return [self.tidied_cell(row, column, tidy, faults) for row in range(1, len(self.rows) + 1)]

    def tidied_cell(
        self, row: int, column: str, tidy: Callable[[Cell], Cell], faults: list[Fault]
    ) -> Cell:
        cells, position = self.rows[row - 1], self.header.index(column)
        try:
            return tidy(cells[position]) if position < len(cells) else None
        except ValueError as error:
            faults.append(self.fault(str(error), row, column))
            return 1  # any valid value, so that the cell is reported only once

    def shape_faults(self, known: Collection[str]) -> Iterator[Fault]:
        for name in known:
            if self.header.count(name) > 1:
                yield self.fault("the column is given twice", None, name)
        width = max((i + 1 for i, name in enumerate(self.header) if name), default=0)
        for position, row in enumerate(self.rows, 1):
            if any(re.fullmatch(r"\s*[\d.]+\s*", str(cell)) for cell in row[width:]):
                hint = "; is a decimal comma not quoted?" if self.grid.delimiter == "," else ""
                yield self.fault(f"a number stands beyond the last header{hint}", position, None)

    def decimal_mark(self, columns: Collection[str], elsewhere: Collection[str] = ()) -> str | None:
        """What this sheet shows, or else what the rest of the source does."""
        marks = self.marks(columns) or set(elsewhere)
        if marks:
            return marks.pop() if len(marks) == 1 else None
        return None if self.grid.delimiter in (";", "\t") else PROBABLY_POINT

    def marks(self, columns: Collection[str]) -> set[str]:
        return decimal_marks(cell for name in columns for cell in self.column(name))


def column_letters(position: int) -> str:
    return (column_letters(position // 26 - 1) if position >= 26 else "") + chr(65 + position % 26)


def header_name(cell: Cell) -> str:
    return "" if is_blank(cell) else canonical(str(cell).replace("\ufeff", "").lstrip("#% "))


def find_header(grid: Grid, known: Collection[str]) -> int | None:
    """The position of the row that names the most known columns. Rows above it are titles."""
    counts = [
        len({header_name(cell) for cell in row} & set(known))
        for _, row in grid.rows[:MOST_TITLE_ROWS]
    ]
    return counts.index(max(counts)) if any(counts) else None


def as_sheet(name: str, grid: Grid, known: Collection[str]) -> Sheet:
    position = find_header(grid, known) or 0
    number, header = grid.rows[position] if grid.rows else (1, ())
    body = grid.rows[position + 1 :]
    return Sheet(
        name,
        grid,
        number,
        list(map(header_name, header)),
        [n for n, _ in body],
        [r for _, r in body],
    )

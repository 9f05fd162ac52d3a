"""Candidates in a `.front` file, a CSV file or a workbook."""

import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from truefront.data.candidates.sources import Candidate
from truefront.data.sheets import grids, workbooks
from truefront.data.sheets.cells import has_decimal_ids, id_text, number_text
from truefront.data.sheets.grids import Grid
from truefront.data.sheets.tables import MOST_TITLE_ROWS, Sheet, as_sheet, find_header, header_name
from truefront.models.core.instance import Instance, check_format
from truefront.models.core.tables import canonical, identifier, is_blank, likely_meant
from truefront.support.errors import Fault, InputError, InputWarning
from truefront.support.files import naming, read_text

_KEYS = ("point", "candidate", "solution")
_COMMENT = re.compile(r"\s*[#%]+(\s|$)")
_NUMBER_LIKE = re.compile(
    r"[-+]?([.,]?\d[\d.,' \u00a0\u202f]*([eE][-+]?\d+)?|nan|inf|#?n/?a)", re.IGNORECASE
)


def read_table(path: Path, instance: Instance) -> list[Candidate]:
    objectives = [canonical(name) for name in instance.objectives]
    known = [*_KEYS, *objectives, *(column.name for column in instance.solution_columns)]
    with naming(path):
        found: dict[Any, Candidate] = {}
        faults: list[Fault] = []
        for name, grid in _grids(path, known).items():
            grid = _with_recognised_header(grid, objectives)
            header = find_header(grid, known)
            rows = [
                row
                for i, row in enumerate(grid.rows)
                if i == header or not _COMMENT.match(str(row[1][0]))
            ]
            grid = grid._replace(rows=rows)
            sheet = as_sheet(name, grid, known) if header is not None else None
            if sheet is None or not set(sheet.header) & set(known[len(_KEYS) :]):
                sheet = _without_header(name, grid, objectives)
            _Table(sheet, instance, faults).add_to(found)
        if faults:
            raise InputError(faults)
        return list(found.values())


def _grids(path: Path, known: list[str]) -> dict[str, Grid]:
    if path.suffix.lower() == ".front":
        text = read_text(path)
        if stamp := re.match(r"# truefront format (\d+)", text):
            check_format(stamp[1])
        lines = ((n, line.partition("#")[0].split()) for n, line in enumerate(text.splitlines(), 1))
        return {"points": Grid(str(path), [(n, words) for n, words in lines if words], " ")}
    if path.suffix.lower() not in workbooks.WORKBOOK_SUFFIXES:
        return {"points": grids.read_csv(path, known)}
    sheets = {
        canonical(name): grid for name, grid in workbooks.read_workbook(path).items() if grid.rows
    }
    ours: dict[str, Grid] = {
        name: sheets[name] for name in ("points", "solutions") if name in sheets
    }
    headed = {name: grid for name, grid in sheets.items() if find_header(grid, known) is not None}
    if not ours and len(headed or sheets) > 1:
        raise InputError(
            "several sheets could hold the candidates: name the right one 'points' or 'solutions'"
        )
    return ours or headed or sheets


def _with_recognised_header(grid: Grid, objectives: list[str]) -> Grid:
    """A header such as `COGS (EUR)` counts, if every objective has exactly one like it."""
    for position, (number, row) in enumerate(grid.rows[:MOST_TITLE_ROWS]):
        names = [header_name(cell) for cell in row]
        absent = [name for name in objectives if name not in names]
        names = [
            name if name in objectives or not name else likely_meant(name, absent) or name
            for name in names
        ]
        if all(names.count(name) == 1 for name in objectives):
            return grid._replace(
                rows=[*grid.rows[:position], (number, names), *grid.rows[position + 1 :]]
            )
    return grid


def _without_header(name: str, grid: Grid, objectives: list[str]) -> Sheet:
    """A column for each objective, in order. Leading rows of words are titles or other names."""
    rows = [(number, [cell for cell in row if not is_blank(cell)]) for number, row in grid.rows]
    while rows and not any(_NUMBER_LIKE.fullmatch(str(cell).strip()) for cell in rows[0][1]):
        number, skipped = rows.pop(0)
        if len(skipped) == len(objectives) > 1:
            message = f"{grid.file}: row {number} names no objective, so the columns are read as "
            message += ", ".join(objectives)
            warnings.warn(message, InputWarning, stacklevel=2)
    if grid.rows and not any(len(row) == len(objectives) for _, row in rows):
        raise InputError(
            f"expected a header that names the objectives or a solution's columns, or else rows of "
            f"{len(objectives)} numbers: {', '.join(objectives)}"
        )
    # A row of another length must not shift into the wrong columns, so it is left without values.
    body: list[Any] = [row if len(row) == len(objectives) else [] for _, row in rows]
    return Sheet(name, grid, 0, objectives, [number for number, _ in rows], body)


class _Table:
    def __init__(self, sheet: Sheet, instance: Instance, faults: list[Fault]) -> None:
        self.sheet, self.instance, self.faults = sheet, instance, faults
        self.objectives = {
            name: canonical(name) for name in instance.objectives if canonical(name) in sheet.header
        }
        columns = [column for column in instance.solution_columns if column.name in sheet.header]
        self.ids = [column.name for column in columns if column.read is identifier]
        self.numbers = [column.name for column in columns if column.read is not identifier]
        self.has_solutions = len(columns) > 1
        self.mark = sheet.decimal_mark([*self.objectives.values(), *self.numbers])
        faults += sheet.shape_faults([*self.objectives.values(), *self.ids, *self.numbers])
        wanted = (
            [c.name for c in instance.solution_columns]
            if self.has_solutions
            else map(canonical, instance.objectives)
        )
        faults += (
            sheet.fault(f"the column {n!r} is missing", None, None)
            for n in wanted
            if n not in sheet.header
        )

    def add_to(self, found: dict[Any, Candidate]) -> None:
        as_number = partial(number_text, mark=self.mark)
        claims = {name: self._tidy(header, as_number) for name, header in self.objectives.items()}
        cells = {name: self._tidy(name, as_number) for name in self.numbers}
        for name in self.ids:
            cells[name] = self._tidy(
                name, partial(id_text, keep_decimals=has_decimal_ids(self.sheet.column(name)))
            )
        for row, key in enumerate(self._keys()):
            before = found.get(key, Candidate())
            claimed = {
                name: values[row] for name, values in claims.items() if not is_blank(values[row])
            }
            solution = before.solution
            if self.has_solutions:
                solution = solution or []
                solution.append({name: values[row] for name, values in cells.items()})
            found[key] = Candidate(claimed | (before.objectives or {}) or None, solution)

    def _keys(self) -> list[Any]:
        """Which candidate each row belongs to. A blank key repeats the one above."""
        name = next((name for name in _KEYS if name in self.sheet.header), None)
        keys: list[Any] = []
        for cell in (
            self._tidy(name, partial(id_text, keep_decimals=False))
            if name
            else [1] * len(self.sheet.rows)
        ):
            keys.append(keys[-1] if keys and is_blank(cell) else str(cell).removesuffix(".0"))
        if self.has_solutions or len(set(keys)) == len(keys):
            return keys
        return [str(row) for row in range(1, len(keys) + 1)]

    def _tidy(self, column: str, tidy: Callable[[Any], Any]) -> list[Any]:
        return self.sheet.tidied(column, tidy, self.faults)

"""An instance as a workbook, or as a folder of CSV files."""

from collections.abc import Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from truefront.data.sheets.cells import has_decimal_ids, id_text, number_text, to_cell
from truefront.data.sheets.grids import Cell, Grid, csv_text, read_folder
from truefront.data.sheets.tables import header_name, marks_in, with_columns
from truefront.data.sheets.workbooks import read_workbook
from truefront.models.core.instance import FORMAT, Instance, TabularInstance, check_format
from truefront.models.core.tables import Table, canonical, identifier, is_blank
from truefront.models.registry import PROBLEMS, problem_named
from truefront.support.errors import Fault, InputError, quote
from truefront.support.files import naming, replacing

_SETTINGS = ("name", "value")
_TEXT_SETTINGS = ("name", "problem")
# A file with these may well come from where a comma is the decimal mark.
_UNSURE_DELIMITERS = ";\t"
_HEADERS = {
    *_SETTINGS,
    *(c.name for kind in PROBLEMS.values() for t in kind.schema for c in t.columns),
}


def read_spreadsheet(path: Path) -> Instance:
    named = read_folder(path, _HEADERS) if path.is_dir() else read_workbook(path)
    grids: dict[str, Grid] = {}
    for name, grid in named.items():
        if grid.rows and grids.setdefault(canonical(name), grid) is not grid:
            raise InputError(f"the table {canonical(name)} is given twice")
    if "settings" not in grids:
        raise InputError(
            "there is no table 'settings', with the columns name and value, to give the problem"
        )
    return _Reader(grids).instance(path.resolve().stem)


class _Reader:
    def __init__(self, grids: dict[str, Grid]) -> None:
        self.settings = settings = with_columns("settings", grids.pop("settings"), _SETTINGS)
        names, self.values = map(settings.column, _SETTINGS)
        if min(names.position, self.values.position) < 0:
            raise InputError([settings.fault("the table needs the columns name and value")])
        self.setting_row: dict[str, int] = {}
        for row, name in enumerate(map(header_name, names.cells)):
            if name and self.setting_row.setdefault(name, row) != row:
                settings.faults.append(settings.fault(f"{quote(name)} is given twice", row, names))
        check_format(self._setting("format"))
        self.kind = problem_named(self._setting("problem"))
        self.schema = [table for table in self.kind.schema if table.name in grids]
        self.sheets = {
            table.name: with_columns(table.name, grids[table.name], [c.name for c in table.columns])
            for table in self.schema
        }
        self.unknown_tables = [name for name in grids if name not in self.sheets]

    def instance(self, default_name: str) -> Instance:
        # A table that shows no decimal mark, or no id such as 1.1, follows the other tables.
        marks = set[str]().union(*map(self._marks, self.schema))
        decimal_ids = {
            _id_kind(table, column.name)
            for table in self.schema
            for column in table.columns
            if column.read is identifier
            and has_decimal_ids(self.sheets[table.name].column(column.name).cells)
        }
        fields: dict[str, Cell] = dict.fromkeys(self.unknown_tables)
        mark = self.settings.decimal_mark(marks_in([self.values]) or marks, _UNSURE_DELIMITERS)
        fields |= {name: self._setting(name, mark) for name in self.setting_row}
        if is_blank(fields.get("name")):
            fields["name"] = default_name
        fields |= {table.name: self._rows(table, marks, decimal_ids) for table in self.schema}
        faults = [fault for s in (self.settings, *self.sheets.values()) for fault in s.faults]
        try:
            instance = self.kind(**fields)
        except InputError as error:
            raise InputError([*faults, *map(self._located, error.faults)]) from None
        if faults:
            raise InputError(faults)
        return instance

    def _marks(self, table: Table) -> set[str]:
        sheet = self.sheets[table.name]
        return marks_in(sheet.column(c.name) for c in table.columns if c.read is not identifier)

    def _rows(self, table: Table, marks: set[str], decimal_ids: set[str]) -> list[dict[str, Cell]]:
        sheet = self.sheets[table.name]
        mark = sheet.decimal_mark(self._marks(table) or marks, _UNSURE_DELIMITERS)
        columns = {column.name: column.cells for column in sheet.columns if column.name}
        for name, read, _ in table.columns:
            as_id = partial(id_text, keep_decimals=_id_kind(table, name) in decimal_ids)
            if name in columns:
                tidy = as_id if read is identifier else partial(number_text, mark=mark)
                columns[name] = sheet.tidied(sheet.column(name), tidy)
        rows = range(len(sheet.numbers))
        return [{name: cells[row] for name, cells in columns.items()} for row in rows]

    def _setting(self, name: str, mark: str | None = ".") -> Cell:
        if name not in self.setting_row:
            return None
        tidy = (
            partial(id_text, keep_decimals=True)
            if name in _TEXT_SETTINGS
            else partial(number_text, mark=mark)
        )
        return self.settings.tidied_cell(self.setting_row[name], self.values, tidy)

    def _located(self, fault: Fault) -> Fault:
        """With the sheet's own row and cell. A fault counts the table's rows from 1."""
        cause, table, row, column, _ = fault
        if table == "settings" and column in self.setting_row:
            return self.settings.fault(f"{column}: {cause}", self.setting_row[column], self.values)
        if sheet := self.sheets.get(table or ""):
            return sheet.fault(cause, row and row - 1, sheet.column(column) if column else None)
        return fault


def _id_kind(table: Table, column: str) -> str:
    return table.references.get(column) or (table.name if column == "id" else column)


def sheets_of(instance: Instance, workbook: bool) -> dict[str, list[list[Cell]]]:
    if not isinstance(instance, TabularInstance):
        raise InputError("an integer program has no tables: write it as .mop, .lp or .json")
    settings = [("format", FORMAT), ("problem", instance.problem), ("name", instance.name)]
    settings += [(scalar.name, getattr(instance, scalar.name)) for scalar in instance.scalars]
    tables: dict[str, list[Sequence[Cell]]] = {"settings": [_SETTINGS, *settings]}
    for table in instance.schema:
        tables[table.name] = [
            tuple(column.name for column in table.columns),
            *getattr(instance, table.name),
        ]
    return {
        name: [[to_cell(value, workbook) for value in row] for row in rows]
        for name, rows in tables.items()
    }


def write_folder(instance: Instance, folder: Path) -> None:
    """Every table is written before any takes its place. Other files in the folder stay."""
    tables = sheets_of(instance, workbook=False)
    with naming(folder), ExitStack() as files:
        folder.mkdir(exist_ok=True)
        for name, rows in tables.items():
            text, temporary = csv_text(rows), files.enter_context(replacing(folder / f"{name}.csv"))
            # Without the mark, Excel takes UTF-8 for the local code page.
            temporary.write_text(text, "utf-8" if text.isascii() else "utf-8-sig", newline="")

"""An instance as a workbook, or as a folder of CSV files."""

import os
import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from truefront.data.sheets.cells import has_decimal_ids, id_text, number_text, to_cell
from truefront.data.sheets.grids import Cell, Grid, csv_text, read_folder
from truefront.data.sheets.tables import as_sheet, header_name
from truefront.data.sheets.workbooks import read_workbook, write_workbook
from truefront.models.core.instance import FORMAT, Instance, TabularInstance, check_format
from truefront.models.core.tables import Table, canonical, identifier, is_blank
from truefront.models.registry import PROBLEMS, problem_named
from truefront.support.errors import Fault, InputError, quote
from truefront.support.files import naming

_SETTINGS = ("name", "value")
_TEXT_SETTINGS = ("name", "problem")
_HEADERS = {
    *_SETTINGS,
    *(c.name for kind in PROBLEMS.values() for t in kind.schema for c in t.columns),
}


def read_spreadsheet(path: Path) -> Instance:
    named = read_folder(path, _HEADERS) if path.is_dir() else read_workbook(path)
    with naming(path):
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
        self.settings = as_sheet("settings", grids.pop("settings"), _SETTINGS)
        self.faults: list[Fault] = []
        self.setting_row = self._setting_rows()
        check_format(self._setting("format"))
        self.kind = problem_named(self._setting("problem"))
        self.sheets = {
            table.name: as_sheet(
                table.name, grids[table.name], [column.name for column in table.columns]
            )
            for table in self.kind.schema
            if table.name in grids
        }
        self.unknown_tables = [name for name in grids if name not in self.sheets]

    def _setting_rows(self) -> dict[str, int]:
        if not set(_SETTINGS) <= set(self.settings.header):
            raise InputError(
                [self.settings.fault("the table needs the columns name and value", None, None)]
            )
        self.faults += self.settings.shape_faults(_SETTINGS)
        rows: dict[str, int] = {}
        for row, name in enumerate(map(header_name, self.settings.column("name")), 1):
            if name and rows.setdefault(name, row) != row:
                self.faults.append(
                    self.settings.fault(f"{quote(name)} is given twice", row, "name")
                )
        return rows

    def instance(self, default_name: str) -> Instance:
        tables = [table for table in self.kind.schema if table.name in self.sheets]
        marks = {
            mark
            for table in tables
            for mark in self.sheets[table.name].marks(_number_columns(table))
        }
        decimal_ids = {kind for kind, cells in self._ids(tables).items() if has_decimal_ids(cells)}
        fields: dict[str, Cell] = dict.fromkeys(self.unknown_tables)
        mark = self.settings.decimal_mark(["value"], marks)
        fields |= {name: self._setting(name, mark) for name in self.setting_row}
        if is_blank(fields.get("name")):
            fields["name"] = default_name
        fields |= {table.name: self._rows(table, marks, decimal_ids) for table in tables}
        try:
            instance = self.kind(**fields)
        except InputError as error:
            raise InputError([*self.faults, *map(self._located, error.faults)]) from None
        if self.faults:
            raise InputError(self.faults)
        return instance

    def _ids(self, tables: list[Table]) -> dict[str, list[Cell]]:
        ids: dict[str, list[Cell]] = defaultdict(list)
        for table in tables:
            for column in table.columns:
                if column.read is identifier:
                    ids[_id_kind(table, column.name)] += self.sheets[table.name].column(column.name)
        return ids

    def _rows(self, table: Table, marks: set[str], decimal_ids: set[str]) -> list[dict[str, Cell]]:
        sheet, numeric = self.sheets[table.name], _number_columns(table)
        known = [column.name for column in table.columns]
        self.faults += sheet.shape_faults(known)
        as_number = partial(number_text, mark=sheet.decimal_mark(numeric, marks))
        columns = {}
        for name in filter(None, sheet.header):
            tidy = (
                as_number
                if name in numeric
                else partial(id_text, keep_decimals=_id_kind(table, name) in decimal_ids)
            )
            columns[name] = (
                sheet.tidied(name, tidy, self.faults) if name in known else sheet.column(name)
            )
        return [
            {name: cells[row] for name, cells in columns.items()} for row in range(len(sheet.rows))
        ]

    def _setting(self, name: str, mark: str | None = ".") -> Cell:
        if name not in self.setting_row:
            return None
        tidy = (
            partial(id_text, keep_decimals=True)
            if name in _TEXT_SETTINGS
            else partial(number_text, mark=mark)
        )
        return self.settings.tidied_cell(self.setting_row[name], "value", tidy, self.faults)

    def _located(self, fault: Fault) -> Fault:
        if fault.table == "settings" and fault.column in self.setting_row:
            return self.settings.fault(
                f"{fault.column}: {fault.cause}", self.setting_row[fault.column], "value"
            )
        if fault.table in self.sheets:
            return self.sheets[fault.table].fault(fault.cause, fault.row, fault.column)
        return fault


def _number_columns(table: Table) -> list[str]:
    return [column.name for column in table.columns if column.read is not identifier]


def _id_kind(table: Table, column: str) -> str:
    return table.references.get(column) or (table.name if column == "id" else column)


def _sheets(instance: Instance, workbook: bool) -> Iterator[tuple[str, list[list[Cell]]]]:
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
    for name, rows in tables.items():
        yield name, [[to_cell(value, workbook) for value in row] for row in rows]


def write_instance_workbook(instance: Instance, path: Path) -> None:
    write_workbook(path, dict(_sheets(instance, workbook=True)))


def write_folder(instance: Instance, folder: Path) -> None:
    """Every table is written before any takes its place. Other files in the folder stay."""
    tables = dict(_sheets(instance, workbook=False))
    staging = folder.resolve().with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    with naming(folder):
        staging.mkdir()
        try:
            for name, rows in tables.items():
                text = csv_text(rows)
                # Without the mark, Excel takes UTF-8 for the local code page.
                encoding = "utf-8" if text.isascii() else "utf-8-sig"
                (staging / f"{name}.csv").write_text(text, encoding, newline="")
            if folder.is_dir():
                for path in list(staging.iterdir()):
                    os.replace(path, folder / path.name)
            else:
                os.replace(staging, folder)
        finally:
            shutil.rmtree(staging, ignore_errors=True)

"""CSV files and workbooks as grids of cells, and back."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from truefront.models.core.tables import MOST_ROWS, canonical, is_blank
from truefront.support.errors import Fault, InputError
from truefront.support.files import FilePath, naming, read_text, replacing

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
MOST_BYTES = 200_000_000
MOST_CELLS = 10_000_000
_MOST_SHEET_ROWS = 1_048_576
_DELIMITERS = (",", ";", "\t", "|")


class Grid(NamedTuple):
    """The rows that are not empty, each with its number as a spreadsheet shows it."""

    file: str
    rows: list[tuple[int, Sequence[Any]]]
    delimiter: str | None = None


def _filled(
    rows: Iterable[Sequence[Any]], first_number: int = 1
) -> list[tuple[int, Sequence[Any]]]:
    kept, cells = [], 0
    for number, row in enumerate(rows, first_number):
        cells += len(row)
        if number > _MOST_SHEET_ROWS or cells > MOST_CELLS:
            raise InputError(f"a table has at most {MOST_ROWS:,} rows and {MOST_CELLS:,} cells")
        if not all(map(is_blank, row)):
            kept.append((number, row))
    return kept


def read_csv(path: FilePath, headers: Collection[str]) -> Grid:
    """The delimiter is the one that shows the most of `headers`, or else splits most evenly."""
    text = read_text(path, MOST_BYTES)
    declared = re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE)
    with naming(path):
        try:
            if declared:
                return Grid(
                    str(path), _filled(_split(text[declared.end() :], declared[1]), 2), declared[1]
                )
            delimiter = max((*_DELIMITERS, " "), key=lambda d: _fitness(text[:100_000], d, headers))
            return Grid(str(path), _filled(_split(text, delimiter)), delimiter)
        except (csv.Error, ValueError) as error:
            raise (
                error
                if isinstance(error, InputError)
                else InputError(f"not readable as CSV: {error}")
            ) from None


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        # The mark of a comment stays with its first word, which may be a header.
        return (re.findall(r"^[#%]+\s+\S+|\S+", line) for line in text.splitlines())
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _fitness(sample: str, delimiter: str, headers: Collection[str]) -> tuple[Any, ...]:
    rows = [row for row in islice(_split(sample, delimiter), 100) if row]
    named = max(
        (sum(canonical(cell.lstrip("#% ")) in headers for cell in row) for row in rows), default=0
    )
    widths = Counter(len(row) for row in rows if len(row) > 1).most_common(1)
    # A file that semicolons or tabs split has its commas inside numbers.
    return (
        named,
        2 * (widths[0][1] if widths else 0) > len(rows),
        delimiter in ";\t|",
        delimiter == ",",
    )


def read_workbook(path: FilePath) -> dict[str, Grid]:
    with naming(path), open(path, "rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, none of which are read
        try:
            has_formulas = _inspect_archive(file)
            sheets = _read_sheets(file, values=True)
            if has_formulas:
                _mark_uncalculated(sheets, _read_sheets(file, values=False))
        except InputError:
            raise
        except Exception as error:  # a damaged file can make the library raise anything
            raise InputError(
                f"not a readable .xlsx workbook ({type(error).__name__}: {str(error)[:100]})"
            ) from None
    return {name: Grid(str(path), _filled_only(rows)) for name, rows in sheets.items()}


def _inspect_archive(file: Any) -> bool:
    """Refuse what would unpack to too much. Returns whether any cell holds a formula."""
    with zipfile.ZipFile(file) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise InputError(f"the workbook unpacks to more than {MOST_BYTES // 10**6} MB")
        has_formulas = False
        for name in archive.namelist():
            content = archive.read(name) if name.endswith((".xml", ".rels")) else b""
            if b"<!DOCTYPE" in content:
                raise InputError("the workbook declares XML entities, which no spreadsheet does")
            has_formulas = has_formulas or bool(re.search(rb"<(\w+:)?f[ >]", content))
        return has_formulas


def _read_sheets(file: Any, values: bool) -> dict[str, dict[int, list[Any]]]:
    import openpyxl

    book = openpyxl.load_workbook(file, read_only=True, data_only=values)
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()
        # A formula that gave "" is a real blank; one that was never calculated has no value at all.
        rows = (
            ["" if cell.value is None and cell.data_type == "str" else cell.value for cell in row]
            for row in sheet.iter_rows()
        )
        sheets[sheet.title] = {number: list(row) for number, row in _filled(rows)}
    return sheets


def _mark_uncalculated(
    sheets: dict[str, dict[int, list[Any]]], formulas: dict[str, dict[int, list[Any]]]
) -> None:
    for name, rows in formulas.items():
        for number, cells in rows.items():
            row = sheets[name].setdefault(number, [None] * len(cells))
            for column, cell in enumerate(cells):
                if row[column] is None and cell is not None:
                    row[column] = Uncalculated()


class Uncalculated:
    """A formula that no spreadsheet program has worked out."""


def _filled_only(rows: dict[int, list[Any]]) -> list[tuple[int, Sequence[Any]]]:
    return [
        (number, rows[number]) for number in sorted(rows) if not all(map(is_blank, rows[number]))
    ]


def read_folder(folder: Path, headers: Collection[str]) -> dict[str, Grid]:
    """Each CSV file by its name. Hidden files, and the locks that spreadsheets leave, are skipped."""
    with naming(folder):
        paths = [
            path
            for path in sorted(folder.iterdir())
            if path.suffix.strip().lower() in TEXT_SUFFIXES
            and not path.name.startswith((".", "~$"))
        ]
    grids: dict[str, Grid] = {}
    faults: list[Fault] = []
    for path in paths:
        try:
            grids[path.name if path.stem in grids else path.stem] = read_csv(path, headers)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return grids


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def write_workbook(path: FilePath, sheets: Mapping[str, Sequence[Sequence[Any]]]) -> None:
    """The first row of each sheet is its header. Text is stored as text, never as a formula."""
    if any(len(rows) > _MOST_SHEET_ROWS for rows in sheets.values()):
        raise InputError(
            f"{path}: a sheet holds at most {_MOST_SHEET_ROWS:,} rows; write .json instead"
        )
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    bold = openpyxl.styles.Font(bold=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for column in range(len(rows[0])):
            sheet.column_dimensions[openpyxl.utils.get_column_letter(column + 1)].width = 17
        for number, row in enumerate(rows):
            cells = [openpyxl.cell.WriteOnlyCell(sheet, value) for value in row]
            for cell in cells:
                if isinstance(cell.value, str):
                    cell.data_type = "s"
                if number == 0:
                    cell.font = bold
            sheet.append(cells)
    with replacing(path) as temporary:
        book.save(temporary)

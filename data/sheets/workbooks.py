"""Workbooks as grids of cells, and back: `.xlsx` through openpyxl, and `.xls` through calamine.

calamine allocates a sheet's whole rectangle before its cells can be counted, so it is given only
`.xls` files, whose sheets are small by their format. An `.ods` file is read from its XML.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from itertools import product, zip_longest
from typing import TYPE_CHECKING
from xml.etree import ElementTree

from truefront.data.sheets.grids import (
    MOST_BYTES,
    MOST_SHEET_ROWS,
    Cell,
    Grid,
    Uncalculated,
    check_size,
    filled,
)
from truefront.models.core.tables import MOST_ID_LENGTH, is_blank
from truefront.support.errors import InputError
from truefront.support.files import FilePath, naming, read_bytes, replacing

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS_TABLE, _ODS_OFFICE, _ODS_TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}"
    for space in ("table", "office", "text")
)
# Records of an .xls file: the start of a sheet; and a cell, or a formula's result, that is an error.
_XLS_SHEET = re.compile(rb"\x09\x08\x10\x00\x00\x06\x10\x00")
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(....)...\x01|\x06\x00..(....)..\x02\x00.\x00\x00\x00\xff\xff", re.DOTALL
)

# Rows by their number from 1. A place is a row and a column, both from 0.
_Sheets = dict[str, dict[int, list[Cell]]]
_Place = tuple[int, int]
_Merge = tuple[_Place, _Place]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(path: FilePath) -> dict[str, Grid]:
    content = read_bytes(path, MOST_BYTES)
    with naming(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, none of which are read
        try:
            parts = {} if content.startswith(_OLD_EXCEL) else _unpacked(content)
            if not parts:
                sheets = _read_xls(content)
            elif "content.xml" in parts:
                sheets = _read_ods(parts["content.xml"])
            else:
                sheets = _read_xlsx(content, parts)
        except (InputError, KeyboardInterrupt):
            raise
        except BaseException as error:  # a damaged file can make a library raise anything, or panic
            raise InputError(
                f"not a readable workbook ({type(error).__name__}: {str(error)[:100]})"
            ) from None
    return {
        name: Grid(
            str(path), [(n, rows[n]) for n in sorted(rows) if not all(map(is_blank, rows[n]))]
        )
        for name, rows in sheets.items()
    }


def _unpacked(content: bytes) -> dict[str, bytes]:
    """The XML parts. Refuses what would unpack to too much."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
            raise InputError(f"the workbook unpacks to more than {MOST_BYTES // 10**6} MB")
        names = [name for name in archive.namelist() if name.endswith((".xml", ".rels"))]
        parts = {name: archive.read(name) for name in names}
    if not parts:
        raise InputError("this archive is not a workbook: unpack it, and give what it holds")
    if any(b"<!DOCTYPE" in part for name, part in parts.items() if "manifest" not in name):
        raise InputError("the workbook declares XML entities, which no spreadsheet does")
    return parts


def _read_xlsx(content: bytes, parts: dict[str, bytes]) -> _Sheets:
    import openpyxl

    def book(values: bool) -> openpyxl.Workbook:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)

    sheets = {}
    for sheet in book(values=True).worksheets:
        rows = sheets[sheet.title] = _openpyxl_cells(sheet)
        # Reading row by row, openpyxl tells neither of formulas nor of merged cells.
        xml = parts[sheet._worksheet_path]
        if re.search(rb"<(\w+:)?f[ >]", xml):
            for number, cells in _openpyxl_cells(book(values=False)[sheet.title]).items():
                shown = zip_longest(rows.get(number, ()), cells)
                rows[number] = [
                    Uncalculated() if v is None and f is not None else v for v, f in shown
                ]
        ranges = re.findall(rb"<(?:\w+:)?mergeCell\s[^>]*?ref=.([A-Z]+\d+:[A-Z]+\d+)", xml)
        corners = (openpyxl.utils.range_boundaries(cells.decode()) for cells in ranges)
        _spread(rows, [((t - 1, lt - 1), (b - 1, rt - 1)) for lt, t, rt, b in corners])
    return sheets


def _openpyxl_cells(sheet: "ReadOnlyWorksheet") -> dict[int, list[Cell]]:
    sheet.reset_dimensions()
    # A formula that gave "" is a real blank; one that was never calculated has no value at all.
    rows = (
        ["" if cell.value is None and cell.data_type == "str" else cell.value for cell in row]
        for row in sheet.iter_rows()
    )
    return {number: list(row) for number, row in filled(rows)}


def _whole_as_int(cell: Cell) -> Cell:
    return (
        int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell
    )


def _read_xls(content: bytes) -> _Sheets:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    sheets: _Sheets = {}
    for name, records in zip_longest(names, _XLS_SHEET.split(content)[1 : len(names) + 1]):
        sheet = book.get_sheet_by_name(name)
        check_size(sheet.height, sheet.height * sheet.width)
        cells = filled(sheet.to_python(skip_empty_area=False))
        rows = sheets[name] = {number: list(map(_whole_as_int, row)) for number, row in cells}
        # A cell that holds an error comes back blank from calamine, which would lift a limit.
        for found in _XLS_ERROR.finditer(records or b""):
            column, row = divmod(int.from_bytes(found[1] or found[2], "little"), 1 << 16)
            _put(rows, (row, column), "#ERROR")
        _spread(rows, sheet.merged_cell_ranges or [])
    return sheets


def _read_ods(xml: bytes) -> _Sheets:
    sheets: _Sheets = {}
    for table in ElementTree.fromstring(xml).iter(f"{_ODS_TABLE}table"):
        rows = sheets[table.get(f"{_ODS_TABLE}name", "")] = {}
        merges, shown_cells = [], set[_Place]()
        for (row, column), cell, value in _ods_cells(table):
            _put(rows, (row, column), value)
            if cell.tag == f"{_ODS_TABLE}table-cell":
                shown_cells.add((row, column))
            height, width = _count(cell, "rows-spanned"), max(1, _count(cell, "columns-spanned"))
            if height * width > 1:
                merges.append(((row, column), (row + height - 1, column + width - 1)))
        _spread(rows, [_clipped(merge, shown_cells, max(rows, default=0)) for merge in merges])
    return sheets


def _clipped(merge: _Merge, shown_cells: set[_Place], rows: int) -> _Merge:
    """pandas writes spans that reach over the cells beneath and beside, which are still shown."""
    (top, left), (bottom, right) = merge
    beneath = (r for r in range(top + 1, min(bottom + 1, rows)) if (r, left) in shown_cells)
    beside = (c for c in range(left + 1, min(right + 1, 2**14)) if (top, c) in shown_cells)
    return (top, left), (next(beneath, bottom + 1) - 1, next(beside, right + 1) - 1)


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_ODS_TABLE}number-{what}", 1))


def _ods_cells(table: ElementTree.Element) -> Iterator[tuple[_Place, ElementTree.Element, Cell]]:
    """The cells that hold something. Repeats are all counted before any is spelt out."""
    blocks, top, size = [], 0, 0
    for line in table.iter(f"{_ODS_TABLE}table-row"):
        left, right, height = 0, 0, _count(line, "rows-repeated")
        for cell in line:
            width = _count(cell, "columns-repeated")
            if not is_blank(value := _ods_value(cell)):
                blocks.append((range(top, top + height), range(left, left + width), cell, value))
                right = left + width
            left += width
        top, size = top + height, size + height * right
        check_size(top if right else 0, size)
    for rows, columns, cell, value in blocks:
        yield from ((place, cell, value) for place in product(rows, columns))


def _ods_value(cell: ElementTree.Element) -> Cell:
    kind = cell.get(f"{_ODS_OFFICE}value-type")
    shown = "\n".join(map(_ods_text, cell.findall(f"{_ODS_TEXT}p")))
    if kind in ("float", "percentage", "currency") and not re.match(r"#\w|Err:", shown):
        return _whole_as_int(float(cell.attrib[f"{_ODS_OFFICE}value"]))
    if kind == "date":  # whose text may pass for a number, as 1.2 does
        return datetime.datetime.fromisoformat(cell.attrib[f"{_ODS_OFFICE}date-value"])
    if f"{_ODS_TABLE}formula" in cell.attrib and not kind and not len(cell):
        return Uncalculated()
    return cell.get(f"{_ODS_OFFICE}string-value") or cell.get(f"{_ODS_OFFICE}time-value") or shown


def _ods_text(element: ElementTree.Element) -> str:
    """A run of spaces is an element of its own."""
    spaces = int(element.get(f"{_ODS_TEXT}c", 1)) if element.tag == f"{_ODS_TEXT}s" else 0
    inner = "".join(_ods_text(part) + (part.tail or "") for part in element)
    return " " * min(spaces, MOST_ID_LENGTH) + (element.text or "") + inner


def _put(rows: dict[int, list[Cell]], place: _Place, value: Cell) -> None:
    cells, column = rows.setdefault(place[0] + 1, []), place[1]
    cells += [None] * (column + 1 - len(cells))
    cells[column] = value


def _spread(rows: dict[int, list[Cell]], merges: list[_Merge]) -> None:
    """A merged cell gives its value to all that it covers.

    A row or column with nothing of its own only makes its neighbour taller or wider, and stays empty.
    """
    used = {column for cells in rows.values() for column, c in enumerate(cells) if not is_blank(c)}
    last_row, size = max(rows, default=0), 0
    for (top, left), (bottom, right) in merges:
        first = rows.get(top + 1, [])
        if left < len(first) and not is_blank(value := first[left]):
            covered = [r for r in range(top, min(bottom + 1, last_row)) if r + 1 in rows]
            columns = [c for c in used if left <= c <= right]
            check_size(0, size := size + len(covered) * max(columns))
            for place in product(covered, columns):
                _put(rows, place, value)


def write_workbook(path: FilePath, sheets: Mapping[str, Sequence[Sequence[Cell]]]) -> None:
    """The first row of each sheet is its header. Text is stored as text, never as a formula."""
    if any(len(rows) > MOST_SHEET_ROWS for rows in sheets.values()):
        raise InputError(
            f"{path}: a sheet holds at most {MOST_SHEET_ROWS:,} rows; write .json instead"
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

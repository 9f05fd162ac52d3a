"""What a spreadsheet's cell means, and how to write one so that it means the same again."""

import datetime
import re
from collections.abc import Iterable
from decimal import Decimal

from truefront.data.sheets.grids import Cell, Uncalculated
from truefront.models.core.numbers import Number, show, to_plain, to_text
from truefront.support.errors import quote

# In place of a decimal mark, for a file that shows none but is of a kind that uses points.
PROBABLY_POINT = "probably ."
_SPACED_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([ \u00a0\u202f\u2009'’]\d{3})+([.,]\d+)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_WITH_MARK = {
    ".": re.compile(r"[+-]?([1-9]\d{0,2}(,\d{2,3})*(,\d{3})|\d*)(\.\d*)?([eE][+-]?\d+)?"),
    ",": re.compile(r"[+-]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][+-]?\d+)?"),
}
_WHOLE_WITH_ZEROS = re.compile(r"(\d+)[.,]0+")
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?", re.IGNORECASE)
_TRUE_DECIMAL = re.compile(r"\d+[.,]\d*[1-9]\d*")


def plain_value(cell: Cell) -> Cell:
    """Refuses what is neither text nor a number."""
    if isinstance(cell, Uncalculated):
        raise ValueError(
            "the formula has no stored value: open the workbook in a spreadsheet and save it"
        )
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise ValueError(
            f"the cell holds a date or time ({cell}): format it as a number or text, and retype it"
        )
    return cell


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    fitting = (_marks_that_fit(_unspaced(cell)) for cell in marked)
    return {min(marks) for marks in fitting if len(marks) == 1}


def _unspaced(text: str) -> str:
    text = text.strip().removeprefix("'").replace("−", "-")
    if _SPACED_THOUSANDS.fullmatch(text):
        return re.sub(r"[^-+\d.,]", "", text)
    return text


def _marks_that_fit(text: str) -> set[str]:
    return {
        mark for mark, pattern in _WITH_MARK.items() if len(text) < 200 and pattern.fullmatch(text)
    }


def number_text(cell: Cell, mark: str | None) -> Cell:
    """A number cell in plain digits. `mark` is the file's decimal mark, where that is known."""
    cell = plain_value(cell)
    if isinstance(cell, float):
        return _without_noise(repr(cell).removesuffix(".0"))
    if not isinstance(cell, str):
        return cell
    text = _unspaced(cell)
    fitting = _marks_that_fit(text)
    if _EITHER_WAY.fullmatch(text):
        if mark is None or (mark == PROBABLY_POINT and "," in text):
            whole, decimals = re.split("[.,]", text)
            raise ValueError(
                f"{quote(cell)} is ambiguous: write {whole}{decimals} for thousands, "
                f"or {text}0 for a decimal"
            )
        fitting = {"," if mark == "," else "."}
    if not fitting:
        return cell
    used = min(fitting)
    return _without_noise(text.replace("." if used == "," else ",", "").replace(",", "."))


def _without_noise(text: str) -> str:
    """A double's last digits, as in 0.30000000000000004, are an artefact of a formula."""
    if not re.fullmatch(r"[+-]?\d*\.\d+([eE][+-]?\d{1,2})?", text):
        return text
    number = Decimal(text)
    if len(number.as_tuple().digits) in (16, 17):
        rounded = Decimal(f"{number:.15g}").normalize()
        if len(rounded.as_tuple().digits) <= 13:
            return f"{rounded:f}"
    return text


def id_text(cell: Cell, keep_decimals: bool) -> Cell:
    """An id as it was typed. `keep_decimals` is for ids like 1.0 that stand beside a 1.1."""
    cell = plain_value(cell)
    if not isinstance(cell, str):
        return cell
    if cell.startswith("'") and _needs_guard(cell[1:]):
        return cell[1:]
    if _TOTAL.fullmatch(cell.strip()):
        raise ValueError(
            f"this looks like a row of totals: remove it or, if it is an id, write '{cell.strip()}"
        )
    whole = None if keep_decimals else _WHOLE_WITH_ZEROS.fullmatch(cell.strip())
    return whole[1] if whole else cell.strip()


def has_decimal_ids(cells: Iterable[Cell]) -> bool:
    return any(isinstance(cell, str) and _TRUE_DECIMAL.fullmatch(cell.strip()) for cell in cells)


def _would_change(text: str) -> bool:
    return (
        text != text.strip()
        or bool(_WHOLE_WITH_ZEROS.fullmatch(text) or _TOTAL.fullmatch(text))
        or (text.startswith("'") and _needs_guard(text.lstrip("'")))
    )


def _needs_guard(text: str) -> bool:
    return text.lstrip("'").startswith(("=", "+", "-", "@")) or _would_change(text)


def to_cell(value: Cell, workbook: bool) -> Cell:
    """An apostrophe guards text that a spreadsheet would run, or that our reader would tidy."""
    if value is None or isinstance(value, bool | float):
        return value
    if isinstance(value, str):
        return "'" + value if (_would_change if workbook else _needs_guard)(value) else value
    return _number_cell(value, workbook) if isinstance(value, Number) else value


def _number_cell(value: Number, workbook: bool) -> Cell:
    text = show(value)
    if "/" in to_text(value):
        return float(value) if workbook else text
    if len(text.replace(".", "").lstrip("-0")) <= 15:
        return to_plain(value) if workbook else text
    # More digits than a double holds go as text, padded so that they are not taken for noise.
    return text + "00" if "." in text else text

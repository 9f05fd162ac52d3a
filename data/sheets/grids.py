"""CSV files as grids of cells, and back."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from truefront.models.core.tables import MOST_ROWS, canonical, is_blank
from truefront.support.errors import Fault, InputError
from truefront.support.files import read_text

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
MOST_BYTES = 200_000_000
MOST_CELLS = 10_000_000
MOST_SHEET_ROWS = 1_048_576
_DELIMITERS = (",", ";", "\t", "|")

# Text, a number, a date, a truth value, `Uncalculated`, or None for a blank.
Cell = object


class Uncalculated:
    """A formula that no spreadsheet program has worked out."""


class Grid(NamedTuple):
    """The rows that are not empty, each with its number as a spreadsheet shows it."""

    file: str
    rows: list[tuple[int, Sequence[Cell]]]
    delimiter: str | None = None


def check_size(rows: int, cells: int) -> None:
    if rows > MOST_SHEET_ROWS or cells > MOST_CELLS:
        raise InputError(
            f"too many cells: a table has at most {MOST_ROWS:,} rows and {MOST_CELLS:,} cells"
        )


def filled(
    rows: Iterable[Sequence[Cell]], first_number: int = 1
) -> list[tuple[int, Sequence[Cell]]]:
    kept, cells = [], 0
    for number, row in enumerate(rows, first_number):
        cells += len(row)
        check_size(number, cells)
        if row and not (is_blank(row[-1]) and all(map(is_blank, row))):
            kept.append((number, row))
    return kept


def split_text(
    text: str, file: str, headers: Collection[str], delimiter: str | None = None
) -> Grid:
    """The delimiter is the one that shows the most of `headers`, or else splits most evenly."""
    try:
        if declared := re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE):
            return Grid(file, filled(_split(text[declared.end() :], declared[1]), 2), declared[1])
        sample = text.lstrip("\r\n")[:100_000]
        delimiter = delimiter or max(
            (*_DELIMITERS, " "), key=lambda d: _fitness(sample, d, headers)
        )
        return Grid(file, filled(_split(text, delimiter)), delimiter)
    except InputError:
        raise
    except (csv.Error, ValueError) as error:
        raise InputError(f"not readable as CSV: {error}") from None


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        return map(_between_spaces, text.splitlines())
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _between_spaces(line: str) -> list[str]:
    """The mark of a comment stays with its first word, which may be a header."""
    if '"' not in line and not line.startswith(("#", "%")):
        return line.split()
    return [q or word for q, word in re.findall(r'"([^"]*)"(?!\S)|(^[#%]+\s+\S+|\S+)', line)]


def _fitness(sample: str, delimiter: str, headers: Collection[str]) -> tuple[int, ...]:
    rows = [row for row in islice(_split(sample, delimiter), 100) if row]
    apart = [row for row in rows if delimiter != " " or not re.search("[,;]", "".join(row))]
    named = max(
        (sum(canonical(cell.lstrip("#% ")) in headers for cell in row) for row in apart), default=0
    )
    widths = Counter(len(row) for row in rows if len(row) > 1).most_common(1)
    # A file that semicolons or tabs split has its commas inside numbers.
    return (
        named,
        2 * (widths[0][1] if widths else 0) > len(rows),
        bool(widths) and delimiter == " " and not re.search(r"[,;\t|]", sample),
        delimiter in ";\t|",
        delimiter == ",",
    )


def read_folder(folder: Path, headers: Collection[str]) -> dict[str, Grid]:
    """Each CSV file by its name. Hidden files, and the locks that spreadsheets leave, are skipped."""
    paths = [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.strip().lower() in TEXT_SUFFIXES and not path.name.startswith((".", "~$"))
    ]
    grids: dict[str, Grid] = {}
    faults: list[Fault] = []
    for path in paths:
        try:
            grid = split_text(read_text(path, MOST_BYTES), str(path), headers)
            grids[path.name if path.stem in grids else path.stem] = grid
        except InputError as error:
            faults += error.in_file(path).faults
    if faults:
        raise InputError(faults)
    return grids


def csv_text(rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()

"""Writing a result, in whichever form its path names."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from truefront.data.sheets.cells import to_cell
from truefront.data.sheets.grids import csv_text
from truefront.data.sheets.workbooks import write_workbook
from truefront.models.core.instance import FORMAT
from truefront.models.core.numbers import show, to_text
from truefront.models.core.result import Result
from truefront.support.errors import InputError
from truefront.support.files import FilePath, check_writable, write_text

_EXPORTS = (".csv", ".xlsx", ".front")


def check_result_path(path: FilePath) -> None:
    check_writable(path)
    if Path(path).suffix.lower() not in ("", ".json", *_EXPORTS):
        raise InputError(f"{path}: a result is written as .json, {', '.join(_EXPORTS)}")


def write_result(result: Result, path: FilePath) -> None:
    check_result_path(path)
    suffix = Path(path).suffix.lower()
    if suffix == ".front":
        heading = (
            f"# truefront format {FORMAT}, {result._scope}: {' '.join(result.objectives)}".replace(
                "\n", " "
            )
        )
        write_text(
            path, "\n".join([heading, *(" ".join(map(show, v)) for v in result.vectors)]) + "\n"
        )
    elif suffix == ".csv":
        rows = [[*row, result._scope] for row in _points(result)]
        rows[0][-1] = "status"
        write_text(path, csv_text(_cells(rows, workbook=False)))
    elif suffix == ".xlsx":
        sheets = {
            "points": _points(result),
            "solutions": _solutions(result),
            "about": _about(result),
        }
        write_workbook(path, {name: _cells(rows, workbook=True) for name, rows in sheets.items()})
    else:
        result.save(path)


def _cells(rows: list[list[Any]], workbook: bool) -> list[list[Any]]:
    return [[to_cell(value, workbook) for value in row] for row in rows]


def _points(result: Result) -> list[list[Any]]:
    rows = (
        [n, *point.vector, point.proven, point.seeded] for n, point in enumerate(result.points, 1)
    )
    return [["point", *result.objectives, "proven", "seeded"], *rows]


def _solutions(result: Result) -> list[list[Any]]:
    names = [column.name for column in result.instance.solution_columns]
    numbered = enumerate(result.points, 1)
    return [
        ["point", *names],
        *([n, *(_unrounded(row[name]) for name in names)] for n, p in numbered for row in p.rows),
    ]


def _unrounded(value: Any) -> Any:
    """A third goes as text, because the nearest double would not be a feasible solution."""
    return to_text(value) if isinstance(value, Fraction) and "/" in to_text(value) else value


def _about(result: Result) -> list[list[Any]]:
    return [
        ["name", "value"],
        ["format", FORMAT],
        ["problem", result.problem],
        ["instance", result.instance.name],
        ["instance_hash", result.instance.hash],
        ["status", result._scope],
        ["engine", result.engine],
        ["seconds", result.seconds],
    ]

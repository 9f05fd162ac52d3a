"""Writing a result, in whichever form its path names."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

from truefront.data.sheets.cells import to_cell
from truefront.data.sheets.grids import Cell, csv_text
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
        lines = [*_comments(result), *(" ".join(map(show, vector)) for vector in result.vectors)]
        write_text(path, "\n".join(lines) + "\n")
    elif suffix == ".csv":
        scope: dict[str, Cell] = {"status": result.scope}
        scope |= {"tolerance": result.tolerance} if result.tolerance else {}
        header, *rows = _points(result)
        rows = [[*header, *scope], *([*row, *scope.values()] for row in rows)]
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


def _cells(rows: list[list[Cell]], workbook: bool) -> list[list[Cell]]:
    return [[to_cell(value, workbook) for value in row] for row in rows]


def _comments(result: Result) -> Iterator[str]:
    """Above the vectors, as a comment between them would start a new set for moocore."""
    names = " ".join(result.objectives)
    yield f"# truefront format {FORMAT}, {result.scope}: {names}".replace("\n", " ")
    if result.tolerance:
        yield f"# tolerance {result.tolerance:g}"
    if result.segments:
        pairs = " ".join(f"{first + 1}-{last + 1}" for first, last in result.segments)
        yield f"# segments join the rows {pairs}"
    if dominated := [str(n) for n, point in enumerate(result.points, 1) if point.open]:
        yield f"# open ends, which another point dominates, are the rows {' '.join(dominated)}"


def _points(result: Result) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["point", *result.objectives, "proven", "seeded"]]
    rows += ([n, *p.vector, p.proven, p.seeded] for n, p in enumerate(result.points, 1))
    if result.segments:
        joints = zip((point.open for point in result.points), result.joins_next, strict=True)
        for row, cells in zip(rows, [("open", "joins_next"), *joints], strict=True):
            row += cells
    if "solutions" not in result.settings:
        return rows
    listed: list[list[Cell]] = [[*rows[0], "alternative", "exhaustive"]]
    for row, point in zip(rows[1:], result.points, strict=True):
        flags = row[1 + len(point.vector) :]
        for k, plan in enumerate((point, *point.alternatives)):
            is_same = plan.vector == point.vector
            own = flags if is_same else [False] * len(flags)
            listed.append([row[0], *plan.vector, *own, k, point.exhaustive])
    return listed


def _solutions(result: Result) -> list[list[Cell]]:
    names = [column.name for column in result.instance.solution_columns]
    has_others = "solutions" in result.settings
    return [
        ["point", *names, *["alternative"] * has_others],
        *(
            [n, *(_unrounded(row[name]) for name in names), *[k] * has_others]
            for n, point in enumerate(result.points, 1)
            for k, plan in enumerate((point, *point.alternatives))
            for row in plan.rows
        ),
    ]


def _unrounded(value: Cell) -> Cell:
    """A third goes as text, because the nearest double would not be a feasible solution."""
    return to_text(value) if isinstance(value, Fraction) and "/" in to_text(value) else value


def _about(result: Result) -> list[list[Cell]]:
    return [
        ["name", "value"],
        ["format", FORMAT],
        ["problem", result.problem],
        ["instance", result.instance.name],
        ["instance_hash", result.instance.hash],
        ["status", result.scope],
        ["tolerance", result.tolerance or "exact"],
        ["engine", result.engine],
        ["seconds", result.seconds],
    ]

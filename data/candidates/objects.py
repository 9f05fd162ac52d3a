"""Candidates as Python objects, or as the JSON that stands for those."""

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

import numpy as np

from truefront.data.candidates.arrays import arrays_grid, cells_of
from truefront.data.candidates.candidate import Candidate, Hints, Reading
from truefront.data.candidates.headers import objective_named
from truefront.data.candidates.layout import UNCLEAR_ORDER
from truefront.data.candidates.nesting import may_be_a_solution
from truefront.data.candidates.slots import Slot, Slots, truth_as_number
from truefront.data.candidates.tables import read_grids
from truefront.data.sheets.grids import Cell, Grid
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance, check_format
from truefront.models.core.result import Point, Result
from truefront.models.core.tables import canonical
from truefront.support.errors import InputError, quote


def read_object(source: object, slots: Slots, hints: Hints, file: str = "") -> Reading:
    instance = slots.instance
    if isinstance(source, Result):
        _check_problem(source.problem, instance)
        if source.instance is instance or source.instance == instance:
            return Reading([Candidate(p.objectives, p.rows) for p in source.points], source)
        candidates = [Candidate(p.objectives, _respelt(p.rows, slots)) for p in source.points]
        return Reading(candidates, source)
    if grid := _as_grid(source, slots, hints, file):
        return read_grids([grid], slots, Hints(hints.columns, True))
    if isinstance(source, Mapping):
        fields = {canonical(name): value for name, value in source.items()}
        check_format(fields.get("format"))
        _check_problem(fields.get("problem", instance.problem), instance)
        if "points" in fields and not isinstance(fields["points"], Mapping):
            points = _by_name(fields["points"], fields.get("objectives"), instance)
            return read_object(points, slots, hints, file)
        described = ("solution", "objectives", *map(canonical, instance.objectives))
        if fields.keys().isdisjoint(described) and not any(slots.named(str(n)) for n in source):
            return read_object(_contents(source, slots), slots, hints, file)
        return read_object([source], slots, hints, file)
    if isinstance(source, Point):
        source = [source]
    if isinstance(source, str) or not isinstance(source, Iterable):
        raise InputError(f"expected a list of points, not {quote(source)}")
    if not isinstance(source, list):
        return read_object(list(source), slots, hints, file)
    if source and all(_is_solution_row(point, slots) for point in source):
        source = [source]
    return Reading([_candidate(point, slots) for point in source])


def _by_name(points: object, names: object, instance: Instance) -> object:
    """Vectors follow the object's own list of objectives, if it has one."""
    if not (isinstance(points, list) and isinstance(names, list)):
        return points
    meant = [objective_named(str(name), instance) for name in names]
    if meant == list(instance.objectives) or set(meant) != set(instance.objectives):
        return points
    return [
        dict(zip(meant, point, strict=True))
        if isinstance(point, list) and len(point) == len(meant) and _is_flat(point)
        else point
        for point in points
    ]


def _contents(source: Mapping[object, object], slots: Slots) -> object:
    """The candidates in an object that also holds such things as a seed."""
    lists = {name: value for name, value in source.items() if isinstance(value, list) and value}
    records = [value for value in lists.values() if isinstance(value[0], Mapping)]
    matrices = {name: value for name, value in lists.items() if isinstance(value[0], list)}
    if values := _as_column(source):
        return values
    if len(records) == 1:
        return records[0]
    if not records and len(set(map(len, matrices.values()))) == 1:
        return matrices
    if not records and len(slots.instance.objectives) in map(len, lists.values()):
        return [source]
    raise InputError(
        "there are no 'points': give a list of points, each with a solution, objectives or both"
    )


def _check_problem(problem: object, instance: Instance) -> None:
    if instance.problem != "program" and canonical(str(problem)) != instance.problem:
        raise InputError(
            f"these points are for the problem {quote(problem)}, and the instance is {instance.problem}"
        )


def _is_flat(values: Iterable[object]) -> bool:
    return not any(isinstance(value, Mapping | list | tuple | np.ndarray) for value in values)


def _as_grid(source: object, slots: Slots, hints: Hints, file: str) -> Grid | None:
    """An array, a DataFrame, or any of the shapes in which pandas writes one as JSON."""
    header: Sequence[Cell]
    rows: Iterable[Sequence[Cell]]
    if isinstance(source, Mapping) and not source:
        return None
    if isinstance(source, np.ndarray) and source.dtype != object and source.size:
        return arrays_grid({"": source}, file, slots, hints)
    if hasattr(source, "columns") and hasattr(source, "iloc"):
        frame = source.reset_index() if any(source.index.names) else source  # type: ignore[attr-defined]
        header = list(frame.columns)
        columns = (frame.iloc[:, at] for at in range(len(header)))
        rows = zip(*(_blanked(cells_of(c.to_numpy()), c.isna()) for c in columns), strict=True)
    elif isinstance(source, Mapping) and isinstance(source.get("data"), list):
        if "columns" not in source:
            return _as_grid(source["data"], slots, hints, file)
        header, rows = source["columns"], source["data"]
        if not isinstance(header, list) or not all(isinstance(row, list) for row in rows):
            return None
    elif isinstance(source, Mapping) and _is_by_index(source):
        return _as_grid(list(source.values()), slots, hints, file)
    elif isinstance(source, Mapping) and _is_by_column(source):
        header = list(source)
        rows = zip(*map(_as_column, source.values()), strict=True)
    elif isinstance(source, list) and source and all(isinstance(row, Mapping) for row in source):
        if not _are_table_rows(source, slots):
            return None
        header = list(dict.fromkeys(name for row in source for name in row))
        rows = ([row.get(name) for name in header] for row in source)
    elif isinstance(source, list) and source and (file or hints.columns):
        if not all(isinstance(row, list | tuple) and row and _is_flat(row) for row in source):
            return None
        header, rows = [f"V{n + 1}" for n in range(len(source[0]))], source
    else:
        return None
    return Grid(
        file, [(0, header), *((n, row) for n, row in enumerate(rows, 1) if row)] if header else []
    )


def _blanked(cells: list[Cell], is_missing: Iterable[bool]) -> list[Cell]:
    return [None if missing else cell for cell, missing in zip(cells, is_missing, strict=True)]


def _is_by_index(source: Mapping[object, object]) -> bool:
    """Rows by their numbers, with columns by name."""
    return all(
        str(key).isdecimal() and isinstance(row, Mapping) and not "".join(map(str, row)).isdecimal()
        for key, row in source.items()
    )


def _as_column(values: object) -> Sequence[Cell]:
    """Empty unless these are values for each row: in order, or by the rows' numbers."""
    if isinstance(values, Mapping):
        return list(values.values()) if "".join(map(str, values)).isdecimal() else []
    is_array = isinstance(values, np.ndarray) and values.ndim
    return (
        list(cast(Iterable[Cell], values)) if is_array or isinstance(values, list | tuple) else []
    )


def _is_by_column(source: Mapping[object, object]) -> bool:
    columns = {canonical(name): _as_column(values) for name, values in source.items()}
    lengths = set(map(len, columns.values()))
    if len(lengths) != 1 or lengths == {0} or "points" in columns:
        return False
    if any(
        isinstance(values, list) and isinstance(values[0], Mapping) for values in source.values()
    ):
        return False
    return not any(_is_flat(columns[name]) for name in columns.keys() & {"solution", "objectives"})


def _are_table_rows(records: list[Mapping[object, object]], slots: Slots) -> bool:
    """Whether they are neither points in our own form, nor the rows of one solution."""
    names = set(map(canonical, {name for record in records for name in record}))
    if "solution" in names and not all(_is_flat(record.values()) for record in records):
        return False
    if "objectives" in names:
        others = {n: v for n, v in records[0].items() if canonical(n) != "objectives"}
        return "solution" not in names and any(
            slots.named(str(name)) or may_be_a_solution(value, slots)
            for name, value in others.items()
        )
    is_plain = names <= {"solution", *map(canonical, slots.instance.objectives)}
    return not (is_plain or names <= {*slots.key_names, *slots.fields})


def _is_solution_row(row: object, slots: Slots) -> bool:
    return isinstance(row, Mapping) and slots.key_names[0] in map(canonical, row)


def _candidate(point: object, slots: Slots) -> Candidate:
    if isinstance(point, Point):
        return Candidate(point.objectives, point.rows)
    if isinstance(point, Mapping):
        fields = {canonical(name): value for name, value in point.items()}
        if "solution" in fields or "objectives" in fields:
            return Candidate(fields.get("objectives"), _solution(fields, slots))
        return Candidate(point)
    if isinstance(point, Iterable) and not isinstance(point, str):
        items = list(point)
        has_rows = any(
            isinstance(item, Mapping) for item in items if type(item) not in (int, float)
        )
        return Candidate(None, _respelt(items, slots)) if has_rows else Candidate(items)
    return Candidate([point])


def _solution(point: Mapping[str, object], slots: Slots) -> Rows | None:
    """Rows, from values by name or in order. Anything else is left for the evaluator to fault."""
    given, claimed = point.get("solution"), point.get("objectives")
    places: Sequence[Slot | None] | None = None
    cells: list[Cell] = []
    if isinstance(given, Mapping):
        places, cells = [slots.named(str(name)) for name in given], list(given.values())
    elif isinstance(given, list | tuple | np.ndarray) and len(given) and _is_flat(given):
        cells = given.tolist() if isinstance(given, np.ndarray) else list(given)
        if isinstance(claimed, Mapping):
            claimed = [claimed.get(name) for name in slots.instance.objectives]
        claims = [[value] for value in _as_column(claimed)]
        places = slots.in_order([[cell] for cell in cells], claims, are_sure=True)
        if not places and len(cells) in slots.widths:
            raise InputError(f"a solution is a list of values, but {UNCLEAR_ORDER}")
    if places and all(places):
        try:
            return slots.solution(
                {p: truth_as_number(c) for p, c in zip(places, cells, strict=True) if p}
            )
        except ValueError as error:
            raise InputError(str(error)) from None
    return _respelt(given, slots) if isinstance(given, list) else cast(Rows | None, given)


def _respelt(rows: Rows, slots: Slots) -> Rows:
    """A model's file spells its variables in its own way, such as x(1_a) for x[1,a]."""
    names = [row.get("variable") if isinstance(row, Mapping) else None for row in rows]
    if slots.instance.problem != "program" or not all(isinstance(name, str) for name in names):
        return rows
    return rows if slots.ids.issuperset(names) else slots.respelt(rows)

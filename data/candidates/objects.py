"""Candidates as Python objects, or as the JSON or the arrays that stand for those.

Points in our own form are passed on as they are, so that a malformed one gets its own verdict.
Anything else is a table.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from decimal import Decimal
from itertools import zip_longest
from numbers import Real
from typing import Any

import numpy as np

from truefront.data.candidates.candidate import Candidate, Hints, Reading
from truefront.data.candidates.columns import cells_of, is_for_objectives, is_label
from truefront.data.candidates.headers import is_figure
from truefront.data.candidates.slots import Slots, truth_as_number
from truefront.data.candidates.tables import read_tables
from truefront.data.common import warn
from truefront.data.sheets.grids import Cell
from truefront.data.sheets.tables import Column, Table
from truefront.models.core.instance import check_format
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.models.core.tables import canonical
from truefront.support.errors import InputError, quote

_OWN_FIELDS = ("solution", "objectives", "alternatives")


class ObjectReader:
    def __init__(self, slots: Slots, hints: Hints, file: str = "") -> None:
        self.slots, self.hints, self.file, self.size = slots, hints, file, len(slots.objectives)
        # Of a row that holds a solution.
        self.widths = {width + more for width in slots.widths for more in (0, self.size)}

    def read(self, source: Any) -> Reading:
        if isinstance(source, Result):
            self._check_problem(source.problem)
            return self._points(source.points)._replace(result=source)
        if hasattr(source, "columns") and hasattr(source, "iloc"):  # a DataFrame
            frame = source.reset_index() if any(source.index.names) else source
            series = (frame.iloc[:, at] for at in range(frame.shape[1]))
            pairs = (zip(cells_of(s.to_numpy()), s.isna(), strict=True) for s in series)
            return self._table(frame.columns, [[None if na else c for c, na in p] for p in pairs])
        if isinstance(source, np.ndarray) and source.dtype.names:
            return self.read({name: source[name].ravel() for name in source.dtype.names})
        if isinstance(source, np.ndarray) and source.dtype != object and source.size:
            rows = source.reshape(-1, 1) if source.ndim < 2 and self.size == 1 else source
            rows = self._upright(np.atleast_2d(rows), {self.size, self.size + 1, *self.widths})
            return self._table([], list(map(cells_of, rows.T)))
        if isinstance(source, Mapping) or hasattr(source, "iloc"):  # or a Series
            return self._mapping(dict(source))
        if isinstance(source, str) or not isinstance(source, Iterable | Point):
            raise InputError(f"expected a list of points, not {quote(source)}")
        return self._list([source] if isinstance(source, Point) else list(source))

    def _table(self, header: Iterable[object], cells: Sequence[Sequence[Cell]]) -> Reading:
        """With no header, the columns are one run with no names."""
        columns = [
            Column("", column, at, "") if name is None else Column(str(name).strip(), column, at)
            for at, (name, column) in enumerate(zip_longest(header, cells, fillvalue=None))
            if column is not None
        ]
        table = Table(self.file, columns, range(1, len(cells[0]) + 1 if cells else 0))
        return read_tables([table], self.slots, self.hints)

    def _upright(self, array: np.ndarray, widths: Collection[int]) -> np.ndarray:
        """With a row for each candidate. Runs that lie along a further axis follow one another."""
        is_turned = (
            array.shape[-2] in (self.size, *self.slots.widths) and array.shape[-1] not in widths
        )
        rows = array.swapaxes(-1, -2) if is_turned else array
        return rows.reshape(-1, rows.shape[-1])

    def _list(self, items: list[Any]) -> Reading:
        if all(isinstance(item, Mapping) for item in items) and not self._are_own(items):
            header = list(dict.fromkeys(name for item in items for name in item))
            return self._table(header, [[item.get(name) for item in items] for name in header])
        if len(items) == self.size and all(isinstance(item, Real | Decimal) for item in items):
            items = [items]
        # Vectors of the objectives alone need no table, unless they come from a file.
        width = len(items[0]) if items and _is_vector(items[0]) else None
        is_table = self.file or self.hints.columns or width in self.widths - {self.size}
        if is_table and all(map(_is_vector, items)):
            return self._table([], list(zip_longest(*items)))
        return self._points(items)

    def _are_own(self, records: list[Mapping[object, object]]) -> bool:
        """With solutions as rows or by name; or with nothing but objectives."""
        names = {canonical(name) for record in records for name in record}
        solutions = [v for r in records for name, v in r.items() if canonical(name) == "solution"]
        if any(
            isinstance(solution, (Mapping, Sequence)) and type(solution) is not str
            for solution in solutions
        ):
            return len(solutions) < len(records) or not all(map(_is_vector, solutions))
        return names <= {*_OWN_FIELDS, *map(canonical, self.slots.objectives)} and all(
            s is None for s in solutions
        )

    def _mapping(self, source: Mapping[Any, Any]) -> Reading:
        fields = {canonical(name): value for name, value in source.items()}
        if (
            _is_by_number(source)
            and not all(map(_is_by_number, source.values()))
            and fields.keys() != self.slots.ids
        ):
            return self.read(list(source.values()))
        if isinstance(fields.get("data"), list) and isinstance(fields.get("columns"), list):
            return self._table(fields["columns"], list(zip(*fields["data"], strict=False)))
        check_format(fields.get("format"))
        self._check_problem(fields.get("problem"))
        names: Any = fields.get("objectives")
        if _is_vector(names) and all(isinstance(n, str) and not is_figure(n) for n in names):
            rest = {name: value for name, value in source.items() if value is not names}
            return self._in_order_of(names, rest)
        parts = dict(_leaves(source, self.slots))
        lists = [name for name, value in parts.items() if isinstance(value, list)]
        held = [name for name in lists if canonical(name) == "points"]
        own = [fields[name] for name in ("solution", "objectives") if name in fields]
        if own and not held and not any(_is_matrix(v) or _is_by_number(v) for v in own):
            return self.read([source])
        records = (name for name in lists if parts[name] and isinstance(parts[name][0], Mapping))
        if len(held := held or [name for name in records if name != "schema.fields"]) != 1:
            return self._columns(source, parts)
        if "status" not in fields:  # a result's other fields are its own affair
            self._leave_out(parts, held)
        return self.read(parts[held[0]])

    def _in_order_of(self, names: Sequence[str], source: Mapping[Any, Any]) -> Reading:
        """Values with no names follow the object's own list of objectives, if those are ours."""
        meant, slots = (
            tuple(self.slots.objective_named(name) or "" for name in names),
            copy(self.slots),
        )
        if meant == slots.objectives or sorted(meant) != sorted(slots.objectives):
            return self.read(source)
        slots.objectives = meant
        reading = ObjectReader(slots, self.hints, self.file).read(source)
        candidates = [
            Candidate(dict(zip(meant, values, strict=False)), rows)
            if isinstance(values, list | tuple) and len(values) == self.size
            else Candidate(values, rows)
            for values, rows in reading.candidates
        ]
        return reading._replace(candidates=candidates)

    def _columns(self, source: Mapping[Any, Any], parts: dict[str, Any]) -> Reading:
        """The fields that are as long as the objectives' own. Without such, it is a single point."""
        columns: dict[str, Any] = {name: value for name, value in parts.items() if _is_list(value)}
        for name, value in columns.items():
            if getattr(value, "ndim", 0) > 1:  # one column, or a row for each candidate
                is_column = value.shape[1:] == (1,)
                value = (
                    value[:, 0]
                    if is_column
                    else self._upright(value, {self.size, *self.slots.widths})
                )
            columns[name] = cells_of(value) if isinstance(value, np.ndarray) else list(value)
        if len(parts) == len(columns) == 1 and isinstance(only := parts[min(parts)], np.ndarray):
            return self.read(only)

        def likeness(name: str) -> tuple[bool, ...]:
            """How like the objectives a field is, by the surest sign first."""
            width = len(columns[name][0]) if _is_list(columns[name][0]) else 0
            is_chosen, fits = name in (self.hints.columns or ()), width == self.size
            return (
                is_chosen,
                self.slots.knows(name),
                fits and is_for_objectives(name),
                fits,
                width > 0,
            )

        best = max(map(likeness, columns), default=())
        by_height = {len(columns[name]): name for name in columns if likeness(name) == best}
        is_single = len(by_height) != 1 or (self.size > 1 and "f" in map(str.lower, columns))
        if is_single and not any(best):
            return self.read([source] if source else [])
        if len(names := list(by_height.values())) > 1:
            raise InputError(
                f"{', '.join(names)} differ in length: name the one that holds the objectives, "
                f"as in --columns {names[0]}"
            )
        kept = {name: cells for name, cells in columns.items() if len(cells) in by_height}
        self._leave_out(parts, kept)
        return self._table(kept, list(kept.values()))

    def _leave_out(self, parts: Mapping[str, object], used: Collection[str]) -> None:
        """A lone number or word, such as a seed, tells of the run and not of any candidate."""
        self._warn_of(name for name, value in parts.items() if name not in used and _is_list(value))

    def _warn_of(self, fields: Iterable[str]) -> None:
        if names := [name for name in fields if not is_label(name.partition(".")[0])]:
            warn(self.file, f"left out {', '.join(names)}, as neither objectives nor a solution")

    def _check_problem(self, problem: object) -> None:
        own = self.slots.instance.problem
        if isinstance(problem, str) and own not in ("program", canonical(problem)):
            raise InputError(
                f"these points are for the problem {quote(problem)}, and the instance is {own}"
            )

    def _points(self, points: Iterable[object]) -> Reading:
        strangers: set[str] = set()
        candidates = [c for point in points for c in self._candidates(point, strangers)]
        self._warn_of(sorted(strangers))
        return Reading(candidates)

    def _candidates(self, point: Any, strangers: set[str]) -> Iterator[Candidate]:
        """The point itself, and then its alternatives. Its other fields are added to `strangers`."""
        alternatives = getattr(point, "alternatives", ())
        if isinstance(point, Point):
            yield Candidate(point.objectives, point.rows)
        elif isinstance(point, Mapping):
            own = {canonical(n): v for n, v in point.items() if canonical(n) in _OWN_FIELDS}
            others = {str(n): v for n, v in point.items() if canonical(n) not in _OWN_FIELDS}
            named = {
                meant: v for n, v in others.items() if (meant := self.slots.objective_named(n))
            }
            strangers.update(
                n for n in others if "objectives" in own or not self.slots.objective_named(n)
            )
            yield Candidate(
                own.get("objectives", named or None), self._solution(own.get("solution"))
            )
            alternatives = own.get("alternatives")
        else:
            items = (
                list(point)
                if isinstance(point, Iterable) and not isinstance(point, str)
                else [point]
            )
            yield (
                Candidate(None, items)
                if items and isinstance(items[0], Mapping)
                else Candidate(items)
            )
        for alternative in alternatives or ():
            yield from self._candidates(alternative, strangers)

    def _solution(self, given: Any) -> Any:
        """Rows, from values by name or in order. Anything else is left for the evaluator to fault."""
        if isinstance(given, Mapping) and self.slots.instance.problem == "program":
            return [{"variable": str(n), "value": truth_as_number(v)} for n, v in given.items()]
        if _is_vector(given) or (isinstance(given, Mapping) and given):
            return self._table(["solution"], [[given]]).candidates[0].solution
        return given


def _is_list(value: Any) -> bool:
    return (isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0) and len(value) > 0


def _is_vector(value: Any) -> bool:
    return _is_list(value) and not any(
        isinstance(v, Mapping | list | tuple | np.ndarray) for v in value
    )


def _is_matrix(value: Any) -> bool:
    return _is_list(value) and _is_vector(value[0])


def _is_by_number(value: object) -> bool:
    return isinstance(value, Mapping) and "".join(map(str, value)).isdecimal()


def _leaves(source: Mapping[Any, Any], slots: Slots, path: str = "") -> Iterator[tuple[str, Any]]:
    """Every field, however deep. A column by the numbers of its rows, as pandas writes, is a tuple."""
    for key, value in source.items():
        name = str(key) if slots.knows(str(key)) else f"{path}{key}"
        if isinstance(value, Mapping) and not _is_by_number(value):
            yield from _leaves(value, slots, f"{name}.")
        else:
            yield name, tuple(value.values()) if isinstance(value, Mapping) else value

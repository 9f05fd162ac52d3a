"""The candidates in a table, once each column has its role."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, compress

from truefront.data.candidates.candidate import Candidate, Hints, Reading
from truefront.data.candidates.columns import is_key, unnested, without_pandas_labels
from truefront.data.candidates.layout import Layout
from truefront.data.candidates.slots import Slots, truth_as_number
from truefront.data.sheets.cells import (
    PROBABLY_POINT,
    has_decimal_ids,
    id_text,
    number_text,
    plain_value,
)
from truefront.data.sheets.grids import Cell
from truefront.data.sheets.tables import Column, Table, marks_in
from truefront.models.core.numbers import exact
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import Fault, InputError

_PLAIN = re.compile(r"-?\d{1,20}(\.\d{0,25})?([eE][-+]?[0-2]?\d)?", re.ASCII)
_NEGLIGIBLE = re.compile(r"[-+]?\d(\.\d*)?[eE]-([4-9]\d|\d{3})")
_MOST_FAULTS = 10
_OPTUNA_STATES = {"COMPLETE", "PRUNED", "FAIL", "RUNNING", "WAITING"}


def read_tables(tables: Sequence[Table], slots: Slots, hints: Hints) -> Reading:
    """Several tell of the same candidates: the objectives in one, say, and solutions in another."""
    found: dict[Hashable, Candidate] = {}
    notes: list[str] = []
    for table in (_without_unfinished(table, notes) for table in tables):
        if table.numbers:
            layout = laid_out(table, slots, hints)
            read = dict(_Cells(layout).candidates())
            notes.append(layout.account())
            for key in found.keys() & read.keys():
                before, now = found[key], read[key]
                read[key] = Candidate(
                    before.objectives or now.objectives, now.solution or before.solution
                )
            found |= read
    return Reading(list(found.values()), None, tuple(notes))


def laid_out(table: Table, slots: Slots, hints: Hints) -> Layout:
    _stop_at_faults(table)
    every = without_pandas_labels(table, slots).columns
    is_filled = [c for c in every if c.name or not all(map(is_blank, c.cells))]
    columns = [part for column in is_filled for part in unnested(table, column, slots)]
    return Layout(replace(table, columns=columns or table.columns), slots, hints.columns)


def _without_unfinished(table: Table, notes: list[str]) -> Table:
    """Optuna lists trials that failed or were pruned among the others."""
    cells = next((column.cells for column in table.columns if column.name == "state"), ())
    states = [str(cell).removeprefix("TrialState.") for cell in cells]
    finished = [state == "COMPLETE" for state in states]
    if all(finished) or not _OPTUNA_STATES.issuperset(states):
        return table
    notes.append(f"Trials that are not COMPLETE were left out: {finished.count(False):,}.")
    columns = [replace(c, cells=list(compress(c.cells, finished))) for c in table.columns]
    return replace(table, columns=columns, numbers=list(compress(table.numbers, finished)), runs=())


class _Cells:
    """The cells that the layout uses, as numbers and ids."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.table, self.slots = layout, layout.table, layout.slots
        fields = [*layout.long.items(), *((slot.field, c) for slot, c in layout.wide.items())]
        numeric = {*layout.objectives.values(), *(c for f, c in fields if f in self.slots.numeric)}
        self.plain = {column for column in numeric if _is_plain(column.cells)}
        is_plain = self.plain == numeric and self.table.delimiter != ";"
        self.mark = self.table.decimal_mark(() if is_plain else marks_in(numeric), unsure=";")
        self.claims = {name: self._numbers(c, True) for name, c in layout.objectives.items()}
        self.parts = {
            c: self._numbers(c, False) if c in numeric else self._ids(c) for _, c in fields
        }
        _stop_at_faults(self.table)

    def candidates(self) -> Iterator[tuple[Hashable, Candidate]]:
        """Each with what tells it from the others, in this table and in any other of the source."""
        rows = range(len(self.table.numbers))
        keys = self._keys()
        if self.layout.long:
            yield from self._from_long_rows(keys)
            return
        names: Sequence[Hashable] = keys if len(set(keys)) == len(rows) else rows
        if not self.layout.wide:
            vectors = zip(*self.claims.values(), strict=True)
            yield from zip(names, map(Candidate, vectors), strict=True)
            return
        for row, name in enumerate(names):
            given = {slot: self.parts[column][row] for slot, column in self.layout.wide.items()}
            try:
                yield name, Candidate(self._claimed([row]), self.slots.solution(given))
            except ValueError as error:
                self.table.faults.append(self.table.fault(str(error), row))
        _stop_at_faults(self.table)

    def _from_long_rows(self, keys: list[Hashable]) -> Iterator[tuple[Hashable, Candidate]]:
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for row, key in enumerate(keys):
            groups[key].append(row)
        long, size = (
            {n: self.parts[c] for n, c in self.layout.long.items()},
            len(self.slots.choices),
        )
        subjects = list(zip(*(long[name] for name in self.slots.key_names), strict=True))
        for key, group in groups.items():
            # Whole solutions may follow one another with no number of their own.
            parts = [group[first : first + size] for first in range(0, len(group), size)]
            are_whole = all(len({subjects[row] for row in part}) == size for part in parts)
            for repeat, rows in enumerate(parts if are_whole else [group]):
                solution = [{name: cells[row] for name, cells in long.items()} for row in rows]
                name = (key, repeat) if repeat else key
                yield name, Candidate(self._claimed(rows), solution)

    def _claimed(self, rows: list[int]) -> dict[str, Cell] | None:
        given = (
            (name, cells[row]) for row in reversed(rows) for name, cells in self.claims.items()
        )
        return {name: value for name, value in given if value is not None} or None

    def _keys(self) -> list[Hashable]:
        """Which candidate each row belongs to. A blank repeats the cell above."""
        columns = [
            _filled_down(c) for c in self.table.columns if is_key(c.name) and c not in self.parts
        ]
        runs = (bisect_right(self.table.runs, row) for row in range(len(self.table.numbers)))
        return list(zip(runs, *columns, strict=True)) if columns or self.layout.long else []

    def _ids(self, column: Column) -> list[Cell]:
        return self.table.tidied(
            column, partial(id_text, keep_decimals=has_decimal_ids(column.cells))
        )

    def _numbers(self, column: Column, is_objective: bool) -> Sequence[Cell]:
        if column in self.plain and self.mark in (".", PROBABLY_POINT):
            return column.cells
        return self.table.tidied(
            column, lambda c: self._number(c if is_objective else truth_as_number(c))
        )

    def _number(self, cell: Cell) -> Cell:
        if is_blank(cell):
            if self.layout.long or self.layout.wide:
                return None
            raise ValueError("a value is missing")
        if _NEGLIGIBLE.fullmatch(str(cell)):
            return "0.0"
        if isinstance(plain_value(cell), str) and not (
            self.mark == "." and _PLAIN.fullmatch(str(cell))
        ):
            cell = number_text(cell, self.mark)
        exact(cell)
        return cell


def _stop_at_faults(table: Table) -> None:
    if faults := sorted(table.faults, key=lambda fault: fault.row or 0):
        more = Fault(f"and {len(faults) - _MOST_FAULTS:,} more")
        raise InputError(faults[:_MOST_FAULTS] + [more] * (len(faults) > _MOST_FAULTS))


def _filled_down(column: Column) -> Iterator[str]:
    texts = ("" if is_blank(c) else canonical(str(c)).removesuffix(".0") for c in column.cells)
    return accumulate(texts, lambda above, text: text or above)


def _is_plain(cells: Sequence[Cell]) -> bool:
    are_floats = all(
        type(cell) is float and (not cell or 1e-29 < abs(cell) < 1e29) for cell in cells
    )
    return are_floats or all(map(_PLAIN.fullmatch, map(str, cells)))

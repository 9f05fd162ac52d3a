"""Candidates in a grid of cells, wherever that came from."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import compress

from truefront.data.candidates.candidate import Candidate, Hints, Reading
from truefront.data.candidates.headers import Table, as_table, is_figure
from truefront.data.candidates.layout import Layout, find_layout
from truefront.data.candidates.nesting import spread
from truefront.data.candidates.slots import Slots, truth_as_number
from truefront.data.sheets.cells import (
    PROBABLY_POINT,
    decimal_marks,
    has_decimal_ids,
    id_text,
    number_text,
    plain_value,
)
from truefront.data.sheets.grids import Cell, Grid
from truefront.models.core.numbers import exact
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import Fault, InputError

_PLAIN = re.compile(r"-?\d{1,20}(\.\d{0,25})?([eE][-+]?[0-2]?\d)?", re.ASCII)
_NEGLIGIBLE = re.compile(r"[-+]?\d(\.\d*)?[eE]-([4-9]\d|\d{3})")
_MOST_FAULTS = 10
_OPTUNA_STATES = {"COMPLETE", "PRUNED", "FAIL", "RUNNING", "WAITING"}


def read_grids(grids: Sequence[Grid], slots: Slots, hints: Hints) -> Reading:
    """Several grids tell of the same candidates: the objectives in one, say, and solutions in another."""
    found: dict[Hashable, Candidate] = {}
    notes: list[str] = []
    for grid in grids:
        table = _without_unfinished(as_table(grid, slots, hints.header), notes)
        if not table.rows:
            continue
        table = spread(table, slots)
        layout = find_layout(table, slots, hints.columns)
        notes.append(layout.in_words(table))
        read = _Cells(table, layout, slots).candidates()
        for key in found.keys() & read.keys():
            before, now = found[key], read[key]
            read[key] = Candidate(
                before.objectives or now.objectives, now.solution or before.solution
            )
        found |= read
    return Reading(list(found.values()), None, tuple(notes))


def _without_unfinished(table: Table, notes: list[str]) -> Table:
    """Optuna lists trials that failed or were pruned among the others."""
    if "state" not in table.header:
        return table
    states = [
        str(cell).removeprefix("TrialState.") for cell in table.columns[table.header.index("state")]
    ]
    finished = [state == "COMPLETE" for state in states]
    if all(finished) or not _OPTUNA_STATES.issuperset(states):
        return table
    notes.append(f"Trials that are not COMPLETE were left out: {finished.count(False):,}.")
    numbers, rows = list(compress(table.numbers, finished)), list(compress(table.rows, finished))
    return Table(table.grid, table.header, numbers, rows, [], table.width)


class _Cells:
    def __init__(self, table: Table, layout: Layout, slots: Slots) -> None:
        self.table, self.layout, self.slots = table, layout, slots
        self.faults: list[Fault] = []
        self.numeric = {
            *layout.objectives.values(),
            *(at for name, at in layout.long.items() if name in slots.numeric),
            *(at for at, slot in layout.wide.items() if slot.field in slots.numeric),
        }
        self.plain = {at for at in self.numeric if _is_plain(table.columns[at])}
        self.mark: str | None = PROBABLY_POINT
        if table.grid.delimiter == ";" or self.plain != self.numeric:
            marks = decimal_marks(cell for at in self.numeric for cell in table.columns[at])
            if marks or table.grid.delimiter == ";":
                self.mark = marks.pop() if len(marks) == 1 else None

    def candidates(self) -> dict[Hashable, Candidate]:
        layout, table = self.layout, self.table
        self._check_widths()
        is_optional = bool(layout.long or layout.wide)
        claims = {name: self._numbers(at, is_optional) for name, at in layout.objectives.items()}
        cells = {
            at: self._numbers(at, True) if at in self.numeric else self._ids(at)
            for at in (*layout.long.values(), *layout.wide)
        }
        self._stop_at_faults()
        if layout.long:
            return self._from_long_rows(claims, cells)
        keys: Sequence[Hashable] = self._keys() if layout.keys else []
        keys = keys if len(set(keys)) == len(table.rows) else range(len(table.rows))
        if not layout.wide:
            vectors = zip(*claims.values(), strict=True)
            return dict(zip(keys, map(Candidate, vectors), strict=True))
        found = {}
        for row, key in enumerate(keys):
            try:
                given = {slot: cells[at][row] for at, slot in layout.wide.items()}
                found[key] = Candidate(_claimed(claims, row) or None, self.slots.solution(given))
            except ValueError as error:
                self.faults.append(table.fault(str(error), row))
        self._stop_at_faults()
        return found

    def _stop_at_faults(self) -> None:
        if faults := sorted(self.faults, key=lambda fault: fault.row or 0):
            more = [Fault(f"and {len(faults) - _MOST_FAULTS:,} more")] * (
                len(faults) > _MOST_FAULTS
            )
            raise InputError(faults[:_MOST_FAULTS] + more)

    def _check_widths(self) -> None:
        table = self.table
        hint = "; is a decimal comma not quoted?" * (table.grid.delimiter == ",")
        for at in range(table.width, len(table.columns)):
            self.faults += (
                table.fault(f"a number stands beyond the last column{hint}", row, at)
                for row, cell in enumerate(table.columns[at])
                if is_figure(cell)
            )
        if table.grid.delimiter == " " and not self.layout.long:
            # Between spaces a blank leaves no trace, so the cells after it would shift.
            self.faults += (
                table.fault(f"the row has {len(cells)} values, and others {table.width}", row)
                for row, cells in enumerate(table.rows)
                if len(cells) < table.width and (self.layout.wide or self.layout.left_out)
            )

    def _numbers(self, at: int, is_optional: bool) -> Sequence[Cell]:
        cells = self.table.columns[at]
        if at in self.plain and self.mark in (".", PROBABLY_POINT):
            return cells
        numbers = []
        for row, cell in enumerate(cells):
            try:
                numbers.append(
                    self._number(cell, is_optional, at in self.layout.objectives.values())
                )
            except ValueError as error:
                self.faults.append(self.table.fault(str(error), row, at))
        return numbers

    def _number(self, cell: Cell, is_optional: bool, is_objective: bool) -> Cell:
        if is_blank(cell):
            if is_optional:
                return None
            raise ValueError("a value is missing")
        if _NEGLIGIBLE.fullmatch(str(cell)):
            return "0.0"
        cell = plain_value(cell if is_objective else truth_as_number(cell))
        if isinstance(cell, str) and not (self.mark == "." and _PLAIN.fullmatch(cell)):
            cell = number_text(cell, self.mark)
        exact(cell)
        return cell

    def _ids(self, at: int) -> list[Cell]:
        cells, ids = self.table.columns[at], []
        keep_decimals = has_decimal_ids(cells)
        for row, cell in enumerate(cells):
            try:
                ids.append(id_text(cell, keep_decimals))
            except ValueError as error:
                self.faults.append(self.table.fault(str(error), row, at))
        return ids

    def _keys(self) -> list[Hashable]:
        """Which candidate each row belongs to. A blank repeats the cell above."""
        columns = [[str(bisect_right(self.table.runs, row)) for row in range(len(self.table.rows))]]
        for at in self.layout.keys:
            columns.append(column := list[str]())
            for cell in self.table.columns[at]:
                column.append(
                    column[-1] if column and is_blank(cell) else canonical(cell).removesuffix(".0")
                )
        return list(zip(*columns, strict=True))

    def _from_long_rows(
        self, claims: dict[str, Sequence[Cell]], cells: dict[int, Sequence[Cell]]
    ) -> dict[Hashable, Candidate]:
        groups: dict[Hashable, list[int]] = defaultdict(list)
        for row, key in enumerate(self._keys()):
            groups[key].append(row)
        long = self.layout.long
        subjects = list(zip(*(cells[long[name]] for name in self.slots.key_names), strict=True))
        found: dict[Hashable, Candidate] = {}
        for key, group in groups.items():
            for repeat, rows in enumerate(self._each_solution(group, subjects)):
                claimed = {n: v for row in reversed(rows) for n, v in _claimed(claims, row).items()}
                solution = [{name: cells[at][row] for name, at in long.items()} for row in rows]
                found[(key, repeat) if repeat else key] = Candidate(
                    claimed or None, self.slots.respelt(solution)
                )
        return found

    def _each_solution(self, rows: list[int], subjects: list[tuple[Cell, ...]]) -> list[list[int]]:
        """Whole solutions may follow one another with no number of their own."""
        size = len(self.slots.choices)
        parts = [rows[first : first + size] for first in range(0, len(rows), size)]
        return parts if all(len({subjects[row] for row in p}) == size for p in parts) else [rows]


def _is_plain(cells: Sequence[Cell]) -> bool:
    if all(type(cell) is float and (not cell or 1e-29 < abs(cell) < 1e29) for cell in cells):
        return True
    return all(map(_PLAIN.fullmatch, map(str, cells)))


def _claimed(claims: dict[str, Sequence[Cell]], row: int) -> dict[str, Cell]:
    return {name: values[row] for name, values in claims.items() if values[row] is not None}

"""A solution as one wide row: a column for each variable, stage or operation."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product
from operator import itemgetter
from typing import NamedTuple

from truefront.data.common import as_float
from truefront.data.formats.conditions import IN_USE, range_slacks
from truefront.data.sheets.cells import has_decimal_ids, id_text
from truefront.data.sheets.grids import Cell
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance, TabularInstance
from truefront.models.core.tables import REQUIRED, identifier, is_blank
from truefront.models.program.instance import Program
from truefront.support.errors import quote

# Names a row of a solution: a variable, a stage, or a part or job and its operation.
Key = tuple[str | int, ...]
Words = tuple[str, ...]
Columns = Sequence[Sequence[Cell]]

_PREFIXES = ("params", "var", "variable", "solution")
_FILLERS = {"x", "o", "op", "operation", "part", "job", "stage", "work", "time", "of", "for"}
_ROWS_SAMPLED = 200


class Slot(NamedTuple):
    """One cell of a solution's row. With no `field` it holds the whole choice, as `M1/T3` does."""

    key: Key
    field: str | None


def words(name: object) -> Words:
    """What is left of a name when case and punctuation, which tools change freely, are gone."""
    return tuple(re.findall(r"[^\W\d_]+|\d+", str(name).lower().replace("center", "centre")))


class Slots:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.objectives = instance, instance.objectives
        columns = instance.solution_columns
        names = [column.name for column in columns]
        depth = 2 if "operation" in names else 1
        self.key_names, self.fields = names[:depth], names[depth:]
        self.needed = [c.name for c in columns[depth:] if c.default is REQUIRED]
        self.numeric = {column.name for column in columns if column.read is not identifier}
        # For each key, the ids that may follow it in a row, such as a machine and a tool.
        self.choices: dict[Key, list[Key]] = {}
        # A variable that is fixed, or that a file format has added, needs no column.
        self.implied: set[Key] = set()
        self._fixed: dict[Key, Cell] = {}
        if isinstance(instance, Program):
            slacks = range_slacks(instance)
            for name, lower, upper, _ in instance.variables:
                self.choices[name,] = []
                if lower is not None and lower == upper:
                    self._fixed[name,] = lower
                if name.endswith(IN_USE) or (name,) in self._fixed or name in slacks:
                    self.implied.add((name,))
        elif isinstance(instance, TabularInstance):
            table = next(t for t in instance.schema if list(t.key) == names[: len(t.key)])
            rows = getattr(instance, table.name)
            owners = getattr(instance, table.references.get(names[0], table.name))
            place = {name: n for n, name in enumerate(dict.fromkeys(row[0] for row in owners))}
            for row in sorted(rows, key=lambda row: (place[row[0]], row[1:depth])):
                options = self.choices.setdefault(row[:depth], [])
                options += [row[depth : len(table.key)]] * (len(table.key) > depth)
        self.only_field = self.needed[0] if len(self.needed) == 1 else None
        self._chosen_ids = {str(i) for each in self.choices.values() for ids in each for i in ids}
        self._has_decimal_ids = has_decimal_ids(self._chosen_ids)
        self.ids = {str(key[0]) for key in self.choices}
        self.widths = {len(self.choices), len(self.choices) - len(self.implied)}

    @cached_property
    def _by_words(self) -> dict[Words, Key]:
        spelt = {key: self._significant(words(" ".join(map(str, key)))) for key in self.choices}
        counts = Counter(spelt.values())
        return {
            spelling: key for key, spelling in spelt.items() if spelling and counts[spelling] == 1
        }

    def _significant(self, spelling: Words) -> Words:
        if isinstance(self.instance, Program):
            return spelling
        return tuple(word for word in spelling if word not in _FILLERS)

    def named(self, header: str) -> Slot | None:
        if (header,) in self.choices:
            return Slot((header,), self.only_field)
        spelling = words(header)
        for rest in (spelling, spelling[1:]) if set(spelling[:1]) & set(_PREFIXES) else (spelling,):
            if key := self._by_words.get(self._significant(rest)):
                return Slot(key, self.only_field)
            for field in self.fields:
                others = tuple(word for word in rest if word != words(field)[-1])
                if others != rest and (key := self._by_words.get(self._significant(others))):
                    return Slot(key, field)
        return None

    def respelt(self, solution: Rows) -> Rows:
        """With the instance's own names: x[3] for x(3) or x_3, and J1 for job 1 or job 0."""
        first = self.key_names[0]
        if not isinstance(self.instance, Program):
            keys = [
                tuple(str(row[n]).removesuffix(".0") for n in self.key_names) for row in solution
            ]
            for names in self._numberings:
                if names.keys() == set(keys):
                    pairs = zip(solution, map(names.__getitem__, keys), strict=True)
                    return [{**r, **dict(zip(self.key_names, k, strict=True))} for r, k in pairs]
            return solution
        others = {str(row[first]) for row in solution} - self.ids
        own = {name: slot.key[0] for name in others if (slot := self.named(name))}
        return (
            [{**r, first: own.get(str(r[first]), r[first])} for r in solution] if own else solution
        )

    @cached_property
    def _numberings(self) -> list[dict[tuple[str, ...], Key]]:
        """The keys as people number them, from 1 or from 0, if the ids are such as J1, J2, J3."""
        stem = min(self.ids).rstrip("0123456789")
        if not stem or self.ids != {f"{stem}{n + 1}" for n in range(len(self.ids))}:
            return []

        def spelt(key: Key, prefix: str, back: int, steps_back: int) -> tuple[str, ...]:
            number = int(str(key[0]).removeprefix(stem)) - back
            return f"{prefix}{number}", *(str(int(step) - steps_back) for step in key[1:])

        ways = product(("", stem), (0, 1), (0, 1))
        return [{spelt(key, *way): key for key in self.choices} for way in ways]

    def objective_named(self, header: str) -> str | None:
        """Also with a unit in brackets, or with what Optuna puts before a name."""
        if header in self.objectives:
            return header
        bare = re.sub(r"^values?_|\s*[(\[][^\d()\[\]][^()\[\]]*[)\]]$", "", header)
        for spelling in (words(header), words(bare)):
            found = [name for name in self.objectives if spelling and words(name) == spelling]
            if len(found) == 1:
                return found[0]
        return None

    def knows(self, header: str) -> bool:
        return bool(self.objective_named(header) or self.named(header))

    def objective_equal_to(self, header: str) -> str | None:
        """The objective that is just the variable of this name."""
        if not isinstance(self.instance, Program) or not (slot := self.named(header)):
            return None
        terms = {self.instance.variable_index[str(slot.key[0])]: 1}
        goals = self.instance.goals
        return next((g.name for g in goals if g.terms == terms and not g.constant), None)

    def missing(self, keys: Iterable[Key]) -> list[str]:
        given = self.implied.union(keys)
        return [" operation ".join(map(str, key)) for key in self.choices if key not in given]

    def in_order(
        self, columns: Columns, claims: Columns = (), are_sure: bool = False
    ) -> list[Slot] | None:
        """The slots of columns that have no names. Unless they are sure to be a solution, most
        rows must hold values that a solution can have. `claims` holds the rows' objectives.
        """
        if len(columns) not in self.widths:
            return None
        is_whole = len(columns) == len(self.choices)
        orders = [[k for k in keys if is_whole or k not in self.implied] for keys in self._orders]
        rows = list(zip(*(column[:_ROWS_SAMPLED] for column in columns), strict=True))
        if not self.has_one_order:
            pairs = list(zip(rows, zip(*claims, strict=True), strict=False))
            votes = [sum(self._agrees(keys, *pair) for pair in pairs) for keys in orders]
            if votes[0] == votes[1]:
                return None
            orders = [orders[votes.index(max(votes))]]
        fitting = sum(all(map(self._may_be, orders[0], row)) for row in rows)
        fits = are_sure or 2 * fitting > len(rows)
        return [Slot(key, self.only_field) for key in orders[0]] if fits else None

    @property
    def has_one_order(self) -> bool:
        return len(self._orders) == 1

    @cached_property
    def _orders(self) -> list[list[Key]]:
        """Where a file lists x10 before x2, a row may follow the file, or the numbers."""
        keys, families = list(self.choices), defaultdict(list)
        if not isinstance(self.instance, Program):
            return [keys]
        stems = [tuple(word for word in words(key[0]) if not word.isdecimal()) for key in keys]
        for key, stem in zip(keys, stems, strict=True):
            families[stem].append(([int(w) for w in words(key[0]) if w.isdecimal()], key))
        by_number = {
            stem: iter(sorted(family, key=itemgetter(0))) for stem, family in families.items()
        }
        numbered = [next(by_number[stem])[1] for stem in stems]
        return [keys] if numbered == keys else [keys, numbered]

    def _agrees(self, keys: list[Key], row: Sequence[Cell], claimed: Sequence[Cell]) -> bool:
        """Whether the row, read in this order, has the claimed objectives, of either sign."""
        program = self.instance
        if not isinstance(program, Program) or len(claimed) != len(program.goals):
            return False
        cells = self._fixed | dict(zip(keys, row, strict=True))
        values = [as_float(truth_as_number(cells.get(key, 0))) for key in self.choices]
        totals = (
            g.constant + sum(w * values[j] for j, w in g.terms.items()) for g in program.goals
        )
        pairs = zip(totals, map(as_float, claimed), strict=True)
        return all(math.isclose(abs(total), abs(claim), rel_tol=1e-4) for total, claim in pairs)

    def _may_be(self, key: Key, cell: Cell) -> bool:
        if options := self.choices[key]:
            with suppress(ValueError):
                return tuple(self._choice(key, {None: cell}).values()) in options
            return False
        value = as_float(truth_as_number(cell))
        if not isinstance(self.instance, Program):
            return value > -1e-3
        _, lower, upper, integer = self.instance.variables[
            self.instance.variable_index[str(key[0])]
        ]
        inside = (lower is None or value > lower - 1e-3) and (upper is None or value < upper + 1e-3)
        return (
            not math.isnan(value)
            and inside
            and (not integer or abs((value + 0.5) % 1 - 0.5) < 1e-3)
        )

    def solution(self, cells: Mapping[Slot, Cell]) -> Rows:
        """Raises `ValueError` for cells that do not say what was chosen."""
        by_key: dict[Key, dict[str | None, Cell]] = {}
        for (key, field), cell in cells.items():
            if not is_blank(cell):
                by_key.setdefault(key, {})[field] = cell
        by_key |= {key: {"value": v} for key, v in self._fixed.items() if key not in by_key}
        return [
            dict(zip(self.key_names, key, strict=True))
            | (self._choice(key, given) if self.choices[key] else {})
            | {field: cell for field, cell in given.items() if field and field in self.numeric}
            for key, given in by_key.items()
        ]

    def _choice(self, key: Key, given: Mapping[str | None, Cell]) -> dict[str, Cell]:
        """The ids in a row. One that is left out is filled in where only one option has the others."""
        ids: dict[str | None, str] = {
            field: identifier(id_text(cell, self._has_decimal_ids))
            for field, cell in given.items()
            if field not in self.numeric
        }
        for text in ids.values():
            is_stranger = text.isdecimal() and text not in self._chosen_ids
            if is_stranger and (text == "0" or not any(map(str.isdecimal, self._chosen_ids))):
                example = "/".join(map(str, self.choices[key][0]))
                raise ValueError(
                    f"{quote(text)} looks like a position: give ids, such as {example}"
                )
        options = self.choices[key]
        whole = ids.pop(None, None)
        if whole is not None:
            spelt = [o for o in options if words(whole) in (words(o), words(o[::-1]))]
            parts = spelt[0] if len(spelt) == 1 else re.findall(r"[^\s/,;:|@+()\[\]'\"-]+", whole)
            for field, part in zip(self.fields, parts, strict=False):
                ids.setdefault(field, str(part))
        chosen = self.fields[: len(options[0])]
        if not ids.keys() >= set(chosen):
            named = [dict(zip(chosen, option, strict=True)) for option in options]
            fitting = [o for o in named if all(ids.get(field, o[field]) == o[field] for field in o)]
            if len(fitting) != 1:
                label = " operation ".join(map(str, key))
                raise ValueError(f"{label} needs its {' and its '.join(chosen)}")
            ids |= {field: str(value) for field, value in fitting[0].items()}
        return {field: ids[field] for field in self.fields if field in ids}


def truth_as_number(cell: Cell) -> Cell:
    return {"true": 1, "false": 0}.get(str(cell).strip().lower(), cell)

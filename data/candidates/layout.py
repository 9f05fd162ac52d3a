"""The role of each column. Names decide first; then positions, if only one reading fits."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import TypeVar

from truefront.data.candidates.columns import is_for_objectives, is_key, is_label
from truefront.data.candidates.headers import counts, is_figure
from truefront.data.candidates.slots import Slot, Slots, words
from truefront.data.common import warn
from truefront.data.formats.draft import some
from truefront.data.sheets.tables import Column, Table
from truefront.models.core.tables import canonical, likely_meant
from truefront.support.errors import InputError, quote

Meaning = TypeVar("Meaning", bound=Hashable)
Columns = list[Column]

_ENDING = re.compile(r"_(id|no|index)$|(?<=start)_time$")
_MOST_NAMED = 20


class Layout:
    """A solution is `long`, with rows of its own, or one `wide` row."""

    def __init__(self, table: Table, slots: Slots, chosen: Sequence[str | int] | None) -> None:
        self.table, self.slots, self.size = table, slots, len(slots.objectives)
        self.objectives: dict[str, Column] = (
            self._by_name(slots.objective_equal_to) | self._by_name(slots.objective_named)
            if chosen is None
            else self._chosen(chosen)
        )
        self.wide: dict[Slot, Column] = {}
        self.doubts: list[str] = []
        self.long = self._long()
        if not self.long:
            self._find_wide(is_told=chosen is not None)
        self.objectives = {n: self.objectives[n] for n in slots.objectives if n in self.objectives}

    def account(self) -> str:
        """Says in a line how the table was read, and warns of all that plays no part but labels."""
        parts = [f"{name} from {_called(column)}" for name, column in self.objectives.items()]
        parts += [f"solutions from rows of {', '.join(self.long)}"] * bool(self.long)
        if columns := list(self.wide.values()):
            ends = " to ".join(dict.fromkeys(map(_called, (columns[0], columns[-1]))))
            is_named = all(self.slots.named(c.name) == slot for slot, c in self.wide.items())
            order = f", as {some([' '.join(map(str, slot.key)) for slot in self.wide])}"
            parts.append(f"solutions from {ends}{'' if is_named else order}")
        free = self._free()
        if dropped := [
            c.group or c.title for c in free[self._starts_with_index(free) and not free[0].name :]
        ]:
            names = some(list(dict.fromkeys(dropped)), _MOST_NAMED)
            alone = "" if self.long or self.wide else ", so only the vectors are judged"
            self.doubts.append(f"left out {names}, as neither objectives nor a solution{alone}")
        for doubt in self.doubts:
            warn(self.table.file, doubt)
        unused = [_called(c) for c in self._unused() if not (self.long and is_key(c.name))]
        left_out = f"; left out {some(list(dict.fromkeys(unused)))}" * bool(unused)
        return f"Read {', '.join(parts)}{left_out}."

    def _unused(self) -> Columns:
        used = {*self.objectives.values(), *self.long.values(), *self.wide.values()}
        names = {column.name for column in used} - {""}  # a second of the same name is a copy
        return [c for c in self.table.columns if c not in used and c.name not in names]

    def _free(self) -> Columns:
        return [
            c
            for c in self._unused()
            if c.group is not None or not is_label(c.name) or self._is_variable(c)
        ]

    def _starts_with_index(self, columns: Columns) -> bool:
        return columns[:1] == self.table.columns[:1] and counts(columns[0].cells)

    def _by_name(self, meaning: Callable[[str], Meaning | None]) -> dict[Meaning, Column]:
        """Of several spellings, the instance's own counts."""
        matches = defaultdict(list)
        for column in self.table.columns:
            if column.name and (meant := meaning(column.name)):
                matches[meant].append(column)
        found = {}
        for meant, columns in matches.items():
            own = [c for c in columns if c.name in self.slots.ids or c.name == meant]
            found[meant], *others = own or columns
            if any(list(other.cells) != list(found[meant].cells) for other in others):
                raise self._unclear(f"more than one column stands for {found[meant].name}")
        return found

    def _chosen(self, chosen: Sequence[str | int]) -> dict[str, Column]:
        every, columns = self.table.columns, list[Column]()
        for given in (str(item).strip() for item in chosen):
            found = [
                c for c in every if given == (str(c.position + 1) if given.isdecimal() else c.name)
            ]
            if not (found := found or _families(every).get("_".join(words(given)), [])):
                raise InputError(
                    f"--columns names {quote(given)}, which is neither a header nor a column's "
                    f"number from 1 to {every[-1].position + 1}"
                )
            columns += found[: 1 if found[0].name == given else None]
        if len(set(columns)) != len(columns) or len(columns) != self.size:
            names = ", ".join(self.slots.objectives)
            raise InputError(f"--columns takes one column for each of {names}")
        return dict(zip(self.slots.objectives, columns, strict=True))

    def _long(self) -> dict[str, Column]:
        slots, columns = self.slots, self.table.columns
        names, header = [*slots.key_names, *slots.fields], [canonical(c.name) for c in columns]
        meant = (re.sub(r"^(task|op)$", "operation", _ENDING.sub("", name)) for name in header)
        header = [a if b in header else b for a, b in zip(header, meant, strict=True)]
        given = {name: columns[header.index(name)] for name in names if name in header}
        if len(given) > 1:
            for name in (*slots.key_names, *slots.needed):
                if header.count(name) != 1:
                    cause = "is given twice" if name in given else "is missing"
                    raise InputError(f"the column {name!r} {cause}")
            return given
        first = [str(cell) for cell in columns[0].cells]
        is_long = (
            len(columns) == len(names) and not self.objectives and not any(map(is_figure, first))
        )
        is_long = is_long and any(cell in slots.ids or slots.named(cell) for cell in first)
        return dict(zip(names, columns, strict=True)) if is_long else {}

    def _find_wide(self, is_told: bool) -> None:
        named = self._by_name(self.slots.named)
        lacking = self.slots.missing(slot.key for slot in named)
        self.wide = {} if lacking else named
        if len(self.objectives) < self.size:
            self.objectives |= self._objectives_by_like_names()
        if not lacking:
            return
        # A whole family whose values are no solution's, such as random keys, is only left out.
        whole = {
            c for f in _families(self._free()).values() if len(f) in self.slots.widths for c in f
        }
        self._by_position()
        partly = [c for c in self._unused() if self._is_variable(c) and c not in whole]
        if partly and not self.wide and not is_told:
            raise InputError(
                f"{partly[0].name} is part of a solution, and there is no column for "
                f"{some(lacking)}: add what is missing, or name the objectives' columns with "
                "--columns to have only those judged"
            )
        if len(self.objectives) < self.size and not self.wide:
            count = len(self._free()) + len(self.objectives)
            if not self.slots.has_one_order and {count, count - self.size} & self.slots.widths:
                raise self._unclear(
                    "if these columns hold solutions, the values need their variables' names: the "
                    "model lists its variables in another order than that of their numbers, and no "
                    "claimed objectives show which order is meant"
                )
            if count < self.size:
                raise InputError(
                    "expected a header that names the objectives or a solution's columns, or else "
                    f"rows of {self.size} numbers: {', '.join(self.slots.objectives)}"
                )
            raise self._unclear(f"there are {count} columns, and it is unclear which is which")

    def _is_variable(self, column: Column) -> bool:
        """Such a column is never taken for an objective. R's X1 is no stage called 1."""
        is_filler = self.slots.instance.problem != "program" and re.fullmatch(r"X\d+", column.name)
        return bool(self.slots.named(column.name)) and not is_filler

    def _objectives_by_like_names(self) -> dict[str, Column]:
        """A family such as f1, f2; or names that are near the objectives' own."""
        free = [c for c in self._free() if not self._is_variable(c)]
        groups = [*_families(free).items(), *((c.name, [c]) for c in free if not c.group)]
        likely = {g[0]: g for stem, g in groups if len(g) == self.size and is_for_objectives(stem)}
        if len(likely) > 1:
            raise self._unclear("more than one group of columns could be the objectives")
        if likely:
            return dict(zip(self.slots.objectives, *likely.values(), strict=True))
        absent = [name for name in self.slots.objectives if name not in self.objectives]
        alike = {
            name: [c for c in free if _resembles(c, name) and _holds_figures(c)] for name in absent
        }
        claimed = [column for columns in alike.values() for column in columns]
        return {n: c[0] for n, c in alike.items() if len(c) == 1 and claimed.count(c[0]) == 1}

    def _by_position(self) -> None:
        """Takes the one reading that fits. As many columns as objectives are those, as in a `.front`."""
        absent = [name for name in self.slots.objectives if name not in self.objectives]
        readings = list(self._readings(absent))
        # The same objectives with a solution account for more than those alone.
        readings = [(c, w) for c, w in readings if w or all(c != d or not v for d, v in readings)]
        if len(readings) == 2 and list(readings[0][0].values()) == list(readings[1][1].values()):
            readings.pop()
            self.doubts.append(
                "the columns are read as objectives: if they hold solutions, add a header"
            )
        if len(readings) > 1 and absent:
            raise self._unclear("the columns can be read in more than one way")
        if len(readings) == 1:
            claims, self.wide = readings[0]
            self.objectives |= claims
            if pairs := [
                f"{c.name} as {n}" for n, c in claims.items() if re.fullmatch(r"\D+", c.name)
            ]:
                self.doubts.append(f"read {', '.join(pairs)}, by position alone")

    def _readings(
        self, absent: list[str]
    ) -> Iterator[tuple[dict[str, Column], dict[Slot, Column]]]:
        """The absent objectives and a solution, or one of the two, in every way that fits."""
        free, count, names = self._free(), len(absent), self.slots.objectives
        for run in dict.fromkeys([(), *self._runs(free, count)]):
            inside = set(run)
            rest = [c for c in free if c not in inside and not self._is_variable(c)]
            rest = list(filter(_holds_figures, rest)) if len(rest) > count else rest
            rest = rest[len(rest) > count and self._starts_with_index(rest) :]
            groups = [g for g in (_families(rest).values() if run else [rest]) if len(g) == count]
            for group in groups or [[]]:
                claims = dict(zip(absent, group, strict=False))
                every = list(filter(None, map((self.objectives | claims).get, names)))
                places = (
                    self.slots.in_order(
                        [c.cells for c in run], [c.cells for c in every], run[0].group == "solution"
                    )
                    if run
                    else None
                )
                if places:
                    yield claims, dict(zip(places, run, strict=True))
                elif (
                    group
                    and not run
                    and (count == 1 or every == sorted(every, key=lambda c: c.position))
                ):
                    yield claims, {}

    def _runs(self, free: Columns, count: int) -> Iterator[tuple[Column, ...]]:
        """Each family, also without an index, and without `count` objectives at either end."""
        for family in _families(free).values():
            for run in (family, family[self._starts_with_index(family) :]):
                parts = (run, run[count:], run[: len(run) - count])
                yield from (tuple(part) for part in parts if len(part) in self.slots.widths)

    def _unclear(self, cause: str) -> InputError:
        groups = (column.group for column in self.table.columns if column.group)
        example = next(groups, ",".join(str(n + 2) for n in range(self.size)))
        return InputError(
            f"{cause}. Give the columns of {', '.join(self.slots.objectives)} with --columns, by "
            f"name or by number, as in --columns {example}"
        )


def _families(columns: Columns) -> dict[str, Columns]:
    """Columns of one group, or such as f1, f2, f3, by their stem and in the order of their numbers."""
    found = defaultdict(list)
    for column in columns:
        *stem, number = words(column.name) or ("",)
        if column.group is not None:
            found["_".join(words(column.group))].append((0, column))
        elif number.isdecimal():
            found["_".join(stem)].append((int(number), column))
    return {stem: [c for _, c in sorted(f, key=lambda m: m[0])] for stem, f in found.items()}


def _called(column: Column) -> str:
    return quote(column.title) if column.name or column.group else column.title


def _holds_figures(column: Column) -> bool:
    return any(map(is_figure, column.cells[:100]))


def _resembles(column: Column, objective: str) -> bool:
    name = canonical(column.name).removeprefix("values_")
    return len(name) > 2 and bool(likely_meant(name, [canonical(objective)]))

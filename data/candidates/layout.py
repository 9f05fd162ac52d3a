"""What each column of a table of candidates holds."""

import re
import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from truefront.data.candidates.headers import Table, counts, is_figure, objective_named
from truefront.data.candidates.slots import Slot, Slots, words
from truefront.data.formats.draft import some
from truefront.models.core.tables import canonical, is_blank, likely_meant
from truefront.support.errors import InputError, InputWarning, quote

# Columns that tell one solution's rows from the next's; and others that say nothing of a candidate.
_KEY = re.compile(r"(point|candidate|solution|sol|plan|individual|trial|run|seed|set)(_?(id|no))?")
_LABEL = re.compile(
    r"|#|unnamed:_\d+|level_\d|index|idx|id|no\.?|number|row(_?names)?|rank|gen(eration)?"
    r"|iter(ation)?|nfe|crowding.*|cv|constr.*|proven|seeded|open|joins_next|status|tolerance|state"
    r"|duration|datetime_.*|(system|user)_attrs_.*"
)
_ENDING = re.compile(r"_(id|no|index)$|(?<=start)_time$")
_OBJECTIVE_STEM = re.compile(
    r"(.*_)?(f|fun|fvals?|fx|(pop)?obj\w*|values?|fit\w*|costs?|goals?|criteri\w+|scores?|[yz])"
)
UNCLEAR_ORDER = (
    "the values need their variables' names: the model lists its variables in another order than "
    "that of their numbers, and no claimed objectives show which order is meant"
)


@dataclass
class Layout:
    """Columns by their position. A solution is `long`, with rows of its own, or one `wide` row."""

    objectives: dict[str, int] = field(default_factory=dict)
    long: dict[str, int] = field(default_factory=dict)
    wide: dict[int, Slot] = field(default_factory=dict)
    keys: list[int] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)
    in_order: bool = False

    def in_words(self, table: Table) -> str:
        def called(position: int) -> str:
            return quote(table.name(position)) if table.name(position) else f"column {position + 1}"

        parts = [f"{name} from {called(at)}" for name, at in self.objectives.items()]
        if self.long:
            parts.append(f"solutions from rows of {', '.join(self.long)}")
        if self.wide:
            ends = dict.fromkeys(called(at) for at in (min(self.wide), max(self.wide)))
            order = f", {order_in_words(list(self.wide.values()))}" * self.in_order
            parts.append(f"solutions from {' to '.join(ends)}{order}")
        left_out = f"; left out {some(list(map(called, self.left_out)))}" * bool(self.left_out)
        return f"Read {', '.join(parts)}{left_out}."


def order_in_words(slots: Sequence[Slot]) -> str:
    return "as " + some([" ".join(map(str, slot.key)) for slot in slots])


def is_label(header: str) -> bool:
    return bool(_LABEL.fullmatch(canonical(header)))


def find_layout(table: Table, slots: Slots, chosen: Sequence[str | int] | None) -> Layout:
    return _Finder(table, slots, chosen).layout()


class _Finder:
    def __init__(self, table: Table, slots: Slots, chosen: Sequence[str | int] | None) -> None:
        self.table, self.slots, self.names = table, slots, slots.instance.objectives
        self.filled = [
            at
            for at, cells in enumerate(table.columns[: table.width])
            if table.name(at) or not all(map(is_blank, cells))
        ]
        self.was_told = chosen is not None
        self.found = Layout(self._named_objectives() if chosen is None else self._chosen(chosen))

    def layout(self) -> Layout:
        found, table = self.found, self.table
        self._find_long()
        if not found.long:
            self._find_wide_by_name()
            self._find_the_rest()
        found.objectives = {n: found.objectives[n] for n in self.names if n in found.objectives}
        found.keys = [at for at in self._unused() if _KEY.fullmatch(canonical(table.name(at)))]
        found.left_out = [at for at in self._unused() if not (found.long and at in found.keys)]
        if not found.long and not self.was_told and (dropped := self._free()):
            names = some([table.name(at) or f"column {at + 1}" for at in dropped])
            message = f"{table.grid.file}: left out {names}, as neither objectives nor a solution"
            warnings.warn(message.removeprefix(": "), InputWarning, stacklevel=2)
        return found

    def _unused(self) -> list[int]:
        found = self.found
        used = {*found.objectives.values(), *found.long.values(), *found.wide}
        return [at for at in self.filled if at not in used]

    def _free(self) -> list[int]:
        """The unused columns that are not labels."""
        table, free = self.table, self._unused()
        if table.header:
            names = {at: canonical(table.name(at)) for at in free}
            labels = [
                at
                for at, name in names.items()
                if at < len(table.header) and (_LABEL.fullmatch(name) or _KEY.fullmatch(name))
            ]
            free = [at for at in free if at not in labels]
        if len(free) + len(self.found.objectives) > len(self.names):
            is_index = free[0] == self.filled[0] and counts(table.columns[free[0]])
            free = free[is_index:]
        return free

    def _named_objectives(self) -> dict[str, int]:
        matches = defaultdict(list)
        for at in self.filled:
            if name := objective_named(self.table.name(at), self.slots.instance):
                matches[name].append(at)
        found = {}
        for name, positions in matches.items():
            positions = [at for at in positions if self.table.name(at) == name] or positions
            if len({self.table.columns[at] for at in positions}) > 1:
                raise self._unclear(f"more than one column is called {name}")
            found[name] = positions[0]
        return found

    def _chosen(self, chosen: Sequence[str | int]) -> dict[str, int]:
        positions = []
        for given in (str(item).strip() for item in chosen):
            if given in self.table.header and not given.isdecimal():
                positions.append(self.table.header.index(given))
            elif given.isdecimal() and int(given) - 1 in self.filled:
                positions.append(int(given) - 1)
            elif family := self._families(self.filled).get("_".join(words(given))):
                positions += family
            else:
                raise InputError(
                    f"--columns names {quote(given)}, which is neither a header nor a column's "
                    f"number from 1 to {len(self.table.columns)}"
                )
        if len(positions) != len(self.names) or len(set(positions)) < len(positions):
            raise InputError(f"--columns takes one column for each of {', '.join(self.names)}")
        return dict(zip(self.names, positions, strict=True))

    def _find_long(self) -> None:
        table, slots = self.table, self.slots
        names = [*slots.key_names, *slots.fields]
        header = [canonical(name) for name in table.header]
        meant = [re.sub(r"^(task|op)$", "operation", _ENDING.sub("", name)) for name in header]
        header = [
            name if other in header else other for name, other in zip(header, meant, strict=True)
        ]
        given = {name: header.index(name) for name in names if name in header}
        if len(given) > 1:
            for name in (*slots.key_names, *slots.needed):
                if header.count(name) != 1:
                    cause = "is given twice" if name in given else "is missing"
                    raise InputError(f"the column {name!r} {cause}")
            self.found.long = given
        elif len(self.filled) == len(names) and not self.found.objectives:
            first = table.columns[self.filled[0]]
            if all(cell in slots.ids and not is_figure(cell) for cell in first):
                self.found.long = dict(zip(names, self.filled, strict=True))

    def _find_wide_by_name(self) -> None:
        named = {at: slot for at in self.filled if (slot := self.slots.named(self.table.name(at)))}
        exactly = {slot for at, slot in named.items() if slot.key == (self.table.name(at),)}
        for at, slot in named.items():
            is_copy = any(
                other == slot and self.table.columns[before] == self.table.columns[at]
                for before, other in (self.found.wide.items() if slot.key[0] in self.names else ())
            )
            if not is_copy and (slot.key == (self.table.name(at),) or slot not in exactly):
                self.found.wide[at] = slot
        if len(set(self.found.wide.values())) < len(self.found.wide):
            raise InputError("two columns name the same part of a solution: remove one")

    def _families(self, positions: Sequence[int]) -> dict[str, list[int]]:
        """Columns such as f1, f2, f3 by their stem, each family in the order of its numbers."""
        found = defaultdict(list)
        for at in positions:
            *stem, number = words(self.table.name(at)) or ("",)
            if number.isdecimal():
                found["_".join(stem)].append((int(number), at))
        return {stem: [at for _, at in sorted(members)] for stem, members in found.items()}

    def _in_order(self, positions: Sequence[int], claims: Sequence[int]) -> list[Slot] | None:
        columns = self.table.columns
        return self.slots.in_order(
            [columns[at] for at in positions], [columns[at] for at in claims]
        )

    def _take_in_order(self, positions: Sequence[int]) -> bool:
        objectives = self.found.objectives
        slots = self._in_order(positions, [objectives[n] for n in self.names if n in objectives])
        if slots:
            self.found.wide, self.found.in_order = dict(zip(positions, slots, strict=True)), True
        return bool(slots)

    def _find_the_rest(self) -> None:
        found, size = self.found, len(self.names)
        lacking = self.slots.missing(list(found.wide.values()))
        some_named = {} if not lacking else found.wide
        if lacking:
            found.wide = {}
        if len(found.objectives) < size:
            families = self._families([at for at in self.filled if at not in found.wide])
            likely = [
                f for s, f in families.items() if len(f) == size and _OBJECTIVE_STEM.fullmatch(s)
            ]
            if size == 1 and not likely:
                names = {at: canonical(self.table.name(at)) for at in self._free()}
                likely = [[at] for at, name in names.items() if _OBJECTIVE_STEM.fullmatch(name)]
            likely = likely or self._beside_a_solution()
            if len(likely) > 1:
                raise self._unclear("more than one group of columns could be the objectives")
            if likely:
                found.objectives = dict(zip(self.names, likely[0], strict=True))
        if lacking and len(found.objectives) == size:
            for positions in (
                *self._families(self._free()).values(),
                self._free() * (not self.table.header),
            ):
                if positions and self._take_in_order(positions):
                    return
        if len(found.objectives) < size:
            self._guess_objectives()
        # A whole family whose values are no solution's, such as random keys, is only left out.
        whole = [f for f in self._families(self._free()).values() if len(f) in self.slots.widths]
        partly = [at for at in some_named if at not in set(found.objectives.values()).union(*whole)]
        if partly and not found.wide and not self.was_told:
            raise InputError(
                f"{self.table.name(partly[0])} is part of a solution, and there is no column for "
                f"{some(lacking)}: add what is missing, or name the objectives' columns with "
                "--columns to have only those judged"
            )
        if len(found.objectives) < size and not found.wide:
            count = len(self._free()) + len(found.objectives)
            if not self.slots.has_one_order and {count, count - size} & self.slots.widths:
                raise self._unclear(f"if these columns hold solutions, {UNCLEAR_ORDER}")
            if count < size:
                raise InputError(
                    "expected a header that names the objectives or a solution's columns, or else "
                    f"rows of {size} numbers: {', '.join(self.names)}"
                )
            raise self._unclear(f"there are {count} columns, and it is unclear which is which")

    def _beside_a_solution(self) -> list[list[int]]:
        """The families that are as large as the objectives, if a larger one holds solutions."""
        size, families = len(self.names), self._families(self._free()).values()
        return [
            family
            for family in families
            if len(family) == size and not self.found.objectives
            if any(len(other) > size and self._in_order(other, family) for other in families)
        ]

    def _guess_objectives(self) -> None:
        found, table = self.found, self.table
        free = self._free()
        absent = [name for name in self.names if name not in found.objectives]
        if len(free) > len(absent):
            numeric = [at for at in free if any(map(is_figure, table.columns[at][:100]))]
            if len(numeric) == len(absent) or table.header:
                free = numeric
        alike = {n: [at for at in free if self._resembles(at, n)] for n in absent}
        claimed = [at for positions in alike.values() for at in positions]
        guesses = {
            n: at[0] for n, at in alike.items() if len(at) == 1 and claimed.count(at[0]) == 1
        }
        rest = [at for at in free if at not in guesses.values()]
        unnamed = [name for name in absent if name not in guesses]
        if not unnamed:
            found.objectives |= guesses
        elif found.wide:
            return
        elif len(rest) == len(unnamed):
            whole = found.objectives | guesses | dict(zip(unnamed, rest, strict=True))
            positions = [whole[name] for name in self.names]
            if len(rest) == 1 or positions == sorted(positions):
                found.objectives = whole
        elif not found.objectives and len(self._families(free)) <= 1:
            self._split_unnamed(self._free())

    def _resembles(self, at: int, objective: str) -> bool:
        name = canonical(self.table.name(at)).removeprefix("values_")
        return len(name) > 2 and bool(likely_meant(name, [canonical(objective)]))

    def _split_unnamed(self, free: list[int]) -> None:
        """A solution alone, or with the objectives before it or after it, if only one of those fits."""
        size = len(self.names)
        if self.table.header and sum(map(len, self._families(free).values())) < len(free):
            return
        splits = [([], free), (free[:size], free[size:]), (free[-size:], free[:-size])]
        fitting = [s for s in splits if s[1] and self._in_order(s[1], s[0])]
        if len(fitting) == 1:
            self.found.objectives = dict(zip(self.names, fitting[0][0], strict=False))
            self._take_in_order(fitting[0][1])

    def _unclear(self, cause: str) -> InputError:
        example = ",".join(str(n + 2) for n in range(len(self.names)))
        return InputError(
            f"{cause}. Give the columns of {', '.join(self.names)} with --columns, by name or by "
            f"number, as in --columns {example}"
        )

"""MPS, free or fixed, with one `N` row for each objective.

Where the format leaves room, this follows what Gurobi, CPLEX, HiGHS and SCIP agree on. Where they
disagree, it warns.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator

from truefront.data.common import warn
from truefront.data.formats.draft import (
    SENSES,
    Draft,
    Indicator,
    OrderedSet,
    infinity,
    number,
)
from truefront.data.formats.mps_limits import (
    BOUNDS_WITH_VALUE,
    BOUNDS_WITHOUT,
    Entry,
    apply_bounds,
    row_limits,
    sides_set_by,
)
from truefront.models.core.instance import check_format
from truefront.models.core.numbers import Number
from truefront.models.core.tables import identifier
from truefront.models.program.instance import Constraint, Objective
from truefront.support.errors import Fault, InputError, quote

_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_SYNONYMS = {
    "OBJSEN": "OBJSENSE",
    "OBJSENCE": "OBJSENSE",
    "LAZYCONS": "ROWS",
    "DELAYEDROWS": "ROWS",
    "MODELCUTS": "USERCUTS",
    "SETS": "SOS",
}
_QUADRATIC_OBJECTIVE = ("QUADOBJ", "QMATRIX")
_NOT_LINEAR = {"QSECTION", "QCMATRIX", "CSECTION", "GENCONS", "PWLOBJ"}


def read_mps(text: str, name: str, file: str, as_solvers_do: bool) -> Draft:
    """Solvers take an integer with no bound for 0 or 1, and a `.mop` file does not."""
    reader = _Reader(Draft(name, file))
    if faults := list(reader.read(text, str.split)):
        reader = _Reader(Draft(name, file))
        if any(reader.read(text, _fixed_fields)):
            raise InputError(faults)
    return reader.finish(as_solvers_do)


def _fixed_fields(line: str) -> list[str]:
    """In the fixed layout a field is known by its place, so a name may hold spaces."""
    gaps = (line[0], line[3:4], line[12:14], line[22:24])
    if "".join(gaps).strip():
        return line.split()
    return [word for first, end in _FIXED_FIELDS if (word := line[first:end].strip())]


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.section, self.line, self.in_integers, self.in_set = "", 0, False, False
        self.senses: list[int] = []
        self.commented_sense, self.is_ours = 1, False
        self.negated: list[str] = []
        self.chosen: list[str] = []
        self.kinds: dict[str, str] = {}
        self.weights: dict[str, Number] = {}
        self.terms: dict[str, dict[int, Number]] = {}
        self.switches: dict[str, tuple[int, int]] = {}
        self.sets: dict[str, dict[str, list[Entry]]] = defaultdict(lambda: defaultdict(list))

    def read(self, text: str, split: Callable[[str], list[str]]) -> Iterator[Fault]:
        handlers: dict[str, Callable[[list[str]], None]] = {
            "OBJSENSE": self._sense,
            "OBJNAME": self.chosen.extend,
            "ROWS": self._row,
            "USERCUTS": self._row,
            "COLUMNS": self._entries,
            "RHS": self._sides,
            "RANGES": self._sides,
            "BOUNDS": self._bound,
            "INDICATORS": self._indicator,
            "SOS": self._ordered_set,
            **dict.fromkeys(_QUADRATIC_OBJECTIVE, self._quadratic),
        }
        for self.line, line in enumerate(text.splitlines(), 1):
            if line.startswith(("*", "$")) or self._is_indented_comment(line):
                self._comment(line)
                continue
            if not line.strip() or not (words := self._without_comment(split(line))):
                continue
            keyword = _SYNONYMS.get(words[0].upper(), words[0].upper())
            at_margin, in_heading = not line[0].isspace(), not self.kinds
            if keyword == "ENDATA" and len(words) == 1:
                return
            if keyword == "NAME" and in_heading and (at_margin or not self.section):
                self.draft.name = " ".join(words[1:]) or self.draft.name
                continue
            if keyword == "ROWS" and at_margin and words[-1].lstrip("-").isdecimal():
                words.pop()  # Gurobi says how lazy the rows are
            if keyword in handlers and (len(words) == 1 or (in_heading and "OBJ" in keyword)):
                self.section, words = keyword, words[1:]
            elif keyword in _NOT_LINEAR and at_margin:
                yield Fault(f"line {self.line}: {keyword} is not linear, as a model must be")
                return
            elif not self.section or (len(words) == 1 and at_margin and not in_heading):
                yield Fault(f"line {self.line}: the section {quote(words[0])} is not supported")
                return
            try:
                if words:
                    handlers[self.section](words)
            except ValueError as error:
                yield Fault(f"line {self.line}, in {self.section}: {error}")
        yield Fault("the file ends without ENDATA: it may have been cut short")

    def _is_indented_comment(self, line: str) -> bool:
        """Solvers take an indented `*` for the start of a name, and people for that of a comment."""
        if not line.lstrip().startswith("*"):
            return False
        first, *rest = line.replace(":", " ").split() if self.section == "SOS" else line.split()
        is_entry = any(re.fullmatch(r"[-+]?[\d.][-+\d.eEdD]*|'MARKER'", word) for word in rest[:2])
        is_name = first.strip("*") or self._is_name(first) or (rest and self._is_name(rest[0]))
        return not (self.section in ("COLUMNS", "RHS", "RANGES", "SOS") and is_entry and is_name)

    def _comment(self, line: str) -> None:
        if sense := re.match(r"\s*\*\s*SENSE\s*:\s*(\w+)", line, re.IGNORECASE):  # PuLP's
            self.commented_sense = SENSES.get(sense[1].lower(), 1)
        elif stamp := re.match(r"\* truefront format (\d+)", line):
            check_format(stamp[1])
            self.is_ours = True
        elif line.startswith("* truefront negated "):
            self.negated += line.split()[3:]

    def _without_comment(self, words: list[str]) -> list[str]:
        """A `$` starts a comment, except where it starts a name."""
        declares = 1 if self.section in ("ROWS", "USERCUTS") else 0
        for place, word in enumerate(words):
            if word[0] == "$" and (word == "$" or place > declares) and not self._is_name(word):
                return words[:place]
        return words

    def _is_name(self, word: str) -> bool:
        return word in self.kinds or word in self.draft.position

    def _sense(self, words: list[str]) -> None:
        for word in words:
            if word.lower() not in SENSES:
                raise ValueError(f"{quote(word)} is not MIN or MAX")
            self.senses.append(SENSES[word.lower()])

    def _row(self, words: list[str]) -> None:
        kind = words[0].upper()
        if kind == "N" and len(words) == 6:  # a priority, a weight and two tolerances
            self.weights[words[1]] = list(map(number, words[2:]))[1]
        elif len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise ValueError("expected N, L, G or E and a name")
        if identifier(words[1]) in self.kinds:
            raise ValueError(f"duplicate row {quote(words[1])}")
        # A user cut is a hint that holds for the optimum of one objective, and is no limit.
        self.kinds[words[1]] = "cut" if self.section == "USERCUTS" else kind
        self.terms[words[1]] = {}

    def _pairs(self, words: list[str]) -> Iterator[tuple[str, str]]:
        if not words or len(words) % 2:
            raise ValueError("expected pairs of a row and a number")
        for row, text in zip(words[::2], words[1::2], strict=True):
            if row not in self.kinds:
                raise ValueError(f"unknown row {quote(row)}")
            yield row, text

    def _known_column(self, name: str) -> int:
        if name not in self.draft.position:
            raise ValueError(f"unknown column {quote(name)}")
        return self.draft.position[name]

    def _entries(self, words: list[str]) -> None:
        is_marker = len(words) in (2, 3, 4) and words[-2].strip("'\"").upper() == "MARKER"
        if is_marker and words[-2] not in self.kinds:
            self._marker(words[-1].strip("'\"").upper(), words[:-2])
            return
        j = self.draft.column(words[0], self.in_integers)
        if self.in_set:
            members = self.draft.ordered_sets[-1].weights
            members.setdefault(j, len(members))
        for row, text in self._pairs(words[1:]):
            if j in self.terms[row]:
                raise ValueError(f"duplicate entry for {quote(words[0])} in {quote(row)}")
            self.terms[row][j] = number(text)

    def _marker(self, marker: str, before: list[str]) -> None:
        if marker in ("INTORG", "INTEND"):
            self.in_integers = marker == "INTORG"
        elif marker not in ("SOSORG", "SOSEND"):
            raise ValueError(f"unknown marker {quote(marker)}")
        elif marker == "SOSORG":
            kind, name = before if before[1:] else ("S1", "".join(before))
            if kind.upper() not in ("S1", "S2"):
                raise ValueError(f"a set is of the type S1 or S2, not {quote(kind)}")
            self.draft.ordered_sets.append(OrderedSet(name, int(kind[1]), {}))
        self.in_set = {"SOSORG": True, "SOSEND": False}.get(marker, self.in_set)

    def _quadratic(self, _: list[str]) -> None:
        self.draft.objective_fault = f"{self.section} is not linear, as a model must be"

    def _sides(self, words: list[str]) -> None:
        named = len(words) % 2  # the name of the set is optional
        for row, text in self._pairs(words[named:]):
            if not infinity(text):
                number(text)
            self.sets[self.section][words[0] * named].append(Entry(self.line, row, text))

    def _bound(self, words: list[str]) -> None:
        kind, rest, columns = words[0].upper(), words[1:], self.draft.position
        if kind in BOUNDS_WITH_VALUE and len(rest) in (2, 3):
            named = len(rest) == 3
            sides_set_by(kind, rest[-1])  # a fault here may show that the layout is the fixed one
        elif kind in BOUNDS_WITHOUT and len(rest) in (1, 2, 3):
            named = len(rest) == 3 or (
                len(rest) == 2 and (rest[1] in columns or rest[0] not in columns)
            )
        else:
            kinds = ", ".join([*BOUNDS_WITH_VALUE, *BOUNDS_WITHOUT])
            raise ValueError(f"expected one of {kinds}, a column and its bound")
        self._known_column(rest[named])
        self.sets["BOUNDS"][rest[0] * named].append(Entry(self.line, rest[named], rest[-1], kind))

    def _indicator(self, words: list[str]) -> None:
        if len(words) != 4 or words[1] not in self.kinds or number(words[3]) not in (0, 1):
            raise ValueError("expected IF, a row, a binary column and 0 or 1")
        self.switches[words[1]] = self._known_column(words[2]), int(number(words[3]))

    def _ordered_set(self, words: list[str]) -> None:
        sets = self.draft.ordered_sets
        if words[0].upper() in ("S1", "S2") and words[0] not in self.draft.position:
            sets.append(OrderedSet(words[-1], int(words[0][1]), {}))
        elif sets and len(member := " ".join(words).replace(":", " ").split()) in (2, 3):
            sets[-1].weights[self._known_column(member[-2])] = number(member[-1])
        else:
            raise ValueError("expected S1 or S2 and a name, and then columns with their weights")

    def _used(self, section: str) -> list[Entry]:
        """A further set of values for the same rows or columns is an alternative to the first."""
        used: list[Entry] = []
        for name, entries in self.sets[section].items():
            if {entry.name for entry in used}.isdisjoint(entry.name for entry in entries):
                if used:
                    warn(
                        self.draft.file,
                        f"{section} has a further set, {name}, which is used as well",
                    )
                used += entries
            else:
                warn(self.draft.file, f"{section} has a further set, {name}, which is left out")
        return used

    def _by_row(self, section: str) -> dict[str, Entry]:
        entries: dict[str, Entry] = {}
        for entry in self._used(section):
            if entries.setdefault(entry.name, entry) is not entry:
                cause = f"duplicate entry for {quote(entry.name)}"
                raise InputError(f"line {entry.line}, in {section}: {cause}")
        return entries

    def finish(self, as_solvers_do: bool) -> Draft:
        draft, sides, ranges = self.draft, self._by_row("RHS"), self._by_row("RANGES")
        signs = self._signs()
        if as_solvers_do and len(signs) > 1 and not (self.weights or self.is_ours):
            draft.warn_of(
                list(signs),
                "each N row is read as an objective ({names}), where solvers take the "
                "first. An OBJNAME section chooses among them",
            )
        for name, kind in self.kinds.items():
            terms = {j: weight for j, weight in self.terms[name].items() if weight}
            side = sides.get(name, Entry(0, name, "0"))
            try:
                if name in signs:
                    turn = -1 if name in self.negated else 1
                    terms = {j: turn * weight for j, weight in terms.items()}
                    constant = -turn * number(side.text)
                    draft.goals.append(Objective(name, terms, constant, turn * signs[name]))
                    continue
                row = Constraint(name, terms, *row_limits(kind, side.text, ranges.get(name)))
            except ValueError as error:
                raise InputError(f"line {side.line}, in RHS: {error}") from None
            if name in self.switches:
                draft.indicators.append(Indicator(row, *self.switches[name]))
            else:
                draft.rows.append(row)
        apply_bounds(draft, self._used("BOUNDS"), as_solvers_do)
        return draft

    def _signs(self) -> dict[str, int]:
        """The objectives. A negative weight turns the sense."""
        free = [row for row, kind in self.kinds.items() if kind == "N"]
        if unknown := [name for name in self.chosen if name not in free]:
            raise InputError(f"OBJNAME names {quote(unknown[0])}, which is not an N row")
        names = [row for row in free if row in self.chosen] or free
        self.draft.warn_of(
            [row for row in free if row not in names],
            "OBJNAME leaves out the N row {names}; --add-objective brings it in",
        )
        senses = self.senses or [self.commented_sense]
        senses = senses * len(names) if len(senses) == 1 else senses
        if len(senses) != len(names):
            raise InputError(f"OBJSENSE gives {len(senses)} senses for {len(names)} objectives")
        return {
            name: -sense if self.weights.get(name, 1) < 0 else sense
            for name, sense in zip(names, senses, strict=True)
        }

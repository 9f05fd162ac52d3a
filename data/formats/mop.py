"""Free MPS with one `N` row for each objective."""

from collections.abc import Iterator
from pathlib import Path

from truefront.models.core.numbers import Number, absolute, exact
from truefront.models.core.tables import identifier
from truefront.models.program.instance import Constraint, Objective, Program, Variable
from truefront.support.errors import Fault, InputError, quote
from truefront.support.files import FilePath, naming, read_text

_SENSES = {"MIN": 1, "MINIMIZE": 1, "MINIMISE": 1, "MAX": -1, "MAXIMIZE": -1, "MAXIMISE": -1}
_INFINITE = 10**30


def read_mop(path: FilePath) -> Program:
    reader = _Reader(Path(path).stem)
    text = read_text(path)
    with naming(path):
        if faults := list(reader.read(text)):
            raise InputError(faults)
        return reader.program()


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.senses: list[int] = []
        self.kinds: dict[str, str] = {}
        self.terms: dict[str, dict[int, Number]] = {}
        self.sides: dict[str, dict[str, Number]] = {"RHS": {}, "RANGES": {}}
        self.variables: list[Variable] = []
        self.column: dict[str, int] = {}
        self.in_integers = False
        self.section = ""

    def read(self, text: str) -> Iterator[Fault]:
        handlers = {
            "OBJSENSE": self._sense,
            "ROWS": self._row,
            "COLUMNS": self._entries,
            "RHS": self._sides,
            "RANGES": self._sides,
            "BOUNDS": self._bound,
        }
        for number, line in enumerate(text.splitlines(), 1):
            words = line.split()
            if not words or words[0].startswith("*"):
                continue
            keyword = words[0].upper()
            is_header = (
                len(words) == 1
                or not (line[0].isspace() or keyword in self.sides)
                or not self.section
            )
            if keyword == "ENDATA":
                return
            if keyword == "NAME" and not self.section:
                self.name = " ".join(words[1:]) or self.name
                continue
            if is_header and keyword in handlers:
                self.section, words = keyword, words[1:]
            elif not self.section or (
                len(words) == 1 and keyword not in _SENSES and not line[0].isspace()
            ):
                yield Fault(f"line {number}: the section {quote(words[0])} is not supported")
                return
            try:
                if words:
                    handlers[self.section](words)
            except ValueError as error:
                yield Fault(f"line {number}, in {self.section}: {error}")
        yield Fault("the file ends without ENDATA: it may have been cut short")

    def _sense(self, words: list[str]) -> None:
        for word in words:
            if word.upper() not in _SENSES:
                raise ValueError(f"{quote(word)} is not MIN or MAX")
            self.senses.append(_SENSES[word.upper()])

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "L", "G", "E"):
            raise ValueError("expected N, L, G or E and a name")
        if identifier(words[1]) in self.kinds:
            raise ValueError(f"duplicate row {quote(words[1])}")
        self.kinds[words[1]], self.terms[words[1]] = words[0].upper(), {}

    def _pairs(self, words: list[str]) -> Iterator[tuple[str, Number]]:
        if not words or len(words) % 2:
            raise ValueError("expected pairs of a row and a number")
        for row, value in zip(words[::2], words[1::2], strict=True):
            if row not in self.kinds:
                raise ValueError(f"unknown row {quote(row)}")
            yield row, exact(value)

    def _entries(self, words: list[str]) -> None:
        if (
            len(words) == 3
            and words[1].strip("'\"").upper() == "MARKER"
            and words[1] not in self.kinds
        ):
            marker = words[2].strip("'\"").upper()
            if marker not in ("INTORG", "INTEND"):
                raise ValueError(f"unknown marker {quote(words[2])}")
            self.in_integers = marker == "INTORG"
            return
        j = self.column.setdefault(identifier(words[0]), len(self.column))
        if j == len(self.variables):
            self.variables.append(Variable(words[0], 0, None, self.in_integers))
        for row, value in self._pairs(words[1:]):
            if j in self.terms[row]:
                raise ValueError(f"duplicate entry for {quote(words[0])} in {quote(row)}")
            self.terms[row][j] = value

    def _sides(self, words: list[str]) -> None:
        # The name of the set is optional.
        for row, value in self._pairs(words[len(words) % 2 :]):
            if row in self.sides[self.section]:
                raise ValueError(f"duplicate entry for {quote(row)}")
            self.sides[self.section][row] = value

    def _bound(self, words: list[str]) -> None:
        kind, rest = words[0].upper(), words[1:]
        value: Number | None = None
        if kind in ("UP", "LO", "FX", "LI", "UI") and len(rest) in (2, 3):
            name = rest[-2]
            if rest[-1].lstrip("+-").lower() not in ("inf", "infinity"):
                value = exact(rest[-1]) if absolute(exact(rest[-1])) < _INFINITE else None
        elif kind in ("FR", "MI", "PL", "BV") and len(rest) in (1, 2, 3):
            name = (
                rest[0]
                if len(rest) == 1
                or (len(rest) == 2 and rest[1] not in self.column and rest[0] in self.column)
                else rest[1]
            )
        else:
            raise ValueError(
                "expected UP, LO, FX, LI, UI, FR, MI, PL or BV, a column and its bound"
            )
        if name not in self.column:
            raise ValueError(f"unknown column {quote(name)}")
        _, lower, upper, integer = self.variables[self.column[name]]
        if kind in ("LO", "LI", "FX", "FR", "MI"):
            lower = value
        if kind in ("UP", "UI", "FX", "FR", "PL"):
            upper = value
        if kind == "BV":
            lower, upper = 0, 1
        self.variables[self.column[name]] = Variable(
            name, lower, upper, integer or kind in ("BV", "LI", "UI")
        )

    def program(self) -> Program:
        names = [row for row, kind in self.kinds.items() if kind == "N"]
        senses = self.senses if len(self.senses) > 1 else (self.senses or [1]) * len(names)
        if len(senses) != len(names):
            raise InputError(f"OBJSENSE gives {len(senses)} senses for {len(names)} objectives")
        terms = {row: {j: w for j, w in given.items() if w} for row, given in self.terms.items()}
        goals = [
            Objective(row, terms[row], -self.sides["RHS"].get(row, 0), sign)
            for row, sign in zip(names, senses, strict=True)
        ]
        constraints = [
            Constraint(row, terms[row], *self._limits(row))
            for row in self.kinds
            if row not in names
        ]
        return Program(self.name, self.variables, constraints, goals)

    def _limits(self, row: str) -> tuple[Number | None, Number | None]:
        kind, side, width = (
            self.kinds[row],
            self.sides["RHS"].get(row, 0),
            self.sides["RANGES"].get(row),
        )
        if width is None:
            return (None if kind == "L" else side), (None if kind == "G" else side)
        if kind == "L" or (kind == "E" and width < 0):
            return side - absolute(width), side
        return side, side + absolute(width)

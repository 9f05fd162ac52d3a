"""The errors that a user can act on."""

from collections.abc import Iterable
from typing import NamedTuple

_MOST_FAULTS_SHOWN = 100


class Fault(NamedTuple):
    """One thing wrong with an input, and where it is."""

    cause: str
    table: str | None = None
    row: int | None = None
    column: str | None = None
    file: str | None = None

    def __str__(self) -> str:
        labelled = (("table", self.table), ("row", self.row), ("column", self.column))
        place = ", ".join(f"{label} {value}" for label, value in labelled if value is not None)
        return ": ".join(part for part in (self.file, place, self.cause) if part)


class InputError(ValueError):
    """Bad input or usage. `faults` lists everything that was found wrong."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        self.faults = (Fault(faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_MOST_FAULTS_SHOWN]]
        if len(self.faults) > len(lines):
            lines.append(f"and {len(self.faults) - len(lines)} more")
        return "\n".join(lines)

    def in_file(self, file: object) -> "InputError":
        return InputError(fault._replace(file=fault.file or str(file)) for fault in self.faults)


class InputWarning(UserWarning):
    """Part of an input was ignored."""


def quote(value: object) -> str:
    """A user's value, short and printable, for a message."""
    try:
        text = repr(value) if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):
        return "the value"
    return text if len(text) <= 60 else text[:57] + "..."

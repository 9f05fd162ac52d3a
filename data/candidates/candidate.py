"""What every reader of candidates is told, and what it returns."""

from collections.abc import Sequence
from typing import NamedTuple

from truefront.models.core.evaluation import Rows
from truefront.models.core.result import Result


class Candidate(NamedTuple):
    """Both fields are as given: nothing about them has been checked."""

    objectives: object = None
    solution: Rows | None = None


class Hints(NamedTuple):
    """What the user says of a table that could be read in two ways.

    `columns` holds the objectives' columns, in the objectives' order, by name or by number from 1.
    """

    columns: Sequence[str | int] | None = None
    header: bool | None = None


NO_HINTS = Hints()


class Reading(NamedTuple):
    """`result` is the result that the candidates came in. `notes` say how they were read."""

    candidates: list[Candidate]
    result: Result | None = None
    notes: tuple[str, ...] = ()

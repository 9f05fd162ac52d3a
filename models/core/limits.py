"""The limits that can leave an instance with no solution, and the choices that count against them."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import Number

Choice = Hashable
Load = Mapping[Choice, Number]


class Limit(NamedTuple):
    """A cell of an instance. A setting has the table `settings`, and its name as id and column."""

    table: str
    id: str
    column: str
    value: Number

    @property
    def direction(self) -> int:
        """1 if a larger value allows more, and -1 if a smaller one does."""
        return -1 if self.column == "lower" else 1


@dataclass(frozen=True)
class Choices:
    """Yes-or-no choices that decide whether there is a solution. Costs and timing play no part.

    Exactly one choice of each group in `one_of` is made. Of each pair in `no_more_than`, no more
    are made in the first group than in the second. Each of a limit's `loads` must stay within it.
    `rows` gives a solution from the choices made.
    """

    rows: Callable[[Collection[Choice]], Rows]
    one_of: Sequence[Sequence[Choice]] = ()
    no_more_than: Sequence[tuple[Sequence[Choice], Sequence[Choice]]] = ()
    loads: Mapping[Limit, Sequence[Load]] = field(default_factory=dict)

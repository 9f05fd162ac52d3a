"""What the search asks of a solver."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from truefront.exact.solvers.matrix import Matrix
from truefront.models.core.numbers import Number

Values = Sequence[Number]
# A number, or an infinity.
Limit = Number | float


class Answer(NamedTuple):
    """`solutions` has the best first. `proved` says that it is optimal, or that there is none.

    Otherwise `bound` is what has been proved of the goal's row.
    """

    proved: bool
    solutions: Sequence[Values]
    bound: Limit


class Backend(Protocol):
    """One thread's copy of the model. Only the goal and the limits change between solves."""

    def __init__(self, matrix: Matrix, threads: int) -> None: ...

    @staticmethod
    def obstacle(matrix: Matrix) -> str | None:
        """Why this solver cannot be trusted with the matrix, if it cannot."""

    def minimise(
        self, goal: int, limits: Sequence[Limit], hint: Values | None, seconds: float
    ) -> Answer:
        """Minimise one goal's row, with each goal's row at most its limit."""

    def interrupt(self) -> None: ...


@runtime_checkable
class Reporting(Protocol):
    def report_to(self, listener: Callable[[Values], object]) -> None:
        """Hand on each solution that a long solve finds, without waiting for its end."""

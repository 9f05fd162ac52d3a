"""What the search asks of a solver."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from truefront.exact.errors import SolverError
from truefront.exact.solvers.engine import Options
from truefront.exact.solvers.matrix import Matrix
from truefront.models.core.numbers import Number

Values = Sequence[Number]
# A number, or an infinity.
Limit = Number | float
# Is given solutions while a solve goes on.
Report = Callable[[Values], object] | None


class Answer(NamedTuple):
    """`solutions` has the best first. `proved` says that it is optimal, or that there is none.

    Otherwise `bound` is what has been proved of the goal. A backend answers in `Values` and of the
    goal's row, and a compiled instance in `Rows` and in the ledger's steps.
    """

    proved: bool
    solutions: Sequence[Any]
    bound: Limit
    # Why a solve that had the time proved less than was asked.
    trouble: SolverError | None = None


class Backend(Protocol):
    """One thread's copy of the model. Only the goal and the limits change between solves."""

    def __init__(self, matrix: Matrix, threads: int, options: Options | None = None) -> None: ...

    @staticmethod
    def obstacle(matrix: Matrix) -> str | None:
        """Why this solver cannot be trusted with the matrix, if it cannot."""

    def minimise(
        self,
        goal: int,
        limits: Sequence[Limit],
        hint: Values | None,
        seconds: float,
        gap: float = 0,
        report: Report = None,
    ) -> Answer:
        """Minimise one goal's row, with each goal's row at most its limit.

        It may stop once its bound is within the share `gap` of the goal's value.
        """

    def interrupt(self) -> None:
        """From any thread, and for good."""

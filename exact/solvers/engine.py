"""What is asked of a solver that computes in doubles. Nothing that it replies is taken on trust."""

import math
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


class Sparse(NamedTuple):
    """A matrix as a list of entries, sorted by row."""

    rows: Indices
    columns: Indices
    weights: Floats
    height: int
    width: int

    def by_row(self, entries: Floats) -> Floats:
        return np.bincount(self.rows, entries, self.height).astype(float, copy=False)

    def by_column(self, entries: Floats) -> Floats:
        return np.bincount(self.columns, entries, self.width).astype(float, copy=False)

    def tally(self, entries: Flags) -> Floats:
        return self.by_row(entries.astype(float))

    def terms(self, values: Floats) -> Floats:
        return self.weights * values[self.columns]

    def starts(self) -> Indices:
        return np.searchsorted(self.rows, np.arange(self.height + 1))

    def part(self, rows: Flags, columns: Flags) -> "Sparse":
        kept = rows[self.rows] & columns[self.columns]
        return Sparse(
            (np.cumsum(rows) - 1)[self.rows[kept]],
            (np.cumsum(columns) - 1)[self.columns[kept]],
            self.weights[kept],
            int(rows.sum()),
            int(columns.sum()),
        )


class Limits(NamedTuple):
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats


class Reply(NamedTuple):
    """`duals` prices the rows of a linear program; if it is infeasible, they are a dual ray."""

    state: Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]
    values: Floats | None = None
    bound: float = -math.inf
    duals: Floats | None = None
    # Simplex iterations, if the engine counts them: work that is the same on every machine.
    iterations: int = 0


class Engine(Protocol):
    """One model at a time, kept warm between solves."""

    def __init__(self, *, fine: bool, many_solves: bool) -> None:
        """`fine` asks for tighter tolerances than the solver's own."""

    def load(self, matrix: Sparse, integer: Flags) -> None: ...

    def solve(
        self,
        costs: Floats,
        limits: Limits,
        seconds: float,
        hint: Floats | None = None,
        second_way: bool = False,
        nodes: int | None = None,
    ) -> Reply:
        """Minimise. The `second_way` starts afresh, with presolve switched the other way."""

    def interrupt(self) -> None: ...

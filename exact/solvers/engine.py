"""The one interface to the solvers that compute in doubles: HiGHS, SCIP, Gurobi and CPLEX.

A wrapper translates a model, some settings and a reply. It checks nothing, and nothing that it
replies is taken on trust: `guarded` and `exact.floating` do the checking, alike for all four.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from truefront.exact.solvers.incumbents import Incumbents
from truefront.support.scheduler import PATIENCE_FOR_A_PROOF, PATIENCE_FOR_A_SOLUTION

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Options = Mapping[str, Any]
# A wrapper says `unbounded` for "unbounded or infeasible" too, and `Engine.solve` finds out which.
State = Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]

# From this many rows on, presolve repays its cost on a linear program.
LARGE = 2000
# The share of a goal's constant that rounding may have added to a bound which included it.
_OFFSET_ROUNDING = 1e-14


class Sparse(NamedTuple):
    """A matrix as a list of entries, sorted by row."""

    rows: Indices
    columns: Indices
    weights: Floats
    height: int
    width: int

    def by_row(self, entries: Floats | Flags) -> Floats:
        return np.bincount(self.rows, entries, self.height).astype(float, copy=False)

    def by_column(self, entries: Floats) -> Floats:
        return np.bincount(self.columns, entries, self.width).astype(float, copy=False)

    def largest_by_row(self, entries: Floats, least: float = 0) -> Floats:
        largest = np.full(self.height, least, float)
        np.maximum.at(largest, self.rows, entries)
        return largest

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
    """`optimal` is within the gap that was asked for, and `bound` what is claimed of a MIP.

    `duals` prices the rows of a linear program; if it is infeasible, they are a dual ray.
    """

    state: State
    values: Floats | None = None
    bound: float = -math.inf
    duals: Floats | None = None
    # Simplex iterations, if the engine counts them: work that is the same on every machine.
    iterations: int = 0


class Call(NamedTuple):
    """One solve, as a wrapper sees it. The arguments of `Engine.solve` say what each part is."""

    costs: Floats
    limits: Limits
    seconds: float
    hint: Floats | None
    second_way: bool
    nodes: int | None
    gap: float
    offset: float


class Engine(ABC):
    """One model at a time. A linear program keeps its basis from solve to solve."""

    # The option that switches presolve, with its values for off and for on.
    presolve: ClassVar[tuple[str, Any, Any]]

    def __init__(
        self, *, fine: bool, many_solves: bool, threads: int = 1, options: Options | None = None
    ) -> None:
        """`fine` asks for tighter tolerances than the solver's own. `options` are the user's.

        For `many_solves` it saves on heuristics and cuts, for as long as the solves are short.
        """
        self.fine, self.many_solves, self.threads = fine, many_solves, threads
        self._options = options or {}
        self._incumbents = Incumbents[Floats]()
        self._stops_at = math.inf
        self._open()

    def load(self, matrix: Sparse, integer: Flags) -> None:
        self.matrix, self.integer, self.is_linear = matrix, integer, not integer.any()
        self._load()

    def solve(
        self,
        costs: Floats,
        limits: Limits,
        seconds: float,
        hint: Floats | None = None,
        second_way: bool = False,
        nodes: int | None = None,
        gap: float = 0,
        offset: float = 0,
        report: Callable[[Floats], object] | None = None,
    ) -> Reply:
        """Minimise `costs · x`, until the bound is within `gap` times that plus `offset`.

        The `second_way` starts afresh, with presolve switched the other way. `report` is given
        solutions while the solve goes on.
        """
        if (limits.lower > limits.upper).any() or (limits.row_lower > limits.row_upper).any():
            return Reply("infeasible")
        call = Call(costs, limits, seconds, hint, second_way, nodes, gap, offset if gap else 0)
        began = time.perf_counter()
        patience = PATIENCE_FOR_A_SOLUTION if gap or seconds < math.inf else PATIENCE_FOR_A_PROOF
        with self._incumbents.passed_to(report):
            if self.is_linear or nodes or not self.many_solves:
                return self._attempt(call)
            first = self._attempt(call._replace(seconds=min(seconds, patience)))
            if first.state != "stopped":
                return first
            self.many_solves, left = False, began + seconds - time.perf_counter()
            hint = hint if first.values is None else first.values
            second = self._attempt(call._replace(seconds=left, hint=hint))
            return first if second.state == "stopped" and second.values is None else second

    def _attempt(self, call: Call) -> Reply:
        began = time.perf_counter()
        call = call._replace(seconds=min(call.seconds, self._stops_at - began))
        if call.seconds <= 0:
            return Reply("stopped")
        name, off, on = self.presolve
        is_small = self.is_linear and self.matrix.height < LARGE
        settings = {name: off if is_small else on, **self._settings(call), **self._options}
        if call.second_way:
            settings[name] = on if str(settings[name]) in (str(off), "False") else off
        reply = self._solve(call, settings)
        if reply.state == "unbounded" and call.costs.any():
            # With no costs it cannot be unbounded, so any solution shows that it was.
            left = began + call.seconds - time.perf_counter()
            reply = self._attempt(call._replace(costs=0 * call.costs, seconds=left))
            if reply.state != "infeasible":
                return Reply("unbounded" if reply.state == "optimal" else reply.state)
        if reply.state == "unbounded":
            return Reply("infeasible")
        if reply.state == "optimal" and reply.values is not None and not call.gap:
            return reply._replace(bound=float(call.costs @ reply.values))
        return reply._replace(bound=reply.bound - call.offset - _OFFSET_ROUNDING * abs(call.offset))

    def interrupt(self, grace: float = 0) -> None:
        """From any thread: no solve goes on for more than `grace` seconds from now, ever again.

        A solver that calls nobody back hears of it only if this is called once the grace is over.
        """
        self._stops_at = min(self._stops_at, time.perf_counter() + grace)
        if time.perf_counter() >= self._stops_at:
            self._abort()

    def _abort(self) -> None:  # noqa: B027
        """Ends a solve from another thread, where `_should_stop` alone would come too late."""

    def _should_stop(self) -> bool:
        """A wrapper calls this whenever its solver lets it."""
        return not self._incumbents.pass_on() or time.perf_counter() >= self._stops_at

    @abstractmethod
    def _open(self) -> None: ...

    @abstractmethod
    def _load(self) -> None: ...

    @abstractmethod
    def _settings(self, call: Call) -> Options:
        """Our own settings for this solve, by the solver's names."""

    @abstractmethod
    def _solve(self, call: Call, settings: Options) -> Reply:
        """The reply's bound includes the offset."""

"""One thread's means of solving a program within its tolerance."""

import math
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from truefront.exact.errors import Unbounded, Unsupported
from truefront.exact.floating.branching import Search, Tools
from truefront.exact.floating.linear import Linear, Slices
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.tightening import doubts
from truefront.exact.solvers.engine import Engine, Flags, Floats
from truefront.models.core.numbers import show
from truefront.models.program.instance import TOLERANCE
from truefront.support.clock import load

SOLVERS = ("highs", "scip")
# Our own search gets this many nodes on doubtful numbers, and fewer once that has proved too few.
_OWN_NODES, _FEWER_NODES = 2000, 60


class Found(NamedTuple):
    """`columns` is the best solution, and `bound` a proved lower bound on the goal.

    If `proved`, they are within the tolerance of each other, or there is no solution. If not, then
    `trouble` says why, unless time ran out.
    """

    proved: bool
    columns: Floats | None
    bound: float
    trouble: Unsupported | None = None


class Prover:
    """`weights` and `most` have an entry for each of the problem's goals."""

    def __init__(self, problem: Problem, solver: str = "highs") -> None:
        self.problem = problem
        self._solvers = sorted(SOLVERS, key=lambda name: name != solver)
        self._engines: dict[int, Engine] = {}
        self._ends_at, self._interrupted, self._own_nodes = math.inf, False, _OWN_NODES
        self._tools = None
        # Whether the last call of `improve` ended within its limits, and its simplex iterations.
        self.was_thorough, self.iterations = True, 0
        if start := problem.tightened:
            engine_type = self._engine_type(0)
            self._tools = Tools(
                problem,
                start,
                doubts(start, problem.integer, problem.first_goal),
                Slices(problem, engine_type),
                Linear(engine_type),
                self._engine,
                self._seconds,
            )

    def _engine_type(self, which: int) -> type[Engine]:
        return load(f"truefront.exact.solvers.{self._solvers[which]}").Engine

    def _engine(self, which: int) -> Engine:
        if which not in self._engines:
            self._engines[which] = self._engine_type(which)(fine=True, many_solves=True)
        return self._engines[which]

    def _seconds(self) -> float:
        return 0 if self._interrupted else max(0, self._ends_at - time.perf_counter())

    def _search(self, weights: Sequence[float], most: Sequence[float], seconds: float) -> Search:
        assert self._tools
        self._ends_at = time.perf_counter() + seconds
        return Search(self._tools, np.array(weights, float), np.array(most, float))

    def minimise(
        self,
        weights: Sequence[float],
        most: Sequence[float],
        hints: Iterable[Floats] = (),
        seconds: float = math.inf,
    ) -> Found:
        if self._tools is None:
            return Found(True, None, math.inf)
        search = self._search(weights, most, seconds)
        try:
            bound = search.run(hints, self._own_nodes)
        except Unbounded:
            raise self._unbounded(weights) from None
        if search.ran_out_of_nodes:
            self._own_nodes = _FEWER_NODES
        return self._found(search, bound)

    def minimise_slice(
        self, weights: Sequence[float], most: Sequence[float], columns: Floats, seconds: float
    ) -> Found:
        """With the integer variables held at their values in `columns`."""
        search = self._search(weights, most, seconds)
        try:
            return self._found(search, search.settle(columns))
        except Unbounded:
            raise self._unbounded(weights) from None

    def improve(
        self,
        weights: Sequence[float],
        most: Sequence[float],
        columns: Floats | None,
        held: Flags | None,
        nodes: int,
        seconds: float = math.inf,
    ) -> Floats | None:
        """A good solution, with the `held` integer variables as in `columns`. Nothing is proved.

        The search stops after a number of nodes, so its answer is the same on every machine.
        """
        if self._tools is None:
            return None
        search = self._search(weights, most, seconds)
        self.was_thorough, self.iterations = True, 0
        try:
            if columns is not None or not self.problem.integer.any():
                search.settle(np.zeros(len(search.costs)) if columns is None else columns)
            if self.problem.integer.any() and (model := search.model()):
                limits = model.limits
                if columns is not None and held is not None:
                    lower, upper = np.where(held & self.problem.integer, columns, limits[:2])
                    limits = limits._replace(lower=lower, upper=upper)
                reply = search.ask(0, model.matrix, limits, -math.inf, nodes=nodes)
                if reply.state == "unbounded":
                    search.refuse_if_unbounded(model.matrix, limits)
                self.was_thorough = reply.state in ("optimal", "infeasible")
                self.iterations = reply.iterations
                if search.best is None and reply.values is not None:
                    search.settle(np.ceil(reply.values))
        except Unbounded:
            raise self._unbounded(weights) from None
        return search.best

    def _found(self, search: Search, bound: float) -> Found:
        proved = bound >= search.cutoff(0.4 * TOLERANCE)
        trouble = (
            None if proved or self._seconds() <= 0 else self.trouble(search.weights, search.most)
        )
        constant = float(search.weights @ self.problem.constants)
        return Found(proved, search.best, min(bound, search.value) + constant, trouble)

    def _unbounded(self, weights: Sequence[float]) -> Unbounded:
        goals = zip(self.problem.rows[self.problem.first_goal :], weights, strict=True)
        return Unbounded(" or ".join(row.name for row, weight in goals if weight))

    def trouble(
        self, weights: Sequence[float] | Floats, most: Sequence[float] | Floats
    ) -> Unsupported:
        """Names the row whose numbers lie furthest apart."""
        problem, matrix = self.problem, self.problem.matrix
        sizes = np.abs(matrix.weights)
        largest, least = np.zeros(matrix.height), np.full(matrix.height, math.inf)
        np.maximum.at(largest, matrix.rows, sizes)
        np.minimum.at(least, matrix.rows, sizes)
        spread = largest / least
        spread[problem.first_goal :] *= (np.array(weights) > 0) | np.isfinite(most)
        entries = np.flatnonzero(matrix.rows == np.argmax(spread))
        row = problem.rows[int(np.argmax(spread))]
        ends = (
            int(matrix.columns[entries[pick(sizes[entries])]]) for pick in (np.argmax, np.argmin)
        )
        terms = dict.fromkeys(f"{show(row.terms[j])} on {problem.program.names[j]}" for j in ends)
        return Unsupported(
            f"no proof within {TOLERANCE:g} could be made in doubles. The numbers lie furthest apart "
            f"in {row.name}, which has {' beside '.join(terms)}: a smaller big M or penalty, or "
            "other units, should help"
        )

    def interrupt(self) -> None:
        self._interrupted = True
        for engine in list(self._engines.values()):
            engine.interrupt()

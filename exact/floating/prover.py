"""One thread's means of solving a program within its tolerance."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from truefront.exact.errors import Unsupported
from truefront.exact.floating.branching import Search, Tools
from truefront.exact.floating.linear import Linear, Slices
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.tightening import is_doubtful
from truefront.exact.solvers.choice import wrapper
from truefront.exact.solvers.engine import Engine, Flags, Floats, Options
from truefront.models.core.numbers import show
from truefront.models.program.instance import TOLERANCE

# How long a solver's last solution may take to check, after an interrupt.
_GRACE_SECONDS = 0.3
# Where coefficients lie further apart than this, a message blames a big M, or a penalty.
_BIG_M_SPREAD, _PENALTY_SPREAD = 1e3, 1e6
# Our own search gets this many nodes on doubtful numbers, and fewer once that has proved too few.
_OWN_NODES, _FEWER_NODES = 2000, 60
# A gap is a sign of a hard model, so then its nodes times the model's terms are at most this.
_TERMS_FOR_A_GAP = 50_000


class Found(NamedTuple):
    """`columns` is the best solution, and `bound` a proved lower bound on the goal.

    If `proved`, they are within the tolerance of each other, or there is no solution. If not, then
    `trouble` says why, unless time ran out or the gap that was asked for is reached.
    """

    proved: bool
    columns: Floats | None
    bound: float
    trouble: Unsupported | None = None


class Prover:
    """`weights` and `most` have an entry for each of the problem's goals."""

    def __init__(
        self,
        problem: Problem,
        solver: str = "highs",
        threads: int = 1,
        options: Options | None = None,
    ) -> None:
        self.problem, self._threads = problem, threads
        # The second confirms the first where the numbers are doubtful.
        self._solvers = (solver, options), ("scip" if solver == "highs" else "highs", None)
        # Each engine, with the time that it has left after an interrupt.
        self._engines: list[tuple[Engine, float]] = []
        self._ends_at = self._stopped_at = math.inf
        self._own_nodes = _OWN_NODES
        self._tools = None
        # Whether the last call of `improve` ended within its limits, and its simplex iterations.
        self.was_thorough, self.iterations = True, 0
        if start := problem.tightened:
            self._tools = Tools(
                problem,
                start,
                is_doubtful(start, problem.integer, problem.first_goal),
                Slices(
                    problem,
                    start,
                    partial(self._new_engine, grace=0 if problem.is_linear else _GRACE_SECONDS),
                ),
                Linear(self._new_engine),
                cache(self._new_engine),
                self._seconds,
                lambda: max(0, self._stopped_at + _GRACE_SECONDS - time.perf_counter()),
            )

    def _new_engine(self, which: int = 0, grace: float = 0) -> Engine:
        solver, options = self._solvers[which]
        engine = wrapper(solver).Engine(
            fine=True, many_solves=True, threads=self._threads, options=options
        )
        self._engines.append((engine, grace))
        return engine

    def _seconds(self) -> float:
        return max(0, min(self._ends_at, self._stopped_at) - time.perf_counter())

    def _search(
        self,
        weights: Sequence[float],
        most: Sequence[float],
        seconds: float,
        gap: float = 0,
        report: Callable[[Floats], object] = len,
    ) -> Search:
        assert self._tools
        self._ends_at = time.perf_counter() + seconds
        return Search(self._tools, np.array(weights, float), np.array(most, float), gap, report)

    def minimise(
        self,
        weights: Sequence[float],
        most: Sequence[float],
        hints: Iterable[Floats] = (),
        seconds: float = math.inf,
        gap: float = 0,
        report: Callable[[Floats], object] = len,
    ) -> Found:
        if self._tools is None:
            return Found(True, None, math.inf)
        search = self._search(weights, most, seconds, gap, report)
        most_nodes = (
            _TERMS_FOR_A_GAP // (1 + len(self.problem.matrix.weights)) + 2 if gap else _OWN_NODES
        )
        bound = search.run(hints, min(self._own_nodes, most_nodes))
        if search.ran_out_of_nodes and not gap:
            self._own_nodes = _FEWER_NODES
        return self._found(search, bound)

    def minimise_slice(
        self, weights: Sequence[float], most: Sequence[float], columns: Floats, seconds: float
    ) -> Found:
        """With the integer variables held at their values in `columns`."""
        search = self._search(weights, most, seconds)
        return self._found(search, search.settle(columns))

    def polished(self, columns: Floats) -> Floats:
        """With the same integers, a solution that is no worse in any goal, and better where it can be."""
        scores = self.problem.scores(columns)
        if len(scores) == 1 or self.problem.is_linear:
            return columns
        weights = 1 / np.maximum(np.abs(scores), 1e-6 * np.abs(scores).max() + 1e-3)
        most = np.where(self.problem.stepped, np.rint(scores), scores)
        found = self.minimise_slice(
            (weights / weights.max()).tolist(), most.tolist(), columns, math.inf
        )
        return columns if found.columns is None else found.columns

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
        if columns is not None or self.problem.is_linear:
            search.settle(np.zeros(len(search.costs)) if columns is None else columns)
        if not self.problem.is_linear and (model := search.model()):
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
        return search.best

    def _found(self, search: Search, bound: float) -> Found:
        proved = bound >= search.cutoff(0.4 * TOLERANCE)
        is_explained = bound >= search.enough(0.4 * TOLERANCE) or self._seconds() <= 0
        trouble = None if is_explained else self.trouble(search.weights, search.most)
        return Found(proved, search.best, min(bound, search.value) + search.constant, trouble)

    def trouble(
        self, weights: Sequence[float] | Floats, most: Sequence[float] | Floats
    ) -> Unsupported:
        """Names the row whose numbers lie furthest apart."""
        problem, matrix = self.problem, self.problem.matrix
        sizes = np.abs(matrix.weights)
        spread = matrix.largest_by_row(sizes) * matrix.largest_by_row(1 / sizes)
        spread[problem.first_goal :] *= (np.array(weights) > 0) | np.isfinite(most)
        i = int(np.argmax(spread))
        row, columns = problem.rows[i], matrix.columns[matrix.rows == i]
        heaviest, lightest = (
            int(columns[pick(sizes[matrix.rows == i])]) for pick in (np.argmax, np.argmin)
        )
        terms = dict.fromkeys(
            f"{show(row.terms[j])} on {problem.program.names[j]}" for j in (heaviest, lightest)
        )
        remedy = "other units may help"
        if (
            i < problem.first_goal
            and problem.integer[heaviest]
            and not problem.integer[columns].all()
            and spread[i] > _BIG_M_SPREAD
        ):
            remedy = "a smaller big M should help"
        elif i >= problem.first_goal and spread[i] > _PENALTY_SPREAD:
            remedy = "a smaller penalty should help"
        return Unsupported(
            f"no proof within {TOLERANCE:g} could be made in doubles. The numbers lie furthest apart "
            f"in {row.name}, which has {' beside '.join(terms)}: {remedy}"
        )

    def interrupt(self) -> None:
        self._stopped_at = min(self._stopped_at, time.perf_counter())
        for engine, grace in self._engines:
            engine.interrupt(grace)

"""The operator that frees part of a solution and hands it to a general solver (Shaw 1998).

A neighbourhood ranks the decisions, and the first few are freed. How many is learnt: more after a
part has been searched through in vain, and fewer after one has proved too hard. On a small instance
the part grows to be the whole, and the search ends once no box of the search region is left to try.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple, Protocol

import numpy as np

from truefront.bridge.lns import scalarisations
from truefront.bridge.lns.background import Background
from truefront.bridge.lns.scalarisations import Scalarisation, just_below
from truefront.exact.region import boxes_of
from truefront.heuristics.homes import Operator
from truefront.heuristics.running.driver import AnySearch
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.evaluation import Rows
from truefront.support.clock import Clock

# The numbers of a program's two neighbourhoods.
RENS, RINS = 0, 1
_FIRST_SIZE = 12.0
_GROWTH, _SHRINKING = 1.12, 0.8
# After this many solves in vain the boxes are taken one by one, if there can be no more than these.
_PATIENCE, _MOST_BOXES = 6, 20_000
_WORK_TO_SKIP = 0.001


class Subproblem(NamedTuple):
    """`rows` solves the scalarisation's base. The first `size` decisions of a neighbourhood are free."""

    scalarisation: Scalarisation
    rows: Rows | None
    neighbourhood: int
    size: int
    work: float


class Outcome(NamedTuple):
    """`is_finished` says that the part was searched through, and `is_whole` that nothing was held."""

    solution: Rows | None
    is_finished: bool
    is_whole: bool
    work: float


class PartSolver(Protocol):
    def solve(self, subproblem: Subproblem, draws: np.random.Generator, clock: Clock) -> Outcome:
        """Stop after about the subproblem's work, or when the time is up."""

    def interrupt(self) -> None: ...


class Subproblems:
    def __init__(
        self,
        search: AnySearch,
        new_solver: Callable[[], PartSolver],
        draws: np.random.Generator,
        clock: Clock,
        work: float,
    ) -> None:
        self._search, self._solver = search, cache(new_solver)
        self._draws, self._clock, self._work = draws, clock, work
        self.background = Background(lambda: self._solver().interrupt())
        # By neighbourhood, and whether the scalarisation has no limits.
        self._sizes: dict[tuple[int, bool], float] = defaultdict(lambda: _FIRST_SIZE)
        # Limits within which a solve with nothing held has found nothing.
        self._empty: list[Vector] = []
        # The archive as of its change at one evaluation: the solves since, and its untried boxes.
        self._last_change, self._in_vain = -1, 0
        self._boxes: list[Vector] | None = None

    @property
    def is_exhausted(self) -> bool:
        """Whether nothing better is left, as far as a solver can tell."""
        return self._boxes == [] and self._last_change == self._search.last_change

    def operator(self, neighbourhood: int, is_outwards: bool) -> Operator:
        return lambda: self.solve(self._scalarisation(is_outwards), neighbourhood)

    def solve(self, scalarisation: Scalarisation, neighbourhood: int) -> Iterator[float]:
        search, (base, _, most) = self._search, scalarisation
        kind = neighbourhood, min(most) == math.inf
        outcome, size, work = (
            Outcome(None, True, True, _WORK_TO_SKIP),
            self._sizes[kind],
            self._work,
        )
        if not self._is_empty(most):
            # Until there is a solution, the solver gets more work at each try.
            work *= 2 ** min(20, 2 + self._in_vain) if base is None else 1
            rows = None if base is None else search.solution(base)
            subproblem = Subproblem(scalarisation, rows, neighbourhood, round(size), work)
            solve = partial(self._solver().solve, subproblem, self._draws, self._clock)
            outcome = yield from self.background.result_of(solve)
        search.offer_rows(outcome.solution)
        if not outcome.is_finished or self._clock.remaining <= 0:
            self._sizes[kind] = max(1.0, size * _SHRINKING)
        elif not outcome.is_whole:
            if search.last_change < search.evaluations:
                self._sizes[kind] = size * (_GROWTH if outcome.work > work / 4 else _GROWTH**3)
        elif outcome.solution is None and (base is None or not kind[1]):
            self._empty += [] if self._is_empty(most) else [most]
        self._update_boxes()
        yield outcome.work

    def _scalarisation(self, is_outwards: bool) -> Scalarisation:
        table, stepped, draws = self._search.table(), self._search.instance.stepped, self._draws
        if len(table) == 0:
            return scalarisations.weighted(table, np.ones(len(stepped)))
        if len(stepped) == 1:
            return scalarisations.within(table, just_below(table[0].tolist(), stepped))
        if is_outwards:
            return scalarisations.outwards(table, draws)
        if self._boxes and self._last_change == self._search.last_change:
            return scalarisations.within(table, self._boxes[draws.integers(len(self._boxes))])
        return scalarisations.into_a_gap(table, stepped, draws)

    def _is_empty(self, most: Vector) -> bool:
        return any(at_most(most, limits) for limits in self._empty)

    def _update_boxes(self) -> None:
        search, stepped = self._search, self._search.instance.stepped
        if self._last_change != search.last_change:
            self._last_change, self._in_vain, self._boxes = search.last_change, 0, None
        self._in_vain += 1
        is_due = self._empty and (self._in_vain >= _PATIENCE or len(search) <= 1)
        if self._boxes is None and is_due and len(search) ** (len(stepped) // 2) <= _MOST_BOXES:
            boxes = boxes_of(map(tuple, search.table().tolist()), (math.inf,) * len(stepped))
            self._boxes = [just_below(box, stepped) for box in boxes]
        self._boxes = self._boxes and [box for box in self._boxes if not self._is_empty(box)]

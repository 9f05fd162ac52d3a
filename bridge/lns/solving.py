"""Moves that free part of a solution and hand it to a general solver.

A neighbourhood ranks the decisions, and the first few are freed. How many is learnt: more after a
part has been searched through in vain, and fewer after one has proved too hard. On a small instance
the part grows to be the whole, and the search ends once no gap in the archive is left to try.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from truefront.bridge.lns import aims
from truefront.bridge.lns.aims import Aim
from truefront.bridge.lns.background import Background
from truefront.bridge.lns.learning import Move
from truefront.bridge.lns.neighbourhoods import (
    ROUNDING,
    Neighbourhood,
    Occasion,
    Ranking,
    near_member,
)
from truefront.bridge.lns.pools import Pool
from truefront.bridge.lns.problems import Wish
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.evaluation import Rows
from truefront.models.program.instance import Program
from truefront.support.clock import Clock, loading

_FIRST_SIZE = 12
_GROWTH, _SHRINKING = 1.12, 0.8
# After this many solves in vain, the gaps are taken one by one.
_PATIENCE = 6
_WORK_TO_SKIP = 0.001
_OUTWARDS, _INTO_A_GAP = "outwards", "into a gap"
_NOTHING = np.zeros(0, int)


class Outcome(NamedTuple):
    """`finished` says that the part was searched through."""

    solutions: Sequence[Rows]
    finished: bool
    work: float


class Part(NamedTuple):
    """The `held` decisions stay as they are in `rows`, or at a ranking's `anchor`."""

    rows: Rows | None
    held: np.ndarray
    anchor: np.ndarray | None


class PartSolver(Protocol):
    def solve(self, aim: Aim, part: Part, work: float, seconds: float) -> Outcome:
        """Stop after about this much work, or when the seconds are up."""

    def interrupt(self) -> None: ...


class SubSolves:
    def __init__(
        self,
        pool: Pool,
        draws: np.random.Generator,
        clock: Clock,
        work: float,
        wishes: Sequence[Wish],
    ) -> None:
        self._pool, self._draws, self._clock, self._work = pool, draws, clock, work
        self._wishes, self.background = wishes, Background()
        self._solver: PartSolver | None = None
        self._has_no_solver = False
        self._sizes: dict[tuple[str, str], float] = {}
        self._failures_to_start = 0
        # Limits within which a solve with nothing held has found nothing.
        self._barren: list[Vector] = []
        # The archive as of its change at one evaluation: the solves since, and its untried gaps.
        self._last_change, self._in_vain = -1, 0
        self._gaps: list[Vector] | None = None

    @property
    def is_exhausted(self) -> bool:
        """Whether nothing better is left, as far as a solver can tell."""
        return self._gaps == [] and self._last_change == self._pool.last_change

    def interrupt(self) -> None:
        if self._solver:
            self._solver.interrupt()

    def opening(self, neighbourhoods: Mapping[str, Neighbourhood]) -> Iterator[float]:
        """Each objective's best, if a neighbourhood needs no solution to start from."""
        for k in range(len(self._pool.instance.objectives) * (ROUNDING in neighbourhoods)):
            aim = aims.extreme(self._pool.table(), k)
            yield from self._solve_for(aim, neighbourhoods[ROUNDING], (ROUNDING, _OUTWARDS))

    def moves(self, neighbourhoods: Mapping[str, Neighbourhood], waits: float) -> list[Move]:
        several = len(self._pool.instance.objectives) > 1
        pairs = list(
            product(neighbourhoods, (_OUTWARDS, _INTO_A_GAP) if several else (_INTO_A_GAP,))
        )
        return [
            Move(
                f"{name}, {kind}",
                partial(self._turn, neighbourhoods[name], (name, kind)),
                (4 if (name, kind) == (ROUNDING, _OUTWARDS) else 1) / len(pairs),
                waits,
            )
            for name, kind in pairs
        ]

    def _turn(self, neighbourhood: Neighbourhood, move: tuple[str, str]) -> Iterator[float]:
        aim = self._aim(move[1])
        if self._has_no_solver or self._is_barren(aim.most):
            self._pool.offer([])
            self._take_stock()
            yield self._work if self._has_no_solver else _WORK_TO_SKIP
        else:
            yield from self._solve_for(aim, None if aim.base is None else neighbourhood, move)

    def _solve_for(
        self, aim: Aim, neighbourhood: Neighbourhood | None, move: tuple[str, str]
    ) -> Iterator[float]:
        """Without a neighbourhood nothing is held, and the solver gets more work at each try."""
        pool, size, work = self._pool, self._sizes.get(move, _FIRST_SIZE), self._work
        if neighbourhood is None:
            work *= 2 ** min(20, 2 + self._failures_to_start)
            self._failures_to_start += 1
        rows = nearby = None
        if aim.base is not None:
            rows = pool.solution(aim.base)
            nearby = pool.solution(near_member(pool.table(), aim.base, self._draws))
        occasion = Occasion(aim, rows or (), nearby or (), self._draws, self._clock)

        def solve() -> tuple[Outcome, Part]:
            order, anchor, to_rank = neighbourhood(occasion) if neighbourhood else Ranking(_NOTHING)
            held = _NOTHING if rows is None and anchor is None else order[round(size) :]
            part = Part(rows, held, anchor)
            outcome = self._solve(aim, part, work)
            return outcome._replace(work=outcome.work + to_rank), part

        outcome, part = yield from self.background.result_of(solve)
        pool.offer(outcome.solutions)
        if not outcome.finished or self._clock.remaining <= 0:
            self._sizes[move] = max(1.0, size * _SHRINKING) if neighbourhood else size
        elif len(part.held):
            if pool.last_change < pool.evaluations:
                self._sizes[move] = size * (_GROWTH if outcome.work > work / 4 else _GROWTH**3)
        elif not outcome.solutions and (rows is None or min(aim.most) < math.inf):
            self._barren.append(aim.most)
        self._take_stock()
        yield outcome.work

    def _aim(self, kind: str) -> Aim:
        table, stepped, draws = self._pool.table(), self._pool.instance.stepped, self._draws
        if len(table) == 0:
            return Aim(None, np.ones(len(stepped)), (math.inf,) * len(stepped))
        if kind == _OUTWARDS:
            return aims.outwards(table, draws)
        if self._gaps and self._last_change == self._pool.last_change:
            return aims.within(table, self._gaps[draws.integers(len(self._gaps))])
        if len(stepped) == 1:
            return aims.within(table, aims.just_below(table[0].tolist(), stepped))
        if self._wishes and draws.random() < 0.5:
            wish = self._wishes[int(draws.integers(len(self._wishes)))]
            return aims.within(table, aims.just_below(wish.box, stepped))
        return aims.into_a_gap(table, stepped, draws)

    def _is_barren(self, most: Vector) -> bool:
        return any(at_most(most, limits) for limits in self._barren)

    def _take_stock(self) -> None:
        pool = self._pool
        if self._last_change != pool.last_change:
            self._last_change, self._in_vain, self._gaps = pool.last_change, 0, None
        self._in_vain += 1
        if self._gaps is not None:
            self._gaps = [gap for gap in self._gaps if not at_most(gap, self._barren[-1])]
        elif self._barren and (self._in_vain >= _PATIENCE or len(pool) <= 1):
            gaps = aims.all_gaps(pool.table(), pool.instance.stepped)
            self._gaps = gaps and [gap for gap in gaps if not self._is_barren(gap)]

    def _solve(self, aim: Aim, part: Part, work: float) -> Outcome:
        solver = self._in_whole_numbers if part.anchor is None else None
        solver = self._solver = solver or self._in_doubles
        if solver is None:
            self._has_no_solver = True
            return Outcome([], False, work)
        return solver.solve(aim, part, work, self._clock.remaining)

    @cached_property
    def _in_whole_numbers(self) -> PartSolver | None:
        if self._pool.instance.tolerance is not None:
            return None
        with loading():
            from truefront.bridge.lns.whole_numbers import InWholeNumbers
        solver = InWholeNumbers(self._pool.instance)
        return solver if solver.is_able else None

    @cached_property
    def _in_doubles(self) -> PartSolver | None:
        with loading():
            from truefront.bridge.lns.doubles import InDoubles
        instance = self._pool.instance
        return InDoubles(instance) if isinstance(instance, Program) else None

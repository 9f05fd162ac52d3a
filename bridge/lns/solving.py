"""Moves that free part of a solution and hand it to a general solver.

A neighbourhood ranks the decisions, and the first few are freed. How many is learnt: more after a
part has been searched through in vain, and fewer after one has proved too hard.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple, Protocol

import numpy as np

from truefront.bridge.lns import aims
from truefront.bridge.lns.aims import Aim
from truefront.bridge.lns.learning import Move
from truefront.bridge.lns.neighbourhoods import Neighbourhood, Occasion
from truefront.bridge.lns.pools import Pool
from truefront.bridge.lns.problems import Wish
from truefront.models.core.dominance import Vector, at_most
from truefront.models.core.evaluation import Rows
from truefront.support.clock import Clock, loading

_FIRST_SIZE = 12
_GROWTH, _SHRINKING = 1.12, 0.8


class Outcome(NamedTuple):
    """`finished` says that the part was searched through."""

    solutions: Sequence[Rows]
    finished: bool
    work: float


class PartSolver(Protocol):
    def solve(
        self, aim: Aim, rows: Rows | None, held: np.ndarray, work: float, seconds: float
    ) -> Outcome:
        """Keep the `held` decisions as they are in `rows`, and stop after about this much work."""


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
        self._sizes: dict[tuple[str, str], float] = {}
        # Limits within which a solve with nothing held has found nothing.
        self._barren: list[Vector] = []
        self._failures_to_start = 0
        self._wishes = wishes

    @cached_property
    def _solver(self) -> PartSolver | None:
        with loading():
            from truefront.bridge.lns.whole_numbers import InWholeNumbers

        instance = self._pool.instance
        if instance.tolerance is None and (solver := InWholeNumbers(instance)).is_able:
            return solver
        with loading():
            from truefront.bridge.lns.doubles import in_doubles
        return in_doubles(instance)

    @property
    def is_exhausted(self) -> bool:
        """Whether nothing better is left, as far as a solver can tell."""
        table = self._pool.table()
        if len(table) == 0 or table.shape[1] == 1:
            wanted = min(table[:, 0].tolist(), default=math.inf) - 1
            return any(min(limits) >= wanted for limits in self._barren)
        return False

    def moves(
        self, neighbourhoods: Mapping[str, Neighbourhood], claim: float, waits: float
    ) -> list[Move]:
        several = len(self._pool.instance.objectives) > 1
        kinds = ("outwards", "into a gap") if several else ("into a gap",)
        each = claim / (len(neighbourhoods) * len(kinds))
        return [
            Move(f"{name}, {kind}", partial(self._turn, name, neighbourhood, kind), each, waits)
            for name, neighbourhood in neighbourhoods.items()
            for kind in kinds
        ]

    def _aim(self, kind: str) -> Aim:
        table, stepped, draws = self._pool.table(), self._pool.instance.stepped, self._draws
        if len(table) == 0:
            return Aim(None, np.ones(len(stepped)), (math.inf,) * len(stepped))
        if kind == "outwards":
            return aims.outwards(table, stepped, draws)
        if self._wishes and draws.random() < 0.5:
            return aims.into_a_box(
                table, stepped, self._wishes[int(draws.integers(len(self._wishes)))].box
            )
        return aims.into_a_gap(table, stepped, draws)

    def _turn(self, name: str, neighbourhood: Neighbourhood, kind: str) -> Iterator[float]:
        pool, aim = self._pool, self._aim(kind)
        if self._solver is None or any(at_most(aim.most, limits) for limits in self._barren):
            pool.offer([])
            yield self._work if self._solver is None else 0.001
            return
        size = self._sizes.get((name, kind), _FIRST_SIZE)
        if aim.base is None:
            rows, held, work = (
                None,
                np.zeros(0, int),
                self._work * 2 ** min(20, 2 + self._failures_to_start),
            )
            self._failures_to_start += 1
        else:
            rows, work = pool.solution(aim.base), self._work
            held = neighbourhood(Occasion(pool, aim, rows, self._draws, self._clock))[round(size) :]
        outcome = self._solver.solve(aim, rows, held, work, self._clock.remaining)
        pool.offer(outcome.solutions)
        if rows is not None and not outcome.finished:
            self._sizes[name, kind] = max(1.0, size * _SHRINKING)
        elif len(held) and pool.last_change < pool.evaluations:
            self._sizes[name, kind] = size * _GROWTH
        is_a_box = rows is None or min(aim.most) < math.inf
        if outcome.finished and is_a_box and not len(held) and not outcome.solutions:
            self._barren.append(aim.most)
        yield outcome.work

"""Which deadline a forest is solved for, and from which member of the archive."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from truefront.bridge.lns.learning import Move
from truefront.bridge.lns.problems import Wish
from truefront.bridge.lns.problems.supply_chain.forest import MOMENTS, both_ways, lead_time, solve
from truefront.heuristics.running.state import Search
from truefront.heuristics.spaces.supply_chain import Space

_LEAD_TIME = 1
_SECONDS_A_CALL, _SECONDS_A_CELL = 1e-4, 4e-9
_CALLS, _ROUNDS_A_CALL, _WORK_A_TURN = 3, 2, 0.01


class Forests:
    def __init__(
        self, pool: Search[Space], draws: np.random.Generator, wishes: Sequence[Wish]
    ) -> None:
        self._pool, self._draws, self._wishes = pool, draws, wishes
        chain = pool.space.chain
        self._ways = both_ways(pool.space)
        # A way is drawn by the links that its forests keep.
        kept = np.array([len(np.unique(space.chain.supplier)) for space, _ in self._ways]) + 1.0
        self._chances = kept**4 / (kept**4).sum()
        self._work = _SECONDS_A_CELL * MOMENTS * len(chain.time)
        stage_of = np.repeat(np.arange(pool.genes), np.diff(chain.first_option))
        self._cheapest = np.lexsort((chain.cost, stage_of))[chain.first_option[:-1]]
        self._shortest = lead_time(pool.space, chain.first_option[:-1].copy())
        self._longest = lead_time(pool.space, self._cheapest)

    def moves(self) -> list[Move]:
        bases = {"afresh": self._afresh, "from a neighbour": self._near, "in place": self._at}
        return [Move(name, partial(self._turn, base)) for name, base in bases.items()]

    def _turn(self, base: Callable[[int], np.ndarray]) -> Iterator[float]:
        pool, spent = self._pool, 0.0
        until = pool.evaluations + 1 + pool.evaluations // 4
        work = _SECONDS_A_CALL + _ROUNDS_A_CALL * self._work
        while spent < _WORK_A_TURN and pool.evaluations < until and not pool.stopped_by:
            deadline = self._deadline()
            plan = (base(deadline) if len(pool) else self._cheapest).copy()
            for way in self._draws.choice(
                2, _CALLS * (1 + (base == self._afresh)), p=self._chances
            ):
                space, forest = self._ways[way]
                solve(space, forest, pool.archive, plan, pool.rng, deadline, _ROUNDS_A_CALL)
                spent += work
                yield work

    def _deadline(self) -> int:
        """An end of the front that is missing, a wish, or a step of the front by its area."""
        pool, draws = self._pool, self._draws
        vectors = pool.archive.vectors[: len(pool)]
        costs, times = vectors[np.argsort(vectors[:, _LEAD_TIME])].T
        if len(pool) == 0 or (times[-1] < self._longest and draws.random() < 0.1):
            return self._longest
        if times[0] > self._shortest:
            return self._shortest
        if self._wishes and draws.random() < 0.5:
            box, corner = self._wishes[int(draws.integers(len(self._wishes)))]
            least, most = np.clip([corner[1], box[1] - 1], self._shortest, self._longest).tolist()
            return int(draws.integers(int(min(least, most)), int(most) + 1))
        if len(pool) > 1 and draws.random() < 0.5:
            areas = np.diff(times) * -np.diff(costs).astype(float)
            step = draws.choice(len(areas), p=areas / areas.sum())
            return int(draws.integers(times[step], times[step + 1]))
        return int(draws.integers(self._shortest, self._longest + 1))

    def _afresh(self, deadline: int) -> np.ndarray:
        return self._cheapest

    def _near(self, deadline: int) -> np.ndarray:
        reach = self._ways[0][1].typical_time * 2 ** self._draws.uniform(-3, 1)
        return self._at(deadline + int(self._draws.normal(0, reach)))

    def _at(self, deadline: int) -> np.ndarray:
        archive = self._pool.archive
        times = archive.vectors[: len(self._pool), _LEAD_TIME]
        return archive.solutions[np.where(times <= deadline, times, -times).argmax()]

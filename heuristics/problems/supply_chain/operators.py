"""The operator of `lns` for supply chains: it picks deadlines, and solves forests for them."""

from collections.abc import Iterator

import numpy as np

from truefront.heuristics.problems.supply_chain.encoding import Space, score
from truefront.heuristics.running.archive import Archive, offer
from truefront.heuristics.running.state import Search
from truefront.models.supply_chain.forest import MOMENTS, Forest, improve, new_forest
from truefront.support.by_reference import by_reference
from truefront.support.compiled import kernel

_SECONDS_A_CALL, _SECONDS_A_CELL = 1e-4, 4e-9
# Further forests for the same deadline seldom lower the cost.
_FORESTS_A_DEADLINE = 6
# How often a deadline is approached from the cheapest options, and not from the archive.
_AFRESH = 0.3
# An iteration is long enough that weighing its gain costs little beside it.
_WORK_AN_ITERATION = 0.01


class Forests:
    def __init__(self, search: Search[Space], draws: np.random.Generator) -> None:
        self._search, self._draws, chain = search, draws, search.space.chain
        self._forest = new_forest(chain, int(draws.integers(2**31)))
        cells = _FORESTS_A_DEADLINE * MOMENTS * len(chain.time)
        self._work = _SECONDS_A_CALL + _SECONDS_A_CELL * cells
        stage_of = np.repeat(np.arange(search.genes), np.diff(chain.first_option))
        self._cheapest = np.lexsort((chain.cost, stage_of))[chain.first_option[:-1]]
        self._ends = [self._cheapest, chain.first_option[:-1].copy()]
        self._vector = np.zeros(2, np.int64)

    def iterate(self) -> Iterator[float]:
        search = self._search
        while self._ends:
            search.offer(self._ends.pop())
        # Early iterations are short, so that a small budget still reaches the other operators.
        most = min(_WORK_AN_ITERATION / self._work, search.evaluations / _FORESTS_A_DEADLINE / 4)
        for _ in range(1 + int(most)):
            deadline, x = self._start()
            _solve(search.space, self._forest, search.archive, x, self._vector, deadline)
            yield self._work

    def _start(self) -> tuple[int, np.ndarray]:
        """A deadline, often in a step of the front with a large area, and a member near it."""
        table, draws = self._search.table(), self._draws
        order = np.argsort(table[:, 1])
        costs, times = table[order].T
        least, most = times[0], times[-1]
        if len(table) > 1 and draws.random() < 0.5:
            areas = np.diff(times) * -np.diff(costs).astype(float)
            step = draws.choice(len(areas), p=areas / areas.sum())
            least, most = times[step], times[step + 1] - 1
        deadline = int(draws.integers(least, most + 1))
        if draws.random() < _AFRESH:
            return deadline, self._cheapest.copy()
        near = deadline + draws.normal(0, self._forest.typical_time * 2 ** draws.uniform(-4, 1))
        member = order[max(0, int(np.searchsorted(times, near, side="right")) - 1)]
        return deadline, self._search.archive.solutions[member].copy()


@kernel
def _solve(
    space_: Space,
    forest_: Forest,
    archive_: Archive,
    x: np.ndarray,
    vector: np.ndarray,
    deadline: int,
) -> None:
    """Each forest is one evaluation."""
    space, archive, forest = by_reference(space_), by_reference(archive_), by_reference(forest_)
    for _ in range(_FORESTS_A_DEADLINE):
        improve(space.chain, forest, x, deadline)
        score(space, x, vector)
        offer(archive, x, vector, True)

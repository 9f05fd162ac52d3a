"""The front of a core: its least cost at every deadline, with the deadlines shared among threads or workers."""

import math
import threading
from bisect import bisect_left
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from truefront.exact.cluster.errands import send
from truefront.exact.direct.goal import Goal
from truefront.exact.problems.supply_chain.core import Core, Search, core_of, new_search
from truefront.exact.problems.supply_chain.folding import Network
from truefront.exact.problems.supply_chain.tree import EXHAUSTED, PAUSED, explore, stack_root
from truefront.exact.run import Run
from truefront.models.supply_chain.instance import SupplyChain

Report = Callable[[dict[int, np.ndarray], Sequence[tuple[int, int]]], None]

# A toll is kept for every link and time, and costs must stay exact in doubles.
_MOST_TOLLS = 1_500_000
_LARGEST_COST = 2**50
_MOST_SWEEPS_A_DEADLINE = 200_000
_STRETCHES = 16
_TOLLS_A_SLICE = 40_000_000


def _lead_time(network: Network, mode: int) -> int:
    finish: dict[int, int] = {}
    for block in network.order():
        start = max((finish[supplier] for supplier in network.suppliers[block]), default=0)
        finish[block] = start + int(network.blocks[block].times[mode])
    return max(finish.values())


def _total_cost(network: Network, mode: int) -> int:
    return sum(int(network.blocks[block].costs[mode]) for block in network.suppliers)


def obstacle(network: Network) -> str | None:
    links = sum(map(len, network.suppliers.values()))
    if links * _lead_time(network, -1) > _MOST_TOLLS:
        return (
            "the part of the network that is not a tree has too many links or too fine a time unit"
        )
    if _total_cost(network, 0) - _total_cost(network, -1) >= _LARGEST_COST:
        return "scaled to whole numbers, its costs have more than 15 digits"
    return None


def is_compiled(network: Network) -> bool:
    core = core_of(network)
    return explore.is_compiled(core, new_search(core, 0), 0.0, 0)


class Stretch(NamedTuple):
    """Deadlines that are worked down from the top, so many at a turn."""

    bottom: int
    top: int
    turn: int = 1


class Slice(NamedTuple):
    """For each solution found, its cost above the cheapest, its lead time and its modes."""

    is_proved: bool
    costs: np.ndarray
    lead_times: np.ndarray
    modes: np.ndarray


class Sweep:
    """The stretches take ever longer turns, so that an early stop leaves points all over."""

    def __init__(
        self, run: Run, network: Network, report: Report, patient: bool, goal: Goal | None
    ) -> None:
        self.run, self.ledger, self.report, self.goal = run, run.ledger, report, goal
        self.core, self.blocks = core_of(network), network.order()
        self.base_cost, self.dearest = _total_cost(network, -1), _total_cost(network, 0)
        self.shortest, self.longest = _lead_time(network, 0), _lead_time(network, -1)
        self.most_sweeps = math.inf if patient else _MOST_SWEEPS_A_DEADLINE
        self.changed, self.busy, self.gave_up = threading.Condition(), 0, False
        count = (
            1 if goal else max(_STRETCHES, 4 * run.cluster.slots if run.cluster else run.threads)
        )
        width = min(self.longest, self.ledger.just_below(self.ledger.root)[1]) + 1 - self.shortest
        cuts = sorted({self.shortest + max(0, width) * i // count for i in range(count + 1)})
        # Bit-reversed, so that the first few are far apart.
        turns = sorted(range(len(cuts) - 1), key=lambda i: f"{i:016b}"[::-1])
        self.stretches = deque(Stretch(cuts[i], cuts[i + 1] - 1) for i in turns)

    def search(self) -> bool:
        first, last = self.core.first_mode[:-1], self.core.first_mode[1:] - 1
        self._report(
            np.array([first, last]), [(self.dearest, self.shortest), (self.base_cost, self.longest)]
        )
        self.ledger.prove_range((self.base_cost, self.shortest), (self.dearest, self.longest))
        self.run.all_hands(self._work)
        return not self.stretches and not self.gave_up

    def _report(self, modes: np.ndarray, vectors: Sequence[tuple[int, int]]) -> None:
        self.report(
            dict(zip(self.blocks, (modes - self.core.first_mode[:-1]).T, strict=True)), vectors
        )

    def _work(self) -> None:
        memory = None if self.run.cluster else new_search(self.core, self.longest)
        while stretch := self._claim():
            rest = None
            try:
                rest = self._descend(stretch, memory)
            finally:
                with self.changed:
                    self.stretches += rest or ()
                    self.busy, self.gave_up = self.busy - 1, self.gave_up or rest is None
                    self.changed.notify_all()

    def _claim(self) -> Stretch | None:
        with self.changed:
            self.changed.wait_for(lambda: self.stretches or not self.busy)
            if self.gave_up or self.run.stopped or not self.stretches:
                return None
            self.busy += 1
            return self.stretches.popleft()

    def _descend(self, stretch: Stretch, memory: Search | None) -> list[Stretch] | None:
        """Take a turn. Returns what is left of the stretch, or None if a deadline was given up."""
        bottom, top, turn = stretch
        is_next = False
        for _ in range(turn):
            if (top := self._latest_wanted(bottom, top)) < bottom:
                return []
            cost, lead_time = self._cheapest_within(top)
            if not self.ledger.is_empty((cost, top + 1)):
                if not self._settle(top, memory, is_next):
                    return None
                is_next, lead_time = True, self._cheapest_within(top)[1]
            top = lead_time - 1 if lead_time > bottom else -1
        if top < bottom:
            return []
        if self.goal and top > bottom:  # a bisection
            middle = (bottom + top) // 2
            return [Stretch(bottom, middle), Stretch(middle + 1, top)][::-1]
        return [Stretch(bottom, top, 6 * turn)]

    def _latest_wanted(self, bottom: int, top: int) -> int:
        """For a goal, a deadline matters only if its least cost might rank before the best point."""
        goal, least = self.goal, self.ledger.least(0, (math.inf, top + 1))
        if not goal or not self.ledger.points:
            return top
        best = min(map(goal.rank, self.ledger.points))
        return (
            bottom
            + bisect_left(range(bottom, top + 1), best, key=lambda t: goal.rank((least, t)))
            - 1
        )

    def _cheapest_within(self, deadline: int) -> tuple[int, int]:
        """Where a bound on the cost admits nothing known, the first cost beyond the bound."""
        beyond = min(self.ledger.root[0], self.dearest + 1), self.shortest
        return min((v for v in self.ledger.points if v[1] <= deadline), default=beyond)

    def _settle(self, deadline: int, memory: Search | None, is_next: bool) -> bool:
        """Prove the least cost within the deadline."""
        run = self.run

        def to_beat() -> float:
            return float(self._cheapest_within(deadline)[0] - self.base_cost)

        slices: Iterable[Slice]
        if memory:
            stack_root(self.core, memory, deadline, is_next)
            slices = _slices(run, self.core, memory, to_beat, self.most_sweeps)
        else:
            slices = (
                send(run, "deadline", _on_a_worker, deadline, to_beat(), self.most_sweeps) or ()
            )
        for done in slices:
            self._collect(done)
            if done.is_proved:
                run.count_solves()
                self.ledger.prove_empty([(self._cheapest_within(deadline)[0], deadline + 1)])
                return True
        return False

    def _collect(self, done: Slice) -> None:
        pairs = zip(done.costs.tolist(), done.lead_times.tolist(), strict=True)
        vectors = [(int(cost) + self.base_cost, lead_time) for cost, lead_time in pairs]
        fresh = [i for i, vector in enumerate(vectors) if vector < self._cheapest_within(vector[1])]
        if fresh:
            self._report(done.modes[fresh], [vectors[i] for i in fresh])


def _slices(
    run: Run, core: Core, s: Search, to_beat: Callable[[], float], most_sweeps: float
) -> Iterator[Slice]:
    outcome, sweeps, cheapest = PAUSED, 0, math.inf
    while outcome == PAUSED and sweeps < most_sweeps and not run.stopped:
        work, cheapest = 1 + _TOLLS_A_SLICE // s.toll[0].size, min(cheapest, to_beat())
        outcome, made = explore(core, s, cheapest, work)
        sweeps += made
        lowest = np.minimum.accumulate(s.best_cost)
        times = np.flatnonzero(lowest < np.append(np.inf, lowest[:-1]))
        done = Slice(outcome == EXHAUSTED, s.best_cost[times], times, s.best_modes[times])
        cheapest, s.best_cost[:] = min(cheapest, lowest[-1]), np.inf
        yield done


def _on_a_worker(run: Run, deadline: int, to_beat: float, most_sweeps: float) -> list[Slice]:
    core = _core_of(run.instance, id(run.instance))
    memory = new_search(core, deadline)
    stack_root(core, memory, deadline, is_next=False)
    return list(_slices(run, core, memory, lambda: to_beat, most_sweeps))


@lru_cache(maxsize=1)
def _core_of(chain: SupplyChain, identity: int) -> Core:
    """Equal chains may list their rows in different orders, and so number their blocks differently."""
    network = Network(chain)
    deque(network.fold(), 0)
    return core_of(network)

"""The front of a core: its least cost at every deadline, with the deadlines shared among threads."""

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence

import numpy as np

from truefront.exact.direct.supply_chain.core import Search, core_of, new_search
from truefront.exact.direct.supply_chain.folding import Network
from truefront.exact.direct.supply_chain.tree import EXHAUSTED, PAUSED, explore, stack_root
from truefront.exact.run import Run

Report = Callable[[dict[int, np.ndarray], Sequence[tuple[int, int]]], None]

# A toll is kept for every link and time, and costs must stay exact in doubles.
_MOST_TOLLS = 1_500_000
_LARGEST_COST = 2**50
_MOST_SWEEPS_A_DEADLINE = 200_000
_STRETCHES = 16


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


class Sweep:
    """Each stretch of deadlines is worked down from its top, and the stretches take turns."""

    def __init__(self, run: Run, network: Network, report: Report, patient: bool) -> None:
        self.run, self.ledger, self.report = run, run.ledger, report
        self.core, self.blocks = core_of(network), network.order()
        self.base_cost, self.dearest = _total_cost(network, -1), _total_cost(network, 0)
        self.shortest, self.longest = _lead_time(network, 0), _lead_time(network, -1)
        self.most_sweeps = math.inf if patient else _MOST_SWEEPS_A_DEADLINE
        self.lock = threading.Lock()
        self.gave_up = False
        top = min(self.longest, self.ledger.just_below(self.ledger.root)[1])
        cuts = sorted(
            {
                self.shortest + max(0, top + 1 - self.shortest) * i // _STRETCHES
                for i in range(_STRETCHES + 1)
            }
        )
        # Bit-reversed, so that the first few are far apart.
        turns = sorted(range(len(cuts) - 1), key=lambda i: f"{i:08b}"[::-1])
        self.stretches = deque((cuts[i], cuts[i + 1] - 1) for i in turns)
        self.unfinished = len(self.stretches)

    def search(self) -> bool:
        first, last = self.core.first_mode[:-1], self.core.first_mode[1:] - 1
        self._report(
            np.array([first, last]), [(self.dearest, self.shortest), (self.base_cost, self.longest)]
        )
        self.ledger.prove_range((self.base_cost, self.shortest), (self.dearest, self.longest))
        self.run.side_by_side(self._work)
        return self.unfinished == 0

    def _report(self, modes: np.ndarray, vectors: Sequence[tuple[int, int]]) -> None:
        self.report(
            dict(zip(self.blocks, (modes - self.core.first_mode[:-1]).T, strict=True)), vectors
        )

    def _work(self) -> None:
        memory = new_search(self.core, self.longest)
        while not self.run.stopped and not self.gave_up:
            with self.lock:
                if not self.stretches:
                    return
                bottom, deadline = self.stretches.popleft()
            lead_time = self._settle(deadline, memory)
            with self.lock:
                if lead_time is None:
                    self.gave_up = True
                elif lead_time > bottom:
                    self.stretches.append((bottom, lead_time - 1))
                else:
                    self.unfinished -= 1

    def _cheapest_within(self, deadline: int) -> tuple[int, int]:
        """Where a bound on the cost admits nothing known, the first cost beyond the bound."""
        beyond = min(self.ledger.root[0], self.dearest + 1), self.shortest
        return min((v for v in self.ledger.points if v[1] <= deadline), default=beyond)

    def _settle(self, deadline: int, s: Search) -> int | None:
        """Prove the least cost within the deadline. Returns the lead time of that solution."""
        cost, lead_time = self._cheapest_within(deadline)
        if self.ledger.is_empty((cost, deadline + 1)):
            return lead_time
        stack_root(self.core, s, deadline)
        outcome, sweeps = PAUSED, 0
        while outcome == PAUSED and sweeps < self.most_sweeps and not self.run.stopped:
            outcome, made = explore(
                self.core,
                s,
                deadline,
                float(cost - self.base_cost),
                1 + 5_000_000 // s.toll[0].size,
            )
            sweeps += made
            self._collect(s)
            cost, lead_time = self._cheapest_within(deadline)
        if outcome != EXHAUSTED:
            return None
        self.run.count_solves()
        self.ledger.prove_empty([(cost, deadline + 1)])
        return lead_time

    def _collect(self, s: Search) -> None:
        times = np.flatnonzero(s.best_cost < np.inf)
        vectors = {t: (int(s.best_cost[t]) + self.base_cost, t) for t in times.tolist()}
        fresh = [t for t, vector in vectors.items() if vector < self._cheapest_within(t)]
        if fresh:
            self._report(s.best_modes[fresh], [vectors[t] for t in fresh])
        s.best_cost[:] = np.inf

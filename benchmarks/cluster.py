"""One front on a loopback cluster: one and two workers measured, 16 and 64 estimated. Run it alone.

For an estimate the search really runs with that many slots, as threads that share this machine's
cores, so it makes the pieces and repeats the work that it would there. Each piece's processor time
is recorded, and the pieces are then replayed with a core for each slot.
"""

import argparse
import heapq
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

import program_families as draw
from common import print_header, print_machine, print_row, seconds
from distributed import LocalCluster

import truefront
from truefront.exact.cluster.connection import Call, Cluster
from truefront.exact.fronts.front import front
from truefront.exact.start import Request
from truefront.support.clock import Clock

# For each, the solver, the instance, and a small one with which a worker loads that solver.
CASES: dict[str, tuple[str, Callable[[], Any], Callable[[], Any]]] = {
    "knapsack": ("direct", lambda: draw.knapsack(90, 1, 3), lambda: draw.knapsack(20, 1, 3)),
    "partitioning": (
        "direct",
        lambda: draw.partitioning(70, 900, 2),
        lambda: draw.knapsack(20, 1, 3),
    ),
    "covering": ("cpsat", lambda: draw.covering(130, 550, 2), lambda: draw.covering(10, 40, 2)),
    "allocation": (
        "direct",
        lambda: truefront.generate("allocation", seed=0, parts=10, operations=4, machines=5),
        lambda: truefront.generate("allocation", seed=0, parts=4, operations=4, machines=5),
    ),
}


class Piece(NamedTuple):
    sent: float
    answered: float
    seconds: float


def with_its_time(call: Callable[[], Any]) -> tuple[Any, float]:
    began = time.thread_time()
    return call(), time.thread_time() - began


class Recording(Cluster):
    def __init__(self, address: str) -> None:
        super().__init__(address)
        self.pieces: list[Piece] = []

    def wait_for(self, call: Callable[[], Any], give_up: Callable[[], bool]) -> Any:
        sent = time.perf_counter()
        answer, taken = super().wait_for(Call("timed", with_its_time, call), give_up) or (None, 0)
        self.pieces.append(Piece(sent, time.perf_counter(), taken))
        return answer

    def round_trip(self) -> float:
        for _ in range(20):
            self.wait_for(Call("nothing", bool), bool)
        return statistics.median(piece.answered - piece.sent for piece in self.pieces[-20:])


def replayed(pieces: list[Piece], slots: int, round_trip: float) -> float:
    """A piece begins when a slot is free and the answer that came just before it is in."""
    events = [(p.sent, False, p) for p in pieces] + [(p.answered, True, p) for p in pieces]
    free, ends, last_answer = [0.0] * slots, {}, 0.0
    for _, is_answer, piece in sorted(events):
        if is_answer:
            last_answer = ends[piece]
        else:
            ends[piece] = max(heapq.heappop(free), last_answer + round_trip) + piece.seconds
            heapq.heappush(free, ends[piece])
    return max(ends.values())


@contextmanager
def loopback(workers: int, threads: int, small: Any, solver: str) -> Iterator[str]:
    with LocalCluster(
        n_workers=workers, threads_per_worker=threads, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        with cluster.get_client() as client:
            client.run(lambda: truefront.front(small, solver=solver, threads=1).status)
        yield cluster.scheduler_address


def estimate(instance: Any, solver: str, address: str, slots: int) -> tuple[truefront.Result, str]:
    """The coordinator and the scheduler, both in this process, have one core between them."""
    with closing(Recording(address)) as cluster:
        began = time.process_time()
        result = front(Request(instance, Clock(), solver, inspect=False, cluster=cluster))
        serial, pieces = time.process_time() - began, list(cluster.pieces)
        workers = replayed(pieces, slots, cluster.round_trip())
    return (
        result,
        f"{max(workers, serial):.1f} s ({workers:.1f}, {serial:.1f})",
    )


def measure(name: str, slot_counts: list[int]) -> None:
    solver, large, small = CASES[name]
    truefront.front(small(), solver=solver)
    results = [truefront.front(large(), solver=solver, threads=threads) for threads in (1, 2)]
    for workers in (1, 2):
        with loopback(workers, 1, small(), solver) as address:
            results.append(truefront.front(large(), solver=solver, scheduler=address))
    cells = [seconds(result.seconds) for result in results]
    cells[-1] += f" ({results[2].seconds / results[3].seconds:.2f}×)"
    for slots in slot_counts:
        with loopback(1, slots, small(), solver) as address:
            result, cell = estimate(large(), solver, address, slots)
        results.append(result)
        cells.append(cell)
    if any((r.status, r.vectors) != ("complete", results[0].vectors) for r in results):
        sys.exit(f"{name}: the fronts differ")
    print_row(results[0].instance.name, solver, len(results[0].points), *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--estimate", nargs="*", type=int, default=[16, 64], metavar="WORKERS")
    arguments = parser.parse_args()
    print_machine()
    estimates = (f"{count}, estimate" for count in arguments.estimate)
    measured = ("1 thread", "2 threads", "1 worker", "2 workers")
    print_header("case", "solver", "points", *measured, *estimates)
    for case in arguments.cases:
        measure(case, arguments.estimate)

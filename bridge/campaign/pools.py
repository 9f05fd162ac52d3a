"""Where runs happen: in this machine's sandboxes, or in those of a Dask cluster's workers.

Only a few tasks are ever in flight, so memory does not grow with a campaign.
"""

import threading
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice

from truefront.bridge.campaign.records import Record
from truefront.bridge.campaign.sandbox import Sandboxes, Task, failure
from truefront.exact.cluster.connection import Call, Cluster
from truefront.exact.errors import SchedulerLost, SolverError

Finish = Callable[[Task, Record], None]

# On a cluster, one task runs while the next is on its way.
_TASKS_A_SLOT, _MOST_TASKS_AT_ONCE = 2, 1024
# How often a busy campaign looks for new workers.
_WATCH_SECONDS = 0.5
# How long a silent worker may hold up the end of a campaign.
_CLOSING_SECONDS = 5


def _run_all(
    tasks: Iterator[Task],
    run: Callable[[Task], Record | None],
    finish: Finish,
    at_once: Callable[[], int],
    stop: Callable[[], None],
) -> None:
    """`stop` is called at the end, however it comes, and must make every `run` return."""
    running: dict[Future[Record | None], Task] = {}
    with ThreadPoolExecutor(_MOST_TASKS_AT_ONCE) as threads:
        try:
            # A run starts only when the one before it is stored, so a kill loses no finished run.
            while running := running | {
                threads.submit(run, t): t for t in islice(tasks, max(0, at_once() - len(running)))
            }:
                for future in wait(running, _WATCH_SECONDS, FIRST_COMPLETED).done:
                    task = running.pop(future)
                    if record := future.result():
                        finish(task, record)
        finally:
            stop()


def run_locally(tasks: Iterator[Task], finish: Finish, processes: int) -> None:
    sandboxes = Sandboxes()
    _run_all(tasks, sandboxes.run, finish, lambda: processes, sandboxes.close)


def run_on_dask(tasks: Iterator[Task], finish: Finish, cluster: Cluster) -> None:
    campaign, stopped = uuid.uuid4().hex, threading.Event()
    suspects: list[Task] = []

    def run(task: Task) -> Record | None:
        try:
            return cluster.wait_for(Call("run", _run_on_worker, campaign, task), stopped.is_set)
        except SchedulerLost:
            raise
        except SolverError:  # its workers died
            suspects.append(task)
            return None

    def at_once() -> int:
        return min(_TASKS_A_SLOT * cluster.slots, _MOST_TASKS_AT_ONCE)

    try:
        _run_all(tasks, run, finish, at_once, stopped.set)
        # Dask blames every task that a dying worker held, so each of those is tried again alone.
        stopped.clear()
        for task in suspects.copy():
            finish(task, run(task) or failure("crashed", "several workers in a row died on it", 0))
    finally:
        with suppress(SchedulerLost, TimeoutError), cluster.watching():
            cluster.client.run(
                _close_on_worker, campaign, on_error="ignore", callback_timeout=_CLOSING_SECONDS
            )


# In a worker's process, by campaign.
_sandboxes: dict[str, Sandboxes] = defaultdict(Sandboxes)


def _run_on_worker(campaign: str, task: Task) -> Record:
    return _sandboxes[campaign].run(task)


def _close_on_worker(campaign: str) -> None:
    _sandboxes[campaign].close()

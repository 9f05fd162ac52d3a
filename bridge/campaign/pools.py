"""Where runs happen. Only a few tasks are ever in flight, so memory does not grow with a campaign."""

import queue
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice

from truefront.bridge.campaign.records import Record
from truefront.bridge.campaign.sandbox import Sandbox, Task, run_on_cluster
from truefront.exact.cluster.connection import Call, Cluster

Finish = Callable[[str, Record], None]


def run_locally(tasks: Iterator[Task], finish: Finish, processes: int) -> None:
    sandboxes = [Sandbox() for _ in range(processes)]
    idle: queue.LifoQueue[Sandbox] = queue.LifoQueue()
    for sandbox in sandboxes:
        idle.put(sandbox)

    def run(task: Task) -> Record:
        sandbox = idle.get()
        try:
            return sandbox.run(task)
        finally:
            idle.put(sandbox)

    running: dict[Future[Record], str] = {}
    with ThreadPoolExecutor(processes) as threads:
        try:
            # A run starts only when the one before it is stored, so a kill loses no finished run.
            while running := running | {
                threads.submit(run, t): t.key for t in islice(tasks, processes - len(running))
            }:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    finish(running.pop(future), future.result())
        finally:
            while wait(running, timeout=0.05).not_done:
                for sandbox in sandboxes:
                    sandbox.kill()
            for sandbox in sandboxes:
                sandbox.close()


def run_on_dask(tasks: Iterator[Task], finish: Finish, cluster: Cluster) -> None:
    running: dict[Future[Record], str] = {}
    arrivals: queue.SimpleQueue[Future[Record]] = queue.SimpleQueue()
    while True:
        for task in islice(tasks, max(0, 2 * cluster.slots - len(running))):
            running[cluster.submit(Call("run", run_on_cluster, task), arrivals.put)] = task.key
        if not running:
            return
        with suppress(queue.Empty):
            future = arrivals.get(timeout=0.5)
            with cluster.watching():
                record = future.result()
            finish(running.pop(future), record)

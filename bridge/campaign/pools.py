"""Where runs happen. Only a few tasks are ever in flight, so memory does not grow with a campaign."""

import queue
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any

from truefront.bridge.campaign.sandbox import Sandbox, Task, run_on_cluster
from truefront.support.errors import InputError

Finish = Callable[[str, dict[str, Any]], None]


def run_locally(tasks: Iterator[Task], finish: Finish, processes: int) -> None:
    sandboxes = [Sandbox() for _ in range(processes)]
    idle: queue.LifoQueue[Sandbox] = queue.LifoQueue()
    for sandbox in sandboxes:
        idle.put(sandbox)

    def run(task: Task) -> dict[str, Any]:
        sandbox = idle.get()
        try:
            return sandbox.run(task)
        finally:
            idle.put(sandbox)

    running: dict[Future[dict[str, Any]], str] = {}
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


def run_on_dask(tasks: Iterator[Task], finish: Finish, address: str) -> None:
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            'a scheduler needs the extra "cluster": pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        arrivals, keys = as_completed(loop=client.loop), {}

        def submit(count: int) -> None:
            for task in islice(tasks, max(0, count)):
                # Bound to the function, the task is opaque to Dask, which would search it for keys.
                future = client.submit(_Call(task), pure=False)
                keys[future.key] = task.key
                arrivals.add(future)

        def room() -> int:
            return 2 * max(1, sum(client.nthreads().values()))

        window = room()
        submit(window)
        for done, future in enumerate(arrivals, 1):
            finish(keys.pop(future.key), future.result())
            future.release()
            window = room() if done % 100 == 0 else window
            submit(window - len(keys))


class _Call:
    def __init__(self, task: Task) -> None:
        self.task, self.__name__ = task, "truefront-run"

    def __call__(self) -> dict[str, Any]:
        return run_on_cluster(self.task)

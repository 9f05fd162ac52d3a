"""A Dask scheduler and its workers on this machine's loopback address, each a process of its own."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack


def wait_until(condition):
    for _ in range(4800):
        if condition():
            return
        time.sleep(0.025)
    raise TimeoutError


class Loopback(ExitStack):
    """On leaving, it ends the processes that it started, and no others."""

    def __init__(self, folder):
        super().__init__()
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self._port = probe.getsockname()[1]
        self.address, self._folder, self.workers = f"tcp://127.0.0.1:{self._port}", folder, []

    def start(self, workers):
        from distributed import Client

        self.scheduler = self._dask("scheduler", "--port", str(self._port))
        for _ in range(workers):
            self.add_worker()
        self.client = Client(self.address, timeout=120, set_as_default=False)
        self.callback(self.client.close)
        wait_until(lambda: len(self.client.nthreads()) == workers)

    def add_worker(self):
        self.workers.append(self._dask("worker", self.address, "--nthreads", "1", "--no-nanny"))

    def _dask(self, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *arguments, *local]
        process = subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=self._folder)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def on_workers(self, question):
        """The answers of `question(dask_worker)`, by the worker's process id."""
        answers = self.client.run(lambda dask_worker: (os.getpid(), question(dask_worker)))
        return dict(answers.values())

    def calls_made(self):
        return self.on_workers(lambda worker: worker.state.executed_count)

    def busy(self):
        counts = self.on_workers(lambda worker: worker.state.executing_count)
        return [worker for worker in self.workers if counts.get(worker.pid)]

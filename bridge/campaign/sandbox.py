"""A child process that does runs one after another, and is replaced if a method kills or hangs it."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import NamedTuple

from truefront.bridge.campaign.records import Definition, Record

# One run is one core.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class Task(NamedTuple):
    """All that a run needs, so that a worker needs no shared disk.

    `folder` is the campaign's, or None on a cluster. `front` is the true front, where it is known.
    """

    key: str
    instance_text: str
    definition: Definition
    seed: int
    timeout: float | None
    folder: str | None
    files: dict[str, bytes]
    front: list[list[str]] | None


def failure(status: str, message: str, seconds: float) -> Record:
    return {"status": status, "message": message[-500:], "seconds": seconds, "vectors": []}


class Sandbox:
    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None

    def run(self, task: Task) -> Record:
        child = self._child if self._child and self._child.poll() is None else self._start()
        assert child.stdin and child.stdout
        began, expired = time.perf_counter(), threading.Event()

        def expire() -> None:
            expired.set()
            self.kill()

        alarm = threading.Timer(task.timeout or threading.TIMEOUT_MAX, expire)
        alarm.daemon = True
        alarm.start()
        try:
            pickle.dump(task, child.stdin)
            child.stdin.flush()
            return pickle.load(child.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            seconds = time.perf_counter() - began
            self.close()
            if expired.is_set():
                return failure("timeout", f"no answer within {task.timeout:g} s", seconds)
            return failure("crashed", f"the process ended with status {child.returncode}", seconds)
        finally:
            alarm.cancel()

    def _start(self) -> subprocess.Popen[bytes]:
        self.close()
        self._child = child = subprocess.Popen(
            [sys.executable, "-P", "-m", "truefront.bridge.campaign.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
        )
        assert child.stdout
        try:
            pickle.load(child.stdout)  # its imports are done, and do not count against a run
        except EOFError:
            raise RuntimeError("a worker process could not start") from None
        return child

    def kill(self) -> None:
        """End the child, and whatever a method has started from it."""
        if (child := self._child) is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL) if hasattr(os, "killpg") else child.kill()

    def close(self) -> None:
        self.kill()
        if (child := self._child) is not None:
            self._child = None
            with suppress(OSError), child:
                pass


_own = threading.local()


def run_on_cluster(task: Task) -> Record:
    """What a Dask worker calls. Each of its threads keeps a sandbox."""
    if not hasattr(_own, "sandbox"):
        _own.sandbox = Sandbox()
    return _own.sandbox.run(task)

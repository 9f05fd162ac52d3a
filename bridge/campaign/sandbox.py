"""Child processes that do runs one after another, and are replaced if a method kills or hangs them."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import CancelledError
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
    folder: str | None
    files: dict[str, bytes]
    front: list[list[str]] | None


def failure(status: str, message: str, seconds: float) -> Record:
    return {"status": status, "message": message[-500:], "seconds": seconds, "vectors": []}


def kill_with_children(pid: int) -> None:
    """End a sandbox's process, and whatever a method has started from it."""
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):  # all of them have ended already
            os.killpg(pid, signal.SIGKILL)
    else:
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True, check=False)


class Sandbox:
    """It is of no more use once its process has ended."""

    def __init__(self) -> None:
        self._scratch = tempfile.mkdtemp(prefix="truefront-")
        self._is_ready = False
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "truefront.bridge.campaign.worker", self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,
        )

    def run(self, task: Task) -> Record:
        process, timeout = self.process, task.definition.get("timeout", threading.TIMEOUT_MAX)
        assert process.stdin and process.stdout
        # It sends a byte when its imports are done, which do not count against a run.
        self._is_ready = self._is_ready or bool(process.stdout.read(1))
        if not self._is_ready:
            raise RuntimeError("a worker process could not start")
        began, alarm = time.monotonic(), threading.Timer(timeout, self.kill)
        alarm.daemon = True
        alarm.start()
        try:
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            seconds = time.monotonic() - began
            self.kill()
            status = process.wait()
            if seconds >= timeout:
                return failure("timeout", f"no answer within {timeout:g} s", seconds)
            return failure("crashed", f"the process ended with status {status}", seconds)
        finally:
            alarm.cancel()

    def kill(self) -> None:
        kill_with_children(self.process.pid)

    def close(self) -> None:
        self.kill()
        with suppress(OSError), self.process:  # closes its pipes, and waits for it
            pass
        shutil.rmtree(self._scratch, ignore_errors=True)


class Sandboxes:
    """Runs tasks from any number of threads, with as many sandboxes as are needed at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Sandbox] = []
        self._busy: set[Sandbox] = set()
        self._is_closed = False

    def run(self, task: Task) -> Record:
        with self._lock:
            if self._is_closed:
                raise CancelledError
            sandbox = self._idle.pop() if self._idle else Sandbox()
            if sandbox.process.poll() is not None:
                sandbox.close()
                sandbox = Sandbox()
            self._busy.add(sandbox)
        try:
            return sandbox.run(task)
        finally:
            with self._lock:
                self._busy.remove(sandbox)
                if self._is_closed:
                    sandbox.close()
                else:
                    self._idle.append(sandbox)

    def close(self) -> None:
        """Ends the runs that are under way too."""
        with self._lock:
            self._is_closed = True
            for sandbox in self._busy:
                sandbox.kill()
            while self._idle:
                self._idle.pop().close()

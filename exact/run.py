"""One exact run: its ledger, its clock and its threads.

The work goes on in threads of its own. The caller's thread only waits, so it can always honour a
time limit or Ctrl-C, even while a large model is still being built. It returns once they have ended.
"""

import ctypes
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from typing import Any

from truefront.exact.cluster.connection import Cluster
from truefront.exact.errors import Contradiction, SchedulerLost, SolverError
from truefront.exact.ledger import Ledger
from truefront.models.core.point import Point
from truefront.models.core.result import Result, Status
from truefront.support.clock import WORKER_NAME, Clock, Progress, loading
from truefront.support.cores import thread_count
from truefront.support.errors import InputError
from truefront.support.versions import versions

# After a stop, solvers have this long, and this share of the run, to hand in what they have.
_GRACE_SECONDS, _GRACE_SHARE = 0.7, 0.02
_PROGRESS_SECONDS, _WATCH_SECONDS = 0.5, 0.02


class Run:
    def __init__(self, ledger: Ledger, clock: Clock, threads: int | None = None) -> None:
        self.ledger = ledger
        self.instance = ledger.instance
        self.clock = clock
        self.threads = thread_count(threads)
        self.cluster: Cluster | None = None
        # The share within which a proof is enough, and what to pass on to a general solver.
        self.gap = 0.0
        self.solver_options: Mapping[str, Any] = {}
        self.engines: list[str] = []
        self.solves = 0
        self.stopped_by: str | None = None
        self.reason: str | None = None
        self.interrupts: list[Callable[[], None]] = []
        # Gives, as JSON, the tasks left of the direct engine's search: at first, an earlier run's.
        self.tasks_left: list[Callable[[], Any]] = [lambda: None]
        # Each enters in the ledger what a relaxation proves of the latest points.
        self.publishers: list[Callable[[], None]] = []
        self._failures: list[BaseException] = []
        self._workers: list[threading.Thread] = []
        self._owner: Run | None = None

    def but(self, **changes: object) -> "Run":
        """A part of this run with another `ledger`, `clock` or number of `threads`."""
        part = copy(self)
        vars(part).update(changes, _owner=self)
        return part

    @property
    def stopped(self) -> bool:
        is_stopped = self._owner.stopped if self._owner else self.stopped_by is not None
        return is_stopped or self.clock.remaining <= 0

    def stop(self, cause: str) -> None:
        if self._owner:
            self._owner.stop(cause)
            return
        self.stopped_by = self.stopped_by or cause
        for interrupt in list(self.interrupts):
            interrupt()

    @contextmanager
    def interrupting(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Have `interrupt` called, again and again, once the run is to stop."""
        self.interrupts.append(interrupt)
        try:
            yield
        finally:
            self.interrupts.remove(interrupt)

    @property
    def slots(self) -> int:
        """How many tasks can run at once."""
        return self.cluster.slots if self.cluster else self.threads

    def using(self, engine: str) -> None:
        if engine not in self.engines:
            self.engines.append(engine)

    def count_solves(self, solves: int = 1) -> None:
        if self._owner:
            self._owner.count_solves(solves)
        with self.ledger.lock:
            self.solves += solves

    def execute(
        self, work: Callable[[], object], progress: Callable[[Progress], None] | None = None
    ) -> None:
        """Run `work` until it ends, time runs out or the user interrupts."""
        ended = threading.Event()
        try:
            self.start_thread(work, ended)
            while not ended.wait(min(_PROGRESS_SECONDS, self.clock.remaining)) and not self.stopped:
                if progress:
                    progress(Progress(self.clock.seconds, self.ledger.size, self.solves))
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"
        finally:
            self._wind_down(ended)
        self._report_failures()

    def _wind_down(self, ended: threading.Event) -> None:
        """Wait for every thread. Only a further Ctrl-C leaves one behind."""
        if self.clock.remaining <= 0:
            self.stopped_by = self.stopped_by or "time_limit"
        grace = Clock(_GRACE_SECONDS + _GRACE_SHARE * self.clock.seconds)
        try:
            while alive := [thread for thread in self._workers if thread.is_alive()]:
                if not ended.is_set():
                    self.stop("interrupt")
                if self.stopped_by == "interrupt":
                    loading.interrupt()
                if grace.remaining <= 0:
                    grace = Clock(2 * grace.limit)
                    self._abort(alive)
                alive[0].join(_WATCH_SECONDS)
        except KeyboardInterrupt:
            self.stopped_by = "interrupt"

    def _abort(self, threads: list[threading.Thread]) -> None:
        """Ctrl-C for threads that look at no budget, as while Pyomo builds a model.

        With the lock held here, none of them is in the middle of an entry in the ledger.
        """
        with self.ledger.lock:
            for thread in threads:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread.ident or 0), ctypes.py_object(KeyboardInterrupt)
                )

    def start_thread(
        self, work: Callable[[], object], ended: threading.Event | None = None
    ) -> threading.Thread:
        def body() -> None:
            self._guarded(work)
            if ended:
                ended.set()

        thread = threading.Thread(target=body, name=WORKER_NAME, daemon=True)
        thread.start()
        self._workers.append(thread)
        return thread

    def _guarded(self, work: Callable[[], object]) -> None:
        try:
            work()
        except KeyboardInterrupt:
            self.stop("interrupt")
        except Exception as error:
            self._failures.append(error)
            self.stop("scheduler" if isinstance(error, SchedulerLost) else "error")

    def _report_failures(self) -> None:
        for error in self._failures:
            if isinstance(error, Contradiction):
                self.ledger.distrust(str(error))
            if isinstance(error, InputError):
                raise error
            if isinstance(error, SchedulerLost):
                self.reason = self.reason or str(error)
            cause = (
                str(error) if isinstance(error, SolverError) else f"{type(error).__name__}: {error}"
            )
            self.reason = (
                self.reason
                or f"{self.engines[-1] if self.engines else 'the search'} failed: {cause}"
            )

    def result(
        self, status: Status, points: tuple[Point, ...], settings: dict[str, Any], **fields: Any
    ) -> Result:
        finished = status in ("optimal", "complete", "sampled", "approximate", "infeasible")
        return Result(
            self.instance,
            status,
            points,
            engine="+".join(self.engines) or "none",
            settings=settings | {"time_limit": self.clock.stated_limit, "threads": self.threads},
            versions=versions("pyomo", "highspy", "ortools", "gurobipy", "cplex", "numba", "numpy"),
            stopped_by=None if finished and self.stopped_by != "interrupt" else self.stopped_by,
            reason=self.reason,
            tolerance=self.instance.tolerance,
            solves=self.solves,
            seconds=self.clock.seconds,
            loading_seconds=self.clock.loading_seconds,
            **fields,
        )

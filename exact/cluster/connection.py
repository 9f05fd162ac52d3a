"""A Dask scheduler: handing it calls, and taking their answers."""

import logging
import pickle
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import TypeVar

from truefront.exact.cluster.worker import Order, perform
from truefront.exact.errors import SchedulerLost, SolverError
from truefront.exact.steps import Budget, NewEngine, Step, Task
from truefront.models.core.instance import Instance
from truefront.support.clock import loading
from truefront.support.errors import InputError
from truefront.support.versions import VERSION

Answer = TypeVar("Answer")

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 1
_WATCH_SECONDS = 0.1
# A step that meets the time limit ends this much sooner, so that what it has found arrives.
_TRAVEL_SECONDS = 0.3


def Call(name: str, function: Callable[..., Answer], *arguments: object) -> Callable[[], Answer]:
    """A function with its arguments. Dask would search plain arguments for its own keys.

    It sends a closure by value, so that a worker with another version can still say so.
    """
    parcel, needed = pickle.dumps((function, arguments)), VERSION

    def call() -> Answer:
        from truefront.support.versions import VERSION as installed

        if installed != needed:
            raise InputError(f"a worker has truefront {installed}, and this machine has {needed}")
        function, arguments = pickle.loads(parcel)
        return function(*arguments)

    call.__name__ = f"truefront-{name}"
    return call


class Cluster:
    """Dask makes a call again elsewhere if its worker is lost. A lost scheduler ends everything."""

    def __init__(self, address: str) -> None:
        if not isinstance(address, str) or not address.strip():
            raise InputError("the scheduler is given by its address, such as tcp://127.0.0.1:8786")
        self.address = address
        with loading():
            try:
                from distributed import Client
            except ImportError:
                raise InputError(
                    'a scheduler needs the extra "cluster": pip install ".[cluster]"'
                ) from None
            try:
                self.client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, AssertionError) as error:
                raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self._lock = threading.RLock()
        self._slots: int | None = None
        self._recount_at = 0.0
        self._posted: tuple[Instance, str] | None = None
        self._offers: dict[str, deque[bytes]] = {}

    @property
    def slots(self) -> int:
        """How many calls the workers can run at once, or 1 if there are none. They come and go."""
        with self._lock:
            if self._slots is None or time.monotonic() > self._recount_at:
                with self.watching():
                    slots = sum(self.client.nthreads().values())
                if not slots and self._slots != 0:
                    logging.getLogger("truefront").info("Waiting for workers at %s.", self.address)
                self._slots, self._recount_at = slots, time.monotonic() + _RECOUNT_SECONDS
            return max(1, self._slots)

    def ticket(self, instance: Instance) -> str:
        """The name under which the scheduler keeps this instance, for each worker to fetch once."""
        with self._lock, self.watching():
            if self._posted is None or self._posted[0] is not instance:
                self._withdraw()
                self._posted = instance, f"truefront-{uuid.uuid4().hex}"
                self.client.set_metadata([self._posted[1]], pickle.dumps(instance.to_dict()))
                self.client.subscribe_topic(self._posted[1], self._receive_offer)
            return self._posted[1]

    def step(
        self,
        instance: Instance,
        engine: NewEngine[Task],
        task: Task,
        budget: Budget,
        seconds_left: float,
    ) -> Step[Task] | None:
        """One step on some worker. None if the budget is cancelled first."""
        line = uuid.uuid4().hex
        seconds = min(budget.seconds, max(seconds_left - _TRAVEL_SECONDS, seconds_left / 2))
        order = Order(self.ticket(instance), line, pickle.dumps(engine), task, seconds)
        offers = self._offers[line] = deque()

        def take_offers() -> bool:
            while offers:
                budget.offer(pickle.loads(offers.popleft()))
            return budget.is_cancelled

        try:
            return self.wait_for(Call("step", perform, order), take_offers)
        finally:
            del self._offers[line]

    def _receive_offer(self, event: tuple[float, tuple[str, bytes]]) -> None:
        """Runs on Dask's event loop, so it takes no lock: a lock's holder may wait for that loop."""
        line, solution = event[1]
        self._offers.get(line, deque()).append(solution)

    def wait_for(self, call: Callable[[], Answer], give_up: Callable[[], bool]) -> Answer | None:
        """The answer, or None once `give_up` is true. What the call raised is raised here."""
        ended = threading.Event()
        with self.watching():
            future = self.client.submit(call, pure=False)
            future.add_done_callback(lambda _: ended.set())
        while not give_up():
            if ended.wait(_WATCH_SECONDS):
                # An answer that is lost with its worker takes as long again.
                with self.watching(), suppress(TimeoutError):
                    return future.result(timeout=10 * _WATCH_SECONDS)
            _ = self.slots  # which fails if the scheduler has left without a word
        future.release()
        return None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Dask's errors inside become ours."""
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        lost = SchedulerLost(f"the Dask scheduler at {self.address} went away")
        if self.client.status != "running":
            raise lost
        try:
            yield
        except KilledWorker:
            raise SolverError("several workers in a row died on the same task") from None
        except Exception as error:
            if self.client.status != "running" or isinstance(
                error, CancelledError | CommClosedError
            ):
                raise lost from error
            if isinstance(cause := error.__cause__ or error, ModuleNotFoundError):
                raise InputError(
                    f"the scheduler and every worker need truefront {VERSION} installed: {cause}"
                ) from None
            raise

    def _withdraw(self) -> None:
        if self._posted and self.client.status == "running":
            self.client.set_metadata([self._posted[1]], None)

    def close(self) -> None:
        """Calls that have not ended are dropped."""
        with suppress(OSError):
            self._withdraw()
        # A client that is trying to reconnect logs its own closing, with a traceback.
        log = logging.getLogger("distributed.client")
        level = log.level
        log.setLevel(logging.CRITICAL)
        try:
            with suppress(OSError):
                self.client.close(timeout=2)
        finally:
            log.setLevel(level)


@contextmanager
def connected(address: str | None) -> Iterator[Cluster | None]:
    cluster = None if address is None else Cluster(address)
    try:
        yield cluster
    finally:
        if cluster:
            cluster.close()

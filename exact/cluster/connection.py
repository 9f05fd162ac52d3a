"""A Dask scheduler: handing it calls, and taking their answers as they arrive."""

import logging
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Generic, TypeVar

from truefront.exact.errors import SchedulerLost
from truefront.support.clock import loading
from truefront.support.errors import InputError

if TYPE_CHECKING:
    from distributed import Future

Label = TypeVar("Label")
Answer = TypeVar("Answer")

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2


class Cluster(Generic[Label, Answer]):
    """Dask runs a call again elsewhere if its worker is lost. A lost scheduler ends everything."""

    def __init__(self, address: str) -> None:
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
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        self.pending: dict[Future, Label] = {}
        self._arrivals: queue.SimpleQueue[Future] = queue.SimpleQueue()
        self._slots: int | None = None
        self._recount_at = 0.0

    @property
    def slots(self) -> int:
        """How many calls the workers can run at once. Workers may come and go."""
        if self._slots is None or time.monotonic() > self._recount_at:
            with self._watching():
                slots = sum(self.client.nthreads().values())
            if not slots and self._slots != 0:
                logging.getLogger("truefront").info("Waiting for workers at %s.", self.address)
            self._slots, self._recount_at = slots, time.monotonic() + _RECOUNT_SECONDS
        return self._slots

    def submit(self, label: Label, function: Callable[..., Answer], *arguments: object) -> None:
        """A `Future` among the arguments reaches the function as its value."""
        with self._watching():
            future = self.client.submit(function, *arguments, pure=False)
            self.pending[future] = label
            future.add_done_callback(self._arrivals.put)

    def arrival(self, seconds: float) -> tuple[Label, Answer] | None:
        """The next answer, if one comes in time. What a call raised is raised here."""
        with self._watching():
            try:
                future = self._arrivals.get(timeout=seconds)
            except queue.Empty:
                return None
            return self.pending.pop(future), future.result()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        from distributed.comm import CommClosedError

        lost = SchedulerLost(f"the Dask scheduler at {self.address} went away")
        if self.client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            if self.client.status != "running" or isinstance(
                error, CancelledError | CommClosedError
            ):
                raise lost from error
            raise

    def close(self) -> None:
        """Calls that have not begun are dropped."""
        with suppress(OSError):
            self.client.close(timeout=2)


class Sealed(Generic[Answer]):
    """A call with its first arguments. Dask would search plain arguments for its own keys."""

    def __init__(self, name: str, function: Callable[..., Answer], *arguments: object) -> None:
        self.__name__, self._function, self._arguments = name, function, arguments

    def __call__(self, *more: object) -> Answer:
        return self._function(*self._arguments, *more)

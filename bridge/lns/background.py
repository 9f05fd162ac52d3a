"""A solver's call in a thread of its own, so that the loop still sees the clock and Ctrl-C."""

import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from typing import TypeVar

from truefront.support.clock import WORKER_NAME

R = TypeVar("R")

_POLL_SECONDS, _GRACE_SECONDS = 0.02, 0.3


class Background:
    def __init__(self) -> None:
        self._thread: threading.Thread | None = None

    @property
    def is_busy(self) -> bool:
        return self._thread is not None

    def result_of(self, call: Callable[[], R]) -> Generator[float, None, R]:
        """Yields no work while it waits. `call` must change nothing that the loop reads."""
        future: Future[R] = Future()

        def body() -> None:
            try:
                future.set_result(call())
            except BaseException as error:
                future.set_exception(error)

        self._thread = threading.Thread(target=body, name=WORKER_NAME, daemon=True)
        self._thread.start()
        while not wait([future], _POLL_SECONDS).done:
            yield 0.0
        self._thread.join()
        self._thread = None
        return future.result()

    def abandon(self, interrupt: Callable[[], None]) -> None:
        """A solver misses a request that comes before it has begun, so the request is repeated."""
        give_up = time.perf_counter() + _GRACE_SECONDS
        while self._thread and self._thread.is_alive() and time.perf_counter() < give_up:
            interrupt()
            self._thread.join(_POLL_SECONDS)

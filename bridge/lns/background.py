"""A solver's call in a thread of its own, so that the loop still sees the clock and Ctrl-C."""

import time
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from threading import Thread
from typing import Any, TypeVar

from truefront.support.clock import WORKER_NAME

R = TypeVar("R")

_POLL_SECONDS, _GRACE_SECONDS = 0.02, 0.3


class Background:
    def __init__(self, interrupt: Callable[[], None]) -> None:
        self._interrupt = interrupt
        self._future: Future[Any] | None = None

    @property
    def is_busy(self) -> bool:
        return self._future is not None

    def result_of(self, call: Callable[[], R]) -> Generator[float, None, R]:
        """Yields no work while it waits. `call` must change nothing that the loop reads."""
        future = self._future = Future[R]()

        def body() -> None:
            try:
                future.set_result(call())
            except BaseException as error:
                future.set_exception(error)

        Thread(target=body, name=WORKER_NAME, daemon=True).start()
        while not wait([future], _POLL_SECONDS).done:
            yield 0.0
        self._future = None
        return future.result()

    def abandon(self) -> None:
        """A solver misses a request that comes before it has begun, so the request is repeated."""
        give_up = time.perf_counter() + _GRACE_SECONDS
        while self._future and not self._future.done() and time.perf_counter() < give_up:
            self._interrupt()
            wait([self._future], _POLL_SECONDS)

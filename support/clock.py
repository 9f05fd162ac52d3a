"""Time limits, on a clock that stands still while libraries load and kernels compile.

Loading happens once in a process and says nothing about the instance, so it is reported apart.
"""

import importlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from numbers import Real
from types import ModuleType
from typing import NamedTuple

from truefront.support.errors import InputError

# The threads that work while the caller's thread watches the clock.
WORKER_NAME = "truefront-worker"


class _Loading:
    """The time during which any thread of this process was loading or compiling."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = self._total = 0.0
        self.is_interrupted = False

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if self._depth == 0:
                self._since, self.is_interrupted = time.perf_counter(), False
            self._depth += 1
        try:
            yield
        finally:
            with self._lock:
                self._depth -= 1
                if self._depth == 0:
                    self._total += time.perf_counter() - self._since

    def interrupt(self) -> None:
        """Pass Ctrl-C on to the threads that are compiling now. They raise KeyboardInterrupt."""
        self.is_interrupted = True

    @property
    def seconds(self) -> float:
        with self._lock:
            return self._total + (time.perf_counter() - self._since if self._depth else 0)


loading = _Loading()
_loaded: dict[str, ModuleType] = {}


def load(module: str) -> ModuleType:
    """Import a module whose name is data, such as a problem's or a solver's, off the clock."""
    if module not in _loaded:
        with loading():
            _loaded[module] = importlib.import_module(module)
    return _loaded[module]


@contextmanager
def on_ctrl_c(action: Callable[[], None]) -> Iterator[None]:
    """Inside, Ctrl-C calls `action` where it would have raised KeyboardInterrupt."""
    with ExitStack() as stack:
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, lambda *_: action())
            stack.callback(signal.signal, signal.SIGINT, signal.default_int_handler)
        yield


class Clock:
    def __init__(self, limit: float | None = None) -> None:
        if limit is not None and (
            isinstance(limit, bool) or not isinstance(limit, Real) or not limit >= 0
        ):
            raise InputError(f"the time limit must be a number of seconds, 0 or more, not {limit}")
        self.limit = math.inf if limit is None else float(limit)
        self._started = time.perf_counter()
        self._loaded_before = loading.seconds

    @property
    def loading_seconds(self) -> float:
        return loading.seconds - self._loaded_before

    @property
    def seconds(self) -> float:
        return max(0.0, time.perf_counter() - self._started - self.loading_seconds)

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.seconds)

    @property
    def stated_limit(self) -> float | None:
        return self.limit if self.limit < math.inf else None


class Progress(NamedTuple):
    """What a progress callback is given. `work` counts solves or evaluations."""

    seconds: float
    points: int
    work: int


OnProgress = Callable[[Progress], None] | None

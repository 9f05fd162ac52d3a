"""When and where a kernel is compiled.

Compiling takes many seconds, and a small search a few milliseconds. So a caller that cannot wait
has a second process compile the kernel into the cache, and meanwhile runs it as plain Python. That
process ends by itself, even if the caller has left, so that the next run finds the machine code.
"""

import importlib
import logging
import os
import pickle
import stat
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Generic, ParamSpec, TypeVar

import numba
import numpy as np
from numba.core import event

from truefront.support.clock import LOADING, Clock

P = ParamSpec("P")
R = TypeVar("R")

_SLOWDOWN = 1000  # of plain Python, roughly
_WATCH_SECONDS = 0.02


class _ThisThread(threading.local):
    refuses_to_compile = False
    is_background = False
    is_interpreting = False
    must_wait = False
    limit: tuple[Clock, Callable[[], None]] | None = None


_thread = _ThisThread()


class _NotCompiled(Exception):
    pass


class Kernel(Generic[P, R]):
    """A plain call waits for the compiler, off the clock, except inside `keeping_to`."""

    def __init__(self, function: Callable[P, R], options: Mapping[str, object]) -> None:
        self.function = function
        self.dispatcher, self._is_cached = _dispatcher(function, options)
        self._jobs: dict[tuple[object, ...], threading.Thread] = {}
        self._lock = threading.Lock()

    def __call__(self, *arguments: P.args, **named: P.kwargs) -> R:
        if _thread.is_interpreting:
            return self.function(*arguments, **named)
        if _thread.limit is None:
            return self.dispatcher(*arguments, **named)
        with suppress(_NotCompiled):
            return self._call_if_compiled(arguments)
        # Python raises some errors where machine code goes on with an infinity.
        with _watching(*_thread.limit), suppress(ArithmeticError, ValueError):
            return self.interpreted(*arguments, **named)
        return self.dispatcher(*arguments, **named)

    def interpreted(self, *arguments: P.args, **named: P.kwargs) -> R:
        with _setting("is_interpreting", True), np.errstate(all="ignore"):
            return self.function(*arguments, **named)

    def is_compiled(self, *arguments: object) -> bool:
        """Whether the machine code is loaded or in the cache. Starts no second process."""
        with suppress(_NotCompiled), _setting("refuses_to_compile", True):
            self.dispatcher.compile(tuple(map(numba.typeof, arguments)))
            return True
        return False

    def is_ready(self, *arguments: object) -> bool:
        """Whether a call would start at once. If not, the kernel is now being compiled."""
        types = tuple(map(numba.typeof, arguments))
        if _waits():
            self.dispatcher.compile(types)
        with self._lock:
            if types in self._jobs:
                return not self._jobs[types].is_alive()
            if self.is_compiled(*arguments):
                return True
            _announce()
            self._jobs[types] = threading.Thread(target=self._compile, args=[types], daemon=True)
            self._jobs[types].start()
            return False

    def for_a_slice(self, *arguments: object, work: int) -> R:
        """Call, without waiting, a kernel whose last argument says how much work to do."""
        with suppress(_NotCompiled):
            return self._call_if_compiled((*arguments, work))
        interpreted: Callable[..., R] = self.interpreted
        return interpreted(*arguments, 1 + work // _SLOWDOWN)

    def _call_if_compiled(self, arguments: tuple[object, ...]) -> R:
        if not any(job.is_alive() for job in list(self._jobs.values())):
            with suppress(_NotCompiled), _setting("refuses_to_compile", True):
                return self.dispatcher(*arguments)
        if not self.is_ready(*arguments):
            raise _NotCompiled
        return self.dispatcher(*arguments)

    def _compile(self, types: tuple[object, ...]) -> None:
        _thread.is_background = True
        if self._is_cached:
            _compile_in_a_process(self.function, types)
        # Loads what that process has cached. If it could not, this thread does the work, under the
        # name that tells the command line not to wait for it.
        threading.current_thread().name = "truefront-worker"
        with suppress(Exception):  # the next call meets the error again, and raises it
            self.dispatcher.compile(types)


@contextmanager
def keeping_to(clock: Clock, stop: Callable[[], None]) -> Iterator[None]:
    """Under a time limit no kernel waits for the compiler. `stop` makes a slow one return."""
    with _setting("limit", None if clock.stated_limit is None else (clock, stop)):
        yield


@contextmanager
def waiting_for_the_compiler() -> Iterator[None]:
    """For runs whose times are compared: they compile off the clock, and are never interpreted."""
    with _setting("must_wait", True):
        yield


def _waits() -> bool:
    return _thread.must_wait or os.environ.get("TRUEFRONT_COMPILE") == "wait"


@contextmanager
def _setting(name: str, value: object) -> Iterator[None]:
    before = getattr(_thread, name)
    setattr(_thread, name, value)
    try:
        yield
    finally:
        setattr(_thread, name, before)


@contextmanager
def _watching(clock: Clock, stop: Callable[[], None]) -> Iterator[None]:
    returned = threading.Event()

    def watch() -> None:
        while not returned.wait(_WATCH_SECONDS):
            if clock.remaining <= 0:
                stop()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        returned.set()


def _dispatcher(
    function: Callable[..., object], options: Mapping[str, object]
) -> tuple["numba.core.dispatcher.Dispatcher", bool]:
    """Cached beside the source or at home, else in the temporary folder, else not at all."""
    with suppress(RuntimeError):
        return numba.njit(cache=True, **options)(function), True
    with suppress(RuntimeError, OSError):
        numba.config.CACHE_DIR = _private_folder()
        return numba.njit(cache=True, **options)(function), True
    return numba.njit(**options)(function), False


def _private_folder() -> str:
    """What is in a cache gets run, so nobody else may be able to write there."""
    user = os.getuid() if hasattr(os, "getuid") else None
    folder = Path(tempfile.gettempdir(), f"truefront-cache-{user}")
    folder.mkdir(0o700, exist_ok=True)
    status = folder.lstat()
    is_own = user is None or (status.st_uid == user and not status.st_mode & 0o022)
    if not (stat.S_ISDIR(status.st_mode) and is_own):
        raise PermissionError(folder)
    return str(folder)


def _compile_in_a_process(function: Callable[..., object], types: tuple[object, ...]) -> None:
    with suppress(OSError, pickle.PicklingError):
        subprocess.run(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            input=pickle.dumps((function.__module__, function.__name__, types)),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
            check=False,
        )


def serve() -> None:
    """The second process. Of several for one kernel, the later ones find it in the cache."""
    module, name, types = pickle.load(sys.stdin.buffer)
    wanted = getattr(importlib.import_module(module), name)
    with open(wanted.function.__code__.co_filename) as source:
        with suppress(ImportError, OSError):
            import fcntl

            fcntl.flock(source, fcntl.LOCK_EX)
        wanted.dispatcher.compile(types)


class _OffTheClock(event.Listener):
    def on_start(self, _: object) -> None:
        if not _thread.is_background:
            LOADING.begin()

    def on_end(self, _: object) -> None:
        if not _thread.is_background:
            LOADING.end()


class _CacheMiss(event.Listener):
    def on_start(self, compiling: event.Event) -> None:
        if _thread.refuses_to_compile and not _waits():
            raise _NotCompiled
        if compiling.data["dispatcher"].py_func.__module__.startswith("truefront."):
            _announce()

    def on_end(self, _: object) -> None:
        pass


@cache
def _announce() -> None:
    logging.getLogger("truefront").info(
        "First use of this search: compiling, once. Later runs are at full speed from the start."
    )


event.register("numba:compiler_lock", _OffTheClock())
event.register("numba:compile", _CacheMiss())

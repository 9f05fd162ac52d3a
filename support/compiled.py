"""The decorator for hot loops."""

import logging
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event

from truefront.support.clock import LOADING

F = TypeVar("F", bound=Callable[..., Any])

# Kernels never allocate. Without reference counts, passing a tuple of arrays costs nothing.
KERNEL_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compiled for calls from Python, and cached on disk."""
    # Numba notices a change only in the kernel's own file, not in the helpers that it calls.
    function.__qualname__ += "_" + _stamp(_family(Path(function.__code__.co_filename)))
    return numba.njit(cache=True, **KERNEL_OPTIONS)(function)


def _family(source: Path) -> Path:
    """The folder that holds a kernel's helpers. The heuristics share theirs."""
    layer = source.parent.parent
    return layer if layer.name == "heuristics" else source.parent


@cache
def _stamp(folder: Path) -> str:
    sources = b"".join(
        path.read_bytes() for path in [Path(__file__), *sorted(folder.rglob("*.py"))]
    )
    return f"{zlib.crc32(sources):08x}"


def helper(function: F) -> F:
    """Compiled for calls from kernels only, which spares the costly wrapper for Python."""
    return numba.njit(
        no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **KERNEL_OPTIONS
    )(function)


@helper
def copy_into(target: Any, source: Any) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@helper
def position_of_least(values: Any) -> int:
    best = 0
    for i in range(1, len(values)):
        if values[i] < values[best]:
            best = i
    return best


class _OffTheClock(event.Listener):
    def on_start(self, _: object) -> None:
        LOADING.begin()

    def on_end(self, _: object) -> None:
        LOADING.end()


class _Announce(event.Listener):
    def on_start(self, compiling: Any) -> None:
        if compiling.data["dispatcher"].py_func.__module__.startswith("truefront."):
            _announce_once()

    def on_end(self, _: object) -> None:
        pass


@cache
def _announce_once() -> None:
    logging.getLogger("truefront").info("Compiling the search. Later runs start at once.")


event.register("numba:compiler_lock", _OffTheClock())
event.register("numba:compile", _Announce())

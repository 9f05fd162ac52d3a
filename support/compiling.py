"""Compiling a kernel: at its first call, in the calling thread, off the clock, and once.

Of several processes that need a kernel, one compiles it and the others wait and then load it.
Nothing here changes a setting of Numba's, or sees a user's own Numba functions.
"""

import logging
import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any, Generic, ParamSpec, TypeVar

import numba
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from truefront.support.clock import loading, on_ctrl_c
from truefront.support.kernel_cache import KernelCache, Signature

P = ParamSpec("P")
R = TypeVar("R")

_LOCK_POLL_SECONDS = 0.1


class Kernel(Generic[P, R]):
    """With NUMBA_DISABLE_JIT=1 it is plain Python, for a debugger or for measuring coverage."""

    def __init__(self, function: Callable[P, R], options: Mapping[str, object]) -> None:
        self.function, self.cache = function, KernelCache(function)
        self.dispatcher: Any = function
        if not numba.config.DISABLE_JIT:
            self.dispatcher = _Dispatcher(function, targetoptions={"nopython": True, **options})
            self.dispatcher._cache = self.cache

    def __call__(self, *arguments: P.args, **named: P.kwargs) -> R:
        return self.dispatcher(*arguments, **named)

    def is_compiled(self, *arguments: object) -> bool:
        """Whether a call would start at once. With TRUEFRONT_COMPILE=wait, a wait does not count."""
        if numba.config.DISABLE_JIT or os.environ.get("TRUEFRONT_COMPILE") == "wait":
            return True
        signature = tuple(map(numba.typeof, arguments))
        return signature in self.dispatcher.overloads or bool(self.cache.read(signature))


class _Dispatcher(CPUDispatcher):
    def compile(self, signature: Signature) -> object:
        # A KeyboardInterrupt inside one of LLVM's callbacks would be lost, and spoil the kernel.
        with loading(), on_ctrl_c(loading.interrupt), global_compiler_lock, ExitStack() as stack:
            if signature not in self.overloads and not self._cache.read(signature):
                _announce()
                _lock(f"{self._cache.paths(signature)[-1]}.lock", stack)
                # Numba's own lock is held, so only our passes are heard.
                stack.enter_context(event.install_listener("numba:run_pass", _BetweenPasses()))
            entry_point = super().compile(signature)
        _raise_if_interrupted()
        return entry_point


def _lock(path: str, stack: ExitStack) -> None:
    """Wait for the lock, and hold it until `stack` closes or the process ends, however it ends."""
    from filelock import FileLock, Timeout

    # A folder that takes no lock only costs work done twice, as each file is written in one step.
    with suppress(OSError, NotImplementedError):
        while True:
            with suppress(Timeout):
                stack.enter_context(FileLock(path, timeout=_LOCK_POLL_SECONDS))
                return
            _raise_if_interrupted()


def _raise_if_interrupted() -> None:
    if loading.is_interrupted:
        raise KeyboardInterrupt


class _BetweenPasses(event.Listener):
    def on_start(self, _: object) -> None:
        _raise_if_interrupted()

    def on_end(self, _: object) -> None:
        pass


@cache
def _announce() -> None:
    logging.getLogger("truefront").warning(
        "Compiling, once: about 5 to 30 seconds for each engine or heuristic, off the clock."
    )

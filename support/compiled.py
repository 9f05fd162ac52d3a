"""The decorators for hot loops. A `kernel` is called from Python, and a `helper` from kernels.

A change to this file makes every kernel compile again.
"""

from collections.abc import Callable
from functools import partial
from typing import ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.extending import typeof_impl

from truefront.support.compiling import Kernel
from truefront.support.kernel_cache import source_stamp

P = ParamSpec("P")
R = TypeVar("R")

# Kernels never allocate, and without reference counts a tuple of arrays is passed for free. That
# switch, `_nrt`, is private to Numba, whose version is capped for such reasons.
KERNEL_OPTIONS: dict[str, object] = {"nogil": True, "error_model": "numpy", "_nrt": False}


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Compiled for calls from Python, and cached on disk."""
    return Kernel(function, KERNEL_OPTIONS)


class _Helper(partial[object]):
    dispatcher: Callable[..., object]


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Compiled for calls from kernels only, which spares the costly wrapper for Python.

    Called from Python, it runs as plain Python.
    """
    source_stamp(function.__module__)  # of the source as it is imported, whatever is edited later
    both = _Helper(function)
    both.dispatcher = numba.njit(
        no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **KERNEL_OPTIONS
    )(function)
    return cast(Callable[P, R], both)


@typeof_impl.register(_Helper)
@typeof_impl.register(Kernel)
def _type_in_compiled_code(function: _Helper, _: object) -> object:
    return numba.typeof(function.dispatcher)


@helper
def copy_into(target: np.ndarray, source: np.ndarray) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@helper
def position_of_least(values: np.ndarray) -> int:
    best = 0
    for i in range(1, len(values)):
        if values[i] < values[best]:
            best = i
    return best

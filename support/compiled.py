"""The decorators for hot loops. A `kernel` is called from Python, and a `helper` from kernels.

Both also run as plain Python, which `compiling` uses until the machine code is there.
"""

import re
import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numba
import numpy as np
from numba.extending import typeof_impl

from truefront.support.compiling import Kernel

P = ParamSpec("P")
R = TypeVar("R")

_IMPORT = re.compile(r"^from truefront\.([\w.]+) import (\w*)", re.MULTILINE)
_PACKAGE = Path(__file__).parent.parent


def kernel_options() -> dict[str, object]:
    """Kernels never allocate, and without reference counts a tuple of arrays is passed for free.

    That switch is private to Numba. Where it is gone, kernels are slower and no less right.
    """
    options: dict[str, object] = {"nogil": True, "error_model": "numpy"}
    try:
        can_switch = hasattr(numba.core.registry.cpu_target.options, "_nrt")
    except AttributeError:
        can_switch = False
    return options | {"_nrt": False} if can_switch else options


KERNEL_OPTIONS = kernel_options()


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    """Compiled for calls from Python, and cached on disk."""
    # Numba notices a change only in the kernel's own file, not in the helpers that it calls.
    function.__qualname__ += "_" + _stamp(Path(function.__code__.co_filename))
    return Kernel(function, KERNEL_OPTIONS)


class _Helper(partial[object]):
    dispatcher: Callable[..., object]


def helper(function: Callable[P, R]) -> Callable[P, R]:
    """Compiled for calls from kernels only, which spares the costly wrapper for Python."""
    both = _Helper(function)
    both.dispatcher = numba.njit(
        no_cpython_wrapper=True, no_cfunc_wrapper=True, forceinline=True, **KERNEL_OPTIONS
    )(function)
    return cast(Callable[P, R], both)


@typeof_impl.register(_Helper)
@typeof_impl.register(Kernel)
def _type_in_compiled_code(function: _Helper, _: object) -> object:
    return numba.typeof(function.dispatcher)


@cache
def _stamp(source: Path) -> str:
    """A checksum of the files whose helpers, constants and arrays can end up in a kernel."""
    files, waiting = {source}, [source]
    while waiting:
        for used in _files_used(waiting.pop()) - files:
            files.add(used)
            waiting += [used] if _is_compiled(used) else []
    return f"{zlib.crc32(''.join(sorted(map(_text, files))).encode()):08x}"


@cache
def _files_used(source: Path) -> frozenset[Path]:
    if source == Path(__file__):
        return frozenset()
    # A package passes calls on to any of its modules.
    used = set(source.parent.glob("*.py") if source.name == "__init__.py" else ())
    for module, name in _IMPORT.findall(_text(source)):
        path = _PACKAGE.joinpath(*module.split("."))
        for file in (path.with_suffix(".py"), path / f"{name}.py", path / "__init__.py"):
            if file.is_file():
                is_near = source.is_relative_to(_PACKAGE / module.partition(".")[0])
                if (
                    is_near
                    or file.stem in ("arrays", "by_reference", "lanes")
                    or _is_compiled(file)
                ):
                    used.add(file)
                break
    return frozenset(used)


def _is_compiled(file: Path) -> bool:
    return "truefront.support.compiled" in _text(file)


@cache
def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8") if file.is_file() else ""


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

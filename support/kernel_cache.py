"""Compiled kernels on disk: one checksummed file for each kernel and signature.

This takes the place of Numba's cache, which does not notice a change to a helper in another file,
fails for good on a damaged file, and cannot be read from a folder that cannot be written.
"""

import hashlib
import os
import pickle
import re
import sys
import tempfile
import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numba
from numba.core import serialize, types
from numba.core.base import BaseContext
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.misc.appdirs import user_cache_dir

from truefront.support.errors import InputError
from truefront.support.files import replacing
from truefront.support.versions import VERSION

Signature = tuple[types.Type, ...]

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from truefront\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
# What kernels use from other parts of the package, besides files of helpers.
_SHARED = ("arrays", "by_reference", "compiled", "lanes")


class KernelCache(NullCache):
    def __init__(self, function: Callable[..., object]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._stamp = source_stamp(function.__module__)
        self._source = Path(function.__code__.co_filename)

    def paths(self, signature: Signature) -> list[Path]:
        """Where this machine code is looked for. It is written to the last."""
        key = (
            self._stamp,
            # A generic kernel takes its helpers from the module of the named tuple that it is given.
            [source_stamp(module) for kind in signature for module in _modules_of(kind)],
            list(map(str, signature)),
            (sys.implementation.cache_tag, numba.__version__, bool(numba.config.BOUNDSCHECK)),
            cpu_target.target_context.codegen().magic_tuple(),
        )
        name = f"{self._name}-{_digest(repr(key))}.kernel"
        return [folder / name for folder in _folders(self._source)]

    def read(self, signature: Signature) -> bytes | None:
        for path in self.paths(signature):
            try:
                return zlib.decompress(path.read_bytes())
            except (OSError, zlib.error):
                continue  # missing or damaged, so it is compiled and written again
        return None

    def load_overload(self, signature: Signature, context: BaseContext) -> CompileResult | None:
        context.refresh()
        content = self.read(signature)
        return CompileResult._rebuild(context, *pickle.loads(content)) if content else None

    def save_overload(self, signature: Signature, result: CompileResult) -> None:
        try:
            if result.library.has_dynamic_globals:
                raise InputError(f"{self._name} holds addresses of this process")
            with replacing(self.paths(signature)[-1]) as temporary:
                temporary.write_bytes(zlib.compress(serialize.dumps(result._reduce()), 1))
        except InputError as error:
            warnings.warn(f"compiled code cannot be kept: {error}", RuntimeWarning, stacklevel=1)


def _folders(source: Path) -> list[Path]:
    """Beside the source, at home and in the temporary folder, as far as the first writable one."""
    chosen = numba.config.CACHE_DIR
    first = Path(chosen, "truefront") if chosen else source.parent / "__pycache__"
    home = Path(user_cache_dir("numba", False), "truefront")
    if _is_writable(first):
        return [first]
    if _is_writable(home):
        return [first, home]
    user = os.getuid() if hasattr(os, "getuid") else 0
    spare = Path(tempfile.gettempdir(), f"truefront-cache-{user}")
    # What is in a cache gets run, so nobody else may be able to write there.
    is_private = _is_writable(spare, 0o700) and (
        os.name == "nt" or (spare.lstat().st_uid == user and not spare.lstat().st_mode & 0o022)
    )
    return [first, home, spare] if is_private else [first, home]


def _is_writable(folder: Path, mode: int = 0o777) -> bool:
    try:
        folder.mkdir(mode, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


def _modules_of(kind: types.Type) -> Iterator[str]:
    kind = getattr(kind, "target", kind)  # of a tuple that is passed by reference
    if isinstance(kind, types.BaseNamedTuple):
        yield kind.instance_class.__module__
    for field in kind if isinstance(kind, types.BaseTuple) else ():
        yield from _modules_of(field)


@cache
def source_stamp(module: str) -> str:
    """A checksum of the files whose helpers, constants and arrays can end up in a module's kernels."""
    source = Path(getattr(sys.modules[module], "__file__", None) or module)
    # A bundled application may have no source.
    return _digest("".join(sorted(map(_text, _files_behind(source)))) or VERSION)


def _files_behind(source: Path) -> set[Path]:
    files, waiting = {source}, [source]
    while waiting:
        if _has_helpers(file := waiting.pop()):
            waiting += _files_imported(file) - files
            files.update(waiting)
    return files


@cache
def _files_imported(source: Path) -> set[Path]:
    used = set()
    for module, names in _IMPORT.findall(_text(source)):
        path = _PACKAGE.joinpath(*module.split("."))
        is_near = source.is_relative_to(_PACKAGE / module.partition(".")[0])
        inside = [path / f"{name}.py" for name in ["__init__", *re.findall(r"\w+", names)]]
        used |= {
            file
            for file in (path.with_suffix(".py"), *inside)
            if _text(file) and (is_near or file.stem in _SHARED or _has_helpers(file))
        }
    return used


def _has_helpers(file: Path) -> bool:
    return bool(re.search(r"^from truefront\.support(\.| import .*)compiled\b", _text(file), re.M))


@cache
def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8") if file.is_file() else ""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]

"""Saving a long run as it goes, with the tasks that are left, so that a power cut loses little."""

import base64
import sys
import threading
import time
import warnings
import zlib
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from truefront.exact.run import Run
from truefront.exact.tasks import Search
from truefront.models.core.result import Result
from truefront.support.clock import WORKER_NAME

Save = Callable[[Result], None]

FIRST_SECONDS = 5.0
# Between two saves. The longer wait is for a result that is slow to build and to write.
_LEAST_SECONDS, _MOST_SECONDS = 10.0, 30.0
_SHARE_OF_TIME = 0.03
_COLLECTIONS: dict[str, Callable[[Any], object]] = {
    kind.__name__: kind for kind in (list, tuple, set, frozenset, dict, deque)
}


@contextmanager
def saving(run: Run, so_far: Callable[[], Result], save: Save | None) -> Iterator[None]:
    """`so_far` is called with the ledger locked. No save begins or is under way after the end."""
    ended = threading.Event()

    def keep_saving(save: Save) -> None:
        wait = FIRST_SECONDS - run.clock.seconds
        while not ended.wait(max(0.0, wait)) and not run.stopped:
            began = time.perf_counter()
            try:
                with run.ledger.lock:
                    result = so_far()
                save(result)
            except Exception as error:  # the run is worth more than a save of it
                warnings.warn(f"could not save on the way: {error}", RuntimeWarning, stacklevel=1)
            wait = (time.perf_counter() - began) / _SHARE_OF_TIME
            wait = min(max(wait, _LEAST_SECONDS), _MOST_SECONDS)

    thread = threading.Thread(target=keep_saving, args=[save], name=WORKER_NAME, daemon=True)
    if save:
        thread.start()
    try:
        yield
    finally:
        ended.set()
        if save:
            thread.join()


def resume(run: Run, search: Search[Any]) -> None:
    """Give the search the tasks that an earlier run left, and have a result hold those it leaves."""
    if saved := run.tasks_left[0]():
        search.resume(from_json(saved))
    run.tasks_left[:] = [lambda: to_json(search.saved())]


def to_json(value: Any) -> Any:
    """Plain data as a JSON value. All but whole numbers and text is a list that starts with a type."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, int | str):
        return value
    if isinstance(value, float | Fraction):
        return [type(value).__name__, str(value)]
    if isinstance(value, np.ndarray):
        packed = base64.b64encode(zlib.compress(value.tobytes(), 1)).decode()
        return ["array", value.dtype.str, list(value.shape), packed]
    kind = type(value)
    name = f"{kind.__module__}:{kind.__name__}" if hasattr(kind, "_fields") else kind.__name__
    if name not in _COLLECTIONS and ":" not in name:
        raise TypeError(f"a task cannot hold a {name}")
    return [name, *map(to_json, value.items() if isinstance(value, dict) else value)]


def from_json(stored: Any) -> Any:
    """It builds nothing but plain data, and named tuples of the engines that are loaded."""
    if not isinstance(stored, list):
        return stored
    name, *parts = stored
    if name in ("float", "Fraction"):
        return (float if name == "float" else Fraction)(*parts)
    if name == "array":
        dtype, shape, packed = parts
        return np.frombuffer(zlib.decompress(base64.b64decode(packed)), dtype).reshape(shape).copy()
    if name in _COLLECTIONS:
        return _COLLECTIONS[name](map(from_json, parts))
    module, _, kind = name.partition(":")
    if not module.startswith("truefront."):
        raise TypeError(f"a task cannot hold a {name}")
    return vars(sys.modules[module])[kind]._make(map(from_json, parts))

"""Saving a long run as it goes, so that a power cut loses little."""

import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from truefront.exact.run import Run
from truefront.models.core.result import Result
from truefront.support.clock import WORKER_NAME

Save = Callable[[Result], None]

FIRST_SECONDS = 5.0
# Between two saves. The longer wait is for a result that is slow to build and to write.
_LEAST_SECONDS, _MOST_SECONDS = 10.0, 30.0
_SHARE_OF_TIME = 0.03


@contextmanager
def saving(run: Run, so_far: Callable[[], Result], save: Save | None) -> Iterator[None]:
    """`so_far` is called with the ledger locked. No save begins or is under way after the end."""
    ended, writing = threading.Event(), threading.Lock()

    def keep_saving(save: Save) -> None:
        wait = FIRST_SECONDS - run.clock.seconds
        while not ended.wait(max(0.0, wait)) and not run.is_over:
            began = time.perf_counter()
            try:
                with run.ledger.lock:
                    result = so_far()
                with writing:
                    if not ended.is_set():
                        save(result)
            except Exception as error:  # the run is worth more than a save of it
                warnings.warn(f"could not save on the way: {error}", RuntimeWarning, stacklevel=1)
            wait = (time.perf_counter() - began) / _SHARE_OF_TIME
            wait = min(max(wait, _LEAST_SECONDS), _MOST_SECONDS)

    if save:
        threading.Thread(target=keep_saving, args=[save], name=WORKER_NAME, daemon=True).start()
    try:
        yield
    finally:
        with writing:
            ended.set()

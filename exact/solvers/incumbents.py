"""Handing on a solver's best solution while it still runs, at little cost to the solve."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

Solution = TypeVar("Solution")

# Checking a solution takes time, so after each there is a pause: as long as between two lines of
# progress, or so many times what the check took.
_PAUSE_SECONDS, _PAUSE_IN_CHECKS = 0.5, 10


class Incumbents(Generic[Solution]):
    """A solver's callback sets `latest`, and calls `pass_on` then and whenever else it can."""

    def __init__(self) -> None:
        self.latest: Solution | None = None
        self._next_at = 0.0

    @contextmanager
    def passed_to(self, report: Callable[[Solution], object] | None) -> Iterator[None]:
        """Around one solve. An error must not unwind a solver's stack, so it is raised here."""
        self._report, self.latest = report, None
        self._error: BaseException | None = None
        yield
        if self._error:
            raise self._error

    def pass_on(self) -> bool:
        """False if the solve has to end, because a report failed."""
        if self._report and self.latest is not None and time.perf_counter() >= self._next_at:
            solution, self.latest, began = self.latest, None, time.perf_counter()
            try:
                self._report(solution)
            except BaseException as error:  # a run sends Ctrl-C to a thread that overstays
                self._error = error
            now = time.perf_counter()
            self._next_at = now + max(_PAUSE_SECONDS, _PAUSE_IN_CHECKS * (now - began))
        return self._error is None

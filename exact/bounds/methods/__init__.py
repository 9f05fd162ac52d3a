"""The ways to narrow a gap. Each adds empty boxes or points to a ledger, a short step at a time."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from truefront.exact.bounds.gap import shortfalls
from truefront.exact.errors import Contradiction
from truefront.exact.fronts.boxes import boxes_of
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector
from truefront.support.clock import Clock


class Method(Protocol):
    def step(self, seconds: float, threads: int) -> bool:
        """Work for about `seconds`, or longer if nothing shorter helps. False if it has no work."""


class Outline(NamedTuple):
    """The boxes that the points leave open, and by what share each must shrink to be empty."""

    boxes: list[Vector]
    shares: np.ndarray

    @property
    def gap(self) -> float:
        return float(self.shares.max(initial=0))


def outline(ledger: Ledger) -> Outline:
    with ledger.lock:
        points, empty = tuple(ledger.points), list(ledger.empty)
    boxes = _boxes(points, ledger.root)
    return Outline(boxes, shortfalls(boxes, empty, ledger.root)[1])


@lru_cache(maxsize=1)
def _boxes(points: tuple[Vector, ...], root: Vector) -> list[Vector]:
    return boxes_of(points, root)


class Aside(Run):
    """A run on behalf of `owner`, which ends when that does, and which may fail by itself."""

    def __init__(self, owner: Run, ledger: Ledger, clock: Clock, threads: int) -> None:
        super().__init__(ledger, clock, threads)
        self.owner = owner
        self.interrupts, self.engines = owner.interrupts, owner.engines

    @property
    def stopped(self) -> bool:
        return super().stopped or self.owner.stopped

    def stop(self, cause: str) -> None:
        self.stopped_by = self.stopped_by or cause

    def attempt(self, work: Callable[[], None]) -> bool:
        """False if the work failed. A contradiction is not this run's own affair, and is raised."""
        self._guarded(work)
        for error in self._failures:
            if isinstance(error, Contradiction):
                raise error
        return not self._failures

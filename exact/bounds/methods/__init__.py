"""The ways to narrow a gap. Each adds empty boxes or points to a ledger, a short step at a time."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from truefront.exact import homes
from truefront.exact.bounds.gap import corners_of, deepest, shortfalls
from truefront.exact.errors import Contradiction
from truefront.exact.ledger import Ledger
from truefront.exact.region import boxes_of
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector, below
from truefront.support.clock import Clock

_MOST_OPENINGS = 20


class _Method(Protocol):
    def step(self, seconds: float, threads: int) -> bool:
        """Work for about `seconds`, or longer if nothing shorter helps. False if it has no work."""


Method = _Method | homes.Method

# Makes a method that adds better points to the run's ledger, or None if it has none for the instance.
Improver = Callable[[Run], Method | None]


class Outline(NamedTuple):
    """The boxes that the points leave open, and by what share each must shrink to be empty."""

    boxes: list[Vector]
    shares: np.ndarray

    @property
    def gap(self) -> float:
        return float(self.shares.max(initial=0))


def openings(ledger: Ledger) -> list[tuple[float, Vector, Vector]]:
    """Where a new point would narrow the gap, widest first, as (share, box, corner).

    The point must be in the box. As far as is proved, it could be as good as the corner.
    """
    boxes, shares = outline(ledger)
    corners = corners_of(ledger.largest_empty(), ledger.root)
    found = []
    for i in np.argsort(-shares)[:_MOST_OPENINGS].tolist():
        if inside := [corner for corner in corners if below(corner, boxes[i])]:
            found.append((float(shares[i]), boxes[i], deepest(inside, boxes[i])))
    return found


def outline(ledger: Ledger) -> Outline:
    with ledger.lock:
        points, empty = tuple(ledger.points), list(ledger.empty)
    boxes = boxes_of(points, ledger.root)
    return Outline(boxes, shortfalls(boxes, empty, ledger.root)[1])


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

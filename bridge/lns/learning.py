"""Which move has the next turn. Those that have lately added most hypervolume get most work.

Work is counted, never timed, so that one seed gives one result. Its unit is about a second.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import moocore
import numpy as np

_ASSURED_SHARE = 0.35
_MEMORY = 0.85
_MOST_FOR_HYPERVOLUME = 4


class Move(NamedTuple):
    """`turn` yields the work of each slice. `claim` is its part of the work that is shared evenly.

    A move that is dear to set up joins only once the others have found nothing for `waits` of work.
    """

    name: str
    turn: Callable[[], Iterator[float]]
    claim: float = 1.0
    waits: float = 0.0


class Learner:
    def __init__(self, moves: Sequence[Move]) -> None:
        self.moves = moves
        self._claims = np.array([move.claim for move in moves])
        self._waits = np.array([move.waits for move in moves])
        self._gain, self._work, self._credit = np.zeros((3, len(moves)))
        self._in_vain = self._longest_in_vain = 0.0

    @property
    def shares(self) -> np.ndarray:
        assured = self._claims * (self._waits <= self._longest_in_vain)
        # The root keeps one lucky turn from taking everything.
        earned = np.sqrt(self._gain / np.maximum(self._work, 1e-9))
        earned = earned if earned.any() else assured
        return (
            _ASSURED_SHARE * assured / assured.sum() + (1 - _ASSURED_SHARE) * earned / earned.sum()
        )

    def choose(self) -> int:
        """The move that is furthest behind its share."""
        return int(np.where(self._waits <= self._longest_in_vain, self._credit, -np.inf).argmax())

    def learn(self, move: int, gain: float, work: float) -> None:
        self._gain[move] = _MEMORY * self._gain[move] + gain
        self._work[move] = _MEMORY * self._work[move] + work
        self._credit += self.shares * work
        self._credit[move] -= work
        self._in_vain = 0.0 if gain > 0 else self._in_vain + work
        self._longest_in_vain = max(self._longest_in_vain, self._in_vain)


def simplex_work(iterations: int, terms: int) -> float:
    """Of a linear program with this many terms, or of a tree of them."""
    return 2e-7 * terms + iterations * (1e-5 + 5e-9 * terms)


def gain(before: np.ndarray, after: np.ndarray) -> float:
    """The hypervolume added, in the range of the new archive. With many objectives, the points."""
    if len(before) == 0:
        return 1e-6
    before, after = before.astype(float), after.astype(float)
    if after.shape[1] > _MOST_FOR_HYPERVOLUME:
        return 1e-6 * len(set(map(tuple, after.tolist())) - set(map(tuple, before.tolist())))
    least = after.min(axis=0)
    span = np.where(np.ptp(after, axis=0) > 0, np.ptp(after, axis=0), 1 + np.abs(least))
    if after.shape[1] == 1:
        return float((before.min() - least[0]) / span[0])
    old, new = (moocore.hypervolume((points - least) / span, ref=1.1) for points in (before, after))
    return max(1e-15, new - old)

"""A lower bound set from relaxations, by outer approximation as in Benson's method (1998).

It takes the solutions as one piece that has a relaxation, and that may be split. Each piece lies
above the cuts that its relaxation has given, so a box is empty if in every piece some cut rules it
out. Only that is entered in the ledger. The piece and the box that leave the widest gap are refined
first: by a cut aimed at that box or, if there is one already, by splitting the piece.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Protocol

import numpy as np

from truefront.exact.bounds.targets import Cut, Targets
from truefront.exact.homes import Method
from truefront.exact.run import Run
from truefront.exact.steps import Budget
from truefront.models.core.dominance import Vector

# A box is left alone once a cut could narrow its gap by no more than this share of it, or this much.
_PRECISION, _NARROWEST = 0.02, 1e-5
# A piece is split once a further cut could narrow its gap by no more than this share.
_PRECISION_BEFORE_SPLITTING = 0.3
# Each piece is looked at whenever the bounds are entered.
_MOST_PIECES = 4000


class Piece(Protocol):
    """A set of solutions, and its relaxation."""

    @property
    def can_split(self) -> bool: ...

    def plain_cuts(self) -> list[Cut]:
        """What is known of it at no cost."""

    def cuts(self, limits: np.ndarray, budget: Budget) -> list[Cut] | None:
        """Cuts under which the box fits after shrinking as little as can be. None if out of time."""

    def split(self) -> Sequence["Piece"]:
        """Pieces that together hold all of its solutions."""


@dataclass(eq=False)
class Leaf:
    piece: Piece
    cuts: list[Cut]
    # Where the ray from each box that was aimed at meets the cuts. The relaxation gets about there.
    reached: list[np.ndarray] = field(default_factory=list)
    # Its widest gap when it was last looked at. New points and cuts only narrow that.
    gap: float = math.inf

    @property
    def is_empty(self) -> bool:
        return any(cut.least > 0 and not cut.weights.any() for cut in self.cuts)


class Cutting(Method):
    is_relaxation = True

    def __init__(self, run: Run, whole: Callable[[], Piece]) -> None:
        self.run, self._whole = run, whole
        # What it aims at, if not the boxes that the points leave open.
        self.boxes: Sequence[Vector] | None = None
        self.leaves: list[Leaf] = []
        self._objectives = list(range(len(run.ledger.root)))

    @cached_property
    def _root(self) -> Leaf:
        piece = self._whole()
        self.leaves = [Leaf(piece, piece.plain_cuts())]
        return self.leaves[0]

    def step(self, budget: Budget) -> bool:
        has_work = self._bound_each_objective(budget) or self._refine(budget)
        self.publish()
        return has_work

    def publish(self) -> None:
        live, ledger = [leaf for leaf in self.leaves if not leaf.is_empty], self.run.ledger
        if live:
            boxes = Targets(ledger, self.boxes)
            boxes.prove(np.max([boxes.shares(leaf.cuts) for leaf in live], axis=0))
        elif self.leaves:
            ledger.prove_empty([ledger.everything])

    def _bound_each_objective(self, budget: Budget) -> bool:
        """These cuts need no points, and give every box that comes later some bound."""
        while self._objectives:
            k, limits = self._objectives[0], np.full(len(self.run.ledger.root), math.inf)
            limits[k] = min((vector[k] for vector in self.run.ledger.points), default=1)
            if _cut(self._root, limits, budget):
                self._objectives.pop(0)
            if budget.is_spent:
                return True
        return False

    def _refine(self, budget: Budget) -> bool:
        boxes, order = Targets(self.run.ledger, self.boxes), count()
        live = [leaf for leaf in self.leaves if not leaf.is_empty]
        # No bound gets past where the relaxation got in a piece that will not be split.
        final = [point for leaf in live if not self._can_split(leaf) for point in leaf.reached]
        floors, bounded = boxes.least_shares(final), ~boxes.open.all(axis=1)
        # No leaf is more urgent than its place in the queue says.
        queue = [(-leaf.gap, next(order), leaf) for leaf in live]
        heapq.heapify(queue)
        has_worked = False
        while queue and not (has_worked and budget.is_spent):
            leaf = heapq.heappop(queue)[2]
            shares = boxes.shares(leaf.cuts)
            gaps = np.where(bounded, np.minimum(shares, boxes.known), 0)
            urgencies = np.where(_is_wider(gaps, floors, _PRECISION), gaps, 0)
            i, leaf.gap, successors = int(urgencies.argmax()), float(gaps.max()), [leaf]
            if not urgencies[i] or leaf.is_empty:
                continue
            if not queue or urgencies[i] >= -queue[0][0]:
                has_worked = True
                if self._can_split(leaf) and _is_aimed_at(leaf, boxes, i, shares[i]):
                    successors = self._split(leaf)
                elif not _aim_at(leaf, boxes, i, budget):
                    return True
                elif not (self._can_split(leaf) or leaf.is_empty):
                    floors = np.maximum(floors, boxes.least_shares(leaf.reached[-1:]))
            for successor in successors:
                heapq.heappush(queue, (-urgencies[i], next(order), successor))
        return has_worked

    def _can_split(self, leaf: Leaf) -> bool:
        return leaf.piece.can_split and len(self.leaves) < _MOST_PIECES

    def _split(self, leaf: Leaf) -> list[Leaf]:
        parts = [Leaf(piece, leaf.cuts + piece.plain_cuts()) for piece in leaf.piece.split()]
        # In one assignment, as another thread may be publishing.
        self.leaves = [*(other for other in self.leaves if other is not leaf), *parts]
        return parts


def _cut(leaf: Leaf, limits: np.ndarray, budget: Budget) -> bool:
    cuts = leaf.piece.cuts(limits, budget)
    leaf.cuts = leaf.cuts + [cut for cut in cuts or () if cut.least > -math.inf]
    return cuts is not None


def _aim_at(leaf: Leaf, boxes: Targets, i: int, budget: Budget) -> bool:
    if not _cut(leaf, boxes.aim(i), budget):
        return False
    share = float(boxes.shares(leaf.cuts)[i])
    point = boxes.limits[i] - min(share, 1e9) * boxes.scales[i]
    # Where no cut bounds the box at all, nothing is gained by asking again.
    leaf.reached.append(np.where((boxes.scales[i] > 0) & (share == math.inf), -math.inf, point))
    return True


def _is_aimed_at(leaf: Leaf, boxes: Targets, i: int, share: float) -> bool:
    return not _is_wider(share, boxes.least_shares(leaf.reached)[i], _PRECISION_BEFORE_SPLITTING)


def _is_wider(shares: np.ndarray | float, least: np.ndarray, precision: float) -> np.ndarray:
    return shares * (1 - precision) > least + _NARROWEST

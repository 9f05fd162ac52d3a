"""Bounds from relaxations: the solutions are split into pieces, and each piece lies above cuts.

A box is empty if in every piece some cut rules it out. The piece and the box that leave the widest
gap are refined first: by a cut aimed at that box or, if there is one already, by splitting the piece.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count, permutations
from typing import Protocol

import numpy as np

from truefront.exact.bounds.targets import Cut, Targets
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector

# By effort: a box is left alone once a cut could narrow its gap by no more than this share of it.
_PRECISIONS = (0.3, 0.1, 0.03, 0.005)
# More effort on a gap is as urgent as less effort on one that is narrower by this factor.
_PUT_OFF = 0.85
_NARROWEST = 1e-5
_MOST_PIECES = 4000


class Piece(Protocol):
    """A set of solutions, and its relaxation."""

    is_solved_exactly: bool

    @property
    def can_split(self) -> bool: ...

    def plain_cuts(self) -> list[Cut]:
        """What is known of it at no cost."""

    def cuts(self, limits: np.ndarray, effort: int, seconds: float) -> list[Cut] | None:
        """Cuts under which the box fits after shrinking as little as can be. None if out of time.

        `effort` is from 0 to 3, for a relaxation that is not solved exactly.
        """

    def split(self) -> Sequence["Piece"]:
        """Pieces that together hold all of its solutions."""


@dataclass(eq=False)
class _Leaf:
    piece: Piece
    cuts: list[Cut]
    # Where the ray from each box that was aimed at meets the cuts. The relaxation gets about there.
    reached: list[np.ndarray] = field(default_factory=list)
    # Its widest gap when it was last looked at. New points and cuts only narrow that.
    gap: float = math.inf

    @property
    def is_empty(self) -> bool:
        return any(cut.least > 0 and not cut.weights.any() for cut in self.cuts)


class Cutting:
    def __init__(self, run: Run, whole: Callable[[], Piece]) -> None:
        self.run, self._whole = run, whole
        # What it aims at, if not the boxes that the points leave open.
        self.boxes: Sequence[Vector] | None = None
        self._leaves: list[_Leaf] | None = None
        self._axes = list(range(len(run.ledger.root)))
        self._sights: list[np.ndarray] | None = None
        self.is_rough = True
        self._patience = 1.0
        # For each effort, where it got in pieces that cannot split. No bound gets past these,
        # unless the piece turns out to be empty.
        self._reached: list[list[tuple[_Leaf, np.ndarray]]] = [[] for _ in _PRECISIONS]

    def step(self, seconds: float, threads: int) -> bool:
        if self._leaves is None:
            piece = self._whole()
            self._leaves = [_Leaf(piece, piece.plain_cuts())]
        ends_at = self.run.clock.seconds + seconds
        has_work = (
            self._bound_each_objective(ends_at) or self._survey(ends_at) or self._refine(ends_at)
        )
        self.publish()
        return has_work

    def publish(self) -> None:
        """Enter in the ledger what the cuts prove of the boxes that the points now leave."""
        leaves, ledger = self._leaves, self.run.ledger
        if leaves is None:
            return
        if not (live := [leaf for leaf in leaves if not leaf.is_empty]):
            ledger.prove_empty([ledger.everything])
            return
        boxes = Targets(ledger, self.boxes)
        shares = np.zeros(len(boxes.exact))
        for leaf in live:
            np.maximum(shares, boxes.shares(leaf.cuts), out=shares)
        boxes.prove(shares)

    def pieces_in(self, box: Vector) -> list[Piece]:
        """Those that may have a solution in the box, the one that reaches deepest first."""
        target, leaves = Targets(self.run.ledger, [box]), self._leaves or ()
        shares = {leaf: target.shares(leaf.cuts)[0] for leaf in leaves if not leaf.is_empty}
        return [
            leaf.piece for leaf in sorted(shares, key=lambda leaf: -shares[leaf]) if shares[leaf]
        ]

    def strengthen(self, piece: Piece, cut: Cut) -> None:
        """Add a cut that was proved in some other way."""
        for leaf in self._leaves or ():
            if leaf.piece is piece:
                leaf.cuts = [*leaf.cuts, cut]

    def _bound_each_objective(self, ends_at: float) -> bool:
        """These cuts need no points, and give every box that comes later some bound."""
        while self._axes and self._leaves and not self.run.stopped:
            k, known = self._axes[0], list(self.run.ledger.points)
            limits = np.full(len(self.run.ledger.root), math.inf)
            limits[k] = min((vector[k] for vector in known), default=1)
            if not self._cut(self._leaves[0], limits, 0):
                return True
            self._axes.pop(0)
            if self.run.clock.seconds > ends_at:
                return True
        return self.run.stopped

    def _survey(self, ends_at: float) -> bool:
        """Careful cuts at the front's ends, on whose range the bound on the hypervolume rests.

        The gap is seldom widest there, so a relaxation that is solved roughly would stay rough.
        """
        assert self._leaves
        whole = self._leaves[0]
        if self._sights is None:
            self._sights = [] if whole.piece.is_solved_exactly else _ends([*self.run.ledger.points])
        while self._sights and not self.run.stopped:
            if not self._cut(whole, self._sights[-1], 2):
                return True
            self._sights.pop()
            if self.run.clock.seconds > ends_at:
                return True
        return False

    def _cut(self, leaf: _Leaf, limits: np.ndarray, effort: int) -> bool:
        seconds = min(self._patience, self.run.clock.remaining)
        cuts = leaf.piece.cuts(limits, effort, seconds)
        self._patience *= 2 if cuts is None else 1
        leaf.cuts = leaf.cuts + [cut for cut in cuts or () if cut.least > -math.inf]
        return cuts is not None

    def _refine(self, ends_at: float) -> bool:
        boxes, order = Targets(self.run.ledger, self.boxes), count()
        live = dict.fromkeys(leaf for leaf in self._leaves or () if not leaf.is_empty)
        floors = [
            boxes.least_shares([point for leaf, point in reached if leaf in live])
            for reached in self._reached
        ]
        # No leaf is more urgent than its place in the queue says.
        queue = [(-leaf.gap, next(order), leaf) for leaf in live]
        heapq.heapify(queue)
        is_first = True
        while queue and not self.run.stopped and (is_first or self.run.clock.seconds < ends_at):
            leaf = heapq.heappop(queue)[2]
            shares = boxes.shares(leaf.cuts)
            gaps = np.where(boxes.open.all(axis=1), 0, np.minimum(shares, boxes.known))
            leaf.gap = float(gaps.max())
            urgencies = np.array(
                [
                    np.where(_is_wider(gaps, floor, effort), gaps * _PUT_OFF**effort, 0)
                    for effort, floor in enumerate(floors)
                ]
            )
            effort, i = map(int, np.unravel_index(urgencies.argmax(), urgencies.shape))
            urgency, successors = float(urgencies[effort, i]), [leaf]
            if not urgency or leaf.is_empty:
                continue
            if not queue or urgency >= -queue[0][0]:
                is_first, self.is_rough = False, effort < 2
                is_aimed_at = not _is_wider(shares, boxes.least_shares(leaf.reached), 0)[i]
                if self._can_split(leaf) and is_aimed_at:
                    successors = self._split(leaf)
                elif not self._aim_at(leaf, boxes, i, effort, floors):
                    return True
            for successor in successors:
                heapq.heappush(queue, (-urgency, next(order), successor))
        return bool(queue) or not is_first

    def _can_split(self, leaf: _Leaf) -> bool:
        return leaf.piece.can_split and len(self._leaves or ()) < _MOST_PIECES

    def _aim_at(
        self, leaf: _Leaf, boxes: Targets, i: int, effort: int, floors: list[np.ndarray]
    ) -> bool:
        can_split = self._can_split(leaf)
        if not self._cut(leaf, boxes.aim(i), 0 if can_split else effort):
            return False
        share = float(boxes.shares(leaf.cuts)[i])
        point = boxes.limits[i] - min(share, 1e9) * boxes.scales[i]
        if share == math.inf:  # nothing is gained by asking again
            point = np.where(boxes.scales[i] > 0, -math.inf, point)
        if can_split:
            leaf.reached.append(point)
        elif not leaf.is_empty:
            floor = boxes.least_shares([point])
            for level in range(len(floors) if leaf.piece.is_solved_exactly else effort + 1):
                self._reached[level].append((leaf, point))
                np.maximum(floors[level], floor, out=floors[level])
        return True

    def _split(self, leaf: _Leaf) -> list[_Leaf]:
        parts = [_Leaf(piece, leaf.cuts + piece.plain_cuts()) for piece in leaf.piece.split()]
        # In one assignment, as another thread may be publishing.
        self._leaves = [*(other for other in self._leaves or () if other is not leaf), *parts]
        return parts


def _is_wider(shares: np.ndarray, least: np.ndarray, effort: int) -> np.ndarray:
    return shares * (1 - _PRECISIONS[effort]) > least + _NARROWEST


def _ends(points: Sequence[Vector]) -> list[np.ndarray]:
    """For each pair of objectives, boxes at and near the best point in the first."""
    table, boxes = np.array(points, float), []
    for j, k in permutations(range(table.shape[1]), 2) if points else ():
        for share in (1.0, 0.5):
            box, end = np.full(table.shape[1], math.inf), table[table[:, j].argmin()]
            box[j], box[k] = end[j], share * end[k] + (1 - share) * table[:, k].min()
            boxes.append(box)
    return boxes

"""Exact comparisons of minimised objective vectors, in pairs and in sets of any size.

Rounding to doubles never reverses an order, so doubles can rule pairs out. They decide nothing else.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from operator import le, lt
from typing import Any

import numpy as np

from truefront.support.clock import load

# Components are `int` or `Fraction`; a box may also hold `math.inf`.
Vector = tuple[Any, ...]
# Is given the lesser vector first. It may hold only where `at_most` does.
Order = Callable[[Vector, Vector], bool]

# Comparing with this many vectors takes about as long as NumPy's calls for a search of a tree.
_MOST_SCANNED = 512
# A node of a tree has two to this power of children.
_HALVINGS = 3
_PAIRS_AT_ONCE = 100_000
# Each tree of an index is this many times the size of the next, so that there are few.
_GROWTH = 8


def at_most(a: Vector, b: Vector) -> bool:
    return all(map(le, a, b))


def below(a: Vector, b: Vector) -> bool:
    """Strictly less in every component."""
    return all(map(lt, a, b))


def dominates(a: Vector, b: Vector) -> bool:
    return a != b and at_most(a, b)


def doubles(vectors: Sequence[Vector]) -> np.ndarray:
    """A row for each vector. A number past the range of doubles becomes the last of them."""
    try:
        values = np.fromiter(chain.from_iterable(vectors), float)
    except OverflowError:
        values = np.array([min(max(v, -1e308), 1e308) for v in chain(*vectors)], float)
    return values.reshape(len(vectors), -1 if vectors else 0)


def ranks(vectors: Sequence[Vector]) -> tuple[np.ndarray, list[list[Any]]]:
    """Small integers that compare as the components do, however large or fine those are.

    Returns a row of them for each objective, and each objective's values by their rank.
    """
    rows, values = [], []
    for column in zip(*vectors, strict=True):
        values.append(sorted(set(column)))
        rank = dict(zip(values[-1], range(len(column)), strict=False))
        rows.append(list(map(rank.__getitem__, column)))
    return np.array(rows, np.int32), values


def nondominated(vectors: Sequence[Vector]) -> list[int]:
    """Indices of the nondominated vectors in lexicographic order; of equal ones, the first."""
    if len(vectors) < 2 or len(vectors[0]) <= 2:
        kept: list[int] = []
        for index in sorted(range(len(vectors)), key=vectors.__getitem__):
            if not kept or vectors[index][-1] < vectors[kept[-1]][-1]:
                kept.append(index)
        return kept
    table = ranks(vectors)[0]
    order = np.lexsort(table[::-1])
    table = table[:, order]
    if len(order) ** 2 > _PAIRS_AT_ONCE:
        return order[load("moocore").is_nondominated(table.T, keep_weakly=False)].tolist()
    first_at_most = (table[:, None] <= table[:, :, None]).all(axis=0).argmax(axis=1)
    return order[first_at_most == np.arange(len(order))].tolist()


def covered(vectors: Sequence[Vector], covers: Iterable[Vector]) -> list[bool]:
    """For each vector, whether it is at most some cover."""
    return Index(covers).has_above(vectors)


def reached(vectors: Sequence[Vector], points: Iterable[Vector]) -> list[bool]:
    """For each vector, whether some point equals or beats it."""
    return Index(points).has_below(vectors)


def pairs_at_most(
    points: np.ndarray, corners: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """In batches, the numbers of a corner and of a point that is at most it, for all such pairs.

    A pair may come twice.
    """
    if len(points) and len(corners):
        yield from _Block([], points).pairs(np.ascontiguousarray(corners.T), -1, every=True)


class Index:
    """A set of vectors that finds those above or below given ones, by looking near them.

    It is a few static k-d trees of growing sizes, which merge as it grows (Bentley and Saxe 1980).
    Many questions at once cost far less than one at a time. It is for one thread at a time.
    """

    def __init__(self, vectors: Iterable[Vector] = ()) -> None:
        self.members = dict.fromkeys(vectors)  # oldest first
        self._unplaced = list(self.members)
        self._blocks: list[_Block] = []

    def add(self, vectors: Iterable[Vector]) -> int:
        """Returns how many are new."""
        fresh = dict.fromkeys(vector for vector in vectors if vector not in self.members)
        self.members |= fresh
        self._unplaced += fresh
        return len(fresh)

    def discard(self, vectors: Iterable[Vector]) -> None:
        for vector in vectors:
            self.members.pop(vector, None)

    def above(self, vectors: Sequence[Vector], order: Order = at_most) -> list[Vector]:
        """The members that some of these vectors is at most."""
        return self._matching(vectors, 1, order)

    def below(self, vectors: Sequence[Vector], order: Order = at_most) -> list[Vector]:
        """The members that are at most some of these vectors."""
        return self._matching(vectors, -1, order)

    def has_above(self, vectors: Sequence[Vector]) -> list[bool]:
        """For each vector, whether it is at most some member."""
        return self._has(vectors, 1)

    def has_below(self, vectors: Sequence[Vector]) -> list[bool]:
        """For each vector, whether some member is at most it."""
        return self._has(vectors, -1)

    def _matching(self, vectors: Sequence[Vector], side: int, order: Order) -> list[Vector]:
        found: dict[Vector, None] = {}
        for vector, member in self._candidates(vectors, side, every=True):
            if member not in found and member in self.members and order(*(vector, member)[::side]):
                found[member] = None
        return list(found)

    def _has(self, vectors: Sequence[Vector], side: int) -> list[bool]:
        asked = [vector for vector in vectors if vector not in self.members]
        answers = dict.fromkeys(asked, False)
        # One candidate from each block nearly always settles it.
        for every in (False, True):
            doubtful = []
            for vector, member in self._candidates(asked, side, every):
                if member in self.members and at_most(*(vector, member)[::side]):
                    answers[vector] = True
                else:
                    doubtful.append(vector)
            asked = [vector for vector in doubtful if not answers[vector]]
        return [answers.get(vector, True) for vector in vectors]

    def _candidates(
        self, vectors: Sequence[Vector], side: int, every: bool
    ) -> Iterator[tuple[Vector, Vector]]:
        """Pairs of a vector and a member, past or present, that is on that side of it in doubles."""
        if vectors and self.members:
            table = doubles(vectors).T
            for block in self._placed():
                for asked, found in block.pairs(table, side, every):
                    members = map(block.vectors.__getitem__, found.tolist())
                    yield from zip(map(vectors.__getitem__, asked.tolist()), members, strict=True)

    def _placed(self) -> list["_Block"]:
        blocks = self._blocks
        if sum(len(block.vectors) for block in blocks) > 2 * len(self.members) + _MOST_SCANNED:
            blocks.clear()  # most of what they hold has been discarded
            self._unplaced = list(self.members)
        if vectors := list(filter(self.members.__contains__, self._unplaced)):
            table = doubles(vectors)
            while blocks and len(blocks[-1].vectors) < max(
                _MOST_SCANNED / 2, _GROWTH * len(vectors)
            ):
                last = blocks.pop()
                vectors, table = last.vectors + vectors, np.concatenate([last.table, table])
            blocks.append(_Block(vectors, table))
        self._unplaced = []
        return blocks


class _Block:
    """A k-d tree whose nodes know their least and greatest values. A small one is a single node."""

    def __init__(self, vectors: list[Vector], table: np.ndarray) -> None:
        self.vectors, self.table = vectors, table
        size, width = table.shape
        halvings = 0 if size <= _MOST_SCANNED else max(0, (size - 1).bit_length() - _HALVINGS)
        self._order = near_together(table, halvings)
        least = most = np.ascontiguousarray(table[self._order].T).reshape(width, 2**halvings, -1)
        # From the root down, for each side: by objective, node and child, how far the child reaches.
        self._levels = [{1: most, -1: least}]
        while most.shape[1] > 1:
            nodes = max(1, most.shape[1] >> _HALVINGS)
            least, most = least.min(axis=2), most.max(axis=2)
            least, most = least.reshape(width, nodes, -1), most.reshape(width, nodes, -1)
            self._levels.insert(0, {1: most, -1: least})

    def pairs(
        self, columns: np.ndarray, side: int, every: bool
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Some of `columns`, and for each every row of `table` on that side of it, or just one."""
        compare = np.less_equal if side > 0 else np.greater_equal
        is_open = np.ones(columns.shape[1], bool)
        waiting = [(0, np.arange(len(is_open)), np.zeros(len(is_open), int))]
        while waiting:
            depth, asked, nodes = waiting.pop()
            reach = self._levels[depth][side]
            if len(asked) > (most := 1 + _PAIRS_AT_ONCE // reach.shape[2]):
                waiting += [
                    (depth, asked[i : i + most], nodes[i : i + most])
                    for i in range(0, len(asked), most)
                ]
                continue
            values = columns.take(asked, axis=1)
            children = reach.take(nodes, axis=1) if depth else reach
            holds = compare(values[:, :, None], children, order="C").all(axis=0)
            pair, child = np.divmod(np.flatnonzero(holds), reach.shape[2])
            asked, nodes = asked[pair], nodes[pair] * reach.shape[2] + child
            first = self._order[nodes * (len(self._order) // reach[0].size)]
            if not every:  # the first vector under a node often ends the search
                hits = np.flatnonzero(
                    compare(values.take(pair, axis=1), self.table[first].T).all(axis=0)
                )
                hits = hits[np.diff(asked[hits], prepend=-1) > 0]
                yield asked[hits], first[hits]
                is_open[asked[hits]] = False
                asked, nodes = asked[is_open[asked]], nodes[is_open[asked]]
            if depth + 1 < len(self._levels) and len(asked):
                waiting.append((depth + 1, asked, nodes))
            elif every:
                yield asked, first


def near_together(table: np.ndarray, halvings: int) -> np.ndarray:
    """The numbers of the rows, so that each half, each quarter and so on holds neighbours.

    A few come twice, to make the parts equal.
    """
    size, width = table.shape
    length = -(-size // 2**halvings) * 2**halvings
    order = np.arange(length) * size // length
    for depth in range(halvings):
        parts = order.reshape(2**depth, -1)
        halved = table[parts, depth % width].argpartition(parts.shape[1] // 2)
        order = np.take_along_axis(parts, halved, axis=1).ravel()
    return order

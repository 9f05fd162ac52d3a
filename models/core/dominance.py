"""Exact comparisons of minimised objective vectors."""

import math
from collections.abc import Sequence
from operator import le, lt
from typing import Any

import numpy as np

# Components are `int` or `Fraction`; a box may also hold `math.inf`.
Vector = tuple[Any, ...]


def at_most(a: Vector, b: Vector) -> bool:
    return all(map(le, a, b))


def below(a: Vector, b: Vector) -> bool:
    """Strictly less in every component."""
    return all(map(lt, a, b))


def dominates(a: Vector, b: Vector) -> bool:
    return a != b and at_most(a, b)


def ranks(vectors: Sequence[Vector]) -> np.ndarray:
    """Small integers that compare as the components do, however large or fine those are."""
    columns = []
    for values in zip(*vectors, strict=True):
        rank = {value: position for position, value in enumerate(sorted(set(values)))}
        columns.append([rank[value] for value in values])
    return np.array(columns).T


def nondominated(vectors: Sequence[Vector]) -> list[int]:
    """Indices of the nondominated vectors in lexicographic order; of equal ones, the first."""
    order = sorted(range(len(vectors)), key=vectors.__getitem__)
    kept: list[int] = []
    if not order or len(vectors[0]) <= 2:
        least = math.inf
        for index in order:
            if vectors[index][-1] < least:
                kept.append(index)
                least = vectors[index][-1]
        return kept
    tails = np.ascontiguousarray(ranks(vectors)[order, 1:].T)
    waiting = np.array(order)
    while len(waiting):
        kept.append(int(waiting[0]))
        spared = (tails < tails[:, :1]).any(axis=0)
        tails, waiting = tails[:, spared], waiting[spared]
    return kept


def covered(vectors: Sequence[Vector], covers: Sequence[Vector]) -> list[bool]:
    """For each vector, whether it is at most some cover."""
    known = set(covers)
    doubtful = [vector for vector in vectors if vector not in known]
    if doubtful and covers:
        table = ranks([*doubtful, *covers])
        tops = np.ascontiguousarray(table[len(doubtful) :].T)
        for vector, row in zip(doubtful, table, strict=False):
            if (row[:, None] <= tops).all(axis=0).any():
                known.add(vector)
    return [vector in known for vector in vectors]


def reached(vectors: Sequence[Vector], points: Sequence[Vector]) -> list[bool]:
    """For each vector, whether some point equals or beats it."""
    turned = [[tuple(-value for value in row) for row in rows] for rows in (vectors, points)]
    return covered(*turned)

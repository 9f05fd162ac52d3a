"""A solution held as an array of indices into a shared table of rows.

A front of 2,000 points over 2,000 stages has four million rows; as indices it takes 16 MB.
"""

from collections.abc import Iterator, Sequence
from typing import overload

import numpy as np

from truefront.models.core.tables import Row


class Picks(Sequence[Row]):
    def __init__(self, table: Sequence[Row], indices: np.ndarray) -> None:
        self.table = table
        self.indices = indices

    def __len__(self) -> int:
        return len(self.indices)

    @overload
    def __getitem__(self, position: int) -> Row: ...

    @overload
    def __getitem__(self, position: slice) -> "Picks": ...

    def __getitem__(self, position: int | slice) -> "Row | Picks":
        if isinstance(position, slice):
            return Picks(self.table, self.indices[position])
        return self.table[self.indices[position]]

    def __iter__(self) -> Iterator[Row]:
        return map(self.table.__getitem__, self.indices.tolist())


def transposed(matrix: np.ndarray) -> np.ndarray:
    """A contiguous transpose, made a band at a time so that it stays in the cache."""
    result = np.empty(matrix.shape[::-1], matrix.dtype)
    for first in range(0, len(matrix), 64):
        result[:, first : first + 64] = matrix[first : first + 64].T
    return result

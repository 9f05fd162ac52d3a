"""What `solve` minimises."""

from collections.abc import Sequence
from typing import NamedTuple

from truefront.models.core.dominance import Vector
from truefront.models.core.numbers import Number


class Goal(NamedTuple):
    """One point: the least weighted sum, if there are weights, then the objectives in `order`."""

    order: Sequence[int]
    weights: Sequence[Number] | None = None

    def rank(self, vector: Vector) -> Vector:
        """Of two vectors, the better has the lesser rank, compared as tuples are."""
        total = sum(w * value for w, value in zip(self.weights or (), vector, strict=False) if w)
        return total, *(vector[k] for k in self.order)

"""What `solve` asks of a direct engine."""

from collections.abc import Sequence
from typing import NamedTuple

from truefront.models.core.dominance import Vector
from truefront.models.core.numbers import Number


class Goal(NamedTuple):
    """One point: the least weighted sum, if there are weights, then the objectives in `order`."""

    order: Sequence[int]
    weights: Sequence[Number] | None = None

    def rank(self, vector: Vector) -> Vector:
        total = sum(w * value for w, value in zip(self.weights or (), vector, strict=False))
        return total, *(vector[k] for k in self.order)

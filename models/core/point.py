"""A solution with its objective values."""

from dataclasses import dataclass, field
from typing import Any

from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number


@dataclass(frozen=True, eq=False)
class Point:
    """A solution that the evaluator has passed, with its exact objective values.

    Attributes:
        objectives: The value of each objective, by name.
        proven: Whether it is known to be Pareto optimal.
        seeded: Whether it was one of the starting solutions.
        open: Whether it is the end of a segment, and another point dominates it.
        alternatives: Further solutions with the same vector, or nearly so, if they were asked for.
        exhaustive: Whether it is proved that there is no other.
    """

    objectives: dict[str, Number]
    rows: Rows = field(repr=False)
    proven: bool = False
    seeded: bool = False
    open: bool = False
    alternatives: "tuple[Point, ...]" = field(default=(), repr=False)
    exhaustive: bool = False
    # That of the result which holds the point.
    _instance: Instance | None = field(default=None, repr=False)

    @property
    def vector(self) -> tuple[Number, ...]:
        """The objective values, in order."""
        return tuple(self.objectives.values())

    @property
    def solution(self) -> list[dict[str, Any]]:
        """A fresh copy of the rows, free to change."""
        return [dict(row) for row in self.rows]

    def load_into(self, model: object) -> None:
        """Give the variables of the Pyomo model that was solved their values at this point.

        If it has the suffixes `dual` or `rc`, they get the prices that `rates` rests on.
        """
        from truefront.exact.prices import load_prices
        from truefront.models.program.from_pyomo import load_solution

        load_solution(model, self.rows)
        load_prices(model, self._instance, self.rows)

    def rates(self) -> dict[str, float]:
        """For a program: how much the first objective grows for one more unit of each other one.

        The integer variables stay as they are. At a corner it is the side on which the first gains.
        """
        from truefront.exact.prices import prices

        return prices(self._instance, self.rows).rates

    def __eq__(self, other: object) -> bool:
        def content(point: Point) -> tuple[object, ...]:
            flags = point.proven, point.seeded, point.open, point.exhaustive
            return point.objectives, flags, list(point.rows), point.alternatives

        return isinstance(other, Point) and content(self) == content(other)

    def __hash__(self) -> int:
        return hash(self.vector)

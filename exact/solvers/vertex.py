"""Exact values for a solution that a solver gave in doubles."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from truefront.exact.solvers.matrix import Matrix, Row
from truefront.models.core.numbers import Number, ratio, simplest

_TIGHT = 1e-7


def exact_vertex(matrix: Matrix, rows: Sequence[Row], floats: Sequence[float]) -> list[Number]:
    """Round the integer columns, then solve the tight rows and bounds for the continuous ones."""
    values: list[Number] = [
        round(value) if whole else simplest(Fraction(value).limit_denominator(10**9))
        for value, whole in zip(floats, matrix.integer, strict=True)
    ]
    free = {j for j, whole in enumerate(matrix.integer) if not whole}
    if not free:
        return values
    bounds = [Row([j], [1], matrix.lower[j], matrix.upper[j]) for j in sorted(free)]
    pivots: list[tuple[int, dict[int, Number], Number]] = []
    for _, row, side in sorted(_tight([*bounds, *rows], floats), key=lambda found: found[0]):
        terms: dict[int, Number] = dict(zip(row.columns, row.weights, strict=True))
        side -= sum(terms.pop(j) * values[j] for j in row.columns if j not in free)
        for column, pivot_terms, pivot_side in pivots:
            if factor := terms.pop(column, 0):
                side -= factor * pivot_side
                for j, weight in pivot_terms.items():
                    terms[j] = terms.get(j, 0) - factor * weight
        terms = {j: weight for j, weight in terms.items() if weight}
        if terms:
            column, lead = terms.popitem()
            pivots.append(
                (column, {j: ratio(w, lead) for j, w in terms.items()}, ratio(side, lead))
            )
    for column, terms, side in reversed(pivots):
        values[column] = simplest(side - sum(weight * values[j] for j, weight in terms.items()))
    return values


def _tight(rows: Sequence[Row], floats: Sequence[float]) -> Iterator[tuple[float, Row, Number]]:
    for row in rows:
        activity = math.fsum(w * floats[j] for j, w in zip(row.columns, row.weights, strict=True))
        scale = max(map(abs, row.weights), default=1)
        for side in (row.lower, row.upper):
            if (slack := abs(activity - side) / scale) <= _TIGHT:
                yield slack, row, side

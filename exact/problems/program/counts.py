"""For each knapsack, a row that counts its items.

The relaxation fills a knapsack with a fraction of one item more than can ever fit. Where weights
are alike, or profits follow them, that fraction is most of its error. The count has a whole limit,
and the tree can branch on it.
"""

import math

from truefront.exact.solvers.matrix import Matrix, Row

_FEWEST_ITEMS = 4
# Each row makes every pivot dearer.
_MOST_COUNTS = 32


def counts_of(matrix: Matrix) -> list[Row]:
    """Knapsacks that hold the same items share a count."""
    limits: dict[tuple[int, ...], tuple[float, float]] = {}
    for row in map(_with_positive_weights, matrix.rows):
        if len(row.columns) >= _FEWEST_ITEMS and 0 < min(row.weights) < max(row.weights):
            items = tuple(sorted(row.columns))
            least, most = limits.get(items, (-math.inf, math.inf))
            limits[items] = max(least, _fewest(matrix, row)), min(most, _most(matrix, row))
    largest = sorted(limits, key=len, reverse=True)[:_MOST_COUNTS]
    return [Row(list(items), [1] * len(items), *limits[items]) for items in largest]


def _with_positive_weights(row: Row) -> Row:
    if max(row.weights, default=0) > 0:
        return row
    return Row(row.columns, [-weight for weight in row.weights], -row.upper, -row.lower)


def _most(matrix: Matrix, row: Row) -> float:
    """As many as fit, the lightest first."""
    if row.upper == math.inf:
        return math.inf
    count, room = sum(matrix.lower[j] for j in row.columns), row.upper - row.activity(matrix.lower)
    for weight, j in sorted(zip(row.weights, row.columns, strict=True)):
        taken = max(0, min(matrix.upper[j] - matrix.lower[j], room // weight))
        count, room = count + taken, room - taken * weight
    return count


def _fewest(matrix: Matrix, row: Row) -> float:
    """As few as reach the lower limit, the heaviest first."""
    if row.lower == -math.inf:
        return -math.inf
    count, lack = sum(matrix.lower[j] for j in row.columns), row.lower - row.activity(matrix.lower)
    for weight, j in sorted(zip(row.weights, row.columns, strict=True), reverse=True):
        taken = max(0, min(matrix.upper[j] - matrix.lower[j], -(-lack // weight)))
        count, lack = count + taken, lack - taken * weight
    return count

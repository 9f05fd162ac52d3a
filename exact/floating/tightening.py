"""Bounds that the rows imply, big Ms cut down to them, and the rows that stay doubtful.

Every step is rounded outwards, so no solution is lost.
"""

from typing import NamedTuple

import numpy as np

from truefront.exact.solvers.engine import Flags, Floats, Limits, Sparse

_MOST_PASSES = 12
# A solver is believed unaided while no row's numbers lie further apart than this,
_WIDEST_ROW = 1e6
# and no integer variable's coefficient is more than this times the continuous terms beside it.
_LARGEST_M = 1e4
# Terms that together cannot move a row by this much, a tenth of a solver's tolerance, do not count.
_NEGLIGIBLE = 1e-9


class Tightened(NamedTuple):
    """`limits` has new bounds for the integer columns only. The rest are in `lower` and `upper`."""

    matrix: Sparse
    limits: Limits
    lower: Floats
    upper: Floats


def tighten(
    matrix: Sparse,
    limits: Limits,
    integer: Flags,
    constraints: int,
    cut: tuple[Floats, float] | None = None,
) -> Tightened | None:
    """None if there is no solution. With a `cut`, only solutions with `costs · x ≤ limit` count."""
    bounds = _implied_bounds(*_one_sided(matrix, limits, cut), limits, integer)
    if bounds is None:
        return None
    lower, upper = bounds
    narrowed = limits._replace(
        lower=np.where(integer, lower, limits.lower), upper=np.where(integer, upper, limits.upper)
    )
    is_binary = integer & (lower >= 0) & (upper <= 1)
    if is_binary.any():
        ends = np.where(is_binary, 0, lower), np.where(is_binary, 1, upper)
        matrix, narrowed = _smaller_ms(matrix, narrowed, is_binary, *ends, constraints)
    return Tightened(matrix, narrowed, lower, upper)


def _one_sided(
    matrix: Sparse, limits: Limits, cut: tuple[Floats, float] | None
) -> tuple[Sparse, Floats]:
    """Every limit as a row `terms ≤ side`."""
    costs, limit = cut or (np.zeros(0), 0.0)
    above = np.isfinite(limits.row_upper)[matrix.rows] & (matrix.weights != 0)
    below = np.isfinite(limits.row_lower)[matrix.rows] & (matrix.weights != 0)
    costly, height = np.flatnonzero(costs), matrix.height
    rows = (matrix.rows[above], matrix.rows[below] + height, np.full(len(costly), 2 * height))
    stacked = Sparse(
        np.concatenate(rows),
        np.concatenate((matrix.columns[above], matrix.columns[below], costly)),
        np.concatenate((matrix.weights[above], -matrix.weights[below], costs[costly])),
        2 * height + 1,
        matrix.width,
    )
    return stacked, np.concatenate((limits.row_upper, -limits.row_lower, [limit]))


def _implied_bounds(
    matrix: Sparse, sides: Floats, limits: Limits, integer: Flags
) -> tuple[Floats, Floats] | None:
    rows, width, size = matrix.rows, matrix.width, np.abs(matrix.weights)
    # The upper bounds, then the lower bounds negated, so that all of them only ever fall.
    ends = np.concatenate((limits.upper, -limits.lower))
    is_whole = np.concatenate((integer, integer))
    far = matrix.columns + width * (matrix.weights < 0)
    near = matrix.columns + width * (matrix.weights > 0)
    for _ in range(_MOST_PASSES):
        least = -size * ends[near]
        is_open = np.isinf(least)
        least[is_open] = 0
        margin = 1e-11 * (matrix.by_row(np.abs(least)) + np.abs(sides))
        room = (sides - matrix.by_row(least) + margin)[rows] + least
        usable = matrix.by_row(is_open)[rows] == is_open
        closer = ends.copy()
        with np.errstate(over="ignore"):
            np.minimum.at(closer, far[usable], (room / size)[usable])
        closer = np.where(is_whole, np.floor(closer), closer)
        if (closer[:width] < -closer[width:]).any():
            return None
        has_moved = (closer + 0.05 * np.abs(closer) + 1e-9 < ends).any()
        ends = closer
        if not has_moved:
            break
    return -ends[width:], ends[:width]


def _smaller_ms(
    matrix: Sparse, limits: Limits, is_binary: Flags, lower: Floats, upper: Floats, constraints: int
) -> tuple[Sparse, Limits]:
    """A binary need relax a row by no more than the row can be exceeded."""
    rows, has_upper = matrix.rows, np.isfinite(limits.row_upper)
    is_one_sided = has_upper != np.isfinite(limits.row_lower)
    is_one_sided[constraints:] = False
    sign = np.where(has_upper, 1.0, -1.0)
    side = np.where(is_one_sided, np.where(has_upper, limits.row_upper, -limits.row_lower), 0)
    weights = matrix.weights * sign[rows]
    most = weights * np.where(weights > 0, upper[matrix.columns], lower[matrix.columns])
    margin = 1e-13 * (matrix.by_row(np.abs(most)) + np.abs(side))
    # Rows are scaled to terms near 1, and a far smaller M would be a doubtful number itself.
    excess = 1.01 * np.maximum(matrix.by_row(most) - side, 0.01) + 2 * margin
    is_cut = is_binary[matrix.columns] & is_one_sided[rows] & (np.abs(weights) > 4 * excess[rows])
    if not is_cut.any():
        return matrix, limits
    smaller = np.where(is_cut, np.copysign(excess[rows], weights), weights)
    lowered = is_cut & (weights > 0)
    before, after = (matrix.by_row(np.where(lowered, w, 0)) for w in (weights, smaller))
    side = sign * ((side - before) + after + 4e-16 * before)
    return matrix._replace(weights=smaller * sign[rows]), limits._replace(
        row_lower=np.where(is_one_sided & ~has_upper, side, limits.row_lower),
        row_upper=np.where(is_one_sided & has_upper, side, limits.row_upper),
    )


def is_doubtful(model: Tightened, integer: Flags, constraints: int) -> bool:
    """Whether the numbers of some constraint are past what a solver can be believed on."""
    matrix, limits = model.matrix, model.limits
    size = np.abs(matrix.weights) * (limits.lower < limits.upper)[matrix.columns]
    # A column is scaled to about 1, so a narrow range excuses no coefficient.
    reach = np.maximum(np.maximum(-model.lower, model.upper), 1)[matrix.columns]
    counts = size > _NEGLIGIBLE / reach / np.diff(matrix.starts())[matrix.rows]
    largest = matrix.largest_by_row(size)
    least = -matrix.largest_by_row(np.where(counts, -size, -np.inf), -np.inf)
    for side in limits[2:]:
        least = np.minimum(least, np.where(side == 0, np.inf, np.abs(side)))
    continuous = matrix.largest_by_row(size * ~integer[matrix.columns])
    has_big_m = (continuous > 0) & (largest > _LARGEST_M * continuous)
    return bool((has_big_m | (largest > _WIDEST_ROW * least))[:constraints].any())

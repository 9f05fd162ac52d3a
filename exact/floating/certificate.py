"""The bound that a set of dual values proves (Neumaier and Shcherbina 2004).

For any prices y on the rows, c·x = y·(Ax) + d·x with d = c − Aᵀy. Each term is least at one of its
limits, so their sum is a lower bound. This holds whatever the solver's tolerances did to y: bad
prices give a weak bound, never a wrong one.
"""

import math

import numpy as np

from truefront.exact.solvers.engine import Floats, Limits, Sparse

_ROUNDING = 1e-15
# A reduced cost this small beside its own terms is what rounding has left of a zero: for a
# variable that is off its bounds, and so should have none, and for any other.
_BASIC_NOISE, _NOISE = 1e-11, 1e-14


def dual_bound(
    matrix: Sparse, costs: Floats, limits: Limits, duals: Floats, values: Floats | None = None
) -> float:
    """A lower bound on `costs · x`. `values` are the solver's solution, if it has one."""
    bound = _bound(matrix, costs, limits, duals, values)
    if values is None or not bound >= costs @ values - 1e-11 * (np.abs(costs) @ np.abs(values)):
        # Prices that should be 0 leave reduced costs that are small, but not beside their terms.
        for share in (1e-15, 1e-11):
            cleaned = np.where(np.abs(duals) > share * np.abs(duals).max(initial=0), duals, 0)
            bound = max(bound, _bound(matrix, costs, limits, cleaned, values))
    return bound


def refutes(matrix: Sparse, limits: Limits, ray: Floats) -> bool:
    """Whether these prices, or their negatives, prove 0 > 0, so that there is no solution."""
    nothing = np.zeros(matrix.width)
    return any(
        _bound(matrix, nothing, limits, sign * ray, None) > 0
        or dual_bound(matrix, nothing, limits, sign * ray) > 0
        for sign in (1, -1)
    )


def _bound(
    matrix: Sparse, costs: Floats, limits: Limits, duals: Floats, values: Floats | None
) -> float:
    sides = np.where(duals > 0, limits.row_lower, limits.row_upper)
    is_open = np.isinf(sides)
    duals = np.where(is_open, 0, duals)
    priced = duals * np.where(is_open, 0, sides)
    terms = matrix.weights * duals[matrix.rows]
    reduced = costs - matrix.by_column(terms)
    mass = np.abs(costs) + matrix.by_column(np.abs(terms))
    ends = np.where(reduced > 0, limits.lower, limits.upper)
    if values is None:
        values = np.clip(0, limits.lower, limits.upper)
    is_inside = (limits.lower < values) & (values < limits.upper)
    is_noise = np.abs(reduced) <= np.where(is_inside, _BASIC_NOISE, _NOISE) * mass
    ends = np.where(is_noise, values, ends)
    if np.isinf(ends).any():
        return -math.inf
    doubt = _ROUNDING * mass + np.abs(reduced) * is_noise
    bound = priced.sum() + reduced @ ends - _ROUNDING * np.abs(priced).sum() - doubt @ np.abs(ends)
    return float(bound) if math.isfinite(bound) else -math.inf

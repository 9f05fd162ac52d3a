"""The parts on which a proof in doubles rests, each against SciPy's own solve."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import linprog

from truefront.exact.floating import simplex
from truefront.exact.floating.certificate import dual_bound, refutes
from truefront.exact.solvers.engine import Limits, Sparse


def drawn(seed):
    """min c·x with Ax ≤ b, in small whole numbers. Some have no solution, and some no least."""
    rng = np.random.default_rng(seed)
    matrix, sides = rng.integers(-4, 6, (4, 3)), rng.integers(-6, 12, 4)
    costs, upper = rng.integers(-5, 6, 3), [None if rng.random() < 0.5 else 7 for _ in range(3)]
    solved = linprog(
        costs, matrix, sides, bounds=[(0, u) for u in upper], options={"presolve": False}
    )
    return matrix, sides, costs, upper, solved


def test_the_simplex_method_in_fractions():
    seen = set()
    for seed in range(150):
        matrix, sides, costs, upper, solved = drawn(seed)
        rows = [dict(enumerate(row)) for row in matrix.tolist()]
        ranges = [(0, u) for u in upper] + [(None, side) for side in sides.tolist()]
        values = simplex.minimise(dict(enumerate(costs.tolist())), rows, ranges, lambda: False)
        seen.add(solved.status)
        if solved.status:
            assert values == {2: "infeasible", 3: "unbounded"}[solved.status]
        else:
            assert float(costs @ np.array(values, Fraction)) == pytest.approx(solved.fun)
            assert (matrix @ np.array(values, Fraction) <= sides).all()
    assert seen == {0, 2, 3}


def test_bad_prices_give_a_weak_bound_and_never_a_wrong_one():
    rng = np.random.default_rng(0)
    for seed in range(150):
        matrix, sides, costs, upper, solved = drawn(seed)
        if solved.status:
            continue
        rows, columns = np.nonzero(matrix)
        sparse = Sparse(rows, columns, 1.0 * matrix[rows, columns], 4, 3)
        ends = np.array([u or math.inf for u in upper], float)
        limits = Limits(np.zeros(3), ends, np.full(4, -math.inf), 1.0 * sides)
        prices = solved.ineqlin.marginals
        assert dual_bound(sparse, 1.0 * costs, limits, prices, solved.x) == pytest.approx(
            solved.fun, abs=1e-9
        )
        for noise in (1e-9, 1e-4, 1):
            spoilt = prices + noise * rng.normal(size=4)
            assert dual_bound(sparse, 1.0 * costs, limits, spoilt, solved.x) <= solved.fun + 1e-12
            assert not refutes(sparse, limits, spoilt)

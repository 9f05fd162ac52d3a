"""Every kernel on small instances, against a general solver.

They are small enough for plain Python. `make test-long` runs them compiled, uncompiled for
coverage, and with Numba's checks of array bounds.
"""

import numba
import numpy as np
import pytest
from test_against_general_solvers import cases, instance_of

import truefront
from truefront.heuristics.catalogue import VARIANTS
from truefront.models.core.dominance import at_most
from truefront.models.core.objectives import minimised
from truefront.support.compiled import KERNEL_OPTIONS

SMALL = [
    ("allocation", {"parts": 3, "operations": 3, "machines": 3}),
    ("allocation", {"parts": 2, "operations": 3, "machines": 4, "tightness": 0.9}),
    ("dynamic_allocation", {"parts": 3, "operations": 2, "machines": 3}),
    ("dynamic_allocation", {"parts": 2, "operations": 3, "machines": 2, "tightness": 0.9}),
    ("job_tool", {"jobs": 5, "operations": 3, "work_centres": 2}),
    ("job_tool", {"jobs": 5, "operations": 3, "work_centres": 3}),
    ("supply_chain", {"stages": 25, "shape": "shared"}),
    ("supply_chain", {"stages": 20, "shape": "layered"}),
    ("program", {"variables": 12, "objectives": 2, "rows": 3, "most": 1}),
    ("program", {"variables": 5, "objectives": 3, "rows": 2, "most": 3}),
]
WITHOUT_AN_ENGINE = [("job_tool", {"jobs": 4, "operations": 3, "work_centres": 3, "spares": 1})]


@cases(*SMALL)
@pytest.mark.parametrize("seed", range(3))
def test_a_direct_engine_finds_the_true_front_and_its_points(problem, sizes, seed):
    instance = instance_of(problem, seed, sizes)
    weights = {name: k + 1 for k, name in enumerate(instance.objectives)}
    for call, goal in (
        (truefront.front, {}),
        (truefront.solve, {"objective": instance.objectives[-1]}),
        (truefront.solve, {"weights": weights}),
    ):
        ours, theirs = (call(instance, solver=s, threads=1, **goal) for s in ("direct", "cpsat"))
        assert (ours.status, ours.vectors) == (theirs.status, theirs.vectors)


@cases(*SMALL, *WITHOUT_AN_ENGINE)
def test_no_heuristic_fails_or_beats_the_true_front(problem, sizes):
    instance = instance_of(problem, 0, sizes)
    front = [minimised(instance, v) for v in truefront.front(instance, solver="cpsat").vectors]
    for variant in (variant for variant in VARIANTS if problem in variant.problems):
        # In plain Python the time limit comes first.
        found = truefront.search(
            instance, variant.method, preset=variant.presets[0], evaluations=3000, time_limit=5
        )
        assert found.evaluations > 0
        for vector in found.vectors:
            assert any(at_most(best, minimised(instance, vector)) for best in front)


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="bounds are not being checked")
def test_bounds_are_checked_under_the_kernels_options():
    with pytest.raises(IndexError):
        numba.njit(**KERNEL_OPTIONS)(lambda values: values[3])(np.zeros(3))

"""Every cut, and every box that cuts prove empty, held to enumeration in exact numbers."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
import tiny
from hypothesis import given, settings
from hypothesis import strategies as st

import truefront
from truefront.exact.bounds.cuts import Cutting
from truefront.exact.bounds.linear import LinearRelaxation, certain_bound, linear_cuts
from truefront.exact.bounds.targets import Cut
from truefront.exact.ledger import Ledger
from truefront.exact.problems.allocation.fewest_machines import FewestMachines
from truefront.exact.problems.allocation.machine_sets import all_sets
from truefront.exact.run import Run
from truefront.exact.solvers.engine import Limits, Sparse
from truefront.exact.steps import Budget
from truefront.models.core.dominance import below
from truefront.support.clock import Clock


def keeps(vector, cut):
    total = sum(Fraction(w) * v for w, v in zip(cut.weights.tolist(), vector, strict=True))
    return (cut.weights >= 0).all() and (cut.least == -math.inf or total >= Fraction(cut.least))


def some_limits(rng, vectors, size):
    """Near a solution if there is one, with some objectives left without a limit."""
    near = rng.choice(vectors) if vectors else (50,) * size
    limits = [rng.choice([math.inf, v * rng.uniform(0.5, 1.5), v + 1]) for v in near]
    k = rng.randrange(size)
    limits[k] = near[k]
    return np.array(limits, float)


def work_off(*methods):
    while any([method.step(Budget(60)) for method in methods]):  # noqa: C419
        pass


@pytest.mark.parametrize("problem", tiny.PROBLEMS)
@settings(max_examples=15)
@given(data=st.data(), rng=st.randoms(use_true_random=True))
def test_every_solution_keeps_every_linear_cut(problem, data, rng):
    instance = data.draw(tiny.PROBLEMS[problem])
    ledger, piece = Ledger(instance), LinearRelaxation(instance)
    vectors = sorted(map(ledger.in_steps, tiny.feasible_points(instance)))
    for _ in range(4):
        for cut in piece.cuts(some_limits(rng, vectors, len(ledger.root)), Budget(60)) or ():
            assert all(keeps(vector, cut) for vector in vectors)


def test_linear_cuts_reach_a_front_that_the_relaxation_describes():
    """The options lie on one line, and so does every mixture of them."""
    program = truefront.read(
        {
            "problem": "supply_chain",
            "stages": [{"id": "S", "demand": 1}],
            "options": [
                {"stage": "S", "option": i, "time": 100 + i, "cost": 200 - i} for i in (0, 1, 100)
            ],
        }
    )
    ledger = Ledger(program)
    ledger.admit(truefront.front(program).points)
    work_off(linear_cuts(Run(ledger, Clock(), 1)))
    assert ledger.is_empty((150, 150)) and not ledger.is_empty((152, 152))


@pytest.mark.parametrize("seed", range(30))
def test_any_multipliers_give_a_bound_even_where_doubles_cancel(seed):
    rng = np.random.default_rng(seed)
    dense = rng.integers(-9, 10, (4, 3)) * 10.0 ** rng.integers(-8, 9, (4, 3))
    rows, columns = np.nonzero(dense)
    matrix = Sparse(rows, columns, dense[rows, columns], 4, 3)
    exact = [list(map(Fraction, row)) for row in dense.tolist()]
    activities = [
        [sum(a * v for a, v in zip(row, x, strict=True)) for row in exact]
        for x in product(range(-1, 2), repeat=3)
    ]
    limits = Limits(-np.ones(3), np.ones(3), np.array([-1, -np.inf]), np.array([np.inf, 1]))
    duals, weights = rng.normal(size=2) * 10.0 ** rng.integers(-8, 9, 2), rng.random(2)
    for multipliers in (duals, 0 * duals):
        bound = certain_bound(matrix, limits, multipliers, weights)
        cut = Cut(weights, bound)
        assert bound > -math.inf
        assert all(keeps(y, cut) for a, b, *y in activities if a >= -1 and b <= 1)


@cache
def shop_and_plans(seed):
    """For each plan, the machines that it uses and its vector."""
    shop = truefront.generate(
        "allocation", seed=seed, parts=2, operations=2, machines=3, tightness=seed % 4 / 4
    )
    if seed % 3 == 2:  # free moves, so that a cost can be zero
        shop = truefront.read(shop.to_dict() | {"moves": []})
    ledger, ids, plans = Ledger(shop), [machine.id for machine in shop.machines], set()
    for rows in tiny.solutions(shop):
        if (evaluation := shop.evaluate(rows)).feasible:
            used = tuple(any(row["machine"] == m for row in rows) for m in ids)
            plans.add((used, ledger.in_steps(evaluation.objectives.values())))
    return shop, sorted(plans)


@pytest.mark.parametrize("seed", range(8))
def test_every_plan_keeps_every_lagrangian_cut_of_its_sets_of_machines(seed):
    rng, (shop, plans) = random.Random(seed), shop_and_plans(seed)
    waiting, in_leaves, bounded = [all_sets(shop)], [], 0
    while waiting:
        piece = waiting.pop()
        own = [y for used, y in plans if ((piece.used == used) | piece.undecided).all()]
        cuts = piece.plain_cuts()
        for _ in range(6):
            cuts += piece.cuts(some_limits(rng, [y for _, y in plans], 3), Budget(60))
        assert all(keeps(y, cut) for y in own for cut in cuts)
        bounded += sum(cut.least > 0 and cut.weights[::2].any() for cut in cuts)
        if piece.can_split:
            waiting += piece.split()
        else:
            in_leaves += own
    assert sorted(in_leaves) == sorted(y for _, y in plans)
    assert bounded


class Listed:
    """A piece whose relaxation is the hull of its vectors, as seen along a few directions."""

    def __init__(self, vectors):
        self.vectors, self.can_split = vectors, len(vectors) > 1

    def plain_cuts(self):
        return [] if self.vectors else [Cut(np.zeros(3), 1)]

    def cuts(self, limits, budget):
        directions = [*np.eye(3), np.where(np.isinf(limits), 0, 1.0)]
        return [Cut(w, float(min(np.dot(self.vectors, w)))) for w in directions if self.vectors]

    def split(self):
        return [Listed(self.vectors[::2]), Listed(self.vectors[1::2])]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("has_every_point", [False, True])
def test_cutting_proves_no_box_that_holds_a_plan_and_in_the_end_every_other(seed, has_every_point):
    shop, plans = shop_and_plans(seed)
    ledger, vectors = Ledger(shop), sorted({y for _, y in plans})
    ledger.admit(truefront.front(shop).points[:: 1 if has_every_point else 3])
    cutting = Cutting(Run(ledger, Clock(), 1), lambda: Listed(vectors))
    cutting.step(Budget(0))
    work_off(cutting)
    assert not any(below(y, box) for y in vectors for box in ledger.empty)
    assert bool(ledger.unexplored()) == any(
        below(y, box) for y in vectors for box in ledger.unexplored()
    )


def test_highs_rules_out_machines_that_the_multipliers_cannot():
    """Operations of 6, 7 and 8 fit on two machines of 12 only in fractions."""
    work = {"cost": 1, "operation": 1}
    shop = truefront.Allocation(
        machines=[{"id": m, "setup_cost": 10, "available_time": 12} for m in "ABC"],
        tools=[{"id": t} for t in "123"],
        parts=[{"id": p, "batch": 1} for p in "123"],
        options=[
            work | {"part": p, "tool": p, "machine": m, "time": 5 + int(p)}
            for p, m in product("123", "ABC")
        ],
    )
    ledger = Ledger(shop)
    ledger.admit(truefront.front(shop).points)
    run = Run(ledger, Clock(), 1)
    work_off(cutting := Cutting(run, lambda: all_sets(shop)))
    assert ledger.least(1, ledger.root) == 2
    work_off(FewestMachines(run, cutting), cutting)
    assert ledger.least(1, ledger.root) == 3

"""The chain engine's bound, its narrowing and its warm start, held to enumeration."""

import math
import random
from itertools import combinations, product

import numpy as np
import pytest

import truefront
from truefront.exact.problems.supply_chain import messages, polishing, tree
from truefront.exact.problems.supply_chain.core import core_of, new_search
from truefront.exact.problems.supply_chain.folding import Network


def tangle(seed, stages):
    """Too many links to fold, and some options that take no time."""
    rng = random.Random(seed)
    options = [
        {"stage": f"S{stage}", "option": option, "time": time, "cost": cost}
        for stage in range(stages)
        for option, (time, cost) in enumerate(
            zip(
                sorted(rng.sample(range(14), 3)),
                sorted(rng.sample(range(60), 3))[::-1],
                strict=True,
            )
        )
    ]
    links = [
        {"from": f"S{a}", "to": f"S{b}", "quantity": 0}
        for a, b in combinations(range(stages), 2)
        if a // 3 < b // 3 and rng.random() < 0.5
    ]
    stages = [{"id": f"S{stage}", "demand": 1} for stage in range(stages)]
    return truefront.SupplyChain(stages=stages, options=options, links=links)


def enumerated(seed):
    """The core without folding, and the cost and the lead time of every choice of modes."""
    core = core_of(Network(tangle(seed, 8)))
    modes = np.array(list(product(*map(range, core.first_mode, core.first_mode[1:]))))
    finish = core.time[modes]
    for block in range(modes.shape[1]):
        suppliers = core.neighbour[0, core.first_link[0, block] : core.first_link[0, block + 1]]
        finish[:, block] += finish[:, suppliers].max(axis=1, initial=0)
    return core, core.cost[modes].sum(axis=1), finish.max(axis=1)


@pytest.mark.parametrize("seed", range(12))
def test_no_tolls_and_no_momentum_lose_the_optimum(seed):
    rng, (core, costs, lead_times) = np.random.default_rng(seed), enumerated(seed)
    deadline = int(rng.integers(lead_times.min(), lead_times.max() + 1))
    best, s = costs[lead_times <= deadline].min(), new_search(core, deadline)
    tree.stack_root(core, s, deadline, is_next=False)
    s.earliest[0, 1] = -deadline
    for direction, step in product(range(2), range(len(s.least))):
        assert messages.tighten(core, s, 0, messages.in_order(core, direction, step))
    s.toll[0], s.last_toll[:] = rng.normal(0, 9, (2, *s.last_toll.shape))
    for _ in range(6):
        messages.extrapolate(core, s, 0, rng.random())
        s.least[:] = 0
        assert messages.sweep(core, s, 0, 1, 1e300) <= best + 1e-6
        assert messages.sweep(core, s, 0, 0, best + 0.01) <= best + 1e-6


@pytest.mark.parametrize("seed", range(25))
def test_each_deadline_from_the_tolls_of_any_other(seed):
    core, costs, lead_times = enumerated(seed)
    s = new_search(core, lead_times.max())
    deadlines = np.random.default_rng(seed).permutation(np.unique(lead_times)).tolist()
    for deadline in deadlines:
        tree.stack_root(core, s, deadline, is_next=deadline != deadlines[0])
        assert tree.explore(core, s, math.inf, 10**6)[0] == tree.EXHAUSTED
        assert s.incumbent_cost[0] == costs[lead_times <= deadline].min()


@pytest.mark.parametrize("seed", range(8))
def test_polishing_keeps_the_deadline_and_spends_the_slack(seed):
    core, costs, lead_times = enumerated(seed)
    deadline = int(np.median(lead_times))
    s = new_search(core, deadline)
    s.trial[:], s.incumbent_cost[0] = core.first_mode[:-1], math.inf
    polishing.polish_trial(core, s, deadline, 2)
    assert polishing.lead_time_of_trial(core, s) <= deadline
    assert costs[lead_times <= deadline].min() <= core.cost[s.trial].sum() < costs.max()


@pytest.mark.parametrize("seed", range(10))
def test_solve_settles_only_the_deadlines_that_can_matter(seed):
    chain = tangle(seed, 15)
    front = truefront.front(chain, solver="direct", threads=1)
    cost, time = front.vectors[len(front.vectors) // 2]
    for aim, rank in [
        ({"objective": "cogs", "bounds": {"lead_time": time}}, lambda v: (v[1] > time, v)),
        ({"objective": "lead_time", "bounds": {"cogs": cost}}, lambda v: (v[0] > cost, v[::-1])),
        ({"objective": "lead_time"}, lambda v: v[::-1]),
        ({"weights": {"cogs": 1, "lead_time": 9}}, lambda v: (v[0] + 9 * v[1], v)),
    ]:
        best = truefront.solve(chain, solver="direct", threads=1 + seed % 2, **aim)
        assert (best.status, best.vectors) == ("optimal", [min(front.vectors, key=rank)])
        assert best.solves < front.solves

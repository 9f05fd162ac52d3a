"""The chain engine's bound, its narrowing and its warm start, held to enumeration."""

import random
from itertools import combinations, product

import numpy as np
import pytest

import truefront
from truefront.exact.problems.supply_chain import core as core_module
from truefront.exact.problems.supply_chain import deadlines, messages
from truefront.exact.problems.supply_chain.core import core_of
from truefront.exact.problems.supply_chain.folding import Network
from truefront.exact.steps import Budget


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
    first = core.chain.first_option
    modes = np.array(list(product(*map(range, first, first[1:]))))
    finish = core.chain.time[modes]
    for block in range(modes.shape[1]):
        suppliers = core.neighbour[0, core.first_link[0, block] : core.first_link[0, block + 1]]
        finish[:, block] += finish[:, suppliers].max(axis=1, initial=0)
    return core, core.chain.cost[modes].sum(axis=1), finish.max(axis=1)


@pytest.mark.parametrize("seed", range(12))
def test_no_multipliers_and_no_momentum_lose_the_optimum(seed):
    rng, (core, costs, lead_times) = np.random.default_rng(seed), enumerated(seed)
    deadline = int(rng.integers(lead_times.min(), lead_times.max() + 1))
    best, engine = costs[lead_times <= deadline].min(), deadlines.Engine(None, core, 0, deadline)
    _, earliest, modes = engine._root(deadline)
    s = engine.tree._replace(earliest=earliest, modes=modes)
    for direction, step in product(range(2), range(len(s.least))):
        assert messages.tighten(core, s, 0, messages.in_order(core, direction, step))
    s.multipliers[0], s.last_multipliers[:] = rng.normal(0, 9, (2, *s.last_multipliers.shape))
    for _ in range(6):
        messages.extrapolate(core, s, 0, rng.random())
        s.least[:] = 0
        assert messages.sweep(core, s, 0, 1, 1e300) <= best + 1e-6
        assert messages.sweep(core, s, 0, 0, best + 0.01) <= best + 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_each_round_of_each_deadline_from_any_multipliers(seed, monkeypatch):
    """A step takes one round, and now and then finds another tree's multipliers in its memory."""
    monkeypatch.setattr(deadlines, "_MULTIPLIERS_A_SLICE", 0)
    monkeypatch.setattr(deadlines, "_NEAR", seed % 2)
    monkeypatch.setattr(core_module, "_MOST_LEVELS", 2 + seed % 3)
    rng, (core, costs, lead_times) = np.random.default_rng(seed), enumerated(seed)
    engine = deadlines.Engine(None, core, 0, int(lead_times.max()))
    for deadline in rng.permutation(np.unique(lead_times)).tolist()[:12]:
        task, least = deadlines.Stretch(0, deadline), costs[lead_times <= deadline].min()
        while not task.settled:
            if rng.random() < 0.2:
                engine.tree.multipliers[:] = rng.normal(0, 9, engine.tree.multipliers.shape)
            step = engine.step(task, Budget(0))
            (task,) = step.tasks
            assert step.empty[0][0] <= least
        assert step.empty == [(least, deadline + 1)] and task.to_beat == least


@pytest.mark.parametrize("seed", range(5))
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

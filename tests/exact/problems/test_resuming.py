"""Every direct engine in the shortest steps, saved and resumed in the middle of its trees."""

import json
import math
import random

import pytest

import truefront
from truefront.exact.goal import Goal
from truefront.exact.homes import engine_of
from truefront.exact.ledger import Ledger
from truefront.exact.problems.job_tool import shares
from truefront.exact.problems.shops import engine as shops
from truefront.exact.problems.supply_chain import deadlines
from truefront.exact.run import Run
from truefront.exact.saving import from_json, to_json
from truefront.exact.steps import Budget
from truefront.support.clock import Clock

SIZES = {
    "allocation": {"parts": 4, "operations": 3, "machines": 3},
    "dynamic_allocation": {"parts": 3, "operations": 3, "machines": 3},
    "job_tool": {"jobs": 8, "operations": 4, "work_centres": 3, "tools": 4},
    "supply_chain": {"stages": 24, "shape": "shared"},
}
every_problem = pytest.mark.parametrize("problem", SIZES)


@pytest.fixture(autouse=True)
def _short_slices(monkeypatch):
    monkeypatch.setattr(shops, "_WORK_A_SLICE", 500)
    monkeypatch.setattr(shares, "_NODES_A_SLICE", 300)
    monkeypatch.setattr(deadlines, "_MULTIPLIERS_A_SLICE", 5000)


def stored(search):
    return json.dumps(to_json(search.saved()))


def searched(ledger, seed=0, goal=None, saves=0.0, steps=math.inf, saved=None):
    """Up to three tasks are out at a time, and come back in any order.

    After a share `saves` of the steps, all that is in memory is lost. Gives the last search.
    """
    rng, instance, search = random.Random(seed), ledger.instance, None
    while steps > 0:
        if search is None:
            search = engine_of(instance).search(Run(ledger, Clock(), 1 + seed % 3), goal)
            engines = [search.engine(instance) for _ in range(2)]
            if saved:
                search.resume(from_json(json.loads(saved)))
        while len(search.running) <= seed % 3 and (task := search.next_task()) is not None:
            search.running.append(task)
        if not search.running:
            break
        task = search.running.pop(rng.randrange(len(search.running)))
        before = to_json(task)
        step, steps = rng.choice(engines).step(task, Budget(0)), steps - 1
        assert to_json(task) == before
        ledger.add(step.solutions, step.claimed)
        ledger.prove_empty(step.empty)
        search.record(task, step)
        search.run.solves += 1
        if rng.random() < saves:
            search, saved = None, stored(search)
    return search


def case(problem, seed):
    instance = truefront.generate(problem, seed=seed, **SIZES[problem])
    ledger = Ledger(instance)
    front = truefront.front(instance, solver="direct", threads=1)
    return ledger, sorted(map(ledger.in_steps, front.vectors))


@every_problem
@pytest.mark.parametrize("seed", range(1, 3))
def test_the_front_is_the_same_however_often_the_search_is_saved(problem, seed):
    ledger, front = case(problem, seed)
    searched(ledger, seed, saves=0.1)
    assert (sorted(ledger.points), ledger.unexplored()) == (front, [])


@pytest.mark.parametrize("problem", ["allocation", "dynamic_allocation", "job_tool"])
def test_saving_loses_no_step(problem):
    ledger, _ = case(problem, 3)
    whole = searched(ledger).run.solves
    ledger = Ledger(ledger.instance)
    first = searched(ledger, steps=whole - 5)
    assert whole > 20
    assert searched(ledger, saved=stored(first)).run.solves <= 5 + whole // 10


@every_problem
@pytest.mark.parametrize("seed", range(3))
def test_what_was_pruned_for_a_gap_is_searched_when_resumed_without_one(problem, seed):
    ledger, front = case(problem, seed)
    rough = searched(ledger.with_gap(0.1), seed, steps=4 + 9 * seed)
    searched(ledger, seed, saved=stored(rough))
    assert (sorted(ledger.points), ledger.unexplored()) == (front, [])


@every_problem
def test_a_gap_is_proved_in_fewer_steps_than_the_front(problem):
    ledger, front = case(problem, 3)
    view = ledger.with_gap(0.1)
    steps = searched(view).run.solves
    assert not view.unexplored()
    for y in front:
        assert any(all(10 * (a - b) <= a for a, b in zip(p, y, strict=True)) for p in ledger.points)
    assert steps < searched(Ledger(ledger.instance)).run.solves


@pytest.mark.parametrize("problem", ["allocation", "dynamic_allocation", "supply_chain"])
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_on_a_weighted_sum_is_its_optimum(problem, seed):
    ledger, front = case(problem, seed)
    rng, spans = random.Random(seed), [max(values) for values in zip(*front, strict=True)]
    goal = Goal(range(len(spans)), [rng.randint(1, 9) * max(spans) // span for span in spans])
    searched(ledger, seed, goal)
    best = min(map(goal.rank, front))
    assert ledger.least_rank(goal) == best == min(map(goal.rank, ledger.points))

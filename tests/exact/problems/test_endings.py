"""The table of endings never closes a node that holds a schedule within the deadline."""

import math
import random

import pytest
from tiny import true_front

import truefront
from truefront.exact.ledger import Ledger
from truefront.exact.problems.job_tool import endings
from truefront.exact.problems.job_tool.shares import Engine, Share
from truefront.exact.problems.job_tool.tree import TABULATE, TO_DEADLINE, new_tree
from truefront.exact.steps import Budget


def odd_shop(seed, jobs, most_operations):
    """Jobs of very different lengths, some of no length at all, on few tools."""
    rng = random.Random(seed)
    times = rng.choice([(0, 1, 2, 3, 9), (1, 2, 30), range(1, 16), (100, 333, 1000)])
    tools = "wxyz"[: rng.randint(2, 4)]
    rows = [
        {"job": f"J{job}", "operation": i, "tool": rng.choice(tools), "time": rng.choice(times)}
        for job in range(jobs)
        for i in range(rng.randint(1, most_operations))
    ]
    return truefront.JobTool(work_centres=rng.randint(2, 3), operations=rows)


def shortest(shop, budget, deadline, shares=1):
    engine, ledger, table = Engine(shop), Ledger(shop), endings.unreached(len(shop.jobs), budget)
    for i in range(shares if budget >= 0 else 0):
        tree = new_tree(endings.mirrored(shop.arrays), table, TABULATE, i, shares)
        _, table = engine.step(Share(tree, budget, table), Budget(math.inf)).notes
    tasks = [Share(new_tree(shop.arrays, table, TO_DEADLINE, i, shares)) for i in range(shares)]
    while tasks:
        limit = min([deadline, *(makespan - 1 for (makespan,) in ledger.points)])
        step = engine.step(Share(tasks.pop().tree, limit, table), Budget(math.inf))
        ledger.add(step.solutions, step.claimed)
        tasks += step.tasks
    return list(ledger.points)


def assert_found_with_every_table(shop, best, seed):
    idle = shop.arrays.centres * best - shop.ticks(shop.operations)
    for budget in (0, idle // 2, idle, 2 * idle + 300):
        assert shortest(shop, budget, best, shares=1 + seed % 3) == [(best,)]


@pytest.mark.parametrize("seed", range(15))
def test_against_enumeration(seed):
    shop = odd_shop(seed, 4, 2)
    assert_found_with_every_table(shop, Ledger(shop).in_steps(true_front(shop)[0])[0], seed)


@pytest.mark.parametrize("seed", range(24))
def test_against_the_tree_without_a_table(seed, monkeypatch):
    shop = odd_shop(seed, 7, 3)
    ((best,),) = shortest(shop, -1, shop.ticks(shop.operations))
    if seed % 4 == 0:  # so that sets of jobs share cells
        monkeypatch.setattr(endings, "_KEY_BITS", 4)
    assert_found_with_every_table(shop, best, seed)

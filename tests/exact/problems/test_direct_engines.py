"""The direct engines against CP-SAT, at sizes where their bounds and their threads come into play."""

import random

import pytest

import truefront
from truefront.exact.problems.shops import engine, search
from truefront.exact.problems.supply_chain import deadlines


def varied_shop(seed, parts=4):
    rng = random.Random(seed)
    shop = truefront.generate(
        "allocation",
        seed=seed,
        parts=parts,
        operations=3,
        machines=rng.randint(2, 4),
        tightness=rng.random(),
        correlation=rng.uniform(-1, 1),
    ).to_dict()
    for tool in shop["tools"]:
        tool["copies"] = rng.choice([1, 1, 2])
    for move in shop["moves"]:
        move["cost"] = rng.randint(0, 6)
    return truefront.read(shop)


@pytest.mark.parametrize("seed", range(10))
def test_allocation_agrees_with_cpsat(seed):
    shop = varied_shop(seed, parts=3)
    assert (
        truefront.front(shop, solver="direct").vectors
        == truefront.front(shop, solver="cpsat").vectors
    )


@pytest.mark.parametrize("seed", range(20))
def test_allocation_does_not_depend_on_how_its_work_is_shared(seed, monkeypatch):
    shop = varied_shop(seed, parts=5)
    alone = truefront.front(shop, solver="direct", threads=1)
    monkeypatch.setattr(search, "_DIVE_WORK", 0)
    monkeypatch.setattr(search, "_FEWEST_DIVE_NODES", 1 + seed % 8)
    monkeypatch.setattr(search, "_FEWEST_BOXES_TO_SHARE", 1)
    monkeypatch.setattr(search.ShopSearch, "seconds_for", lambda *_: 0)
    monkeypatch.setattr(engine, "_WORK_A_SLICE", 4000)
    shared = truefront.front(shop, solver="direct", threads=4)
    assert (alone.status, shared.status) == ("complete", "complete")
    assert shared.vectors == alone.vectors


@pytest.mark.parametrize("seed", range(12))
def test_supply_chain_agrees_with_cpsat(seed):
    shape = ("shared", "layered", "tree")[seed % 3]
    chain = truefront.generate("supply_chain", seed=seed, stages=20, shape=shape)
    assert (
        truefront.front(chain, solver="direct").vectors
        == truefront.front(chain, solver="cpsat").vectors
    )


@pytest.mark.parametrize("seed", range(12))
def test_job_tool_agrees_with_cpsat(seed):
    shop = truefront.generate(
        "job_tool", seed=seed, jobs=6, operations=4, work_centres=2 + seed % 3, tools=4
    )
    direct = truefront.solve(shop, solver="direct", threads=1 + seed % 4)
    assert (direct.status, direct.vectors) == (
        "optimal",
        truefront.solve(shop, solver="cpsat").vectors,
    )


def test_auto_goes_on_with_a_general_solver_where_the_core_is_too_large(monkeypatch):
    chain = truefront.generate("supply_chain", seed=1, stages=16, shape="layered")
    expected = truefront.front(chain, solver="direct")
    monkeypatch.setattr(deadlines, "MOST_MULTIPLIERS", 0)
    result = truefront.front(chain)
    assert (result.status, result.engine, result.vectors) == ("complete", "cpsat", expected.vectors)
    with pytest.raises(truefront.InputError, match="too fine a time unit"):
        truefront.front(chain, solver="direct")


def test_a_shop_with_too_many_sets_of_machines_goes_to_a_general_solver():
    many_machines = truefront.generate("allocation", parts=1, operations=2, machines=16)
    assert "cpsat" in truefront.front(many_machines).engine
    with pytest.raises(truefront.InputError, match="at most 14"):
        truefront.front(many_machines, solver="direct")


def test_a_tree_with_huge_numbers_and_fine_times_folds_exactly():
    options = [
        ("a", 1, "0.000000001", 10**30 + 1),
        ("a", 2, "7", 10**30),
        ("b", 1, "1", 3),
        ("b", 2, "9", 0),
    ]
    chain = truefront.SupplyChain(
        stages=[{"id": "a"}, {"id": "b", "demand": 1}],
        options=[
            dict(zip(("stage", "option", "time", "cost"), row, strict=True)) for row in options
        ],
        links=[{"from": "a", "to": "b"}],
    )
    assert [point.objectives["cogs"] - 10**30 for point in truefront.front(chain).points] == [
        0,
        1,
        3,
        4,
    ]

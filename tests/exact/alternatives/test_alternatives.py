"""The solutions behind a point, counted against enumeration."""

import random
from collections import defaultdict
from itertools import combinations, permutations, product

import pandas
import pyomo.environ as pyo
import pytest
import tiny
from hypothesis import given, settings
from hypothesis import strategies as st

import truefront
from truefront.exact.alternatives import listing


def signature(instance, rows):
    """The options, and each pair of operations that share something, in their order."""
    names = [c.name for c in instance.solution_columns if c.name not in ("start", "work_centre")]
    is_classic = instance.problem == "job_tool" and instance.work_centres >= len(instance.jobs)
    pairs = {
        (kind, a[:2], b[:2])
        for a, b in permutations(instance.evaluate(rows).tasks, 2)
        for kind in ("place", "tool")[is_classic:]
        if getattr(a, kind) and getattr(a, kind) == getattr(b, kind) and a.start < b.start
    }
    return frozenset([*(tuple(row[name] for name in names) for row in rows), *pairs])


def assert_lists_all(instance, every, **how):
    expected = defaultdict(set)
    for rows, evaluation in zip(every, instance.evaluate_all(every), strict=True):
        if evaluation.feasible:
            expected[tuple(evaluation.objectives.values())].add(signature(instance, rows))
    result = truefront.front(instance, solutions="all", threads=1, **how)
    assert result.reason is None or result.status == "infeasible"
    for point in result.points:
        plans = [point, *point.alternatives]
        assert point.exhaustive and {plan.vector for plan in plans} == {point.vector}
        assert len(plans) == len(expected[point.vector])
        assert {signature(instance, plan.rows) for plan in plans} == expected[point.vector]
    return result


@pytest.mark.parametrize("solver", ["auto", "highs"])
@pytest.mark.parametrize("problem", ["allocation", "supply_chain", "program"])
@settings(max_examples=12)
@given(data=st.data())
def test_options_and_integer_variables(problem, solver, data):
    instance = data.draw(tiny.PROBLEMS[problem])
    if solver == "auto" or len(tiny.solutions(instance)) <= 24:
        assert_lists_all(instance, tiny.solutions(instance), solver=solver)


def job_shop(seed, centres):
    rng = random.Random(seed)
    rows = [
        {"job": job, "operation": k, "tool": rng.choice("xyz"), "time": rng.randint(1, 3)}
        for job, size in zip("ABCD", (2, 2, 1, 1), strict=True)
        for k in range(size)
    ]
    return truefront.JobTool(work_centres=centres, operations=rows)


def schedules(shop):
    operations = {operation[:2]: operation for operation in shop.operations}
    places = product(range(1, shop.work_centres + 1), repeat=len(shop.jobs))
    own = [range(1, len(shop.jobs) + 1)]
    for centres in own if shop.work_centres >= len(shop.jobs) else places:
        centre = dict(zip(shop.jobs, centres, strict=True))
        for order in tiny._orders(list(operations)):
            free, rows = defaultdict(int), []
            for job, number, tool, time in map(operations.get, order):
                start = max(free[tool], free[centre[job]])
                free[tool] = free[centre[job]] = start + time
                rows.append(
                    {"job": job, "operation": number, "work_centre": centre[job], "start": start}
                )
            yield rows


@pytest.mark.parametrize(("seed", "centres"), [(0, 2), (1, 2), (2, 4), (3, 4), (4, 1)])
def test_orders_count_and_waits_and_the_numbers_of_centres_do_not(seed, centres):
    shop = job_shop(seed, centres)
    assert assert_lists_all(shop, list(schedules(shop))).points[0].alternatives


@pytest.mark.parametrize("seed", range(3))
def test_shops_with_moving_tools(seed):
    rng = random.Random(seed)
    shop = truefront.DynamicAllocation(
        machines=[{"id": m, "setup_cost": 0} for m in "MN"],
        tools=[{"id": t} for t in "ST"],
        parts=[{"id": p, "batch": 1} for p in "AB"],
        options=[
            {
                "part": p,
                "operation": k,
                "machine": m,
                "tool": t,
                "time": rng.randint(1, 2),
                "cost": 1,
            }
            for p, k in (("A", 1), ("A", 2), ("B", 1))
            for m, t in rng.sample(list(product("MN", "ST")), 3)
        ],
        moves=[{"from": "M", "to": "N", "part_time": 1, "tool_time": seed % 2}],
    )
    assert_lists_all(shop, tiny.solutions(shop))


def choose(count, size, weights=None, flow=False):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(size), within=pyo.Binary)
    model.count = pyo.Constraint(expr=sum(model.x.values()) == count)
    cost = sum(w * x for w, x in zip(weights or [1] * size, model.x.values(), strict=True))
    if flow:
        model.y, model.z = pyo.Var(bounds=(0, 5)), pyo.Var(bounds=(0, 5))
        model.either = pyo.Constraint(expr=model.y + model.z >= 0.5 * model.x[0] + 1.5)
        cost += model.y + model.z
    model.cost = pyo.Objective(expr=cost)
    return model


def chosen(plan):
    return frozenset(row["variable"] for row in plan.rows if row["value"] == 1)


def test_a_continuous_value_alone_is_no_difference():
    (point,) = truefront.solve(choose(2, 5, flow=True), solutions="all").points
    assert point.exhaustive and len(point.alternatives) + 1 == 6


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_integers_between_their_bounds_and_with_none_stated(solver):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), within=pyo.NonNegativeIntegers)
    model.enough = pyo.Constraint(expr=sum(model.x.values()) >= 3)
    model.cost = pyo.Objective(expr=sum(model.x.values()))
    (point,) = truefront.solve(model, solutions="all", solver=solver).points
    assert point.exhaustive and len(point.alternatives) + 1 == 10


def test_endless_solutions_are_never_exhaustive():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(within=pyo.Integers), pyo.Var(within=pyo.Integers)
    model.apart = pyo.Constraint(expr=model.x - 2 * model.y >= 1)
    model.cost = pyo.Objective(expr=model.x - 2 * model.y)
    (point,) = truefront.solve(model, solutions=4).points
    assert not point.exhaustive and len(point.alternatives) == 3


@pytest.mark.parametrize(
    ("asked", "listed", "exhaustive"), [(9, 9, False), (10, 10, True), (11, 10, True)]
)
def test_a_list_is_exhaustive_only_if_all_fit(asked, listed, exhaustive):
    (point,) = truefront.solve(choose(2, 5), solutions=asked).points
    assert (1 + len(point.alternatives), point.exhaustive) == (listed, exhaustive)


def test_all_stops_at_the_stated_cap(monkeypatch):
    monkeypatch.setattr(listing, "MOST_SOLUTIONS", 20)
    result = truefront.solve(choose(20, 40), solutions="all")
    assert (len(result.points[0].alternatives), result.points[0].exhaustive) == (19, False)
    assert result.status == "optimal" and result.settings["solutions"] == 20


def test_nearly_as_good_plans_differ_as_much_as_they_can(monkeypatch):
    monkeypatch.setattr(listing, "_SECONDS_TO_DIFFER", 600)
    model = choose(3, 12, [100] * 3 + [101] * 6 + [110] * 3)
    (point,) = truefront.solve(model, solutions=3, within="2%").points
    assert [plan.vector for plan in point.alternatives] == [(303,), (303,)]
    assert not any(a & b for a, b in combinations(map(chosen, [point, *point.alternatives]), 2))
    (point,) = truefront.solve(model, solutions="all", within=0.02).points
    assert point.exhaustive and len(point.alternatives) + 1 == 84


def test_alternatives_are_stored_exported_and_loaded(cli, tmp_path):
    model = choose(1, 3)
    truefront.write(truefront.read(model), tmp_path / "m.lp")
    assert "no other" in cli("solve", "m.lp", "--solutions", "all", "-o", "r.json").out
    stored = truefront.Result.load("r.json")
    assert not stored.edited and stored.points[0].exhaustive
    assert len(set(map(chosen, [stored.points[0], *stored.points[0].alternatives]))) == 3
    result = truefront.solve(model, solutions=3)
    truefront.write(result, "r.xlsx")
    assert list(pandas.read_excel("r.xlsx", "points", engine="openpyxl")["alternative"]) == [
        0,
        1,
        2,
    ]
    assert len(pandas.read_excel("r.xlsx", "solutions", engine="openpyxl")) == 9
    for plan in result.points[0].alternatives:
        plan.load_into(model)
        assert {x.name for x in model.x.values() if x.value} == chosen(plan)


@pytest.mark.parametrize(
    "flags", [("--solutions", "0"), ("--solutions", "some"), ("--within", "2"), ("--gap", "x%")]
)
def test_bad_requests_are_named(cli, flags):
    outcome = cli("solve", "jahromi2012", *flags)
    assert outcome.status == 2 and flags[0][2:] in outcome.err

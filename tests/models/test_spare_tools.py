"""Copies and spares in job_tool, held to an enumeration that shares nothing with the evaluator."""

import json
from decimal import Decimal
from itertools import permutations, product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tiny import pareto

import truefront
from truefront.models.job_tool.instance import lanes


def shop_of(jobs, work_centres=3, **tools):
    """`jobs` gives each job's `(tool, time)` pairs, and `tools` each tool's row after its id."""
    return truefront.JobTool(
        work_centres=work_centres,
        operations=[
            {"job": job, "operation": number, "tool": tool, "time": time}
            for job, route in zip("ABCD", jobs, strict=False)
            for number, (tool, time) in enumerate(route, 1)
        ],
        tools=[
            dict(zip(("id", "copies", "spares", "spare_cost"), (name, *row), strict=False))
            for name, row in tools.items()
        ],
    )


@st.composite
def shops(draw):
    times = st.sampled_from([3, 2, 1, 5, Decimal("0.5"), 0])
    lengths = draw(st.sampled_from([(2, 2, 1), (1, 1, 1, 1), (3, 2), (3, 1, 1), (2, 1, 1, 1)]))
    jobs = [[(draw(st.sampled_from("xy")), draw(times)) for _ in range(n)] for n in lengths]
    rows = st.tuples(
        st.sampled_from([1, 1, 2, 0]),
        st.sampled_from([1, 2, 0, 7]),
        st.sampled_from([4, 3, Decimal("0.1"), 0]),
    )
    used = sorted({tool for route in jobs for tool, _ in route})
    tools = {tool: draw(rows) for tool in used if draw(st.integers(0, 4)) < 4}
    return shop_of(jobs, draw(st.sampled_from([3, 2, 4, 1])), **tools)


def makespan_in_order(shop, order, copies):
    """Each operation in turn takes the copy, and each job the centre, that is free first."""
    free = {tool: [0] * count for tool, count in copies.items()}
    centres, ready = [0] * shop.work_centres, {}
    waiting = {job: list(operations) for job, operations in shop.jobs.items()}
    for job in order:
        _, _, tool, time = waiting[job].pop(0)
        if not free[tool] or (job not in ready and not centres):
            return None
        start = max(ready[job] if job in ready else centres.pop(0), free[tool][0])
        ready[job] = start + time
        free[tool] = sorted([*free[tool][1:], ready[job]])
        centres = centres if waiting[job] else sorted([*centres, ready[job]])
    return max(ready.values())


def enumerated_front(shop):
    listed = {tool.id: tool[1:] for tool in shop.tools}
    tools = {o.tool: listed.get(o.tool, (1, 0, 0)) for o in shop.operations}
    vectors = set()
    for bought in product(*(range(min(4, spares) + 1) for _, spares, _ in tools.values())):
        copies = {name: tools[name][0] + n for name, n in zip(tools, bought, strict=True)}
        cost = sum(tools[name][2] * n for name, n in zip(tools, bought, strict=True))
        for order in set(permutations(o.job for o in shop.operations)):
            if (makespan := makespan_in_order(shop, order, copies)) is not None:
                vectors.add((makespan, cost)[: len(shop.objectives)])
    return pareto(shop, vectors)


@pytest.mark.parametrize("solver", ["highs", "cpsat", "auto"])
@given(shop=shops())
def test_front(solver, shop):
    expected = enumerated_front(shop)
    result = truefront.front(shop, solver=solver, threads=1)
    assert (result.status, result.vectors) == ("complete" if expected else "infeasible", expected)


@settings(max_examples=20)
@given(shop=shops())
def test_the_pyomo_model_handed_back_has_the_same_front(shop):
    result = truefront.front(truefront.formulate(shop), solver="cpsat", threads=1)
    assert result.vectors == enumerated_front(shop)


@pytest.mark.parametrize("method", ["smosa", "aco"])
@given(shop=shops())
def test_the_tuned_heuristics_reach_the_front(method, shop):
    assert truefront.search(shop, method, evaluations=5000).vectors == enumerated_front(shop)


@settings(max_examples=15)
@given(shop=shops())
def test_the_sub_solves_of_lns_reach_the_front(shop):
    result = truefront.search(shop, "lns", parameters={"heuristic": 0})
    assert result.vectors == enumerated_front(shop)


@pytest.mark.parametrize("method", ["smosa", "aco", "dispatch"])
def test_the_kernels_score_spares_as_the_evaluator_does(method):
    shop = truefront.generate("job_tool", seed=3, jobs=8, work_centres=4, tools=3, spares=2)
    result = truefront.search(shop, method, preset="paper", evaluations=3000)
    members = set()
    for snapshot in result.history:
        members = members.difference(snapshot.removed).union(snapshot.added)
    assert members == set(result.vectors) and len(members) > 3


def rows(*starts):
    return [
        {"job": job, "operation": 1, "work_centre": centre, "start": start}
        for centre, (job, start) in enumerate(zip("ABC", starts, strict=True), 1)
    ]


def test_the_cost_counts_the_most_in_use_at_once():
    shop = shop_of([[("x", 4)], [("x", 4)], [("x", 0)]], x=(1, 1, 25))
    assert shop.evaluate(rows(0, 4, 4)).objectives == {"makespan": 8, "tool_cost": 0}
    assert shop.evaluate(rows(0, 4, 2)).objectives == {"makespan": 8, "tool_cost": 25}
    assert shop.evaluate(rows(0, 0, 4)).objectives == {"makespan": 4, "tool_cost": 25}
    (violation,) = shop.evaluate(rows(0, 0, 2)).violations
    assert str(violation) == "tool: copies of x in use at once: 3 against 2"
    assert lanes([(0, 4), (0, 4), (2, 2), (4, 5)]) == [0, 1, 2, 0]


def test_check_names_the_cheaper_schedule():
    shop = shop_of([[("x", 4)], [("x", 2)], [("x", 2)]], x=(1, 2, 25))
    candidates = [rows(0, 0, 2), rows(0, 0, 0), rows(0, 4, 6)]
    points = truefront.check(shop, [{"solution": solution} for solution in candidates]).points
    assert [p.verdict for p in points] == ["pareto_optimal", "dominated", "pareto_optimal"]
    assert points[1].dominated_by.vector == (4, 25)


def test_without_spares_there_is_one_objective_and_without_the_table_the_same_hash():
    shop = truefront.read("udhayakumar2010-m2")
    assert shop.hash.startswith("abedcd3f07e5") and "tools" not in shop.to_dict()
    assert truefront.read(truefront.formulate(shop)).hash.startswith("77c79d0f1213")
    owned = shop_of([[("x", 4)], [("x", 4)]], x=(2,))
    assert owned.objectives == ("makespan",) and truefront.solve(owned).vectors == [(4,)]
    with pytest.raises(truefront.InputError, match="one copy of each tool"):
        truefront.solve(owned, solver="direct")


def test_faults_in_the_table():
    with pytest.raises(truefront.InputError, match="a tool with spares needs their cost"):
        shop_of([[("x", 1)]], x=(1, 1))
    with pytest.raises(truefront.InputError, match="not a whole number"):
        shop_of([[("x", 1)]], x=(1.5,))
    with pytest.warns(truefront.InputWarning, match="no operation uses 'X'.*one copy: 'x'"):
        shop_of([[("x", 1)]], X=(2,))
    assert "needs x, which has no copy" in truefront.solve(shop_of([[("x", 1)]], x=(0,))).reason


@pytest.mark.parametrize("name", ["shop.xlsx", "shop.json", "shop"])
def test_a_generated_shop_survives_each_file(name, tmp_path):
    shop = truefront.generate("job_tool", seed=2, work_centres=3, spares=1)
    assert shop.operations == truefront.generate("job_tool", seed=2, work_centres=3).operations
    truefront.write(shop, tmp_path / name)
    again = truefront.read(tmp_path / name)
    assert again == shop and again.objectives == ("makespan", "tool_cost")


def test_stored_files_with_spares_open_whole():
    stored = Path(__file__).parents[1] / "stored" / "format-1" / "spares"
    shop = truefront.read(stored / "shop.json")
    assert truefront.read(stored / "shop.xlsx") == shop
    for name in ("front.json", "search.json"):
        result = truefront.Result.load(stored / name)
        assert not result.edited and result.instance.hash == shop.hash
        assert result.to_dict().items() >= json.loads((stored / name).read_text()).items()
        assert result.vectors == [(45, 210), (51, 50), (61, 0)]
        assert all(shop.evaluate(point.solution).feasible for point in result.points)

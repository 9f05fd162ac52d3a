"""Every engine, held to enumeration on random tiny instances."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tiny import PROBLEMS, feasible_points, pareto, signed, true_front

import truefront

ROUTES = [
    (problem, solver)
    for problem in PROBLEMS
    for solver in ("highs", "cpsat", "direct")
    if solver != "direct"
    or problem in ("allocation", "supply_chain", "job_tool", "dynamic_allocation")
]


@pytest.mark.parametrize(("problem", "solver"), ROUTES)
@given(data=st.data())
def test_front(problem, solver, data):
    instance = data.draw(PROBLEMS[problem])
    expected = true_front(instance)
    result = truefront.front(instance, solver=solver, threads=data.draw(st.integers(1, 3)))
    assert (result.status, result.reason if expected else None) == (
        "complete" if expected else "infeasible",
        None,
    )
    assert result.vectors == expected
    for point in result.points:
        evaluation = truefront.evaluate(instance, point.solution)
        assert point.proven and evaluation.feasible and evaluation.objectives == point.objectives


@pytest.mark.parametrize(("problem", "solver"), ROUTES)
@given(data=st.data())
def test_orders_weights_bounds_and_starts(problem, solver, data):
    instance = data.draw(PROBLEMS[problem])
    names, points = instance.objectives, feasible_points(instance)
    some_vector = st.sampled_from(sorted(points) or [(1,) * len(names)])
    bounded = data.draw(st.sets(st.integers(0, len(names) - 1)))
    limits = {
        k: data.draw(some_vector)[k] - instance.signs[k] * data.draw(st.integers(0, 1))
        for k in bounded
    }
    allowed = [
        v for v in points if all(instance.signs[k] * (v[k] - limits[k]) <= 0 for k in limits)
    ]
    settings = {
        "bounds": {names[k]: limit for k, limit in limits.items()},
        "start": [
            points[data.draw(some_vector)]
            for _ in range(data.draw(st.integers(0, 2)) if points else 0)
        ],
        "solver": solver,
    }
    order = data.draw(st.permutations(range(len(names))))
    weights = data.draw(
        st.none()
        | st.lists(st.integers(0, 3), min_size=len(names), max_size=len(names)).filter(any)
    )

    def rank(vector):
        values = signed(instance, vector)
        return sum(w * v for w, v in zip(weights or (), values, strict=False)), *(
            values[k] for k in order
        )

    by_name = weights and dict(zip(names, weights, strict=True))
    best = truefront.solve(instance, [names[k] for k in order], weights=by_name, **settings)
    assert best.status == ("optimal" if allowed else "infeasible"), best.reason
    assert best.vectors == sorted(allowed, key=rank)[:1]
    if allowed:
        assert best.bound == (rank(best.vectors[0])[0] if weights else best.vectors[0][order[0]])
    assert truefront.front(instance, **settings).vectors == pareto(instance, allowed)


@pytest.mark.parametrize(
    "problem", ["allocation", "supply_chain", "job_tool", "dynamic_allocation"]
)
@given(data=st.data())
def test_the_pyomo_model_handed_back_has_the_same_front(problem, data):
    instance = data.draw(PROBLEMS[problem])
    result = truefront.front(truefront.formulate(instance), solver="cpsat")
    assert result.vectors == true_front(instance)
    for point in result.points:
        assert (
            truefront.evaluate(instance, truefront.decode(instance, point)).objectives
            == point.objectives
        )


@pytest.mark.parametrize("problem", PROBLEMS)
@given(data=st.data())
def test_check_sorts_every_vector_and_solution(problem, data):
    instance = data.draw(PROBLEMS[problem])
    points = feasible_points(instance)
    front, sample = pareto(instance, points), sorted(points)[:: 1 + len(points) // 12]
    verdicts = truefront.check(instance, [{"solution": points[vector]} for vector in sample]).points
    assert [v.verdict for v in verdicts] == [
        "pareto_optimal" if v in front else "dominated" for v in sample
    ]
    for verdict, vector in zip(verdicts, sample, strict=True):
        if verdict.dominated_by:
            assert pareto(instance, [vector, verdict.dominated_by.vector]) == [
                verdict.dominated_by.vector
            ]


@pytest.mark.parametrize(
    "problem", ["allocation", "supply_chain", "job_tool", "dynamic_allocation"]
)
@given(data=st.data())
def test_smosa_finds_the_front_of_a_tiny_instance(problem, data):
    instance = data.draw(PROBLEMS[problem])
    assert truefront.search(instance, "smosa", evaluations=20_000).vectors == true_front(instance)

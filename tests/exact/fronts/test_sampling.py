"""`points`: a few Pareto optimal points, spread evenly."""

from itertools import pairwise

import pyomo.environ as pyo
import pytest
import scaled
import sliced
from hypothesis import given
from tiny import programs, true_front

import truefront


def assert_is_a_sample(result, front, count, signs):
    assert len(result.vectors) == min(count, len(front)) and set(result.vectors) <= set(front)
    assert result.status == (
        "sampled" if count < len(front) else "complete" if front else "infeasible"
    )
    assert all(point.proven for point in result.points)
    for k, sign in enumerate(signs if front else ()):
        assert min(sign * v[k] for v in result.vectors) == min(sign * v[k] for v in front)


@pytest.mark.parametrize(
    ("count", "solver"), [(3, "auto"), (4, "cpsat"), (6, "auto"), (20, "auto")]
)
@pytest.mark.parametrize("name", ["mahdavi2008", "moncayo2014", "dynamic-03", "udhayakumar2010-m2"])
def test_our_own_problems(name, count, solver):
    result = truefront.front(name, points=count, solver=solver)
    assert_is_a_sample(result, truefront.front(name).vectors, count, result.instance.signs)


@given(programs())
def test_integer_programs(program):
    assert_is_a_sample(truefront.front(program, points=4), true_front(program), 4, program.signs)


def test_programs_within_a_tolerance():
    for seed in range(30):
        fields, front = scaled.case(seed)
        result = truefront.front(fields, points=3, threads=1)
        assert not list(scaled.false_claims(result, front)) and len(result.points) <= 3, seed
        fields, truth = sliced.case(seed)
        result = truefront.front(fields, points=5, threads=1)
        assert not list(sliced.false_claims(result, truth)) and len(result.points) <= 5, seed
        assert all(point.proven for point in result.points), seed


def test_points_are_spread_evenly_whatever_the_units():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(30), bounds=(0, 1))
    model.cost = pyo.Objective(expr=sum(1e6 * (i + 1) ** 2 * model.x[i] for i in range(30)))
    model.co2 = pyo.Objective(expr=sum(1e-3 * (1 - model.x[i]) for i in range(30)))
    result = truefront.front(model, points=10)
    spans = [result.nadir[name] - result.ideal[name] for name in result.objectives]
    gaps = [
        sum(abs(p - q) / span for p, q, span in zip(a, b, spans, strict=True))
        for a, b in pairwise(result.vectors)
    ]
    assert len(gaps) == 9 and max(gaps) < 2 * min(gaps)


def test_a_large_front_is_not_computed_to_be_thinned():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Integers, bounds=(0, 10**6))
    model.up, model.down = pyo.Objective(expr=model.x), pyo.Objective(expr=-model.x)
    result = truefront.front(model, points=5)
    assert [up for up, _ in result.vectors] == [0, 250_000, 500_000, 750_000, 1_000_000]
    assert result.solves < 30


@pytest.mark.parametrize("points", [0, 2, 3.5, True, "ten"])
def test_too_few_points_or_no_number(points):
    with pytest.raises(truefront.InputError, match="at least 3"):
        truefront.front("mahdavi2008", points=points)


def test_on_the_command_line(cli):
    result = cli("front", "mahdavi2008", "--points", 5, "--json", "-o", "five.json").json
    assert (result["status"], len(result["points"])) == ("sampled", 5)
    assert cli("audit", "mahdavi2008", "five.json").out.startswith("confirmed")
    assert (
        cli("front", "mahdavi2008", "--start", "five.json", "--json").json["status"] == "complete"
    )


@pytest.mark.parametrize("count", [3, 4, 7])
@pytest.mark.parametrize("name", ["mahdavi2008", "moncayo2014"])
def test_a_sample_claims_only_what_an_audit_can_follow(name, count):
    assert truefront.audit(name, truefront.front(name, points=count)).verdict == "confirmed"

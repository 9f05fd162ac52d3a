"""Whenever a run stops, its gap is no less than the true one, and its bounds hold."""

import math
from dataclasses import replace
from fractions import Fraction

import pyomo.environ as pyo
import pytest
import scaled
import sliced
import tiny
from hypothesis import given, settings
from hypothesis import strategies as st
from stepping import narrowing_of, stop_after, take_steps

import truefront
from truefront.bridge.checking.indicators import Yardstick
from truefront.exact.bounds import narrowing
from truefront.exact.bounds.gap import corners_of, gap_of
from truefront.exact.bounds.standing import standing
from truefront.exact.ledger import Ledger
from truefront.models.core.point import Point

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_problem = pytest.mark.parametrize("problem", tiny.PROBLEMS)


def true_gap(instance, points, solutions):
    """Straight from the definition."""

    def needed(a, y):
        pairs = zip(tiny.signed(instance, a), tiny.signed(instance, y), strict=True)
        return max(0 if p <= q else (p - q) / abs(p) if p else math.inf for p, q in pairs)

    return max(
        (min((needed(a, y) for a in points), default=math.inf) for y in solutions), default=0
    )


def assert_holds(instance, claims, points, solutions):
    if claims.front_gap is not None:
        assert Fraction(claims.front_gap) >= true_gap(instance, points, solutions)
    for y in solutions if claims.lower_bounds else ():
        assert any(
            all(
                c is None or s * c <= s * v
                for c, v, s in zip(corner, y, instance.signs, strict=True)
            )
            for corner in claims.lower_bounds
        )
    if claims.hypervolume_ratio_bound:
        front = [tiny.signed(instance, y) for y in tiny.pareto(instance, solutions)]
        held = [tiny.signed(instance, a) for a in points]
        assert claims.hypervolume_ratio_bound <= Yardstick(front).hypervolume_ratio(held)


def tightened(instance, points, steps, may_search, bounds=None):
    ledger = Ledger(instance, bounds)
    ledger.admit(points)
    work = narrowing_of(ledger, may_search)
    take_steps(work, 1 + steps)
    narrowing.relax(work.run, 0)
    assert work.run.stopped_by is None
    return ledger, standing(ledger, list(ledger.points), ledger.unexplored())


@every_problem
@given(data=st.data())
def test_the_gap_is_never_understated_after_any_number_of_steps(problem, data):
    instance = data.draw(tiny.PROBLEMS[problem])
    feasible = tiny.feasible_points(instance)
    some = st.lists(st.sampled_from(sorted(feasible)), max_size=3) if feasible else st.just([])
    points = [
        Point(dict(zip(instance.objectives, vector, strict=True)), instance.tidy(feasible[vector]))
        for vector in data.draw(some)
    ]
    bounds = [None] * len(instance.objectives)
    for vector in data.draw(some)[:1]:
        k = data.draw(st.integers(0, len(bounds) - 1))
        bounds[k], sign = vector[k], instance.signs[k]
        feasible = [y for y in feasible if sign * y[k] <= sign * vector[k]]
    steps, may_search = data.draw(st.integers(0, 8)), data.draw(st.booleans())
    ledger, claims = tightened(instance, points, steps, may_search, bounds)
    assert_holds(instance, claims, [p.vector for p in ledger.points.values()], list(feasible))


@every_problem
@settings(max_examples=12)
@given(data=st.data())
def test_a_front_that_is_stopped_at_a_random_moment(problem, data):
    instance = data.draw(tiny.PROBLEMS[problem])
    with pytest.MonkeyPatch.context() as patch:
        stop_after(patch, data.draw(st.integers(1, 8)), data.draw(st.sampled_from([0, 100])))
        result = truefront.front(instance, threads=1)
    assert result.stopped_by != "error"
    assert_holds(instance, result, result.vectors, list(tiny.feasible_points(instance)))
    assert truefront.audit(instance, result, threads=1).verdict == "confirmed"


@pytest.mark.parametrize("seed", range(15))
def test_mixed_programs_in_careless_units(seed):
    fields, front = scaled.case(seed)
    program = truefront.read(fields)
    some = truefront.front(program, threads=1).points[::2]
    ledger, claims = tightened(program, some, 3 + seed % 4, may_search=seed % 2 == 0)
    held = [point.vector for point in ledger.points.values()]
    assert claims.front_gap is not None or any(0 in a for a in held)  # no share of 0 is anything
    for y in front if claims.front_gap is not None else ():
        better = [[v - Fraction(claims.front_gap) * abs(v) for v in a] for a in held]
        assert any(scaled.no_worse(a, y) for a in better)


def test_a_front_that_ends_at_zero_is_not_beaten_by_the_tolerance():
    model = pyo.ConcreteModel()
    model.x, model.on = pyo.Var(bounds=(0, 8.5)), pyo.Var(within=pyo.Binary)
    model.either = pyo.Constraint(expr=model.x >= 8.5 * model.on)
    model.first, model.second = pyo.Objective(expr=model.x), pyo.Objective(expr=9 - 3 * model.on)
    program = truefront.read(model)
    _, claims = tightened(program, truefront.front(program).points, 6, may_search=False)
    assert min(corner[0] for corner in claims.lower_bounds) == 0
    assert claims.front_gap < 0.5


@pytest.mark.parametrize("seed", [0, 2, 3, *range(5, 12)])  # the others end within two steps
def test_a_front_of_segments_that_is_stopped_early(seed, monkeypatch):
    fields, segments = sliced.case(seed)
    program = truefront.read(fields)
    stop_after(monkeypatch, 1 + seed % 2)
    result = truefront.front(program, threads=1)
    places = [place for a, b in segments for place in (a, b, *sliced.along(a, b))]
    assert (result.status, result.stopped_by) == ("partial", "interrupt") and result.lower_bounds
    assert_holds(program, replace(result, hypervolume_ratio_bound=0), result.vectors, places)


MIDDLING = {
    "allocation": {"parts": 5, "operations": 3, "machines": 4},
    "supply_chain": {"stages": 30, "shape": "shared"},
}


@pytest.mark.parametrize(("problem", "widest"), [("allocation", 0.25), ("supply_chain", 0.1)])
@pytest.mark.parametrize("seed", range(2))
def test_relaxations_alone_give_a_useful_bound_that_holds(problem, widest, seed):
    instance = truefront.generate(problem, seed=seed, **MIDDLING[problem])
    truth = truefront.front(instance)
    ledger, claims = tightened(instance, truth.points[::2], 12, may_search=False)
    assert len(ledger.points) == len(truth.points[::2])
    assert_holds(instance, claims, truth.vectors[::2], truth.vectors)
    assert claims.front_gap < widest + true_gap(instance, truth.vectors[::2], truth.vectors)


@pytest.mark.parametrize("problem", MIDDLING)
def test_the_gap_only_narrows_and_ends_at_the_whole_front(problem):
    instance = truefront.generate(problem, seed=3, **MIDDLING[problem])
    work, gaps = narrowing_of(Ledger(instance), may_search=True), []
    while work.ledger.unexplored() and take_steps(work, 1):
        gaps.append(work.gap)
    assert gaps == sorted(gaps, reverse=True) and not work.ledger.unexplored()
    assert (
        sorted(p.vector for p in work.ledger.points.values()) == truefront.front(instance).vectors
    )


@pytest.mark.parametrize("scale", [1, 10**9 + 7, 0.1 + 0.2, 1e-7 / 3])
@pytest.mark.parametrize("domain", [pyo.NonNegativeIntegers, pyo.NonNegativeReals])
def test_the_linear_bound_of_a_cover_in_any_units_with_no_upper_bounds(scale, domain):
    """The LP front runs from (3, 9) to (12, 3), and lies 35.3% below (12, 9)."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), within=domain)
    model.cover = pyo.Constraint(expr=sum(model.x.values()) >= 3)
    model.first = pyo.Objective(expr=scale * (model.x[0] + 4 * model.x[1] + 4 * model.x[2]))
    model.second = pyo.Objective(expr=3 * model.x[0] + model.x[1] + 3 * model.x[2])
    program = truefront.read(model)
    ends = [[{"variable": f"x[{j}]", "value": 3 * (j == i)} for j in range(3)] for i in range(2)]
    points = [Point(program.evaluate(rows).objectives, program.tidy(rows)) for rows in ends]
    _, claims = tightened(program, points, 8, may_search=False)
    least = Fraction(1, 3) if domain is pyo.NonNegativeIntegers else Fraction(6, 17)
    assert least <= claims.front_gap < 0.356


@pytest.mark.parametrize(
    ("points", "corners", "gap"),
    [
        ([(100, 50), (50, 100)], [(50, 80)], 0.2),
        ([(-100,)], [(-125,)], 0.25),
        ([(0, 10)], [(0, 5)], 0.5),
        ([(0, 10)], [(-1, 10)], None),
        ([(10, 10)], [(-math.inf, 10)], None),
        ([], [(1, 1)], None),
        ([(3,)], [(2,)], math.nextafter(1 / 3, 1)),
        ([(10**30 + 1,)], [(10**30,)], 1e-30),
    ],
)
def test_the_gap_of_a_lower_bound_set(points, corners, gap):
    assert gap_of(points, corners) == gap


def test_the_corners_between_empty_boxes():
    inf = math.inf
    assert corners_of([(2, inf), (5, 7), (inf, 3)], (inf, inf)) == [(2, 7), (5, 3)]
    assert corners_of([(2, inf), (5, 7), (inf, 3)], (5, inf)) == [(2, 7)]

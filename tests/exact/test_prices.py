"""Prices at a point, beside those of a plain Pyomo solve."""

import pyomo.environ as pyo
import pytest
from pyomo.contrib.appsi.solvers import Highs

import truefront
from truefront.models.core.point import Point
from truefront.support.errors import InputWarning


def plants(first=1, second=1):
    """A sign of -1 maximises the negated objective."""
    m = pyo.ConcreteModel()
    m.coal, m.gas, m.oil = pyo.Var(bounds=(0, 100)), pyo.Var(bounds=(0, 90)), pyo.Var(bounds=(0, 9))
    m.wind, m.build = pyo.Var(bounds=(0, None)), pyo.Var(within=pyo.Binary)
    m.demand = pyo.Constraint(expr=1000 * (m.coal + m.gas + m.oil + m.wind) >= 100_000)
    m.built = pyo.Constraint(expr=m.wind <= 40 * m.build)
    m.loose = pyo.Constraint(expr=m.coal + m.gas <= 500)
    cost = 30 * m.coal + 55 * m.gas + 90 * m.oil + 2650 * m.build + 7
    m.cost = pyo.Objective(expr=first * cost, sense=first)
    m.co2 = pyo.Objective(expr=second * (0.9 * m.coal + 0.4 * m.gas + m.oil), sense=second)
    m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return m


@pytest.mark.parametrize("first", [1, -1])
@pytest.mark.parametrize("second", [1, -1])
def test_prices_are_those_of_a_plain_solve(first, second):
    model, plain = plants(first, second), plants(first, second)
    point = truefront.front(model).at("co2", second * 30)
    point.load_into(model)

    plain.co2.deactivate()
    plain.build.domain, plain.build.bounds = pyo.Reals, (1, 1)
    plain.cap = pyo.Constraint(expr=plain.co2.expr == second * 30)
    solver = Highs()
    solver.solve(plain)
    duals, reduced = solver.get_duals(), solver.get_reduced_costs()
    assert point.rates() == {"co2": pytest.approx(duals[plain.cap])}
    assert point.rates()["co2"] == pytest.approx(-50 * first * second)
    for name in ("demand", "built", "loose"):
        assert model.dual[model.component(name)] == pytest.approx(duals[plain.component(name)])
    for name in ("coal", "gas", "oil", "wind", "build"):
        assert model.rc[model.component(name)] == pytest.approx(
            reduced[plain.component(name)], abs=1e-9
        )


def test_a_corner_has_the_rate_of_its_cheaper_side(tmp_path):
    truefront.front(plants()).save(tmp_path / "front.json")
    payoff = truefront.Result.load(tmp_path / "front.json").payoff
    assert payoff["cost"].rates() == {"co2": 0}
    assert payoff["co2"].rates() == {"co2": pytest.approx(-50)}


def test_the_best_plan_has_the_ordinary_prices():
    model = plants()
    model.coal.setub(150)
    model.dual[model.loose] = 99
    truefront.solve(model).points[0].load_into(model)
    assert (model.dual[model.demand], model.dual[model.loose]) == (pytest.approx(0.03), 0)


def test_prices_that_cannot_be_had_leave_no_earlier_ones():
    model = plants()
    point = truefront.solve(model).points[0]
    point.load_into(model)
    with pytest.warns(InputWarning, match="dual and rc left empty"):
        Point(point.objectives, point.rows).load_into(model)
    assert not len(model.dual) and not len(model.rc)


def test_a_built_in_problem_has_no_rates():
    shop = truefront.generate("supply_chain", seed=1, stages=3)
    with pytest.raises(truefront.InputError, match="program"):
        truefront.solve(shop, solver="highs").points[0].rates()

"""What Pyomo models really hold, and the way back from a result into them."""

import gc
import math

import numpy as np
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pyomo.gdp import Disjunction
from pyomo.network import Arc, Port

import truefront


def most_that_fits(weight, room, domain=pyo.NonNegativeIntegers):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=domain)
    model.room = pyo.Constraint(expr=weight * model.x <= room)
    model.count = pyo.Objective(expr=model.x, sense=pyo.maximize)
    result = truefront.solve(model)
    assert result.status == "optimal"
    return result.vectors[0][0]


@pytest.mark.parametrize(
    ("weight", "room", "most"),
    [
        (1 - 0.95, 1, 20),
        (0.1 + 0.2, 0.9, 3),
        (1 / 86400, 2, 172_800),
        (np.float32(0.1), 1, 10),
        (float(np.float32(0.1)), 1, 10),
        (math.log(2), math.log(1024), 10),
        (1.07**-3, 5 / 1.07**3, 5),
        (1e-12, 7.5e-12, 7),
        (0.333334, 1, 2),
    ],
)
def test_floats_mean_what_they_mean_to_any_solver(weight, room, most):
    assert most_that_fits(weight, room) == most
    assert most_that_fits(weight, room, pyo.Reals) == pytest.approx(room / weight, 1e-6)


def trade_off():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10))
    model.cost, model.co2 = pyo.Objective(expr=model.x), pyo.Objective(expr=model.y)
    return model


def bent():
    model = trade_off()
    model.steep = pyo.Constraint(expr=4 * model.x + model.y >= 10)
    model.flat = pyo.Constraint(expr=model.x + 4 * model.y >= 10)
    return model


BENT = [(0, 10), (2, 2), (10, 0)]


@pytest.mark.parametrize("bound", [1e9, 1e15, 1e20, 1e30, math.inf, None])
def test_bounds_that_stand_for_none(bound):
    model = bent()
    for variable in model.x, model.y:
        variable.setub(bound)
    model.unused = pyo.Var(within=pyo.Integers, bounds=(None, bound))
    model.spare = pyo.Var(within=pyo.Binary)
    model.idle = pyo.Constraint(expr=model.spare <= 1 + model.x)
    model.slack = pyo.Constraint(expr=model.x + model.y <= (bound or 1e20))
    result = truefront.front(model)
    assert (result.status, result.vectors, result.instance.name) == ("complete", BENT, "model")


@pytest.mark.parametrize("transformation", ["gdp.bigm", "gdp.hull"])
def test_disjunctions(transformation):
    model = trade_off()
    model.either = Disjunction(expr=[[model.x >= 6, model.y >= 1], [model.x >= 2, model.y >= 5]])
    with pytest.raises(truefront.InputError, match=r"either.*gdp\.bigm"):
        truefront.front(model)
    pyo.TransformationFactory(transformation).apply_to(model)
    result = truefront.front(model)
    assert (result.status, result.vectors) == ("complete", [(2, 5), (6, 1)])
    result.points[0].load_into(model)
    assert pyo.value(model.y) == 5


@pytest.mark.parametrize("form", ["SOS2", "CC", "DCC", "INC", "MC", "LOG"])
def test_piecewise_functions(form):
    model, curve = trade_off(), {0: 10, 2: 9, 4: 3, 6: 2, 10: 1}
    model.curve = pyo.Piecewise(
        model.y,
        model.x,
        pw_pts=[*curve],
        f_rule=[*curve.values()],
        pw_constr_type="EQ",
        pw_repn=form,
    )
    result = truefront.front(model)
    assert result.status == "complete" and {(0, 10), (10, 1)} <= set(result.vectors)
    for cost, co2 in (1, 9.5), (3, 6), (7, 1.75):
        result.at("cost", cost).load_into(model)
        assert pyo.value(model.y) == pytest.approx(co2)


def test_a_network():
    model = bent()
    model.taken = pyo.Var(bounds=(1, None))
    model.outlet, model.inlet = Port(initialize={"f": model.x}), Port(initialize={"f": model.taken})
    model.pipe = Arc(source=model.outlet, destination=model.inlet)
    with pytest.raises(truefront.InputError, match=r"pipe.*expand_arcs"):
        truefront.front(model)
    pyo.TransformationFactory("network.expand_arcs").apply_to(model)
    assert truefront.front(model).vectors == [(1, 6), *BENT[1:]]


def test_a_kernel_model():
    model = pmo.block()
    model.v = pmo.variable_list([pmo.variable(lb=0), pmo.variable(lb=0)])
    model.four = pmo.parameter(4)
    x, y = model.v
    model.steep = pmo.constraint(model.four * x + y >= 10)
    model.flat = pmo.linear_constraint(variables=[x, y], coefficients=[1, 4], lb=10)
    model.rows = pmo.matrix_constraint(np.eye(2), ub=10, x=[x, y])
    model.cost, model.co2 = pmo.objective(x), pmo.objective(pmo.expression(y))
    result = truefront.front(model)
    assert result.vectors == BENT
    result.knee().load_into(model)
    assert (x.value, y.value) == (2, 2)


def with_no_value(model):
    model.price = pyo.Param(mutable=True)
    model.dear = pyo.Constraint(expr=model.price * model.x <= 4)


def with_no_least(model):
    model.free = pyo.Var()
    model.co2.set_value(model.y - model.free)


@pytest.mark.parametrize("call", [truefront.front, lambda model: truefront.front(model, points=4)])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_no_value, "dear: price has no value"),
        (with_no_least, "co2 .*without end"),
        (lambda m: m.co2.set_value(pyo.exp(m.y)), "co2: the expression is not linear"),
        (lambda m: m.co2.set_value(math.nan * m.y), "co2: "),
    ],
)
def test_what_cannot_be_taken_is_named(change, message, call):
    change(model := bent())
    with pytest.raises(truefront.InputError, match=message):
        call(model)


def test_choosing_a_point():
    result = truefront.front(bent())
    assert result.knee().vector == result.compromise().vector == (2, 2)
    assert result.compromise(weights={"cost": 9, "co2": 1}).vector == (0, 10)
    assert result.compromise(2, {"cost": 16, "co2": 1}).vector == pytest.approx((1.25, 5), 1e-6)
    table = result.to_pandas(variables=True)
    assert list(table["x"]) == list(table["cost"]) == [0, 2, 10]
    with pytest.raises(truefront.InputError, match="has no variable x"):
        result.knee().load_into(truefront.formulate("jahromi2012"))


def test_decoding_survives_a_garbage_collection():
    point = truefront.solve(truefront.formulate("jahromi2012")).points[0]
    expected, thresholds = truefront.decode("jahromi2012", point), gc.get_threshold()
    gc.set_threshold(1, 1, 1)
    try:
        assert truefront.decode("jahromi2012", point) == expected
    finally:
        gc.set_threshold(*thresholds)
    assert truefront.evaluate("jahromi2012", expected).objectives == point.objectives

"""Things that people do with Pyomo models, each with what should come of it."""

import pyomo.environ as pyo
import pytest

import truefront
from truefront.models.core.instance import Instance

pytestmark = pytest.mark.filterwarnings("error::truefront.InputWarning")


def plant():
    m = pyo.ConcreteModel()
    m.coal, m.gas = pyo.Var(bounds=(0, 120)), pyo.Var(bounds=(0, 120))
    m.demand = pyo.Constraint(expr=m.coal + m.gas == 100)
    m.cost = pyo.Objective(expr=30 * m.coal + 55 * m.gas)
    m.co2 = pyo.Objective(expr=0.9 * m.coal + 0.4 * m.gas)
    return m


def with_a_block():
    m = pyo.ConcreteModel()
    m.b = b = pyo.Block()
    b.x = pyo.Var(bounds=(0, 10))
    b.cap, b.gain = pyo.Constraint(expr=b.x <= 1), pyo.Objective(expr=b.x, sense=pyo.maximize)
    b.deactivate()
    return m


def test_an_objective_left_out_of_a_front_is_named():
    m = plant()
    m.co2.deactivate()
    with pytest.warns(truefront.InputWarning, match="co2"):
        assert truefront.front(m).vectors == [(3000,)]
    assert truefront.read(m, add_objectives=m.co2) == truefront.read(plant())


def test_a_deactivated_block_never_keeps_its_objective():
    m = with_a_block()
    for model in (m, m.b):
        with pytest.raises(truefront.InputError, match="activate"):
            truefront.front(model)
    m.y = pyo.Var(bounds=(2, 3))
    m.size = pyo.Objective(expr=m.y)
    m.size.deactivate()
    with pytest.warns(truefront.InputWarning, match=r"b\.gain"):
        assert truefront.read(m).objectives == ("size",)


@pytest.mark.parametrize(
    ("settings", "value"),
    [
        ({"within": pyo.Integers}, 2.5),
        ({"within": pyo.Binary}, 2),
        ({"within": pyo.NonNegativeReals}, -1),
        ({"within": [1, 2, 5]}, 3),
        ({"bounds": (0, 2)}, 3),
    ],
)
def test_a_fixed_value_must_be_in_its_domain(settings, value):
    m = plant()
    m.units = pyo.Var(**settings)
    m.units.fix(value, skip_validation=True)
    with pytest.raises(truefront.InputError, match=f"units: it is fixed at {value}"):
        truefront.read(m)
    m.units.fix(1 if isinstance(settings.get("within"), list) else 1 - 1e-9, skip_validation=True)
    assert truefront.read(m).objectives == ("cost", "co2")


@pytest.mark.parametrize(
    "rule",
    [
        lambda m: pyo.inequality(0, m.gas, m.coal),
        lambda m: m.gas <= m.unset,
        lambda m: m.gas / m.zero <= 1,
        lambda m: m.gas <= pyo.log(m.zero),
        lambda m: m.word * m.gas <= 1,
    ],
)
def test_no_error_of_pyomo_s_comes_raw(rule):
    m = plant()
    m.unset, m.zero = pyo.Param(mutable=True), pyo.Param(mutable=True, initialize=1)
    m.word = pyo.Param(mutable=True, initialize=1, within=pyo.Any)
    m.odd = pyo.Constraint(rule=rule)
    m.zero, m.word = 0, "many"
    with pytest.raises(truefront.InputError, match=r"^odd: "):
        truefront.front(m)


def test_a_further_objective_as_a_named_expression():
    m = plant()
    m.del_component(m.co2)
    m.co2 = pyo.Expression(expr=0.9 * m.coal + 0.4 * m.gas)
    for added in (
        {"co2": "min"},
        "co2=min",
        m.co2,
        [m.co2],
        pyo.ComponentMap([(m.co2, pyo.minimize)]),
    ):
        assert truefront.read(m, add_objectives=added) == truefront.read(plant())
    assert truefront.read(m, add_objectives={"co2": pyo.maximize}).signs == (1, -1)
    assert truefront.read(m, add_objectives={"gas": "max"}).objectives == ("cost", "gas")


@pytest.mark.parametrize("room", [1, 0])
def test_a_start_that_a_new_parameter_rules_out_is_left_out(room):
    m = pyo.ConcreteModel()
    m.x, m.room = pyo.Var(range(2), within=pyo.Binary), pyo.Param(initialize=2, mutable=True)
    m.fits = pyo.Constraint(expr=m.x[0] + m.x[1] <= m.room)
    m.a, m.b = (pyo.Objective(expr=m.x[i], sense=pyo.maximize) for i in range(2))
    old = truefront.front(m)
    m.room = room
    with pytest.warns(truefront.InputWarning, match="left out 1 .*fits"):
        assert set(truefront.front(m, start=old).vectors) == {(0, room), (room, 0)}


def test_explain_names_fixed_variables():
    m = pyo.ConcreteModel()
    m.supply, m.pipe, m.use = (pyo.Var(bounds=(0, 9)) for _ in range(3))
    m.share = pyo.Var(initialize=1)
    m.a = pyo.Constraint(expr=m.supply == m.share * m.pipe)
    m.b = pyo.Constraint(expr=m.pipe >= m.use)
    for variable, value in ((m.supply, 3), (m.use, 5), (m.share, 1)):
        variable.fix(value)
    why = truefront.explain(m)
    assert "supply fixed at 3" in str(why) and "use fixed at 5" in str(why)
    assert "Lowering the fixed value of use to 3 is enough" in str(why)
    assert {limit.value for limit in why.conflict if limit.table == "constraints"} == {0}


@pytest.mark.parametrize("objective", [None, lambda m: m.coal**2 + pyo.exp(m.gas)])
def test_explain_needs_no_objective(objective):
    m = plant()
    m.del_component(m.cost), m.del_component(m.co2)
    if objective:
        m.curved = pyo.Objective(rule=objective)
    m.little = pyo.Constraint(expr=m.coal + m.gas <= 90)
    assert {limit.id for limit in truefront.explain(m).conflict} == {"demand", "little"}


def test_a_program_s_hash_is_that_of_any_instance():
    for program in (truefront.read(plant()), truefront.read(truefront.formulate("mahdavi2008"))):
        assert program.hash == Instance.hash.func(program)

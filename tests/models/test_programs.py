"""Users' own Pyomo models, and the text formats of integer programs."""

import io
import random
from fractions import Fraction

import highspy
import pyomo.environ as pyo
import pytest
from hypothesis import given
from tiny import programs, true_front

import truefront


def knapsack(domain=pyo.Binary):
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), within=domain)
    model.room = pyo.Constraint(expr=0.1 * x[0] + 0.2 * x[1] + 0.3 * x[2] <= 0.3)
    model.obj_list = pyo.ObjectiveList()
    model.obj_list.add(expr=3 * x[0] + x[1] + 2 * x[2], sense=pyo.maximize)
    model.obj_list.add(expr=(x[0] + 2 * x[1] + 7 * x[2]) / 3, sense=pyo.maximize)
    model.obj_list.deactivate()
    return model


def printed(model):
    model.pprint(ostream=(text := io.StringIO()))
    return text.getvalue()


@pytest.mark.parametrize("solver", ["highs", "cpsat"])
def test_a_deactivated_obj_list_is_solved_exactly_and_left_unchanged(solver):
    model = knapsack()
    before = printed(model)
    result = truefront.front(model, solver=solver)
    assert result.vectors == [(4, 1), (2, Fraction(7, 3))]
    assert result.objectives == ("obj_list[1]", "obj_list[2]")
    assert printed(model) == before


def test_bounds_that_only_the_rows_imply():
    assert truefront.front(knapsack(pyo.NonNegativeIntegers), solver="cpsat").vectors == [
        (9, 1),
        (2, Fraction(7, 3)),
    ]


def test_a_constraint_and_an_objective_added_to_our_model():
    model = truefront.formulate("mahdavi2008")
    model.used["M2"].fix(0)
    model.cheap = pyo.Constraint(expr=model.machining_cost.expr <= 600)
    model.tools = pyo.Objective(expr=sum(model.placed.values()), sense=pyo.maximize)
    result = truefront.front(model)
    assert result.status == "complete" and (555, 520, 150) in {
        vector[:3] for vector in result.vectors
    }
    for point in result.points:
        rows = truefront.decode("mahdavi2008", point)
        assert point.objectives["tools"] == len({row["tool"] for row in rows})
        assert point.vector[0] <= 600 and "M2" not in {row["machine"] for row in rows}


def test_a_step_samples_an_infinite_front():
    model = knapsack(pyo.UnitInterval)
    result = truefront.front(model, step=0.25)
    assert result.status == "sampled" and len(result.points) >= 5
    assert all(truefront.evaluate(model, point).feasible for point in result.points)
    for share in (Fraction(n, 20) for n in range(21)):
        first, second = 4 - 2 * share, 1 + Fraction(4, 3) * share
        assert any(a >= first - 0.25 and b >= second - 0.25 for a, b in result.vectors)


def test_continuous_variables_in_one_objective_leave_the_front_finite():
    model = pyo.ConcreteModel()
    model.n, model.y = (
        pyo.Var(within=pyo.Integers, bounds=(0, 2)),
        pyo.Var(within=pyo.NonNegativeReals),
    )
    model.need = pyo.Constraint(expr=3 * model.y + 2 * model.n >= 5)
    model.count, model.rest = pyo.Objective(expr=model.n), pyo.Objective(expr=model.y)
    result = truefront.front(model)
    assert (result.status, result.vectors) == (
        "complete",
        [(0, Fraction(5, 3)), (1, 1), (2, Fraction(1, 3))],
    )
    assert truefront.solve(model, "rest").vectors == [(2, Fraction(1, 3))]
    with pytest.raises(truefront.InputError, match=r"y is continuous. The solver highs can"):
        truefront.front(model, solver="cpsat")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda m: m.add_component("bad", pyo.Constraint(expr=m.x[0] * m.x[1] <= 1)),
            "bad: the expression is not linear",
        ),
        (lambda m: m.del_component("obj_list"), "no objective"),
        (lambda m: m.room.deactivate(), "without end"),
    ],
)
def test_a_model_that_cannot_be_solved_says_why(change, message):
    model = knapsack(pyo.NonNegativeIntegers)
    change(model)
    with pytest.raises(truefront.InputError, match=message):
        truefront.front(model)


@given(programs())
def test_mop_round_trip(tmp_path_factory, program):
    path = tmp_path_factory.mktemp("mop") / "program.mop"
    truefront.write(program, path)
    assert truefront.front(path).vectors == true_front(program)


@pytest.mark.parametrize("name", ["jahromi2012", "moncayo2014", "udhayakumar2010-m2", "dynamic-03"])
def test_exported_formulations(name, tmp_path):
    expected = truefront.front(name).vectors
    truefront.write(name, tmp_path / "model.mop")
    assert truefront.front(tmp_path / "model.mop").vectors == expected
    truefront.write(name, tmp_path / "model.lp")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "model.lp"))
    solver.setOptionValue("mip_rel_gap", 0)
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(float(expected[0][0]))


def test_mop_ranges_bounds_and_constants(tmp_path):
    (tmp_path / "p.mop").write_text(
        "NAME p\nOBJSENSE MAX\nROWS\n N gain\n E band\nCOLUMNS\n m 'MARKER' 'INTORG'\n x gain 1 band 2\n"
        " y gain -1\n m 'MARKER' 'INTEND'\nRHS\n r band 9 gain -100\nRANGES\n r band -4\n"
        "BOUNDS\n LO b y -3\nENDATA\n"
    )
    assert truefront.solve(tmp_path / "p.mop").points[0].objectives == {"gain": 107}


def test_a_job_shop_file(tmp_path):
    (tmp_path / "shop.jsp").write_text("# two jobs\n2 2\n0 3 1 2\n0 1 1 4\n")
    assert truefront.solve(tmp_path / "shop.jsp").vectors == [(7,)]
    (tmp_path / "shop.jsp").write_text("2 2\n0 3 1 2\n0 1 1\n")
    with pytest.raises(truefront.InputError, match=r"shop.jsp: line 3: expected 2 pairs"):
        truefront.read(tmp_path / "shop.jsp")


def near_equal_knapsack(seed, first, second):
    """Large coefficients that differ by little, where a tolerance hides whole points."""
    rng, model = random.Random(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(8), within=pyo.Binary)

    def total(size):
        return sum((size - rng.randint(0, 30)) * x for x in model.x.values())

    model.room = pyo.Constraint(expr=total(10**4) <= 4 * 10**4 - 40)
    model.cost, model.gain = (
        pyo.Objective(expr=total(first)),
        pyo.Objective(expr=total(second), sense=pyo.maximize),
    )
    return truefront.read(model)


@pytest.mark.parametrize("solver", ["highs", "cpsat"])
@pytest.mark.parametrize(("first", "second"), [(10**9, 100), (10**8, 10**8), (10**7, 10**5)])
@pytest.mark.parametrize("seed", range(3))
def test_differences_of_one_in_large_numbers(seed, first, second, solver):
    program = near_equal_knapsack(seed, first, second)
    expected = true_front(program)
    assert truefront.front(program, solver=solver).vectors == expected
    middle = expected[len(expected) // 2]
    assert truefront.solve(program, "gain", bounds={"cost": middle[0]}, solver=solver).vectors == [
        middle
    ]


def test_variables_without_bounds_are_not_claimed_exactly_in_large_numbers():
    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(range(3), within=pyo.NonNegativeIntegers)
    model.need = pyo.Constraint(expr=55 * x[0] + 81 * x[1] + 98 * x[2] >= 177016831)
    model.cost = pyo.Objective(expr=57 * x[0] + 81 * x[1] + 98 * x[2])
    result = truefront.solve(model)
    assert result.tolerance == 1e-6 and result.vectors[0][0] == pytest.approx(177016831, 1e-6)
    x.setub(3540337)
    result = truefront.solve(model)
    assert (result.tolerance, result.vectors) == (None, [(177016831,)])

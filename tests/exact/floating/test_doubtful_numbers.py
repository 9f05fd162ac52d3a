"""Big Ms, penalties and mixed units: no claim may be false, on either solver."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
import scaled

import truefront
from truefront.exact.floating import branching, linear
from truefront.exact.floating.tightening import is_doubtful, tighten
from truefront.exact.solvers import highs
from truefront.exact.solvers.engine import Limits, Reply, Sparse

CASES = sorted((Path(__file__).parents[2] / "cases" / "proofs").glob("*.mop"))


def known_front(case):
    lines = case.with_suffix(".front").read_text().splitlines()
    return [tuple(map(Fraction, line.split())) for line in lines if not line.startswith("#")]


@pytest.mark.parametrize("solver", ["auto", "scip"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_models_on_which_a_solver_alone_errs(case, solver):
    result = truefront.front(case, solver=solver, threads=1)
    assert (result.status, result.tolerance) == ("complete", 1e-6)
    expected = sorted(known_front(case))
    assert len(result.vectors) == len(expected)
    for found, true in zip(sorted(result.vectors), expected, strict=True):
        assert all(map(scaled.is_near, found, true))


@pytest.mark.parametrize(("solver", "seeds"), [("auto", range(90)), ("scip", range(90, 120))])
def test_scales_from_a_ten_thousandth_to_a_billion(solver, seeds):
    for seed in seeds:
        fields, front = scaled.case(seed)
        result = truefront.front(fields, solver=solver, threads=1 + seed % 2)
        assert not list(scaled.false_claims(result, front)), seed
        assert result.status == ("complete" if front else "infeasible"), seed


def test_one_optimum_at_every_scale():
    for seed in range(200, 245):
        fields, front = scaled.case(seed)
        if front:
            result = truefront.solve(fields, fields["objectives"][1]["name"], threads=1)
            assert result.status == "optimal" and not list(scaled.false_claims(result, front))
            assert scaled.is_near(result.vectors[0][1], front[-1][1]), seed


def test_the_four_problems_and_whole_programs_stay_exact(cli):
    assert truefront.front("jahromi2012").tolerance is None
    assert truefront.front(truefront.formulate("jahromi2012")).tolerance is None
    assert "within 1e-6" in " ".join(cli("front", CASES[0]).out.split())
    assert cli("front", CASES[0], "--json").json["tolerance"] == 1e-6


def doubtful_model():
    model = pyo.ConcreteModel()
    model.on, model.flow = pyo.Var(range(3), within=pyo.Binary), pyo.Var(range(3), bounds=(0, None))
    model.link = pyo.Constraint(range(3), rule=lambda m, i: m.flow[i] <= 1e9 * m.on[i])
    model.need = pyo.Constraint(expr=sum(model.flow.values()) >= 0.37)
    model.cost = pyo.Objective(expr=sum((5 + i) * model.on[i] + model.flow[i] for i in range(3)))
    return model


@pytest.mark.parametrize(
    ("weight", "most", "expected"),
    [(1e-16, 500, False), (1e-16, 1e9, True), (1e-16, np.inf, True), (1e-8, 1e-9, True)],
)
def test_a_tiny_term_is_doubtful_only_if_it_can_move_its_row(weight, most, expected):
    row = Sparse(np.zeros(2, int), np.arange(2), np.array([1, weight]), 1, 2)
    limits = Limits(np.zeros(2), np.array([9, most]), np.ones(1), np.full(1, np.inf))
    integer = np.zeros(2, bool)
    assert is_doubtful(tighten(row, limits, integer, 1), integer, 1) == expected


def test_a_coefficient_of_zero_says_nothing_of_its_variable():
    row = Sparse(np.zeros(2, int), np.arange(2), np.array([2.0, 0.0]), 1, 2)
    limits = Limits(np.zeros(2), np.full(2, np.inf), np.full(1, -np.inf), np.array([7.0]))
    assert tighten(row, limits, np.ones(2, bool), 1).upper.tolist() == [3, np.inf]


@pytest.mark.parametrize("most", [7, 2, 1.999])
def test_rows_of_one_term_give_the_same_answer_as_bounds(most, monkeypatch):
    model = doubtful_model()
    model.x, model.ends = pyo.Var(range(2)), pyo.ConstraintList()
    for row in (-3 * model.x[0] <= -6, 0.1 * model.x[0] <= most / 10, 4 * model.x[1] == -1):
        model.ends.add(row)
    model.tie = pyo.Constraint(expr=model.flow[1] >= model.x[0] + model.x[1])
    as_rows = truefront.solve(model)
    monkeypatch.setattr(linear, "_LARGEST_EXACT", 0)
    result = truefront.solve(model)
    assert (result.status, result.vectors) == (as_rows.status, as_rows.vectors)
    assert result.vectors == [(Fraction("7.75"),)] * (most >= 2)


def test_a_solver_that_calls_everything_infeasible_is_not_believed(monkeypatch):
    monkeypatch.setattr(highs.Engine, "solve", lambda *_, **__: Reply("infeasible"))
    result = truefront.solve(doubtful_model())
    assert result.status == "optimal" and result.vectors == [(Fraction("5.37"),)]


def test_a_claim_that_cannot_be_supported_names_the_row(monkeypatch):
    monkeypatch.setattr(branching.Search, "_branch_and_bound", lambda *_: (0.0, False))
    result = truefront.solve(doubtful_model())
    assert result.status in ("partial", "unknown")
    assert "link[" in result.reason and "1000000000" in result.reason.replace(",", "")
    assert "cpsat" not in result.reason


def test_highs_solves_in_a_thread_where_the_user_has_run_it_with_other_threads():
    def work():
        theirs = highspy.Highs()
        theirs.silent()
        theirs.setOptionValue("threads", 3)
        theirs.addVariable(0, 1, 1)
        theirs.run()
        ours, one = highs.Engine(fine=True, many_solves=True), np.ones(1)
        ours.load(Sparse(np.zeros(1, int), np.zeros(1, int), one, 1, 1), np.zeros(1, bool))
        return ours.solve(one, Limits(0 * one, 9 * one, 2 * one, 9 * one), 60)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(work).result().values.tolist() == [2]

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
from truefront.exact.floating import branching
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

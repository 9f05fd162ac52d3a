"""Results that release 0.1.0 stored for models with continuous variables. Four of them are wrong."""

from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest

import truefront
from truefront.bridge.auditing import proving
from truefront.bridge.auditing.claims import Claim, Claims
from truefront.exact.start import Request
from truefront.support.clock import Clock

TESTS = Path(__file__).parents[2]
pytestmark = pytest.mark.filterwarnings("ignore:.*states no tolerance")
WRONG = ["fixed-charge", "large-loan", "shortfall-penalty", "small-order"]


def files(name):
    stored = TESTS / "stored" / "format-1" / "continuous" / f"{name}.json"
    return TESTS / "cases" / "proofs" / f"{name}.mop", stored


@pytest.mark.parametrize("name", [*WRONG, "lots-big-m"])
def test_they_open_and_lend_no_proofs(name):
    model, stored = files(name)
    old = truefront.Result.load(stored)
    assert old.tolerance is None and "audit" in old.basis and not old.edited
    resumed, fresh = truefront.front(model, start=stored), truefront.front(model)
    assert resumed.status == "complete" and resumed.solves > 0
    assert [pytest.approx(vector) for vector in resumed.vectors] == fresh.vectors


@pytest.mark.parametrize("name", WRONG)
def test_an_audit_refutes_the_wrong_ones(name, cli):
    outcome = cli("audit", *files(name), "--json")
    assert (outcome.status, outcome.json["verdict"]) == (1, "refuted")


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_one_as_reference_accuses_no_true_point(name):
    model, stored = files(name)
    checked = truefront.check(model, truefront.front(model).vectors, reference=stored)
    assert {point["verdict"] for point in checked.to_dict()["points"]} == {"pareto_optimal"}


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("name", [*WRONG, "lots-big-m"])
def test_the_other_solver_confirms_a_result_of_today(name, solver):
    model, _ = files(name)
    for result in truefront.front(model, solver=solver), truefront.solve(model, solver=solver):
        audit = truefront.audit(model, result)
        assert audit.verdict == "confirmed" and audit.engine != solver


@pytest.mark.parametrize(("under", "is_proved"), [("1e-6", True), ("5e-7", False)])
def test_the_relaxations_do_not_take_the_tolerance_again(under, is_proved, monkeypatch):
    """A box that the ledger has as empty may hold a solution a little under its limit."""
    program = truefront.read(files("fixed-charge")[0])
    run, k = Request(program, Clock(None)).begin(), program.stepped.index(False)
    limit, free = -(10**12), run.ledger.everything
    run.ledger.prove_empty([(*free[:k], limit, *free[k + 1 :])])
    most = limit * (1 + Fraction(under))
    claims = Claims(truefront.Result(program, "unknown", (), 0, "none", {}, {}))
    claims.open = {Claim("the bound", "", (*free[:k], most, *free[k + 1 :]), k, most): None}
    idle = SimpleNamespace(inspect=lambda _: None, methods=lambda _: [])
    monkeypatch.setattr(proving, "bounds_of", lambda _: idle)
    proving.put_to_the_relaxations(run, claims)
    assert (not claims.open) == is_proved


def computed_floats(limit=1e20):
    """Numbers at the very edge of being read as short decimals, and limits that stand for none."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(within=pyo.Binary)
    model.y = pyo.Var(bounds=(0, limit))
    model.need = pyo.Constraint(expr=model.y + 4 * model.x >= 5)
    model.slack = pyo.Constraint(expr=model.x + model.y <= 1e20)
    model.edges = pyo.ConstraintList()
    for n in range(1, 25):
        model.edges.add(model.x <= 70.03 + n / 100 - 61.7)
        model.edges.add(model.x <= 2e8 * 1.07**n)
    model.cost = pyo.Objective(expr=model.y)
    model.count = pyo.Objective(expr=model.x)
    return model


def test_a_pyomo_model_is_still_the_instance_of_its_stored_result():
    stored = TESTS / "stored" / "format-1" / "continuous" / "computed-floats.json"
    assert truefront.audit(computed_floats(), stored).verdict == "confirmed"
    assert truefront.check(computed_floats(), [(5, 0), (1, 1)], reference=stored).passed
    with pytest.raises(truefront.InputError, match="another instance"):
        truefront.audit(computed_floats(limit=1e9), stored)

"""A gap is a proof like any other: stored, sealed, resumed, audited, and given for others' points."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pytest
from stepping import narrowing_of, take_steps

import truefront
from truefront.bridge.auditing import audit as auditing
from truefront.bridge.campaign import runner
from truefront.bridge.checking import check
from truefront.exact.bounds.gap import gap_of
from truefront.exact.fronts.boxes import BoxFront
from truefront.support.percent import percent

CHAIN = truefront.generate("supply_chain", seed=3, stages=10, shape="shared")
TRUTH = truefront.front(CHAIN)


@pytest.fixture
def only_relaxing(monkeypatch):
    """`front` gets three of the true points, and has time only for the relaxation."""

    def search(front):
        front._run.ledger.admit(TRUTH.points[:: len(TRUTH.points) // 2])
        take_steps(narrowing_of(front._run.ledger, may_search=False), 100)

    monkeypatch.setattr(BoxFront, "search", search)


@pytest.fixture
def partial(only_relaxing, monkeypatch):
    result = truefront.front(CHAIN)
    monkeypatch.undo()
    assert result.status == "partial"
    assert gap_of(result.vectors, TRUTH.vectors) <= result.front_gap < 0.3
    return result


def reloaded(fields, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(fields))
    return truefront.Result.load(tmp_path / "result.json")


def test_a_whole_front_has_no_gap():
    assert (TRUTH.front_gap, TRUTH.lower_bounds) == (0, ())


def test_the_bounds_are_stored_and_resumed(partial, tmp_path):
    stored = reloaded(partial.to_dict(), tmp_path)
    assert not stored.edited
    assert (stored.front_gap, stored.lower_bounds) == (partial.front_gap, partial.lower_bounds)
    assert truefront.front(CHAIN, start=stored, time_limit=0).front_gap == partial.front_gap


@pytest.mark.parametrize(
    "change", [{"front_gap": 0.001}, {"lower_bounds": []}, {"hypervolume_ratio_bound": 0.999}]
)
def test_the_seal_covers_them(change, partial, tmp_path):
    assert reloaded(partial.to_dict() | change, tmp_path).edited


@pytest.mark.parametrize("solver", ["direct", "cpsat", "highs"])
def test_an_audit_confirms_true_bounds_and_refutes_false_ones(solver, partial):
    assert truefront.audit(CHAIN, partial, solver=solver).verdict == "confirmed"
    empty = (*partial.empty, *partial.unexplored)
    forged = replace(partial, empty=empty, lower_bounds=tuple(partial.vectors), front_gap=0.0)
    audit = truefront.audit(CHAIN, forged, solver=solver)
    assert audit.verdict == "refuted" and "front_gap is too small" in audit.findings[0]
    audit = truefront.audit(CHAIN, replace(partial, empty=empty), solver=solver)
    assert audit.verdict == "refuted" and "better than the result's bounds" in audit.findings[0]


def test_an_audit_refutes_each_false_field(partial):
    gap = gap_of(partial.vectors, TRUTH.vectors)
    assert truefront.audit(CHAIN, replace(partial, front_gap=gap)).verdict == "confirmed"
    narrow = truefront.audit(CHAIN, replace(partial, front_gap=gap * 0.999))
    assert narrow.verdict == "refuted" and "front_gap" in narrow.findings[0]
    raised = tuple((cogs + 10**6, time) for cogs, time in partial.lower_bounds)
    assert (
        "`lower_bounds`"
        in truefront.audit(CHAIN, replace(partial, lower_bounds=raised)).findings[0]
    )
    assert "`unexplored`" in truefront.audit(CHAIN, replace(partial, unexplored=())).findings[0]
    poor = truefront.search(CHAIN, "smosa", evaluations=1).points[0]
    alone = replace(partial, front_gap=None, unexplored=((None, None),))
    alone = replace(alone, points=(replace(poor, proven=True),))
    assert "marked proven" in truefront.audit(CHAIN, alone).findings[0]
    boastful = truefront.audit(CHAIN, replace(partial, hypervolume_ratio_bound=0.999))
    assert boastful.verdict == "unsettled" and "hypervolume" in boastful.findings[0]
    assert truefront.audit(CHAIN, partial, time_limit=0).verdict == "unsettled"


def test_an_audit_turns_to_the_relaxation_where_the_solver_is_slow(partial, monkeypatch):
    monkeypatch.setattr(auditing, "_BRIEF_SECONDS", 0)
    assert "relaxation" not in truefront.audit(CHAIN, partial, solver="cpsat").engine
    audit = truefront.audit(CHAIN, partial)
    assert audit.verdict == "confirmed" and "relaxation" in audit.engine
    forged = replace(partial, empty=(*partial.empty, *partial.unexplored))
    assert truefront.audit(CHAIN, forged).verdict == "refuted"


def test_a_check_against_the_whole_front_gives_the_true_gap():
    some = TRUTH.vectors[::4]
    impossible = (TRUTH.ideal["cogs"], TRUTH.ideal["lead_time"])
    outcome = truefront.check(CHAIN, [*some, impossible])
    assert 0 < outcome.front_gap == outcome.to_dict()["front_gap"] == gap_of(some, TRUTH.vectors)
    assert 0 < outcome.indicators["hypervolume_ratio"] - outcome.hypervolume_ratio_bound < 1e-5


def test_a_vector_that_no_known_solution_reaches_does_not_narrow_a_checks_gap(
    only_relaxing, monkeypatch
):
    monkeypatch.setattr(check.Proofs, "settle", lambda _, verdicts, *__: verdicts)
    first = truefront.check(CHAIN, TRUTH.vectors[:1])
    more = truefront.check(CHAIN, TRUTH.vectors[:3])
    assert not first.front_is_complete and first.lower_bounds
    assert more.front_gap == first.front_gap >= gap_of(TRUTH.vectors[:1], TRUTH.vectors)


def test_a_check_with_three_continuous_objectives_has_the_gap_of_the_relaxation():
    """No value can be below 7, though each variable may be as low as 1."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(1, 9))
    model.cover = pyo.Constraint(expr=sum(model.x.values()) >= 25)
    model.goal = pyo.Objective(range(3), rule=lambda m, k: m.x[k])
    rows = [{"variable": f"x[{k}]", "value": 9} for k in range(3)]
    assert 2 / 9 <= truefront.check(model, [{"solution": rows}]).front_gap < 0.223


def test_each_run_of_a_campaign_has_its_gap(partial, monkeypatch, tmp_path):
    monkeypatch.setattr(runner, "with_warm_up", lambda *_: partial)
    (tmp_path / "chain.json").write_text(json.dumps(CHAIN.to_dict()))
    (tmp_path / "c.toml").write_text(
        'instances = ["chain.json"]\nseeds = 1\nevaluations = 5\n[[methods]]\nmethod = "smosa"\n'
    )
    campaign = truefront.bench(tmp_path / "c.toml", processes=1)
    (row,) = csv.DictReader(Path(campaign.folder, "runs.csv").read_text().splitlines())
    found = truefront.search(CHAIN, "smosa", evaluations=5).vectors
    assert row["reference"] == "best known"
    assert float(row["front_gap"]) == gap_of(found, partial.lower_bounds)


def test_the_terminal_says_it_in_words(only_relaxing, cli):
    Path("chain.json").write_text(json.dumps(CHAIN.to_dict()))
    gap = percent(truefront.front(CHAIN).front_gap, up=True)
    assert f"no solution beats these points by more than {gap}." in cli("front", "chain.json").out


def test_shares_are_rounded_the_safe_way():
    assert (percent(0.040001, up=True), percent(0.04, up=True)) == ("4.01%", "4%")
    assert (percent(0.99999, up=False), percent(12.3456, up=True)) == ("99.9%", "1240%")

"""Fronts of line segments, judged in fractions."""

from dataclasses import replace
from fractions import Fraction

import pyomo.environ as pyo
import pytest
import sliced

import truefront
from truefront.exact.segments.search import SegmentSearch


def stairs():
    """A line from (0, 10) to (10, 0), or the point (4, 4), or a line from (7, 1) to (9, -1)."""
    model = pyo.ConcreteModel()
    model.kind = kind = pyo.Var(range(3), within=pyo.Binary)
    model.long, model.short = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    model.one = pyo.Constraint(expr=sum(kind.values()) == 1)
    model.on_long = pyo.Constraint(expr=model.long <= 10 * kind[0])
    model.on_short = pyo.Constraint(expr=model.short <= 2 * kind[2])
    along = model.long + model.short
    model.cost = pyo.Objective(expr=4 * kind[1] + 7 * kind[2] + along)
    model.co2 = pyo.Objective(expr=10 * kind[0] + 4 * kind[1] + kind[2] - along)
    return model


def test_a_front_with_a_lone_point_and_open_ends():
    result = truefront.front(stairs())
    assert (result.status, result.front_gap) == ("complete", 0)
    assert result.vectors == [(0, 10), (4, 6), (4, 4), (6, 4), (7, 3), (7, 1), (9, -1)]
    assert result.segments == ((0, 1), (3, 4), (5, 6))
    assert [i for i, point in enumerate(result.points) if point.open] == [1, 3, 4]
    stored = result.to_dict()
    assert stored["segments"] == [[0, 1], [3, 4], [5, 6]] and stored["points"][1]["open"] is True


@pytest.mark.parametrize(("solver", "seeds"), [("auto", range(24)), ("scip", range(40, 48))])
def test_against_every_slice_in_fractions(solver, seeds):
    for seed in seeds:
        fields, truth = sliced.case(seed)
        result = truefront.front(fields, solver=solver, threads=1 + seed % 2)
        assert result.status == ("complete" if truth else "infeasible"), seed
        assert not list(sliced.false_claims(result, truth)), seed


def stopped_after(solves, monkeypatch, *arguments, **options):
    def stopping(search, job, seconds):
        if search.run.solves >= solves:
            search.run.stop("time_limit")

    with monkeypatch.context() as patch:
        patch.setattr(SegmentSearch, "after", stopping)
        return truefront.front(*arguments, threads=1, **options)


def test_a_stopped_front_claims_nothing_false_and_resumes(monkeypatch, tmp_path):
    partial = 0
    for seed in range(60, 70):
        fields, truth = sliced.case(seed)
        stopped = stopped_after(1 + seed % 5, monkeypatch, fields)
        assert not list(sliced.false_claims(stopped, truth)), seed
        if stopped.status == "partial":
            partial += 1
            stopped.save(tmp_path / "so-far.json")
            assert truefront.audit(fields, tmp_path / "so-far.json").verdict == "confirmed", seed
            resumed = truefront.front(fields, start=tmp_path / "so-far.json")
            assert resumed.status == "complete", seed
            assert not list(sliced.false_claims(resumed, truth)), seed
    assert partial >= 5


def test_a_whole_front_given_as_start_needs_no_solve():
    whole = truefront.front(stairs())
    again = truefront.front(stairs(), start=whole)
    assert (again.vectors, again.segments, again.solves) == (whole.vectors, whole.segments, 0)


def test_bounds_cut_the_segments():
    result = truefront.front(stairs(), bounds={"cost": 8, "co2": 9})
    assert result.status == "complete" and result.segments == ((0, 1), (3, 4), (5, 6))
    assert (result.vectors[0], result.vectors[-1]) == ((1, 9), (8, 0))


def test_a_maximised_objective_keeps_its_sign():
    model = stairs()
    model.co2.set_value(-model.co2.expr)
    model.co2.sense = pyo.maximize
    result = truefront.front(model)
    assert result.vectors == [(0, -10), (4, -6), (4, -4), (6, -4), (7, -3), (7, -1), (9, 1)]
    assert result.at("co2", -7).vector == (3, -7)


def test_the_solution_at_any_place():
    model = stairs()
    result = truefront.front(model)
    assert result.at("cost", 2.5).vector == (2.5, 7.5)
    assert result.at("cost", 5).vector == (4, 4)
    point = result.at("co2", Fraction(1, 3))
    point.load_into(model)
    assert pyo.value(model.cost) == pytest.approx(23 / 3) and model.kind[2].value == 1
    with pytest.raises(truefront.InputError, match="the best is 0"):
        result.at("cost", -1)


def test_an_audit_confirms_segments_and_refutes_spoilt_ones():
    result = truefront.front(stairs())
    audit = truefront.audit(stairs(), result)
    assert (audit.verdict, audit.engine) == ("confirmed", "scip")
    every = result.points
    for points, segments, fault in [
        (every[:3] + every[5:], ((0, 1), (3, 4)), "is missing"),
        (every, ((0, 1), (2, 5), (3, 4), (5, 6)), "is not feasible"),
        (every, ((0, 1), (1, 3), (3, 4), (5, 6)), "is dominated"),
    ]:
        audit = truefront.audit(stairs(), replace(result, points=points, segments=segments))
        assert audit.verdict == "refuted" and fault in " ".join(audit.findings)


def test_three_continuous_objectives_are_offered_points():
    model = stairs()
    model.third = pyo.Objective(expr=model.short)
    with pytest.raises(truefront.InputError, match="points=20"):
        truefront.front(model)
    assert len(truefront.front(model, points=6).points) == 6


@pytest.mark.parametrize("solver", ["direct", "cpsat"])
def test_a_solver_that_cannot_take_continuous_variables_says_so(solver):
    with pytest.raises(truefront.InputError, match="long is continuous"):
        truefront.front(stairs(), solver=solver)


def jobs_on_one_machine(big_m):
    """Earliness against tardiness."""
    model, times, due = pyo.ConcreteModel(), [3.7, 1.2, 5.9, 2.4], [6.1, 7.3, 9.9, 8.2]
    jobs = range(len(times))
    model.start, model.early, model.late = (pyo.Var(jobs, bounds=(0, None)) for _ in range(3))
    model.first, model.rules = pyo.Var(jobs, jobs, within=pyo.Binary), pyo.ConstraintList()
    for j in jobs:
        model.rules.add(model.start[j] + times[j] + model.early[j] - model.late[j] == due[j])
        for i in range(j):
            first = model.first[i, j]
            model.rules.add(model.start[i] + times[i] <= model.start[j] + big_m * (1 - first))
            model.rules.add(model.start[j] + times[j] <= model.start[i] + big_m * first)
    model.earliness = pyo.Objective(expr=sum(model.early.values()))
    model.tardiness = pyo.Objective(expr=sum((1 + j) * model.late[j] for j in jobs))
    return model


@pytest.mark.parametrize("big_m", [1e6, 1e9])
def test_a_careless_big_m_does_not_change_the_front(big_m):
    tight, careless = (truefront.front(jobs_on_one_machine(m)) for m in (40, big_m))
    assert careless.status == "complete" and careless.segments == tight.segments != ()
    assert careless.vectors == [pytest.approx(vector, 1e-6, 1e-6) for vector in tight.vectors]

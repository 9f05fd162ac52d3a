"""Fronts of segments with penalties, zeros, large volumes and limits that are never reached."""

from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import pytest
import sliced

import truefront

CASES = Path(__file__).parents[2] / "cases" / "segments"
both_solvers = pytest.mark.parametrize("solver", ["highs", "scip"])


@both_solvers
def test_against_every_vertex_in_fractions(solver):
    for seed in range(16):
        fields, truth = sliced.hard_case(seed)
        result = truefront.front(
            fields, solver=solver, threads=1, time_limit=[None, 600][seed % 3 == 0]
        )
        assert result.status == ("complete" if truth else "infeasible"), seed
        assert not list(sliced.false_claims(result, truth, is_steep=True)), seed


@pytest.mark.parametrize("seed", [132, 370, 644, 10302])
def test_slices_a_hair_apart_and_large_volumes_that_reach_zero(seed):
    fields, truth = sliced.hard_case(seed)
    result = truefront.front(fields, solver="scip", threads=1, time_limit=600)
    assert result.status == "complete" and not list(sliced.false_claims(result, truth))


def test_a_limit_that_is_never_reached_changes_nothing(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "benchmarks")
    from everyday_realistic import expansion

    free, limited = (truefront.front(expansion(12, 1, limit)) for limit in (None, 1e10))
    assert limited.status == "complete" and limited.segments == free.segments != ()
    assert limited.vectors == [pytest.approx(vector) for vector in free.vectors]


@both_solvers
def test_a_penalty_hides_no_segment(solver):
    result = truefront.front(CASES / "lost-segment.lp", solver=solver)
    assert result.status == "complete"
    assert result.at("co2", 18).vector == (Fraction("3.2"), 18)


@both_solvers
def test_a_penalty_hides_no_end(solver):
    result = truefront.front(CASES / "lost-end.lp", solver=solver)
    assert result.status == "complete" and result.ideal == {"cost": 2, "co2": 0}
    assert result.vectors[:3] == [(2, 20_000), (3, 20_000), (Fraction("3.4"), 16_000)]
    assert result.at("co2", 19_000).vector == (Fraction("3.1"), 19_000)


@both_solvers
def test_a_front_that_ends_where_both_objectives_are_zero(solver):
    result = truefront.front(CASES / "break-even.lp", solver=solver)
    assert result.status == "complete" and result.segments == ((0, 1), (2, 3), (4, 5))
    assert result.vectors[5:] == [(0, Fraction("0.4")), (0, 0)] and result.points[5].open


def test_no_point_is_spent_beside_an_open_end():
    result = truefront.front(CASES / "open-end.lp", points=6)
    costs = [cost for cost, _ in result.vectors]
    assert len(costs) == 6 and min(b - a for a, b in pairwise(costs)) > 100
    assert {p.verdict for p in truefront.check(CASES / "open-end.lp", result).points} == {
        "pareto_optimal"
    }


def test_slices_that_cross_meet_in_one_vector():
    model = sliced.Model("crossing")
    model.binary("other"), model.variable("a", 1), model.variable("b", 1)
    model.row({"a": 1, "other": 1}, upper=1)
    model.row({"b": 1, "other": -1}, upper=0)
    model.minimise("f", {"a": 7, "b": 3, "other": 2})
    model.minimise("g", {"a": -7, "b": -11, "other": 1}, 10)
    result = truefront.front(model.fields)
    crossing = Fraction(25, 8), Fraction(55, 8)
    assert result.vectors == [(0, 10), crossing, crossing, (5, 0)]
    assert [point.open for point in result.points] == [False, False, True, False]
    assert result.segments == ((0, 1), (2, 3)) and result.at("f", 4).vector[0] == 4


@pytest.mark.parametrize("seed", range(4))
def test_what_is_marked_proven_passes_check_and_audit(seed):
    fields, _ = sliced.hard_case(100 + seed)
    for result in (
        truefront.front(fields),
        truefront.front(fields, points=4),
        truefront.solve(fields),
    ):
        assert truefront.audit(fields, result).verdict == "confirmed"
        if result.points:
            verdicts = zip(result.points, truefront.check(fields, result).points, strict=True)
            assert {verdict.verdict for point, verdict in verdicts if point.proven} == {
                "pareto_optimal"
            }


@pytest.mark.parametrize("gap", [0.02, 0.3])
def test_a_gap_holds_against_every_vertex(gap):
    statuses = set()
    for seed in range(200, 208):
        fields, truth = sliced.hard_case(seed)
        result = truefront.front(fields, gap=gap, threads=1)
        statuses.add(result.status)
        assert not list(sliced.false_claims(result, truth, is_steep=True)), seed
        assert result.front_gap <= gap, seed
    assert statuses <= {"approximate", "complete", "infeasible"}
    assert "approximate" in statuses or gap < 0.1

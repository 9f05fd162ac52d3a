"""`front` with a gap: what it says is proved, it is so, and few points say it."""

from fractions import Fraction

import pytest
import tiny
from hypothesis import given, settings
from hypothesis import strategies as st
from knapsacks import knapsack

import truefront
from truefront.support import scheduler


def is_within(instance, points, y, gap):
    return any(
        all(
            a - b <= gap * abs(a)
            for a, b in zip(tiny.signed(instance, p), tiny.signed(instance, y), strict=True)
        )
        for p in points
    )


@pytest.mark.parametrize("problem", tiny.PROBLEMS)
@pytest.mark.parametrize("solver", ["auto", "cpsat"])
@settings(max_examples=10)
@given(data=st.data())
def test_nothing_beats_the_points_by_more_than_the_gap(problem, solver, data):
    instance, gap = data.draw(tiny.PROBLEMS[problem]), data.draw(st.sampled_from(["0.05", "0.4"]))
    result = truefront.front(instance, gap=gap, solver=solver, threads=1)
    truth = tiny.true_front(instance)
    assert result.status in (("approximate", "complete") if truth else ("infeasible",))
    assert result.front_gap <= float(gap)
    assert all(is_within(instance, result.vectors, y, Fraction(gap)) for y in truth)
    assert result.status != "complete" or set(result.vectors) == set(truth)
    assert all(point.vector in truth for point in result.points if point.proven)
    assert truefront.audit(instance, result, threads=1).verdict == "confirmed"


@pytest.mark.parametrize(("items", "objectives"), [(60, 2), (22, 3)])
def test_a_few_points_stand_for_many(items, objectives, monkeypatch, cli, tmp_path):
    monkeypatch.setattr(scheduler, "THINNING_SECONDS", 600)
    program = knapsack(items, objectives)
    truefront.write(program, tmp_path / "k.mop")
    outcome = cli("front", "k.mop", "--gap", "3%", "-o", "r.json")
    result, truth = truefront.Result.load("r.json"), truefront.front(program).vectors
    assert result.status == "approximate" and "by more than 3%" in outcome.out
    assert len(result.points) < len(truth) / 3
    assert all(is_within(program, result.vectors, y, Fraction(3, 100)) for y in truth)
    assert cli("audit", "k.mop", "r.json").status == 0


def test_a_step_and_a_gap_exclude_each_other():
    with pytest.raises(truefront.InputError, match="a step or a gap"):
        truefront.front("jahromi2012", gap=0.1, step=5)

"""What a verdict rests on, fronts with no end, bounds on the objectives, and large sets."""

from dataclasses import replace
from pathlib import Path

import moocore
import numpy as np
import pytest

import truefront
from truefront.bridge.checking import indicators
from truefront.bridge.checking.judging import population, screening
from truefront.models.program.instance import Constraint, Objective, Program, Variable

MAHDAVI = truefront.front("mahdavi2008")


def endless(integer=True, free_gain=False):
    """Each x gives 3 for 2, and each y 5 for 3. With `free_gain`, z gives for nothing."""
    variables = [Variable(name, 0, None, integer) for name in "xyz"]
    output = Objective("output", {0: 3, 1: 5} | ({2: 1} if free_gain else {}), 0, -1)
    saving = Objective("saving", {0: -2, 1: -3}, 0, -1)
    return Program(
        "endless", variables, [Constraint("any", {0: 1, 1: 1}, 0, None)], [output, saving]
    )


def solution(**values):
    return [{"variable": name, "value": value} for name, value in values.items()]


def test_a_verdict_says_what_it_rests_on(cli):
    given = [MAHDAVI.points[0], MAHDAVI.vectors[1], {"solution": 7}]
    outcome = truefront.check("mahdavi2008", given, reference=MAHDAVI)
    expected = ["solution", "vector", "solution"]
    assert [point["rests_on"] for point in outcome.to_dict()["points"]] == expected
    assert list(outcome.to_pandas().rests_on) == expected
    truefront.write_report(outcome, "check.html")
    assert "No solution was checked for 1 of" in Path("check.html").read_text()
    Path("found.front").write_text("420 750 220\n")
    assert "No solution was checked for 1 of" in cli("check", "mahdavi2008", "found.front").out
    assert "No solution was" not in cli("check", "mahdavi2008", "mahdavi2008.claims").out


def test_candidates_of_a_front_with_no_end():
    given = [solution(y=1), solution(x=3), (11, -6), (5000, -3000)]
    outcome = truefront.check(endless(), given, threads=1)
    words = ["pareto_optimal", "dominated", "impossible", "pareto_optimal"]
    assert [point.verdict for point in outcome.points] == words
    assert outcome.points[1].dominated_by.vector == (10, -6)
    assert not outcome.front_is_complete and any("has no end" in note for note in outcome.notes)


def test_candidates_of_a_ray():
    given = [solution(y=1.5), solution(x=3), ("10.50", "-6.00")]
    outcome = truefront.check(endless(integer=False), given, threads=1)
    assert [point.verdict for point in outcome.points] == [
        "pareto_optimal",
        "dominated",
        "impossible",
    ]


@pytest.mark.parametrize("integer", [True, False])
def test_where_an_objective_gains_for_nothing_every_candidate_is_beaten(integer):
    model = endless(integer, free_gain=True)
    for point in truefront.check(model, [solution(y=1), (1000, 0)], threads=1).points:
        better = model.evaluate(point.dominated_by.rows)
        assert point.verdict == "dominated" and better.feasible
        assert better.objectives["output"] > point.objectives["output"]


def test_a_bound_makes_the_front_whole(cli):
    truefront.write(endless(), "endless.mop")
    Path("found.csv").write_text("output,saving\n5,-3\n9,-6\n15,-9\n")
    outcome = cli("check", "endless.mop", "found.csv", "--bound", "saving=-6", "--json")
    points = outcome.json["points"]
    assert [point["verdict"] for point in points] == ["pareto_optimal", "dominated", "infeasible"]
    assert [tuple(v.values()) for v in points[2]["violations"]] == [
        ("objective_bound", "saving", -9, -6)
    ]
    assert (outcome.status, outcome.json["indicators"]["recall"]) == (1, 1 / 6)


def test_a_bound_holds_for_a_population_and_for_the_reference(monkeypatch):
    monkeypatch.setattr(population, "LEAST_POPULATION", 5)
    given = [(cost + extra, *rest) for cost, *rest in MAHDAVI.vectors for extra in (0, 7)]
    outcome = truefront.check(
        "mahdavi2008", given, reference=MAHDAVI, bounds={"machining_cost": 480}
    )
    assert [point.verdict == "infeasible" for point in outcome.points] == [
        v[0] > 480 for v in given
    ]
    assert outcome.indicators["recall"] == 1 and not any("reference" in n for n in outcome.notes)


def sphere(count, size, seed):
    directions = np.abs(np.random.default_rng(seed).normal(size=(count, size)))
    return np.rint(300 * (1 - directions / np.linalg.norm(directions, axis=1)[:, None]))


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_large_sets_are_measured_as_moocore_does(size, monkeypatch):
    monkeypatch.setattr(indicators, "_MOST_POINTS_AT_ONCE", 40)
    front, found = moocore.filter_dominated(sphere(700, size, 0)), sphere(900, size, 1) + 3
    yardstick = indicators.Yardstick([tuple(map(int, row)) for row in front])
    measures = yardstick.measure([tuple(map(int, row)) for row in found])
    front, found = ((rows - front.min(axis=0)) / np.ptp(front, axis=0) for rows in (front, found))
    volumes = [moocore.hypervolume(rows, ref=1.1) for rows in (found, front)]
    assert measures["hypervolume_ratio"] == pytest.approx(volumes[0] / volumes[1], rel=1e-10)
    assert measures["igd_plus"] == pytest.approx(moocore.igd_plus(found, ref=front))
    assert measures["epsilon_additive"] == pytest.approx(moocore.epsilon_additive(found, ref=front))


@pytest.mark.parametrize("most_pairs", [0, 10**9])
def test_the_filter_finds_what_a_comparison_of_all_pairs_does(most_pairs, monkeypatch):
    monkeypatch.setattr(screening, "_MOST_PAIRS", most_pairs)
    front = moocore.filter_dominated(sphere(1500, 3, 0))
    rng = np.random.default_rng(1)
    values = front[rng.integers(len(front), size=600)] + rng.choice(
        [0, 0, 0.3, -1, 1, 40], (600, 3)
    )
    known = {tuple(map(int, row)): truefront.Point({}, (), True) for row in front}
    screen = screening.Screen(MAHDAVI.instance, known, values, np.full(values.shape, 0.5), 0)
    offsets = front - values[:, None]
    assert ((screen.witness >= 0) == (offsets <= 0).all(axis=2).any(axis=1)).all()
    assert ((screen.near >= 0) == (np.abs(offsets) <= 0.5).all(axis=2).any(axis=1)).all()
    assert (screen.is_reached == (offsets <= 0.5).all(axis=2).any(axis=1)).all()
    assert (front[screen.witness] <= values)[screen.witness >= 0].all()


def test_a_solution_that_beats_a_sealed_reference_is_not_passed_over():
    short = replace(MAHDAVI, points=MAHDAVI.points[1:])
    with pytest.raises(truefront.InputError, match="proved empty"):
        truefront.check("mahdavi2008", MAHDAVI.points[:1], reference=short)

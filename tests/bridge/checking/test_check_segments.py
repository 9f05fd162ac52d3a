"""Checks against fronts of line segments, and populations that are screened in doubles."""

import json
import random
from dataclasses import replace
from pathlib import Path

import moocore
import numpy as np
import pandas as pd
import pytest

import truefront
from truefront.bridge.checking.judging import population
from truefront.bridge.checking.verdicts import verdict_fields
from truefront.data.results.writer import dumps
from truefront.models.program.instance import Constraint, Objective, Program, Variable

CASES = Path(__file__).parents[2] / "cases"
LINE = CASES / "faults/candidates/line.mop"
# Without the machine, from (0, 10) to (10, 0). With it, from (4, 2) to (5, 1). So the front is
# (0, 10) up to an open (4, 6), then (4, 2) to (5, 1), then from an open (9, 1) to (10, 0).
STEP = Program(
    "step",
    [Variable("machine", 0, 1, True), Variable("x", 0, 10, False), Variable("y", 0, 10, False)],
    [
        Constraint("work", {0: 4, 1: 1, 2: 1}, 10, None),
        Constraint("least_x", {0: -4, 1: 1}, 0, None),
        Constraint("least_y", {0: -1, 2: 1}, 0, None),
    ],
    [Objective("f", {1: 1}), Objective("g", {2: 1})],
)
TRUE = truefront.front(STEP, threads=1)


def test_each_kind_of_place_by_a_broken_front():
    expected = {
        (2, 8): "pareto_optimal",
        (4.5, 1.5): "pareto_optimal",
        (4, 2): "pareto_optimal",
        (9.75, 0.25 + 1e-9): "pareto_optimal",
        (4, 6): "dominated",
        (9, 1): "dominated",
        (4 + 1e-9, 6): "dominated",
        (4 - 2**-20, 6 + 2**-20): "pareto_optimal",
        (7, 3): "dominated",
        (2, 8.25): "dominated",
        (2, 7.75): "impossible",
        (7, 0.75): "impossible",
    }
    given = [[f"{v:.13f}" for v in vector] for vector in expected]
    outcome = truefront.check(STEP, given, reference=TRUE)
    assert [point.verdict for point in outcome.points] == list(expected.values())
    assert outcome.front_is_complete and outcome.segments == TRUE.segments
    assert [n for n, point in enumerate(outcome.points) if point.needed_tolerance] == [3]
    witness = outcome.points[9].dominated_by
    assert STEP.evaluate(witness.rows).feasible and sum(witness.vector) == 10


def test_indicators_against_a_line_worked_by_hand():
    outcome = truefront.check(LINE, [(5, 280), (60, 60), (30, 163)])
    # Scaled, the line runs from (0, 1) to (1, 0), and dominates 0.71 of the reference box.
    assert outcome.indicators["hypervolume_ratio"] == pytest.approx(
        (0.21 + 25 / 55 * (1 - 117 / 220)) / 0.71
    )
    assert outcome.indicators["max_error"] == pytest.approx(17**0.5)
    assert (outcome.indicators["error_ratio"], outcome.indicators["recall"]) == (
        pytest.approx(1 / 3),
        None,
    )
    places = [(f, 300 - 4 * f) for f in np.linspace(5, 60, 5000)]
    held = [(5, 280), (60, 60), (30, 163)]
    gap = max(min(max((f - a) / a, (g - b) / b) for a, b in held) for f, g in places)
    assert gap <= outcome.front_gap <= gap + 0.01


def test_a_front_of_segments_is_checked_with_its_segments():
    outcome = truefront.check(STEP, TRUE)
    assert outcome.passed and (outcome.front_gap, outcome.indicators["error_ratio"]) == (0, 0)
    assert outcome.indicators["hypervolume_ratio"] == pytest.approx(1, abs=1e-5)
    assert truefront.check(STEP, TRUE.points).indicators["hypervolume_ratio"] < 0.9
    assert truefront.check(STEP, TRUE.to_pandas(variables=True)).passed


def test_three_continuous_objectives_are_settled_one_by_one():
    plane = Program(
        "plane",
        [Variable(name, 0, 10, False) for name in "xyz"],
        [Constraint("sum", {0: 1, 1: 2, 2: 3}, 10, None)],
        [Objective(name, {j: 1}) for j, name in enumerate("abc")],
    )
    given = [(2, 1, 2), ("1.67", "1.67", "1.67"), (2, 1, 3), (2, 1, 1)]
    verdicts = [point.verdict for point in truefront.check(plane, given, threads=1).points]
    assert verdicts == ["pareto_optimal", "pareto_optimal", "dominated", "impossible"]


@pytest.mark.parametrize("suffix", ["front", "csv", "xlsx"])
def test_exports_hold_segments_and_the_tolerance(suffix, tmp_path):
    truefront.write(TRUE, path := tmp_path / f"front.{suffix}")
    if suffix == "front":
        assert "# tolerance 1e-06\n# segments join the rows 1-2 3-4 5-6\n" in path.read_text()
        assert "are the rows 2 5\n" in path.read_text()
        assert moocore.read_datasets(path).tolist() == [[*v, 1] for v in TRUE.vectors]
    else:
        table = pd.read_csv(path) if suffix == "csv" else pd.read_excel(path, engine="openpyxl")
        assert list(table.joins_next) == [True, False] * 3 and list(table.index[table.open]) == [
            1,
            4,
        ]
    verdicts = [point.verdict == "dominated" for point in truefront.check(STEP, path).points]
    assert verdicts == [point.open for point in TRUE.points]


@pytest.mark.parametrize(
    ("name", "negated"),
    [
        ("mahdavi2008", False),
        (CASES / "decimal-times-and-quantities.json", False),
        (CASES / "faults/candidates/pick.mop", True),
        (LINE, False),
    ],
)
@pytest.mark.parametrize("form", ["{}", "{:.2f}", "{:.6e}"])
def test_a_population_is_judged_as_its_members_are(name, negated, form, monkeypatch):
    true, rng = truefront.front(name, threads=1), random.Random(0)
    offsets = [0, 0, 0, 0, 1, -1, 2**-30, -(2**-30), 0.25, 30]
    given = [
        [
            form.format((float(v) + rng.choice(offsets)) * (-1 if negated else 1))
            for v in rng.choice(true.vectors)
        ]
        for _ in range(150)
    ]
    alone = truefront.check(name, given, reference=true, negated=negated)
    monkeypatch.setattr(population, "LEAST_POPULATION", 100)
    together = truefront.check(name, given, reference=true, negated=negated)
    assert sum(isinstance(point, population.Screened) for point in together.points) > 5
    assert [(p.verdict, p.claimed) for p in together.points] == [
        (p.verdict, p.claimed) for p in alone.points
    ]
    assert together.indicators == pytest.approx(alone.indicators)
    assert together.front_gap == pytest.approx(alone.front_gap)
    for point, stored in zip(together.points, together.to_dict()["points"], strict=True):
        exact = json.loads(dumps(verdict_fields(point)))
        assert stored.keys() == exact.keys() | {"dominated_by"}
        for field in ("objectives", "claimed", "improvement"):
            assert stored[field] == pytest.approx(exact[field], abs=1e-6)
        assert [line[:35] for line in stored["findings"]] == [
            line[:35] for line in exact["findings"]
        ]


def test_a_population_of_named_values_and_penalties(monkeypatch):
    monkeypatch.setattr(population, "LEAST_POPULATION", 10)
    names = truefront.read("mahdavi2008").objectives[::-1]
    vectors = [(220, 750, 420 + n) for n in range(20)] + [(1e30, 1e30, 1e30)]
    points = truefront.check(
        "mahdavi2008", [dict(zip(names, v, strict=True)) for v in vectors]
    ).points
    assert [point.verdict for point in points] == ["pareto_optimal"] + ["dominated"] * 20
    assert (
        isinstance(points[9], population.Screened) and points[9].improvement["machining_cost"] == 9
    )


def test_a_result_without_a_tolerance_lends_no_proofs():
    model = truefront.read(CASES / "proofs/shortfall-penalty.mop")
    true = truefront.front(model, threads=1)
    early = replace(true, points=true.points[:5], tolerance=None)
    with pytest.warns(truefront.InputWarning, match="proofs are not used"):
        outcome = truefront.check(model, true.points, reference=early)
    assert [point.verdict for point in outcome.points] == ["pareto_optimal"] * 7
    assert len(outcome.front) == 7

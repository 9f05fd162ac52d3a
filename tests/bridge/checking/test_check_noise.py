"""What `check` forgives, what it does not, and that its witnesses are true."""

import random
from fractions import Fraction
from pathlib import Path

import highspy
import numpy as np
import pytest

import truefront
from truefront.bridge.checking.judging.candidate import against
from truefront.bridge.checking.judging.screening import against_all
from truefront.bridge.checking.verdicts import appraise
from truefront.data.candidates.candidate import Candidate
from truefront.models.program.instance import Constraint, Objective, Program, Variable

CASES = Path(__file__).parents[2] / "cases"
FAULTS = CASES / "faults/candidates"
PICK, LINE = FAULTS / "pick.mop", FAULTS / "line.mop"


def verdicts(instance, candidates, **settings):
    return [point.verdict for point in truefront.check(instance, candidates, **settings).points]


def solution(**values):
    return [{"variable": name, "value": value} for name, value in values.items()]


def test_noise_is_forgiven_in_words_and_can_be_turned_off(cli):
    outcome = cli("check", "mahdavi2008", FAULTS / "float-noise.csv")
    assert outcome.status == 0 and "forgiven in 13 of the candidates" in outcome.out
    strict = cli("check", "mahdavi2008", FAULTS / "float-noise.csv", "--tolerance", "0", "--json")
    assert [point["verdict"] for point in strict.json["points"]] == ["impossible"] * 13
    assert "forgiven" not in cli("check", "mahdavi2008", FAULTS / "FUN").out
    assert cli("check", "mahdavi2008", FAULTS / "FUN", "--tolerance", "-1").status == 2


@pytest.mark.parametrize("name", ["moncayo2014", CASES / "decimal-times-and-quantities.json"])
def test_single_precision(name):
    true = truefront.front(name)
    single = np.array(true.vectors, np.float32)
    # As NumPy prints them from 2.3 on. A bare 228662990.0 would be off by whole units.
    printed = [
        [np.format_float_scientific(v) if v >= 1e6 else str(v) for v in row] for row in single
    ]
    for given in (single, printed):
        assert set(verdicts(name, given, reference=true)) == {"pareto_optimal"}


@pytest.mark.parametrize(
    ("cost", "unit"), [(10**12, 1), (Fraction(10**9 + 1, 100), Fraction(1, 100))]
)
def test_a_whole_unit_is_never_noise(cost, unit):
    options = [(1, cost, 5), (2, cost + 3 * unit, 4)]
    chain = truefront.SupplyChain(
        stages=[{"id": "s", "demand": 1}],
        options=[{"stage": "s", "option": o, "cost": c, "time": t} for o, c, t in options],
    )
    given = [(float(cost + n * unit), 5.0) for n in (-1, 0, 1)]
    assert verdicts(chain, given) == ["impossible", "pareto_optimal", "dominated"]


def test_a_row_missed_by_a_whole_unit_is_broken_however_large():
    program = Program(
        "p",
        [Variable("x", 0, None, False)],
        [Constraint("cap", {0: 1}, None, 10**9)],
        [Objective("f", {0: 1}, 0, -1)],
    )
    given = [solution(x=1e9 + 1), solution(x=1e9 + 1e-4), solution(x=1e9 - 1)]
    assert verdicts(program, given) == ["infeasible", "pareto_optimal", "dominated"]
    assert verdicts(program, given, tolerance=0)[1] == "infeasible"


def test_a_binary_that_is_nearly_zero_carries_no_flow():
    program = Program(
        "p",
        [Variable("open", 0, 1, True), Variable("flow", 0, 100, False)],
        [Constraint("link", {0: -(10**9), 1: 1}, None, 0)],
        [Objective("cost", {0: 500, 1: -1})],
    )
    given = [solution(open=1e-7, flow=100), solution(open=2e-13, flow=3e-12), solution(open=0.01)]
    assert verdicts(program, given) == ["infeasible", "pareto_optimal", "infeasible"]


@pytest.mark.parametrize("kind", [float, np.float32])
def test_optima_straight_from_highs(kind, tmp_path):
    rng = random.Random(1)

    def terms():
        return {j: Fraction(rng.randint(1, 999), 100) for j in range(6)}

    for _ in range(4):
        program = Program(
            "p",
            [Variable(f"x{j}", 0, 9, j < 2) for j in range(6)],
            [Constraint(f"r{i}", terms(), rng.randint(40, 90), None) for i in range(4)],
            [Objective("cost", terms())],
        )
        truefront.write(program, tmp_path / "p.mps")
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        highs.readModel(str(tmp_path / "p.mps"))
        highs.run()
        values = np.array(highs.getSolution().col_value, kind)
        point = {"solution": values, "objectives": [kind(highs.getObjectiveValue())]}
        (judged,) = truefront.check(program, [point], threads=1).points
        assert (judged.verdict, judged.misreported) == ("pareto_optimal", False)


def test_noisy_start_times():
    best = truefront.solve("udhayakumar2010-m2")
    rng = random.Random(0)
    plan = [row | {"start": row["start"] + rng.uniform(-1e-5, 1e-5)} for row in best.points[0].rows]
    (point,) = truefront.check(best.instance, [plan], reference=best).points
    assert (point.verdict, point.objectives) == ("pareto_optimal", {"makespan": 36})
    assert verdicts(best.instance, [plan], reference=best, tolerance=0) == ["infeasible"]


def test_negated_objectives(cli):
    plain = cli("check", PICK, FAULTS / "pick-negated.csv")
    assert "profit, reach look negated" in plain.out and "--negated" in plain.err
    turned = cli("check", PICK, FAULTS / "pick-negated.csv", "--negated", "--json").json
    assert [point["verdict"] for point in turned["points"]] == ["pareto_optimal"] * 3
    assert not any("negated" in note for note in truefront.check(PICK, [(1, 5), (0, 0)]).notes)
    point = {"objectives": [-13, -10], "solution": [1, 0, 0, 1]}
    assert truefront.check(PICK, [point], negated=True).passed
    with pytest.warns(truefront.InputWarning, match="look negated"):
        assert not truefront.check(PICK, [point]).passed


def test_points_on_a_line_are_optimal():
    assert verdicts(LINE, FAULTS / "line-on-front.csv") == ["pareto_optimal"] * 3
    given = [(10, 259), (10, 261), ("10.33", "258.67"), (2, 280), solution(a=10.1, b=259.6)]
    assert verdicts(LINE, given) == [
        "dominated",
        "impossible",
        "pareto_optimal",
        "dominated",
        "pareto_optimal",
    ]


@pytest.mark.parametrize("name", [LINE, CASES / "decimal-times-and-quantities.json"])
def test_a_witness_dominates_its_candidate(name):
    instance, rng = truefront.read(name), random.Random(0)
    centres = (
        [(t, 300 - 4 * t) for t in (5, 17.3, 60)] if name == LINE else truefront.front(name).vectors
    )
    given = [
        [f"{float(v) + rng.uniform(-2, 2):.{rng.randint(0, 2)}f}" for v in rng.choice(centres)]
        for _ in range(60)
    ]
    beaten = [
        p for p in truefront.check(instance, given, threads=1).points if p.verdict == "dominated"
    ]
    assert len(beaten) > 10
    for point in beaten:
        witness = instance.evaluate(point.dominated_by.rows)
        pairs = zip(
            instance.signs, point.objectives.values(), witness.objectives.values(), strict=True
        )
        gains = [sign * (own - other) for sign, own, other in pairs]
        assert witness.feasible and min(gains) >= 0 and max(gains) > 0


@pytest.mark.parametrize("name", ["mahdavi2008", CASES / "costs-past-32-bits.json"])
def test_a_population_is_judged_as_each_of_its_members_is(name):
    true, rng = truefront.front(name), random.Random(0)
    known = {point.vector: point for point in true.points}
    offsets = [0, 0, 0, 1, -1, 1e-9, -1e-9, 0.2, 0.04, 30, 1000]
    given = [[v + rng.choice(offsets) for v in rng.choice(true.vectors)] for _ in range(1500)]
    appraised = appraise(true.instance, list(map(Candidate, given)))
    together = against_all(true.instance, appraised, known, lambda _: True, 1e-6)
    alone = [against(true.instance, verdict, known, True) for verdict in appraised]
    assert [(v.verdict, v.objectives) for v in together] == [
        (v.verdict, v.objectives) for v in alone
    ]
    assert {v.verdict for v in alone} == {"pareto_optimal", "dominated", "impossible"}


def test_the_last_digits_of_a_solution_are_forgiven_and_no_more():
    program = Program(
        "p",
        [Variable(name, 0, None, False) for name in "xy"],
        [
            Constraint("money", {0: 7 * 10**6, 1: -3 * 10**6}, 0, 0),
            Constraint("c", {0: 7}, 10, None),
        ],
        [Objective("f", {1: 1})],
    )
    given = [solution(x=f"{10 / 7:{form}}", y=f"{10 / 3:{form}}") for form in ("g", "f", ".9g")]
    given += [solution(x=np.float32(10 / 7), y=np.float32(10 / 3))]
    wrong = [solution(x="1.42857", y="3.33336"), solution(x="1.429", y="3.333")]
    assert verdicts(program, given + wrong) == ["pareto_optimal"] * 4 + ["infeasible"] * 2
    assert set(verdicts(program, given, tolerance=0)) == {"infeasible"}


@pytest.mark.parametrize("form", ["{:e}", "{:g}"])
def test_values_as_c_prints_them(form):
    options = [(202493734.5, 1), (159813.42, 2), (98765.44, 3)]
    chain = truefront.SupplyChain(
        stages=[{"id": "s", "demand": 1}],
        options=[{"stage": "s", "option": t, "cost": c, "time": t} for c, t in options],
    )
    given = [(form.format(cost), time) for cost, time in options]
    assert verdicts(chain, given) == ["pareto_optimal"] * 3


def test_a_check_that_forgave_noise_has_a_report(cli):
    Path("found.csv").write_text("a,b\n10.0000001,260\n")
    assert cli("check", LINE, "found.csv", "-o", "check.json").status == 0
    assert cli("report", "check.json", "-o", "check.html").status == 0


def test_a_noisy_solution_is_a_start():
    with pytest.warns(truefront.InputWarning, match="left out 1 of the starting solutions"):
        assert truefront.front(PICK, start=FAULTS / "pick-wide.csv").status == "complete"

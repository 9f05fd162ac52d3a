import math
from fractions import Fraction

import pytest

import truefront
from truefront.bridge.checking.indicators import Yardstick
from truefront.bridge.checking.judging import settling

MAHDAVI = truefront.front("mahdavi2008")


def verdicts(instance, candidates, **settings):
    return [point.verdict for point in truefront.check(instance, candidates, **settings).points]


def test_the_published_tables(cli):
    outcome = cli("check", "mahdavi2008", "mahdavi2008.claims", "--json")
    first, second, third = outcome.json["points"]
    assert outcome.status == 1
    assert [tuple(v.values()) for v in first["violations"]] == [
        ("machine_time", "M1", 550, 480),
        ("magazine", "M1", 6, 4),
    ]
    assert second["violations"][0]["used"] == 985
    assert (third["verdict"], third["misreported"], third["objectives"]["machining_cost"]) == (
        "dominated",
        True,
        940,
    )
    assert (
        truefront.evaluate("mahdavi2008", third["dominated_by"]["solution"]).objectives
        == third["dominated_by"]["objectives"]
    )

    six = truefront.check("jahromi2012", "jahromi2012.claims").points
    assert all(
        point.verdict == "infeasible" and "machining_cost" in point.misstated for point in six
    )
    with_copies = verdicts("jahromi2012-two-copies", "jahromi2012.claims")
    assert [n for n, verdict in enumerate(with_copies, 1) if verdict != "infeasible"] == [4, 5]


def test_a_true_front_passes(cli):
    MAHDAVI.save("front.json")
    outcome = cli("check", "mahdavi2008", "front.json", "--json")
    assert outcome.status == 0
    ones = dict.fromkeys(("recall", "hypervolume_ratio", "onvg_ratio"), 1)
    zeros = dict.fromkeys(("igd_plus", "epsilon_additive", "error_ratio", "gd", "max_error"), 0)
    assert outcome.json["indicators"] == ones | zeros | {"onvg": 13}


VECTORS = [
    (420, 750, 220),
    (421, 750, 220),
    (419, 750, 220),
    (1, 2),
    ("x", 1, 1),
    None,
    {"solution": 7},
]
EXPECTED = ["pareto_optimal", "dominated", "impossible", *["infeasible"] * 4]


def test_bare_and_malformed_candidates():
    assert verdicts("mahdavi2008", VECTORS) == EXPECTED


def test_one_solve_each_where_the_front_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(settling, "_MOST_SECONDS_FOR_THE_FRONT", 0)
    outcome = truefront.check("mahdavi2008", [*VECTORS, MAHDAVI.points[7]])
    assert [point.verdict for point in outcome.points] == [*EXPECTED, "pareto_optimal"]
    assert (outcome.front_is_complete, outcome.indicators["recall"]) == (False, None)
    assert verdicts("mahdavi2008", VECTORS[:3], time_limit=0) == ["unsettled"] * 3


@pytest.mark.parametrize(
    ("printed", "matches"),
    [
        ("228663000", True),
        ("2.29e8", True),
        ("228663000.00000003", True),
        ("2.28e8", False),
        ("228663001", False),
        ("228663000.4", False),
    ],
)
def test_claims_match_at_the_precision_printed(printed, matches):
    solution = truefront.solve("moncayo2014").points[0].solution
    with_solution, bare = truefront.check(
        "moncayo2014", [{"objectives": [printed, 91], "solution": solution}, [printed, 91]]
    ).points
    assert with_solution.misreported != matches
    assert (bare.verdict == "pareto_optimal") == matches


def test_gap_and_prdb():
    (point,) = truefront.check("udhayakumar2010-m2", [38]).points
    assert (point.verdict, point.improvement) == ("dominated", {"makespan": 2})
    assert (point.gap, point.prdb) == pytest.approx((2 / 36, -200 / 36))


def test_indicators_worked_by_hand():
    measures = Yardstick([(0, 10), (4, 4), (10, 0)]).measure([(0, 10), (7, 8), (7, 8)])
    assert measures == pytest.approx(
        {
            "recall": 1 / 3,
            "hypervolume_ratio": (11 * 1 + 4 * 2) / (11 * 1 + 7 * 6 + 1 * 4),
            "igd_plus": (0 + 0.5 + 0.8) / 3,
            "epsilon_additive": 0.8,
            "error_ratio": 0.5,
            "gd": math.sqrt(25) / 2,
            "max_error": 5,
            "onvg": 2,
            "onvg_ratio": 2 / 3,
        }
    )


def test_indicators_of_degenerate_sets():
    assert Yardstick([(3, 5)]).measure([(3, 5)])["hypervolume_ratio"] == 1
    assert Yardstick([(3,)]).measure([(4,)])["epsilon_additive"] == 1
    constant = Yardstick([(0, 7, 1), (1, 7, 0)]).measure([(0, 7, 1)])
    assert constant["hypervolume_ratio"] == pytest.approx(0.11 / 0.21)
    empty = truefront.check("mahdavi2008", []).indicators
    assert (empty["recall"], empty["hypervolume_ratio"], empty["onvg"], empty["gd"]) == (
        0,
        0,
        0,
        None,
    )


def test_maximised_objectives(tmp_path):
    (tmp_path / "p.mop").write_text(
        "OBJSENSE MAX\nROWS\n N a\n N b\n L one\nCOLUMNS\n x a 4 one 1\n y b 2 one 1\n"
        "RHS\n r one 1\nBOUNDS\n BV b x\n BV b y\nENDATA\n"
    )
    outcome = truefront.check(tmp_path / "p.mop", [(4, 0), (0, 1), (4, 2)])
    assert [point.verdict for point in outcome.points] == [
        "pareto_optimal",
        "dominated",
        "impossible",
    ]
    assert outcome.indicators["hypervolume_ratio"] == pytest.approx((0.11 + 0.05) / 0.21)


def test_a_reference_is_never_taken_on_trust(tmp_path):
    with pytest.raises(truefront.InputError, match="another instance"):
        truefront.check("mahdavi2008", MAHDAVI, reference=truefront.front("jahromi2012"))
    (tmp_path / "short.front").write_text("420 750 220\n")
    heuristic = truefront.search("mahdavi2008", evaluations=30)
    for reference in (tmp_path / "short.front", heuristic, truefront.solve("mahdavi2008")):
        outcome = truefront.check("mahdavi2008", MAHDAVI.points[:1], reference=reference)
        assert outcome.indicators["recall"] == 1 / 13 and "not the true front" in outcome.notes[0]
        assert (
            truefront.check("mahdavi2008", [], reference=reference, time_limit=0).indicators[
                "recall"
            ]
            is None
        )
    assert (
        truefront.check("mahdavi2008", MAHDAVI, reference=MAHDAVI, time_limit=0).indicators[
            "recall"
        ]
        == 1
    )


def test_recall_without_the_seeded_points():
    seeded = truefront.search("mahdavi2008", start="exact", evaluations=0)
    assert len(seeded.points) >= 3 and all(point.seeded for point in seeded.points)
    outcome = truefront.check("mahdavi2008", seeded)
    assert (outcome.indicators["recall"], outcome.unseeded_recall) == (len(seeded.points) / 13, 0)


ONE_STAGE = truefront.SupplyChain(
    stages=[{"id": "s", "demand": 1}],
    options=[
        {"stage": "s", "option": i, "cost": c, "time": t}
        for i, (c, t) in enumerate([(99.6, 5.4), (120.25, 3), (1.4e6, 1)])
    ],
)


def test_dropped_zeros_are_not_taken_for_rounding():
    assert verdicts(ONE_STAGE, [("100", "5.4"), ("120.25", "3"), ("1e+06", "1")]) == [
        "dominated",
        "pareto_optimal",
        "impossible",
    ]
    (rounded,) = truefront.check(ONE_STAGE, [(100, 5)]).points
    assert (rounded.verdict, rounded.explain()) == (
        "pareto_optimal",
        ["is taken for (99.6, 5.4), rounded in print"],
    )
    assert truefront.check(ONE_STAGE, [(110, 5)]).points[0].improvement == {
        "cogs": Fraction("10.4"),
        "lead_time": 0,
    }


def test_unreachable_candidates_count_as_errors():
    assert truefront.check("mahdavi2008", VECTORS[:4]).indicators["error_ratio"] == 0.75


def test_a_mislabelled_claim_does_not_make_a_solution_infeasible():
    (point,) = truefront.check(
        "mahdavi2008", [{"solution": MAHDAVI.points[0].solution, "objectives": {"cost": 420}}]
    ).points
    assert (point.verdict, point.misreported) == ("pareto_optimal", True)


def test_time_that_the_candidates_do_not_need_goes_to_the_front(monkeypatch):
    monkeypatch.setattr(settling, "_SHARE_FOR_THE_FRONT", 0)
    outcome = truefront.check("mahdavi2008", VECTORS[:2], time_limit=600)
    assert outcome.front_is_complete and outcome.indicators["recall"] == 1 / 13


def test_a_better_solution_and_a_gap_without_the_front(monkeypatch):
    monkeypatch.setattr(settling, "_MOST_SECONDS_FOR_THE_FRONT", 0)
    outcome = truefront.check("udhayakumar2010-m2", [38])
    (point,) = outcome.points
    assert truefront.evaluate(outcome.instance, point.dominated_by.rows).objectives == {
        "makespan": 36
    }
    assert outcome.front_gap == pytest.approx(2 / 38)


def test_the_hypervolume_bound_of_a_whole_front_is_one():
    assert truefront.check("mahdavi2008", MAHDAVI).hypervolume_ratio_bound == 1
    part = truefront.check("mahdavi2008", MAHDAVI.points[:5])
    assert 0 <= part.indicators["hypervolume_ratio"] - part.hypervolume_ratio_bound < 1e-5


def test_a_large_witness_is_written_once(monkeypatch):
    monkeypatch.setattr("truefront.bridge.checking.outcome._MOST_REPEATED_ROWS", 0)
    points = truefront.check("mahdavi2008", [VECTORS[0], VECTORS[1], (422, 750, 220)]).to_dict()[
        "points"
    ]
    first, second = (point["dominated_by"] for point in points[1:])
    assert first["solution"] == MAHDAVI.points[0].solution
    assert second == {"objectives": first["objectives"], "as_for_point": 1}

"""Each claim that a result makes is confirmed when true, and refuted by a solution when false."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import truefront
from truefront.exact.bounds.gap import gap_of

MAHDAVI = truefront.front("mahdavi2008")
CHAIN = truefront.front("moncayo2014")
ENGINES = ["direct", "cpsat", "highs"]


def removed(points):
    del points[5]


def misreported(points):
    points[5]["objectives"]["setup_cost"] -= 1


def broken(points):
    points[5]["solution"].pop()


def worse(points):
    solution = truefront.check("mahdavi2008", "mahdavi2008.claims").points[2]
    points[5] |= {"objectives": solution.objectives, "solution": solution.rows}


@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (removed, "(480, 480, 160) exists and is missing"),
        (misreported, "misreported"),
        (broken, "breaks missing"),
        (worse, "beaten"),
    ],
)
def test_audit_catches_tampering(tamper, words, cli, tmp_path):
    fields = MAHDAVI.to_dict()
    tamper(fields["points"])
    (tmp_path / "r.json").write_text(json.dumps(fields))
    outcome = cli("audit", "mahdavi2008", "r.json", "--threads", "1")
    assert outcome.status == 1 and outcome.out.startswith("refuted") and words in outcome.out


@pytest.mark.parametrize("solver", ["direct", "cpsat", "highs"])
@pytest.mark.parametrize("function", [truefront.front, truefront.solve])
def test_audit_confirms_on_another_engine(function, solver):
    result = function("moncayo2014", solver=solver)
    outcome = truefront.audit("moncayo2014", result)
    assert outcome.verdict == "confirmed" and solver not in outcome.engine and outcome.solves > 0
    assert truefront.audit("moncayo2014", result, time_limit=0).verdict == "unsettled"
    with pytest.raises(truefront.InputError, match="another instance"):
        truefront.audit("chain-01", result)


def test_bounds_are_stated_by_exports_and_by_the_audit(cli, tmp_path):
    cli("front", "moncayo2014", "--bound", "lead_time=50", "-o", "r.json")
    cli("convert", "r.json", "r.front")
    assert "complete within the bounds lead_time 50" in (tmp_path / "r.front").read_text()
    assert (
        "only what lies within the bounds lead_time 50" in cli("audit", "moncayo2014", "r.json").out
    )


def test_audit_checks_the_bound_and_solves_an_infeasible_instance():
    result = truefront.solve("udhayakumar2010-m2")
    assert truefront.audit("udhayakumar2010-m2", replace(result, bound=35)).verdict == "refuted"
    path = Path(__file__).parents[2] / "cases/infeasible.json"
    outcome = truefront.audit(path, truefront.front(path))
    assert (outcome.verdict, outcome.engine) == ("confirmed", "direct")


def verdict(result, solver, **changes):
    forged = replace(result, engine="none", **changes)
    return truefront.audit(forged.instance, forged, solver=solver, threads=1).verdict


def approximate(points, gap, /, **settings):
    """With no bounds and no marks, so that the status is its only claim."""
    points = tuple(replace(point, proven=False) for point in points)
    settings = {"command": "front", "gap": gap} | settings
    return replace(CHAIN, status="approximate", points=points, settings=settings, front_gap=None)


@pytest.mark.parametrize("solver", ENGINES)
def test_an_approximate_front_is_held_to_its_gap(solver):
    some = CHAIN.points[::5]
    gap = gap_of([point.vector for point in some], CHAIN.vectors)
    assert verdict(approximate(some, gap), solver) == "confirmed"
    assert verdict(approximate(some, gap * 0.999), solver) == "refuted"


@pytest.mark.parametrize("solver", ENGINES)
@pytest.mark.parametrize(
    "aim", [{"objective": ["lead_time"]}, {"weights": {"cogs": 0.5, "lead_time": 7}}]
)
def test_an_approximate_optimum_is_held_to_its_gap(aim, solver):
    weights = aim.get("weights", {"lead_time": 1})
    values = [sum(w * point.objectives[n] for n, w in weights.items()) for point in CHAIN.points]
    gap = float(1 - min(values) / values[4])
    for factor, expected in ((1.001, "confirmed"), (0.999, "refuted")):
        result = approximate(CHAIN.points[4:5], gap * factor, command="solve", **aim)
        assert verdict(result, solver) == expected


@pytest.mark.parametrize("solver", ENGINES)
def test_an_approximate_sample_has_each_best_and_no_point_that_is_far_beaten(solver):
    first, *_, last = CHAIN.points
    assert verdict(approximate([first, last], 0.001, points=2), solver) == "confirmed"
    assert verdict(approximate([first, CHAIN.points[5]], 0.001, points=2), solver) == "refuted"
    options = truefront.SupplyChain(
        stages=[{"id": "s", "demand": 1}],
        options=[
            {"stage": "s", "option": n, "cost": cost, "time": time}
            for n, (cost, time) in enumerate([(10, 300), (100, 100), (300, 10), (90, 80)])
        ],
    )
    rows = [[{"stage": "s", "option": str(n)}] for n in range(3)]
    points = [truefront.Point(options.evaluate(r).objectives, r) for r in rows]
    for gap, expected in ((0.1, "confirmed"), (0.099, "refuted")):
        assert verdict(approximate(points, gap, points=3), solver, instance=options) == expected


@pytest.mark.parametrize("solver", ENGINES)
@pytest.mark.parametrize(
    "aim", [{"objective": "setup_cost"}, {"weights": {"setup_cost": 1.5, "handling_cost": 2}}]
)
def test_an_optimum_is_the_one_that_the_settings_ask_for(aim, solver):
    best = truefront.solve("mahdavi2008", **aim)
    assert verdict(best, solver) == "confirmed"
    others = [point for point in MAHDAVI.points if point.vector != best.vectors[0]]
    nearest = min(others, key=lambda point: (point.vector[1], point.vector[2]))
    assert verdict(best, solver, points=(nearest,), bound=None) == "refuted"


@pytest.mark.parametrize("solver", ENGINES)
def test_the_bound_of_a_solve_that_was_stopped(solver):
    best = truefront.solve("moncayo2014")
    stopped = {"status": "partial", "points": CHAIN.points[3:4], "empty": ()}
    gap = float(1 - best.bound / CHAIN.vectors[3][0])
    assert verdict(best, solver, **stopped, gap=gap) == "confirmed"
    assert verdict(best, solver, **stopped, gap=gap, bound=best.bound + 1) == "refuted"
    assert verdict(best, solver, **stopped, gap=gap * 0.999) == "refuted"
    assert verdict(best, solver, **stopped, gap=gap, bound=None) == "refuted"


@pytest.mark.parametrize("settings", [{}, {"command": "front"}])
def test_an_optimum_is_proved_whichever_command_the_result_names(settings):
    claimed = {"status": "optimal", "settings": settings}
    assert verdict(CHAIN, "cpsat", **claimed, points=CHAIN.points[:1]) == "confirmed"
    assert verdict(CHAIN, "cpsat", **claimed, points=CHAIN.points[3:4]) == "refuted"


def test_a_point_does_not_escape_by_being_marked_open():
    poor = truefront.check("mahdavi2008", "mahdavi2008.claims").points[2]
    extra = truefront.Point(poor.objectives, poor.rows, proven=True, open=True)
    assert verdict(MAHDAVI, "cpsat", points=(*MAHDAVI.points, extra)) == "refuted"


def test_a_result_must_keep_to_its_bounds_and_be_whole_within_them():
    part = truefront.front("moncayo2014", bounds={"lead_time": 50})
    assert verdict(part, "cpsat") == "confirmed"
    assert verdict(part, "cpsat", points=CHAIN.points) == "refuted"
    assert verdict(part, "cpsat", points=part.points[1:]) == "refuted"
    assert verdict(part, "cpsat", points=(), status="infeasible") == "refuted"


def test_a_heuristic_result_has_nothing_to_audit():
    with pytest.raises(truefront.InputError, match="no proof to audit"):
        truefront.audit("mahdavi2008", truefront.search("mahdavi2008", evaluations=5))


def twins():
    """Each of the two points has two solutions."""
    options = enumerate([(1, 5), (1, 5), (4, 2), (4, 2), (5, 5)])
    return truefront.SupplyChain(
        stages=[{"id": "s", "demand": 1}],
        options=[{"stage": "s", "option": n, "cost": c, "time": t} for n, (c, t) in options],
    )


@pytest.mark.parametrize("solver", ["auto", "cpsat"])
def test_alternatives_are_evaluated_and_a_whole_list_is_proved_again(solver):
    result = truefront.front(twins(), solutions="all", solver="highs")
    first, second = result.points
    assert first.exhaustive and verdict(result, solver) == "confirmed"
    for changes, expected in [
        ({"alternatives": ()}, "refuted"),
        ({"alternatives": (), "exhaustive": False}, "confirmed"),
        ({"alternatives": (replace(first, alternatives=()),)}, "refuted"),
        ({"alternatives": second.alternatives}, "refuted"),
        (
            {"alternatives": (replace(second.alternatives[0], objectives=first.objectives),)},
            "refuted",
        ),
    ]:
        assert verdict(result, solver, points=(replace(first, **changes), second)) == expected


def test_a_check_gives_the_share_of_the_optimal_solutions():
    every = truefront.front(twins(), solutions="all")
    found = [[{"stage": "s", "option": n}] for n in (0, 1, 1, 2, 4)]
    indicators = truefront.check(twins(), found, reference=every).indicators
    assert (indicators["recall"], indicators["solution_recall"]) == (1, 3 / 4)
    some = truefront.front(twins(), solutions=1)
    assert "solution_recall" not in truefront.check(twins(), found, reference=some).indicators


def test_an_unbounded_model_refutes_any_claim(tmp_path):
    path = tmp_path / "up.lp"
    path.write_text("Maximize\n gain: x\nSubject To\n c: x - y >= 0\nGenerals\n x y\nEnd\n")
    program = truefront.read(path)
    result = truefront.Result(program, "infeasible", (), 0, "scip", {"command": "solve"}, {})
    assert truefront.audit(program, result).verdict == "refuted"

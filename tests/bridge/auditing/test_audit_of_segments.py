"""Fronts of segments, made by hand or stored by release 0.2.0, so that no search has a part."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import truefront
from truefront.models.program.instance import Constraint, Objective, Program, Variable

EARLY = Path(__file__).parents[2] / "stored" / "format-1" / "early-segments"
SOLVERS = ["highs", "scip"]


@pytest.mark.parametrize("name", ["lost-end", "lost-segment"])
def test_what_an_early_release_stored_is_refuted_and_lends_no_proofs(name):
    stored = truefront.Result.load(EARLY / f"{name}.json")
    assert not stored.edited and stored.status == "complete"
    assert truefront.audit(stored.instance, stored, threads=1).verdict == "refuted"
    with pytest.warns(truefront.InputWarning, match="proofs are not used"):
        checked = truefront.check(stored.instance, [(3.2, 18)], reference=stored, time_limit=0)
    assert not checked.front_is_complete and checked.points[0].verdict == "unsettled"


def by_hand(program, solutions, segments, open_ends=()):
    rows = [[{"variable": name, "value": v} for name, v in values.items()] for values in solutions]
    points = tuple(
        truefront.Point(program.evaluate(r).objectives, r, n not in open_ends, open=n in open_ends)
        for n, r in enumerate(rows)
    )
    settings = {"command": "front"}
    return truefront.Result(
        program, "complete", points, 0, "none", settings, {}, tolerance=1e-6, segments=segments
    )


def verdict(result, solver):
    return truefront.audit(result.instance, result, solver=solver, threads=1).verdict


def bent(depth, shift=0):
    """From (-1, 3) to (3, -1), with a vertex `depth` under the line where it passes near `shift`."""
    corners = [(-1, 3), (shift - depth, 2 - shift - depth), (3, -1)]
    goals = [
        Objective(n, {j: c[k] for j, c in enumerate(corners) if c[k]}) for k, n in enumerate("fg")
    ]
    variables = [Variable(name, 0, 1, False) for name in "xyz"]
    return Program("bent", variables, [Constraint("one", {0: 1, 1: 1, 2: 1}, 1, 1)], goals)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("depth", "expected"), [("9e-7", "confirmed"), ("1.1e-6", "refuted"), ("0.01", "refuted")]
)
@pytest.mark.parametrize("shift", [0, 1])
def test_the_tolerance_under_a_segment_is_a_share_of_the_values_there(
    shift, depth, expected, solver
):
    """Near (0, 2) and near (1, 1) it allows a depth of 1e-6, where the ends would allow twice that."""
    result = by_hand(bent(Fraction(depth), shift), [{"x": 1}, {"z": 1}], ((0, 1),))
    assert verdict(result, solver) == expected


def shedding(penalty):
    return Program(
        "shedding",
        [Variable(name, 0, 10, False) for name in ("a", "b", "short")],
        [Constraint("need", {0: 1, 1: 1, 2: 1}, 10, 10)],
        [Objective("cost", {0: 2, 1: 3, 2: penalty}), Objective("co2", {0: 2000, 1: 1000})],
    )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("penalty", [10**4, 10**8, 10**10])
def test_a_penalty_hides_neither_a_cheap_segment_nor_the_end_at_zero(penalty, solver):
    program, hair = shedding(penalty), Fraction(1, 10**10)
    a, b, none = {"a": 10}, {"b": 10}, {"short": 10}
    assert verdict(by_hand(program, [a, b, none], ((0, 1), (1, 2))), solver) == "confirmed"
    for solutions, segments in [
        ([a, b, none], ((1, 2),)),
        ([a, none], ((0, 1),)),
        ([b, none], ((0, 1),)),
        ([a, b, {"b": hair, "short": 10 - hair}], ((0, 1), (1, 2))),
    ]:
        assert verdict(by_hand(program, solutions, segments), solver) == "refuted"


# Without the machine, from (0, 10) to (10, 0). With it, from (4, 2) to (5, 1).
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
ENDS = [(0, 0, 10), (0, 4, 6), (1, 4, 2), (1, 5, 1), (0, 9, 1), (0, 10, 0)]


def stepped(ends, segments, open_ends):
    solutions = [dict(zip(("machine", "x", "y"), end, strict=True)) for end in ends]
    return by_hand(STEP, solutions, segments, open_ends)


@pytest.mark.parametrize("solver", SOLVERS)
def test_breaks_and_open_ends(solver):
    true = stepped(ENDS, ((0, 1), (2, 3), (4, 5)), (1, 4))
    assert verdict(true, solver) == "confirmed"
    cut = Fraction(1, 10**4)
    for n, end in [
        (1, (0, 4 - cut, 6 + cut)),
        (3, (1, 5 - cut, 1 + cut)),
        (4, (0, 9 + cut, 1 - cut)),
    ]:
        short = stepped([*ENDS[:n], end, *ENDS[n + 1 :]], true.segments, (1, 4))
        assert verdict(short, solver) == "refuted"
    assert verdict(stepped(ENDS, true.segments, (1,)), solver) == "refuted"
    assert verdict(stepped(ENDS, ((0, 5), (2, 3)), (1, 4)), solver) == "refuted"


@pytest.mark.parametrize(("solver", "package"), [("gurobi", "gurobipy"), ("cplex", "cplex")])
def test_the_extras_can_audit(solver, package):
    pytest.importorskip(package)
    true = stepped(ENDS, ((0, 1), (2, 3), (4, 5)), (1, 4))
    assert verdict(true, solver) == "confirmed"
    assert verdict(replace(true, segments=true.segments[1:]), solver) == "refuted"
    whole = truefront.front("mahdavi2008")
    assert verdict(whole, solver) == "confirmed"
    assert verdict(replace(whole, points=whole.points[1:]), solver) == "refuted"


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_partial_front_claims_only_the_segments_that_it_lists(solver):
    def part(*arguments):
        fields = {"status": "partial", "unexplored": ((None, None),)}
        return replace(stepped(*arguments), **fields)

    assert verdict(part(ENDS[2:4], ((0, 1),), ()), solver) == "confirmed"
    assert verdict(part(ENDS[::5], ((0, 1),), ()), solver) == "refuted"

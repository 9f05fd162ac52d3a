"""`solve` and `points` with a gap or a stop, on every solver: what is claimed holds."""

import random
import sys
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import pyomo.environ as pyo
import pytest
import scaled
from hypothesis import given
from tiny import programs, true_front

import truefront
from truefront.exact.floating.problem import Problem
from truefront.exact.floating.prover import Prover
from truefront.exact.goal import Goal
from truefront.exact.ledger import Ledger
from truefront.exact.solvers import choice, highs
from truefront.models.program.from_pyomo import read_model
from truefront.support import clock

EXTRAS = [name for name, package in choice.EXTRAS.items() if find_spec(package)]
IN_DOUBLES = ["highs", "scip", *EXTRAS]
CASES = Path(__file__).parents[2] / "cases"


def minimised(result, vectors):
    signs = result.instance.signs
    return [tuple(s * v for s, v in zip(signs, vector, strict=True)) for vector in vectors]


def less(value, gap):
    return value - Fraction(str(gap)) * abs(value)


def assert_sample_is_within(result, front, gap):
    own, front = minimised(result, result.vectors), minimised(result, front)
    gap += result.tolerance or 0
    assert result.status in (("approximate", "complete") if front else ("infeasible",))
    for mine, true in zip(zip(*own, strict=True), zip(*front, strict=True), strict=True):
        assert less(min(mine), gap) <= min(true)
    for point in own:
        assert not any(all(y < less(p, gap) for y, p in zip(v, point, strict=True)) for v in front)


def filling():
    """Easy to satisfy and very hard to prove: five containers to fill as exactly as can be."""
    draw, model = random.Random(0), pyo.ConcreteModel()
    model.x, model.spare = (
        pyo.Var(range(40), within=pyo.Binary),
        pyo.Var(range(5), bounds=(0, None)),
    )
    model.fill = pyo.ConstraintList()
    for i in range(5):
        sizes = [draw.uniform(1, 100) for _ in range(40)]
        filled = sum(size * model.x[j] for j, size in enumerate(sizes))
        model.fill.add(filled + model.spare[i] == sum(sizes) / 2)
    model.waste = pyo.Objective(expr=5000 + sum(model.spare.values()))
    model.co2 = pyo.Objective(expr=sum(draw.random() * x for x in model.x.values()))
    return model


@pytest.mark.parametrize("solver", ["direct", "cpsat", *IN_DOUBLES])
@pytest.mark.parametrize("name", ["mahdavi2008", "chain-02", "job-tool-02", "dynamic-02"])
def test_our_own_problems(name, solver):
    whole = truefront.front(name)
    sample = truefront.front(name, points=3, gap=0.1, solver=solver, threads=1)
    assert_sample_is_within(sample, whole.vectors, 0.1)
    assert truefront.audit(name, sample).verdict == "confirmed"
    for weights in (None, dict.fromkeys(whole.objectives, 1)):
        score = sum if weights else lambda vector: vector[0]
        least = min(map(score, whole.vectors))
        for gap in (None, 0.1):
            one = truefront.solve(name, weights=weights, gap=gap, solver=solver, threads=1)
            value = score(one.vectors[0])
            assert less(value, gap or 0) <= one.bound <= least
            assert one.status == "approximate" if value > least else one.status != "partial"
            assert gap or (one.status == "optimal" and one.vectors[0] in whole.vectors)


@given(programs())
def test_integer_programs(program):
    result = truefront.front(program, points=4, gap=0.25, threads=1)
    assert_sample_is_within(result, true_front(program), 0.25)


@pytest.mark.parametrize("solver", IN_DOUBLES)
def test_big_ms_and_penalties(solver):
    for seed in range(6):
        fields, front = scaled.case(seed)
        result = truefront.front(fields, points=3, gap=0.2, solver=solver, threads=1)
        assert_sample_is_within(result, front, 0.2)
        result = truefront.front(fields, solver=solver, threads=1)
        assert not list(scaled.false_claims(result, front)), seed
        assert result.status == ("complete" if front else "infeasible"), seed


@pytest.mark.parametrize("solver", IN_DOUBLES)
def test_a_model_too_hard_to_prove_ends_at_its_gap(solver):
    model = filling()
    result = truefront.solve(model, gap="3%", solver=solver, threads=1)
    assert result.status == "approximate" and 0 < result.gap <= 0.03
    assert not result.points[0].proven and result.empty
    assert truefront.audit(model, result).verdict == "confirmed"


def test_a_stop_keeps_the_solution_that_no_report_has_brought(monkeypatch):
    real = highs.Engine._note_solution
    provers = []

    def note(engine, event):
        real(engine, event)
        engine._incumbents.latest = None
        provers[0].interrupt()

    monkeypatch.setattr(highs.Engine, "_note_solution", note)
    monkeypatch.setattr("truefront.exact.floating.prover._GRACE_SECONDS", 600)
    problem = Problem(read_model(filling())[0])
    provers.append(Prover(problem))
    found = provers[0].minimise([1, 0], [float("inf")] * 2)
    assert not found.proved and found.bound < problem.scores(found.columns)[0]


@pytest.mark.parametrize(
    "function", [truefront.solve, lambda *a, **k: truefront.front(*a, points=5, **k)]
)
def test_progress_shows_a_point_while_the_first_solve_runs(function):
    def progress(now):
        if now.points:
            raise KeyboardInterrupt

    result = function(filling(), progress=progress, threads=1)
    assert (result.status, result.stopped_by) == ("partial", "interrupt") and result.points


def test_a_weighted_optimum_rests_on_the_ledger(monkeypatch):
    weights = {"cogs": 1, "lead_time": 1000}
    assert truefront.solve("moncayo2014", weights=weights, solver="cpsat").status == "optimal"
    real = Ledger.prove_rank
    monkeypatch.setattr(Ledger, "prove_rank", lambda *_: None)
    assert truefront.solve("moncayo2014", weights=weights, solver="cpsat").status == "partial"
    monkeypatch.setattr(Ledger, "prove_rank", lambda s, goal, r: real(s, Goal(*goal), (r[0] + 1,)))
    result = truefront.solve("moncayo2014", weights=weights, solver="cpsat")
    assert (result.status, result.stopped_by) == ("partial", "error")


@pytest.mark.parametrize("count", [4, 6, 9])
def test_no_point_is_spent_beside_an_open_end(count):
    case = CASES / "segments" / "open-end.lp"
    result = truefront.front(case, points=count)
    assert (result.status, len(result.points)) == ("sampled", count)
    assert {point.verdict for point in truefront.check(case, result).points} == {"pareto_optimal"}


@pytest.mark.parametrize("integer", [pyo.Integers, pyo.Reals])
@pytest.mark.parametrize("solver", IN_DOUBLES)
def test_an_unbounded_model_is_never_infeasible(solver, integer):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(within=pyo.NonNegativeIntegers), pyo.Var(within=integer)
    model.row = pyo.Constraint(expr=2 * model.x - 3 * model.y <= 4)
    model.profit = pyo.Objective(expr=model.x + model.y, sense=pyo.maximize)
    with pytest.raises(truefront.InputError, match="without end"):
        truefront.solve(model, solver=solver)


@pytest.mark.parametrize(
    ("solver", "allowed", "refused"),
    [
        ("highs", {"solver": "ipm", "random_seed": "3", "presolve": "off"}, "mip_rel_gap"),
        ("cpsat", {"linearization_level": 0, "cp_model_presolve": False}, "relative_gap_limit"),
        ("scip", {"separating/maxrounds": 2}, "limits/gap"),
        ("gurobi", {"Method": 2, "mipfocus": "1"}, "MIPGap"),
        ("cplex", {"lpmethod": 4, "emphasis_mip": "1"}, "mip.tolerances.mipgap"),
    ],
)
def test_options(solver, allowed, refused):
    if solver not in ("cpsat", *IN_DOUBLES):
        pytest.skip(f"needs the extra {solver}")
    case = "mahdavi2008" if solver == "cpsat" else CASES / "segments" / "open-end.lp"
    result = truefront.solve(case, solver=solver, solver_options=allowed)
    assert (result.status, result.vectors) == ("optimal", truefront.solve(case).vectors)
    assert result.settings["solver_options"] == allowed
    with pytest.raises(truefront.InputError, match=f"{refused} would void the proof"):
        truefront.solve(case, solver=solver, solver_options={refused: 0.5})
    with pytest.raises(truefront.InputError, match="no option nonsense"):
        truefront.solve(case, solver=solver, solver_options={"nonsense": 1})
    with pytest.raises(truefront.InputError, match="no option"):
        truefront.solve(case, solver=solver, solver_options={next(iter(allowed)): "nonsense"})


@pytest.mark.parametrize(("solver", "package"), choice.EXTRAS.items())
def test_a_missing_package_is_named(solver, package, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    monkeypatch.delitem(sys.modules, f"truefront.exact.solvers.{solver}", raising=False)
    monkeypatch.setattr(clock, "_loaded", {})
    with pytest.raises(truefront.InputError, match=rf"package {package}.*truefront\[{solver}\]"):
        truefront.solve("mahdavi2008", solver=solver)

"""What the method lns promises, on the built-in problems and on programs."""

import os
import random
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tiny import PROBLEMS, true_front

import truefront
from truefront.bridge.lns import background
from truefront.bridge.lns.improver import Improver
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.exact.steps import Budget
from truefront.support.clock import WORKER_NAME, Clock

CASES = Path(__file__).parents[2] / "cases"


def two_variables(domain, rows, goals, bounds=(None, None), sense=pyo.minimize):
    model = pyo.ConcreteModel()
    model.x, model.y = (pyo.Var(within=domain, bounds=bounds) for _ in range(2))
    model.rows, model.goals = pyo.ConstraintList(), pyo.ObjectiveList()
    for row in rows(model.x, model.y):
        model.rows.add(row)
    for goal in goals(model.x, model.y):
        model.goals.add(goal, sense=sense)
    return model


def knapsack(items, rows=1, worth=lambda draw: draw.randint(10, 99), exactly=False):
    draw, model = random.Random(items), pyo.ConcreteModel()
    model.x = pyo.Var(range(items), within=pyo.Binary)
    model.rows, model.goals = pyo.ConstraintList(), pyo.ObjectiveList()
    for _ in range(rows):
        sizes = [draw.randint(10, 99) for _ in range(items)]
        load, room = sum(size * model.x[j] for j, size in enumerate(sizes)), sum(sizes) // 2
        model.rows.add(load == room if exactly else load <= room)
    for _ in range(2):
        model.goals.add(sum(worth(draw) * x for x in model.x.values()), sense=pyo.maximize)
    return truefront.read(model)


LARGER = {
    "allocation": (lambda: truefront.generate("allocation", seed=1, parts=6, machines=4), 300),
    "chain": (lambda: truefront.generate("supply_chain", seed=1, stages=60, shape="shared"), 900),
    "spares": (lambda: truefront.generate("job_tool", seed=1, work_centres=3, spares=1), 100),
    "dynamic": (lambda: truefront.generate("dynamic_allocation", seed=1, parts=3), 150),
    "flexible": (lambda: truefront.generate("flexible_job_shop", seed=1), 150),
    "integers": (lambda: knapsack(40), 15),
    "floats": (lambda: knapsack(40, worth=lambda draw: draw.random()), 15),
    "mixed": (lambda: truefront.read(CASES / "proofs/lots-big-m.mop"), 15),
}


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=8)
@given(data=st.data())
def test_on_a_tiny_instance_it_finds_the_whole_front_and_ends(problem, data):
    instance = data.draw(PROBLEMS[problem])
    result = truefront.search(instance, "lns", parameters={"heuristic": 0}, evaluations=10**7)
    assert result.vectors == true_front(instance)
    assert result.status == ("heuristic" if result.points else "unknown")
    assert result.stopped_by in ("method", None) and not any(p.proven for p in result.points)


@pytest.mark.parametrize("name", ["depots-big-m", "fixed-charge", "shortfall-penalty"])
def test_fronts_of_programs_with_awkward_numbers(name):
    result = truefront.search(CASES / f"proofs/{name}.mop", "lns")
    known = np.loadtxt(CASES / f"proofs/{name}.front", ndmin=2)
    assert np.array(result.vectors, float) == pytest.approx(known, rel=1e-6)
    assert (result.stopped_by, result.tolerance) == ("method", 1e-6)


@pytest.mark.parametrize("case", LARGER)
def test_one_seed_and_budget_give_one_result_however_slow_the_solvers_seem(case, monkeypatch):
    make, budget = LARGER[case]
    instance, results = make(), []
    for seconds, threads in ((60, 1), (1e-5, 2)):
        monkeypatch.setattr(background, "_POLL_SECONDS", seconds)
        results.append(
            truefront.search(instance, "lns", seed=5, evaluations=budget, threads=threads)
        )
    first, second = results
    assert first.points == second.points and len(first.points) > 1
    assert first.evaluations == second.evaluations <= budget
    for point in first.points:
        evaluation = truefront.evaluate(instance, point.solution)
        assert evaluation.feasible and evaluation.objectives == point.objectives


def test_another_process_gives_the_same_result_and_another_seed_does_not(tmp_path):
    truefront.write(knapsack(60), path := tmp_path / "pack.mop")
    script = (
        f"import truefront as t; print(t.search({str(path)!r}, seed=3, evaluations=12).vectors)"
    )
    printed = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        check=True,
        env=os.environ | {"PYTHONHASHSEED": "77"},
    ).stdout
    here = [str(truefront.search(path, seed=seed, evaluations=12).vectors) for seed in (3, 4)]
    assert here[0] == printed.strip() != here[1]


def test_points_of_a_linear_program_lie_on_its_front():
    model = two_variables(
        pyo.Reals, lambda x, y: [2 * x + 3 * y <= 18], lambda x, y: [x, y], (0, 20), pyo.maximize
    )
    vectors = np.array(truefront.search(model, "lns", evaluations=30).vectors, float)
    assert vectors @ [2, 3] == pytest.approx(18) and vectors.max(axis=0) == pytest.approx([9, 6])
    assert np.diff(np.sort(vectors[:, 0])).max() < 2


def test_one_continuous_objective_is_improved_by_however_little():
    draw, model = random.Random(0), pyo.ConcreteModel()
    model.x, model.base = pyo.Var(range(22), within=pyo.Binary), pyo.Var(bounds=(5, 6))
    model.row = pyo.Constraint(expr=sum(draw.randint(20, 99) * x for x in model.x.values()) == 601)
    model.cost = pyo.Objective(
        expr=model.base + sum(draw.random() * x for x in model.x.values()) / 99
    )
    (found,), (best,) = (
        truefront.search(model).vectors,
        truefront.solve(model, solver="highs", threads=1).vectors,
    )
    assert float(found[0]) == pytest.approx(float(best[0]), rel=1e-5)


@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
def test_programs_with_no_solution_or_no_bound(domain):
    crossed = two_variables(domain, lambda x, y: [x + y >= 5, x + y <= 4], lambda x, y: [x, y])
    result = truefront.search(crossed, "lns")
    assert (result.status, result.stopped_by) == (
        "unknown",
        "method",
    ) and "explain" in result.reason
    endless = two_variables(
        domain, lambda x, y: [x - y <= 5], lambda x, y: [x, y], (0, None), pyo.maximize
    )
    with pytest.raises(truefront.InputError, match="can be improved without end"):
        truefront.search(endless, "lns")


def test_a_start_comes_back_and_a_target_ends_the_search():
    program = knapsack(15)
    truth = truefront.front(program, solver="cpsat", threads=1)
    kept = truefront.search(program, "lns", start=truth, evaluations=3)
    assert kept.vectors == truth.vectors and all(point.seeded for point in kept.points)
    reached = truefront.search(program, "lns", target=truth)
    assert (reached.stopped_by, reached.vectors) == ("target", truth.vectors)


def test_a_time_limit_and_ctrl_c_reach_into_a_solve_that_would_take_hours():
    def interrupt(progress):
        if progress.seconds > 0.3:
            raise KeyboardInterrupt

    market_split, endless = knapsack(60, rows=7, exactly=True), {"work": 1000}
    timed = truefront.search(market_split, parameters=endless, time_limit=0.3)
    interrupted = truefront.search(market_split, parameters=endless, progress=interrupt)
    assert (timed.status, timed.stopped_by) == ("unknown", "time_limit")
    assert (interrupted.status, interrupted.stopped_by) == ("unknown", "interrupt")
    for thread in threading.enumerate():
        if thread.name == WORKER_NAME:
            thread.join(60)
            assert not thread.is_alive()


def test_as_a_method_of_front_it_exchanges_points_with_the_ledger():
    shop = truefront.generate("allocation", seed=1, parts=12, operations=4, machines=5)
    run = Run(Ledger(shop), Clock(), 1)
    (given,) = run.ledger.add([truefront.search(shop, "smosa", evaluations=5000).points[0].rows])
    improver = Improver(run)
    for _ in range(30):
        assert improver.step(Budget(0))
    assert set(run.ledger.points) - {given} and "lns" in run.engines
    assert set(map(tuple, improver._lns.search.vectors())) == set(run.ledger.points)


def test_in_a_campaign(cli):
    truefront.write(knapsack(15), "pack.mop")
    Path("c.toml").write_text(
        'instances = ["pack.mop", "moncayo2014"]\nseeds = 2\nevaluations = 400\n'
        '[[methods]]\nmethod = "lns"\n'
    )
    summary = truefront.bench("c.toml", output="runs", processes=1).summary
    assert summary["finished"] == 4
    assert Path("runs/runs.csv").read_text().count(",ok,") == 4

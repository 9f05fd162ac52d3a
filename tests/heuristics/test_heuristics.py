"""What all methods promise."""

import subprocess
import sys

import pytest

import truefront
from truefront.heuristics.catalogue import VARIANTS

INSTANCES = {
    "allocation": "mahdavi2008",
    "supply_chain": "moncayo2014",
    "job_tool": "job-tool-05",
    "dynamic_allocation": "dynamic-04",
    "flexible_job_shop": "flexible-03",
}
EVERY = [(INSTANCES[p], v.method, v.presets[0]) for v in VARIANTS if v.module for p in v.problems]
every_method = pytest.mark.parametrize(("name", "method", "preset"), EVERY)


@every_method
def test_one_seed_and_budget_give_one_feasible_result(name, method, preset):
    first, second = (
        truefront.search(name, method, preset=preset, seed=7, evaluations=1234) for _ in range(2)
    )
    assert first.status == "heuristic" and first.points == second.points
    assert first.evaluations == (7 if method == "dispatch" else 1234)
    for point in first.points:
        evaluation = truefront.evaluate(name, point.solution)
        assert (
            evaluation.feasible and evaluation.objectives == point.objectives and not point.proven
        )


@every_method
def test_the_history_replays_to_the_evaluated_points(name, method, preset):
    result = truefront.search(name, method, preset=preset, evaluations=15_000)
    members = set()
    for snapshot in result.history:
        members = members.difference(snapshot.removed).union(snapshot.added)
    assert members == {tuple(map(float, vector)) for vector in result.vectors}
    counts = [snapshot.evaluations for snapshot in result.history]
    assert counts == sorted(counts) and counts[-1] <= result.evaluations


@every_method
def test_starting_solutions_come_back(name, method, preset):
    start = truefront.front(name)
    idle = truefront.search(name, method, preset=preset, start=start, evaluations=0)
    assert [point.solution for point in idle.points] == [point.solution for point in start.points]
    busy = truefront.search(name, method, preset=preset, start=start, evaluations=3000)
    assert busy.vectors == start.vectors and all(point.seeded for point in busy.points)


@pytest.mark.parametrize(
    ("name", "method"), [(n, m) for n, m, preset in EVERY if preset == "tuned" and m != "dispatch"]
)
def test_tuned_methods_reach_a_small_front_and_stop_there(name, method):
    truth = truefront.front(name)
    result = truefront.search(name, method, target=truth, evaluations=3_000_000)
    assert (result.stopped_by, result.vectors) == ("target", truth.vectors)


def test_another_process_gives_the_same_result_and_another_seed_does_not():
    script = "import truefront as t; print(t.search('allocation-07', 'gga', seed=3, evaluations=5000).vectors)"
    printed = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout
    here = [
        str(truefront.search("allocation-07", "gga", seed=seed, evaluations=5000).vectors)
        for seed in (3, 4)
    ]
    assert here[0] == printed.strip() != here[1]


def test_stagnation_time_and_the_default_rule():
    stale = truefront.search("jahromi2012", stagnation=500)
    assert (stale.stopped_by, stale.evaluations - stale.history[-1].evaluations) == (
        "stagnation",
        500,
    )
    assert truefront.search("jahromi2012", time_limit=0.05).stopped_by == "time_limit"
    assert truefront.search("jahromi2012").stopped_by == "stagnation"


def test_ctrl_c_returns_the_archive():
    def interrupt(progress):
        if progress.points:
            raise KeyboardInterrupt

    result = truefront.search("mahdavi2008", time_limit=600, progress=interrupt)
    assert (result.status, result.stopped_by) == ("heuristic", "interrupt")


def test_finding_nothing_is_unknown():
    shop = truefront.read("jahromi2012").to_dict()
    for machine in shop["machines"]:
        machine["available_time"] = 150
    assert truefront.front(shop).status == "infeasible"
    assert truefront.search(shop, evaluations=5000).status == "unknown"


def test_an_archive_grows_past_its_first_size():
    options = [{"stage": "s", "option": i, "time": i, "cost": 2000 - i} for i in range(1500)]
    chain = truefront.SupplyChain(stages=[{"id": "s", "demand": 1}], options=options)
    assert (
        len(truefront.search(chain, "smosa", preset="paper", parameters={"t0": 1e9}).points) == 1500
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            "--method aco",
            "aco does not fit allocation: the methods that fit are paco, gga, smosa, lns",
        ),
        ("--method gga --set alpha=1", "unknown parameter 'alpha': this preset has population"),
        ("--method paco --set rho=2", "rho must be a number from 0 to 1"),
        ("--method paco --set ants=1.5", "ants must be a whole number"),
        ("--seed -1", "seed must be a whole number"),
    ],
)
def test_bad_settings(arguments, message, cli):
    outcome = cli("search", "mahdavi2008", *arguments.split())
    assert outcome.status == 2 and message in outcome.err


def test_parameters_are_set_from_the_command_line(cli):
    result = cli(
        "search",
        "moncayo2014",
        "--method",
        "paco",
        "--preset",
        "paper",
        "--set",
        "colonies=3,ants=50",
        "--json",
    ).json
    assert (result["evaluations"], result["settings"]["parameters"]["alpha"]) == (150, 3)
    assert "exponent of the pheromone" in cli("methods").out


@pytest.mark.parametrize("name", INSTANCES.values())
def test_the_pymoo_adapter(name):
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize

    problem = truefront.as_pymoo(name)
    found = minimize(problem, NSGA2(pop_size=30), ("n_gen", 10), seed=1)
    claims = zip(found.F.reshape(-1, problem.n_obj), problem.solutions(found.X), strict=True)
    outcome = truefront.check(
        name, [{"objectives": values, "solution": rows} for values, rows in claims]
    )
    assert outcome.points and outcome.passed

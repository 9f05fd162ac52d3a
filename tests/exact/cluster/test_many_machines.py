"""Fronts and audits on a cluster. The last two tests take away a worker, and then the scheduler."""

import json
import random
import threading
import time
from dataclasses import replace
from itertools import count

import cloudpickle
import numpy as np
import pytest
from knapsacks import knapsack
from loopback import Loopback, wait_until

import truefront
from truefront.exact.cluster import connection
from truefront.exact.steps import Budget
from truefront.models.program.instance import Constraint, Program, Variable


def needle():
    """A market split problem (Cornuéjols and Dawande): one solve takes any solver hours."""
    rng, program = random.Random(0), knapsack(60, 2)
    weights = [{j: rng.randint(0, 99) for j in range(60)} for _ in range(7)]
    rows = [Constraint(f"c{i}", w, *[sum(w.values()) // 2] * 2) for i, w in enumerate(weights)]
    return Program("needle", program.variables, rows, program.goals)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Loopback(tmp_path_factory.mktemp("cluster")) as loopback:
        loopback.start(2)
        yield loopback


def spread(cluster, instance, **settings):
    """The front from the cluster, which must be the one found here, and have been found there."""
    alone, before = truefront.front(instance, threads=1, **settings), cluster.calls_made()
    result = truefront.front(instance, scheduler=cluster.address, **settings)
    assert (result.status, result.reason, result.vectors) == ("complete", None, alone.vectors)
    assert sum(cluster.calls_made().values()) > sum(before.values())
    return result


@pytest.mark.parametrize(("objectives", "solver"), [(2, "cpsat"), (3, "cpsat"), (3, "direct")])
def test_the_front_of_a_program_is_the_same_as_on_one_machine(cluster, objectives, solver):
    spread(cluster, knapsack(14, objectives), solver=solver, bounds={"z0": 400})


def test_a_program_with_a_tolerance(cluster):
    program = knapsack(12, 2, [Variable("y", 0, 1, False)])
    first, second = program.goals
    rows = [row._replace(terms=row.terms | {12: 64}) for row in program.constraints]
    goals = [first._replace(terms=first.terms | {12: 16}), second]
    assert spread(cluster, Program("mixed", program.variables, rows, goals)).tolerance


def test_a_front_of_segments(cluster):
    whole = knapsack(12, 2, [Variable("y", 0, 1, False)])
    trade = zip(whole.goals, (17, -11), strict=True)
    goals = [goal._replace(terms=goal.terms | {12: weight}) for goal, weight in trade]
    program = Program("mixed", whole.variables, whole.constraints, goals)
    alone, before = truefront.front(program, threads=1), sum(cluster.calls_made().values())
    result = truefront.front(program, scheduler=cluster.address)
    assert result.status == "complete" and sum(cluster.calls_made().values()) > before
    assert len(result.segments) == len(alone.segments) > 3
    assert np.allclose(np.array(result.vectors, float), np.array(alone.vectors, float))


@pytest.mark.parametrize(
    ("problem", "size"),
    [
        ("allocation", {"parts": 6, "operations": 4, "machines": 4}),
        ("dynamic_allocation", {"parts": 4, "operations": 3, "machines": 4}),
        ("supply_chain", {"stages": 60, "shape": "shared"}),
        ("job_tool", {"jobs": 10, "operations": 5, "work_centres": 3}),
    ],
)
def test_the_direct_engines_give_the_same_front(cluster, problem, size):
    spread(cluster, truefront.generate(problem, seed=1, **size), solver="direct")


def test_a_solution_arrives_while_the_step_that_found_it_goes_on(cluster):
    class Patient:
        def __init__(self, instance):
            pass

        def step(self, task, budget):
            budget.offer([{"variable": "x0", "value": task}])
            while not budget.is_spent:
                time.sleep(0.01)

    offers = []
    budget = Budget(
        600, lambda rows: offers.append((rows, threading.get_ident())) or budget.cancel()
    )
    with connection.connected(cluster.address) as connected:
        assert connected.step(knapsack(3, 2), ByValue(Patient), 1, budget, 600) is None
    # On Dask's own thread, the ledger's lock would block the loop that its holder may wait for.
    assert offers == [([{"variable": "x0", "value": 1}], threading.get_ident())]


class ByValue:
    """Lets a worker have a class that it could not import."""

    def __init__(self, kind):
        self.kind = kind

    def __reduce__(self):
        return cloudpickle.loads, (cloudpickle.dumps(self.kind),)


def test_work_that_cannot_be_spread_says_so(cluster):
    with pytest.warns(UserWarning, match="a given number of points is found one solve"):
        truefront.front(knapsack(8, 2), points=3, scheduler=cluster.address)
    with pytest.warns(UserWarning, match="optimum of one objective is found one solve"):
        truefront.front(knapsack(8, 1), scheduler=cluster.address)


def test_an_audit_confirms_a_front_and_refutes_one_that_lacks_a_point(cluster, cli, tmp_path):
    result = truefront.front(knapsack(14, 2))
    truefront.write(result.instance, tmp_path / "k.mop")
    for points, status in ((result.points, 0), (result.points[:1] + result.points[2:], 1)):
        replace(result, points=points).save(tmp_path / "front.json")
        before = sum(cluster.calls_made().values())
        assert cli("audit", "k.mop", "front.json", "--scheduler", cluster.address).status == status
        assert sum(cluster.calls_made().values()) > before


@pytest.mark.parametrize("solver", ["cpsat", "direct"])
def test_workers_leave_a_piece_that_is_no_longer_wanted(cluster, solver):
    def interrupt(_):
        if cluster.busy():
            raise KeyboardInterrupt

    result = truefront.front(needle(), solver=solver, scheduler=cluster.address, progress=interrupt)
    assert (result.status, result.stopped_by) == ("unknown", "interrupt")
    wait_until(lambda: not cluster.busy())


def test_an_address_where_nothing_answers_is_bad_input(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "_CONNECT_SECONDS", 0.2)
    outcome = cli("front", "jahromi2012", "--scheduler", Loopback(tmp_path).address)
    assert outcome.status == 2 and "no Dask scheduler answers at tcp://127.0.0.1" in outcome.err


def before_step(monkeypatch, number, action):
    """The search cannot end until the action is done, since that step is held back for it."""
    step, numbers = connection.Cluster.step, count(1)

    def held_back(*arguments):
        if next(numbers) == number:
            action()
        return step(*arguments)

    monkeypatch.setattr(connection.Cluster, "step", held_back)


def test_a_lost_worker_costs_only_its_step(cluster, monkeypatch):
    program = knapsack(17, 3)
    before_step(monkeypatch, 8, cluster.workers[0].kill)
    result = truefront.front(program, solver="cpsat", scheduler=cluster.address)
    assert (result.status, result.vectors) == ("complete", truefront.front(program).vectors)
    wait_until(lambda: len(cluster.client.nthreads()) == 1)


def test_a_lost_scheduler_leaves_a_result_to_resume(cluster, cli, tmp_path, monkeypatch):
    program = knapsack(18, 3)
    truefront.write(program, tmp_path / "k.mop")
    before_step(monkeypatch, 12, cluster.scheduler.kill)
    flags = ("--solver", "cpsat", "--scheduler", cluster.address, "-o", "part.json")
    outcome = cli("front", "k.mop", *flags)
    assert outcome.status == 3 and f"scheduler at {cluster.address} went away" in outcome.out
    part = json.loads((tmp_path / "part.json").read_text())
    assert (part["status"], part["stopped_by"]) == ("partial", "scheduler") and part["empty"]
    resumed = truefront.front("k.mop", start="part.json")
    assert (resumed.status, resumed.vectors) == ("complete", truefront.front(program).vectors)

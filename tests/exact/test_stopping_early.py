"""A run that is cut short keeps what it found, and claims nothing that it has not proved."""

import json
import os
import signal
import subprocess
import sys
from itertools import count

import pytest

import truefront
from truefront.bridge.checking.indicators import Yardstick
from truefront.exact.problems.shops import search
from truefront.exact.run import Run
from truefront.exact.solvers import cpsat, highs
from truefront.exact.solvers.backend import Answer

CHAIN = truefront.generate("supply_chain", seed=3, stages=14, shape="shared")
SHOP = truefront.generate("allocation", seed=2, parts=3, operations=2, machines=3)


def from_call(monkeypatch, number, behave, module=cpsat):
    calls, real = count(1), module.Solver.minimise

    def minimise(self, *arguments):
        return (behave if next(calls) >= number else real)(self, *arguments)

    monkeypatch.setattr(module.Solver, "minimise", minimise)
    return real


def raising(error):
    def behave(*_):
        raise error

    return behave


def assert_honest(result, truth):
    assert result.status == ("partial" if result.points else "unknown")
    assert {point.vector for point in result.points if point.proven} <= set(truth.vectors)
    for missing in set(truth.vectors) - set(result.vectors):
        assert any(
            all(u is None or v < u for v, u in zip(missing, box, strict=True))
            for box in result.unexplored
        )
    assert result.hypervolume_ratio_bound <= Yardstick(truth.vectors).hypervolume_ratio(
        result.vectors
    )


@pytest.mark.parametrize("module", [cpsat, highs])
@pytest.mark.parametrize("instance", [CHAIN, SHOP], ids=["chain", "shop"])
@pytest.mark.parametrize("call", [1, 2, 5, 9, 13])
def test_a_solver_that_fails_on_its_nth_call(call, instance, module, monkeypatch):
    truth, solver = truefront.front(instance), module.__name__.rpartition(".")[2]
    from_call(monkeypatch, call, raising(RuntimeError("out of licences")), module)
    stopped = truefront.front(instance, solver=solver, threads=1)
    assert_honest(stopped, truth)
    assert (stopped.stopped_by, bool(stopped.points)) == ("error", call > 1)
    assert "out of licences" in stopped.reason
    assert truefront.solve(instance, solver=solver).status == "unknown"


@pytest.mark.parametrize("instance", [CHAIN, SHOP], ids=["chain", "shop"])
def test_a_saved_partial_front_resumes_without_repeating_its_proofs(
    instance, monkeypatch, tmp_path
):
    whole = truefront.front(instance, solver="cpsat", threads=1)
    from_call(monkeypatch, whole.solves - 2, raising(KeyboardInterrupt()))
    stopped = truefront.front(instance, solver="cpsat", threads=1)
    monkeypatch.undo()
    stopped.save(tmp_path / "stopped.json")
    resumed = truefront.front(instance, solver="cpsat", threads=1, start=tmp_path / "stopped.json")
    assert (stopped.stopped_by, resumed.status, resumed.vectors) == (
        "interrupt",
        "complete",
        whole.vectors,
    )
    assert resumed.solves <= 7 < whole.solves
    assert stopped.hypervolume_ratio_bound > 0.3
    assert truefront.front(instance, start=resumed).solves == 0


def test_points_are_spread_over_the_front(monkeypatch):
    truth = truefront.front(CHAIN)
    from_call(monkeypatch, 9, raising(KeyboardInterrupt()))
    stopped = truefront.front(CHAIN, solver="cpsat", threads=1)
    low, high = truth.ideal["lead_time"], truth.nadir["lead_time"]
    assert len(truth.points) > 25
    assert {min(3, 4 * (time - low) // (high - low)) for _, time in stopped.vectors} == {0, 1, 2, 3}


@pytest.mark.parametrize("tasks", [1, 4, 9, 14, 17, 19])
def test_the_direct_engine_stops_honestly_and_resumes(tasks, monkeypatch):
    shop = truefront.generate("allocation", seed=4, parts=5, operations=3, machines=4)
    truth = truefront.front(shop)
    monkeypatch.setattr(search, "_DIVE_WORK", 0)
    monkeypatch.setattr(search, "_FEWEST_DIVE_NODES", 4)
    monkeypatch.setattr(Run, "stopped", property(lambda run: run.solves >= tasks))
    stopped = truefront.front(shop, threads=1)
    monkeypatch.undo()
    assert_honest(stopped, truth)
    assert truefront.front(shop, start=stopped).vectors == truth.vectors


@pytest.mark.parametrize("lie", ["infeasible", "bad solution", "too high a bound"])
def test_a_solver_that_contradicts_the_evaluator_loses_its_proofs(lie, monkeypatch):
    def behave(self, goal, limits, hint, *others):
        answer = real(self, goal, limits, hint, *others)
        return {
            "infeasible": Answer(True, [], 0),
            "bad solution": Answer(True, [[0] * len(self._columns)], 0),
            "too high a bound": Answer(False, answer.solutions, 10**15),
        }[lie]

    real = from_call(monkeypatch, 4, behave)
    result = truefront.front(CHAIN, solver="cpsat", threads=1)
    assert (result.status, result.stopped_by, result.empty) == ("partial", "error", ())
    assert not any(point.proven for point in result.points)


def test_an_edited_result_is_not_resumed_as_proved(tmp_path):
    fields = truefront.front("mahdavi2008").to_dict()
    del fields["points"][4]
    (tmp_path / "edited.json").write_text(json.dumps(fields))
    with pytest.warns(truefront.InputWarning, match="edited"):
        assert len(truefront.front("mahdavi2008", start=tmp_path / "edited.json").points) == 13


def test_a_front_within_bounds_is_not_resumed_as_the_whole():
    within = truefront.front("moncayo2014", bounds={"lead_time": 50})
    assert (len(within.points), len(truefront.front("moncayo2014", start=within).points)) == (4, 11)


@pytest.mark.parametrize("solver", ["auto", "highs", "cpsat", "direct"])
@pytest.mark.parametrize("function", [truefront.solve, truefront.front])
def test_a_starting_solution_is_never_lost(function, solver):
    shop = truefront.generate("job_tool", jobs=20, operations=8, work_centres=4)
    start = truefront.search(shop, "dispatch")
    result = function(shop, solver=solver, start=start, time_limit=0.001)
    assert result.status == "partial" and result.vectors <= start.vectors


@pytest.mark.parametrize("module", [cpsat, highs])
@pytest.mark.parametrize("name", ["allocation-02", "chain-02", "job-tool-02", "dynamic-02"])
def test_a_warm_start_reaches_the_solver(name, module, monkeypatch):
    hints = []

    def behave(self, goal, limits, hint, *others):
        hints.append(hint)
        return real(self, goal, limits, hint, *others)

    start = truefront.search(name, "smosa", preset="paper", evaluations=50)
    real = from_call(monkeypatch, 1, behave, module)
    truefront.solve(name, solver=module.__name__.rpartition(".")[2], start=start)
    assert hints[0] is not None


def test_a_time_out_gives_the_bound_and_the_gap():
    shop = truefront.generate("job_tool", seed=1, jobs=30, operations=9, work_centres=4, tools=8)
    result = truefront.solve(
        shop, solver="direct", start=truefront.search(shop, "dispatch"), time_limit=0.3
    )
    ((value,),) = result.vectors
    assert (result.status, result.stopped_by) == ("partial", "time_limit")
    assert shop.load_bounds[0] <= result.bound < value
    assert result.gap == pytest.approx((value - result.bound) / value)


@pytest.mark.skipif(os.name == "nt", reason="needs SIGINT")
@pytest.mark.parametrize(
    "command", ["front --solver cpsat --time-limit 120", "search --time-limit 120"]
)
def test_ctrl_c_exits_with_130_and_writes_the_result(command, tmp_path):
    arguments = [
        sys.executable,
        "-m",
        "truefront",
        *command.split(),
        "allocation-10",
        "-o",
        tmp_path / "r.json",
    ]
    with subprocess.Popen(
        arguments, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
    ) as process:
        next(line for line in process.stderr if "points after" in line and ": 0 points" not in line)
        process.send_signal(signal.SIGINT)
    result = truefront.Result.load(tmp_path / "r.json")
    assert (process.returncode, result.stopped_by) == (130, "interrupt")
    assert result.points and result.status in ("partial", "heuristic")


def test_a_start_between_two_steps_keeps_to_the_bounds():
    shop = truefront.JobTool(
        work_centres=1, operations=[{"job": "j", "operation": 1, "tool": "t", "time": 10}]
    )
    late = [{"job": "j", "operation": 1, "work_centre": 1, "start": 5}]
    assert (
        truefront.solve(shop, start=late, bounds={"makespan": 11}, time_limit=0).status == "unknown"
    )
    assert truefront.solve(shop, start=late).vectors == [(10,)]

import subprocess
import sys
import threading
from pathlib import Path

import pytest
from knapsacks import knapsack
from loopback import wait_until
from stepping import stop_after

import truefront
from truefront.exact import saving, tasks
from truefront.models.program.instance import Program, Variable

# The command itself, except that it saves at once and never gets past its fourteenth step.
STALLING = """
import itertools, time
from truefront.cli import main
from truefront.exact import saving, tasks
saving.FIRST_SECONDS = saving._LEAST_SECONDS = saving._MOST_SECONDS = 0.05
solves, step = itertools.count(), tasks._Queue._step
tasks._Queue._step = lambda *given: step(*given) if next(solves) < 14 else time.sleep(600)
main()
"""


def test_a_front_that_is_killed_resumes_from_its_output(tmp_path, cli):
    program, output = knapsack(16, 3), tmp_path / "front.json"
    truefront.write(program, tmp_path / "k.mop")
    arguments = ["front", "k.mop", "--solver", "cpsat", "--threads", "1", "-o", output]
    with subprocess.Popen([sys.executable, "-c", STALLING, *arguments]) as process:
        try:
            wait_until(lambda: output.exists() and len(truefront.Result.load(output).empty) > 6)
        finally:
            process.kill()
    assert truefront.Result.load(output).status == "partial"
    fresh = truefront.front(program, solver="cpsat", threads=1)
    resumed = cli(*arguments, "--start", output, "--json").json
    assert resumed["status"] == "complete" and resumed["solves"] < fresh.solves
    assert truefront.Result.load(output).vectors == fresh.vectors


@pytest.fixture
def saved(monkeypatch):
    """The results saved on the way. The search waits, once it has points, for one with points."""
    results, arrived, save, step = [], threading.Event(), truefront.Result.save, tasks._Queue._step
    for name in ("FIRST_SECONDS", "_LEAST_SECONDS", "_MOST_SECONDS"):
        monkeypatch.setattr(saving, name, 0.02)

    def noting(result, path):
        save(result, path)
        results.append((Path(path).name, truefront.Result.load(path)))
        if result.points:
            arrived.set()

    def waiting(queue, job, budget):
        taken = step(queue, job, budget)
        assert not job.search.ledger.size or arrived.wait(60)
        return taken

    monkeypatch.setattr(truefront.Result, "save", noting)
    monkeypatch.setattr(tasks._Queue, "_step", waiting)
    return results


@pytest.mark.parametrize(
    "settings", [{}, {"points": 4}, {"step": 50}], ids=["segments", "points", "step"]
)
def test_every_kind_of_front_is_saved(saved, settings, tmp_path):
    whole = knapsack(8, 2)
    variables = [Variable(v.name, 0, 1, j < 4) for j, v in enumerate(whole.variables)]
    program = Program("mixed", variables, whole.constraints, whole.goals)
    result = truefront.front(program, checkpoint=tmp_path / "part.json", **settings)
    part = next(part for _, part in saved if part.points)
    assert part.status == "partial" and result.status in ("complete", "sampled")
    assert truefront.front(program, start=part, **settings).status == result.status


def test_a_solution_is_saved_while_the_solve_that_found_it_goes_on(saved, monkeypatch, tmp_path):
    truefront.front(knapsack(60, 1), solver="cpsat", threads=1, checkpoint=tmp_path / "part.json")
    assert any(part.points and part.status == "partial" for _, part in saved)


def test_an_output_that_keeps_no_proofs_has_a_checkpoint_beside_it(saved, cli, tmp_path):
    truefront.write(knapsack(10, 2), tmp_path / "k.mop")
    assert cli("front", "k.mop", "--solver", "cpsat", "-o", "front.csv").status == 0
    assert {name for name, _ in saved} == {"front.csv.partial.json"}
    assert sorted(path.name for path in tmp_path.iterdir()) == ["front.csv", "k.mop"]
    with pytest.raises(truefront.InputError, match=r"only a \.json file keeps the proofs"):
        truefront.front("k.mop", checkpoint="front.csv")


@pytest.mark.parametrize(
    ("problem", "size"),
    [
        ("job_tool", {"jobs": 14, "operations": 5, "work_centres": 3}),
        ("allocation", {"parts": 6, "operations": 4, "machines": 4}),
        ("supply_chain", {"stages": 50, "shape": "shared"}),
    ],
)
def test_a_proof_that_is_stopped_again_and_again_goes_on_from_its_tasks(problem, size, tmp_path):
    instance, path = truefront.generate(problem, seed=1, **size), tmp_path / "part.json"
    result, had_tasks = None, False
    while result is None or result.status != "complete":
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(tasks, "step_seconds", lambda *_, **__: 1e-6)
            stop_after(patch, 6, head_start=600)
            result = truefront.front(instance, solver="direct", threads=1, start=result and path)
        assert result.reason is None
        had_tasks |= bool(result.tasks)
        result.save(path)
    assert had_tasks and result.vectors == truefront.front(instance, solver="direct").vectors

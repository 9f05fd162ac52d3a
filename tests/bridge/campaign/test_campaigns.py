import subprocess
import sys
from pathlib import Path

import pytest
from campaigning import METHODS, campaign, rows
from loopback import wait_until

import truefront
from truefront.bridge.campaign import statistics
from truefront.bridge.campaign.plan import read_plan
from truefront.models.program.instance import Constraint, Objective, Program, Variable


def test_methods_that_misbehave_are_recorded_and_the_campaign_goes_on(tmp_path):
    failing = "".join(
        f'[[methods]]\ncallable = "mine.py:{n}"\n' for n in ("raises", "dies", "babbles", "boasts")
    )
    path = campaign(
        tmp_path,
        f"""instances = ["jahromi2012"]\nseeds = 1\n{failing}
        [[methods]]
        name = "prints"
        command = ["{{python}}", "-c", "import sys; print('1855,500,205') if sys.argv[2] == '0' else 0"]
        [[methods]]
        name = "fails"
        command = ["{{python}}", "-c", "import sys; sys.exit('no licence')"]
        [[methods]]
        method = "gga"
        evaluations = 2000
        """,
    )
    truefront.bench(path)
    assert [
        (row["method"], row["status"], round(3 * float(row["recall"]))) for row in rows(path)
    ] == [
        ("raises", "crashed", 0),
        ("dies", "crashed", 0),
        ("babbles", "invalid", 0),
        ("boasts", "invalid", 0),
        ("prints", "ok", 1),
        ("fails", "crashed", 0),
        ("gga", "ok", 3),
    ]
    assert "oops" in rows(path)[0]["message"] and "no licence" in rows(path)[5]["message"]


def test_a_method_that_hangs_is_timed_out(tmp_path):
    text = 'instances = ["jahromi2012"]\nseeds = 1\ntimeout = 0.1\n[[methods]]\ncallable = "mine:hangs"'
    truefront.bench(path := campaign(tmp_path, text))
    assert [(row["status"], row["message"]) for row in rows(path)] == [
        ("timeout", "no answer within 0.1 s")
    ]


def test_after_sigkill_no_finished_run_is_lost_or_repeated(tmp_path):
    (log := tmp_path / "log").touch()
    text = 'instances = ["jahromi2012"]\nseeds = 6\n[[methods]]\ncallable = "mine:logs"'
    path = campaign(tmp_path, text)
    command = [sys.executable, "-m", "truefront", "bench", path, "--processes", "1"]
    with subprocess.Popen(command) as process:
        try:
            wait_until(lambda: "3" in log.read_text())  # that run waits for the file "go"
            with pytest.raises(truefront.InputError, match="another campaign is running"):
                truefront.bench(path)
        finally:
            process.kill()
    (tmp_path / "go").touch()
    truefront.bench(path, processes=1)
    assert [row["seed"] for row in rows(path)] == list("012345")
    assert log.read_text().split() == list("0123345")


def test_a_changed_instance_parameter_or_script_is_run_again(tmp_path):
    def new_runs(grid):
        calls = []
        text = 'instances = ["shop.json"]\nseeds = 2\n[[methods]]\ncallable = "mine.py:good"\n'
        text += f"grid = {{label = {grid}}}"
        (tmp_path / "c.toml").write_text(text)
        truefront.bench(tmp_path / "c.toml", processes=1, progress=lambda *_: calls.append(1))
        return len(calls)

    (tmp_path / "mine.py").write_text(METHODS)
    truefront.write("jahromi2012", tmp_path / "shop.json")
    assert (new_runs([0]), new_runs([0]), new_runs([0, 0.01])) == (2, 0, 2)
    truefront.write("jahromi2012-two-copies", tmp_path / "shop.json")
    assert new_runs([0]) == 2
    (tmp_path / "mine.py").write_text(METHODS + "# changed")
    assert new_runs([0]) == 2


def test_every_table_says_when_the_reference_is_only_best_known(tmp_path, cli):
    path = campaign(
        tmp_path,
        """instances = ["allocation-10"]\nseeds = 6\nreference_time_limit = 0.01
        [[methods]]\nname = "=1+1 <script> [red] $x_"\nmethod = "smosa"\nevaluations = 20000
        [[methods]]\nmethod = "smosa"\npreset = "paper"\nevaluations = 10""",
    )
    printed = cli("bench", path, "--plot", "c.png").out
    markdown, latex = (
        (tmp_path / "c.runs" / f"summary.{suffix}").read_text() for suffix in ("md", "tex")
    )
    assert (
        printed.count("best known")
        == markdown.count("best known")
        == latex.count("best known")
        == latex.count(r"\caption")
        == 4
    )
    assert (
        "<script> [red] $x_" in printed
        and "<script>" not in markdown
        and r"{[}red{]} \$x\_" in latex
    )
    assert (
        rows(path)[0]["method"].startswith("'=1+1") and rows(path)[0]["reference"] == "best known"
    )
    (test,) = truefront.bench(path).summary["instances"][0]["tests"]
    assert test["ahead"].startswith("=1+1") and test["p_holm"] < 0.01
    assert cli("report", "c.runs").status == 0
    assert "&lt;script&gt; [red]" in (tmp_path / "report.html").read_text()


def test_holm_and_the_test_across_instances():
    assert statistics.holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])
    (test,) = statistics.tests_across(
        {"a": dict.fromkeys(range(6), 0), "b": {i: i + 1 for i in range(6)}}
    )
    assert (test["ahead"], test["p"]) == ("b", pytest.approx(2 / 2**6))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instances = [", "not TOML"),
        (
            'instances = ["jahromi2012"]\nseed = 3\n[[methods]]\nmethod = "gga"',
            "seed: Extra inputs",
        ),
        ('instances = ["jahromi2012"]\n[[methods]]\nmethod = "aco"', "aco does not fit"),
        (
            'instances = ["jahromi2012"]\n[[methods]]\nmethod = "gga"\ngrid = {mutation = [0.1, 7]}',
            "mutation must be",
        ),
        (
            'instances = ["jahromi2012"]\n[[methods]]\ncallable = "absent.py:f"',
            "absent.py: no such file",
        ),
        ('format = 2\ninstances = ["jahromi2012"]', "format 2 is later"),
    ],
)
def test_a_bad_campaign_is_refused_before_any_run(text, message, tmp_path, cli):
    outcome = cli("bench", campaign(tmp_path, text))
    assert outcome.status == 2 and message in outcome.err and not (tmp_path / "c.runs").exists()


@pytest.mark.parametrize(
    "path",
    sorted((Path(__file__).parents[3] / "campaigns").glob("*.toml")),
    ids=lambda path: path.stem,
)
def test_the_campaigns_in_the_repository_plan_runs(path):
    assert read_plan(path).size >= 30


def test_a_vector_inside_a_segment_of_the_front_is_not_called_impossible(tmp_path):
    variables = [Variable(name, 0, 2, False) for name in "xy"]
    goals = [Objective(f"z{j}", {j: 1}, 0, 1) for j in range(2)]
    line = Program("line", variables, [Constraint("sum", {0: 1, 1: 1}, 2, None)], goals)
    truefront.write(line, tmp_path / "line.json")
    method = """[[methods]]\ncommand = ["{python}", "-c", "print('1.000,1.000')"]"""
    truefront.bench(path := campaign(tmp_path, f'instances = ["line.json"]\nseeds = 1\n{method}'))
    assert [(row["status"], row["impossible"]) for row in rows(path)] == [("ok", "0")]

"""Results as files and on the command line, and the two promises made to users."""

import inspect
import json
import shutil
from pathlib import Path

import pytest

import truefront
from truefront.support.files import replacing

FORMAT_1 = Path(__file__).parents[2] / "stored" / "format-1"


@pytest.mark.parametrize("name", ["mahdavi2008", "chain-04", "dynamic-03", "job-tool-03"])
@pytest.mark.parametrize(
    "function",
    [truefront.front, truefront.solve, lambda name: truefront.search(name, evaluations=999)],
)
def test_a_result_loads_as_it_was_saved(function, name, tmp_path):
    result = function(name)
    result.save(tmp_path / "r.json")
    assert truefront.Result.load(tmp_path / "r.json") == result


def test_saving_under_another_suffix_writes_json_and_says_so(tmp_path):
    result = truefront.front("jahromi2012")
    with pytest.warns(truefront.InputWarning, match="truefront.write"):
        result.save(tmp_path / "front.csv")
    assert truefront.Result.load(tmp_path / "front.csv") == result


def test_json_is_all_that_is_printed(cli):
    result = cli(
        "solve", "mahdavi2008", "--objective", "handling_cost,setup_cost", "--json", "-o", "r.json"
    ).json
    assert result == json.loads(Path("r.json").read_text())
    assert (result["format"], result["status"], result["bound"]) == (1, "optimal", 110)
    assert result["points"][0]["objectives"] == {
        "machining_cost": 835,
        "setup_cost": 480,
        "handling_cost": 110,
    }
    assert (
        result["instance_hash"] == truefront.read("mahdavi2008").hash
        and "truefront" in result["versions"]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("front mahdavi208", "did you mean mahdavi2008"),
        ("front mahdavi2008 -o missing/r.json", "does not exist"),
        ("front mahdavi2008 -o r.docx", "a result is written as"),
        ("front mahdavi2008 --plot r.bmp", "a picture is written as"),
        ("front mahdavi2008 --solver xpress", "unknown solver"),
        ("front mahdavi2008 --threads 0", "threads must be"),
        ("front mahdavi2008 --time-limit nan", "time limit must be"),
        ("front mahdavi2008 --start jahromi2012.claims", "no solution to start from"),
        ("solve mahdavi2008 --objective profit", "choose from machining_cost"),
        ("solve mahdavi2008 --bound setup_cost", "NAME=VALUE"),
        ("solve mahdavi2008 --weights setup_cost=-1", "must not be negative"),
        ("check mahdavi2008 absent.csv", "no such file"),
    ],
)
def test_bad_usage(arguments, message, cli):
    outcome = cli(*arguments.split())
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "r.json").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("r.json", "old")]


def test_names_stay_text_in_the_terminal_and_in_jupyter(cli):
    shop = truefront.JobTool(
        name="<b>",
        work_centres=1,
        operations=[{"job": "[red]x[/]", "operation": 1, "tool": "t", "time": 1}],
    )
    truefront.write(shop, "shop.json")
    assert "[red]x[/]" in cli("solve", "shop.json").out
    assert "&lt;b&gt;" in truefront.solve(shop)._repr_html_()


def test_results_convert_to_pandas():
    assert truefront.front("mahdavi2008").to_pandas()["handling_cost"].min() == 110
    assert list(truefront.check("mahdavi2008", "mahdavi2008.claims").to_pandas()["verdict"]) == [
        "infeasible",
        "infeasible",
        "dominated",
    ]


def test_the_demo(cli):
    printed = cli("demo").out
    assert (
        "complete, 13 points" in printed
        and "recall" in printed
        and "M1 works for 550, and has 480" in printed
    )


def test_files_of_format_1_open_whole(tmp_path):
    """The files under stored/ are never rewritten: a later release has to read them as they are."""
    for name in ("shop.json", "shop.xlsx", "shop"):
        assert truefront.read(FORMAT_1 / name).hash == truefront.read("jahromi2012").hash
    for path in FORMAT_1.glob("result-*.json"):
        result = truefront.Result.load(path)
        assert (
            not result.edited and result.to_dict().items() >= json.loads(path.read_text()).items()
        )
    assert len(list(FORMAT_1.glob("result-*.json"))) == 4
    truefront.write_report(FORMAT_1 / "check.json", tmp_path / "check.html")
    shutil.copytree(FORMAT_1 / "campaign", tmp_path / "campaign")
    reopened = truefront.bench(
        tmp_path / "campaign/c.toml",
        output=tmp_path / "campaign/runs",
        progress=lambda *_: pytest.fail("a run was repeated"),
    )
    assert reopened.summary["finished"] == 4


@pytest.mark.parametrize("name", ["segments", "sampled", "gap"])
def test_stored_results_with_a_tolerance_open_whole(name):
    path = FORMAT_1 / "with-tolerance" / f"result-{name}.json"
    result = truefront.Result.load(path)
    assert not result.edited and result.to_dict().items() >= json.loads(path.read_text()).items()
    assert truefront.audit(result.instance, result).verdict == "confirmed"


@pytest.mark.parametrize("name", ["approximate", "alternatives", "flexible"])
def test_stored_results_with_a_gap_or_alternatives_open_whole(name):
    path = FORMAT_1 / "release-0.3" / f"{name}.json"
    result = truefront.Result.load(path)
    assert not result.edited and result.to_dict().items() >= json.loads(path.read_text()).items()
    assert truefront.audit(result.instance, result).verdict == "confirmed"


@pytest.mark.parametrize("release", ["interface.json", "interface-0.2.json", "interface-0.3.json"])
def test_the_public_interface_only_grows(release):
    from typer.main import get_command

    from truefront.cli import app

    promised = json.loads((FORMAT_1.parent / release).read_text())
    for name, parameters in promised["python"].items():
        owner, _, attribute = name.rpartition(".")
        present = list(
            inspect.signature(
                getattr(getattr(truefront, owner) if owner else truefront, attribute)
            ).parameters
        )
        assert present[: len(parameters)] == parameters
    for name, flags in promised["commands"].items():
        assert set(flags) <= {
            flag for parameter in get_command(app).commands[name].params for flag in parameter.opts
        }

"""Runs the examples of each page, in order, in an empty folder.

A fenced block with a file name after its language is saved as that file. `text output` must appear
in what the examples before it printed, except for times, counts of solves, and each `...`.
"""

import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest
from packaging.version import Version

import truefront

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def steady(text):
    """Without what varies from run to run, or with the width of a table."""
    text = re.sub(r"\bin [\d.e-]+ s\b( \(.*?\))?", "in some time", text)
    return " ".join(re.sub("─+", "─", text).split())


@every_page
def test_examples(page, cli, capsys):
    namespace, printed = {}, ""
    for language, name, body in re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S
    ):
        if name == "output":
            pattern = ".*".join(re.escape(part.strip()) for part in steady(body).split("..."))
            assert re.search(pattern, steady(printed)), f"{body}\nis not in\n{printed}"
        elif name:
            Path(name).write_text(body)
        elif language == "python":
            exec(body, namespace)
            printed += capsys.readouterr().out
        for line in body.splitlines() if language == "sh" else ():
            if line.startswith("truefront "):
                outcome = cli(*shlex.split(line, comments=True)[1:])
                assert outcome.status == int("exits with 1" in line), f"{line}\n{outcome.err}"
                printed += outcome.out


@every_page
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#:]+)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_can_be_read_without_being_run(path):
    text = path.read_text("utf-8")
    cells = [cell for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert outputs and all(output.get("name") != "stderr" for output in outputs)
    assert not re.search(r"""[\s"'](/(tmp|home|root|work|Users|var)/|[A-Z]:\\\\)""", text)


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {truefront.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {truefront.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")


def test_the_api_reference_lists_all_that_is_public():
    listed = re.findall(r"^::: truefront\.(\w+)", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(dir(truefront))


def test_the_lower_bounds_are_the_versions_that_test_oldest_installs():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    for_users = [line for name in extras.keys() - {"dev", "docs"} for line in extras[name]]
    pins = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "constraints-oldest.txt").read_text(), re.M))
    for line in project["dependencies"] + for_users:
        name, bound = re.match(r"([\w-]+)\S*>=([\d.]+)", line).groups()
        assert Version(bound) == Version(pins[name]), line

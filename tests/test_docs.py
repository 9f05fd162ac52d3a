"""Runs the examples of each page, in order, in an empty folder.

A fenced block with a file name after its language is saved as that file. `text output` must appear
in what the examples before it printed, except for times, counts of solves, and each `...`.
"""

import re
import shlex
from pathlib import Path

import pytest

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

"""Runs the examples of each page, in order, in an empty folder.

A fenced block with a file name after its language is saved as that file. `text output` must appear
in what the commands before it printed.
"""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


@every_page
def test_examples(page, cli):
    namespace, printed = {}, ""
    for language, name, body in re.findall(
        r"^```(\w+) ?(\S*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S
    ):
        if name == "output":
            assert " ".join(body.split()) in " ".join(printed.split())
        elif name:
            Path(name).write_text(body)
        elif language == "python":
            exec(body, namespace)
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

"""Makes the site from pages that are written to be read in the repository as well.

It adds the notebooks and the top folder's pages, and turns formulas into MathML, which a browser
draws without fetching a script.
"""

import html
import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    pages = {name: (ROOT / name).read_text("utf-8") for name in ("CHANGELOG.md", "CONTRIBUTING.md")}
    for path in ROOT.glob("notebooks/*.ipynb"):
        pages[f"notebooks/{path.stem}.md"] = "\n\n".join(_cells(path))
    for name, text in pages.items():
        text = re.sub(r"\]\((\.\./)?docs/", r"](\1", text)
        files.append(File.generated(config, name, content=text))
    return files


def _cells(path: Path) -> Iterator[str]:
    for cell in nbformat.read(path, as_version=4).cells:
        if cell.cell_type == "markdown":
            yield cell.source
        else:
            yield f"```python\n{cell.source}\n```"
            yield from map(_output, cell.outputs)


def _output(output: nbformat.NotebookNode) -> str:
    data = output.get("data") or {"text/plain": output.text}
    if "image/png" in data:
        return f'<img alt="The picture that this code draws" src="data:image/png;base64,{data["image/png"]}">'
    if "text/html" in data:
        return re.sub(
            r'<style.*?</style>| border="1" class="dataframe"', "", data["text/html"], flags=re.S
        )
    return f"```text output\n{data['text/plain'].rstrip()}\n```"


def on_page_markdown(markdown: str, **_: object) -> str:
    markdown = re.sub(r"^```(\w+) (\S+)$", r'```\1 title="\2"', markdown, flags=re.M)
    markdown = re.sub(r"^```csv\b", "```text", markdown, flags=re.M)
    markdown = re.sub(r"\]\(\.\./([\w./-]*notebooks/[\w-]+)\.ipynb\)", r"](\1.md)", markdown)
    return re.sub(r"\]\(\.\./(CHANGELOG|CONTRIBUTING)", r"](\1", markdown)


def on_page_content(content: str, **_: object) -> str:
    def as_mathml(found: re.Match[str]) -> str:
        display = "block" if found[1] == "div" else "inline"
        return convert(html.unescape(found[2]), display=display)

    formula = r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>'
    return re.sub(formula, as_mathml, content, flags=re.S)

"""The frame that every report shares. Users' names are always escaped."""

import base64
import hashlib
import html
from collections.abc import Iterable, Sequence
from pathlib import Path
from string import Template
from typing import Literal, NamedTuple

from truefront.models.core.instance import FORMAT
from truefront.models.core.numbers import Number, grouped

Tone = Literal["good", "unsure", "bad"]

DIGITS_WITHIN_A_TOLERANCE = 7


class Page(NamedTuple):
    """`lines` are plain sentences under the title. `body` is HTML."""

    title: str
    status: str
    tone: Tone
    lines: Sequence[str | None]
    body: str = ""
    script: str = ""
    footer: str = ""

    def to_html(self) -> str:
        return Template(asset("page.html")).substitute(
            format=FORMAT,
            title=html.escape(self.title),
            status=html.escape(self.status),
            tone=self.tone,
            lines=paragraphs(self.lines),
            style=asset("page.css"),
            body=self.body,
            footer=html.escape(f"Made with truefront. {self.footer}"),
            script=self.script,
            script_hash=base64.b64encode(hashlib.sha256(self.script.encode()).digest()).decode(),
        )


def asset(name: str) -> str:
    return (Path(__file__).parent / "assets" / name).read_text("utf-8")


def paragraphs(lines: Iterable[str | None], style: str = "") -> str:
    return "".join(f'<p class="{style}">{html.escape(line)}</p>' for line in lines if line)


def section(title: str, *parts: str) -> str:
    return f"<section><h2>{html.escape(title)}</h2>{''.join(parts)}</section>"


def table(
    caption: str, header: Sequence[str], rows: Iterable[Sequence[str]], words: Sequence[int] = (0,)
) -> str:
    """`words` lists the columns that hold text."""

    def line(tag: str, cells: Sequence[str]) -> str:
        styles = (' class="words"' * (k in words) for k in range(len(cells)))
        pairs = zip(styles, map(html.escape, cells), strict=True)
        return f"<tr>{''.join(f'<{tag}{style}>{text}</{tag}>' for style, text in pairs)}</tr>"

    return (
        (f"<h3>{html.escape(caption)}</h3>" if caption else "")
        + f'<div class="wide"><table><thead>{line("th", header)}</thead>'
        + f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table></div>"
    )


def readable(value: Number, tolerance: float | None) -> str:
    """Without the decimals that lie beyond a tolerance."""
    if tolerance is None or value.denominator == 1:
        return grouped(value)
    digits = max(DIGITS_WITHIN_A_TOLERANCE, len(str(abs(int(value)))))
    return grouped(float(f"{float(value):.{digits}g}"))

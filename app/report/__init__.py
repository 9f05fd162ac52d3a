"""One self-contained HTML page for a result, a check or a campaign."""

import base64
import hashlib
import html
import io
import json
import os
from pathlib import Path
from string import Template
from typing import Any

from truefront.bridge.checking.outcome import Check
from truefront.data.results.reader import from_fields
from truefront.models.core.instance import FORMAT, check_format
from truefront.models.core.result import Result, html_table
from truefront.report.explorer import check_view, result_view
from truefront.support.errors import InputError
from truefront.support.files import FilePath, check_writable, naming, read_json, write_text

_HERE = Path(__file__).parent


def write_report(content: Any, path: FilePath) -> None:
    check_writable(path)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is written as .html")
    if isinstance(content, str | os.PathLike):
        source = Path(content) / "summary.json" if Path(content).is_dir() else Path(content)
        if source.suffix == ".toml":
            source = source.with_suffix(".runs") / "summary.json"
        fields = read_json(source)
        with naming(source):
            page = _page_of_file(fields)
    elif isinstance(content, Result):
        page = _explorer_page(result_view(content))
    elif isinstance(content, Check):
        page = _explorer_page(check_view(content.to_dict()))
    elif hasattr(content, "summary"):
        page = _campaign_page(content.summary)
    else:
        raise InputError("a report is made of a result, a check or a campaign")
    write_text(path, page)


def _page_of_file(fields: Any) -> str:
    kind = fields.get("kind") if isinstance(fields, dict) else None
    if kind not in ("check", "campaign"):
        return _explorer_page(result_view(from_fields(fields)))
    check_format(fields.get("format"))
    try:
        if kind == "check":
            return _explorer_page(check_view(fields))
        return _campaign_page(json.loads(json.dumps(fields, default=float)))
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"the stored {kind} is damaged ({type(error).__name__}: {error})"
        ) from None


def _page(title: str, body: str, script: str = "") -> str:
    return Template((_HERE / "page.html").read_text("utf-8")).substitute(
        format=FORMAT,
        title=html.escape(title),
        style=(_HERE / "page.css").read_text("utf-8"),
        body=body,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _explorer_page(view: dict[str, Any]) -> str:
    # With no "<" in it, no name can close the element that holds the data.
    data = json.dumps(view, separators=(",", ":")).replace("<", "\\u003c")
    body = Template((_HERE / "explorer.html").read_text("utf-8")).substitute(data=data)
    return _page(view["title"], body, (_HERE / "explorer.js").read_text("utf-8"))


def _campaign_page(summary: dict[str, Any]) -> str:
    from truefront.bridge.campaign.tables import instance_tables, overall_tests
    from truefront.plot.figures import campaign_panels, figure_of

    parts = [f"<p>{int(summary['finished'])} of {int(summary['runs'])} runs are finished.</p>"]
    parts += (html_table(*table) for table in overall_tests(summary))
    for instance in summary["instances"]:
        picture = io.BytesIO()
        figure_of(campaign_panels(instance)).savefig(picture, format="png", dpi=90)
        parts.append(f'<h2>{html.escape(instance["name"])}</h2><div class="columns"><section>')
        parts += (html_table(*table) for table in instance_tables(instance))
        source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
        parts.append(
            f'</section><section><img alt="The methods compared" src="{source}"></section></div>'
        )
    return _page(summary["name"], "\n".join(parts))

"""One self-contained HTML page for a result, a check, an explanation or a campaign."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, cast

from truefront.bridge.checking.outcome import Check
from truefront.data.results.reader import from_fields
from truefront.exact.explaining import explanation
from truefront.exact.explaining.explanation import Explanation
from truefront.models.core.instance import check_format
from truefront.models.core.result import Result
from truefront.report.checks import StoredCheck, check_page
from truefront.report.explanations import explanation_page
from truefront.report.page import Page
from truefront.report.results import result_page
from truefront.support.errors import InputError
from truefront.support.files import FilePath, check_output, naming, read_json, write_text

if TYPE_CHECKING:
    from truefront.bridge.campaign.summary import Campaign


def write_report(
    content: "Result | Check | Explanation | Campaign | FilePath", path: FilePath
) -> None:
    check_output(path, (".html", ".htm"), "a report is written as .html")
    if isinstance(content, str | os.PathLike):
        page = _page_of_file(Path(content))
    elif isinstance(content, Result):
        page = result_page(content)
    elif isinstance(content, Check):
        page = check_page(cast(StoredCheck, content.to_dict()))
    elif isinstance(content, Explanation):
        page = explanation_page(content)
    elif hasattr(content, "summary"):
        page = _campaign_page(content.summary)
    else:
        raise InputError("a report is made of a result, a check, an explanation or a campaign")
    write_text(path, page.to_html())


def _page_of_file(source: Path) -> Page:
    if source.is_dir():
        source /= "summary.json"
    elif source.suffix == ".toml":
        source = source.with_suffix(".runs") / "summary.json"
    fields = read_json(source)
    with naming(source):
        kind = fields.get("kind") if isinstance(fields, dict) else None
        if kind not in ("check", "explanation", "campaign"):
            return result_page(from_fields(fields))
        check_format(fields.get("format"))
        try:
            if kind == "explanation":
                return explanation_page(explanation.from_fields(fields))
            return check_page(fields) if kind == "check" else _campaign_page(fields)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise InputError(
                f"the stored {kind} is damaged ({type(error).__name__}: {error})"
            ) from None


def _campaign_page(summary: object) -> Page:
    # Only this page needs matplotlib, which takes long to import.
    from truefront.report.campaigns import campaign_page

    return campaign_page(json.loads(json.dumps(summary, default=float)))

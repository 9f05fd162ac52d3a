"""The page of a campaign."""

import base64
import io
import re

from truefront.bridge.campaign.tables import Summary, Table, instance_tables, overall_tests
from truefront.models.core.numbers import counted
from truefront.plot.campaigns import campaign_panels
from truefront.plot.figures import figure_of
from truefront.plot.style import Panel
from truefront.report.page import Page, section, table

_NAMING_COLUMNS = ("method", "against", "ahead")
_KEY = (
    "A cell such as 0.95 (0.02) gives the median over the seeds and, in brackets, the width of the "
    "middle half of the runs."
)


def campaign_page(summary: Summary) -> Page:
    finished, runs = int(summary["finished"]), int(summary["runs"])
    parts = [section("All instances", _table(tests)) for tests in overall_tests(summary)]
    for instance in summary["instances"]:
        pictures = "".join(map(_picture, campaign_panels(instance)))
        tables = map(_table, instance_tables(instance))
        parts.append(section(instance["name"], f'<div class="columns">{pictures}</div>', *tables))
    return Page(
        summary["name"],
        "campaign" if finished == runs else "unfinished campaign",
        "good" if finished == runs else "unsure",
        [f"Finished: {finished:,} of {counted(runs, 'run')}.", _KEY],
        "\n".join(parts),
    )


def _table(content: Table) -> str:
    words = [k for k, name in enumerate(content.header) if name in _NAMING_COLUMNS]
    rows = (
        [cell if k in words else _with_separators(cell) for k, cell in enumerate(row)]
        for row in content.rows
    )
    return table(content.caption, content.header, rows, words)


def _with_separators(cell: str) -> str:
    return re.sub(r"(?<![.\d])\d{4,}", lambda digits: f"{int(digits[0]):,}", cell)


def _picture(panel: Panel) -> str:
    picture = io.BytesIO()
    figure_of([panel], (5.8, 3.8)).savefig(picture, format="png", dpi=150)
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    return f'<div><img alt="The methods compared" width="580" src="{source}"></div>'

"""Why an instance has no solution, on a page."""

from truefront.exact.explaining import words
from truefront.exact.explaining.explanation import Explanation
from truefront.report.explorer import Entry, explorer
from truefront.report.page import Page, Tone, paragraphs, section, table

_TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "unsure"}


def explanation_page(explanation: Explanation) -> Page:
    tables = (
        f"<div>{table(title, header, rows, (0, 1, 2))}</div>"
        for title, header, rows in words.tables(explanation)
    )
    why = section(
        "Why, and what would mend it" if explanation.conflict else "The answer",
        paragraphs(words.answer(explanation), "lead"),
        paragraphs(words.caveats(explanation)),
        f'<div class="columns">{"".join(tables)}</div>',
    )
    body, script = explorer(explanation.repaired, "", _entries(explanation))
    return Page(
        explanation.instance.name,
        words.status(explanation),
        _TONES[explanation.feasible],
        ["It is proved that there is no solution."] * bool(explanation.conflict),
        f'<div id="explanation">{why}</div>{body}',
        script,
    )


def _entries(explanation: Explanation) -> list[Entry]:
    if explanation.solution is None:
        return []
    objectives = explanation.repaired.evaluate(explanation.solution).objectives or {}
    return [
        Entry(
            "The plan",
            "front",
            "feasible once the repair is made" if explanation.repair else "feasible",
            list(objectives.values()),
            explanation.solution,
            ["This plan shows that a solution exists. It was not chosen to be a good one."],
        )
    ]

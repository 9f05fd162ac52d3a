"""The part of a page on which the reader picks a plan."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from string import Template
from typing import Literal

from truefront.exact.errors import Unsupported
from truefront.exact.prices import prices
from truefront.models.core.evaluation import Evaluation, Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, exact
from truefront.models.core.point import Point
from truefront.models.core.result import Box
from truefront.models.program.instance import Program
from truefront.report.details import Fields, describe
from truefront.report.page import DIGITS_WITHIN_A_TOLERANCE, asset, readable
from truefront.support.errors import InputError

Kind = Literal["front", "open", "candidate", "faulty"]

_SCRIPTS = ("elements.js", "front.js", "plan.js", "explorer.js")
# Of each point. More would make a page that no browser opens; the result's file has them all.
_MOST_ALTERNATIVES = 199
# Points times variables. The rates of each point take a linear program.
_MOST_PRICED = 100_000
_BAND = (
    "The shaded band reaches from the points to the proved bound. "
    "A solution that beats them in these two objectives can lie only there."
)
_MARKS: dict[Kind, str] = {
    "front": "● a point of the front",
    "open": "○ an end of a segment that another point beats",
    "candidate": "□ a candidate",
    "faulty": "× a candidate that is infeasible or impossible",
}


@dataclass(frozen=True)
class Entry:
    """A line of the list. A bare vector has no `rows`, and a malformed solution no `values`."""

    label: str
    kind: Kind
    state: str
    values: Sequence[Number] | None
    rows: Rows | None
    findings: Sequence[str] = ()
    proven: bool = False
    was_forgiven: bool = False
    alternatives: Sequence[Point] = ()
    exhaustive: bool = False


def explorer(
    instance: Instance,
    heading: str,
    entries: Sequence[Entry],
    first: int = 0,
    segments: Sequence[tuple[int, int]] = (),
    lower_bounds: Sequence[Box] = (),
) -> tuple[str, str]:
    """Its HTML and its script.

    `segments` are pairs of indices into `entries`. No solution beats all the `lower_bounds`.
    """
    if not entries:
        return "", ""
    others = [
        (number, Entry(f"{entry.label}, plan {k}", entry.kind, "", other.vector, other.rows))
        for number, entry in enumerate(entries)
        for k, other in enumerate(entry.alternatives[:_MOST_ALTERNATIVES], 2)
    ]
    planned = [e for e in (*entries, *(e for _, e in others)) if e.rows is not None]
    solutions = [entry.rows or () for entry in planned]
    evaluations = instance.evaluate_all(solutions)
    for entry, evaluation in zip(planned, evaluations, strict=True):
        _insist_on_agreement(entry, evaluation)
    plans, shared = describe(instance, solutions, evaluations)
    details = iter(plans)
    rates = partial(_rates, instance, points=len(entries), has_segments=bool(segments))
    columns = [column.name for column in instance.solution_columns]
    data = shared | {
        "heading": heading,
        "key": _key(entries, bool(segments), bool(lower_bounds)),
        "objectives": instance.objectives,
        "signs": instance.signs,
        "columns": columns,
        "keyColumns": 2 if "operation" in columns else 1,
        "amounts": [k for k, c in enumerate(instance.solution_columns) if c.read is exact],
        "digits": 12 if instance.tolerance is None else DIGITS_WITHIN_A_TOLERANCE,
        "sparse": "value" in columns,
        "first": first,
        "entries": [
            _fields(entry, instance.tolerance)
            | ({} if entry.rows is None else next(details) | rates(entry))
            for entry in entries
        ],
        "alternatives": [
            _fields(entry, instance.tolerance) | next(details) | {"of": number}
            for number, entry in others
        ],
        "segments": [
            (
                a,
                b,
                _can_be_mixed(instance, entries[a], entries[b]),
                entries[a].proven and entries[b].proven,
            )
            for a, b in segments
        ],
        "floor": [[v if v is None else float(v) for v in box] for box in lower_bounds],
    }
    # With no "<" in it, no name can close the element that holds the data.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    body = Template(asset("explorer.html")).substitute(data=text)
    return body, "\n".join(map(asset, _SCRIPTS))


def _rates(program: Instance, entry: Entry, points: int, has_segments: bool) -> Fields:
    """On a segment the page takes them from its slope."""
    if not isinstance(program, Program) or has_segments or entry.kind != "front":
        return {}
    if sum(program.continuous) < 2 or points * len(program.names) > _MOST_PRICED:
        return {}
    try:
        return {"rates": prices(program, entry.rows or ()).rates}
    except Unsupported:  # the page says that there is none
        return {"rates": None}


def _key(entries: Sequence[Entry], has_segments: bool, has_band: bool) -> str:
    kinds = {entry.kind for entry in entries}
    marks = [words for kind, words in _MARKS.items() if kind in kinds]
    sentences = [
        f"{'; '.join(marks)}." if len(marks) > 1 else "",
        _BAND * has_band,
        "Click a point, a row or any place on a segment to see its plan."
        if has_segments
        else "Click a point or a row to see its plan.",
    ]
    return " ".join(filter(None, sentences))


def _can_be_mixed(instance: Instance, a: Entry, b: Entry) -> bool:
    """Whether every mixture of two solutions is one too, as it is if no whole variable differs.

    A whole variable that differs is a fraction at a share smaller than 1 over any difference.
    """
    first, last = (
        {row["variable"]: row["value"] for row in instance.tidy(end.rows or ())} for end in (a, b)
    )
    changes = {name: last.get(name, 0) - first.get(name, 0) for name in first | last}
    share = Fraction(1, 2 + int(max(map(abs, changes.values()), default=0)))
    mixture = [
        {"variable": name, "value": first.get(name, 0) + share * change}
        for name, change in changes.items()
    ]
    return instance.evaluate(mixture).feasible


def _insist_on_agreement(entry: Entry, evaluation: Evaluation) -> None:
    if entry.was_forgiven:
        return
    recomputed = [float(value) for value in (evaluation.objectives or {}).values()]
    shown = [float(value) for value in entry.values or ()]
    agrees = len(shown) == len(recomputed) and all(
        math.isclose(a, b, rel_tol=1e-10 if entry.kind in ("candidate", "open") else 0)
        for a, b in zip(shown, recomputed, strict=True)
    )
    if not (agrees and (evaluation.feasible or entry.kind == "faulty")):
        raise InputError(
            f"{entry.label} is not what its solution evaluates to; `truefront check` says how"
        )


def _fields(entry: Entry, tolerance: float | None) -> Fields:
    fields: Fields = {"label": entry.label, "kind": entry.kind, "state": entry.state}
    if entry.values:
        fields["values"] = [float(value) for value in entry.values]
        fields["texts"] = [readable(value, tolerance) for value in entry.values]
    if entry.alternatives or entry.exhaustive:
        fields |= {"plans": 1 + len(entry.alternatives), "exhaustive": entry.exhaustive}
    return fields | {"findings": entry.findings} if entry.findings else fields

"""A campaign's summary as tables of text, and those as Markdown and LaTeX."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from truefront.bridge.campaign.records import Comparison, Group, InstanceSummary

# A campaign's summary.json, as it is read back.
Summary = Mapping[str, Any]

_QUALITY = ("recall", "hypervolume_ratio", "igd_plus", "epsilon_additive", "front_gap")
_AS_PUBLISHED = ("error_ratio", "gd", "max_error", "onvg", "onvg_ratio")
_MOST_PAIRS_LISTED = 15
_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\n": " ",
}


class Table(NamedTuple):
    caption: str
    header: list[str]
    rows: list[list[str]]


def tables_of(summary: Summary) -> Iterator[Table]:
    for instance in summary["instances"]:
        yield from instance_tables(instance)
    yield from overall_tests(summary)


def overall_tests(summary: Summary) -> Iterator[Table]:
    if summary["tests"]:
        unproved = sum(instance["reference"] != "true front" for instance in summary["instances"])
        basis = (
            f"the reference is only best known for {unproved} of them"
            if unproved
            else "true fronts"
        )
        yield _tests(f"All instances ({basis})", summary["tests"], "median scores")


def instance_tables(instance: InstanceSummary) -> Iterator[Table]:
    groups, single, size = (
        instance["methods"],
        len(instance["objectives"]) == 1,
        len(instance["front"]),
    )
    if instance["reference"] == "true front":
        basis = (
            f"the optimum, {_number(instance['front'][0][0])}"
            if single and size
            else f"the true front of {size}"
        )
    else:
        basis = f"the best known {'value' if single else f'front of {size}'}, which is not proved"
    title = f"{instance['name']}, against {basis}"
    if not groups:
        return
    yield Table(
        f"{title}: runs",
        ["method", "runs", "failed", "success", "time to target", "seconds"],
        [
            [
                g["method"],
                str(g["runs"]),
                _failures(g),
                f"{g['success_rate']:.0%}",
                *_cells(g, ("time_to_target", "seconds")),
            ]
            for g in groups
        ],
    )
    for names in [("value", "prdb", "front_gap")] if single else [_QUALITY, _AS_PUBLISHED]:
        yield Table(
            f"{title}: median (IQR)",
            ["method", *names],
            [[g["method"], *_cells(g, names)] for g in groups],
        )
    if instance["tests"]:
        yield _tests(
            title, instance["tests"], instance["objectives"][0] if single else "hypervolume ratio"
        )


def _failures(group: Group) -> str:
    counts = {**group["statuses"], "with faulty points": group["faulty"], "ok": 0}
    return ", ".join(f"{count} {status}" for status, count in counts.items() if count) or "0"


def _number(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 10_000 else f"{value + 0.0:.4g}"


def _cells(group: Group, names: tuple[str, ...]) -> list[str]:
    spreads = (group["measures"].get(name) for name in names)
    return [
        f"{_number(s['median'])} ({_number(float(format(s['iqr'], '.3g')))})" if s else "-"
        for s in spreads
    ]


def _tests(title: str, tests: list[Comparison], measure: str) -> Table:
    listed = sorted(tests, key=lambda test: test["p"])[:_MOST_PAIRS_LISTED]
    scope = (
        "" if len(listed) == len(tests) else f"; the {len(listed)} clearest of {len(tests)} pairs"
    )
    return Table(
        f"{title}: {tests[0]['test']} tests on {measure}{scope}",
        ["method", "against", "ahead", "p", "p (Holm)"],
        [
            [
                t["a"],
                t["b"],
                {t["a"]: "first", t["b"]: "second", None: "tie"}[t["ahead"]],
                f"{t['p']:.2g}",
                f"{t['p_holm']:.2g}",
            ]
            for t in listed
        ],
    )


def markdown(summary: Summary) -> str:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", text).replace("\n", " ")

    lines = [f"<!-- truefront format {summary['format']} -->", f"# {plain(summary['name'])}"]
    for caption, header, rows in tables_of(summary):
        lines += ["", f"**{plain(caption)}**", ""]
        lines += [
            "| " + " | ".join(map(plain, row)) + " |"
            for row in (header, ["---"] * len(header), *rows)
        ]
    return "\n".join(lines) + "\n"


def latex(summary: Summary) -> str:
    def plain(text: str) -> str:
        return "".join(_LATEX.get(c) or ("\\" + c if c in "&%$#_{}" else c) for c in text)

    def line(cells: list[str]) -> str:
        return " & ".join(map(plain, cells)) + r" \\"

    lines = [f"% truefront format {summary['format']}. Needs \\usepackage{{booktabs}}."]
    for caption, header, rows in tables_of(summary):
        lines += [r"\begin{table}[htbp]", r"\centering\small", rf"\caption{{{plain(caption)}}}"]
        lines += [
            rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}",
            r"\toprule",
            line(header),
            r"\midrule",
        ]
        lines += [*map(line, rows), r"\bottomrule", r"\end{tabular}", r"\end{table}", ""]
    return "\n".join(lines)

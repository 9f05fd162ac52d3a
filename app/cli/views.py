"""Results, checks and campaigns as readable tables."""

from collections import Counter
from typing import TYPE_CHECKING, Any

from truefront.cli.console import say, table
from truefront.data.instances import PAPERS, bundled
from truefront.heuristics.catalogue import VARIANTS
from truefront.models.numbers import show
from truefront.models.result import Result, bounds_text

if TYPE_CHECKING:
    from truefront.bridge.audit import Audit
    from truefront.bridge.campaign.summary import Campaign
    from truefront.bridge.check_result import Check

_MOST_ROWS = 200
_STOPS = {
    "time_limit": "the time limit",
    "interrupt": "Ctrl-C",
    "error": "an error",
    "method": "the method's own rule",
}


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _long_table(header: list[str], rows: list[list[Any]], left: tuple[int, ...] = ()) -> None:
    stride = -(-len(rows) // _MOST_ROWS)
    shown = rows[:-1:stride] + rows[-1:]
    table(header, shown, left)
    if len(shown) < len(rows):
        say(f"Showing {len(shown)} of {len(rows):,} rows; -o FILE or --json has them all.")


def show_result(result: Result) -> None:
    work = (
        _counted(result.solves, "solve")
        if result.solves
        else _counted(result.evaluations, "evaluation")
    )
    effort = f", {work}" if result.solves or result.evaluations else ""
    points = _counted(len(result.points), "point")
    say(
        f"{result.instance.name}: {result.status}, {points} in {result.seconds:.3g} s ({result.engine}{effort})"
    )
    if result.reason:
        say(result.reason)
    if result.settings.get("bounds"):
        say(f"Only within {bounds_text(result.settings['bounds'])}.")
    if result.points:
        say()
        _show_points(result)
        say()
        (_show_solution if len(result.points) == 1 else _show_overview)(result)
    _show_what_is_missing(result)


def _show_points(result: Result) -> None:
    flag = {"partial": "proven", "sampled": "proven"}.get(result.status)
    if result.status == "heuristic" and any(point.seeded for point in result.points):
        flag = "seeded"
    rows = [
        [n, *map(show, p.vector), *(["yes" if getattr(p, flag) else "no"] if flag else [])]
        for n, p in enumerate(result.points, 1)
    ]
    _long_table(["#", *result.objectives, *([flag] if flag else [])], rows)


def _show_solution(result: Result) -> None:
    names = [column.name for column in result.instance.solution_columns]
    rows = [row for row in result.points[0].solution if row.get("value") != 0]
    cells = [[row[n] if isinstance(row[n], str) else show(row[n]) for n in names] for row in rows]
    if cells:
        _long_table(
            names, cells, tuple(i for i, n in enumerate(names) if isinstance(rows[0][n], str))
        )


def _show_overview(result: Result) -> None:
    rows = [(f"best {name}", point.objectives) for name, point in result.payoff.items()]
    rows += [
        ("ideal", result.ideal),
        ("nadir", result.nadir),
        ("compromise", result.compromise().objectives),
    ]
    title = "payoff" if result.status == "complete" else "of the points found"
    table(
        [title, *result.objectives],
        [[label, *map(show, values.values())] for label, values in rows],
        [0],
    )


def _show_what_is_missing(result: Result) -> None:
    if result.stopped_by:
        say(f"\nStopped by {_STOPS.get(result.stopped_by, f'the rule on {result.stopped_by}')}.")
    if result.status in ("partial", "unknown") and result.bound is not None:
        say(
            f"Proven bound: {show(result.bound)}"
            + ("" if result.gap is None else f", a gap of {result.gap:.2%}")
        )
    if result.hypervolume_ratio_bound is not None:
        say(
            f"Points may be missing in {len(result.unexplored)} unexplored boxes. Those found are proved "
            f"to hold at least {result.hypervolume_ratio_bound:.2%} of the true hypervolume."
        )
    if result.status == "partial":
        say("Save it with -o FILE.json, and go on later with --start FILE.json.")
    if result.status == "sampled":
        say("Every solution is within a step of being equalled or beaten by one of these points.")


def show_check(check: "Check") -> None:
    names, counts = check.instance.objectives, Counter(point.verdict for point in check.points)
    tally = [f"{count} {verdict}" for verdict, count in counts.items()]
    if misreported := sum(point.misreported for point in check.points):
        tally.append(f"{misreported} misreported")
    say(
        f"{check.instance.name}: {_counted(len(check.points), 'candidate')}"
        + (f": {', '.join(tally)}" if tally else "")
    )
    if check.front_is_complete:
        say(f"The true front has {_counted(len(check.front), 'point')}.")
    for note in check.notes:
        say(note)
    rows = [
        [
            n,
            *(show(p.objectives[name]) if p.objectives else "-" for name in names),
            p.verdict + ", misreported" * p.misreported,
        ]
        for n, p in enumerate(check.points, 1)
    ]
    if rows:
        say()
        _long_table(["#", *names, "verdict"], rows, (len(names) + 1,))
    numbered = sorted(
        enumerate(check.points, 1),
        key=lambda item: len(rows) > _MOST_ROWS and not item[1].is_faulty,
    )
    for number, lines in [(n, lines) for n, point in numbered if (lines := point.explain())][
        :_MOST_ROWS
    ]:
        say(f"\nCandidate {number}")
        say("\n".join(f"  {line}" for line in lines))
    _show_indicators(check.indicators | {"unseeded_recall": check.unseeded_recall}, "indicator")
    _show_indicators(check.indicators_against_reference or {}, "against the unproved reference")


def _show_indicators(indicators: dict[str, float | None], title: str) -> None:
    if rows := [[name, f"{value:.6g}"] for name, value in indicators.items() if value is not None]:
        say()
        table([title, "value"], rows, [0])


def show_audit(audit: "Audit") -> None:
    say(
        f"{audit.verdict} by {audit.engine} in {audit.seconds:.3g} s ({_counted(audit.solves, 'solve')})"
    )
    if audit.bounds:
        say(f"The result claims only what lies within {bounds_text(audit.bounds)}.")
    for finding in audit.findings:
        say(f"  {finding}")


def show_campaign(campaign: "Campaign") -> None:
    from truefront.bridge.campaign.tables import tables_of

    for caption, header, rows in tables_of(campaign.summary):
        say(caption)
        table(header, rows, [0])
        say()
    say(
        f"{campaign.summary['finished']} of {campaign.summary['runs']} runs are in {campaign.folder}:"
    )
    say("runs.csv has a row for each, and summary.md and summary.tex have these tables.")


def show_methods() -> None:
    for variant in VARIANTS:
        say(
            f"\n{variant.method} --preset {'|'.join(variant.presets)}, for {', '.join(variant.problems)}"
        )
        rows = [
            [p.name, p.default, p.meaning + (f" ({', '.join(p.choices)})" if p.choices else "")]
            for p in variant.parameters
        ]
        table(["parameter", "default", "meaning"], rows, [0, 2])


def proof_of(entry: dict[str, Any]) -> str:
    if not entry["proved_by"]:
        return f"best known, bound {entry['bound']}" if entry["bound"] else "partial"
    engine = entry["proved_by"].rpartition("+")[2]
    return (
        f"{engine}, confirmed by {entry['confirmed_by']}"
        if entry["confirmed_by"]
        else f"{engine} alone"
    )


def show_library(entries: list[dict[str, Any]]) -> None:
    say(
        "From the papers: "
        + ", ".join(name for name, path in bundled().items() if path.parent == PAPERS)
    )
    say("\nGenerated, each with its stored front:\n")
    rows = [
        [
            entry["name"],
            " ".join(map(str, entry["sizes"].values())),
            entry["points"] if entry["best"] is None else f"makespan {entry['best']}",
            proof_of(entry),
            entry["instance_hash"][:8],
        ]
        for entry in entries
    ]
    table(["name", "size", "points", "proof", "hash"], rows, [0, 1, 3])

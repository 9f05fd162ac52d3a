from collections.abc import Iterable
from itertools import pairwise

from truefront.cli.console import long_table, say, table
from truefront.models.core.numbers import Number, counted, exact, show
from truefront.models.core.result import Result, bounds_text
from truefront.models.core.words import alternatives_in_words, approximation_in_words
from truefront.support.percent import gap_in_words, hypervolume_in_words, percent

_STOPS = {
    "time_limit": "the time limit",
    "interrupt": "Ctrl-C",
    "error": "an error",
    "scheduler": "the loss of the scheduler",
    "method": "the method's own rule",
}


def show_result(result: Result) -> None:
    work = (
        counted(result.solves, "solve")
        if result.solves
        else counted(result.evaluations, "evaluation")
    )
    effort = f", {work}" if result.solves or result.evaluations else ""
    points = counted(len(result.points), "point")
    if result.segments:
        points += f" and {counted(len(result.segments), 'segment')}"
    say(
        f"{result.instance.name}: {result.status}, {points} in {result.seconds:.3g} s ({result.engine}{effort})"
    )
    if result.status != "heuristic":
        say(result.basis)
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
    flag = "proven" if result.status in ("partial", "sampled") else None
    if result.status == "heuristic" and any(point.seeded for point in result.points):
        flag = "seeded"
    header = ["#", *result.objectives, *([flag] if flag else [])]
    rows = [
        [n, *_values(result, p.vector), *(["yes" if getattr(p, flag) else "no"] if flag else [])]
        for n, p in enumerate(result.points, 1)
    ]
    if "solutions" in result.settings:
        header.append("solutions")
        for row, point in zip(rows, result.points, strict=True):
            row.append(f"{'' if point.exhaustive else 'at least '}{1 + len(point.alternatives):,}")
    if not result.segments:
        long_table(header, rows)
        return
    for row, point, joins in zip(rows, result.points, result.joins_next, strict=True):
        row.append(", ".join(["open end"] * point.open + ["segment to next"] * joins))
    # Where two slices cross, the end of one is the start of the other.
    for row, following, (point, other) in zip(
        rows, rows[1:], pairwise(result.points), strict=False
    ):
        if other.open and other.vector == point.vector:
            row[-1], following[0] = str(following[-1]).removeprefix("open end").strip(", "), None
    long_table([*header, ""], [row for row in rows if row[0]], (len(header),))
    if any(point.open for point in result.points):
        say("An open end is itself dominated; the rest of its segment is on the front.")


def _values(result: Result, values: Iterable[Number]) -> list[str]:
    """Digits beyond the tolerance say nothing."""
    return [
        show(exact(f"{float(v):.10g}") if result.tolerance and v.denominator > 1 else v)
        for v in values
    ]


def _show_solution(result: Result) -> None:
    names = [column.name for column in result.instance.solution_columns]
    rows = [row for row in result.points[0].solution if row.get("value") != 0]
    cells = [[row[n] if isinstance(row[n], str) else show(row[n]) for n in names] for row in rows]
    if cells:
        long_table(
            names, cells, tuple(i for i, n in enumerate(names) if isinstance(rows[0][n], str))
        )


def _show_overview(result: Result) -> None:
    rows = [(f"best {name}", point.objectives) for name, point in result.payoff.items()]
    rows += [
        ("ideal", result.ideal),
        ("nadir", result.nadir),
        ("knee", result.knee().objectives),
        ("compromise", result.compromise().objectives),
    ]
    title = "payoff" if result.status == "complete" else "of the points found"
    table(
        [title, *result.objectives],
        [[label, *_values(result, values.values())] for label, values in rows],
        [0],
    )


def _show_what_is_missing(result: Result) -> None:
    if result.stopped_by:
        say(f"\nStopped by {_STOPS.get(result.stopped_by, f'the rule on {result.stopped_by}')}.")
    if result.status in ("partial", "unknown", "approximate") and result.bound is not None:
        say(
            f"Proven bound: {show(result.bound)}"
            + ("" if result.gap is None else f", a gap of {percent(result.gap, up=True)}")
        )
    if result.unexplored and len(result.objectives) > 1:
        say(f"Points may be missing in {len(result.unexplored)} unexplored boxes.")
    if result.status == "approximate":
        say(approximation_in_words(result))
    elif result.points and (result.lower_bounds or result.front_gap):
        say(gap_in_words(result.front_gap, "these points" if result.points[1:] else "this point"))
    if result.hypervolume_ratio_bound:
        say(hypervolume_in_words(result.hypervolume_ratio_bound))
    if sentence := alternatives_in_words(result):
        say(f"{sentence} To see them, save the result with -o, or make a report of it.")
    if result.status == "partial":
        say("A result saved with -o FILE.json can be resumed with --start FILE.json.")
    if result.status == "sampled" and result.settings.get("points"):
        say("These are Pareto optimal, and the front has more points.")
    elif result.status == "sampled":
        say("Every solution is within a step of being equalled or beaten by one of these points.")

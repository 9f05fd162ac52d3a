from collections import Counter
from itertools import islice
from typing import TYPE_CHECKING

from truefront.cli.console import MOST_ROWS, say, table
from truefront.models.core.numbers import counted, show
from truefront.support.percent import gap_in_words, hypervolume_in_words

if TYPE_CHECKING:
    from truefront.bridge.checking.outcome import Check


def show_check(check: "Check") -> None:
    counts = Counter(point.verdict for point in check.points)
    tally = [f"{count:,} {verdict}" for verdict, count in counts.items()]
    if misreported := sum(point.misreported for point in check.points):
        tally.append(f"{misreported} misreported")
    say(
        f"{check.instance.name}: {counted(len(check.points), 'candidate')}"
        + (f": {', '.join(tally)}" if tally else "")
    )
    if check.front_is_complete:
        segments = f" and {counted(len(check.segments), 'segment')}" * bool(check.segments)
        say(f"The true front has {counted(len(check.front), 'point')}{segments}.")
    if check.instance.tolerance:
        say(f"Proofs on this model hold to within {check.instance.tolerance:g} of each value.")
    for note in check.notes:
        say(note)
    if check.points:
        say(gap_in_words(check.front_gap, "the feasible candidates"))
    if check.hypervolume_ratio_bound and not check.front_is_complete:
        say(hypervolume_in_words(check.hypervolume_ratio_bound))
    if check.points:
        say()
        _show_verdicts(check)
    _show_indicators(check.indicators | {"unseeded_recall": check.unseeded_recall}, "indicator")
    _show_indicators(check.indicators_against_reference or {}, "against the unproved reference")


def _show_verdicts(check: "Check") -> None:
    """Of a large population, rows from end to end, and the findings on the faulty ones first."""
    names, points = check.instance.objectives, check.points
    stride = -(-len(points) // MOST_ROWS)
    shown = [*range(0, len(points) - 1, stride), len(points) - 1]
    rows = [
        [
            n + 1,
            *(show(p.objectives[name]) if p.objectives else "-" for name in names),
            p.verdict + ", misreported" * p.misreported,
            p.rests_on,
        ]
        for n in shown
        for p in [points[n]]
    ]
    table(["#", *names, "verdict", "rests on"], rows, [len(names) + 1, len(names) + 2])
    if bare := sum(point.rests_on == "vector" for point in points):
        say(f"No solution was checked for {bare:,} of the candidates, only the claimed vector.")
    if len(shown) < len(points):
        say(f"Showing {len(shown)} of {len(points):,} rows; -o FILE or --json has them all.")
    order = sorted(range(len(points)), key=lambda n: stride > 1 and not points[n].is_faulty)
    findings = ((n + 1, lines) for n in order if (lines := points[n].explain()))
    for number, lines in islice(findings, MOST_ROWS):
        say(f"\nCandidate {number}\n" + "\n".join(f"  {line}" for line in lines))


def _show_indicators(indicators: dict[str, float | None], title: str) -> None:
    if rows := [[name, f"{value:.6g}"] for name, value in indicators.items() if value is not None]:
        say()
        table([title, "value"], rows, [0])

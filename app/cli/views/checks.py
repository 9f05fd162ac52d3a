from collections import Counter
from typing import TYPE_CHECKING

from truefront.cli.console import MOST_ROWS, counted, long_table, say, table
from truefront.models.core.numbers import show
from truefront.support.percent import gap_in_words, hypervolume_in_words

if TYPE_CHECKING:
    from truefront.bridge.checking.outcome import Check


def show_check(check: "Check") -> None:
    names, counts = check.instance.objectives, Counter(point.verdict for point in check.points)
    tally = [f"{count} {verdict}" for verdict, count in counts.items()]
    if misreported := sum(point.misreported for point in check.points):
        tally.append(f"{misreported} misreported")
    say(
        f"{check.instance.name}: {counted(len(check.points), 'candidate')}"
        + (f": {', '.join(tally)}" if tally else "")
    )
    if check.front_is_complete:
        say(f"The true front has {counted(len(check.front), 'point')}.")
    for note in check.notes:
        say(note)
    if check.points:
        say(gap_in_words(check.front_gap, "the feasible candidates"))
    if check.hypervolume_ratio_bound and not check.front_is_complete:
        say(hypervolume_in_words(check.hypervolume_ratio_bound))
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
        long_table(["#", *names, "verdict"], rows, (len(names) + 1,))
    numbered = sorted(
        enumerate(check.points, 1),
        key=lambda item: len(rows) > MOST_ROWS and not item[1].is_faulty,
    )
    for number, lines in [(n, lines) for n, point in numbered if (lines := point.explain())][
        :MOST_ROWS
    ]:
        say(f"\nCandidate {number}")
        say("\n".join(f"  {line}" for line in lines))
    _show_indicators(check.indicators | {"unseeded_recall": check.unseeded_recall}, "indicator")
    _show_indicators(check.indicators_against_reference or {}, "against the unproved reference")


def _show_indicators(indicators: dict[str, float | None], title: str) -> None:
    if rows := [[name, f"{value:.6g}"] for name, value in indicators.items() if value is not None]:
        say()
        table([title, "value"], rows, [0])

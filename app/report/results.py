"""The page of a result."""

from collections.abc import Iterator

from truefront.exact.explaining.explain import explain
from truefront.models.core.numbers import counted, grouped
from truefront.models.core.point import Point
from truefront.models.core.result import Result, bounds_text
from truefront.models.core.words import alternatives_in_words, approximation_in_words
from truefront.report.explanations import explanation_page
from truefront.report.explorer import Entry, explorer
from truefront.report.page import Page, Tone
from truefront.support.clock import Clock
from truefront.support.percent import gap_in_words

_BADGES: dict[str, tuple[str, Tone]] = {
    "complete": ("complete front", "good"),
    "optimal": ("proved optimal", "good"),
    "sampled": ("sampled front", "good"),
    "approximate": ("proved within a gap", "good"),
    "partial": ("stopped early", "unsure"),
    "heuristic": ("heuristic", "unsure"),
    "unknown": ("no answer", "unsure"),
    "edited": ("edited", "unsure"),
    "infeasible": ("no solution", "bad"),
}
_SECONDS_TO_EXPLAIN = 20
_PARETO = "A plan is Pareto optimal if no other is better in one objective and as good in the rest."


def result_page(result: Result) -> Page:
    entries = [_entry(result, number, point) for number, point in enumerate(result.points, 1)]
    body, script = explorer(
        result.instance,
        "The trade-off",
        entries,
        result.points.index(result.knee()) if entries else 0,
        result.segments,
        () if result.edited else result.lower_bounds,
    )
    status, tone = _BADGES["edited" if result.edited else result.status]
    if result.status == "infeasible":
        why = explanation_page(explain(result.instance, Clock(_SECONDS_TO_EXPLAIN), None))
        body, script = why.body, why.script
    return Page(
        result.instance.name,
        status,
        tone,
        list(_lines(result)),
        body,
        script,
        f"Engine: {result.engine}. Time: {grouped(float(f'{result.seconds:.3g}'))} s.",
    )


def _entry(result: Result, number: int, point: Point) -> Entry:
    optimal = "Pareto optimal" if len(result.objectives) > 1 else "optimal"
    state = optimal if point.proven and not result.edited else "feasible"
    return Entry(
        f"Point {number}",
        "open" if point.open else "front",
        "open end" if point.open else state,
        point.vector,
        point.rows,
        ["Another point beats this end of its segment."] * point.open,
        (point.proven or result.status == "complete") and not result.edited,
        alternatives=point.alternatives,
        exhaustive=point.exhaustive and not result.edited,
    )


def _lines(result: Result) -> Iterator[str | None]:
    if result.edited:
        yield "The file was edited after it was saved, so nothing in it counts as proved."
    else:
        yield _meaning(result)
        yield from _what_may_be_missing(result)
        if result.lacks_tolerance or result.has_early_segments:
            yield result.basis
        elif result.status not in ("heuristic", "unknown"):
            yield tolerance_in_words(result.tolerance)
        yield alternatives_in_words(result)
    if result.reason:
        yield f"The cause: {result.reason}."
    if result.settings.get("bounds"):
        yield f"This holds only within {bounds_text(result.settings['bounds'])}."
    if len(result.objectives) > 1 and any(point.proven for point in result.points):
        yield _PARETO


def _meaning(result: Result) -> str:
    found = counted(len(result.points), "point")
    if result.segments:
        found += f" and {counted(len(result.segments), 'line segment')}"
    one, proven = len(result.points) == 1, sum(point.proven for point in result.points)
    best = "Pareto optimal" if len(result.objectives) > 1 else "optimal"
    return {
        "complete": f"This plan is proved to be the best in {' and in '.join(result.objectives)}."
        if one
        else f"The front has {found}. It is proved that they are the best trade-offs there are, "
        "and that none is missing.",
        "optimal": f"This plan is proved to be {best}.",
        "sampled": f"This is a sample of {found} from a front that has more.",
        "approximate": approximation_in_words(result),
        "partial": f"The search stopped early with {found}, of which {proven:,} "
        f"{'is' if proven == 1 else 'are'} proved to be {best}. Better ones may be missing.",
        "heuristic": f"A heuristic found {found}. Each keeps every rule, but better ones may exist.",
        "infeasible": "It is proved that there is no solution.",
        "unknown": "The search stopped with no solution, and with no proof that there is none.",
    }[result.status]


def _what_may_be_missing(result: Result) -> Iterator[str]:
    if result.front_gap and result.status != "approximate":
        yield gap_in_words(result.front_gap, "these points")
    if result.status in ("partial", "unknown", "approximate") and result.bound is not None:
        yield f"It is proved that no solution does better than {grouped(result.bound)}."


def tolerance_in_words(tolerance: float | None) -> str:
    if tolerance is None:
        return "The proofs hold in exact arithmetic, with no tolerance."
    return (
        f"The proofs hold up to a tolerance of 1 part in {round(1 / tolerance):,}. "
        "A solution may exist that is better by that share of an objective's value, and one shown "
        "may miss a row by that share of the row's terms. Integer variables are exactly whole."
    )

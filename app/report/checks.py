"""The page of a check, made from the fields that a check stores."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, counted, exact, grouped
from truefront.models.registry import from_dict
from truefront.report.explorer import Entry, explorer
from truefront.report.page import Page, Tone, section, table
from truefront.report.results import tolerance_in_words
from truefront.support.percent import gap_in_words

_INDICATORS = {
    "recall": "The share of the true front that was found. 1 is best.",
    "solution_recall": "The share of the Pareto optimal solutions that was found. 1 is best.",
    "hypervolume_ratio": "The volume that the candidates dominate, over the front's. 1 is best.",
    "igd_plus": "How far the candidates fall short of a point of the front, on average. 0 is best.",
    "epsilon_additive": "How far they fall short of the front at worst, over its range. 0 is best.",
    "error_ratio": "The share of the candidates that are not on the front. 0 is best.",
    "gd": "The candidates' distance from the front, in the objectives' own units. 0 is best.",
    "max_error": "The distance from the front of the farthest candidate. 0 is best.",
    "onvg": "How many candidates no other candidate beats.",
    "onvg_ratio": "That number, over the size of the front.",
}
_BASES = {
    "solution": "The verdict rests on its solution.",
    "vector": "The verdict rests only on its claimed vector.",
}

# As `Check.to_dict` gives it. Earlier releases lack some of the fields.
StoredCheck = Mapping[str, Any]


def check_page(check: StoredCheck) -> Page:
    instance, offset = from_dict(check["instance"]), len(check["points"])
    body, script = explorer(
        instance,
        "The candidates and the front",
        list(_entries(instance, check)),
        segments=[(offset + a, offset + b) for a, b in check.get("segments", ())],
        lower_bounds=[
            tuple(None if value is None else exact(value) for value in corner)
            for corner in check.get("lower_bounds", ())
        ],
    )
    indicators = [
        [name, grouped(float(f"{float(value):.6g}")), _INDICATORS.get(name, "")]
        for name, value in check["indicators"].items()
        if value is not None
    ]
    measures = section("Indicators", table("", ["", "value", "meaning"], indicators, (0, 2)))
    badge: tuple[str, Tone] = (
        ("check passed", "good") if check["passed"] else ("check failed", "bad")
    )
    return Page(
        instance.name,
        *badge,
        list(_lines(instance, check)),
        f'{body}<div id="indicators">{measures}</div>',
        script,
    )


def _verdict(candidate: Mapping[str, Any]) -> str:
    return candidate["verdict"].replace("pareto_", "Pareto ")


def _rests_on(candidate: Mapping[str, Any]) -> str:
    """Checks of release 0.2.0 and before do not say."""
    return candidate.get("rests_on", "vector" if candidate["solution"] is None else "solution")


def _entries(instance: Instance, check: StoredCheck) -> Iterator[Entry]:
    def values(point: Mapping[str, Any]) -> list[Number] | None:
        given = point["objectives"]
        return [exact(given[name]) for name in instance.objectives] if given else None

    for number, candidate in enumerate(check["points"], 1):
        yield Entry(
            f"Candidate {number}",
            "faulty" if candidate["verdict"] in ("infeasible", "impossible") else "candidate",
            _verdict(candidate) + ", misreported" * candidate["misreported"],
            values(candidate),
            candidate["solution"],
            [
                *(f"It {finding}." for finding in candidate["findings"]),
                _BASES[_rests_on(candidate)],
            ],
            was_forgiven=candidate.get("needed_tolerance", False),
        )
    for number, point in enumerate(check["front"], 1):
        state = "Pareto optimal" if point["proven"] else "feasible"
        yield Entry(
            f"Front {number}",
            "open" if point.get("open") else "front",
            "open end" if point.get("open") else state,
            values(point),
            point["solution"],
            proven=point["proven"] or check["front_is_complete"],
        )


def _lines(instance: Instance, check: StoredCheck) -> Iterator[str | None]:
    basis = "the true front" if check["front_is_complete"] else "the best known front"
    size = counted(len(check["front"]), "point")
    if segments := check.get("segments"):
        size += f" and {counted(len(segments), 'line segment')}"
    count = len(check["points"])
    yield (
        f"{counted(count, 'candidate')} {'was' if count == 1 else 'were'} checked against "
        f"{basis}, which has {size}."
    )
    tally = Counter(map(_verdict, check["points"]))
    tally["misreported"] = sum(candidate["misreported"] for candidate in check["points"])
    if count:
        yield f"The verdicts: {', '.join(f'{n:,} {word}' for word, n in tally.items() if n)}."
    if bare := sum(_rests_on(candidate) == "vector" for candidate in check["points"]):
        yield f"No solution was checked for {bare:,} of the candidates, only the claimed vector."
    if (gap := check.get("front_gap")) is not None:
        yield gap_in_words(float(gap), "the feasible candidates")
    yield tolerance_in_words(instance.tolerance)
    yield from check["notes"]

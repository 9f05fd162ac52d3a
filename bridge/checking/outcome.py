"""What `check` returns."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from truefront.bridge.checking.indicators import Indicators
from truefront.bridge.checking.verdicts import Verdict
from truefront.data.results.writer import dumps, plain, point_fields
from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.numbers import Number, show, to_plain
from truefront.models.core.point import Point
from truefront.models.core.result import Box, html_table
from truefront.support.files import FilePath, write_text

if TYPE_CHECKING:
    import pandas

# Beyond this, a solution that beats many candidates is written out for the first of them alone.
_MOST_REPEATED_ROWS = 10_000_000


@dataclass(frozen=True, repr=False)
class Check:
    """The verdicts on some candidates, and how they compare with the front.

    Attributes:
        points: For each candidate in order, its `verdict`, recomputed `objectives`, `violations`,
            whether it was `misreported`, the point that it is `dominated_by`, and whether the
            verdict `rests_on` its solution or only on its vector.
        indicators: Measures of the whole set. Those that need a front need the complete one.
        front: The best points known.
        front_is_complete: Whether those are the true front.
        segments: Pairs of indices into `front`, as in a result.
        lower_bounds: What has been proved of a front that is not complete.
        front_gap: No solution beats the feasible candidates by more than this share.
        tolerance: The share of a value within which noise in the candidates was forgiven.
    """

    instance: Instance
    points: tuple[Verdict, ...]
    indicators: Indicators
    front: tuple[Point, ...]
    front_is_complete: bool
    seconds: float
    bound: Number | None = None
    unseeded_recall: float | None = None
    indicators_against_reference: Indicators | None = None
    notes: tuple[str, ...] = ()
    stopped_by: str | None = None
    front_gap: float | None = None
    lower_bounds: tuple[Box, ...] = ()
    hypervolume_ratio_bound: float | None = None
    tolerance: float = 0
    segments: tuple[tuple[int, int], ...] = ()

    @property
    def passed(self) -> bool:
        """No candidate is infeasible, misreported or impossible."""
        return not any(point.is_faulty for point in self.points)

    def to_json(self) -> str:
        return "".join(self.json_chunks())

    def json_chunks(self) -> Iterator[str]:
        """A line for each verdict. The text of a witness is made once."""
        yield self._summary()[:-1] + ', "points": ['
        witnesses: dict[int, str] = {id(None): "null"}
        rows = sum(len(point.dominated_by.rows) for point in self.points if point.dominated_by)
        for number, verdict in enumerate(self.points):
            witness = verdict.dominated_by
            shown = witnesses.get(id(witness))
            if witness and not shown:
                shown = witnesses[id(witness)] = dumps(_point_fields(witness))
                if rows > _MOST_REPEATED_ROWS:
                    brief = {"objectives": plain(witness.objectives), "as_for_point": number}
                    witnesses[id(witness)] = dumps(brief)
            yield f'{"," * bool(number)}\n{verdict.stored[:-1]}, "dominated_by": {shown}}}'
        yield "]}\n"

    def _summary(self) -> str:
        return dumps(
            {
                "format": FORMAT,
                "kind": "check",
                "problem": self.instance.problem,
                "name": self.instance.name,
                "objectives": self.instance.objectives,
                "instance_hash": self.instance.hash,
                "seconds": self.seconds,
                "stopped_by": self.stopped_by,
                "passed": self.passed,
                "notes": self.notes,
                "tolerance": self.tolerance,
                "front_tolerance": self.instance.tolerance,
                "front_is_complete": self.front_is_complete,
                "bound": None if self.bound is None else to_plain(self.bound),
                "front_gap": self.front_gap,
                "hypervolume_ratio_bound": self.hypervolume_ratio_bound,
                "lower_bounds": self.lower_bounds,
                "indicators": self.indicators,
                "unseeded_recall": self.unseeded_recall,
                "indicators_against_reference": self.indicators_against_reference,
                "front": [_point_fields(point) for point in self.front],
                "segments": self.segments,
                "instance": self.instance.to_dict(),
            }
        )

    def to_dict(self) -> dict[str, Any]:
        return json.loads(self.to_json())

    def save(self, path: FilePath) -> None:
        """Write the check as JSON."""
        write_text(path, self.to_json())

    def _table(self, number: Callable[[Number], object]) -> tuple[list[str], list[list[object]]]:
        names = self.instance.objectives
        rows: list[list[object]] = [
            [
                *(number(point.objectives[name]) if point.objectives else None for name in names),
                point.verdict,
                point.misreported,
                "; ".join(point.explain()),
                point.rests_on,
            ]
            for point in self.points
        ]
        return [*names, "verdict", "misreported", "findings", "rests_on"], rows

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each candidate, with its verdict and findings."""
        header, rows = self._table(to_plain)
        import pandas

        return pandas.DataFrame(rows, columns=header)

    def __repr__(self) -> str:
        optimal = sum(point.verdict == "pareto_optimal" for point in self.points)
        return f"<Check for {self.instance.name}: {optimal} of {len(self.points)} Pareto optimal>"

    def _repr_html_(self) -> str:
        return html_table(repr(self)[1:-1], *self._table(show))


def _point_fields(point: Point) -> dict[str, object]:
    return point_fields(point) | {"solution": list(point.rows)}

"""The result of solving or searching."""

import html
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from truefront.models.core import choosing
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, NumberLike, show, to_plain
from truefront.models.core.objectives import minimised
from truefront.models.core.point import Point
from truefront.support.errors import InputWarning
from truefront.support.files import FilePath

if TYPE_CHECKING:
    import pandas

Status = Literal[
    "optimal", "complete", "partial", "sampled", "approximate", "heuristic", "infeasible", "unknown"
]
# Strict limits on the objectives, in their own signs. None is no limit.
Box = tuple[Number | None, ...]


class Snapshot(NamedTuple):
    """How a heuristic's archive changed: the vectors that entered it and those that left."""

    seconds: float
    evaluations: int
    added: tuple[tuple[float, ...], ...]
    removed: tuple[tuple[float, ...], ...]


@dataclass(frozen=True, repr=False)
class Result:
    """What `solve`, `front` and `search` return. The manual's page on files has every field.

    Attributes:
        status: What is proved: `optimal`, `complete`, `sampled`, `approximate`, `partial`,
            `heuristic`, `infeasible` or `unknown`.
        points: The points found, each with its solution.
        segments: Pairs of indices into `points`. All between the two of a pair is on the front.
        tolerance: The share of a value within which the proofs hold, or None if they are exact.
        front_gap: No solution beats the points by more than this share.
        bound: The best value that a solution could have, in the first objective of `solve`.
        stopped_by: What ended the run early, such as `time_limit` or `interrupt`.
    """

    instance: Instance
    status: Status
    points: tuple[Point, ...]
    seconds: float
    engine: str
    settings: dict[str, Any]
    versions: dict[str, str]
    loading_seconds: float = 0.0
    stopped_by: str | None = None
    reason: str | None = None
    solves: int = 0
    evaluations: int = 0
    bound: Number | None = None
    gap: float | None = None
    empty: tuple[Box, ...] = ()
    unexplored: tuple[Box, ...] = ()
    hypervolume_ratio_bound: float | None = None
    history: tuple[Snapshot, ...] = ()
    edited: bool = False
    tolerance: float | None = None
    segments: tuple[tuple[int, int], ...] = ()
    front_gap: float | None = None
    lower_bounds: tuple[Box, ...] = ()
    # What is left of a stopped search, as JSON that only the same release reads.
    tasks: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for point in self.points:
            for each in (point, *point.alternatives):
                vars(each)["_instance"] = self.instance

    @property
    def problem(self) -> str:
        return self.instance.problem

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.instance.objectives

    @property
    def vectors(self) -> list[tuple[Number, ...]]:
        """The objective values of each point."""
        return [point.vector for point in self.points]

    @property
    def lacks_tolerance(self) -> bool:
        """Whether it claims exactness for a program that does not allow it, as release 0.1.0 did."""
        return self.tolerance is None and self.instance.tolerance is not None

    @property
    def has_early_segments(self) -> bool:
        """Whether it is a front of segments by release 0.2.0, which could leave out a part."""
        is_whole = not (self.settings.get("points") or self.settings.get("step"))
        return (
            self.versions.get("truefront") == "0.2.0"
            and self.settings.get("command") == "front"
            and is_whole
            and sum(self.instance.continuous) > 1
        )

    @property
    def basis(self) -> str:
        """What the result's claims rest on, as a sentence."""
        if self.has_early_segments:
            return (
                "Release 0.2.0 made this front of segments, and may have left out a part of it. "
                "Run `truefront audit` on it."
            )
        if self.lacks_tolerance:
            return (
                "The result states no tolerance, so an early release made it, and may have been "
                "wrong on a model like this one. Run `truefront audit` on it."
            )
        if self.tolerance is None:
            return "Its claims hold in exact arithmetic."
        return (
            f"Its claims hold to within {self.tolerance:g} of each objective's own value "
            "(1e-9 near zero). Integer variables are exactly whole."
        ).replace("e-0", "e-")

    @property
    def payoff(self) -> dict[str, Point]:
        """For each objective, the point that is best in it, with ties broken by the others."""
        rows = [(minimised(self.instance, p.vector), p) for p in self.points if not p.open]
        return {
            name: min(rows, key=lambda row: (row[0][k], row[0]))[1]
            for k, name in enumerate(self.objectives if rows else ())
        }

    @property
    def ideal(self) -> dict[str, Number]:
        """The best value of each objective among the points: the true ideal if `complete`."""
        return {name: point.objectives[name] for name, point in self.payoff.items()}

    @property
    def nadir(self) -> dict[str, Number]:
        """The worst value of each objective among the points: the true nadir if `complete`."""
        columns = zip(
            self.objectives, self.instance.signs, zip(*self.vectors, strict=True), strict=False
        )
        return {name: max(values) if sign > 0 else min(values) for name, sign, values in columns}

    def compromise(self, power: int = 1, weights: Mapping[str, float] | None = None) -> Point:
        """The point of least global criterion, Σ weight · |(value − ideal) / ideal| ^ power.

        Where an ideal is zero, the objective's range divides instead.
        """
        return choosing.compromise(self, power, weights)

    def knee(self) -> Point:
        """The point where the front bulges most: the least sum of the objectives, each scaled from 0
        at its best to 1 at its worst.
        """
        return choosing.knee(self)

    def at(self, objective: str, value: NumberLike) -> Point:
        """The best point that is no worse than `value` in this objective.

        On a segment, that is the solution at exactly this place.
        """
        return choosing.at(self, objective, value)

    def to_dict(self) -> dict[str, Any]:
        """The result as it is stored in JSON."""
        from truefront.data.results import writer

        return writer.to_dict(self)

    def save(self, path: FilePath) -> None:
        """Write JSON that `Result.load` reads back whole."""
        from truefront.data.results import writer

        if (suffix := Path(path).suffix).lower() not in ("", ".json"):
            message = f"save writes JSON, whatever the name. For {suffix}, use truefront.write"
            warnings.warn(f"{path}: {message}", InputWarning, stacklevel=2)
        writer.save(self, path)

    @staticmethod
    def load(path: FilePath) -> "Result":
        """Read a result from its JSON file."""
        from truefront.data.results import reader

        return reader.load(path)

    def to_pandas(self, variables: bool = False) -> "pandas.DataFrame":
        """A row for each point, with the objectives as floats or whole numbers.

        With segments, `joins_next` says that a segment leads to the next row. `variables` adds a
        column for each variable of a program, or each operation or stage of the other problems.
        """
        import pandas

        rows = [[*map(to_plain, point.vector), point.proven, point.seeded] for point in self.points]
        frame = pandas.DataFrame(rows, columns=[*self.objectives, "proven", "seeded"])
        if self.segments:
            frame["open"] = [point.open for point in self.points]
            frame["joins_next"] = self.joins_next
        if "solutions" in self.settings:
            frame["solutions"] = [1 + len(point.alternatives) for point in self.points]
            frame["exhaustive"] = [point.exhaustive for point in self.points]
        if variables:
            wide = pandas.DataFrame(
                [_as_one_row(self.instance, point.rows) for point in self.points]
            )
            frame = pandas.concat([frame, wide], axis=1)
        return frame

    @property
    def joins_next(self) -> list[bool]:
        """For each point, whether a segment leads from it to the one after."""
        pairs = set(self.segments)
        return [(i, i + 1) in pairs for i in range(len(self.points))]

    def __repr__(self) -> str:
        count = f"{len(self.points)} point{'' if len(self.points) == 1 else 's'}"
        if self.segments:
            count += f", {len(self.segments)} segment{'' if len(self.segments) == 1 else 's'}"
        return f"<Result for {self.instance.name}: {self.scope}, {count}, {self.engine}>"

    @property
    def scope(self) -> str:
        """The status, with all that qualifies it."""
        bounds = self.settings.get("bounds")
        return (
            self.status
            + (f" within {bounds_text(bounds)}" if bounds else "")
            + " (edited)" * self.edited
        )

    def _repr_html_(self) -> str:
        rows = ([*map(show, p.vector), "yes" if p.proven else "no"] for p in self.points)
        return html_table(repr(self)[1:-1], [*self.objectives, "proven"], rows)


def _as_one_row(instance: Instance, solution: Rows) -> dict[str, str | float]:
    def plain(cell: str | Number) -> str | float:
        return cell if isinstance(cell, str) else to_plain(cell)

    names = [column.name for column in instance.solution_columns]
    size = 2 if "operation" in names else 1
    keys, cells = names[:size], names[size:]
    return {
        " ".join([*(str(row[key]) for key in keys), *([cell] if cells[1:] else [])]): plain(
            row[cell]
        )
        for row in solution
        for cell in cells
    }


def bounds_text(bounds: Mapping[str, object]) -> str:
    return "the bounds " + ", ".join(f"{name} {value}" for name, value in bounds.items())


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(c))}</{tag}>" for c in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    return (
        f"<table><caption>{html.escape(caption)}</caption>"
        f"<thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
    )

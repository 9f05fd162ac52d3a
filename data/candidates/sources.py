"""What someone's heuristic returned, or a paper printed: solutions, objective values or both."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from truefront.data.sheets import grids, workbooks
from truefront.models.core.instance import Instance, check_format
from truefront.models.core.result import Point, Result
from truefront.models.core.tables import canonical
from truefront.support.errors import InputError, quote
from truefront.support.files import naming, read_json


@dataclass(frozen=True)
class Candidate:
    """Both fields are as given: nothing about them has been checked."""

    objectives: Any = None
    solution: Any = None


def locate(source: Any) -> Path:
    """A path, or the name of a bundled table such as `mahdavi2008.claims`."""
    from truefront.data.instances import PAPERS

    papers = PAPERS
    bundled = {path.stem: path for path in papers.glob("*.claims.json")}
    return Path(source) if os.path.exists(source) else bundled.get(str(source), Path(source))


def read_source(source: Any, instance: Instance) -> tuple[list[Candidate], Result | None]:
    """The candidates, and the result that they came in, if they did."""
    if isinstance(source, Result):
        return _from_object(source, instance), source
    if not isinstance(source, str | os.PathLike):
        return _from_object(source, instance), None
    path = locate(source)
    if path.suffix.lower() in (
        *grids.TEXT_SUFFIXES,
        *workbooks.WORKBOOK_SUFFIXES,
        ".front",
        ".dat",
    ):
        from truefront.data.candidates.tables import read_table

        return read_table(path, instance), None
    fields = read_json(path)
    with naming(path):
        candidates = _from_object(fields, instance)
        if not (isinstance(fields, dict) and "instance_hash" in fields):
            return candidates, None
        try:
            from truefront.data.results.reader import from_fields

            return candidates, from_fields(fields, instance)
        except InputError:
            return candidates, None  # its points can still be judged one by one


def _from_object(source: Any, instance: Instance) -> list[Candidate]:
    if isinstance(source, Result):
        _check_problem(source.problem, instance)
        source = source.points
    elif hasattr(source, "columns") and hasattr(source, "to_dict"):
        source = (
            source.to_dict("records")
            if set(instance.objectives) <= set(source.columns)
            else source.to_numpy()
        )
    if isinstance(source, Mapping):
        fields = {canonical(name): value for name, value in source.items()}
        check_format(fields.get("format"))
        _check_problem(fields.get("problem", instance.problem), instance)
        if "points" not in fields and not _describes_point(fields, instance):
            raise InputError(
                "there are no 'points': give a list of points, each with a solution, objectives or both"
            )
        source = fields.get("points", [source])
    if isinstance(source, Point):
        source = [source]
    if isinstance(source, str | Mapping) or not isinstance(source, Iterable):
        raise InputError(f"expected a list of points, not {quote(source)}")
    points = list(source)
    if points and all(_is_solution_row(point, instance) for point in points):
        points = [points]
    return [_candidate(point, instance) for point in points]


def _check_problem(problem: object, instance: Instance) -> None:
    if instance.problem != "program" and canonical(str(problem)) != instance.problem:
        raise InputError(
            f"these points are for the problem {quote(problem)}, and the instance is {instance.problem}"
        )


def _describes_point(fields: Mapping[str, Any], instance: Instance) -> bool:
    return any(
        canonical(name) in fields for name in ("solution", "objectives", *instance.objectives)
    )


def _is_solution_row(row: Any, instance: Instance) -> bool:
    return isinstance(row, Mapping) and instance.solution_columns[0].name in map(canonical, row)


def _candidate(point: Any, instance: Instance) -> Candidate:
    if isinstance(point, Point):
        return Candidate(point.objectives, point.rows)
    if isinstance(point, Mapping):
        fields = {canonical(name): value for name, value in point.items()}
        if "solution" in fields or "objectives" in fields:
            return Candidate(fields.get("objectives"), fields.get("solution"))
        return Candidate(point)
    if isinstance(point, Iterable) and not isinstance(point, str):
        items = list(point)
        return (
            Candidate(None, items)
            if any(isinstance(item, Mapping) for item in items)
            else Candidate(items)
        )
    return Candidate([point])

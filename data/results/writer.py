"""A result as JSON."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from truefront.models.core.instance import FORMAT
from truefront.models.core.numbers import Number, to_plain, to_stored, to_text
from truefront.models.core.picks import Picks
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.support.files import FilePath, replacing


def _stored(value: object) -> Any:
    if isinstance(value, Fraction):
        return to_stored(value)
    raise TypeError(f"{value!r} cannot be stored")


dumps = json.JSONEncoder(default=_stored, allow_nan=False).encode


def plain(values: Mapping[str, Number]) -> dict[str, int | float]:
    return {name: to_plain(value) for name, value in values.items()}


def seal(result: Result) -> str:
    """A digest of what the result claims to have proved, by which an edited file is known."""
    claims = [
        result.instance.hash,
        result.status,
        [[*point.vector, point.proven] for point in result.points],
        result.empty,
        result.settings.get("bounds"),
    ]
    # A file from before these fields keeps the seal that it has.
    if result.front_gap is not None or result.lower_bounds:
        claims += [result.front_gap, result.lower_bounds, result.hypervolume_ratio_bound]
    if result.tolerance is not None:
        claims += [result.tolerance, result.segments, [point.open for point in result.points]]
    if result.tasks:
        claims.append(result.tasks)
    if "solutions" in result.settings:
        claims += [result.settings.get("within")]
        claims += [(len(point.alternatives), point.exhaustive) for point in result.points]
    return hashlib.sha256(dumps(claims).encode()).hexdigest()


def _summary(result: Result) -> dict[str, Any]:
    fields = {
        "format": FORMAT,
        "problem": result.problem,
        "name": result.instance.name,
        "objectives": result.objectives,
        "senses": ["min" if sign > 0 else "max" for sign in result.instance.signs],
        "status": result.status,
        "tolerance": result.tolerance,
        "seconds": result.seconds,
        "loading_seconds": result.loading_seconds,
        "engine": result.engine,
        "stopped_by": result.stopped_by,
        "reason": result.reason,
        "solves": result.solves,
        "evaluations": result.evaluations,
        "bound": None if result.bound is None else to_plain(result.bound),
        "gap": result.gap,
        "front_gap": result.front_gap,
        "hypervolume_ratio_bound": result.hypervolume_ratio_bound,
        "instance_hash": result.instance.hash,
        "seal": None if result.edited else seal(result),
        "seed": result.settings.get("seed"),
        "settings": result.settings,
        "versions": result.versions,
    }
    if result.bound is not None and isinstance(to_stored(result.bound), str):
        fields["exact_bound"] = to_text(result.bound)
    if result.points and len(result.objectives) > 1:
        fields["ideal"], fields["nadir"] = plain(result.ideal), plain(result.nadir)
        fields["payoff"] = {name: plain(point.objectives) for name, point in result.payoff.items()}
        fields["compromise"] = plain(result.compromise().objectives)
    return fields | {
        "segments": result.segments,
        "unexplored": result.unexplored,
        "empty": result.empty,
        "lower_bounds": result.lower_bounds,
        "tasks": result.tasks,
        "history": [snapshot._asdict() for snapshot in result.history],
        "instance": result.instance.to_dict(),
    }


def point_fields(point: Point) -> dict[str, Any]:
    """All but the solution. `exact` holds each value that a JSON number would round."""
    fields = {"objectives": plain(point.objectives), "proven": point.proven, "seeded": point.seeded}
    if point.open:
        fields["open"] = True
    rounded = {n: to_text(v) for n, v in point.objectives.items() if isinstance(to_stored(v), str)}
    return fields | {"exact": rounded} if rounded else fields


def json_chunks(result: Result) -> Iterator[str]:
    """A line for each field and each point, so that a large front never sits in memory as text."""
    yield "{\n"
    for name, value in _summary(result).items():
        yield f' "{name}": {dumps(value)},\n'
    yield ' "points": ['
    encoded: dict[int, list[str]] = {}

    def opened(point: Point) -> str:
        """The point as an object that lacks its closing brace."""
        rows = point.rows
        if isinstance(rows, Picks):
            if id(rows.table) not in encoded:
                encoded[id(rows.table)] = [dumps(row) for row in rows.table]
            solution = (
                f"[{', '.join(map(encoded[id(rows.table)].__getitem__, rows.indices.tolist()))}]"
            )
        else:
            solution = dumps(list(rows))
        return f'{dumps(point_fields(point))[:-1]}, "solution": {solution}'

    for number, point in enumerate(result.points):
        yield f"{',' if number else ''}\n  {opened(point)}"
        if "solutions" in result.settings:
            others = ",".join(f"\n   {opened(other)}}}" for other in point.alternatives)
            yield f', "exhaustive": {dumps(point.exhaustive)}, "alternatives": [{others}]'
        yield "}"
    yield "\n ]\n}\n"


def to_dict(result: Result) -> dict[str, Any]:
    return json.loads("".join(json_chunks(result)))


def save(result: Result, path: FilePath) -> None:
    with replacing(path) as temporary, open(temporary, "w", encoding="utf-8") as file:
        file.writelines(json_chunks(result))

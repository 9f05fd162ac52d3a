"""Reading a stored result back."""

import json
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, Field, PlainValidator, ValidationError

from truefront.data.results.writer import seal
from truefront.models.core.instance import Instance, check_format
from truefront.models.core.numbers import exact, to_plain
from truefront.models.core.point import Point
from truefront.models.core.result import Result, Snapshot, Status
from truefront.models.registry import from_dict
from truefront.support.errors import Fault, InputError
from truefront.support.files import FilePath, naming, read_json

Exact = Annotated[Any, PlainValidator(exact)]
Model = TypeVar("Model", bound=BaseModel)


class StoredPoint(BaseModel):
    objectives: dict[str, Exact]
    solution: list[Any]
    exact: dict[str, Exact] = {}
    proven: bool = False
    seeded: bool = False
    open: bool = False
    alternatives: "list[StoredPoint]" = []
    exhaustive: bool = False

    def point(self, instance: Instance) -> Point:
        rows = instance.compact(exact_rows(instance, self.solution))
        others = tuple(other.point(instance) for other in self.alternatives)
        flags = self.proven, self.seeded, self.open
        return Point(self.values(instance), rows, *flags, others, self.exhaustive)

    def values(self, instance: Instance) -> dict[str, Any]:
        if self.objectives.keys() != set(instance.objectives):
            raise InputError(f"a point must have the objectives {', '.join(instance.objectives)}")
        values = {}
        for name in instance.objectives:
            shown, precise = self.objectives[name], self.exact.get(name)
            values[name] = (
                precise if precise is not None and exact(to_plain(precise)) == shown else shown
            )
        return values


class _StoredAim(BaseModel):
    bounds: dict[str, Exact] | None = None
    weights: dict[str, Exact] | None = None
    objective: list[str] | None = None
    gap: float = Field(0, ge=0, lt=1)
    within: float = Field(0, ge=0, lt=1)


class _StoredResult(BaseModel):
    status: Status
    points: list[StoredPoint]
    seconds: float = 0
    engine: str = "unknown"
    settings: dict[str, Any] = {}
    versions: dict[str, str] = {}
    loading_seconds: float = 0
    stopped_by: str | None = None
    reason: str | None = None
    solves: int = 0
    evaluations: int = 0
    bound: Exact | None = None
    gap: float | None = None
    empty: tuple[tuple[Exact | None, ...], ...] = ()
    unexplored: tuple[tuple[Exact | None, ...], ...] = ()
    hypervolume_ratio_bound: float | None = None
    history: tuple[Snapshot, ...] = ()
    tolerance: float | None = Field(None, gt=0, le=1e-6)
    segments: tuple[tuple[int, int], ...] = ()
    front_gap: float | None = None
    lower_bounds: tuple[tuple[Exact | None, ...], ...] = ()
    tasks: dict[str, Any] = {}


def validated(model: type[Model], fields: object) -> Model:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise InputError(
            Fault(
                f"{'.'.join(map(str, fault['loc']))}: {fault['msg'].removeprefix('Value error, ')}"
            )
            for fault in error.errors()
        ) from None


def load(path: FilePath, instance: Instance | None = None) -> Result:
    fields = read_json(path)
    with naming(path):
        return from_fields(fields, instance)


def is_result(fields: object) -> bool:
    return isinstance(fields, dict) and fields.keys() >= {"status", "points"}


def from_fields(fields: Any, instance: Instance | None = None) -> Result:
    """`instance` stands in where the file, written by another program, holds none."""
    if isinstance(fields, dict):
        check_format(fields.get("format"))
    if not is_result(fields):
        raise InputError("this is not a result: it needs a 'status' and 'points'")
    if instance is None or fields.get("instance_hash", instance.hash) != instance.hash:
        if "instance" not in fields:
            raise InputError("the result does not hold its instance, or was made for another one")
        instance = from_dict(fields["instance"])
    stored = dict(
        validated(_StoredResult, fields | {"bound": fields.get("exact_bound", fields.get("bound"))})
    )
    boxes = stored["empty"] + stored["unexplored"] + stored["lower_bounds"]
    if any(len(box) != len(instance.objectives) for box in boxes):
        raise InputError("a box must have a limit for each objective")
    if any(not 0 <= end < len(stored["points"]) for pair in stored["segments"] for end in pair):
        raise InputError("a segment must be a pair of indices into the points")
    validated(_StoredAim, stored["settings"])
    stored["settings"] = json.loads(json.dumps(stored["settings"], default=float))
    stored["points"] = tuple(point.point(instance) for point in stored["points"])
    result = Result(instance, **stored)
    return result if fields.get("seal") == seal(result) else replace(result, edited=True)


def exact_rows(instance: Instance, rows: list[Any]) -> list[Any]:
    """Starts and values as exact numbers. What cannot be read is left for the evaluator to name."""
    for column in instance.solution_columns:
        for row in rows if column.read is exact else ():
            with suppress(ValueError, TypeError, KeyError):
                row[column.name] = exact(row[column.name])
    return rows

"""Generates the reference library, and proves each entry on two independent engines."""

import gzip
import json
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from truefront.bridge.auditing.audit import audit
from truefront.bridge.seeding.warm_up import with_warm_up
from truefront.data.instances import json_text
from truefront.data.reference import unpacked
from truefront.data.results.writer import json_chunks
from truefront.exact.fronts.front import front
from truefront.exact.ledger import Ledger
from truefront.exact.start import Request
from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.numbers import to_plain
from truefront.models.core.result import Result
from truefront.models.registry import generate
from truefront.support.clock import Clock
from truefront.support.errors import InputError
from truefront.support.files import naming, replacing, write_text


class Recipe(NamedTuple):
    name: str
    problem: str
    seed: int
    sizes: dict[str, Any]
    seconds: float = 120
    seconds_to_confirm: float = 40


_SHOP = ("parts", "operations", "machines")
_GRADES: dict[str, tuple[str, tuple[str, ...], list[tuple[Any, ...]]]] = {
    "allocation": ("allocation", _SHOP, [
        (2, 2, 2), (3, 2, 3), (3, 3, 3), (4, 3, 3), (4, 3, 4),
        (5, 3, 4), (5, 4, 4), (6, 4, 4), (7, 4, 5), (8, 4, 5),
    ]),
    "chain": ("supply_chain", ("stages", "shape"), [
        (6, "tree"), (12, "shared"), (24, "layered"), (40, "shared"), (60, "tree"),
        (80, "layered"), (100, "shared"), (160, "layered"), (200, "shared"), (1000, "layered"),
    ]),
    "job-tool": ("job_tool", ("jobs", "operations", "work_centres"), [
        (3, 2, 2), (4, 3, 2), (5, 3, 3), (6, 4, 2), (6, 5, 3),
        (8, 5, 3), (9, 6, 3), (10, 6, 3), (11, 6, 4), (14, 6, 3),
    ]),
    "dynamic": ("dynamic_allocation", _SHOP, [
        (1, 2, 2), (2, 2, 2), (2, 2, 3), (2, 3, 2), (2, 3, 3),
        (3, 2, 3), (3, 3, 3), (3, 3, 4), (3, 4, 3), (3, 4, 4),
    ]),
    "flexible": ("flexible_job_shop", ("jobs", "operations", "machines"), [
        (2, 2, 2), (3, 2, 3), (3, 3, 3), (4, 3, 3), (4, 3, 4), (5, 3, 4), (5, 4, 4), (6, 4, 5),
    ]),
}  # fmt: skip
# Jobs and operations of the 20 problems of Udhayakumar and Kumanan (2010), whose data is not printed.
_ACO_SIZES = (
    (3, 3), (4, 3), (5, 4), (6, 4), (7, 5), (8, 7), (9, 5), (10, 6), (11, 5), (12, 4),
    (13, 5), (14, 6), (15, 7), (16, 8), (17, 8), (18, 8), (19, 9), (20, 9), (25, 9), (30, 9),
)  # fmt: skip


def recipes() -> Iterator[Recipe]:
    for prefix, (problem, names, grades) in _GRADES.items():
        for grade, values in enumerate(grades, 1):
            yield Recipe(
                f"{prefix}-{grade:02}", problem, grade, dict(zip(names, values, strict=True))
            )
    for number, (jobs, operations) in enumerate(_ACO_SIZES, 1):
        for centres in (2, 3, 4):
            sizes = {
                "jobs": jobs,
                "operations": operations,
                "work_centres": centres,
                "tools": operations,
            }
            yield Recipe(f"aco-size-{number:02}-m{centres}", "job_tool", number, sizes, 60, 25)


def instance_of(recipe: Recipe) -> Instance:
    generated = generate(recipe.problem, recipe.seed, **recipe.sizes)
    return type(generated)(**generated.to_dict() | {"name": recipe.name})


def rebuild(folder: Path, prefix: str = "", threads: int | None = None) -> Iterator[dict[str, Any]]:
    """Build the entries whose names start with `prefix`. Yields each one's line of the index.

    What the folder holds already is only improved: a proof is audited, and a gap is narrowed.
    """
    chosen = [recipe for recipe in recipes() if recipe.name.startswith(prefix)]
    if not chosen:
        raise InputError(f"no entry of the library starts with {prefix!r}")
    with naming(folder):
        folder.mkdir(parents=True, exist_ok=True)
    index = folder / "index.json"
    entries = (
        {e["name"]: e for e in json.loads(index.read_text())["entries"]} if index.exists() else {}
    )
    for recipe in chosen:
        file = folder / f"{recipe.name}.result.gz"
        stored = _stored(file, recipe) if recipe.name in entries else None
        if not (stored and entries[recipe.name]["confirmed_by"]):
            result = _improved(recipe, stored, threads)
            entries[recipe.name] = _entry(recipe, result, _second_opinion(recipe, result, threads))
            write_text(folder / f"{recipe.name}.json", json_text(result.instance))
            if result is not stored:
                _store(result, file)
            lines = ",\n".join(json.dumps(entries[r.name]) for r in recipes() if r.name in entries)
            write_text(index, f'{{"format": {FORMAT}, "entries": [\n{lines}\n]}}\n')
        yield entries[recipe.name]


def _stored(file: Path, recipe: Recipe) -> Result | None:
    result = unpacked(file) if file.exists() else None
    return result if result and result.instance.hash == instance_of(recipe).hash else None


def _store(result: Result, file: Path) -> None:
    plain = replace(result, points=tuple(replace(point, seeded=False) for point in result.points))
    with replacing(file) as temporary:
        temporary.write_bytes(gzip.compress("".join(json_chunks(plain)).encode(), mtime=0))


def _improved(recipe: Recipe, stored: Result | None, threads: int | None) -> Result:
    """A new proof borrows only the stored solutions, so that it rests on as few engines as can be."""
    if stored and stored.status == "complete":
        return stored
    instance = instance_of(recipe)
    points = Ledger(instance).evaluated([p.rows for p in stored.points] if stored else [])
    request = Request(instance, Clock(recipe.seconds), threads=threads, points=points)
    result = with_warm_up(request, front)
    if result.stopped_by == "interrupt":
        raise KeyboardInterrupt
    return min(result, stored or result, key=_distance_from_a_proof)


def _distance_from_a_proof(result: Result) -> float:
    return next((gap for gap in (result.gap, result.front_gap) if gap is not None), math.inf)


def _second_opinion(recipe: Recipe, result: Result, threads: int | None) -> str | None:
    if result.status != "complete":
        return None
    outcome = audit(result.instance, result, time_limit=recipe.seconds_to_confirm, threads=threads)
    if outcome.stopped_by == "interrupt":
        raise KeyboardInterrupt
    if outcome.verdict == "refuted":
        raise RuntimeError(f"two engines disagree on {recipe.name}: {outcome.findings[0]}")
    return outcome.engine if outcome.verdict == "confirmed" else None


def _entry(recipe: Recipe, result: Result, confirmed_by: str | None) -> dict[str, Any]:
    single = len(result.objectives) == 1
    return {
        "name": recipe.name,
        "problem": recipe.problem,
        "origin": "generated",
        "seed": recipe.seed,
        "sizes": recipe.sizes,
        "instance_hash": result.instance.hash,
        "status": result.status,
        "points": len(result.points),
        "best": to_plain(result.vectors[0][0]) if single and result.points else None,
        "bound": None if result.bound is None else to_plain(result.bound),
        "proved_by": result.engine if result.status == "complete" else None,
        "confirmed_by": confirmed_by,
        "seconds": round(result.seconds, 3),
    }

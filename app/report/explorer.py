"""The data behind the page on which a user picks a plan.

Every solution is evaluated again here. Each plan is stored as its difference from the one before,
which keeps a front of thousands of large plans to a few megabytes.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any

from truefront.models.core.evaluation import Evaluation, Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, exact, show
from truefront.models.core.picks import Picks
from truefront.models.core.result import Result, bounds_text
from truefront.models.registry import from_dict
from truefront.models.supply_chain.evaluator import critical_paths
from truefront.models.supply_chain.instance import SupplyChain
from truefront.support.errors import InputError

_MOST_LIMITS = 25
_MEANING = {
    "complete": "Every point is proved Pareto optimal, and there is no other.",
    "optimal": "The point is proved optimal.",
    "partial": "The search stopped early: points may be missing, and only those marked are proved.",
    "sampled": "The front was sampled at a step, so points between these are left out.",
    "heuristic": "The points are feasible. Nothing is proved about them.",
    "infeasible": "It is proved that there is no solution.",
    "unknown": "The search stopped with no solution and no proof.",
}


def result_view(result: Result) -> dict[str, Any]:
    trusted = not result.edited
    entries = [
        {
            "label": f"Point {n}",
            "kind": "front",
            "state": "Pareto optimal" if p.proven and trusted else "feasible",
            "values": p.vector,
            "rows": p.rows,
        }
        for n, p in enumerate(result.points, 1)
    ]
    meaning = (
        _MEANING[result.status]
        if trusted
        else "The file was edited after it was saved, so nothing in it counts as proved."
    )
    lines = [
        f"{len(entries)} points in {result.seconds:.3g} s by {result.engine}. {meaning}",
        result.reason,
    ]
    if result.settings.get("bounds"):
        lines.append(f"Only within {bounds_text(result.settings['bounds'])}.")
    if result.status == "partial" and result.bound is not None:
        lines.append(f"Proven bound: {show(result.bound)}.")
    first = result.points.index(result.compromise()) if entries else 0
    return _view(
        result.instance,
        f"{result.instance.name}: {result.status if trusted else 'edited'}",
        lines,
        entries,
    ) | {"first": first}


def check_view(check: dict[str, Any]) -> dict[str, Any]:
    instance = from_dict(check["instance"])

    def values(point: dict[str, Any]) -> Any:
        return point["objectives"] and [
            exact(point["objectives"][name]) for name in instance.objectives
        ]

    entries = [
        {
            "label": f"Candidate {n}",
            "kind": "faulty" if p["verdict"] in ("infeasible", "impossible") else "candidate",
            "state": p["verdict"].replace("pareto_", "Pareto ")
            + ", misreported" * p["misreported"],
            "values": values(p),
            "rows": p["solution"],
            "findings": p["findings"],
        }
        for n, p in enumerate(check["points"], 1)
    ]
    entries += (
        {
            "label": f"Front {n}",
            "kind": "front",
            "state": "Pareto optimal" if p["proven"] else "feasible",
            "values": values(p),
            "rows": p["solution"],
        }
        for n, p in enumerate(check["front"], 1)
    )
    basis = "the true front" if check["front_is_complete"] else "the best known front"
    lines = [
        f"{len(check['points'])} candidates against {basis} of {len(check['front'])} points.",
        *check["notes"],
    ]
    indicators = [
        [name, f"{float(value):.6g}"]
        for name, value in check["indicators"].items()
        if value is not None
    ]
    return _view(instance, f"{instance.name}: check", lines, entries) | {
        "first": 0,
        "indicators": indicators,
    }


def _view(
    instance: Instance, title: str, lines: list[str | None], entries: list[dict[str, Any]]
) -> dict[str, Any]:
    planned = [entry for entry in entries if entry["rows"] is not None]
    solutions = [entry["rows"] for entry in planned]
    evaluations = instance.evaluate_all(solutions)
    for entry, evaluation in zip(planned, evaluations, strict=True):
        recomputed = list(map(float, (evaluation.objectives or {}).values()))
        if recomputed != list(map(float, entry["values"] or ())) or not (
            evaluation.feasible or entry["kind"] == "faulty"
        ):
            raise InputError(
                f"{entry['label']} is not what its solution evaluates to; `truefront check` says how"
            )
        entry["tasks"] = [
            [t.job, t.place, t.tool, float(t.start), float(t.end)] for t in evaluation.tasks
        ]
    for entry, limits in zip(planned, _limits(instance, solutions, evaluations), strict=True):
        entry["limits"] = limits
    table = _as_differences(instance, planned)
    for entry in entries:
        del entry["rows"]
        values = entry.pop("values")
        entry["texts"], entry["values"] = (
            values and list(map(show, values)),
            values and list(map(float, values)),
        )
    columns = [column.name for column in instance.solution_columns]
    return {
        "title": title,
        "lines": [line for line in lines if line],
        "objectives": instance.objectives,
        "columns": columns,
        "keyColumns": 2 if "operation" in columns else 1,
        "rows": table,
        "entries": entries,
    }


def _as_differences(instance: Instance, entries: list[dict[str, Any]]) -> list[list[str]]:
    """Gives each entry the rows that it toggles, and returns the table of all rows."""
    cells = itemgetter(*(column.name for column in instance.solution_columns))
    numbers: dict[tuple[Any, ...], int] = {}
    renumbered: dict[int, list[int]] = {}
    before: set[int] = set()
    for entry in entries:
        rows = entry["rows"]
        if isinstance(rows, Picks):
            if id(rows.table) not in renumbered:
                renumbered[id(rows.table)] = [
                    numbers.setdefault(cells(row), len(numbers)) for row in rows.table
                ]
            own = set(map(renumbered[id(rows.table)].__getitem__, rows.indices.tolist()))
        else:
            own = {numbers.setdefault(cells(row), len(numbers)) for row in instance.tidy(rows)}
        entry["toggles"], before = sorted(own ^ before), own
    return [[cell if isinstance(cell, str) else show(cell) for cell in row] for row in numbers]


def _limits(
    instance: Instance, solutions: Sequence[Rows], evaluations: Sequence[Evaluation]
) -> Iterator[list[list[Any]]]:
    """For each solution, rows of what, used, limit and the share used, the tightest first."""
    if isinstance(instance, SupplyChain):
        for path in critical_paths(instance, solutions):
            yield [
                _limit(f"critical path: {stage} is done at", finish, path[-1][1])
                for stage, finish in path[-_MOST_LIMITS:]
            ]
        return
    for evaluation in evaluations:
        # One copy of one allowed is true of every tool in use, and says nothing.
        rows = [
            _limit(f"{use.rule}: {use.subject}", use.used, use.limit)
            for use in evaluation.usage
            if use.used
            and use.limit is not None
            and (use.rule, use.used, use.limit) != ("tool_copies", 1, 1)
        ]
        busy: dict[str, Number] = defaultdict(int)
        for task in evaluation.tasks:
            for resource in (task.place, f"tool {task.tool}"):
                busy[resource] += task.end - task.start
        makespan = max((task.end for task in evaluation.tasks), default=0)
        rows += (_limit(f"busy: {resource}", time, makespan) for resource, time in busy.items())
        yield sorted(rows, key=lambda row: -row[3])[:_MOST_LIMITS]


def _limit(what: str, used: Number, limit: Number) -> list[Any]:
    share = 1.0 if used == limit else float(used / limit) if limit > 0 else 2.0 * (used > limit)
    return [what, show(used), show(limit), share]

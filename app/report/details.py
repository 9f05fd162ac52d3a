"""What the page shows of each plan. Every solution is evaluated again before it gets here.

Each plan is stored as its difference from the one before, which keeps a front of thousands of large
plans to a few megabytes.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise
from operator import itemgetter
from typing import NamedTuple

from truefront.models.core.evaluation import Evaluation, Rows, Use
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, grouped, show
from truefront.models.core.picks import Picks
from truefront.models.job_tool.copies import copy_names, spares_bought
from truefront.models.supply_chain.evaluator import critical_paths
from truefront.models.supply_chain.instance import SupplyChain
from truefront.models.supply_chain.layout import layout
from truefront.report.page import readable

Fields = dict[str, object]

_MOST_GAUGES = 25
_SUBJECTS = {
    "machine_time": "working time of {}",
    "magazine": "magazine slots of {}",
    "tool_life": "life of {}",
    "tool_copies": "copies of {}",
    "agv_time": "driving time of the {}",
    "bound": "bound on {}",
}


class Gauge(NamedTuple):
    subject: str
    used: str
    limit: str
    share: float
    state: str


def describe(
    instance: Instance, solutions: Sequence[Rows], evaluations: Sequence[Evaluation]
) -> tuple[list[Fields], Fields]:
    """The fields of each plan, and those that all plans share."""
    numbers: dict[tuple[str | Number, ...], int] = {}
    plans: list[Fields] = [
        {"toggles": toggles} for toggles in _differences(_numbered(instance, solutions, numbers))
    ]
    shared: Fields = {
        "rows": [[cell if isinstance(cell, str) else show(cell) for cell in row] for row in numbers]
    }
    for plan, evaluation in zip(plans, evaluations, strict=True):
        plan |= _schedule(instance, evaluation)
        if limits := _limits(evaluation, instance.tolerance):
            plan["limits"] = limits
    if isinstance(instance, SupplyChain):
        shared["network"] = _network(instance)
        paths = critical_paths(instance, solutions)
        stages = ({instance.stage_index[stage] for stage, _ in path} for path in paths)
        for plan, toggles in zip(plans, _differences(stages), strict=True):
            plan["critical"] = toggles
    return plans, shared


def _differences(sets: Iterable[set[int]]) -> Iterator[list[int]]:
    return (sorted(before ^ own) for before, own in pairwise(chain([set[int]()], sets)))


def _numbered(
    instance: Instance, solutions: Sequence[Rows], numbers: dict[tuple[str | Number, ...], int]
) -> Iterator[set[int]]:
    """Each solution as the numbers of its rows. A new row is entered in `numbers`."""
    cells = itemgetter(*(column.name for column in instance.solution_columns))
    renumbered: dict[int, list[int]] = {}
    for rows in solutions:
        if isinstance(rows, Picks):
            if id(rows.table) not in renumbered:
                renumbered[id(rows.table)] = [
                    numbers.setdefault(cells(row), len(numbers)) for row in rows.table
                ]
            yield set(map(renumbered[id(rows.table)].__getitem__, rows.indices.tolist()))
        else:
            yield {numbers.setdefault(cells(row), len(numbers)) for row in instance.tidy(rows)}


def _network(network: SupplyChain) -> list[Fields]:
    return [
        {
            "id": stage.id,
            "column": column,
            "row": round(row, 2),
            "suppliers": suppliers,
            "options": [
                (option.option, float(option.time), float(option.cost))
                for option in map(network.options.__getitem__, options)
            ],
        }
        for stage, (column, row), suppliers, options in zip(
            network.stages, layout(network), network.suppliers, network.options_of, strict=True
        )
    ]


def _schedule(instance: Instance, evaluation: Evaluation) -> Fields:
    if not evaluation.tasks:
        return {}
    tasks = list(zip(evaluation.tasks, copy_names(instance, evaluation.tasks), strict=True))
    busy: dict[str, Number] = defaultdict(int)
    for task, copy in tasks:
        for resource in (task.place, f"tool {copy}") if task.tool else (task.place,):
            busy[resource] += task.end - task.start
    makespan = max(task.end for task in evaluation.tasks)
    return {
        "tasks": [
            (*task[:4], task.tool and copy, float(task.start), float(task.end))
            for task, copy in tasks
        ],
        "spares": [
            (tool.id, str(count), grouped(count * (tool.spare_cost or 0)))
            for tool, count in spares_bought(instance, evaluation.tasks)
        ],
        "busy": _fullest(_gauge(resource, time, makespan, "") for resource, time in busy.items()),
    }


def _limits(evaluation: Evaluation, tolerance: float | None) -> list[Gauge]:
    broken = set(evaluation.violations)
    missed = [use for use in evaluation.violations if use.rule in ("constraint", "bound")]
    gauges = []
    for use in dict.fromkeys([*evaluation.usage, *missed]):
        if use.used is not None and use.limit is not None and (use in broken or _says_much(use)):
            is_full = use.limit - use.used <= (tolerance or 0) * use.limit
            state = "broken" if use in broken else "binding" if is_full else ""
            subject = _SUBJECTS.get(use.rule, "{}").format(use.subject)
            gauges.append(
                _gauge(subject, use.used, use.limit, state, None if use in broken else tolerance)
            )
    return _fullest(gauges)


def _says_much(use: Use) -> bool:
    """Every tool in use takes one copy, and a row such as x − 9y ≤ 0 has no capacity to fill."""
    is_one_copy = use.rule in ("tool", "tool_copies") and use.used == 1
    return min(use.used or 0, use.limit or 0) > 0 and not is_one_copy


def _gauge(
    subject: str, used: Number, limit: Number, state: str, tolerance: float | None = None
) -> Gauge:
    share = 1.0 if state else max(0.0, float(used / limit)) if limit > 0 else 0.0
    return Gauge(
        subject, readable(used, tolerance), readable(limit, tolerance), round(share, 4), state
    )


def _fullest(gauges: Iterable[Gauge]) -> list[Gauge]:
    order = sorted(gauges, key=lambda gauge: (gauge.state != "broken", -gauge.share))
    return order[:_MOST_GAUGES]

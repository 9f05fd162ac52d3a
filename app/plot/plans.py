"""Pictures of one solution. Each takes the instance, and a point or its rows."""

import re
from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from truefront.data.inputs import InstanceLike, SolutionLike
from truefront.data.instances import read
from truefront.models.core.evaluation import Evaluation, Rows
from truefront.models.core.numbers import grouped
from truefront.models.core.point import Point
from truefront.models.job_tool.copies import copy_names
from truefront.models.shop.instance import Shop
from truefront.models.supply_chain.evaluator import critical_paths
from truefront.models.supply_chain.instance import SupplyChain
from truefront.models.supply_chain.layout import layout
from truefront.plot.style import (
    ALARM,
    COLOURS,
    FILLS,
    HATCHES,
    INK,
    axes,
    label,
    legend,
    literal,
    name_rows,
    nth,
)
from truefront.support.errors import InputError

_MOST_LABELS = 40
_FAINT = "#00000030"


def _rows(solution: SolutionLike) -> Rows:
    return solution.rows if isinstance(solution, Point) else solution


def _evaluated(instance: InstanceLike, solution: SolutionLike) -> Evaluation:
    evaluation = read(instance).evaluate(_rows(solution))
    if evaluation.objectives is None:
        raise InputError(f"the solution cannot be drawn: {evaluation.violations[0]}")
    return evaluation


def _natural(name: str) -> str:
    """Sorts T2 before T10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name)


def gantt(
    instance: InstanceLike, solution: SolutionLike, *, by: str = "place", ax: Axes | None = None
) -> Axes:
    """A row for each work centre or machine (`by="place"`), or for each copy of a tool (`by="tool"`)."""
    shop = read(instance)
    tasks = _evaluated(shop, solution).tasks
    if not tasks or by not in ("place", "tool"):
        raise InputError(
            "a Gantt chart needs a problem with a schedule, and by='place' or by='tool'"
        )
    if by == "tool" and not tasks[0].tool:
        raise InputError(f"{shop.problem} has no tools to draw")
    own_lanes = copy_names(shop, tasks) if by == "tool" else [task.place for task in tasks]
    lanes = sorted(set(own_lanes), key=_natural)
    jobs = list(dict.fromkeys(task.job for task in tasks))
    ax, makespan = axes(ax, (9, 1.5 + 0.45 * len(lanes))), max(task.end for task in tasks)
    looks: dict[str, dict[str, Any]] = {
        job: {"facecolor": nth(FILLS, i), "hatch": nth(HATCHES, i), "edgecolor": _FAINT}
        for i, job in enumerate(jobs)
    }
    for task, lane in zip(tasks, own_lanes, strict=True):
        row, length = lanes.index(lane), float(task.end - task.start)
        # A hatch takes the colour of its bar's edge, so the outline is drawn apart.
        ax.barh(row, length, 0.7, float(task.start), linewidth=0, **looks[task.job])
        ax.broken_barh([(float(task.start), length)], (row - 0.35, 0.7), fc="none", ec=INK, lw=0.5)
        text = f"{task.job}\n{task.tool}" if by == "place" and task.tool else task.job
        if length > float(makespan) * 0.0105 * max(map(len, text.split("\n"))):
            ax.text(
                float(task.start) + length / 2,
                row,
                literal(text),
                ha="center",
                va="center",
                fontsize=8,
            )
    name_rows(ax, lanes)
    label(
        ax,
        f"{'By tool' if by == 'tool' else 'By work centre or machine'}: makespan {grouped(makespan)}",
        "time",
    )
    if len(jobs) <= 10:
        legend(ax, [Patch(**look) for look in looks.values()], jobs, beside=True)
    return ax


def _limits(
    instance: InstanceLike,
    solution: SolutionLike,
    rule: str,
    title: str,
    unit: str,
    ax: Axes | None,
) -> Axes:
    uses = [use for use in _evaluated(instance, solution).usage if use.rule == rule]
    if not uses:
        raise InputError(f"{read(instance).problem} has no machines to draw")
    ax = axes(ax, (7, 1.5 + 0.4 * len(uses)))
    ax.barh(
        range(len(uses)), [float(use.used or 0) for use in uses], 0.6, color=FILLS[0], edgecolor=INK
    )
    key = {
        "used": Patch(facecolor=FILLS[0], edgecolor=INK),
        "limit": Line2D([], [], color=INK, marker="|", ls="", ms=10),
    }
    for row, (_, _, used, limit) in enumerate(uses):
        if used is not None and limit is not None and used > limit:
            (key["over the limit"],) = ax.barh(
                row,
                float(used - limit),
                0.6,
                float(limit),
                facecolor=ALARM,
                alpha=0.75,
                hatch="//",
                edgecolor=INK,
                zorder=2,
            )
    limits = [(float(use.limit), row) for row, use in enumerate(uses) if use.limit is not None]
    ax.scatter(
        [x for x, _ in limits], [row for _, row in limits], marker="|", s=500, color=INK, zorder=3
    )
    names = [
        f"{u.subject}: {grouped(u.used or 0)}"
        + ("" if u.limit is None else f" of {grouped(u.limit)}")
        for u in uses
    ]
    name_rows(ax, names)
    label(ax, title, unit)
    legend(ax, list(key.values()), list(key), beside=True)
    return ax


def machine_load(instance: InstanceLike, solution: SolutionLike, *, ax: Axes | None = None) -> Axes:
    """Each machine's working time against its limit."""
    return _limits(instance, solution, "machine_time", "Machine load", "time", ax)


def magazines(instance: InstanceLike, solution: SolutionLike, *, ax: Axes | None = None) -> Axes:
    """The tools in each machine's magazine, against its slots."""
    shop = read(instance)
    if not isinstance(shop, Shop):
        raise InputError(f"{shop.problem} has no machines to draw")
    ax = _limits(shop, solution, "magazine", "Magazines", "slots", ax)
    held = {(row.get("home", row["machine"]), row["tool"]) for row in shop.tidy(_rows(solution))}
    for row, machine in enumerate(shop.machines):
        left = 0.0
        for tool in (tool for tool in shop.tools if (machine.id, tool.id) in held):
            ax.barh(row, float(tool.slots), 0.6, left, color=FILLS[0], edgecolor=INK)
            ax.text(
                left + float(tool.slots) / 2,
                row,
                literal(tool.id),
                ha="center",
                va="center",
                fontsize=8,
            )
            left += float(tool.slots)
    return ax


def network(instance: InstanceLike, solution: SolutionLike, *, ax: Axes | None = None) -> Axes:
    """The supply network, with each stage's chosen option, and a critical path in bold."""
    chain = read(instance)
    if not isinstance(chain, SupplyChain):
        raise InputError(f"{chain.problem} has no network to draw")
    values = _evaluated(chain, solution).objectives or {}
    rows = chain.tidy(_rows(solution))
    path = [chain.stage_index[stage] for stage, _ in critical_paths(chain, [rows])[0]]
    critical_links = set(pairwise(path))
    place = [(column, -row) for column, row in layout(chain)]
    ax = axes(ax, (9, 5.5))
    for stage, suppliers in enumerate(chain.suppliers):
        for supplier in suppliers:
            x, y = zip(place[supplier], place[stage], strict=True)
            if (supplier, stage) in critical_links:
                ax.plot(x, y, color=COLOURS[1], lw=3, zorder=2)
            else:
                ax.plot(x, y, color="#AAAAAA", lw=0.7, zorder=1)
    for row in rows:
        stage, option = (
            chain.stage_index[row["stage"]],
            chain.options[chain.option_index[row["stage"], row["option"]]],
        )
        frame = {
            "boxstyle": "round,pad=0.25",
            "fc": FILLS[1] if stage in path else "white",
            "lw": 1.8 if stage in path else 0.6,
        }
        if len(place) <= _MOST_LABELS or (stage in path and len(path) <= 12):
            text = f"{literal(option.stage)}: option {literal(option.option)}\ntime {grouped(option.time)}"
            ax.text(*place[stage], text, ha="center", va="center", fontsize=7, bbox=frame, zorder=4)
    ax.scatter([x for x, _ in place], [y for _, y in place], s=8, color=INK, zorder=3)
    ax.margins(0.08)
    ax.set_axis_off()
    label(
        ax,
        f"cogs {grouped(values['cogs'])}, lead time {grouped(values['lead_time'])}; critical path in bold",
    )
    return ax

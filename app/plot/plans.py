"""Pictures of one solution. Each takes the instance, and a point or its rows."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from matplotlib.patches import Patch

from truefront.data.instances import read
from truefront.models.core.evaluation import Evaluation
from truefront.models.core.numbers import show
from truefront.models.core.result import Point
from truefront.models.supply_chain.evaluator import critical_paths
from truefront.models.supply_chain.instance import SupplyChain
from truefront.plot.style import COLOURS, FILLS, HATCHES, INK, axes, label, legend, literal, nth
from truefront.support.errors import InputError

_MOST_LABELS = 40


def _evaluated(instance: Any, solution: Any) -> Evaluation:
    evaluation = read(instance).evaluate(solution.rows if isinstance(solution, Point) else solution)
    if evaluation.objectives is None:
        raise InputError(f"the solution cannot be drawn: {evaluation.violations[0]}")
    return evaluation


def _natural(name: str) -> tuple[int, str]:
    return len(name), name


def gantt(instance: Any, solution: Any, *, by: str = "place", ax: Any = None) -> Any:
    """A row for each work centre or machine (`by="place"`), or for each tool (`by="tool"`)."""
    tasks = _evaluated(instance, solution).tasks
    if not tasks or by not in ("place", "tool"):
        raise InputError(
            "a Gantt chart needs a problem with a schedule, and by='place' or by='tool'"
        )
    lanes = sorted({getattr(task, by) for task in tasks}, key=_natural)
    jobs = list(dict.fromkeys(task.job for task in tasks))
    ax, makespan = axes(ax, (9, 1.5 + 0.45 * len(lanes))), max(task.end for task in tasks)
    styles: dict[str, dict[str, Any]] = {
        job: {"facecolor": nth(FILLS, i), "hatch": nth(HATCHES, i), "hatchcolor": "#00000030"}
        for i, job in enumerate(jobs)
    }
    for task in tasks:
        row, length = lanes.index(getattr(task, by)), float(task.end - task.start)
        ax.barh(
            row, length, 0.7, float(task.start), edgecolor=INK, linewidth=0.5, **styles[task.job]
        )
        text = f"{task.job}\n{task.tool}" if by == "place" else task.job
        if length > float(makespan) * 0.009 * max(map(len, text.split("\n"))):
            ax.text(
                float(task.start) + length / 2,
                row,
                literal(text),
                ha="center",
                va="center",
                fontsize=7,
            )
    ax.set_yticks(range(len(lanes)), [literal(lane) for lane in lanes])
    ax.set_ylim(len(lanes) - 0.5, -0.5)
    label(
        ax,
        f"{'By tool' if by == 'tool' else 'By work centre or machine'}: makespan {show(makespan)}",
        "time",
    )
    if len(jobs) <= 10:
        legend(
            ax,
            [Patch(edgecolor=INK, **style) for style in styles.values()],
            jobs,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            ncols=1 + len(jobs) // 6,
        )
    return ax


def _limits(instance: Any, solution: Any, rule: str, title: str, unit: str, ax: Any) -> Any:
    uses = [use for use in _evaluated(instance, solution).usage if use.rule == rule]
    if not uses:
        raise InputError(f"{read(instance).problem} has no machines to draw")
    ax = axes(ax, (7, 1.5 + 0.4 * len(uses)))
    used = ax.barh(
        range(len(uses)), [float(use.used or 0) for use in uses], 0.6, color=FILLS[0], edgecolor=INK
    )
    limits = [(float(use.limit), row) for row, use in enumerate(uses) if use.limit is not None]
    marks = ax.scatter(
        [x for x, _ in limits], [row for _, row in limits], marker="|", s=500, color=INK, zorder=3
    )
    names = [
        f"{u.subject}: {show(u.used or 0)}" + ("" if u.limit is None else f" of {show(u.limit)}")
        for u in uses
    ]
    ax.set_yticks(range(len(uses)), [literal(name) for name in names])
    ax.set_ylim(len(uses) - 0.5, -0.5)
    label(ax, title, unit)
    legend(
        ax,
        [used, marks],
        ["used", "limit"],
        loc="upper left",
        bbox_to_anchor=(1, 1),
        markerscale=0.5,
    )
    return ax


def machine_load(instance: Any, solution: Any, *, ax: Any = None) -> Any:
    """Each machine's working time against its limit."""
    return _limits(instance, solution, "machine_time", "Machine load", "time", ax)


def magazines(instance: Any, solution: Any, *, ax: Any = None) -> Any:
    """The tools in each machine's magazine, against its slots."""
    shop: Any = read(instance)
    ax = _limits(shop, solution, "magazine", "Magazines", "slots", ax)
    held = {
        (row.get("home", row["machine"]), row["tool"])
        for row in shop.tidy(solution.rows if isinstance(solution, Point) else solution)
    }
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


def _layout(chain: SupplyChain) -> dict[int, tuple[float, float]]:
    """Tiers from the markets back. Suppliers of one stage stay together, in depth-first order."""
    tier = [0] * len(chain.stages)
    for stage in reversed(chain.order):
        for supplier in chain.suppliers[stage]:
            tier[supplier] = max(tier[supplier], tier[stage] + 1)
    height: dict[int, float] = {}
    waiting, seen = [stage for stage in reversed(range(len(tier))) if tier[stage] == 0], set()
    while waiting:
        if (stage := waiting.pop()) not in seen:
            seen.add(stage)
            waiting += reversed(chain.suppliers[stage])
            if not chain.suppliers[stage]:
                height[stage] = len(height)
    columns = defaultdict(list)
    for stage in chain.order:
        if suppliers := chain.suppliers[stage]:
            height[stage] = sum(height[supplier] for supplier in suppliers) / len(suppliers)
        columns[tier[stage]].append(stage)
    for stages in columns.values():
        lowest = -1.0
        for stage in sorted(stages, key=height.__getitem__):
            lowest = height[stage] = max(height[stage], lowest + 1)
    return {stage: (-tier[stage], -height[stage]) for stage in height}


def network(instance: Any, solution: Any, *, ax: Any = None) -> Any:
    """The supply network, with each stage's chosen option, and a critical path in bold."""
    chain = read(instance)
    if not isinstance(chain, SupplyChain):
        raise InputError(f"{chain.problem} has no network to draw")
    values = _evaluated(chain, solution).objectives or {}
    rows = chain.tidy(solution.rows if isinstance(solution, Point) else solution)
    path = [chain.stage_index[stage] for stage, _ in critical_paths(chain, [rows])[0]]
    critical_links, place = set(pairwise(path)), _layout(chain)
    ax = axes(ax, (9, 5.5))
    for stage, suppliers in enumerate(chain.suppliers):
        for supplier in suppliers:
            style = (
                {"color": COLOURS[1], "lw": 3, "zorder": 2}
                if (supplier, stage) in critical_links
                else {"color": "#AAAAAA", "lw": 0.7, "zorder": 1}
            )
            ax.plot(*zip(place[supplier], place[stage], strict=True), **style)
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
            text = f"{literal(option.stage)}: option {literal(option.option)}\ntime {show(option.time)}"
            ax.text(*place[stage], text, ha="center", va="center", fontsize=7, bbox=frame, zorder=4)
    ax.scatter(*zip(*place.values(), strict=True), s=8, color=INK, zorder=3)
    ax.margins(0.08)
    ax.set_axis_off()
    label(
        ax,
        f"cogs {show(values['cogs'])}, lead time {show(values['lead_time'])}; critical path in bold",
    )
    return ax

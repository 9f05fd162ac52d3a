"""The whole figure that suits a result, a check or a campaign."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from truefront.bridge.checking.outcome import Check
from truefront.models.core.result import Result
from truefront.plot import fronts, plans
from truefront.plot.style import COLOURS, INK, axes, label, literal
from truefront.support.errors import InputError
from truefront.support.files import FilePath, replacing

Panel = Callable[..., Any]

_BY_TOOL = partial(plans.gantt, by="tool")
_PLAN_PANELS: dict[str, tuple[Panel, ...]] = {
    "allocation": (plans.machine_load, plans.magazines),
    "supply_chain": (plans.network,),
    "job_tool": (plans.gantt, _BY_TOOL),
    "dynamic_allocation": (plans.gantt, _BY_TOOL, plans.magazines),
}
_MOST_CAMPAIGN_PANELS = 12


def save(content: Any, path: FilePath) -> None:
    """Draw a result, a check or a campaign into a `.png`, `.svg` or `.pdf` file."""
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a picture is written as .png, .svg or .pdf")
    if isinstance(content, Result):
        panels = _result_panels(content)
    elif isinstance(content, Check):
        panels = [
            partial(fronts.front if len(content.instance.objectives) > 1 else _values, content)
        ]
    else:
        panels = [p for instance in content.summary["instances"] for p in campaign_panels(instance)]
    with replacing(path) as temporary:
        figure_of(panels[:_MOST_CAMPAIGN_PANELS]).savefig(temporary, dpi=130)


def figure_of(panels: list[Panel]) -> Figure:
    rows = max(1, len(panels))
    figure = Figure(figsize=(8.5, 5 if rows == 1 else 3.4 * rows), layout="constrained")
    for row, draw in enumerate(panels, 1):
        draw(ax=figure.add_subplot(rows, 1, row))
    if not panels:
        figure.text(0.5, 0.5, "There is nothing to draw.", ha="center")
    return figure


def _result_panels(result: Result) -> list[Panel]:
    panels: list[Panel] = []
    if len(result.points) == 1:
        panels = [
            partial(draw, result.instance, result.points[0])
            for draw in _PLAN_PANELS.get(result.problem, ())
        ]
    if result.points and not panels and len(result.objectives) > 1:
        panels = [partial(fronts.front, result)]
    return [*panels, partial(fronts.convergence, result)] if result.history else panels


def _values(check: Check, ax: Any) -> None:
    (name,) = check.instance.objectives
    for faulty, marker in ((False, "o"), (True, "x")):
        points = [
            (n, float(p.objectives[name]))
            for n, p in enumerate(check.points, 1)
            if p.objectives and p.is_faulty == faulty
        ]
        if points:
            axes(ax).scatter(
                *zip(*points, strict=True),
                marker=marker,
                color=COLOURS[faulty],
                label="faulty" if faulty else "candidates",
            )
    if check.bound is not None:
        ax.axhline(
            float(check.bound),
            color=INK,
            ls="--",
            label="optimum" if check.front_is_complete else "proven bound",
        )
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    label(ax, check.instance.name, "candidate", name)


def campaign_panels(instance: dict[str, Any]) -> list[Panel]:
    """For one instance of a campaign's summary."""
    panels: list[Panel] = [partial(_spreads, instance)] if instance["methods"] else []
    surfaces = {g["method"]: g["attainment"] for g in instance["methods"] if g["attainment"]}
    if 0 < len(surfaces) <= len(COLOURS):
        title = f"{instance['name']}: what half of the runs reach"
        details = {
            "names": instance["objectives"],
            "points": instance["front"],
            "name": instance["reference"],
        }
        panels.append(
            lambda ax: fronts.draw_surfaces(axes(ax), title, surfaces=surfaces, **details)
        )
    return panels


def _spreads(instance: dict[str, Any], ax: Any) -> None:
    measure = "value" if len(instance["objectives"]) == 1 else "hypervolume_ratio"
    groups = [group for group in instance["methods"] if group["measures"][measure]]
    for row, spread in enumerate(group["measures"][measure] for group in groups):
        ax.plot([spread["q1"], spread["q3"]], [row, row], color=COLOURS[0], lw=3)
        ax.plot(spread["median"], row, "o", color=INK)
    axes(ax).set_yticks(
        range(len(groups)), [literal(group["method"]) for group in groups], fontsize=8
    )
    ax.set_ylim(max(1, len(groups)) - 0.5, -0.5)
    name = (
        instance["objectives"][0]
        if measure == "value"
        else f"hypervolume ratio to the {instance['reference']}"
    )
    label(ax, f"{instance['name']}: median and quartiles", name)

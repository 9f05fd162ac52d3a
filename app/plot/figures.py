"""The whole figure that suits a result, a check or a campaign."""

from functools import partial
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from truefront.bridge.checking.outcome import Check
from truefront.models.core.result import Result
from truefront.plot import fronts, plans, runs
from truefront.plot.campaigns import campaign_panels
from truefront.plot.style import COLOURS, INK, Panel, axes, label
from truefront.support.files import FilePath, check_picture_path, replacing

if TYPE_CHECKING:
    from truefront.bridge.campaign.summary import Campaign

_BY_TOOL = partial(plans.gantt, by="tool")
_PLAN_PANELS: dict[str, tuple[Panel, ...]] = {
    "allocation": (plans.machine_load, plans.magazines),
    "supply_chain": (plans.network,),
    "job_tool": (plans.gantt, _BY_TOOL),
    "flexible_job_shop": (plans.gantt,),
    "dynamic_allocation": (plans.gantt, _BY_TOOL, plans.magazines),
}
_MOST_CAMPAIGN_PANELS = 12


def save(content: "Result | Check | Campaign", path: FilePath) -> None:
    """Draw a result, a check or a campaign into a `.png`, `.svg` or `.pdf` file."""
    check_picture_path(path)
    if isinstance(content, Result):
        panels = _result_panels(content)
    elif isinstance(content, Check):
        panels = [
            partial(fronts.front if len(content.instance.objectives) > 1 else _values, content)
        ]
    else:
        instances = content.summary["instances"]
        panels = [p for instance in instances for p in campaign_panels(instance)]
    with replacing(path) as temporary:
        figure_of(panels[:_MOST_CAMPAIGN_PANELS]).savefig(temporary, dpi=130)


def figure_of(panels: list[Panel], size: tuple[float, float] | None = None) -> Figure:
    rows = max(1, len(panels))
    figure = Figure(figsize=size or (8.5, 5 if rows == 1 else 3.4 * rows), layout="constrained")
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
    return [*panels, partial(runs.convergence, result)] if result.history else panels


def _values(check: Check, ax: Axes) -> Axes:
    (name,) = check.instance.objectives
    axes(ax).locator_params("x", integer=True)
    for faulty, marker in ((False, "o"), (True, "x")):
        points = [
            (n, float(p.objectives[name]))
            for n, p in enumerate(check.points, 1)
            if p.objectives and p.is_faulty == faulty
        ]
        if points:
            ax.scatter(
                [number for number, _ in points],
                [value for _, value in points],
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
    return ax

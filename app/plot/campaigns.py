"""Pictures of a campaign, drawn from its stored summary."""

from functools import partial

from matplotlib.axes import Axes

from truefront.bridge.campaign.records import InstanceSummary
from truefront.plot.runs import draw_surfaces
from truefront.plot.style import COLOURS, INK, Panel, axes, label, name_rows


def campaign_panels(instance: InstanceSummary) -> list[Panel]:
    panels: list[Panel] = [partial(_spreads, instance)] if instance["methods"] else []
    if 0 < sum(bool(group["attainment"]) for group in instance["methods"]) <= len(COLOURS):
        panels.append(partial(_surfaces, instance))
    return panels


def _surfaces(instance: InstanceSummary, ax: Axes) -> Axes:
    return draw_surfaces(
        axes(ax),
        f"{instance['name']}: what half of the runs reach",
        instance["objectives"],
        {g["method"]: g["attainment"] for g in instance["methods"] if g["attainment"]},
        instance["front"],
        instance["reference"],
    )


def _spreads(instance: InstanceSummary, ax: Axes) -> Axes:
    single = len(instance["objectives"]) == 1
    measure = "value" if single else "hypervolume_ratio"
    spreads = {g["method"]: s for g in instance["methods"] if (s := g["measures"][measure])}
    for row, spread in enumerate(spreads.values()):
        ax.plot([spread["q1"], spread["q3"]], [row, row], color=COLOURS[0], lw=3)
        ax.plot(spread["median"], row, "o", color=INK)
    name_rows(axes(ax), list(spreads), 8)
    name = (
        instance["objectives"][0] if single else f"hypervolume ratio to the {instance['reference']}"
    )
    label(ax, f"{instance['name']}: median and quartiles", name)
    return ax

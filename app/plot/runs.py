"""Pictures of what runs of a heuristic reached, and when."""

from collections.abc import Mapping, Sequence

import moocore
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter
from numpy.typing import ArrayLike

from truefront.bridge.checking.indicators import Yardstick
from truefront.models.core.dominance import nondominated
from truefront.models.core.objectives import minimised, objective_position
from truefront.models.core.result import Result
from truefront.plot.fronts import as_array
from truefront.plot.style import (
    COLOURS,
    INK,
    LINES,
    axes,
    in_full,
    label,
    legend,
    nth,
)
from truefront.support.errors import InputError


def convergence(
    runs: Result | Mapping[str, Result],
    reference: Result | None = None,
    *,
    against: str = "evaluations",
    ax: Axes | None = None,
) -> Axes:
    """Each search's best value, or its hypervolume ratio, against `evaluations` or `seconds`.

    Without a `reference`, the ratio is to all that the runs found together.
    """
    named = {runs.engine: runs} if isinstance(runs, Result) else dict(runs)
    if against not in ("evaluations", "seconds") or not named:
        raise InputError("convergence needs at least one run, drawn against evaluations or seconds")
    instance = next(iter(named.values())).instance
    if reference and reference.instance.hash != instance.hash:
        raise InputError(f"the reference belongs to another instance, {reference.instance.name}")
    pooled = [
        minimised(instance, v)
        for r in ([reference] if reference else named.values())
        for v in r.vectors
    ]
    single = len(instance.objectives) == 1
    yardstick = Yardstick([pooled[i] for i in nondominated(pooled)]) if pooled else None
    ax, artists = axes(ax), []
    for i, run in enumerate(named.values()):
        members: set[tuple[float, ...]] = set()
        curve: list[tuple[float, float]] = []
        for snapshot in run.history:
            if yardstick is None:
                break
            members = members.difference(snapshot.removed).union(snapshot.added)
            vectors = [minimised(instance, member) for member in members]
            value = min(members)[0] if single else yardstick.hypervolume_ratio(vectors)
            curve.append(
                (max(getattr(snapshot, against), 1 if against == "evaluations" else 0), value)
            )
        curve += [(getattr(run, against), value) for _, value in curve[-1:]]
        artists += ax.step(
            *np.reshape(curve, (-1, 2)).T, where="post", color=nth(COLOURS, i), ls=nth(LINES, i)
        )
    basis = "true front" if reference and reference.status == "complete" else "best found"
    measure = instance.objectives[0] if single else f"hypervolume ratio to the {basis}"
    label(ax, f"{instance.name}: convergence", against, measure)
    if any(run.history for run in named.values()):
        ax.set_xscale("log")
        ax.xaxis.set(major_formatter=in_full(), minor_formatter=LogFormatter())
    legend(ax, artists, list(named))
    return ax


def attainment(
    runs: Sequence[Result],
    reference: Result | None = None,
    *,
    objectives: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """What the best, the median and the worst of the runs reached, in two objectives."""
    filled = [run for run in runs if run.points]
    if not filled or len(objectives or filled[0].objectives[:2]) != 2:
        raise InputError("attainment needs runs with points, and two objectives")
    instance = filled[0].instance
    order = [objective_position(instance, name) for name in objectives or instance.objectives[:2]]
    signs = np.array(instance.signs)[order]
    points = np.vstack([as_array(run.vectors, instance)[:, order] for run in filled]) * signs
    owners = np.repeat(np.arange(len(filled)), [len(run.points) for run in filled])
    surfaces = {
        name: moocore.eaf(points, sets=owners, percentiles=[min(100, 100 * count / len(filled))])[
            :, :2
        ]
        * signs
        for name, count in (("best", 1), ("median", (len(runs) + 1) // 2), ("worst", len(runs)))
        if count <= len(filled)
    }
    basis = None if reference is None else as_array(reference.vectors, instance)[:, order]
    basis_name = "true front" if reference and reference.status == "complete" else "best known"
    title = f"{instance.name}: attainment over {len(runs)} runs"
    return draw_surfaces(
        axes(ax), title, [instance.objectives[k] for k in order], surfaces, basis, basis_name
    )


def draw_surfaces(
    ax: Axes,
    title: str,
    names: Sequence[str],
    surfaces: Mapping[str, ArrayLike],
    points: ArrayLike | None,
    name: str,
) -> Axes:
    artists: list[Artist] = []
    titles = list(surfaces)
    for i, surface in enumerate(surfaces.values()):
        x, y = np.array(surface).T
        marker = "." if len(x) == 1 else ""
        artists += ax.step(
            x, y, where="post", color=nth(COLOURS, i), ls=nth(LINES, i), marker=marker
        )
    if points is not None and np.size(points):
        x, y = np.array(points).T
        artists.append(ax.scatter(x, y, s=18, facecolors="white", edgecolors=INK, zorder=3))
        titles.append(name)
    label(ax, title, *names)
    legend(ax, artists, titles)
    return ax

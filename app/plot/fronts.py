"""Pictures of objective space."""

from collections.abc import Mapping, Sequence
from typing import Any

import moocore
import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from truefront.bridge.checking.indicators import Yardstick
from truefront.bridge.checking.outcome import Check
from truefront.models.core.dominance import nondominated
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import show
from truefront.models.core.result import Result, minimised, objective_position
from truefront.plot.style import COLOURS, INK, LINES, MARKERS, axes, label, legend, literal, nth
from truefront.support.errors import InputError

_OVERLAY_COLOURS = (COLOURS[1], INK, COLOURS[2], COLOURS[3])
_OVERLAY_MARKERS = ("+", "x", "1", "2")


def _array(vectors: Any, instance: Instance) -> np.ndarray:
    return np.array(list(vectors), float).reshape(-1, len(instance.objectives))


def front(
    content: Result | Check,
    others: Mapping[str, Any] | None = None,
    *,
    objectives: Sequence[str] | None = None,
    ax: Any = None,
) -> Any:
    """A front, with `others` (results or lists of vectors, by name) or a check's candidates over it.

    A third objective is shown by shade and marker, or by depth on a 3-D `ax`.
    """
    instance = content.instance
    overlays = {
        name: _array(getattr(o, "vectors", o), instance) for name, o in (others or {}).items()
    }
    if isinstance(content, Check):
        points = _array((point.vector for point in content.front), instance)
        name = "true front" if content.front_is_complete else "best known"
        for title, faulty in (("candidates", False), ("infeasible or impossible", True)):
            chosen = (
                p for p in content.points if (p.verdict in ("infeasible", "impossible")) == faulty
            )
            overlays[title] = _array(
                (tuple(p.objectives.values()) for p in chosen if p.objectives), instance
            )
    else:
        points = _array(content.vectors, instance)
        name = "true front" if content.status == "complete" else f"{content.status} front"
    order = (
        [objective_position(instance, n) for n in objectives]
        if objectives
        else default_axes(points)
    )
    if not 2 <= len(order) <= 3:
        raise InputError("a front is drawn in two or three objectives")
    ax, names = axes(ax), [instance.objectives[k] for k in order]
    depth = 3 if ax.name == "3d" else 2
    artists, titles = _draw_front(ax, points[:, order], names, name, instance.signs[order[0]])
    for i, (title, vectors) in enumerate(overlays.items()):
        if not len(vectors):
            continue
        marker, colour = nth(_OVERLAY_MARKERS, i), nth(_OVERLAY_COLOURS, i)
        artists.append(
            ax.scatter(*vectors[:, order[:depth]].T, marker=marker, color=colour, s=55, zorder=3)
        )
        titles.append(title)
    label(ax, f"{instance.name}: {name}, {len(points)} points", *names[:2])
    if depth == 3:
        ax.set_zlabel(literal(names[-1]))
    if len(artists) > 1:
        legend(ax, artists, titles)
    return ax


def default_axes(points: np.ndarray) -> list[int]:
    """Of the first three objectives, the one with the fewest values comes last."""
    order = list(range(min(3, points.shape[1])))
    if len(order) == 3:
        order.append(order.pop(min(order, key=lambda k: (len(set(points[:, k])), -k))))
    return order


def _draw_front(
    ax: Any, points: np.ndarray, names: list[str], name: str, sign: int
) -> tuple[list[Any], list[str]]:
    style = {
        "s": 42 if len(points) < 150 else 10,
        "edgecolors": INK,
        "linewidths": 0.6 if len(points) < 150 else 0,
        "zorder": 2,
    }
    if ax.name == "3d" or points.shape[1] == 2 or not len(points):
        if ax.name != "3d" and points.shape[1] == 2:
            ax.step(
                *points[np.argsort(sign * points[:, 0])].T,
                where="post",
                color="#999999",
                lw=0.8,
                zorder=1,
            )
        return [ax.scatter(*points.T[: 3 if ax.name == "3d" else 2], color=COLOURS[0], **style)], [
            name
        ]
    levels, shades = np.unique(points[:, 2]), colormaps["cividis"]
    if len(levels) > len(MARKERS):
        scale = ScalarMappable(Normalize(levels[0], levels[-1]), shades)
        ax.figure.colorbar(scale, ax=ax, label=literal(names[2]))
        return [ax.scatter(*points[:, :2].T, color=scale.to_rgba(points[:, 2]), **style)], [name]
    artists = [
        ax.scatter(
            *points[points[:, 2] == level, :2].T,
            marker=MARKERS[i],
            color=shades(i / max(1, len(levels) - 1)),
            **style,
        )
        for i, level in enumerate(levels)
    ]
    return artists, [f"{names[2]} {show(float(level)).removesuffix('.0')}" for level in levels]


def convergence(
    runs: Result | Mapping[str, Result],
    reference: Result | None = None,
    *,
    against: str = "evaluations",
    ax: Any = None,
) -> Any:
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
        curve: list[tuple[Any, Any]] = []
        for snapshot in run.history if yardstick else ():
            members = members.difference(snapshot.removed).union(snapshot.added)
            value = (
                min(members)[0]
                if single
                else yardstick and yardstick.hypervolume_ratio(list(members))
            )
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
    legend(ax, artists, list(named))
    return ax


def attainment(
    runs: Sequence[Result],
    reference: Result | None = None,
    *,
    objectives: Sequence[str] | None = None,
    ax: Any = None,
) -> Any:
    """What the best, the median and the worst of the runs reached, in two objectives."""
    filled = [run for run in runs if run.points]
    if not filled or len(objectives or filled[0].objectives[:2]) != 2:
        raise InputError("attainment needs runs with points, and two objectives")
    instance = filled[0].instance
    order = [objective_position(instance, name) for name in objectives or instance.objectives[:2]]
    signs = np.array(instance.signs)[order]
    points = np.vstack([_array(run.vectors, instance)[:, order] for run in filled]) * signs
    owners = np.repeat(np.arange(len(filled)), [len(run.points) for run in filled])
    surfaces = {
        name: moocore.eaf(points, sets=owners, percentiles=[min(100, 100 * count / len(filled))])[
            :, :2
        ]
        * signs
        for name, count in (("best", 1), ("median", (len(runs) + 1) // 2), ("worst", len(runs)))
        if count <= len(filled)
    }
    basis = None if reference is None else _array(reference.vectors, instance)[:, order]
    basis_name = "true front" if reference and reference.status == "complete" else "best known"
    title = f"{instance.name}: attainment over {len(runs)} runs"
    return draw_surfaces(
        axes(ax), title, [instance.objectives[k] for k in order], surfaces, basis, basis_name
    )


def draw_surfaces(
    ax: Any, title: str, names: Sequence[str], surfaces: Mapping[str, Any], points: Any, name: str
) -> Any:
    artists, titles = [], list(surfaces)
    for i, surface in enumerate(surfaces.values()):
        style = {
            "color": nth(COLOURS, i),
            "ls": nth(LINES, i),
            "marker": "." if len(surface) == 1 else "",
        }
        artists += ax.step(*np.array(surface).T, where="post", **style)
    if points is not None and len(points):
        artists.append(
            ax.scatter(*np.array(points).T, s=18, facecolors="white", edgecolors=INK, zorder=3)
        )
        titles.append(name)
    label(ax, title, *names)
    legend(ax, artists, titles)
    return ax

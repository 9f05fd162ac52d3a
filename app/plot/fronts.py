"""Pictures of objective space."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, SupportsFloat

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import Normalize
from matplotlib.typing import ColorType
from mpl_toolkits.mplot3d import Axes3D

from truefront.bridge.checking.outcome import Check
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import counted, grouped
from truefront.models.core.objectives import objective_position
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.plot.band import shade_band
from truefront.plot.style import (
    COLOURS,
    INK,
    MARKERS,
    axes,
    in_full,
    label,
    legend,
    literal,
    nth,
)
from truefront.support.errors import InputError
from truefront.support.percent import gap_in_words

Vectors = Iterable[Sequence[SupportsFloat]]
Key = list[tuple[Artist, str]]

_OVERLAY_COLOURS = (COLOURS[1], INK, COLOURS[2], COLOURS[3])
_OVERLAY_MARKERS = ("+", "x", "1", "2")


class _Front(NamedTuple):
    name: str
    points: Sequence[Point]
    segments: Sequence[tuple[int, int]]
    is_trusted: bool


def as_array(vectors: Vectors, instance: Instance) -> np.ndarray:
    return np.array(list(vectors), float).reshape(-1, len(instance.objectives))


def front(
    content: Result | Check,
    others: Mapping[str, Result | Vectors] | None = None,
    *,
    objectives: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A front, with `others` (results or lists of vectors, by name) or a check's candidates over it.

    A third objective is shown by shade and marker, or by depth on a 3-D `ax`. Segments are lines,
    with a hollow mark at an open end. A band shades what a stopped search has not ruled out.
    """
    instance, shown = content.instance, _front_of(content)
    vectors = as_array((point.vector for point in shown.points), instance)
    order = [objective_position(instance, name) for name in objectives or ()]
    order = order or default_axes(vectors)
    if not 2 <= len(order) <= 3:
        raise InputError("a front is drawn in two or three objectives")
    ax, names = axes(ax), [instance.objectives[k] for k in order]
    points, signs = vectors[:, order], np.array(instance.signs)[order]
    is_open = np.array([point.open for point in shown.points], bool)
    ends = points[np.array(shown.segments, int).reshape(-1, 2), :2]

    is_end = np.isin(np.arange(len(points)), shown.segments)
    key = _draw_points(ax, points[~is_open], names, shown.name, is_end[~is_open])
    if ax.name != "3d" and shown.segments:
        ax.add_collection(LineCollection(list(ends), colors=COLOURS[0], linewidths=2, zorder=1))
    elif ax.name != "3d" and len(order) == 2:
        x, y = points[np.argsort(signs[0] * points[:, 0])].T
        ax.step(x, y, where="post", color="#999999", lw=0.8, zorder=1)
    if is_open.any():
        key.append((_scatter(ax, points[is_open], "white", "o", 30, COLOURS[0]), "open end"))
    for i, (title, overlay) in enumerate(_overlays(content, others or {}).items()):
        if len(overlay):
            marker, colour = nth(_OVERLAY_MARKERS, i), nth(_OVERLAY_COLOURS, i)
            key.append((_scatter(ax, overlay[:, order], colour, marker, 120), title))
    if ax.name != "3d" and content.lower_bounds and shown.is_trusted:
        corners = np.array(content.lower_bounds, float)[:, order[:2]]
        band = shade_band(ax, corners, points[:, :2], ends, signs[:2])
        key.append((band, "between the points and the proved bound"))

    size = counted(len(shown.points), "point")
    if shown.segments:
        size += f", {counted(len(shown.segments), 'segment')}"
    label(ax, f"{instance.name}: {shown.name}, {size}", *names[:2])
    if shown.is_trusted:
        lines = [ax.get_title("left"), *_what_is_proved(content)]
        ax.set_title("\n".join(lines), loc="left", fontsize="medium")
    if isinstance(ax, Axes3D):
        ax.set_zlabel(literal(names[-1]))
    if len(key) > 1 or (key and key[0][1] != shown.name):
        legend(ax, [artist for artist, _ in key], [title for _, title in key])
    return ax


def _front_of(content: Result | Check) -> _Front:
    if isinstance(content, Check):
        name = "true front" if content.front_is_complete else "best known"
        return _Front(name, content.front, getattr(content, "segments", ()), True)
    name = "true" if content.status == "complete" else content.status
    name = "edited" if content.edited else name
    return _Front(f"{name} front", content.points, content.segments, not content.edited)


def _what_is_proved(content: Result | Check) -> Iterator[str]:
    is_check = isinstance(content, Check)
    if content.front_gap:
        whose = "the feasible candidates" if is_check else "these points"
        yield gap_in_words(content.front_gap, whose)
    tolerance = content.instance.tolerance if is_check else content.tolerance
    if tolerance and (isinstance(content, Check) or content.status != "heuristic"):
        yield f"Proofs hold to within 1 part in {round(1 / tolerance):,} of each value."


def _overlays(
    content: Result | Check, others: Mapping[str, Result | Vectors]
) -> dict[str, np.ndarray]:
    named = {name: o.vectors if isinstance(o, Result) else o for name, o in others.items()}
    if isinstance(content, Check):
        for title, faulty in (("candidates", False), ("infeasible or impossible", True)):
            named[title] = [
                tuple(point.objectives.values())
                for point in content.points
                if point.objectives and (point.verdict in ("infeasible", "impossible")) == faulty
            ]
    return {name: as_array(vectors, content.instance) for name, vectors in named.items()}


def default_axes(points: np.ndarray) -> list[int]:
    """Of the first three objectives, the one with the fewest values comes last."""
    order = list(range(min(3, points.shape[1])))
    if len(order) == 3:
        order.append(order.pop(min(order, key=lambda k: (len(set(points[:, k])), -k))))
    return order


def _scatter(
    ax: Axes,
    points: np.ndarray,
    colour: ColorType | np.ndarray,
    marker: str,
    size: float,
    edge: str | None = None,
) -> PathCollection:
    columns = points.T[: 3 if ax.name == "3d" else 2]
    width = None if edge is None else 0.8 * (size > 10)
    return ax.scatter(  # type: ignore[misc]  # a 3-D `ax` takes a third column
        *columns, s=size, color=colour, marker=marker, edgecolors=edge, linewidths=width, zorder=3
    )


def _draw_points(
    ax: Axes, points: np.ndarray, names: list[str], name: str, is_end: np.ndarray
) -> Key:
    """A point that stands alone is drawn larger than the end of a segment."""
    size = 10 if len(points) >= 150 else 42
    if ax.name == "3d" or points.shape[1] == 2 or not len(points):
        marks = _scatter(ax, points, COLOURS[0], "o", size, INK)
        if is_end.any():
            marks.set_sizes(np.where(is_end, size / 3, 42))
        return [(marks, name)]
    levels, shades = np.unique(points[:, 2]), colormaps["cividis"]
    if len(levels) > len(MARKERS):
        scale = ScalarMappable(Normalize(levels[0], levels[-1]), shades)
        ax.figure.colorbar(scale, ax=ax, label=literal(names[2]), format=in_full())
        return [(_scatter(ax, points, scale.to_rgba(points[:, 2]), "o", size, INK), name)]
    key: Key = []
    for i, level in enumerate(levels):
        colour = shades(i / max(1, len(levels) - 1))
        marks = _scatter(ax, points[points[:, 2] == level], colour, MARKERS[i], size, INK)
        key.append((marks, f"{names[2]} {grouped(float(level))}"))
    return key

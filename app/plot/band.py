"""The band between the points found and the bound proved, in which better points may still lie."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

_PLACES_ON_A_SEGMENT = 32


def shade_band(
    ax: Axes, corners: np.ndarray, points: np.ndarray, segments: np.ndarray, signs: np.ndarray
) -> Artist:
    """No solution beats all of the `corners`, in which NaN stands for no bound."""
    inside = np.where(np.isnan(corners), points[:1] if len(points) else 0, corners)
    ax.update_datalim(inside)
    ax.autoscale_view()
    view = np.array([ax.get_xlim(), ax.get_ylim()])
    best, worst = np.sort(view * signs[:, None]).T
    along = np.linspace(segments[:, 0], segments[:, 1], _PLACES_ON_A_SEGMENT).reshape(-1, 2)
    reached = np.vstack([points, along]) * signs
    bound = np.where(np.isnan(corners), best, corners * signs)
    x = np.unique([*bound[:, 0], *reached[:, 0], worst[0]])
    lower, upper = (_staircase(steps, x, worst[1]) * signs[1] for steps in (bound, reached))
    band = ax.fill_between(x * signs[0], lower, upper, step="post", color="#F8E4B8", lw=0, zorder=0)
    ax.set(xlim=view[0], ylim=view[1])
    return band


def _staircase(points: np.ndarray, x: np.ndarray, ceiling: float) -> np.ndarray:
    """At each x, the least y of the points that lie there or to its left."""
    points = points[np.argsort(points[:, 0])]
    heights = np.minimum.accumulate([ceiling, *points[:, 1]])
    return heights[np.searchsorted(points[:, 0], x, side="right")]

"""Staircases in the plane of two objectives.

A *corner* is a pair of closed limits. The corners of a set of points hold exactly the pairs that
none of the points equals or beats, so a front is whole once every corner is proved *clear*.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence

from truefront.exact.direct.goal import Goal
from truefront.models.core.dominance import Vector, nondominated

Pair = tuple[int, int]

_FENCE_POSTS = 24


def fence(
    goal: Goal, known: Iterable[Vector], place: Callable[[int, int], Vector], limits: Pair
) -> list[Pair]:
    """Pairs that rank no better than the best known vector. `place` makes a vector of a pair.

    A search treats them as points, and so leaves out all that they equal or beat.
    """
    best = min(known, key=goal.rank, default=None)
    if best is None:
        return []
    to_beat, heights = goal.rank(best), range(limits[1] + 1)
    posts = {0, best[0], best[0] + 1}
    if goal.weights:
        posts |= {2 * best[0] * i // _FENCE_POSTS for i in range(_FENCE_POSTS)}
        posts |= {limits[0] * i // _FENCE_POSTS for i in range(_FENCE_POSTS)}
    return [(x, bisect_left(heights, to_beat, key=lambda y: goal.rank(place(x, y)))) for x in posts]


def staircase(points: Iterable[Pair], limits: Pair) -> list[Pair]:
    """The corners within the limits, the first objective rising and the second falling."""
    corners, ceiling = [], limits[1]
    for x, y in sorted(points):
        if x <= limits[0] and y <= ceiling:
            corners.append((x - 1, ceiling))
            ceiling = y - 1
    return [*corners, (limits[0], ceiling)]


def outline(corners: Sequence[Pair]) -> list[Pair]:
    """The corners that no other holds, in the order of a staircase."""
    return [corners[i] for i in nondominated([(-x, -y) for x, y in corners])][::-1]


def height(corners: Sequence[Pair], x: int) -> int:
    """The most of the second objective that an outline holds at `x`, or -1."""
    i = bisect_left(corners, (x,))
    return corners[i][1] if i < len(corners) else -1


def holds(corners: Sequence[Pair], corner: Pair) -> bool:
    """No objective is negative, so every outline holds a corner that is."""
    return corner[0] < 0 or height(corners, corner[0]) >= corner[1]


def common(a: Sequence[Pair], b: Sequence[Pair]) -> list[Pair]:
    """The outline of what two outlines both hold."""
    meets = [(x, min(y, height(other, x))) for own, other in ((a, b), (b, a)) for x, y in own]
    return outline([(x, y) for x, y in meets if y >= 0])

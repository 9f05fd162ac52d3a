"""Places in the plane of two minimised objectives, and lines between them, in exact numbers.

Values are counted in units of about 1e-30. So a solution's place is a pair of whole numbers, which
are quick, and only the places where lines cross need fractions.
"""

from collections.abc import Iterable
from fractions import Fraction

from truefront.models.core.numbers import Number, absolute
from truefront.models.program.instance import TOLERANCE

Place = tuple[Number, Number]
# From upper left to lower right. A single place is both ends.
Line = tuple[Place, Place]
# A part of a line, from 0 at its left end to 1 at its right.
Span = tuple[Number, Number]
# In doubles, and in the objectives' own units.
Pair = tuple[float, float]

# One of the objectives' own units, and what stands for no limit.
ONE, FAR = 2**100, 2**330

# Shares of a place's own value, which only `moved` applies.
# A front is proved to this depth. The rest of the tolerance is left to the solvers.
DEPTH = TOLERANCE / 4
# The outline shows no trade-off that is smaller than this.
RESOLUTION = DEPTH / 10
# What rounding makes of one value.
NOISE = 1e-11
# So that a tolerance does not vanish at zero, it is a share of this much more than the value.
_NEAR_ZERO = ONE / 1000


def to_place(values: Iterable[Number | float]) -> Place:
    x, y = (int(max(-FAR, min(value * ONE, FAR))) for value in values)
    return x, y


def moved(place: Place, share: float) -> Place:
    """Worse by `share` in both objectives, or better if it is negative."""
    (x, y), least = place, max(-DEPTH, min(share, DEPTH)) * _NEAR_ZERO
    return x + int(share * absolute(x) + least), y + int(share * absolute(y) + least)


def is_near(a: Place, b: Place, share: float) -> bool:
    return all(
        low <= v <= high for low, v, high in zip(moved(a, -share), b, moved(a, share), strict=True)
    )


def along(line: Line, share: Number) -> Place:
    if share in (0, 1):
        return line[share == 1]
    (x, y), (last_x, last_y) = line
    return x + share * (last_x - x), y + share * (last_y - y)


def height(place: Place, line: Line) -> Number:
    """Positive above the line and its continuation, and negative below."""
    (x, y), (last_x, last_y) = line
    return (y - last_y) * (place[0] - x) + (last_x - x) * (place[1] - y)


def normal(line: Line | tuple[Pair, Pair]) -> Pair:
    """Weights, with a sum of 1, for which both ends are equally good."""
    (x, y), (last_x, last_y) = line
    down, across = max(0.0, float(y - last_y)), max(0.0, float(last_x - x))
    return (down / (down + across), across / (down + across)) if down + across else (0.5, 0.5)


def span_where(*conditions: tuple[Number, Number]) -> Span:
    """Where no linear function is negative, given the values of each at a line's two ends."""
    if any(min(pair) < 0 and max(pair) <= 0 for pair in conditions):
        return 1, 0
    first = max((Fraction(a, a - b) for a, b in conditions if a < 0), default=0)
    return first, min((Fraction(a, a - b) for a, b in conditions if b < 0), default=1)


def without(line: Line, spans: Iterable[Span]) -> list[Line]:
    """What the spans leave of a line, each part with its ends."""
    free: list[Span] = [(0, 1)]
    for first, last in (span for span in spans if span[0] < span[1]):
        parts = (part for a, b in free for part in ((a, min(b, first)), (max(a, last), b)))
        free = [(a, b) for a, b in parts if a < b]
    return [(along(line, a), along(line, b)) for a, b in free]

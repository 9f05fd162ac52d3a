"""Proved shares in words. Each is rounded the way that keeps the sentence true."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal


def percent(share: float, up: bool) -> str:
    """To three significant digits."""
    context = Context(prec=3, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    return f"{context.multiply(Decimal(repr(share)), 100).normalize():f}%"


def gap_in_words(front_gap: float | None, points: str) -> str:
    if front_gap is None:
        return f"No limit is proved on how far a solution may beat {points}."
    if front_gap == 0:
        return f"Proved: no solution beats {points}."
    return f"Proved: no solution beats {points} by more than {percent(front_gap, up=True)}."


def hypervolume_in_words(bound: float) -> str:
    return f"They hold at least {percent(bound, up=False)} of the true front's hypervolume."

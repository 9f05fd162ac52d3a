"""Noticing that maximised objectives were handed in negated, as frameworks that minimise have them."""

from collections.abc import Collection, Sequence

from truefront.bridge.checking.verdicts import Verdict
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute
from truefront.models.core.point import Point

_MOST_SAMPLED = 1000


def note_on_signs(
    instance: Instance, verdicts: Sequence[Verdict], front: Collection[Point], negated: bool
) -> str | None:
    maximised = [n for n, sign in zip(instance.objectives, instance.signs, strict=True) if sign < 0]
    sample = verdicts[:: 1 + len(verdicts) // _MOST_SAMPLED]
    turned = [name for name in maximised if _looks_turned(name, sample, front)]
    if not negated:
        return (
            (
                f"The values of {', '.join(turned)} look negated, as frameworks that only minimise give "
                "them. They were judged as they stand: --negated (negated=True) reads them as negated."
            )
            if turned
            else None
        )
    if not maximised:
        return "No objective is maximised, so --negated changes nothing."
    doubt = f" Those of {', '.join(turned)} do not look it." * bool(turned)
    return f"The values of {', '.join(maximised)} were read as negated.{doubt}"


def _looks_turned(name: str, verdicts: Sequence[Verdict], front: Collection[Point]) -> bool:
    """Whether the other sign brings nine claims in ten nearer to their solution, or to the front."""
    values = [point.objectives[name] for point in front] or [0, 10**60]
    span = min(values), max(values)
    nearer = further = 0
    for verdict in verdicts:
        if name in verdict.claims and verdict.objectives:
            value = verdict.claims[name].value
            ends = span if verdict.rows is None else (verdict.objectives[name],) * 2
            change = _distance(-value, *ends) - _distance(value, *ends)
            nearer, further = nearer + (change < 0), further + (change > 0)
    return nearer > 9 * further


def _distance(value: Number, least: Number, most: Number) -> Number:
    return absolute(value - max(least, min(value, most)))

"""The stopping rules that all methods share."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import NamedTuple

from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number
from truefront.models.core.objectives import by_objective
from truefront.models.core.result import Result
from truefront.support.errors import InputError, quote

Values = Mapping[str, object]
Target = Result | Values | Sequence[Values] | Number | float | str | None


class Stop(NamedTuple):
    """`stagnation` counts evaluations since the archive last changed.

    The search has met its `targets` once each of them is equalled or beaten.
    """

    evaluations: int | None = None
    stagnation: int | None = None
    targets: Sequence[Sequence[Number | None]] = ()


def whole_setting(name: str, value: object, least: int = 0) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) < 2**62
    ):
        raise InputError(f"{name} must be a whole number, {least} or more, not {quote(value)}")
    return int(value)


def stopping_rules(
    instance: Instance, evaluations: object, stagnation: object, target: Target
) -> Stop:
    """A target is a result, values by objective name, a list of those, or one number."""
    targets: Sequence[Values]
    if isinstance(target, Result):
        targets = [point.objectives for point in target.points]
    elif isinstance(target, Mapping):
        targets = [target]
    elif target is None or (isinstance(target, Sequence) and not isinstance(target, str)):
        targets = target or ()
    elif len(instance.objectives) > 1:
        raise InputError(f"give the target by objective: {', '.join(instance.objectives)}")
    else:
        targets = [{instance.objectives[0]: target}]
    return Stop(
        None if evaluations is None else whole_setting("evaluations", evaluations),
        None if stagnation is None else whole_setting("stagnation", stagnation, 1),
        [by_objective(instance, values, "target") for values in targets],
    )

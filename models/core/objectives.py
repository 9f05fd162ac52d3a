"""Objectives as users name them, and the numbers that they give for each."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, NumberLike, exact
from truefront.support.errors import InputError


def minimised(instance: Instance, vector: Iterable[Any]) -> Vector:
    """The vector with maximised objectives negated. Applied twice, it gives the vector back."""
    return tuple(sign * value for sign, value in zip(instance.signs, vector, strict=True))


def by_objective(instance: Instance, given: Mapping[str, object], what: str) -> list[Number | None]:
    """Numbers given by objective name, in the order of the objectives."""
    if not isinstance(given, Mapping):
        raise InputError(f"give each {what} by the name of its objective")
    values: list[Number | None] = [None] * len(instance.objectives)
    for name, value in given.items():
        position = objective_position(instance, name)
        try:
            values[position] = exact(value)
        except ValueError as error:
            raise InputError(f"the {what} for {name}: {error}") from None
    return values


def objective_position(instance: Instance, name: str) -> int:
    if name not in instance.objectives:
        raise InputError(
            f"unknown objective {name!r}: choose from {', '.join(instance.objectives)}"
        )
    return instance.objectives.index(name)


def objective_weights(instance: Instance, given: Mapping[str, object]) -> list[Number]:
    weights = [weight or 0 for weight in by_objective(instance, given, "weight")]
    if min(weights) < 0 or not any(weights):
        raise InputError("weights must not be negative, and at least one must be positive")
    return weights


def share_of(given: NumberLike | None, what: str) -> float:
    """From 0.02 or "2%". None is 0."""
    in_percent = isinstance(given, str) and given.strip().endswith("%")
    try:
        share = exact(str(given).strip()[:-1] if in_percent else 0 if given is None else given)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None
    if not 0 <= share < (100 if in_percent else 1):
        raise InputError(f"{what} is a share from 0 to below 1, such as 0.02 or 2%, not {given}")
    return float(Fraction(share, 100 if in_percent else 1))

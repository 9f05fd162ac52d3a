"""Objective values as someone printed them. A claim stands for all that rounds to it."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, decimal, exact, simplest
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import quote

# A double that has been through a few sums is good to about this many digits.
_DIGITS_OF_A_DOUBLE = 14
_HALF = Fraction(1, 2)


class Claim(NamedTuple):
    value: Number
    margin: Number

    def matches(self, value: Number) -> bool:
        return absolute(value - self.value) <= self.margin


def read_claim(printed: object) -> Claim:
    if isinstance(printed, Fraction) or (isinstance(printed, str) and "/" in printed):
        return Claim(exact(printed), 0)
    number = decimal(printed)
    last_place = int(number.as_tuple().exponent)
    if len(number.as_tuple().digits) == 1:
        last_place = min(last_place, 0)  # 1e+06 is how programs print a round million
    if last_place < 0 and number:
        last_place = max(last_place, min(0, number.adjusted() + 1 - _DIGITS_OF_A_DOUBLE))
    return Claim(exact(number), simplest(Fraction(10) ** last_place / 2))


def read_claims(instance: Instance, given: Any) -> dict[str, Claim]:
    """By name or in order. Raises `ValueError`, naming what cannot be read."""
    names = instance.objectives
    if isinstance(given, Mapping):
        by_name = {canonical(name): value for name, value in given.items()}
        printed = {name: given.get(name, by_name.get(canonical(name))) for name in names}
        strangers = by_name.keys() - set(map(canonical, names))
        if strangers and any(value is None for value in printed.values()):
            raise ValueError(
                f"unknown objective {quote(min(strangers))}: they are {', '.join(names)}"
            )
    else:
        values = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
        if len(values) != len(names):
            raise ValueError(f"{len(values)} values for the objectives {', '.join(names)}")
        printed = dict(zip(names, values, strict=True))
    claims = {}
    for name, value in printed.items():
        try:
            if not is_blank(value):
                claims[name] = read_claim(value)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return claims


def as_one_table(rows: list[dict[str, Claim]]) -> list[dict[str, Claim]]:
    """Where an objective is printed with decimals, a bare 100 has lost its zeros, and is 100.0."""
    coarsest: dict[str, Number] = {}
    for name, claim in (item for row in rows for item in row.items()):
        if 0 < claim.margin < _HALF:
            coarsest[name] = max(coarsest.get(name, 0), claim.margin)
    return [
        {
            name: c._replace(margin=coarsest.get(name, _HALF)) if c.margin == _HALF else c
            for name, c in row.items()
        }
        for row in rows
    ]

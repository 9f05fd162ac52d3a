"""Objective values as someone printed them. A claim stands for all that rounds to it."""

import math
import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, decimal, exact, ratio, simplest
from truefront.models.core.tables import canonical, is_blank
from truefront.support.errors import quote

# The margins of 100 and of 100.0, either of which may have lost further zeros in print.
_HALF, _POINT_ZERO = Fraction(1, 2), Fraction(1, 20)
_DIGITS_OF_A_DOUBLE, _DIGITS_OF_A_SINGLE, _DIGITS_OF_PRINTF = 15, 7, 6
# Where any value can occur, 35 is more likely meant exactly than rounded, and 35,217 is not.
_LEAST_ROUNDED_WHOLE = 1000


class Claim(NamedTuple):
    """`margin` is half of the last digit printed."""

    value: Number
    margin: Number

    def matches(self, value: Number) -> bool:
        return absolute(value - self.value) <= self.margin


@cache
def _half_of_place(place: int) -> Number:
    return _HALF if place == 0 else simplest(Fraction(10) ** place / 2)


def read_claim(printed: object) -> Claim:
    if isinstance(printed, str) or type(printed) in (int, float):
        return _read_text(str(printed))
    if isinstance(printed, np.float32 | np.float16) and math.isfinite(printed):
        return _of_single_precision(printed)
    if isinstance(printed, Fraction):
        return Claim(exact(printed), 0)
    return _read_text(str(decimal(printed)))


def _of_single_precision(number: np.floating) -> Claim:
    return Claim(
        simplest(Fraction(float(number))), simplest(Fraction(float(np.spacing(abs(number)))) / 2)
    )


@lru_cache(maxsize=4096)
def _read_text(text: str) -> Claim:
    if "/" in text:
        return Claim(exact(text), 0)
    number = decimal(text)
    value, (_, digits, exponent) = simplest(Fraction(number)), number.as_tuple()
    if text.endswith(".0"):
        return Claim(value, _POINT_ZERO)
    # 1e+06 is how programs print a round million.
    place = min(int(exponent), 0) if len(digits) == 1 else int(exponent)
    if place >= 0 and "e+" in text and _is_single_precision(value):
        return Claim(value, _half_of_place(place) + _of_single_precision(np.float32(text)).margin)
    if len(digits) > _DIGITS_OF_A_DOUBLE and place < 0:
        # The digits name a double, and that stands for all that is nearer to it than to the next.
        return Claim(value, _half_of_place(place) + Fraction(math.ulp(float(text))) / 2)
    return Claim(value, _half_of_place(place))


def _is_single_precision(value: Number) -> bool:
    """Whether a number of many digits is one of single precision, or the way that one is printed."""
    if not 1e-30 < absolute(value) < 1e30:
        return False
    single = np.float32(float(value))
    digits = re.sub(r"e.*|\D", "", repr(float(value))).strip("0")
    return len(digits) >= _DIGITS_OF_A_SINGLE and float(value) in (
        float(single),
        float(str(single)),
    )


def read_claims(instance: Instance, given: object, negated: bool) -> dict[str, Claim]:
    """By name or in order. Raises `ValueError`, naming what cannot be read."""
    names = instance.objectives
    if isinstance(given, Mapping):
        by_name = {canonical(name): value for name, value in given.items()}
        values = [given.get(name, by_name.get(canonical(name))) for name in names]
        strangers = by_name.keys() - set(map(canonical, names))
        if strangers and any(value is None for value in values):
            raise ValueError(
                f"unknown objective {quote(min(strangers))}: they are {', '.join(names)}"
            )
    else:
        values = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
    if len(values) != len(names):
        raise ValueError(f"{len(values)} values for the objectives {', '.join(names)}")
    claims = {}
    for name, value, sign in zip(names, values, instance.signs, strict=True):
        try:
            claim = read_claim(value)
            claims[name] = Claim(-claim.value, claim.margin) if negated and sign < 0 else claim
        except ValueError as error:
            if not is_blank(value):
                raise ValueError(f"{name}: {error}") from None
    return claims


def read_as_one_table(instance: Instance, rows: list[dict[str, Claim]]) -> None:
    """Narrows the margins of whole numbers. Beside 99.75, a bare 100 has lost its zeros, but beside
    98765.4, 159813 may have been rounded to the same six digits.
    """
    for name, is_continuous in zip(instance.objectives, instance.continuous, strict=True):
        margins = {id(row[name].margin): row[name].margin for row in rows if name in row}
        wholes = [margins.pop(id(m)) for m in (_HALF, _POINT_ZERO) if id(m) in margins]
        coarsest = max((m for m in margins.values() if 0 < m < _HALF), default=min(wholes or [0]))
        if wholes in ([], [coarsest]) and not (is_continuous and coarsest is _HALF):
            continue
        claims = (row[name] for row in rows if name in row)
        digits = max((_digits(c) for c in claims if 1e-30 < c.margin < _HALF), default=0)
        for row in rows:
            if name in row and (row[name].margin is _HALF or row[name].margin is _POINT_ZERO):
                value, margin = row[name]
                if digits == _DIGITS_OF_PRINTF <= _digits(row[name]):
                    continue
                is_exact = coarsest is _HALF and absolute(value) < _LEAST_ROUNDED_WHOLE
                row[name] = Claim(value, 0 if is_exact else min(margin, coarsest))


def _digits(claim: Claim) -> int:
    return len(str(round(abs(float(claim.value) / float(claim.margin)) / 2)))


def may_be_noisy(value: Number, step: Number) -> bool:
    """A value that the objective can take is meant as it stands, unless precision ran out there."""
    if ratio(value, step).denominator != 1 or absolute(value) > step * 10**13:
        return True
    return value.denominator != 1 and _is_single_precision(value)

"""Exact numbers: reading, scaling to integers and writing."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real

from truefront.support.errors import quote

Number = int | Fraction
# What a user may give for a number.
NumberLike = Number | float | Decimal | str

MOST_DIGITS = 60
_MOST_PLACES = 345  # the smallest double has fewer
_FINEST = 10**_MOST_PLACES
_DECIMAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_RATIO = re.compile(r"([+-]?[0-9]{1,800})/(0*[1-9][0-9]{0,800})")


def simplest(value: Number) -> Number:
    """Whole numbers as `int`, which is faster than `Fraction` and prints plainly."""
    return value.numerator if value.denominator == 1 else value


def absolute(value: Number) -> Number:
    """`abs`, with a type that a checker can follow."""
    return -value if value < 0 else value


def exact(value: object) -> Number:
    """The number that `value` spells. A float means its shortest decimal, so 0.1 is 1/10."""
    if type(value) is float and abs(value) < 2**53:
        return int(value) if value.is_integer() else Fraction(Decimal(repr(value)))
    if isinstance(value, bool):
        raise ValueError(f"{value} is not a number")
    if isinstance(value, int | Integral):
        if abs(int(value)) >= 10**MOST_DIGITS:
            raise ValueError(f"the number has more than {MOST_DIGITS} digits")
        return int(value)
    if isinstance(value, Fraction):
        return simplest(value)
    if isinstance(value, str) and (ratio := _RATIO.fullmatch(value.strip())):
        return simplest(Fraction(int(ratio[1]), int(ratio[2])))
    return simplest(Fraction(decimal(value)))


def decimal(value: object) -> Decimal:
    """A finite decimal of a sane size, with the digits that `value` was written with."""
    if isinstance(value, bool) or not isinstance(value, str | Decimal | Real):
        raise ValueError(f"{quote(value)} is not a number")
    text = str(value).strip()
    if text.lstrip("+-").lower() in ("inf", "infinity", "nan"):
        raise ValueError(f"{text} is not a finite number")
    if not _DECIMAL.fullmatch(text):
        raise ValueError(f"{quote(value)} is not a number")
    try:
        number = Decimal(text)
        if number.adjusted() < MOST_DIGITS and int(number.as_tuple().exponent) >= -_MOST_PLACES:
            return number
    except InvalidOperation:
        pass
    raise ValueError(
        f"{quote(text)} has more than {MOST_DIGITS} digits before the point, or {_MOST_PLACES} after it"
    )


def simple_fraction(value: float, error: float) -> Number | None:
    """A fraction within `error` of `value` whose denominator is at most 10,000, if there is one."""
    rest, top, bottom, last_top, last_bottom = value, 1, 0, 0, 1
    while True:
        whole = math.floor(rest)
        top, last_top = whole * top + last_top, top
        bottom, last_bottom = whole * bottom + last_bottom, bottom
        if bottom > 10_000:
            return None
        if abs(top / bottom - value) <= error:
            return simplest(Fraction(top, bottom))
        if rest - whole < 1e-6:
            return None
        rest = 1 / (rest - whole)


def common_unit(values: Iterable[Number]) -> Number:
    """The largest number of which every value is a whole multiple (1 if all are zero)."""
    listed = list(values)
    numerator = math.gcd(*{value.numerator for value in listed})
    denominator = math.lcm(*{value.denominator for value in listed})
    return simplest(Fraction(numerator, denominator)) if numerator else 1


def ratio(value: Number, unit: Number) -> Number:
    """`value / unit`, exactly."""
    top, bottom = value.numerator * unit.denominator, value.denominator * unit.numerator
    return top // bottom if top % bottom == 0 else Fraction(top, bottom)


def whole_units(value: Number, unit: Number) -> int:
    """How many whole units fit in `value`."""
    return value.numerator * unit.denominator // (value.denominator * unit.numerator)


def to_text(value: Number) -> str:
    """The exact decimal, or `p/q` where there is none."""
    if value.denominator == 1:
        return str(value.numerator)
    if _FINEST % value.denominator:
        return str(value)
    places = value.denominator.bit_length()  # no fewer than its factors of 2, or those of 5
    digits = str(abs(value.numerator) * 10**places // value.denominator).zfill(places + 1)
    return f"{'-' * (value.numerator < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"


def show(value: Number | float) -> str:
    """For people: exact where the decimal ends, otherwise the nearest double."""
    if isinstance(value, float):
        return repr(value)
    text = to_text(value)
    return repr(float(value)) if "/" in text else text


def grouped(value: Number | float) -> str:
    """For readers: with thousands separators, and cut to 8 digits if it has more than 15."""
    number = Decimal(show(value))
    if number != int(number) and len(number.as_tuple().digits) > 15:
        number = Decimal(f"{number:.{max(8, number.adjusted() + 2)}g}")
    text = f"{number:,f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def to_plain(value: Number) -> int | float:
    """The nearest JSON number."""
    return value.numerator if value.denominator == 1 else float(value)


def to_stored(value: Number) -> int | float | str:
    """A JSON value from which `exact` gives `value` back."""
    plain = to_plain(value)
    return plain if isinstance(plain, int) or Fraction(repr(plain)) == value else to_text(value)

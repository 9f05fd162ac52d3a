"""Named, documented and checked parameters of a method."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import NamedTuple

from truefront.support.errors import InputError, quote

Setting = int | float | str


class Parameter(NamedTuple):
    """A whole default makes it a whole number; `choices` make it a word."""

    name: str
    default: Setting
    meaning: str
    low: float = 0
    high: float = 10**9
    choices: tuple[str, ...] = ()

    def read(self, value: object) -> Setting:
        if self.choices:
            if value not in self.choices:
                raise InputError(
                    f"{self.name} must be one of {', '.join(self.choices)}, not {quote(value)}"
                )
            return str(value)
        try:
            number = (
                float(value)
                if isinstance(value, str | Real) and not isinstance(value, bool)
                else math.nan
            )
        except (ValueError, OverflowError):
            number = math.nan
        whole = isinstance(self.default, int)
        if not self.low <= number <= self.high or (whole and not number.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise InputError(
                f"{self.name} must be {kind} from {self.low:g} to {self.high:g}, not {quote(value)}"
            )
        return int(number) if whole else number


def settle(parameters: Sequence[Parameter], given: Mapping[str, object]) -> dict[str, Setting]:
    known = {parameter.name: parameter for parameter in parameters}
    for name in given:
        if name not in known:
            raise InputError(f"unknown parameter {quote(name)}: this preset has {', '.join(known)}")
    return {name: p.read(given[name]) if name in given else p.default for name, p in known.items()}

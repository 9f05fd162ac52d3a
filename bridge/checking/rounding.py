"""How far the continuous values of a solution may be from those that were computed.

A file holds only so many digits: six from C's `%g` or `%f`, and about seven from single precision.
Values with fewer than six are taken to be meant as they stand, and no whole number as rounded.
"""

from collections.abc import Mapping
from decimal import Decimal

import numpy as np

from truefront.models.core.numbers import Number
from truefront.models.program.instance import Program, Terms

_LEAST_DIGITS, _MOST_DIGITS_OF_A_SINGLE = 6, 9


class Rounding:
    def __init__(self, program: Program, values: Mapping[str, Number]) -> None:
        columns = ((program.variable_index[name], value) for name, value in values.items())
        loose = {j: float(v) for j, v in columns if v and program.units[j] is None}
        printed = {j: Decimal(repr(value)) for j, value in loose.items() if value % 1}
        digits = max((len(number.as_tuple().digits) for number in printed.values()), default=0)
        places = max((-int(number.as_tuple().exponent) for number in printed.values()), default=0)
        doubles = np.array(list(loose.values()))
        with np.errstate(all="ignore"):
            is_single = (
                digits <= _MOST_DIGITS_OF_A_SINGLE or (doubles.astype("f4") == doubles).all()
            )
        spacing = 2.0**-23 if is_single else 2.0**-50
        least = 0.5 * 10.0**-places if places >= _LEAST_DIGITS else 0
        self._of = {j: spacing * abs(v) for j, v in loose.items() if digits >= _LEAST_DIGITS}
        for j in self._of.keys() & printed.keys():
            self._of[j] += max(0.5 * 10.0 ** (printed[j].adjusted() + 1 - digits), least)

    def of_sum(self, terms: Terms) -> float:
        return sum(abs(float(weight)) * self._of[j] for j, weight in terms.items() if j in self._of)

    def explains(self, terms: Terms, miss: Number, most: Number) -> bool:
        """A miss must also be within `most` units of one of the rounded variables, or of the row."""
        unit = max((abs(float(weight)) for j, weight in terms.items() if j in self._of), default=0)
        return miss < self.of_sum(terms) and miss <= most * max(unit, 1)

"""The numbers in which proofs are made: objectives are minimised, and counted in their steps.

An objective of a program with a tolerance may have no steps. A small share of its value then stands
in for one, and a box counts as empty if it holds nothing further than the tolerance from its limits.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from operator import mul
from typing import Any

from truefront.exact.region import replaced
from truefront.models.core.dominance import Vector
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, ratio, simplest
from truefront.models.core.result import Box
from truefront.models.program.instance import TOLERANCE

# Shares of a value, for an objective that has no steps: the tolerance, what stands in for one step,
# and the difference that is only rounding.
_TOLERANCE, _STEP, _TIE = Fraction(str(TOLERANCE)), Fraction(2, 10**7), Fraction(2, 10**10)
# Each is a share of this much more than the value, so that it does not vanish near zero.
_NEAR_ZERO = Fraction(1, 1000)


def _moved(value: Number, share: Fraction) -> Number:
    """value + share · (|value| + _NEAR_ZERO), over one denominator, which is far quicker."""
    top, bottom = value.numerator * _NEAR_ZERO.denominator, value.denominator
    return Fraction(
        top * share.denominator + share.numerator * (abs(top) + bottom),
        bottom * _NEAR_ZERO.denominator * share.denominator,
    )


def _is_infinite(value: Number | float) -> bool:
    return isinstance(value, float) and math.isinf(value)


def _moved_back(value: Number, share: Fraction) -> Number:
    rest = value - share * _NEAR_ZERO
    return simplest(rest / (1 + share if rest > 0 else 1 - share))


@cache
def _share(gap: float) -> tuple[int, int]:
    """No more than the float, nor than the decimal that it prints as."""
    return min(Fraction(gap), Fraction(str(gap))).as_integer_ratio()


class Scale:
    """`root` is the box of all that is within the user's `bounds`."""

    def __init__(self, instance: Instance, bounds: Sequence[Number | None] | None = None) -> None:
        self.instance, self.gap = instance, 0.0
        self._units = [
            sign * step for sign, step in zip(instance.signs, instance.steps, strict=True)
        ]
        self._stepped, self._is_exact = instance.stepped, all(instance.stepped)
        self.everything: Vector = (math.inf,) * len(self._units)
        self._bounds = self.from_box(bounds) if bounds else self.everything
        self.root = self.just_above(self._bounds)

    def in_steps(self, values: Iterable[Number]) -> Vector:
        return tuple(map(ratio, values, self._units))

    def from_box(self, box: Sequence[Number | None]) -> Vector:
        return tuple(
            math.inf if v is None else ratio(v, u) for v, u in zip(box, self._units, strict=True)
        )

    def to_box(self, vector: Vector) -> Box:
        return tuple(
            v if type(v) is int else None if _is_infinite(v) else simplest(v)
            for v in map(mul, vector, self._units)
        )

    def just_above(self, vector: Vector) -> Vector:
        """The box of all that is at most `vector`."""
        return tuple(
            v if _is_infinite(v) else math.floor(v) + 1 if stepped else _moved(v, _STEP)
            for v, stepped in zip(vector, self._stepped, strict=True)
        )

    def just_below(self, box: Vector) -> Vector:
        """The largest vector in `box`."""
        return tuple(
            v if _is_infinite(v) else math.ceil(v) - 1 if stepped else _moved_back(v, _STEP)
            for v, stepped in zip(box, self._stepped, strict=True)
        )

    def _shifted(self, vector: Vector, share: Fraction) -> Vector:
        if self._is_exact:
            return vector
        return tuple(
            v if stepped or _is_infinite(v) else _moved(v, share)
            for v, stepped in zip(vector, self._stepped, strict=True)
        )

    def tied_below(self, vector: Vector) -> Vector:
        """The least vector that differs from this one only by rounding."""
        return self._shifted(vector, -_TIE)

    def _tied_most(self, vector: Vector) -> Vector:
        return self._shifted(vector, _TIE)

    def _at_worst(self, vector: Vector) -> Vector:
        return self._shifted(vector, _TOLERANCE)

    def tied_above(self, box: Vector) -> Vector:
        """The box, grown to take in the boxes that differ from it only by rounding."""
        return self._shifted(box, 4 * _TIE)

    def past(self, vector: Vector) -> Vector:
        """The limit of the box that is empty once a value of `vector` is proved the least."""
        return self._shifted(vector, _STEP / 2)

    def interior(self, box: Vector) -> Vector:
        """A point is in `box` if it is below this."""
        if self._is_exact:
            return box
        inner = zip(box, self._shifted(self.just_below(box), _TIE), self._stepped, strict=True)
        return tuple(v if stepped else shifted for v, shifted, stepped in inner)

    def surely(self, box: Vector) -> Vector:
        """What is left of an empty box, or of a bound, once the tolerance is taken off."""
        return self._shifted(box, -_TOLERANCE * 3 / 4)

    def resolution(self, vector: Vector) -> Vector:
        """In each objective, the least improvement on `vector` that a proof has to rule out."""
        pairs = zip(vector, self._shifted(vector, _TOLERANCE / 2), strict=True)
        return tuple(shifted - v or 1 for v, shifted in pairs)

    def beating(self, vector: Vector, k: int) -> Vector:
        """The box of all that is at most `vector`, and better in objective `k`."""
        return replaced(self.just_above(vector), k, vector[k])

    def improved(self, vector: Vector) -> Vector:
        """The least vector that this one is within `gap` of. Limits that the user set stay."""
        return tuple(map(self._improved, vector, self.root, self._stepped)) if self.gap else vector

    def _improved(self, value: Any, top: Any, stepped: bool) -> Any:
        if value >= top or _is_infinite(value):
            return value
        part, whole = _share(self.gap)
        if stepped:
            return min(value, -((part * abs(value) - whole * value) // whole))
        # Once the tolerance is taken off a proof, it must still reach that far.
        return min(value, _moved(value - Fraction(part * abs(value), whole), _TOLERANCE))

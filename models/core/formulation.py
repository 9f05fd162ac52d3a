"""What a Pyomo formulation hands to the solvers, and pieces that several share."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import pyomo.environ as pyo
from pyomo.core.base.var import VarData
from pyomo.core.expr import DivisionExpression, NumericValue
from pyomo.core.expr.relational_expr import RelationalExpression

from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import Number

Assignment = Iterable[tuple[VarData, Number]]
ValueOf = Callable[[VarData], Number]


class Interval(NamedTuple):
    """`start + size == end` if `present`. Each is a variable; `size` may be a number."""

    start: VarData
    size: VarData | int
    end: VarData | None = None
    present: VarData | None = None


class Resource(NamedTuple):
    """At most `capacity` of the intervals run at any moment."""

    capacity: int
    intervals: Sequence[Interval]


@dataclass(frozen=True)
class Formulation:
    """A model, with the ways between a solution's rows and the model's variables.

    `encode` may leave out variables that are zero. Each group of `linked` variables is tied by an
    equation, as an operation's start and end are, so that they can only be lowered together.
    """

    model: pyo.ConcreteModel
    encode: Callable[[Rows], Assignment]
    decode: Callable[[ValueOf], Rows]
    resources: Sequence[Resource] = ()
    linked: Sequence[Sequence[VarData]] = ()


def coefficient(value: Number) -> int | float | Fraction:
    """A number that any Pyomo solver can write, unless a float would change it."""
    if value.denominator == 1:
        return value.numerator
    short = float(f"{float(value):.15g}")
    return short if Fraction(repr(short)) == value else value


def total(terms: Iterable[tuple[Number, NumericValue]]) -> NumericValue:
    return pyo.quicksum(coefficient(weight) * variable for weight, variable in terms if weight)


def in_units(expression: NumericValue, unit: Number) -> NumericValue:
    """An integer expression times its unit. Dividing last keeps thirds and tenths exact."""
    scaled = unit.numerator * expression
    if isinstance(scaled, int):
        return coefficient(Fraction(scaled, unit.denominator))
    if unit.denominator == 1:
        return scaled
    return DivisionExpression((scaled, unit.denominator))


def at_most(
    terms: Iterable[tuple[Number, NumericValue]], limit: Number | None
) -> RelationalExpression:
    """A capacity constraint, left out where there is no limit or nothing counts against it."""
    counted = [term for term in terms if term[0]]
    if limit is None or not counted:
        return pyo.Constraint.Skip
    return total(counted) <= coefficient(limit)

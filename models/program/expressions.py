"""Pyomo's expressions as exact linear terms.

Pyomo's own collectors multiply coefficients as floats, so expressions are walked in fractions.
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

import pyomo.environ as pyo
from pyomo.core import expr as nodes
from pyomo.core.expr.numvalue import NumericValue

from truefront.models.core.numbers import Number, exact, ratio, simple_fraction, simplest

Expression: TypeAlias = NumericValue | float
_PLAIN = (int, float)
_SUMS = (nodes.SumExpression, nodes.NPV_SumExpression)
# Beyond this, several simple fractions may lie within the last bit of a float.
_SCREENED = 1e6


@lru_cache(maxsize=65536)
def _meant(value: float) -> Number:
    """0.1 * 3 is 0.3, and 1 / 3 is a third. Any float further off than its last bit stays as it is.

    The hashes of stored results depend on this rule. Doubles only screen, and fractions decide.
    """
    if float(f"{value:.15g}") != value and (error := 2 * math.ulp(value)) < 0.01:
        short = float(f"{value:.12g}")
        if abs(short - value) <= error and abs(exact(short) - Fraction(value)) <= error:
            return exact(short)
        if abs(value) > _SCREENED or simple_fraction(value, error):
            nearest = Fraction(value).limit_denominator(10_000)
            if abs(nearest - Fraction(value)) <= error:
                return simplest(nearest)
    return exact(value)


def number(value: object) -> Number:
    if isinstance(value, int):
        return int(value)
    if isinstance(value, float) and math.isfinite(value):
        return _meant(float(value))
    if getattr(value, "size", None) == 1 and hasattr(value, "dtype"):
        return number(value.item()) if value.dtype.kind == "b" else exact(value.reshape(-1)[0])  # type: ignore[attr-defined]
    return exact(value)


class Walker:
    """`variables` grows as expressions turn up ones that it lacks.

    A fixed variable counts as its value, unless `keeps_fixed` and it is a term of its own.
    """

    def __init__(self, variables: list[pyo.Var], keeps_fixed: bool = False) -> None:
        self.variables, self.keeps_fixed = variables, keeps_fixed
        self._position = {id(variable): j for j, variable in enumerate(variables)}

    def position(self, variable: pyo.Var) -> int:
        if id(variable) not in self._position:
            self._position[id(variable)] = len(self.variables)
            self.variables.append(variable)
        return self._position[id(variable)]

    def linear(
        self, expression: Expression, folds: bool = False
    ) -> tuple[dict[int, Number], Number]:
        """The coefficients by position, and the constant. Raises `ValueError` if there are none."""
        terms: dict[int, Number] = {}
        constant: Number = 0
        keeps_fixed = self.keeps_fixed and not folds
        waiting: list[tuple[NumericValue, Number]] = [(expression, 1)]
        while waiting:
            node, factor = waiting.pop()
            if type(node) is nodes.MonomialTermExpression and type(node.args[0]) in _PLAIN:
                scale, node = node.args
                factor = _scaled(factor, scale)
            if isinstance(node, _SUMS):
                waiting += [(argument, factor) for argument in reversed(node.args)]
            elif not hasattr(node, "is_expression_type"):
                constant += _scaled(factor, node)
            elif node.is_variable_type() and (keeps_fixed or not node.fixed):
                j = self.position(node)
                terms[j] = terms[j] + factor if j in terms else factor
            elif node.is_named_expression_type():
                if node.expr is None:
                    raise ValueError(f"{node.name} has no expression")
                waiting.append((node.expr, factor))
            elif isinstance(node, nodes.NegationExpression):
                waiting.append((node.args[0], -factor))
            elif isinstance(node, nodes.ProductExpression):
                scale, other = sorted(node.args, key=_freedom)
                waiting.append((other, factor * self.constant(scale)))
            elif isinstance(node, nodes.DivisionExpression):
                waiting.append((node.args[0], ratio(factor, self.constant(node.args[1]))))
            elif node.is_fixed():
                constant += factor * number(_value(node))
            elif isinstance(node, nodes.PowExpression) and self.constant(node.args[1]) == 1:
                waiting.append((node.args[0], factor))
            elif isinstance(node, nodes.Expr_ifExpression) and pyo.is_fixed(node.args[0]):
                waiting.append((node.args[1 if _value(node.args[0]) else 2], factor))
            else:
                raise ValueError(f"the expression is not linear, in {str(node)[:60]}")
        return {j: simplest(weight) for j, weight in terms.items() if weight}, simplest(constant)

    def constant(self, expression: Expression) -> Number:
        if type(expression) in _PLAIN:
            return number(expression)
        terms, constant = self.linear(expression, folds=True)
        if terms:
            raise ValueError(f"the expression is not linear, in {str(expression)[:60]}")
        return constant


def _freedom(node: Expression) -> tuple[bool, bool]:
    """Least for a number or a parameter, and most for what holds a variable that is not fixed."""
    return not pyo.is_fixed(node), pyo.is_potentially_variable(node)


def _scaled(factor: Number, value: object) -> Number:
    # A product of fractions is slow, and the factor is nearly always 1 or -1.
    if type(factor) is int and type(value) in _PLAIN and abs(factor) == 1:
        return number(factor * value)  # type: ignore[operator]
    return factor * number(value)


def _value(node: NumericValue) -> object:
    if node.is_expression_type():
        for argument in node.args:
            if hasattr(argument, "is_expression_type"):
                _value(argument)
    if (value := pyo.value(node, exception=False)) is None:
        raise ValueError(f"{node} has no value")
    return value

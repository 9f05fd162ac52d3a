"""Read a linear Pyomo model without changing it.

Pyomo's own collectors multiply coefficients as floats, so expressions are walked in fractions.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import lru_cache
from typing import Any

import pyomo.environ as pyo
from pyomo.core import expr as nodes

from truefront.models.core.numbers import Number, exact, ratio, simplest
from truefront.models.program.instance import Constraint, Objective, Program, Variable
from truefront.support.errors import InputError

_UNDERSTOOD = (
    *(pyo.Block, pyo.Var, pyo.Constraint, pyo.Objective, pyo.Expression, pyo.Param),
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Suffix, pyo.BuildAction, pyo.BuildCheck),
)


def read_model(model: Any) -> tuple[Program, list[Any]]:
    """The program, and the model's variables in the program's order."""
    if not model.is_constructed():
        raise InputError("the Pyomo model is abstract: call create_instance() first")
    for component in model.component_objects(active=True):
        if component.ctype not in _UNDERSTOOD:
            kind = component.ctype.__name__
            raise InputError(f"{component.name} is a {kind}; only linear constraints are supported")
    declared = list(model.component_data_objects(pyo.Var, active=True))
    walker = _Walker(declared)
    constraints = []
    for row in model.component_data_objects(pyo.Constraint, active=True):
        name = row.name
        lower, body, upper = row.to_bounded_expression()
        terms, constant = walker.linear(body, name)
        lower, upper = (walker.limit(side, name, constant) for side in (lower, upper))
        if lower is not None or upper is not None:
            constraints.append(Constraint(name, terms, lower, upper))
    goals = [
        Objective(
            goal.name, *walker.linear(goal.expr, goal.name), 1 if goal.is_minimizing() else -1
        )
        for goal in _objectives(model)
    ]
    variables = [walker.variable(variable) for variable in walker.declared]
    return Program(model.name, variables, constraints, goals), walker.declared


def _objectives(model: Any) -> list[Any]:
    """All of `obj_list` and the active ones; where that is none, every objective."""
    every = list(model.component_data_objects(pyo.Objective))
    active = {id(goal) for goal in model.component_data_objects(pyo.Objective, active=True)}
    listed = model.component("obj_list")
    return [
        goal for goal in every if id(goal) in active or goal.parent_component() is listed
    ] or every


@lru_cache(maxsize=65536)
def _meant(value: float) -> Number:
    """The number behind a float that Python has already computed with, such as 0.1 * 3 or 1 / 3."""
    if float(f"{value:.15g}") != value:
        for simpler in (Fraction(f"{value:.12g}"), Fraction(value).limit_denominator(10_000)):
            if abs(simpler - Fraction(value)) <= 2 * math.ulp(value) < 0.01:
                return simplest(simpler)
    return exact(value)


class _Walker:
    def __init__(self, declared: list[Any]) -> None:
        self.declared = declared
        self.position = {id(variable): j for j, variable in enumerate(declared)}

    def variable(self, variable: Any) -> Variable:
        name = variable.name
        lower, upper = (self.limit(side, name) for side in (variable.lower, variable.upper))
        if variable.fixed:
            value = self.linear(variable, name)[1]
            return Variable(name, value, value, value.denominator == 1)
        if not variable.is_integer() and not variable.is_continuous():
            raise InputError(f"{name}: the domain must be a range of integers or of reals")
        return Variable(name, lower, upper, variable.is_integer())

    def limit(self, side: Any, name: str, shift: Number = 0) -> Number | None:
        if side is None or (type(side) is not int and pyo.value(side) in (math.inf, -math.inf)):
            return None
        return simplest(self.linear(side, name)[1] - shift)

    def linear(self, expression: Any, name: str) -> tuple[dict[int, Number], Number]:
        try:
            return self._collect(expression)
        except (ValueError, ZeroDivisionError) as error:
            raise InputError(f"{name}: {error}") from None

    def _collect(self, expression: Any) -> tuple[dict[int, Number], Number]:
        terms: dict[int, Number] = defaultdict(int)
        constant: Number = 0
        waiting: list[tuple[Any, Number]] = [(expression, 1)]
        while waiting:
            node, factor = waiting.pop()
            if not hasattr(node, "is_expression_type"):
                constant += factor * _number(node)
            elif node.is_variable_type() and not node.fixed:
                if self.position.setdefault(id(node), len(self.declared)) == len(self.declared):
                    self.declared.append(node)
                terms[self.position[id(node)]] += factor
            elif node.is_named_expression_type():
                waiting.append((node.expr, factor))
            elif isinstance(node, nodes.SumExpression | nodes.NPV_SumExpression):
                waiting += ((argument, factor) for argument in reversed(node.args))
            elif isinstance(node, nodes.NegationExpression):
                waiting.append((node.args[0], -factor))
            elif isinstance(node, nodes.ProductExpression):
                scale, other = node.args if pyo.is_fixed(node.args[0]) else node.args[::-1]
                waiting.append((other, factor * self._fixed(scale)))
            elif isinstance(node, nodes.DivisionExpression):
                waiting.append((node.args[0], ratio(factor, self._fixed(node.args[1]))))
            elif node.is_fixed():
                constant += factor * _number(pyo.value(node))
            else:
                raise ValueError("the expression is not linear")
        return {j: simplest(weight) for j, weight in terms.items() if weight}, simplest(constant)

    def _fixed(self, expression: Any) -> Number:
        if type(expression) in (int, float):
            return _number(expression)
        terms, constant = self._collect(expression)
        if terms:
            raise ValueError("the expression is not linear")
        return constant


def _number(value: Any) -> Number:
    if isinstance(value, int):
        return int(value)
    return (
        _meant(float(value)) if isinstance(value, float) and math.isfinite(value) else exact(value)
    )

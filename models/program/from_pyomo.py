"""Read a linear Pyomo model without changing it, and put a solution back into one."""

import math
from collections.abc import Iterator
from typing import TypeAlias

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.core.kernel.sos import ISOS

from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import Number, simplest, to_plain
from truefront.models.program.expressions import Expression, Walker, number
from truefront.models.program.instance import NO_LIMIT, Constraint, Objective, Program, Variable
from truefront.support.errors import InputError

Model: TypeAlias = pyo.Block
# Its name, how many neighbours may be other than 0, and the weights that order its members.
OrderedSet = tuple[str, int, dict[int, Number]]

_UNDERSTOOD = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix, pyo.SOSConstraint)
_TRANSFORMATIONS = {
    "Disjunction": "gdp.bigm",
    "Disjunct": "gdp.bigm",
    "LogicalConstraint": "core.logical_to_linear",
    "Arc": "network.expand_arcs",
    "DerivativeVar": "dae.finite_difference",
    "Complementarity": "mpec.simple_disjunction",
}


def read_model(model: Model) -> tuple[Program, list[pyo.Var]]:
    """One of our own formulations, and its variables in the program's order."""
    return read_parts(model)[:2]


def read_parts(model: Model) -> tuple[Program, list[pyo.Var], list[OrderedSet]]:
    if not isinstance(model, ICategorizedObject):
        _check_components(model)
    walker = Walker(list(model.component_data_objects(pyo.Var, active=True)))
    constraints = []
    for row in model.component_data_objects(pyo.Constraint, active=True):
        name = row.name
        lower, body, upper = row.to_bounded_expression()
        terms, constant = walker.linear(body, name)
        lower, upper = _limit(walker, lower, name, -1), _limit(walker, upper, name, 1)
        if constant:
            lower, upper = (
                None if side is None else simplest(side - constant) for side in (lower, upper)
            )
        if lower is not None or upper is not None:
            constraints.append(Constraint(name, terms, lower, upper))
    goals = [
        Objective(
            goal.name, *walker.linear(goal.expr, goal.name), 1 if goal.is_minimizing() else -1
        )
        for goal in _objectives(model)
    ]
    sets = list(_ordered_sets(model, walker))
    variables = [_variable(walker, variable) for variable in walker.variables]
    name = "model" if model.name in (None, "unknown") else model.name
    return Program(name, variables, constraints, goals), walker.variables, sets


def _check_components(model: Model) -> None:
    """Whatever is active and is not a linear row may be a rule that we would miss."""
    if not model.is_constructed():
        raise InputError("the Pyomo model is abstract: call create_instance() first")
    for component in model.component_objects(active=True):
        kind = component.ctype.__name__
        is_rule = isinstance(component, ActiveComponent) and component.ctype not in _UNDERSTOOD
        if kind == "DerivativeVar" or (is_rule and any(part.active for part in component.values())):
            cure = _TRANSFORMATIONS.get(kind)
            raise InputError(
                f"{component.name} is a {kind}; only linear constraints are supported"
                + (f". Apply a transformation such as {cure} first" if cure else "")
            )


def _objectives(model: Model) -> list[pyo.Objective]:
    """All of `obj_list` and the active ones; where that is none, every objective."""
    every = list(model.component_data_objects(pyo.Objective, active=None))
    active = {id(goal) for goal in model.component_data_objects(pyo.Objective, active=True)}
    listed = getattr(model, "obj_list", None)
    if isinstance(listed, ICategorizedObject):
        active |= {id(goal) for goal in every if goal.parent is listed}
    elif isinstance(listed, pyo.Objective):
        active |= set(map(id, listed.values()))
    return [goal for goal in every if id(goal) in active] or every


def _ordered_sets(model: Model, walker: Walker) -> Iterator[OrderedSet]:
    for rule in model.component_data_objects(pyo.SOSConstraint, active=True):
        members = rule.items() if isinstance(rule, ISOS) else rule.get_items()
        if rule.level not in (1, 2):
            raise InputError(f"{rule.name}: a special ordered set must be of type 1 or 2")
        weights = {walker.position(member): number(pyo.value(w)) for member, w in members}
        yield rule.name, rule.level, weights


def _variable(walker: Walker, variable: pyo.Var) -> Variable:
    name = variable.name
    if variable.fixed:
        value = walker.linear(variable, name)[1]
        return Variable(name, value, value, value.denominator == 1)
    integer = variable.is_integer()
    if not integer and not variable.is_continuous():
        raise InputError(f"{name}: the domain must be a range of integers or of reals")
    lower, upper = _limit(walker, variable.lower, name, -1), _limit(walker, variable.upper, name, 1)
    return Variable(name, lower, upper, integer)


def _limit(walker: Walker, side: Expression | None, name: str, sign: int) -> Number | None:
    if side is None:
        return None
    value = side if type(side) in (int, float) else pyo.value(side, exception=False)
    if value is not None and sign * value >= NO_LIMIT:
        return None
    if value is side and math.isfinite(value):
        return number(value)
    return walker.linear(side, name)[1]


def load_solution(model: Model, solution: Rows) -> None:
    """Give the model's variables these values. If it lacks one of them, nothing is changed."""
    if not hasattr(model, "component_data_objects"):
        raise InputError("a point is loaded into a Pyomo model")
    if any("variable" not in row for row in solution[:1]):
        raise InputError("the point is not from a Pyomo model or a program")
    values = {row["variable"]: row["value"] for row in solution}
    variables = {v.name: v for v in model.component_data_objects(pyo.Var, active=True)}
    if values.keys() != variables.keys():
        program, used = read_model(model)
        # A name with a # is a binary that stands in for a special ordered set.
        if unknown := {name for name in values.keys() - set(program.names) if "#" not in name}:
            raise InputError(f"the model has no variable {min(unknown)}: the point is not from it")
        variables = dict(zip(program.names, used, strict=False))
    for name, variable in variables.items():
        if name in values and not variable.fixed:
            variable.set_value(to_plain(values[name]), skip_validation=True)

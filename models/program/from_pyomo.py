"""Read a linear Pyomo model without changing it, and put a solution back into one."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias, TypeVar

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.core.kernel.sos import ISOS

from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import Number, absolute, show, simplest, to_plain
from truefront.models.program.expressions import Expression, Walker, number
from truefront.models.program.instance import NO_LIMIT, Constraint, Objective, Program, Variable
from truefront.support.errors import InputError

Model: TypeAlias = pyo.Block
# Its name, how many neighbours may be other than 0, and the weights that order its members.
OrderedSet = tuple[str, int, dict[int, Number]]
Part = TypeVar("Part")

# People fix variables at a solver's values, which may miss a whole number or a bound by this much.
_SOLVERS_SLACK = 1e-5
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
    reader = ModelReader(model)
    constraints, goals = reader.constraints(), list(map(reader.objective, objectives_of(model)))
    return Program(reader.name, reader.variables(), constraints, goals), reader.walker.variables


class ModelReader:
    """Ask for the `variables` last, since rows and objectives may use some from outside the model."""

    def __init__(self, model: Model, keeps_fixed: bool = False) -> None:
        if not isinstance(model, ICategorizedObject):
            _check_components(model)
        if not model.active:
            raise InputError(f"the block {model.name} is deactivated: call its activate() first")
        self.model, self.name = model, "model" if model.name in (None, "unknown") else model.name
        self.walker = Walker(list(model.component_data_objects(pyo.Var, active=True)), keeps_fixed)

    def constraints(self) -> list[Constraint]:
        rows = _each(self._row, self.model.component_data_objects(pyo.Constraint, active=True))
        return [row for row in rows if row.lower is not None or row.upper is not None]

    def objective(self, goal: pyo.Objective | pyo.Expression) -> Objective:
        """An `Expression` is minimised, as an `Objective` with no sense is."""
        ((terms, constant),) = _each(self.walker.linear, [goal])
        return Objective(goal.name, terms, constant, int(getattr(goal, "sense", 1)))

    def ordered_sets(self) -> list[OrderedSet]:
        return _each(self._set, self.model.component_data_objects(pyo.SOSConstraint, active=True))

    def variables(self) -> list[Variable]:
        return _each(self._variable, self.walker.variables)

    def own_bounds_of_fixed(self) -> list[Constraint]:
        """As rows. They hold whatever value the variable is fixed at."""
        return [
            Constraint(f"bounds({variable.name})", {j: 1}, *self._bounds(variable))
            for j, variable in enumerate(self.walker.variables)
            if variable.fixed
        ]

    def _row(self, row: pyo.Constraint) -> Constraint:
        lower, body, upper = row.to_bounded_expression()
        terms, constant = self.walker.linear(body)
        return Constraint(
            row.name, terms, self._limit(lower, -1, constant), self._limit(upper, 1, constant)
        )

    def _set(self, rule: pyo.SOSConstraint) -> OrderedSet:
        members = rule.items() if isinstance(rule, ISOS) else rule.get_items()
        if rule.level not in (1, 2):
            raise ValueError("a special ordered set must be of type 1 or 2")
        weights = {self.walker.position(member): number(pyo.value(w)) for member, w in members}
        return rule.name, rule.level, weights

    def _variable(self, variable: pyo.Var) -> Variable:
        integer = variable.is_integer()
        is_range = integer or variable.is_continuous()
        if not variable.fixed:
            if not is_range:
                raise ValueError("the domain must be a range of integers or of reals")
            return Variable(variable.name, *self._bounds(variable), integer)
        value = self.walker.constant(variable)
        slack = _SOLVERS_SLACK * max(1, abs(float(value)))
        if (integer and absolute(value - round(value)) > _SOLVERS_SLACK) or not (
            is_range or variable.value in variable.domain
        ):
            raise ValueError(f"it is fixed at {show(value)}, outside its domain {variable.domain}")
        if self.walker.keeps_fixed:
            return Variable(variable.name, value, value, integer and value.denominator == 1)
        lower, upper = self._bounds(variable)
        if (lower is not None and value < lower - slack) or (
            upper is not None and value > upper + slack
        ):
            raise ValueError(f"it is fixed at {show(value)}, outside its bounds {variable.bounds}")
        return Variable(variable.name, value, value, value.denominator == 1)

    def _bounds(self, variable: pyo.Var) -> tuple[Number | None, Number | None]:
        return self._limit(variable.lower, -1), self._limit(variable.upper, 1)

    def _limit(self, side: Expression | None, sign: int, constant: Number = 0) -> Number | None:
        if side is None:
            return None
        value = side if type(side) in (int, float) else pyo.value(side, exception=False)
        if value is not None and sign * value >= NO_LIMIT:
            return None
        limit = self.walker.constant(side)
        return simplest(limit - constant) if constant else limit


def _each(read: Callable[[Any], Part], components: Iterable[Any]) -> list[Part]:
    """Whatever goes wrong with a component is bad input, and names it."""
    parts = []
    for component in components:
        try:
            parts.append(read(component))
        except Exception as error:  # Pyomo has errors of many kinds
            cause = "it divides by zero" if isinstance(error, ZeroDivisionError) else error
            raise InputError(f"{component.name}: {cause}") from error
    return parts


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


def objectives_of(model: Model) -> list[pyo.Objective]:
    """All of `obj_list` and the active ones; where that is none, every objective. One in a
    deactivated block never counts, since the block's rows do not.
    """
    every = [
        goal
        for block in model.block_data_objects(active=True)
        for goal in block.component_data_objects(pyo.Objective, descend_into=False)
    ]
    listed = getattr(model, "obj_list", None)

    def is_listed(goal: pyo.Objective) -> bool:
        is_kernel = isinstance(goal, ICategorizedObject)
        return listed is (goal.parent if is_kernel else goal.parent_component())

    return [goal for goal in every if goal.active or is_listed(goal)] or every


def load_solution(model: Model, solution: Rows) -> None:
    """Give the model's variables these values. If it lacks one of them, nothing is changed."""
    if not hasattr(model, "component_data_objects"):
        raise InputError("a point is loaded into a Pyomo model")
    if any("variable" not in row for row in solution[:1]):
        raise InputError("the point is not from a Pyomo model or a program")
    values = {row["variable"]: row["value"] for row in solution}
    variables = {v.name: v for v in model.component_data_objects(pyo.Var, active=True)}
    # A name with a # is a binary that stands in for a special ordered set.
    if outside := {name for name in values.keys() - variables.keys() if "#" not in name}:
        program, used = read_model(model)
        variables = dict(zip(program.names, used, strict=True))
        if unknown := outside - variables.keys():
            raise InputError(f"the model has no variable {min(unknown)}: the point is not from it")
    for name, variable in variables.items():
        if name in values and not variable.fixed:
            variable.set_value(to_plain(values[name]), skip_validation=True)

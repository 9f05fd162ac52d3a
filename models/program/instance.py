from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.numbers import (
    Number,
    absolute,
    common_unit,
    exact,
    ratio,
    show,
    to_stored,
)
from truefront.models.core.tables import Column, identifier
from truefront.support.errors import InputError, quote

# Coefficients by the position of their variable.
Terms = Mapping[int, Number]


class Variable(NamedTuple):
    name: str
    lower: Number | None
    upper: Number | None
    integer: bool


class Constraint(NamedTuple):
    name: str
    terms: Terms
    lower: Number | None
    upper: Number | None


class Objective(NamedTuple):
    name: str
    terms: Terms
    constant: Number = 0
    sign: int = 1


class Program(Instance):
    problem = "program"
    solution_columns = (Column("variable", identifier), Column("value", exact))
    variables: tuple[Variable, ...]
    constraints: tuple[Constraint, ...]
    goals: tuple[Objective, ...]

    def __init__(
        self,
        name: str,
        variables: Sequence[Variable],
        constraints: Sequence[Constraint],
        goals: Sequence[Objective],
    ) -> None:
        if not goals or not variables:
            raise InputError(f"the model has no {'variables' if goals else 'objective'}")
        for named in (variables, goals):
            repeated, count = Counter(item.name for item in named).most_common(1)[0]
            if count > 1:
                raise InputError(f"the name {quote(repeated)} is given twice")
        vars(self).update(name=name, variables=tuple(variables), constraints=tuple(constraints))
        vars(self).update(goals=tuple(goals), objectives=tuple(goal.name for goal in goals))

    @cached_property
    def signs(self) -> tuple[int, ...]:
        return tuple(goal.sign for goal in self.goals)

    @cached_property
    def variable_index(self) -> dict[str, int]:
        return {variable.name: index for index, variable in enumerate(self.variables)}

    @cached_property
    def units(self) -> list[Number | None]:
        """A number of which each variable is always a multiple, or None if it is continuous.

        A continuous variable that an equation defines from integer ones is on a grid too.
        """
        units: list[Number | None] = [
            1
            if v.integer
            else common_unit([v.lower])
            if v.lower is not None and v.lower == v.upper
            else None
            for v in self.variables
        ]
        equations = [c for c in self.constraints if c.lower is not None and c.lower == c.upper]
        while None in units:
            unknown = units.count(None)
            for _, terms, constant, _ in equations:
                free = [j for j in terms if units[j] is None]
                if len(free) == 1:
                    others = [weight * (units[j] or 0) for j, weight in terms.items()]
                    units[free[0]] = ratio(
                        common_unit([constant or 0, *others]), absolute(terms[free[0]])
                    )
            if units.count(None) == unknown:
                break
        return units

    @cached_property
    def continuous(self) -> tuple[bool, ...]:
        return tuple(any(self.units[j] is None for j in goal.terms) for goal in self.goals)

    @cached_property
    def steps(self) -> tuple[Number, ...]:
        return tuple(
            common_unit([goal.constant, *(w * (self.units[j] or 1) for j, w in goal.terms.items())])
            for goal in self.goals
        )

    def why_infeasible(self) -> str | None:
        for name, lower, upper, integer in self.variables:
            if (
                lower is not None
                and upper is not None
                and lower > (upper // 1 if integer else upper)
            ):
                return f"variable {name} has no value from {show(lower)} to {show(upper)}"
        return None

    def to_dict(self) -> dict[str, Any]:
        def stored(item: Any) -> dict[str, Any]:
            fields = item._asdict()
            for key in fields.keys() & {"lower", "upper", "constant"}:
                fields[key] = None if fields[key] is None else to_stored(fields[key])
            if "terms" in fields:
                fields["terms"] = {
                    self.variables[j].name: to_stored(w) for j, w in item.terms.items()
                }
            return fields

        return {
            "format": FORMAT,
            "problem": self.problem,
            "name": self.name,
            "variables": [stored(variable) for variable in self.variables],
            "constraints": [stored(constraint) for constraint in self.constraints],
            # The hash ignores the order of rows, and the order of objectives matters.
            "objectives": [stored(goal) | {"position": k} for k, goal in enumerate(self.goals)],
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Program":
        def limits(row: Mapping[str, Any]) -> tuple[Number | None, Number | None]:
            lower, upper = (
                None if row[key] is None else exact(row[key]) for key in ("lower", "upper")
            )
            return lower, upper

        def terms(row: Mapping[str, Any]) -> Terms:
            return {index[name]: exact(w) for name, w in row["terms"].items() if exact(w)}

        try:
            variables = [
                Variable(identifier(v["name"]), *limits(v), v["integer"] is True)
                for v in fields["variables"]
            ]
            index = {variable.name: j for j, variable in enumerate(variables)}
            constraints = [
                Constraint(identifier(c["name"]), terms(c), *limits(c))
                for c in fields["constraints"]
            ]
            goals = [
                Objective(
                    identifier(o["name"]), terms(o), exact(o["constant"]), {1: 1, -1: -1}[o["sign"]]
                )
                for o in sorted(fields["objectives"], key=lambda o: o["position"])
            ]
            name = identifier(fields["name"])
        except KeyError as error:
            raise InputError(f"the stored program lacks or does not know {error}") from None
        except (TypeError, AttributeError, ValueError) as error:
            raise InputError(f"the stored program is malformed: {error}") from None
        return cls(name, variables, constraints, goals)

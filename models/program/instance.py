import hashlib
import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar

from truefront.models.core.evaluation import Evaluation, Rows
from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.limits import Limit
from truefront.models.core.numbers import (
    Number,
    absolute,
    common_unit,
    exact,
    show,
    to_stored,
)
from truefront.models.core.tables import Column, identifier
from truefront.models.program import grid
from truefront.models.program.solution import Doubles, as_doubles
from truefront.support.errors import InputError, quote

# Coefficients by the position of their variable.
Terms = Mapping[int, Number]
Form = TypeVar("Form")

# The share of an objective's value within which claims hold, where they cannot be exact.
TOLERANCE = 1e-6
# Solvers take a limit of this size for no limit.
NO_LIMIT = 1e20
# Other programs write 1 and 0, which are the same keys. A word such as "yes" is refused.
_IS_INTEGER = {True: True, False: False, None: False}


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
    def names(self) -> tuple[str, ...]:
        return tuple(variable.name for variable in self.variables)

    @cached_property
    def bounds(self) -> grid.Ranges:
        return grid.bounds(self)

    @cached_property
    def implied_bounds(self) -> grid.Ranges:
        return grid.implied_bounds(self)

    @cached_property
    def units(self) -> list[Number | None]:
        """A number of which each variable is always a multiple, or None if it is continuous.

        A continuous variable that an equation defines from integer ones is on a grid too.
        """
        return grid.units(self)

    @cached_property
    def tolerance(self) -> float | None:
        return None if grid.allows_exact_proofs(self) else TOLERANCE

    @cached_property
    def continuous(self) -> tuple[bool, ...]:
        return tuple(any(self.units[j] is None for j in goal.terms) for goal in self.goals)

    @cached_property
    def stepped(self) -> tuple[bool, ...]:
        return tuple(self.tolerance is None or self._is_coarse(goal) for goal in self.goals)

    def _is_coarse(self, goal: Objective) -> bool:
        """Whether doubles can tell one step of an objective from the next."""
        if not all(self.variables[j].integer for j in goal.terms):
            return False
        numbers = [goal.constant, *goal.terms.values()]
        return max(map(absolute, numbers)) <= 10**6 * (unit := common_unit(numbers)) and (
            unit.denominator <= 10**6
        )

    @cached_property
    def steps(self) -> tuple[Number, ...]:
        return tuple(
            common_unit([goal.constant, *(w * (self.units[j] or 1) for j, w in goal.terms.items())])
            if stepped
            else 1
            for goal, stepped in zip(self.goals, self.stepped, strict=True)
        )

    def matches(self, stored: Instance) -> bool:
        """Release 0.1.0 kept limits such as 1e20, which are now read as none."""
        return self == stored or (
            isinstance(stored, Program)
            and _without_huge_limits(self) == _without_huge_limits(stored)
        )

    def limits(self) -> Iterator[Limit]:
        """Those of the rows, then of the continuous variables, then of the integer ones."""
        variables = sorted(self.variables, key=lambda variable: variable.integer)
        for table, items in (("constraints", self.constraints), ("variables", variables)):
            for item in items:
                for column, value in (("lower", item.lower), ("upper", item.upper)):
                    if value is not None:
                        yield Limit(table, item.name, column, value)

    def relimited(self, levels: Mapping[Limit, Number | None]) -> "Program":
        """With other values for these limits. None lifts one, and a row that has none left goes."""

        def side(table: str, name: str, column: str, value: Number | None) -> Number | None:
            return None if value is None else levels.get(Limit(table, name, column, value), value)

        variables, rows = (
            [
                item._replace(
                    lower=side(table, item.name, "lower", item.lower),
                    upper=side(table, item.name, "upper", item.upper),
                )
                for item in getattr(self, table)
            ]
            for table in ("variables", "constraints")
        )
        limited = [row for row in rows if (row.lower, row.upper) != (None, None)]
        return Program(self.name, variables, limited, self.goals)

    def derived(self, build: Callable[["Program"], Form]) -> Form:
        """Another form of this program, built once."""
        forms = vars(self).setdefault("_forms", {})
        if build not in forms:
            forms[build] = build(self)
        return forms[build]

    def evaluate(self, solution: Rows, tolerance: float | None = None) -> Evaluation:
        """Within the program's own tolerance, unless another is given."""
        share = self.tolerance if tolerance is None else tolerance
        return self.module("evaluator").evaluate(self, solution, share or 0)

    def evaluate_all(self, solutions: Sequence[Rows]) -> list[Evaluation]:
        return self.module("evaluator").evaluate_all(self, solutions)

    def tidy(self, solution: Rows) -> Rows:
        return solution if isinstance(solution, Doubles) else super().tidy(solution)

    def choices(self, solution: Rows) -> frozenset[object]:
        """The integer variables that are not zero, with their values."""
        given = ((row["variable"], row["value"]) for row in self.tidy(solution))
        return frozenset(
            (n, v) for n, v in given if v and self.variables[self.variable_index[n]].integer
        )

    def doubles(self, solution: Rows) -> Doubles:
        """A tidy solution with a value for every variable."""
        if isinstance(solution, Doubles) and solution.names == self.names:
            return solution
        given = {row["variable"]: row["value"] for row in solution}
        return as_doubles(self.names, [given.get(name, 0) for name in self.names])

    def why_infeasible(self) -> str | None:
        for name, lower, upper, integer in self.variables:
            if lower is None or upper is None or lower <= (upper // 1 if integer else upper):
                continue
            if not grid.is_computed(lower) and not grid.is_computed(upper):
                return f"variable {name} has no value from {show(lower)} to {show(upper)}"
        return None

    def to_dict(self) -> dict[str, Any]:
        tables = {name: list(rows) for name, rows in self._stored_tables().items()}
        return {"format": FORMAT, "problem": self.problem, "name": self.name, **tables}

    def _stored_tables(self) -> dict[str, Iterator[dict[str, Any]]]:
        names = self.names

        @cache  # a model has few distinct numbers, and a fraction is slow both to store and to hash
        def fraction(top: int, bottom: int) -> object:
            return to_stored(Fraction(top, bottom))

        def number(value: Number | None) -> object:
            return fraction(*value.as_integer_ratio()) if type(value) is Fraction else value

        def stored(item: Any) -> dict[str, Any]:
            fields = dict(zip(item._fields, map(number, item), strict=True))
            if "terms" in fields:
                fields["terms"] = {names[j]: number(w) for j, w in item.terms.items()}
            return fields

        return {
            "variables": map(stored, self.variables),
            "constraints": map(stored, self.constraints),
            # The hash ignores the order of rows, and the order of objectives matters.
            "objectives": (stored(goal) | {"position": k} for k, goal in enumerate(self.goals)),
        }

    @cached_property
    def hash(self) -> str:
        """That of any instance, but row by row: all of `to_dict` at once would double the memory."""
        digest, encode = hashlib.sha256(), json.JSONEncoder(sort_keys=True).encode
        for key, rows in sorted(self._stored_tables().items()):
            if key == "variables":
                digest.update(encode(["problem", self.problem]).encode())
            digest.update(f'["{key}", ['.encode())
            for n, row in enumerate(sorted(map(encode, rows))):
                digest.update((", " * bool(n) + encode(row)).encode())
            digest.update(b"]]")
        return digest.hexdigest()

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
                Variable(identifier(v["name"]), *limits(v), _IS_INTEGER[v["integer"]])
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


def _without_huge_limits(program: Program) -> Program:
    huge = (k for k in program.limits() if float(k.direction * k.value) >= NO_LIMIT)
    return program.relimited(dict.fromkeys(huge))

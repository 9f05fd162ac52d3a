"""The solutions that are as good as a point, as a program whose integer variables are the choices.

A schedule stays the same solution if an operation merely waits, so a solver would list it again and
again. The program therefore keeps only solutions in which no variable can be lowered by itself: for
schedules, the semi-active ones. Lowering one variable changes no option and no order, and cannot go
on for ever, so every solution has a counterpart here.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, common_unit, exact, whole_units
from truefront.models.program.instance import Constraint, Objective, Program, Terms, Variable
from truefront.support.clock import loading

Values = Sequence[Number]

# Values with no steps are the same within this share, well inside the tolerance, or this near zero.
_SAME, _SAME_NEAR_ZERO = Fraction(2, 10**7), Fraction(2, 10**10)
# How far from a known value an integer variable with no bound is searched.
_REACH_WITHOUT_A_BOUND = 1000


def worst_values(instance: Instance, vector: Values, within: float) -> list[Number]:
    """What an alternative to `vector` may reach in each objective, in the objectives' own signs."""
    worst = []
    for value, sign, stepped in zip(vector, instance.signs, instance.stepped, strict=True):
        margin = 0 if stepped else _SAME * absolute(value) + _SAME_NEAR_ZERO
        worst.append(value + sign * (exact(within) * absolute(value) + margin))
    return worst


class Linear:
    """An instance as a program, with the ways between its solutions and the program's variables."""

    def __init__(self, instance: Instance) -> None:
        self.formulation = None if isinstance(instance, Program) else instance.formulation()
        if self.formulation:
            with loading():
                from truefront.models.program.from_pyomo import read_model
            self.program, variables = read_model(self.formulation.model)
            self._column = {id(variable): j for j, variable in enumerate(variables)}
        elif isinstance(instance, Program):
            self.program = instance
        self.choices = [
            j
            for j, (_, lower, upper, integer) in enumerate(self.program.variables)
            if integer and (not self.formulation or (lower, upper) == (0, 1))
        ]
        used = {
            j
            for rows in (self.program.constraints, self.program.goals)
            for r in rows
            for j in r.terms
        }
        self.unused = [] if self.formulation else [j for j in self.choices if j not in used]

    def rows(self, values: Values) -> Rows:
        if self.formulation:
            return self.formulation.decode(lambda variable: values[self._column[id(variable)]])
        return [
            {"variable": n, "value": v} for n, v in zip(self.program.names, values, strict=False)
        ]

    def values(self, rows: Rows) -> Values:
        if self.formulation:
            given = {self._column[id(v)]: value for v, value in self.formulation.encode(rows)}
        else:
            given = {self.program.variable_index[row["variable"]]: row["value"] for row in rows}
        return [given.get(j, 0) for j in range(len(self.program.variables))]

    def shifts(self) -> list[list[int]]:
        """The sets of variables that can be lowered together. In a user's program there are none."""
        if not self.formulation:
            return []
        linked = [[self._column[id(v)] for v in group] for group in self.formulation.linked]
        return [[j] for j in range(len(self.program.variables))] + linked


class Space:
    """`is_whole` is false once a variable with no bound has had to be given one."""

    def __init__(self, linear: Linear, worst: Values) -> None:
        self._linear, self.is_whole = linear, True
        self._variables = list(linear.program.variables)
        self._rows = list(linear.program.constraints)
        for (name, terms, constant, sign), value in zip(linear.program.goals, worst, strict=True):
            sides = (None, value - constant) if sign > 0 else (value - constant, None)
            self._rows.append(Constraint(name, terms, *sides))
        self._lower, self._upper = self.program().implied_bounds
        self._keep_the_earliest()
        self._distance = self._new_variable(1, 1)

    def program(self) -> Program:
        return Program("alternatives", self._variables, self._rows, [Objective("any", {})])

    def most_different(self) -> Program:
        """Its optimum is furthest from the nearest of the excluded solutions, and then the best."""
        variables = list(self._variables)
        variables[self._distance] = variables[self._distance]._replace(upper=None)
        distance = Objective("distance from the others", {self._distance: 1}, sign=-1)
        return Program(
            "alternatives", variables, self._rows, [distance, *self._linear.program.goals]
        )

    def exclude(self, values: Values) -> None:
        """A solution must now differ from this one in its choices, by at least the distance."""
        terms: dict[int, Number] = {self._distance: -1}
        constant: Number = 0
        for j in self._linear.choices:
            value, lower, upper = values[j], self._lower[j], self._upper[j]
            if value in (lower, upper) and lower != upper:
                terms[j] = 1 if value == lower else -1
                constant -= terms[j] * value
            elif value not in (lower, upper):
                terms |= dict.fromkeys(self._departures(j, value), 1)
        self._add(terms, -constant, None)

    def free_the_unused(self) -> None:
        """A program holds a variable that nothing uses at one value."""
        for j in self._linear.unused:
            _, self._lower[j], self._upper[j], _ = self._variables[j]
            self._add({j: 1}, self._lower[j], self._upper[j])

    def _departures(self, j: int, value: Number) -> tuple[int, int]:
        """Variables for how far variable `j` is above `value`, and how far below."""
        lower, upper = self._lower[j], self._upper[j]
        self.is_whole &= None not in (lower, upper)
        up = _REACH_WITHOUT_A_BOUND if upper is None else upper - value
        down = _REACH_WITHOUT_A_BOUND if lower is None else value - lower
        above, below, is_above = (self._new_variable(0, most) for most in (up, down, 1))
        self._add({j: 1, above: -1, below: 1}, value, value)
        self._add({above: 1, is_above: -up}, None, 0)
        self._add({below: 1, is_above: down}, None, down)
        return above, below

    def _keep_the_earliest(self) -> None:
        shifts = self._linear.shifts()
        rows_of = defaultdict(list)
        for row in self._rows if shifts else ():
            for j in row.terms:
                rows_of[j].append(row)
        for shift in shifts:
            rows = {id(row): row for j in shift for row in rows_of[j]}.values()
            changes = [(row, -sum(row.terms.get(j, 0) for j in shift)) for row in rows]
            if any(change and row.lower == row.upper for row, change in changes):
                continue
            bounds = [(Constraint("", {j: 1}, self._lower[j], None), -1) for j in shift]
            self._add(dict.fromkeys(self._obstacles([*bounds, *changes]), 1), 1, None)

    def _obstacles(self, changes: Sequence[tuple[Constraint, Number]]) -> Iterator[int]:
        """For each row that its change could break, a variable that is 1 just if it would."""
        for (_, terms, lower, upper), change in changes:
            side, sign = (upper, 1) if change > 0 else (lower, -1)
            if not change or side is None:
                continue
            signed, unit = {j: sign * w for j, w in terms.items()}, common_unit(terms.values())
            room = whole_units(sign * (side - change), unit) * unit
            least, most = self._span(signed)
            yield (breaks := self._new_variable(0, 1))
            self._add(signed | {breaks: min(0, room - most)}, None, room)
            self._add(signed | {breaks: least - room - unit}, least, None)

    def _span(self, terms: Terms) -> tuple[Number, Number]:
        ends = [(w * (self._lower[j] or 0), w * (self._upper[j] or 0)) for j, w in terms.items()]
        return sum(map(min, ends)), sum(map(max, ends))

    def _new_variable(self, lower: Number, upper: Number) -> int:
        self._variables.append(Variable(f"(added {len(self._variables)})", lower, upper, True))
        return len(self._variables) - 1

    def _add(self, terms: Terms, lower: Number | None, upper: Number | None) -> None:
        terms = {j: weight for j, weight in terms.items() if weight}
        self._rows.append(Constraint(f"(added {len(self._rows)})", terms, lower, upper))

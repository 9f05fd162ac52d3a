"""Semi-continuous variables, indicators and special ordered sets, as plain rows.

Each needs bounds on the variables that it switches off. Semi-continuous variables and sets get a
further binary variable, named after the variable that it switches on.
"""

from collections import defaultdict
from functools import cached_property

from truefront.data.formats.draft import Draft, Indicator, OrderedSet
from truefront.models.core.numbers import Number, ratio
from truefront.models.program.instance import Constraint, Program, Terms, Variable
from truefront.support.errors import InputError

# Ends the name of a binary variable that is 1 wherever the variable before it is not zero.
IN_USE = "#used"


def range_slacks(program: Program) -> dict[str, Constraint]:
    """Gurobi and CPLEX write a row with two limits as an equation with a variable named Rg..."""
    named = {
        j for j, v in enumerate(program.variables) if v.name.startswith("Rg") and not v.integer
    }
    rows = defaultdict(list)
    for row in program.constraints if named else ():
        for j in named.intersection(row.terms):
            rows[j].append(row)
    return {
        program.variables[j].name: row
        for j, (row, *others) in rows.items()
        if not others and row.lower == row.upper and len(named.intersection(row.terms)) == 1
        if not any(j in goal.terms for goal in program.goals)
    }


def linearised(draft: Draft) -> Draft:
    """The draft itself, now with rows that say all that its conditions do."""
    own_bounds = {j: draft.variables[j] for j in sorted(draft.semi_continuous)}
    for j, (name, lower, upper, integer) in own_bounds.items():
        draft.variables[j] = Variable(
            name, lower and min(lower, 0), upper and max(upper, 0), integer
        )
    rewriter = _Rewriter(draft)
    for j, variable in own_bounds.items():
        rewriter.semi_continuous(j, variable)
    for indicator in draft.indicators:
        rewriter.indicator(indicator)
    for ordered_set in draft.ordered_sets:
        rewriter.ordered_set(ordered_set)
    draft.rows += rewriter.rows
    return draft


class _Rewriter:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.rows: list[Constraint] = []

    @cached_property
    def _rows_of(self) -> dict[int, list[Constraint]]:
        found = defaultdict(list)
        for row in self.draft.rows:
            for j in row.terms:
                found[j].append(row)
        return found

    def _stated(self, j: int, side: int) -> Number | None:
        return self.draft.variables[j].upper if side > 0 else self.draft.variables[j].lower

    def _bound(self, j: int, side: int, needed_by: str) -> Number:
        """The upper (`side` 1) or lower (-1) bound: the variable's own, or one that a row implies."""
        if (stated := self._stated(j, side)) is not None:
            return stated
        implied = []
        for _, terms, lower, upper in self._rows_of[j]:
            push = side if terms[j] > 0 else -side
            room = upper if push > 0 else lower
            others = [
                (w, self._stated(i, -push if w > 0 else push)) for i, w in terms.items() if i != j
            ]
            if room is not None and all(bound is not None for _, bound in others):
                implied.append(ratio(room - sum(w * (b or 0) for w, b in others), terms[j]))
        if not implied:
            name, which = self.draft.variables[j].name, "an upper" if side > 0 else "a lower"
            raise InputError(f"{needed_by} needs {which} bound on {name}: give it one")
        return min(implied) if side > 0 else max(implied)

    def _add(self, name: str, terms: Terms, side: int, limit: Number) -> None:
        limits = (None, limit) if side > 0 else (limit, None)
        self.rows.append(Constraint(name, {j: w for j, w in terms.items() if w}, *limits))

    def _in_use(self, j: int, needed_by: str) -> int:
        name = self.draft.variables[j].name + IN_USE
        if name not in self.draft.position:
            used = self.draft.column(name)
            self.draft.variables[used] = Variable(name, 0, 1, True)
            for side in (1, -1):
                if side * (bound := self._bound(j, side, needed_by)) > 0:
                    self._add(
                        f"{name}_{'most' if side > 0 else 'least'}", {j: 1, used: -bound}, side, 0
                    )
        return self.draft.position[name]

    def semi_continuous(self, j: int, variable: Variable) -> None:
        for side, nearest in ((-1, variable.lower), (1, variable.upper)):
            if nearest is not None and side * nearest < 0:
                used = self._in_use(j, f"the semi-continuous variable {variable.name}")
                self._add(f"{variable.name}_semi_continuous", {j: 1, used: -nearest}, side, 0)

    def indicator(self, indicator: Indicator) -> None:
        (name, terms, lower, upper), switch, when = indicator
        variable = self.draft.variables[switch]
        if not variable.integer or not {variable.lower, variable.upper} <= {0, 1}:
            raise InputError(f"the indicator {name} needs {variable.name} to be binary")
        for side, limit in ((-1, lower), (1, upper)):
            if limit is not None:
                furthest = sum(
                    w * self._bound(j, side if w > 0 else -side, f"the indicator {name}")
                    for j, w in terms.items()
                )
                slack = furthest - limit
                weight = terms.get(switch, 0) + (slack if when else -slack)
                label = (
                    name if None in (lower, upper) else f"{name}_{'most' if side > 0 else 'least'}"
                )
                self._add(label, {**terms, switch: weight}, side, limit + slack * when)

    def ordered_set(self, ordered_set: OrderedSet) -> None:
        name, width, weights = ordered_set
        used = [
            self._in_use(j, f"the set {name}") for j in sorted(weights, key=weights.__getitem__)
        ]
        if width == 1:
            self._add(name, dict.fromkeys(used, 1), 1, 1)
            return
        # Neighbours differ in parity, so of a member and every other one beyond its neighbour,
        # at most one is in use.
        for first in range(len(used) - 2):
            for gap in (2, 3):
                apart = [used[first], *used[first + gap :: 2]]
                self._add(f"{name}_{first}_{gap}", dict.fromkeys(apart, 1), 1, 1)

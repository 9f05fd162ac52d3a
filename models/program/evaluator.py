"""A solution of a program, judged in exact numbers or within a tolerance."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain

import numpy as np

from truefront.models.core.evaluation import Evaluation, Rows, Use, each_once, read_solution
from truefront.models.core.numbers import Number, absolute, exact, show, simplest
from truefront.models.program.instance import Constraint, Program, Terms, Variable
from truefront.models.program.solution import Doubles

# Where claims hold within a tolerance, a longer sum or a finer value is given as a double.
_MOST_EXACT_TERMS, _FINEST_EXACT = 200, 10**12


def evaluate(program: Program, solution: Rows, tolerance: float = 0) -> Evaluation:
    """A variable that has no row is zero. A limit may be missed by `tolerance` times the sum of
    the sizes of its terms, but an integer variable is whole or it is wrong.
    """
    malformed: list[Use] = []
    if isinstance(solution, Doubles) and solution.names == program.names:
        used = {*np.flatnonzero(solution.values).tolist(), *solution.fractions}
        solution = [solution[j] for j in sorted(used)]
    rows = read_solution(solution, program.solution_columns, malformed)
    names = [name for name, _ in rows]
    known = {name: None for name in names if name in program.variable_index}
    malformed += each_once(names, known, "variable {}".format)
    if malformed:
        return Evaluation(None, tuple(malformed))

    values: list[Number] = [0] * len(program.variables)
    for name, value in rows:
        values[program.variable_index[name]] = value
    share = exact(tolerance)

    usage: list[Use] = []
    violations: list[Use] = []
    for (name, lower, upper, integer), value in zip(program.variables, values, strict=True):
        if (lower is not None and value < lower) or (upper is not None and value > upper):
            violations += _outside("bound", name, [value], lower, upper, share)
        if integer and value.denominator != 1:
            violations.append(Use("integrality", f"{name} is {show(value)}"))
    for name, terms, lower, upper in program.constraints:
        parts = [weight * values[j] for j, weight in terms.items() if values[j]]
        violations += _outside("constraint", name, parts, lower, upper, share)
        if lower is None:
            usage.append(Use("constraint", name, sum(parts), upper))
    if program.tolerance is None:
        objectives = {
            goal.name: simplest(goal.constant + _total(goal.terms, values.__getitem__))
            for goal in program.goals
        }
    else:
        objectives = program.derived(_InDoubles).objectives(
            np.array(values, float), values.__getitem__
        )
    return Evaluation(objectives, tuple(violations), tuple(usage))


def evaluate_all(program: Program, solutions: Sequence[Rows]) -> list[Evaluation]:
    """Without `usage`. Doubles decide where they leave no doubt, and exact numbers elsewhere."""
    tolerance = program.tolerance or 0
    return [
        Evaluation(program.derived(_InDoubles).objectives(solution.values, solution.value))
        if isinstance(solution, Doubles)
        and solution.names == program.names
        and (tolerance or program.derived(_InDoubles).is_exact_for(solution))
        and program.derived(_InDoubles).clearly_holds(solution, tolerance)
        else evaluate(program, solution, tolerance)
        for solution in solutions
    ]


def _total(terms: Terms, value: Callable[[int], Number]) -> Number:
    return sum(weight * value(j) for j, weight in terms.items())


def _outside(
    rule: str,
    name: str,
    parts: Sequence[Number],
    lower: Number | None,
    upper: Number | None,
    share: Number,
) -> Iterator[Use]:
    total = sum(parts)
    for limit, sign in ((lower, -1), (upper, 1)):
        excess = 0 if limit is None else sign * (total - limit)
        if excess > 0 and excess > share * sum(map(absolute, parts)):
            yield Use(rule, name, simplest(total), limit)


class _InDoubles:
    """The rows, and after them each variable's bounds as a row of one term."""

    def __init__(self, program: Program) -> None:
        rows, size = program.constraints, len(program.variables)
        lengths = [len(row.terms) for row in rows] + [1] * size
        self.row = np.repeat(np.arange(len(lengths)), lengths)
        self.column = np.array([*chain(*(row.terms for row in rows)), *range(size)], int)
        self.weight = np.array([*chain(*(row.terms.values() for row in rows)), *[1] * size], float)
        limited: list[Constraint | Variable] = [*rows, *program.variables]
        self.lower = np.array([-math.inf if r.lower is None else r.lower for r in limited], float)
        self.upper = np.array([math.inf if r.upper is None else r.upper for r in limited], float)
        self.integer = np.array([variable.integer for variable in program.variables])
        self.goals = [
            (goal, np.array(list(goal.terms), int), np.array(list(goal.terms.values()), float))
            for goal in program.goals
        ]
        sums = [(*row.terms.values(), row.lower or 0, row.upper or 0) for row in rows]
        sums += [(variable.lower or 0, variable.upper or 0) for variable in program.variables]
        sums += [(*goal.terms.values(), goal.constant) for goal in program.goals]
        is_whole = all(number.denominator == 1 for numbers in sums for number in numbers)
        size = max(1, *(int(sum(map(absolute, numbers))) for numbers in sums))
        self._largest_exact = 2**53 // size if is_whole else -1

    def is_exact_for(self, solution: Doubles) -> bool:
        """Whether every number and every sum is a whole one that a double holds."""
        values = solution.values
        is_whole = not solution.fractions and (values == np.rint(values)).all()
        return bool(is_whole and np.abs(values).max(initial=1) <= self._largest_exact)

    def clearly_holds(self, solution: Doubles, tolerance: float) -> bool:
        parts = self.weight * solution.values[self.column]
        total = np.bincount(self.row, parts, len(self.lower))
        allowed = tolerance / 2 * np.bincount(self.row, np.abs(parts), len(self.lower))
        whole = solution.values[self.integer]
        return bool(
            ((self.lower - allowed <= total) & (total <= self.upper + allowed)).all()
            and (whole == np.rint(whole)).all()
            and not self.integer[list(solution.fractions)].any()
        )

    def objectives(self, floats: np.ndarray, value: Callable[[int], Number]) -> dict[str, Number]:
        objectives = {}
        for goal, columns, weights in self.goals:
            used = columns[floats[columns] != 0].tolist()
            if len(used) <= _MOST_EXACT_TERMS:
                total = goal.constant + _total({j: goal.terms[j] for j in used}, value)
                is_short = total.denominator <= _FINEST_EXACT
                objectives[goal.name] = simplest(total) if is_short else exact(float(total))
            else:
                parts = (weights * floats[columns]).tolist()
                objectives[goal.name] = exact(math.fsum([goal.constant, *parts]))
        return objectives

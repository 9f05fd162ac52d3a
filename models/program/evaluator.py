"""A solution of a program, judged in exact numbers or within a tolerance."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from truefront.models.core.evaluation import Evaluation, Rows, Use, each_once, read_solution
from truefront.models.core.numbers import Number, absolute, exact, show, simplest
from truefront.models.program.instance import Constraint, Program, Terms, Variable
from truefront.models.program.solution import Doubles

# Where claims hold within a tolerance, a longer sum or a finer value is given as a double.
_MOST_EXACT_TERMS, _FINEST_EXACT = 200, 10**12

# A variable's exact value, by its position.
ValueOf = Callable[[int], Number]


def evaluate(program: Program, solution: Rows, tolerance: float = 0) -> Evaluation:
    """A variable that has no row is zero. A limit may be missed by `tolerance` times the sum of
    the sizes of its terms, but an integer variable is whole or it is wrong.
    """
    if isinstance(solution, Doubles) and solution.names == program.names:
        values = list(map(solution.value, range(len(solution))))
    else:
        malformed: list[Use] = []
        rows = read_solution(solution, program.solution_columns, malformed)
        names, given = [name for name, _ in rows], {row[0]: row[1] for row in rows}
        known = {name: None for name in names if name in program.variable_index}
        if malformed := [*malformed, *each_once(names, known, "variable {}".format)]:
            return Evaluation(None, tuple(malformed))
        values = [given.get(name, 0) for name in program.names]
    value, usage = values.__getitem__, list[Use]()
    everything = range(len(values) + len(program.constraints))
    violations = tuple(_violations(program, value, everything, exact(tolerance), usage))
    if program.tolerance is None:
        objectives = {g.name: simplest(g.constant + _total(g.terms, value)) for g in program.goals}
    else:
        objectives = program.derived(_InDoubles).objectives(np.array(values, float), value)
    return Evaluation(objectives, violations, tuple(usage))


def evaluate_all(program: Program, solutions: Sequence[Rows]) -> list[Evaluation]:
    """Without `usage`. Doubles decide where they leave no doubt, and exact numbers elsewhere."""
    return [_screened(program, solution, program.tolerance or 0) for solution in solutions]


def _screened(program: Program, solution: Rows, tolerance: float) -> Evaluation:
    if not isinstance(solution, Doubles) or solution.names != program.names:
        return evaluate(program, solution, tolerance)
    doubles = program.derived(_InDoubles)
    if not (tolerance or doubles.is_exact_for(solution)):
        return evaluate(program, solution)
    doubtful = doubles.doubtful(solution, tolerance)
    violations = _violations(program, solution.value, doubtful, exact(tolerance), [])
    return Evaluation(doubles.objectives(solution.values, solution.value), tuple(violations))


def _total(terms: Terms, value: ValueOf) -> Number:
    return sum(weight * value(j) for j, weight in terms.items())


def _violations(
    program: Program, value: ValueOf, positions: Iterable[int], share: Number, usage: list[Use]
) -> Iterator[Use]:
    """Of the variables and rows at these positions. The rows are numbered after the variables."""
    size = len(program.variables)
    for position in positions:
        if position < size:
            name, lower, upper, integer = program.variables[position]
            rule, parts = "bound", [value(position)]
        else:
            name, terms, lower, upper = program.constraints[position - size]
            rule, integer = "constraint", False
            parts = [v if w == 1 else w * v for j, w in terms.items() if (v := value(j))]
        total = sum(parts[1:], parts[0]) if parts else 0
        for limit, sign in ((lower, -1), (upper, 1)):
            is_past = limit is not None and (total > limit if sign > 0 else total < limit)
            if is_past and sign * (total - (limit or 0)) > share * sum(map(absolute, parts)):
                yield Use(rule, name, simplest(total), limit)
        if integer and total.denominator != 1:
            yield Use("integrality", f"{name} is {show(total)}")
        if rule == "constraint" and lower is None:
            usage.append(Use(rule, name, total, upper))


class _InDoubles:
    """Each variable's bounds as a row of one term, and after them the rows."""

    def __init__(self, program: Program) -> None:
        rows, size = program.constraints, len(program.variables)
        lengths = [1] * size + [len(row.terms) for row in rows]
        self.row = np.repeat(np.arange(len(lengths)), lengths)
        self.column = np.fromiter(
            chain(range(size), chain.from_iterable(r.terms for r in rows)), int
        )
        self.weight = np.fromiter(
            chain([1] * size, (w for row in rows for w in row.terms.values())), float
        )
        self._limited: list[Constraint | Variable] = [*program.variables, *rows]
        self.lower = np.fromiter(
            (-math.inf if r.lower is None else r.lower for r in self._limited), float
        )
        self.upper = np.fromiter(
            (math.inf if r.upper is None else r.upper for r in self._limited), float
        )
        self.integer = np.array([variable.integer for variable in program.variables])
        self.goals = [
            (goal, np.array(list(goal.terms), int), np.fromiter(goal.terms.values(), float))
            for goal in program.goals
        ]

    @cached_property
    def _largest_exact(self) -> int:
        """The largest value at which no sum leaves the whole doubles, or -1 if a number is not whole."""
        sums = [
            (*getattr(item, "terms", {}).values(), item.lower or 0, item.upper or 0)
            for item in self._limited
        ]
        sums += [(*goal.terms.values(), goal.constant) for goal, _, _ in self.goals]
        is_whole = all(number.denominator == 1 for numbers in sums for number in numbers)
        size = max(1, *(int(sum(map(absolute, numbers))) for numbers in sums))
        return 2**53 // size if is_whole else -1

    def is_exact_for(self, solution: Doubles) -> bool:
        """Whether every number and every sum is a whole one that a double holds."""
        values = solution.values
        is_whole = not solution.fractions and (values == np.rint(values)).all()
        return bool(is_whole and np.abs(values).max(initial=1) <= self._largest_exact)

    def doubtful(self, solution: Doubles, tolerance: float) -> list[int]:
        """The positions of all that does not hold with half of the tolerance to spare."""
        values = solution.values
        parts = self.weight * values[self.column]
        total = np.bincount(self.row, parts, len(self.lower))
        allowed = tolerance / 2 * np.bincount(self.row, np.abs(parts), len(self.lower))
        holds = (self.lower - allowed <= total) & (total <= self.upper + allowed)
        holds[: len(values)] &= ~self.integer | (values == np.rint(values))
        holds[list(solution.fractions)] = False
        return np.flatnonzero(~holds).tolist()

    def objectives(self, floats: np.ndarray, value: ValueOf) -> dict[str, Number]:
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

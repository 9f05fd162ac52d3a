"""Goals with large weights, split into two digits so that a solver sees only small numbers.

With each weight written `base · high + low`, and one more variable for the carry, a goal is

    base · (Σ high · x + carry) + (Σ low · x − base · carry).

It is at most `base · q + r` exactly when some carry makes the two brackets at most `q` and `r`.
It is least when the first bracket is least with the second below the base, and then the second is.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from truefront.exact.solvers.backend import Answer, Values
from truefront.exact.solvers.matrix import Goal, Matrix, Row

# Takes a goal, limits, a hint, seconds and a gap.
Minimise = Callable[[int, Sequence[Any], Values | None, float, float], Answer]


class Digits:
    """`matrix` has each heavy goal's high digit in that goal's place, and the low digits last."""

    def __init__(self, matrix: Matrix, is_heavy: Callable[[Row], bool]) -> None:
        self._original = matrix
        self.matrix = replace(
            matrix,
            **{
                name: list(getattr(matrix, name))
                for name in ("names", "units", "integer", "lower", "upper", "goals")
            },
        )
        self._bases: dict[int, int] = {}
        for k, goal in enumerate(matrix.goals):
            if is_heavy(goal.row) and math.inf not in map(abs, matrix.span(goal.row)):
                self._split(k, goal.row)

    def _split(self, k: int, row: Row) -> None:
        matrix, carry, offset = self.matrix, len(self.matrix.names), self.matrix.goals[k].row_offset
        base = self._bases[k] = math.isqrt(max(map(abs, row.weights))) + 1
        high, low = zip(*(divmod(weight, base) for weight in row.weights), strict=True)
        least, most = matrix.span(Row(row.columns, list(low)))
        matrix.names.append("carry")
        matrix.units.append(1)
        matrix.integer.append(True)
        matrix.lower.append(least // base)
        matrix.upper.append(most // base + 1)
        matrix.goals[k] = Goal(Row([*row.columns, carry], [*high, 1]), base, offset, False)
        matrix.goals.append(Goal(Row([*row.columns, carry], [*low, -base]), 1, 0, False))

    def minimise(
        self,
        solve: Minimise,
        goal: int,
        limits: Sequence[Any],
        hint: Values | None,
        seconds: float,
        gap: float,
    ) -> Answer:
        ends_at, row, own_limit = (
            time.perf_counter() + seconds,
            self._original.goals[goal].row,
            limits[goal],
        )
        digits, lows = list(limits), {}
        for k, base in self._bases.items():
            # The goal in hand is held to its own limit afterwards.
            unlimited = k == goal or limits[k] == math.inf
            digits[k], lows[k] = (math.inf, base - 1) if unlimited else divmod(limits[k], base)
        digits += lows.values()
        answer = solve(goal, digits, None if self._bases else hint, seconds, gap)
        if goal in self._bases:
            base = self._bases[goal]
            if answer.proved and answer.solutions:
                first = answer.solutions[0]
                digits[goal] = self.matrix.goals[goal].row.activity(first)
                low_digit = len(limits) + list(self._bases).index(goal)
                second = solve(low_digit, digits, first, ends_at - time.perf_counter(), 0)
                answer = Answer(
                    second.proved and bool(second.solutions),
                    second.solutions or [first],
                    digits[goal],
                )
            answer = answer._replace(bound=answer.bound * base)
        solutions = [values[: len(self._original.names)] for values in answer.solutions]
        return answer._replace(
            solutions=[values for values in solutions if row.activity(values) <= own_limit]
        )

"""Exact proofs from each solver, against enumeration: with small and large weights, and with gaps."""

import math
import random
from fractions import Fraction
from importlib.util import find_spec
from itertools import product

import numpy as np
import pytest

from truefront.exact.errors import Contradiction, SolverError
from truefront.exact.solvers import highs
from truefront.exact.solvers.backend import Answer
from truefront.exact.solvers.choice import EXTRAS, SOLVERS, wrapper
from truefront.exact.solvers.digits import Digits
from truefront.exact.solvers.engine import Reply
from truefront.exact.solvers.matrix import Goal, Matrix, Row

INSTALLED = [*SOLVERS, *(name for name, package in EXTRAS.items() if find_spec(package))]


def knapsack(seed, heaviest, size=9):
    """Its goals' weights are nearly equal, which is where a solver's tolerances hide a step."""
    draw, columns = random.Random(seed), list(range(size))

    def goal():
        weights = [draw.choice((-1, 1)) * (heaviest - draw.randrange(90)) for _ in columns]
        return Goal(Row(columns, weights), 3, draw.randrange(-9 * heaviest, 9 * heaviest), False)

    rows = [Row(columns, [draw.randint(1, 30) for _ in columns], 40, 70) for _ in range(2)]
    return Matrix(
        [""] * size, [1] * size, [True] * size, [0] * size, [1] * size, rows, [goal(), goal()]
    )


def solutions(matrix, limits):
    ranges = (range(a, b + 1) for a, b in zip(matrix.lower, matrix.upper, strict=True))
    return [
        values
        for values in product(*ranges)
        if matrix.admits(values)
        and all(
            g.row.activity(values) <= most for g, most in zip(matrix.goals, limits, strict=True)
        )
    ]


def questions(matrix):
    """Limits on the other goal that a solution meets exactly, misses by one, and that none meets."""
    for goal in (0, 1):
        other = matrix.goals[1 - goal].row
        met = sorted(map(other.activity, solutions(matrix, [math.inf] * 2)))
        for most in (math.inf, met[len(met) // 3], met[len(met) // 3] - 1, met[0] - 1):
            limits = [math.inf, most] if goal == 0 else [most, math.inf]
            row = matrix.goals[goal].row
            yield goal, limits, min(map(row.activity, solutions(matrix, limits)), default=None)


@pytest.mark.parametrize("heaviest", [100, 50_000, 10**9])
@pytest.mark.parametrize("solver", INSTALLED)
def test_optima_and_bounds_are_those_of_enumeration(solver, heaviest):
    matrix = knapsack(heaviest % 7, heaviest)
    assert wrapper(solver).Solver.obstacle(matrix) is None
    backend = wrapper(solver).Solver(matrix, 1)
    for (goal, limits, least), gap in product(questions(matrix), (0, 0.3)):
        answer, own = backend.minimise(goal, limits, None, math.inf, gap), matrix.goals[goal]
        if least is None:
            assert answer.proved and not answer.solutions
            continue
        assert tuple(answer.solutions[0]) in solutions(matrix, limits)
        value = own.row.activity(answer.solutions[0])
        assert answer.proved or gap
        if answer.proved:
            assert value == least
        else:
            assert answer.bound <= least
            shortfall = own.value(value) - own.value(answer.bound)
            assert shortfall <= Fraction(31, 100) * abs(own.value(value))


@pytest.mark.parametrize("seed", range(3))
def test_two_digits_ask_the_same_question_as_one(seed):
    matrix = knapsack(seed, 10**9, size=6)
    digits = Digits(matrix, lambda _: True)
    assert max(abs(w) for goal in digits.matrix.goals for w in goal.row.weights) < 10**5

    def by_enumeration(goal, limits, hint, seconds, gap):
        found = sorted(solutions(digits.matrix, limits), key=digits.matrix.goals[goal].row.activity)
        assert hint is None or digits.matrix.admits(hint)
        return Answer(True, found[:1], -math.inf)

    for goal, limits, least in questions(matrix):
        answer = digits.minimise(by_enumeration, goal, limits, None, math.inf, 0)
        values = [matrix.goals[goal].row.activity(found) for found in answer.solutions]
        assert answer.proved and values == ([] if least is None else [least])


def test_numbers_that_doubles_cannot_tell_apart_are_declined():
    matrix = knapsack(0, 100)
    matrix.rows[0].weights[0] = 10**7
    assert "10,000,000" in highs.Solver.obstacle(matrix)


@pytest.mark.parametrize(
    ("values", "error"),
    [([1.0] * 9, "only within a tolerance"), (None, "changes when the variables are rounded")],
)
def test_a_solution_that_does_not_survive_rounding_is_refused(values, error, monkeypatch):
    matrix = knapsack(0, 100)
    values = np.array(values or solutions(matrix, [math.inf] * 2)[0], float) + 0.1 * (
        np.arange(9) == 0
    )
    monkeypatch.setattr(highs.Engine, "solve", lambda *_: Reply("optimal", values, 0))
    with pytest.raises((SolverError, Contradiction), match=error):
        highs.Solver(matrix, 1).minimise(0, [math.inf] * 2, None, math.inf)


@pytest.mark.parametrize("lie", ["a worse optimum", "infeasible"])
def test_with_large_weights_one_false_proof_is_not_believed(lie, monkeypatch):
    matrix, real, calls = knapsack(0, 50_000), highs.Engine.solve, []
    _, limits, least = next(questions(matrix))
    row = matrix.goals[0].row
    worst = max(solutions(matrix, limits), key=row.activity)
    false = Reply("optimal", np.array(worst, float), row.activity(worst))

    def solve(*arguments):
        calls.append(arguments)
        return real(*arguments) if len(calls) > 1 else Reply(lie) if lie == "infeasible" else false

    monkeypatch.setattr(highs.Engine, "solve", solve)
    answer = highs.Solver(matrix, 1).minimise(0, limits, None, math.inf)
    assert answer.proved and row.activity(answer.solutions[0]) == least


def test_cpsat_lists_every_solution_unless_it_is_told_to_stop():
    matrix, seen = knapsack(0, 100), []
    listing = wrapper("cpsat").Solver(matrix, 1)
    assert listing.each_solution(lambda values: not seen.append(tuple(values)), math.inf)
    assert sorted(seen) == solutions(matrix, [math.inf] * 2)
    assert not listing.each_solution(lambda _: False, math.inf)

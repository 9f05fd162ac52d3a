"""From a solver's columns to a solution, without the noise in its last digits."""

from fractions import Fraction

import numpy as np

from truefront.exact.floating.problem import Problem
from truefront.exact.solvers.engine import Floats
from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import Number, simple_fraction, simplest
from truefront.models.program.solution import Doubles, as_doubles

_NOISE = 2e-13
_MOST_FRACTIONS = 40
# A share that is this near to a fraction with at most this denominator is that fraction.
_SAME_SHARE, _SIMPLE_SHARE = 1e-26, 10**9


def to_columns(problem: Problem, solution: Rows) -> Floats:
    return problem.program.doubles(problem.program.tidy(solution)).values / problem.column_scale


def mixed(problem: Problem, start: Rows, end: Rows, share: Fraction) -> Doubles:
    """The solution `share` of the way between two. It is exact if the share is a simple one."""
    program, simple = problem.program, share.limit_denominator(_SIMPLE_SHARE)
    first, last = (program.doubles(program.tidy(rows)) for rows in (start, end))
    step = last.values - first.values
    if abs(simple - share) > _SAME_SHARE or np.count_nonzero(step) > _MOST_FRACTIONS:
        return to_solution(problem, (first.values + float(share) * step) / problem.column_scale)
    pairs = ((first.value(j), last.value(j)) for j in range(len(step)))
    return as_doubles(program.names, [simplest(a + simple * (b - a)) for a, b in pairs])


def to_solution(problem: Problem, columns: Floats) -> Doubles:
    """137.10699999999997 becomes 137.107, and 1.6666666666666667 becomes 5/3, if nothing suffers."""
    names, values = problem.program.names, columns * problem.column_scale + 0.0
    sizes = np.abs(values)
    places = 9 - np.floor(np.log10(sizes, out=np.zeros(len(sizes)), where=sizes > 0))
    shift = 10.0 ** np.clip(places, 0, 22)
    short = np.rint(values * shift) / shift
    is_short = np.abs(short - values) <= _NOISE * sizes
    tidied = np.where(is_short, short, values)
    fractions: dict[int, Number] = {}
    if len(others := np.flatnonzero(~is_short).tolist()) <= _MOST_FRACTIONS:
        guesses = {j: simple_fraction(values.item(j), _NOISE * sizes.item(j)) for j in others}
        fractions = {j: guess for j, guess in guesses.items() if guess}
        if len(fractions) < len(guesses):
            fractions = {}
        tidied[list(fractions)] = list(fractions.values())
    before, after = problem.scores(columns), problem.scores(tidied / problem.column_scale)
    if (np.abs(after - before) <= 1e-11 * np.maximum(np.abs(before), 1)).all():
        return Doubles(names, tidied, fractions)
    return Doubles(names, values, {})

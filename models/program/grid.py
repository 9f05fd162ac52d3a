"""Which values a program's variables can take, and whether its numbers allow exact proofs."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from truefront.models.core.numbers import Number, absolute, common_unit, ratio, whole_units

if TYPE_CHECKING:
    from truefront.models.program.instance import Program, Terms, Variable

# The lower and upper bound of each variable. None is no bound.
Ranges = tuple[list[Number | None], list[Number | None]]

# CP-SAT's bounds pass through doubles, which are whole up to here.
LARGEST_WHOLE_SUM = 2**53
# Beyond these, the tolerances of a solver that works in doubles can hide a difference of 1.
LARGEST_FLOAT_WEIGHT, LARGEST_FLOAT_SUM = 10**5, 10**7
# Modellers write a bound of this size to mean none, so the rows may well imply a better one.
_CARELESS_BOUND = 10**9


def is_computed(value: Number) -> bool:
    """Whether a number is a float with a full run of digits, of which the last are noise."""
    if value.denominator == 1 or abs(value.numerator) < 10**9:
        return False
    return float(f"{float(value):.13g}") != float(value)


def units(program: "Program") -> list[Number | None]:
    found: list[Number | None] = [
        1 if integer else common_unit([lower]) if lower is not None and lower == upper else None
        for (*_, integer), lower, upper in zip(program.variables, *program.bounds, strict=True)
    ]
    equations = [c for c in program.constraints if c.lower is not None and c.lower == c.upper]
    while None in found:
        unknown = found.count(None)
        for _, terms, constant, _ in equations:
            free = [j for j in terms if found[j] is None]
            if len(free) == 1:
                others = [weight * (found[j] or 0) for j, weight in terms.items()]
                found[free[0]] = ratio(
                    common_unit([constant or 0, *others]), absolute(terms[free[0]])
                )
        if found.count(None) == unknown:
            break
    return found


def bounds(program: "Program") -> Ranges:
    """As declared, except that a variable which nothing uses is held at its value nearest 0."""
    used = {j for rows in (program.constraints, program.goals) for row in rows for j in row.terms}
    lower = [variable.lower for variable in program.variables]
    upper = [variable.upper for variable in program.variables]
    for j in set(range(len(lower))) - used:
        if (value := nearest_zero(program.variables[j])) is not None:
            lower[j] = upper[j] = value
    return lower, upper


def nearest_zero(variable: "Variable") -> Number | None:
    """None if the variable has no value at all."""
    _, least, most, integer = variable
    value: Number = 0
    if least is not None and least > 0:
        value = math.ceil(least) if integer else least
    elif most is not None and most < 0:
        value = math.floor(most) if integer else most
    return value if (least is None or least <= value) and (most is None or value <= most) else None


def implied_bounds(program: "Program") -> Ranges:
    """Each open or careless bound replaced by one that some row implies, where there is one."""
    lower, upper = map(list, program.bounds)
    closed_one = True
    while closed_one and any(map(_is_open, (*lower, *upper))):
        closed_one = False
        for _, terms, least, most in program.constraints:
            if most is not None:
                closed_one |= _close(program.units, (lower, upper), terms, most)
            if least is not None:
                negated = {j: -weight for j, weight in terms.items()}
                closed_one |= _close(program.units, (lower, upper), negated, -least)
    return lower, upper


def _is_open(bound: Number | None) -> bool:
    return bound is None or absolute(bound) >= _CARELESS_BOUND


def _close(grid: Sequence[Number | None], ranges: Ranges, terms: "Terms", limit: Number) -> bool:
    """Close what `Σ terms ≤ limit` can."""
    lower, upper = ranges
    nearest = {j: lower[j] if weight > 0 else upper[j] for j, weight in terms.items()}
    unbounded = {j for j, bound in nearest.items() if bound is None}
    if len(unbounded) > 1:
        return False
    least = {j: terms[j] * (bound or 0) for j, bound in nearest.items()}
    room = limit - sum(least.values())
    closed_one = False
    for j in unbounded or terms:
        sign, far = (1, upper) if terms[j] > 0 else (-1, lower)
        if _is_open(bound := far[j]):
            reach = ratio(room + least[j], absolute(terms[j]))
            if unit := grid[j]:
                reach = whole_units(reach, unit) * unit
            if bound is None or (reach < sign * bound and not _is_open(reach)):
                far[j], closed_one = sign * reach, True
    return closed_one


def allows_exact_proofs(program: "Program") -> bool:
    if None in program.units or any(map(is_computed, _numbers(program))):
        return False
    grid = [unit or 1 for unit in program.units]
    lower, upper = program.implied_bounds
    is_bounded = None not in lower and None not in upper
    reach = [
        max(1, *(whole_units(absolute(bound or 0), unit) for bound in pair))
        for unit, *pair in zip(grid, lower, upper, strict=True)
    ]
    rows = [(row.terms, (row.lower, row.upper)) for row in program.constraints]
    for terms, sides in (*rows, *((goal.terms, (None, None)) for goal in program.goals)):
        sizes = [absolute(weight) * grid[j] for j, weight in terms.items()]
        unit = common_unit(sizes)
        weights = [whole_units(size, unit) for size in sizes]
        total = sum(weight * reach[j] for weight, j in zip(weights, terms, strict=True))
        if total >= LARGEST_WHOLE_SUM:
            return False
        if not is_bounded:
            total = max(total, *(whole_units(absolute(side or 0), unit) + 1 for side in sides))
            if total > LARGEST_FLOAT_SUM or max(weights, default=0) > LARGEST_FLOAT_WEIGHT:
                return False
    return max(reach) < LARGEST_WHOLE_SUM


def _numbers(program: "Program") -> Iterable[Number]:
    for side in program.bounds:
        yield from filter(None, side)
    for row in program.constraints:
        yield from (*row.terms.values(), row.lower or 0, row.upper or 0)
    for goal in program.goals:
        yield from goal.terms.values()

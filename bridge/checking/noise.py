"""Floating-point noise, which is not a fault.

A value may be off by the tolerance times its size, and never by more than a quarter, so that a whole
unit always counts.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import filterfalse
from typing import NamedTuple

from truefront.bridge.checking.claims import may_be_noisy
from truefront.bridge.checking.rounding import Rounding
from truefront.data.formats.conditions import IN_USE, range_slacks
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Evaluation, Rows, Use, read_solution
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute, exact, ratio, simplest
from truefront.models.core.tables import canonical, whole
from truefront.models.program.instance import Constraint, Program, Terms
from truefront.models.program.solution import Doubles

# About ten times the spacing of numbers in single precision, which leaves room for a few sums.
TOLERANCE = 1e-6
MOST_NOISE = Fraction(1, 4)
# The size that a value near zero is taken to have, where nothing else gives a scale.
_LEAST_SIZE = Fraction(1, 1000)
# How Pyomo, Gurobi and OR-Tools write an objective's constant: as a variable fixed at 1.
_CONSTANT = re.compile(r"ONE_VAR_CONSTANT|Constant\d*")

Slacks = dict[str, Constraint]


class Cleaned(NamedTuple):
    """`margins` are how far the last digits of the solution's values can move each objective."""

    rows: Rows
    evaluation: Evaluation
    was_noisy: bool = False
    margins: Vector = ()


def _noise(size: Number, tolerance: float) -> Number:
    return min(MOST_NOISE, exact(tolerance) * size)


def objective_noise(instance: Instance, k: int, value: Number, tolerance: float) -> Number:
    """How far from the truth noise may have taken this value of objective `k`."""
    if not instance.stepped[k]:
        return _noise(max(absolute(value), _LEAST_SIZE), tolerance)
    step = instance.steps[k]
    return _noise(max(absolute(value), min(step, 1)), tolerance) if may_be_noisy(value, step) else 0


def _snapped(value: Number, unit: Number, noise: Number) -> Number:
    nearest = simplest(round(ratio(value, unit)) * unit)
    return nearest if absolute(value - nearest) <= noise else value


def cleaned(instance: Instance, solutions: Sequence[Rows], tolerance: float) -> list[Cleaned]:
    """Each solution without its noise, as the evaluator finds it."""
    if isinstance(instance, Program):
        slacks = range_slacks(instance) if solutions else {}
        return [_of_program(instance, solution, tolerance, slacks) for solution in solutions]
    tick: Number | None = getattr(instance, "tick", None)
    tidied = [_on_ticks(instance, s, tick, tolerance) if tick else s for s in solutions]
    found = []
    for given, rows, evaluation in zip(
        solutions, tidied, instance.evaluate_all(tidied), strict=True
    ):
        if (
            rows is not given
            and not evaluation.feasible
            and (raw := instance.evaluate(given)).feasible
        ):
            rows, evaluation = given, raw
        found.append(Cleaned(rows, evaluation, rows is not given))
    return found


def _on_ticks(instance: Instance, solution: Rows, tick: Number, tolerance: float) -> Rows:
    """A schedule whose starts are multiples of `tick` wherever they nearly are."""
    try:
        rows = [{canonical(name): cell for name, cell in row.items()} for row in solution]
        latest = max(absolute(exact(row["start"])) for row in rows)
        units = {c.name: 1 for c in instance.solution_columns if c.read is whole} | {"start": tick}
        changed = False
        for row in rows:
            for name in units.keys() & row.keys():
                value = exact(row[name])
                size = max(latest, tick) if name == "start" else max(value, 1)
                row[name] = _snapped(value, units[name], _noise(size, tolerance))
                changed = changed or row[name] != value
    except (ValueError, TypeError, KeyError, AttributeError):
        return solution  # the evaluator names what is wrong
    return rows if changed else solution


def _of_program(program: Program, solution: Rows, tolerance: float, slacks: Slacks) -> Cleaned:
    if tolerance and isinstance(solution, Doubles):  # from one of our own results
        return Cleaned(solution, program.evaluate_all([solution])[0])
    malformed: list[Use] = []
    pairs = read_solution(solution, program.solution_columns, malformed)
    given: dict[str, Number] = dict(pairs)
    if malformed or len(given) < len(pairs) or not given.keys() <= program.variable_index.keys():
        return Cleaned(solution, program.evaluate(solution, 0))
    values = {
        name: _whole_where_due(program, name, value, tolerance) for name, value in given.items()
    }
    rows = _completed(program, values, slacks)
    strict = program.evaluate(rows, 0)
    if not tolerance or program.tolerance is None:  # an exact program has no noise left to explain
        return Cleaned(rows, strict, values != given)
    rounding = Rounding(program, values)
    margins = tuple(min(exact(rounding.of_sum(goal.terms)), MOST_NOISE) for goal in program.goals)
    if strict.feasible:
        return Cleaned(rows, strict, values != given, margins)
    lenient = _leniently(program, rows, strict, tolerance, rounding)
    if not lenient.feasible:
        # A row in which all should be zero has no size to take a share of.
        loose = [
            name for name in values if not program.variables[program.variable_index[name]].integer
        ]
        largest = max((absolute(values[name]) for name in loose), default=0)
        least = _noise(max(min(largest, 1), _LEAST_SIZE), tolerance)
        zeroed = _completed(
            program, values | {n: 0 for n in loose if absolute(values[n]) <= least}, slacks
        )
        if zeroed != rows:
            again = _leniently(program, zeroed, program.evaluate(zeroed, 0), tolerance, rounding)
            if len(again.violations) < len(lenient.violations):
                rows, lenient = zeroed, again
    return Cleaned(rows, lenient, lenient.feasible or values != given, margins)


def _whole_where_due(program: Program, name: str, value: Number, tolerance: float) -> Number:
    """An equation can hold a continuous variable to multiples of some unit, too."""
    unit = program.units[program.variable_index[name]]
    return (
        value
        if unit is None
        else _snapped(value, unit, _noise(max(absolute(value), min(unit, 1)), tolerance))
    )


def _completed(program: Program, values: dict[str, Number], slacks: Slacks) -> Rows:
    """With the variables that a model gained on its way through a file."""
    gained: dict[str, Number] = {}
    for name, lower, upper, _ in program.variables if len(values) < len(program.variables) else ():
        if name.endswith(IN_USE):
            gained[name] = int(bool(values.get(name.removesuffix(IN_USE))))
        elif lower == upper == 1 and _CONSTANT.fullmatch(name):
            gained[name] = 1
    for name, (_, terms, side, _) in slacks.items():
        known = gained | values
        rest = sum(w * known.get(program.variables[j].name, 0) for j, w in terms.items())
        gained[name] = ratio((side or 0) - rest, terms[program.variable_index[name]])
    return [
        {"variable": name, "value": value} for name, value in (values | gained | values).items()
    ]


def _terms_by_limit(program: Program) -> dict[tuple[str, Number | None], Terms]:
    return {(row.name, side): row.terms for row in program.constraints for side in row[2:]}


def _leniently(
    program: Program, rows: Rows, strict: Evaluation, tolerance: float, rounding: Rounding
) -> Evaluation:
    """Without the violations that noise explains, or the last digits printed."""
    named = program.derived(_terms_by_limit)
    sizes = {program.variable_index[row["variable"]]: abs(float(row["value"])) for row in rows}

    def is_explained(use: Use) -> bool:
        if use.rule not in ("bound", "constraint"):
            return False
        is_row = use.rule == "constraint"
        terms = (
            named[use.subject, use.limit] if is_row else {program.variable_index[use.subject]: 1}
        )
        miss = absolute((use.used or 0) - (use.limit or 0))
        size = sum(abs(float(weight)) * sizes.get(j, 0) for j, weight in terms.items())
        return miss <= _noise(exact(size), tolerance) or rounding.explains(terms, miss, MOST_NOISE)

    return replace(strict, violations=tuple(filterfalse(is_explained, strict.violations)))

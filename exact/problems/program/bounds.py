"""Any program: each objective lies between what the bounds of its variables allow."""

import math

from truefront.exact.homes import Method
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.core.numbers import Number, ratio
from truefront.models.program.instance import Objective, Program
from truefront.support.clock import loading


def inspect(ledger: Ledger) -> None:
    program = ledger.instance
    assert isinstance(program, Program)
    goals = list(zip(program.goals, program.steps, strict=True))
    ledger.prove_range(
        tuple(_least(program, goal, goal.sign, step) for goal, step in goals),
        tuple(-_least(program, goal, -goal.sign, step) for goal, step in goals),
    )


def methods(run: Run) -> list[Method]:
    with loading():
        from truefront.exact.bounds.linear import linear_cuts
    return [linear_cuts(run)]


def _least(program: Program, goal: Objective, sign: int, step: Number) -> Number | float:
    total = sign * goal.constant
    for j, weight in goal.terms.items():
        variable = program.variables[j]
        bound = variable.lower if sign * weight > 0 else variable.upper
        if bound is None:
            return -math.inf
        total += sign * weight * bound
    return ratio(total, step)

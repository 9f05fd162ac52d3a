"""An instance's formulation as `.mop` or LP text, for other solvers."""

import re
from collections.abc import Iterable, Iterator

from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.numbers import Number, absolute, common_unit, ratio, to_text
from truefront.models.program.instance import Constraint, Objective, Program, Terms, Variable


def _program(instance: Instance, objectives_as_variables: bool) -> Program:
    """With safe names, and with no number that a decimal cannot spell."""
    if isinstance(instance, Program):
        program = instance
    else:
        from truefront.models.program.from_pyomo import read_model

        program = read_model(instance.formulation().model)[0]
    variables, constraints, goals = list(program.variables), list(program.constraints), []
    for goal in program.goals:
        if objectives_as_variables or not _are_decimals([goal.constant, *goal.terms.values()]):
            terms = {**goal.terms, len(variables): -1}
            constraints.append(
                Constraint(f"{goal.name}_defined", terms, -goal.constant, -goal.constant)
            )
            goal = Objective(goal.name, {len(variables): 1}, 0, goal.sign)
            variables.append(Variable(f"{goal.name}_value", None, None, False))
        goals.append(goal)
    unsafe = r"[^A-Za-z0-9_]" if objectives_as_variables else r"[^!-~]|^[*$]"
    row_names = _safe_names([g.name for g in goals] + [c.name for c in constraints], unsafe)
    return Program(
        re.sub(r"\s", "_", instance.name),
        [
            v._replace(name=name)
            for v, name in zip(
                variables, _safe_names([v.name for v in variables], unsafe), strict=True
            )
        ],
        [
            _in_decimals(c)._replace(name=name)
            for c, name in zip(constraints, row_names[len(goals) :], strict=True)
        ],
        [goal._replace(name=name) for goal, name in zip(goals, row_names, strict=False)],
    )


def _are_decimals(values: Iterable[Number | None]) -> bool:
    return not any("/" in to_text(value) for value in values if value)


def _in_decimals(row: Constraint) -> Constraint:
    if _are_decimals(values := [row.lower or 0, row.upper or 0, *row.terms.values()]):
        return row
    unit = common_unit(values)
    lower, upper = (None if side is None else ratio(side, unit) for side in (row.lower, row.upper))
    return Constraint(row.name, {j: ratio(w, unit) for j, w in row.terms.items()}, lower, upper)


def _safe_names(names: list[str], unsafe: str) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        stem = safe = re.sub(unsafe, "_", name)[:200]
        number = len(taken)
        while safe in taken:
            safe, number = f"{stem}_{number}", number + 1
        taken[safe] = None
    return list(taken)


def mop_lines(instance: Instance) -> Iterator[str]:
    program = _program(instance, objectives_as_variables=False)
    senses = ["MIN" if sign > 0 else "MAX" for sign in program.signs]
    yield from (f"* truefront format {FORMAT}", f"NAME {program.name}", "OBJSENSE")
    yield " " + " ".join(senses if len(set(senses)) > 1 else senses[:1])
    yield "ROWS"
    yield from (f" N {name}" for name in program.objectives)
    for name, _, lower, upper in program.constraints:
        yield f" {'E' if lower == upper else 'L' if lower is None else 'G'} {name}"
    entries: list[list[str]] = [[] for _ in program.variables]
    for name, terms, *_ in (*program.goals, *program.constraints):
        for j, weight in terms.items():
            entries[j].append(f"{name} {to_text(weight)}")
    yield "COLUMNS"
    in_integers = False
    for variable, column in zip(program.variables, entries, strict=True):
        if variable.integer != in_integers:
            in_integers = variable.integer
            yield f" MARKER 'MARKER' '{'INTORG' if in_integers else 'INTEND'}'"
        yield from (
            f" {variable.name} {entry}" for entry in column or [f"{program.objectives[0]} 0"]
        )
    if in_integers:
        yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (
        f" RHS {goal.name} {to_text(-goal.constant)}" for goal in program.goals if goal.constant
    )
    for name, _, lower, upper in program.constraints:
        yield f" RHS {name} {to_text((upper or 0) if lower is None else lower)}"
    yield "RANGES"
    for name, _, lower, upper in program.constraints:
        if lower is not None and upper is not None and lower != upper:
            yield f" RANGE {name} {to_text(upper - lower)}"
    yield "BOUNDS"
    for name, lower, upper, _ in program.variables:
        yield f" MI BOUND {name}" if lower is None else f" LO BOUND {name} {to_text(lower)}"
        yield f" PL BOUND {name}" if upper is None else f" UP BOUND {name} {to_text(upper)}"
    yield "ENDATA"


def lp_lines(instance: Instance) -> Iterator[str]:
    """The format has one objective, so each is a variable and the first is the one optimised."""
    program = _program(instance, objectives_as_variables=True)
    # A name such as `end`, `e1` or `1x` would be taken for a keyword or a number.
    names = [f"_{variable.name}" for variable in program.variables]

    def total(terms: Terms) -> Iterator[str]:
        for j, weight in (terms or {0: 0}).items():
            yield f"  {'-' if weight < 0 else '+'} {to_text(absolute(weight))} {names[j]}"

    yield f"\\ truefront format {FORMAT}"
    yield "\\ The objectives are the variables " + ", ".join(names[-len(program.goals) :])
    yield "Minimize" if program.signs[0] > 0 else "Maximize"
    yield from (" objective:", *total(program.goals[0].terms), "Subject To")
    for name, terms, lower, upper in program.constraints:
        sides = [("e", "=", lower)] if lower == upper else [("l", ">=", lower), ("u", "<=", upper)]
        for mark, relation, side in sides:
            if side is not None:
                yield from (f" c{mark}_{name}:", *total(terms), f"  {relation} {to_text(side)}")
    yield "Bounds"
    for name, (_, lower, upper, _) in zip(names, program.variables, strict=True):
        least = "-inf" if lower is None else to_text(lower)
        yield f" {least} <= {name} <= {'+inf' if upper is None else to_text(upper)}"
    yield "General"
    yield from (f" {name}" for name, v in zip(names, program.variables, strict=True) if v.integer)
    yield "End"

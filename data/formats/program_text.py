"""An instance's formulation as MPS or LP text, for other solvers."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from truefront.models.core.instance import FORMAT, Instance
from truefront.models.core.numbers import Number, absolute, common_unit, exact, ratio, to_text
from truefront.models.program.instance import Constraint, Objective, Program, Terms, Variable

# Words that some reader takes for a section or a set, wherever they stand.
_RESERVED = re.compile(
    "NAME|OBJSEN(SE)?|OBJNAME|ROWS|COLUMNS|RHS|RANGES?|BOUNDS?|ENDATA|'?MARKER'?|SOS|SETS|INDICATORS"
    "|QUADOBJ|QMATRIX|QCMATRIX|[QC]SECTION|GENCONS|PWL(OBJ|NAM|CON)|LAZYCONS|USERCUTS"
    "|DELAYEDROWS|MODELCUTS",
    re.IGNORECASE,
)
_LARGEST_FACTOR = 1000


def _program(instance: Instance, objectives_as_variables: bool) -> Program:
    """With safe names, and with no number that a decimal cannot spell."""
    if isinstance(instance, Program):
        program = instance
    else:
        from truefront.models.program.from_pyomo import read_model

        program = read_model(instance.formulation().model)[0]
    constraints = [part for row in program.constraints for part in _uncrossed(row)]
    variables, goals = [], []
    for j, variable in enumerate(program.variables):
        variables.append(_with_plain_bounds(j, variable, constraints))
    is_exact = program.tolerance is None
    for goal in program.goals:
        if not is_exact:
            goal = goal._replace(terms=_in_doubles(goal.terms), constant=_double(goal.constant))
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
            _in_decimals(c, is_exact)._replace(name=name)
            for c, name in zip(constraints, row_names[len(goals) :], strict=True)
        ],
        [goal._replace(name=name) for goal, name in zip(goals, row_names, strict=False)],
    )


def _is_crossed(lower: Number | None, upper: Number | None) -> bool:
    return lower is not None and upper is not None and lower > upper


def _uncrossed(row: Constraint) -> list[Constraint]:
    """A range has no sign, so limits that no value meets take two rows."""
    if _is_crossed(row.lower, row.upper):
        return [row._replace(upper=None), row._replace(lower=None)]
    return [row] if (row.lower, row.upper) != (None, None) else []


def _with_plain_bounds(j: int, variable: Variable, constraints: list[Constraint]) -> Variable:
    """Bounds that cross, or that no decimal spells, go to `constraints` as rows."""
    name, lower, upper, integer = variable
    if integer:
        lower, upper = lower and math.ceil(lower), upper and math.floor(upper)
    if _is_crossed(lower, upper) or not _are_decimals([lower, upper]):
        constraints += _uncrossed(Constraint(f"{name}_bounds", {j: 1}, lower, upper))
        ends = (None, None) if _is_crossed(lower, upper) else (lower, upper)
        lower, upper = ends[0] and math.floor(ends[0]), ends[1] and math.ceil(ends[1])
    return Variable(name, lower, upper, integer)


def _are_decimals(values: Iterable[Number | None]) -> bool:
    return not any("/" in to_text(value) for value in values if value)


def _double(value: Number) -> Number:
    return value if _are_decimals([value]) else exact(float(value))


def _in_doubles(terms: Terms) -> Terms:
    return {j: _double(weight) for j, weight in terms.items()}


def _in_decimals(row: Constraint, is_exact: bool) -> Constraint:
    """Multiplied through, unless that takes a factor so large that solvers would go wrong."""
    if _are_decimals(values := [row.lower or 0, row.upper or 0, *row.terms.values()]):
        return row
    unit = common_unit(values)
    if not is_exact and unit.denominator > _LARGEST_FACTOR:
        lower, upper = (side and _double(side) for side in (row.lower, row.upper))
        return Constraint(row.name, _in_doubles(row.terms), lower, upper)
    lower, upper = (None if side is None else ratio(side, unit) for side in (row.lower, row.upper))
    return Constraint(row.name, {j: ratio(w, unit) for j, w in row.terms.items()}, lower, upper)


def _safe_names(names: list[str], unsafe: str) -> list[str]:
    taken: dict[str, None] = {}
    for name in names:
        stem = safe = re.sub(unsafe, "_", name)[:200] + "_" * bool(_RESERVED.fullmatch(name))
        number = len(taken)
        while safe in taken:
            safe, number = f"{stem}_{number}", number + 1
        taken[safe] = None
    return list(taken)


def _card(kind: str, first: str, second: str = "", value: Number | str = "") -> str:
    """In the fixed layout's columns where names are short, as some readers then assume it."""
    text = value if isinstance(value, str) else to_text(value)
    return f" {kind:2} {first:8}  {second:8}  {text}".rstrip()


def mps_lines(instance: Instance) -> Iterator[str]:
    """The format has one sense. An objective of the other is negated, and a comment says so."""
    program = _program(instance, objectives_as_variables=False)
    sense, goals = program.signs[0], []
    yield f"* truefront format {FORMAT}"
    for name, terms, constant, sign in program.goals:
        if (turn := sign * sense) < 0:
            yield f"* truefront negated {name}"
        goals.append(Objective(name, {j: turn * w for j, w in terms.items()}, turn * constant))
    yield from (f"NAME          {program.name}", "OBJSENSE", "    MIN" if sense > 0 else "    MAX")
    yield "ROWS"
    yield from (_card("N", goal.name) for goal in goals)
    for name, _, lower, upper in program.constraints:
        yield _card("E" if lower == upper else "L" if lower is None else "G", name)
    entries: list[list[tuple[str, Number]]] = [[] for _ in program.variables]
    for name, terms, *_ in (*goals, *program.constraints):
        for j, weight in terms.items():
            entries[j].append((name, weight))
    yield "COLUMNS"
    for integer, group in groupby(
        zip(program.variables, entries, strict=True), lambda c: c[0].integer
    ):
        yield from [_card("", "MARKER", "'MARKER'", " " * 15 + "'INTORG'")] * integer
        for variable, column in group:
            yield from (
                _card("", variable.name, *entry) for entry in column or [(goals[0].name, 0)]
            )
        yield from [_card("", "MARKER", "'MARKER'", " " * 15 + "'INTEND'")] * integer
    yield "RHS"
    # Last to first: a reader that drops further objectives may give their constants to the first.
    with_constants = goals[::-1] if any(goal.constant for goal in goals) else []
    yield from (_card("", "RHS", goal.name, -goal.constant) for goal in with_constants)
    for name, _, lower, upper in program.constraints:
        yield _card("", "RHS", name, (upper or 0) if lower is None else lower)
    yield "RANGES"
    for name, _, lower, upper in program.constraints:
        if lower is not None and upper is not None and lower != upper:
            yield _card("", "RANGE", name, upper - lower)
    yield "BOUNDS"
    for name, lower, upper, _ in program.variables:
        yield _card("MI", "BOUND", name) if lower is None else _card("LO", "BOUND", name, lower)
        yield _card("PL", "BOUND", name) if upper is None else _card("UP", "BOUND", name, upper)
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
    for goal, name in zip(program.goals, names[-len(program.goals) :], strict=True):
        yield f"\\ truefront objective {'min' if goal.sign > 0 else 'max'} {goal.name} {name}"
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

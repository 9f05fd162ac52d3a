from collections.abc import Iterator

from truefront.models.core.evaluation import Evaluation, Rows, Use, each_once, judge, read_solution
from truefront.models.core.numbers import Number, show
from truefront.models.program.instance import Program, Terms


def evaluate(program: Program, solution: Rows) -> Evaluation:
    """A variable that has no row is zero."""
    malformed: list[Use] = []
    rows = read_solution(solution, program.solution_columns, malformed)
    listed = each_once((name for name, _ in rows), program.variable_index, "variable {}".format)
    malformed += (violation for violation in listed if violation.rule != "missing")
    if malformed:
        return Evaluation(None, tuple(malformed))

    values: list[Number] = [0] * len(program.variables)
    for name, value in rows:
        values[program.variable_index[name]] = value

    def total(terms: Terms) -> Number:
        return sum(weight * values[j] for j, weight in terms.items())

    usage: list[Use] = []
    violations: list[Use] = []
    for (name, lower, upper, integer), value in zip(program.variables, values, strict=True):
        violations += _outside("bound", name, value, lower, upper)
        if integer and value.denominator != 1:
            violations.append(Use("integrality", f"{name} is {show(value)}"))
    for name, terms, lower, upper in program.constraints:
        activity = total(terms)
        if lower is None:
            usage.append(Use("constraint", name, activity, upper))
        else:
            violations += _outside("constraint", name, activity, lower, upper)
    objectives = {goal.name: goal.constant + total(goal.terms) for goal in program.goals}
    return judge(objectives, usage, violations)


def _outside(
    rule: str, name: str, value: Number, lower: Number | None, upper: Number | None
) -> Iterator[Use]:
    if lower is not None and value < lower:
        yield Use(rule, name, value, lower)
    if upper is not None and value > upper:
        yield Use(rule, name, value, upper)

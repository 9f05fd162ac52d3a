"""A program in which a few limits may give way, at a cost of the share by which each does."""

from collections.abc import Sequence

from truefront.exact.explaining.findings import Plan, size_of
from truefront.models.core.limits import Limit
from truefront.models.core.numbers import Number, common_unit, exact, ratio, whole_units
from truefront.models.program.instance import Constraint, Objective, Program, Terms, Variable

_LARGEST_WHOLE_WEIGHT = 10**6


def elastic(program: Program, conflicts: Sequence[Sequence[Limit]], best: Plan) -> Program:
    """Changes as many limits as `best` does, one or more of each conflict and no others.

    The program's own variables come first, and then a switch for each limit that may change, in the
    order of the conflicts. None need change by a larger share than all of `best` together.
    """
    free = list(dict.fromkeys(limit for conflict in conflicts for limit in conflict))
    switch = {limit: len(program.variables) + n for n, limit in enumerate(free)}
    # A whole number a little too large keeps the best plan well inside, and the numbers short.
    reach = {limit: 1 + int(2 * best.excess * size_of(limit)) for limit in free}
    loose = program.relimited({k: k.value + k.direction * reach[k] for k in free})
    prefix = "_" * max(len(variable.name) for variable in program.variables)
    variables = [
        *loose.variables,
        *(Variable(f"{prefix}on{j}", 0, 1, True) for j in switch.values()),
    ]
    rows = list(loose.constraints)
    rows += (Constraint("conflict", {switch[k]: 1 for k in own}, 1, None) for own in conflicts)
    rows.append(Constraint("changes", dict.fromkeys(switch.values(), 1), None, len(best.needs)))
    rates: dict[int, Number] = {}
    for limit in free:
        on, further = switch[limit], len(variables)
        bodies = _bodies(program, limit)
        on_grid = program.tolerance is None and all(
            program.variables[j].integer for body in bodies for j in body
        )
        # As an upper limit. On a grid, the first step past it may be a part of a unit.
        value = limit.direction * limit.value
        unit = common_unit(w for body in bodies for w in body.values()) if on_grid else 1
        within, first = (whole_units(value, unit) * unit, unit) if on_grid else (value, 0)
        most = whole_units(reach[limit], unit)
        variables.append(Variable(f"{prefix}by{on}", 0, most, on_grid))
        rows.append(Constraint("switch", _nonzero({further: 1, on: -most}), None, 0))
        for body in bodies:
            terms = {j: limit.direction * w for j, w in body.items()} | {on: -first, further: -unit}
            rows.append(Constraint(limit.id, _nonzero(terms), None, within))
        rates[on] = ratio(within + first - value, size_of(limit))
        rates[further] = ratio(unit, size_of(limit))
    return Program(program.name, variables, rows, [Objective("excess", _weights(rates, best))])


def _bodies(program: Program, limit: Limit) -> list[Terms]:
    if limit.table == "variables":
        return [{program.variable_index[limit.id]: 1}]
    named = (row for row in program.constraints if row.name == limit.id)
    return [row.terms for row in named if getattr(row, limit.column) == limit.value]


def _nonzero(terms: Terms) -> Terms:
    return {j: weight for j, weight in terms.items() if weight}


def _weights(rates: Terms, best: Plan) -> Terms:
    """Whole numbers in the same proportions where those are small, and otherwise doubles."""
    unit = common_unit(rates.values())
    if max(rates.values()) <= _LARGEST_WHOLE_WEIGHT * unit:
        return _nonzero({j: ratio(rate, unit) for j, rate in rates.items()})
    return _nonzero({j: exact(float(rate / best.excess)) for j, rate in rates.items()})

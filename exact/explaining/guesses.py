"""What to try next on a program."""

import math
from collections.abc import Sequence
from itertools import accumulate

import highspy
from ortools.sat.python import cp_model

from truefront.exact.run import Run
from truefront.models.core.limits import Limit
from truefront.models.program.instance import Constraint, Program, Variable

_FROM_AN_ELASTIC_LP, _IRREDUCIBLE = 2, 4
_SIDES = {
    int(highspy.IisBoundStatus.kIisBoundStatusLower): ("lower",),
    int(highspy.IisBoundStatus.kIisBoundStatusUpper): ("upper",),
    int(highspy.IisBoundStatus.kIisBoundStatusBoxed): ("lower", "upper"),
}


def relaxation_conflict(program: Program, seconds: float) -> set[tuple[str, str, str]]:
    """The table, name and side of each limit in HiGHS's conflict for the linear relaxation.

    It is empty if the relaxation has a solution. Nothing about it is proved.
    """
    lp, rows, variables = highspy.HighsLp(), program.constraints, program.variables
    lp.num_col_, lp.num_row_, lp.col_cost_ = len(variables), len(rows), [0.0] * len(variables)
    lp.col_lower_, lp.col_upper_ = _sides(variables)
    lp.row_lower_, lp.row_upper_ = _sides(rows)
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = [0, *accumulate(len(row.terms) for row in rows)]
    lp.a_matrix_.index_ = [j for row in rows for j in row.terms]
    lp.a_matrix_.value_ = [float(weight) for row in rows for weight in row.terms.values()]
    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "iis_strategy": _FROM_AN_ELASTIC_LP | _IRREDUCIBLE,
    }
    for name, value in {
        **options,
        "time_limit": float(seconds),
        "iis_time_limit": float(seconds),
    }.items():
        highs.setOptionValue(name, value)
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        return set()
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kInfeasible:
        return set()
    _, found = highs.getIis()
    members = (
        ("constraints", [rows[i].name for i in found.row_index_], found.row_bound_),
        ("variables", [variables[j].name for j in found.col_index_], found.col_bound_),
    )
    return {
        (table, name, side)
        for table, names, statuses in members
        for name, status in zip(names, statuses, strict=False)
        for side in _SIDES.get(int(status), ())
    }


def _sides(items: Sequence[Variable | Constraint]) -> tuple[list[float], list[float]]:
    return (
        [-math.inf if item.lower is None else float(item.lower) for item in items],
        [math.inf if item.upper is None else float(item.upper) for item in items],
    )


def smallest_hitting_set(conflicts: Sequence[Sequence[Limit]], run: Run) -> set[Limit] | None:
    """The fewest limits that include one of each conflict, or None if the run stopped first."""
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    members = dict.fromkeys(limit for conflict in conflicts for limit in conflict)
    taken = {limit: model.new_bool_var("") for limit in members}
    for conflict in conflicts:
        model.add_bool_or(taken[limit] for limit in conflict)
    model.minimize(sum(taken.values()))
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds = run.clock.remaining
    solver.parameters.catch_sigint_signal = False
    run.interrupts.append(solver.stop_search)
    if run.stopped or solver.solve(model) != cp_model.OPTIMAL:
        return None
    return {limit for limit, variable in taken.items() if solver.value(variable)}

"""Which programs the tree takes, and its start."""

import heapq

from truefront.exact.direct.goal import Goal
from truefront.exact.problems.program.forms import forms_of, table_for
from truefront.exact.problems.program.tree.arrays import LARGEST_SUM, new_search
from truefront.exact.run import Run
from truefront.exact.solvers.matrix import Row
from truefront.models.program.instance import Program
from truefront.support.clock import loading

# The inverse of the basis is dense, with a number for each pair of rows.
_MOST_ROWS = 2_000
_MOST_SUITED_ROWS = 400
_MOST_SUITED_VALUES = 1_000
_BIG_M = 5


def obstacle(program: Program) -> str | None:
    if None in program.units:
        return f"the variable {program.variables[program.units.index(None)].name} is continuous"
    if program.tolerance:
        return "its numbers or bounds do not allow a proof in whole numbers"
    if len(program.constraints) > _MOST_ROWS:
        return f"it takes at most {_MOST_ROWS:,} constraints"
    matrix = forms_of(program).whole
    reach = list(map(matrix.reach, range(len(matrix.names))))
    for name, lower, upper in zip(matrix.names, matrix.lower, matrix.upper, strict=True):
        if max(-lower, upper) >= LARGEST_SUM:
            return f"the variable {name} has no bound of at most 15 digits"
    for row in (*matrix.rows, *(goal.row for goal in matrix.goals)):
        if (
            sum(abs(w) * reach[j] for j, w in zip(row.columns, row.weights, strict=True))
            >= LARGEST_SUM
        ):
            return "scaled to whole numbers, a sum has more than 15 digits"
    return None


def suits(program: Program, one_point: bool) -> bool:
    """The tree has no cuts and learns nothing, so it needs a relaxation that is tight as it is."""
    if one_point or len(program.goals) == 1 or program.tolerance:
        return False
    if len(program.constraints) > _MOST_SUITED_ROWS:
        return False
    matrix = forms_of(program).whole
    widths = (upper - lower for lower, upper in zip(matrix.lower, matrix.upper, strict=True))
    return max(widths) <= _MOST_SUITED_VALUES and all(map(_is_plain, matrix.rows))


def _is_plain(row: Row) -> bool:
    """Anything but a big M: a row of both signs in which one coefficient dwarfs the others."""
    if min(row.weights, default=0) >= 0 or max(row.weights) <= 0:
        return True
    largest, second = heapq.nlargest(2, map(abs, row.weights))
    return largest < _BIG_M * second


def is_compiled(program: Program) -> bool:
    """Whether a search would begin at once."""
    with loading():
        from truefront.exact.problems.program.tree.branching import explore

        table = table_for(program)
        return explore.is_compiled(table, new_search(table), 0)


def search(run: Run, patient: bool, goal: Goal | None) -> bool:
    is_hopeless = forms_of(run.instance).whole.plainly_infeasible
    table = None if is_hopeless else table_for(run.instance)
    if table is None or (table.lower > table.upper).any():
        run.ledger.prove_empty([run.ledger.everything])
        return True
    with loading():
        from truefront.exact.problems.program.sweep import Sweep

    return Sweep(run).search()

"""Which programs the tree takes, and its start."""

from typing import Any

from truefront.exact.goal import Goal
from truefront.exact.problems.program.forms import forms_of
from truefront.exact.problems.program.tree.arrays import LARGEST_SUM, new_search
from truefront.exact.run import Run
from truefront.exact.tasks import Search
from truefront.models.program.instance import Program
from truefront.support.clock import loading

# The inverse of the basis is dense, with a number for each pair of rows.
_MOST_ROWS = 2_000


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


def leads(program: Program, goal: Goal | None) -> bool:
    """It has no cuts and learns nothing. It gains only where many boxes share a tree."""
    return goal is None and len(program.goals) > 1


def is_compiled(program: Program) -> bool:
    with loading():
        from truefront.exact.problems.program.tree.branching import explore

        table = forms_of(program).table
        return explore.is_compiled(table, new_search(table), 0)


def search(run: Run, goal: Goal | None) -> Search[Any]:
    """It closes the whole region, whatever the goal."""
    with loading():
        from truefront.exact.problems.program.search import BoxSearch

    forms = forms_of(run.instance)
    table = None if forms.whole.plainly_infeasible else forms.table
    if table is None or (table.lower > table.upper).any():
        run.ledger.prove_empty([run.ledger.everything])
    else:
        run.ledger.prove_range(*forms.spans)
    return BoxSearch(run)

"""The forms that a program takes for the tree, each built once, and the way back from them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from truefront.exact.compiled import Compiled
from truefront.exact.problems.program.counts import counts_of
from truefront.exact.problems.program.tree.arrays import FAR, Table
from truefront.exact.solvers.matrix import Matrix, Row
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.program.instance import Program


class Forms:
    """Variables that are alike in every row count as one, so that no branch repeats another."""

    def __init__(self, program: Program) -> None:
        self._compiled = Compiled(program, intervals=False)
        self.whole = self._compiled.matrix
        self._twins = _twins(self.whole)
        self.matrix = _merged(self.whole, self._twins)

    def solution(self, totals: np.ndarray) -> Rows:
        """From a value for each column of `matrix`."""
        values = totals
        if self.matrix is not self.whole:
            lower, upper = self.whole.lower, self.whole.upper
            values, extra = np.array(lower, float), totals - self.matrix.lower
            for j in np.flatnonzero(extra):
                for twin in self._twins[j]:
                    values[twin] += (share := min(extra[j], upper[twin] - lower[twin]))
                    extra[j] -= share
        return self._compiled.rows(values.astype(np.int64).tolist())


def forms_of(program: Instance) -> Forms:
    assert isinstance(program, Program)
    return program.derived(Forms)


def table_for(program: Instance) -> Table:
    assert isinstance(program, Program)
    return program.derived(_tabulate)


def _tabulate(program: Program) -> Table:
    return table_of(forms_of(program).matrix)


def table_of(matrix: Matrix) -> Table:
    counts = counts_of(matrix)
    rows = [*(goal.row for goal in matrix.goals), *matrix.rows, *counts]
    m, n = len(rows), len(matrix.names)
    largest = np.array([max(map(abs, row.weights), default=1) for row in rows], float)
    step = np.ldexp(1.0, -np.ceil(np.log2(largest)).astype(int))
    row = np.repeat(np.arange(m), [len(row.columns) for row in rows])
    column = np.array([j for each in rows for j in each.columns], int)
    entry = np.array([w for each in rows for w in each.weights], float) * step[row]

    lower, upper = np.array(matrix.lower, float), np.array(matrix.upper, float)
    ends = entry * lower[column], entry * upper[column]
    least, most = (np.bincount(row, pick(*ends), m) for pick in (np.minimum, np.maximum))
    size = np.bincount(row, np.maximum(*np.abs(ends)) + np.abs(entry), m)
    # A limit beyond the row's reach may not fit in a double.
    limits = np.array([[min(max(v, -FAR), FAR) for v in (r.lower, r.upper)] for r in rows], float)
    has_negative = np.bincount(row, entry < 0, m) > 0

    column, row = np.append(np.arange(m), m + column), np.append(np.arange(m), row)
    order = np.argsort(column, kind="stable")
    return Table(
        objectives=len(matrix.goals),
        first_count=m - len(counts),
        start=np.searchsorted(column[order], np.arange(m + n + 1)).astype(np.uint32),
        row=row[order].astype(np.uint32),
        entry=np.append(-np.ones(m), entry)[order],
        step=np.append(step, np.ones(n)),
        lower=np.append(np.maximum(least, limits[:, 0] * step), lower),
        upper=np.append(np.minimum(most, limits[:, 1] * step), upper),
        error=(n + 3 * m + 8) * 2.0**-49 * size,
        largest=np.where(has_negative, 0, largest * step),
    )


def _twins(matrix: Matrix) -> list[list[int]]:
    entries: list[list[int]] = [[] for _ in matrix.names]
    for i, row in enumerate((*matrix.rows, *(goal.row for goal in matrix.goals))):
        for j, weight in zip(row.columns, row.weights, strict=True):
            entries[j] += i, weight
    alike = defaultdict(list)
    for j, column in enumerate(entries):
        alike[tuple(column) or j].append(j)
    return list(alike.values())


def _merged(matrix: Matrix, twins: list[list[int]]) -> Matrix:
    if len(twins) == len(matrix.names):
        return matrix
    position = {first: j for j, (first, *_) in enumerate(twins)}

    def shortened(row: Row) -> Row:
        kept = [e for e, j in enumerate(row.columns) if j in position]
        columns = [position[row.columns[e]] for e in kept]
        return row._replace(columns=columns, weights=[row.weights[e] for e in kept])

    return replace(
        matrix,
        names=[matrix.names[j] for j in position],
        units=[matrix.units[j] for j in position],
        integer=[matrix.integer[j] for j in position],
        lower=[sum(matrix.lower[j] for j in group) for group in twins],
        upper=[sum(matrix.upper[j] for j in group) for group in twins],
        rows=list(map(shortened, matrix.rows)),
        goals=[goal._replace(row=shortened(goal.row)) for goal in matrix.goals],
    )

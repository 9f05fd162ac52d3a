"""The forms that a program takes for the tree, each built once, and the way back from them."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from truefront.exact.direct.program.arrays import Table, table_of
from truefront.exact.solvers.compiled import Compiled
from truefront.exact.solvers.matrix import Matrix, Row
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.program.instance import Program
from truefront.models.program.solution import Doubles


class Forms:
    """Variables that are alike in every row count as one, so that no branch repeats another."""

    def __init__(self, program: Program) -> None:
        self._compiled, self._names = Compiled(program, intervals=False), program.names
        self.whole = self._compiled.matrix
        self._twins = _twins(self.whole)
        self.matrix = _merged(self.whole, self._twins)
        self._counts_ones = set(self.whole.units) == {1}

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
        if self._counts_ones:
            return Doubles(self._names, values, {})
        return self._compiled.rows(values.astype(np.int64).tolist())


def forms_of(program: Instance) -> Forms:
    assert isinstance(program, Program)
    return program.derived(Forms)


def table_for(program: Instance) -> Table:
    assert isinstance(program, Program)
    return program.derived(_tabulate)


def _tabulate(program: Program) -> Table:
    return table_of(forms_of(program).matrix)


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

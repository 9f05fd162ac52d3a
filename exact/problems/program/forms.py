"""The forms that a program takes for the tree, each built once, and the way back from them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain, cycle, repeat

import numpy as np

from truefront.exact.compiled import Compiled
from truefront.exact.problems.program.counts import counts_of
from truefront.exact.problems.program.tree.arrays import FAR, Table
from truefront.exact.solvers.matrix import Matrix, Row
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number
from truefront.models.program.instance import Program


class Forms:
    """Variables that are alike in every row count as one, so that no branch repeats another."""

    def __init__(self, program: Program) -> None:
        self._compiled = Compiled(program, intervals=False)
        self.whole = self._compiled.matrix
        self._twins = _twins(self.whole)
        self.matrix = _merged(self.whole, self._twins)
        # Conversions repeat: each value is a side of many boxes.
        self._scaled, self._exact = cache(self._to_table), cache(self._to_ledger)

    @cached_property
    def table(self) -> Table:
        return table_of(self.matrix)

    @property
    def spans(self) -> list[Vector]:
        """The least that each objective can be, and the most."""
        size = self.table.objectives
        return self.exact(np.array([self.table.lower[:size], self.table.upper[:size]]))

    def scaled(self, vectors: Sequence[Vector]) -> np.ndarray:
        """Points or boxes of the ledger, as rows in the table's units. A box keeps its solutions."""
        objectives = range(len(self.matrix.goals))
        values = map(self._scaled, cycle(objectives), chain.from_iterable(vectors))
        return np.fromiter(values, float).reshape(len(vectors), len(objectives))

    def exact(self, rows: np.ndarray) -> list[Vector]:
        """The way back. A box comes back as the largest that holds the same solutions."""
        columns = (map(self._exact, repeat(k), column) for k, column in enumerate(rows.T.tolist()))
        return list(zip(*columns, strict=True))

    def _to_table(self, k: int, value: Number | float) -> float:
        goal, table = self.matrix.goals[k], self.table
        total = FAR if value == math.inf else -((goal.offset - value) // goal.factor)
        side = min(max(total, -FAR), FAR) * table.step[k]
        return float(min(max(side, table.lower[k]), table.upper[k] + table.step[k]))

    def _to_ledger(self, k: int, value: float) -> Number | float:
        if value > self.table.upper[k]:
            return math.inf
        return self.matrix.goals[k].value(int(value / self.table.step[k]))

    def solutions(self, totals: np.ndarray) -> list[Rows]:
        """From a row for each, with a value for each column of `matrix`."""
        values = totals
        if self.matrix is not self.whole:
            lower, upper = self.whole.lower, self.whole.upper
            values, extra = (
                np.tile(np.array(lower, float), (len(totals), 1)),
                totals - self.matrix.lower,
            )
            for j in np.flatnonzero(extra.any(axis=0)):
                for twin in self._twins[j]:
                    values[:, twin] += (share := np.minimum(extra[:, j], upper[twin] - lower[twin]))
                    extra[:, j] -= share
        return list(map(self._compiled.rows, values.astype(np.int64).tolist()))


def forms_of(program: Instance) -> Forms:
    assert isinstance(program, Program)
    return program.derived(Forms)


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

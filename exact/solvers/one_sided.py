"""What Gurobi and CPLEX have in common: a row has one side, a sense and a right-hand side."""

from abc import abstractmethod

import numpy as np
from scipy.sparse import csr_array

from truefront.exact.errors import Declined
from truefront.exact.solvers import engine
from truefront.exact.solvers.engine import Call, Floats, Options, Reply

# Both take this for no limit.
_INFINITY = 1e30


class OneSided(engine.Engine):
    """A row with two different limits is given twice, the second time for its lower one."""

    def _load(self) -> None:
        self._rows = np.array([-1])

    def _solve(self, call: Call, settings: Options) -> Reply:
        matrix, (_, _, lower, upper) = self.matrix, call.limits
        ranged = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper) & (lower < upper))
        rows = np.append(np.arange(matrix.height), ranged)
        if call.second_way or not self.is_linear or not np.array_equal(rows, self._rows):
            entries = (matrix.weights, matrix.columns, matrix.starts())
            self._build(csr_array(entries, shape=(matrix.height, matrix.width))[rows])
            self._rows = rows
        is_lower = np.append(np.isfinite(lower) & np.isinf(upper), np.ones(len(ranged), bool))
        senses = np.where((lower == upper)[rows], "=", np.where(is_lower, ">", "<"))
        sides = np.where(is_lower, lower[rows], np.minimum(upper[rows], _INFINITY))
        reply = self._run(call, settings, senses.tolist(), sides)
        if reply.duals is None:
            return reply
        return reply._replace(duals=np.bincount(rows, reply.duals, matrix.height).astype(float))

    def _past_the_licence(self, solver: str, error: Exception) -> Declined:
        return Declined(
            f"the licence of {solver} does not allow this model, of {self.matrix.width:,} variables "
            f"and {self.matrix.height:,} rows. Use a full licence, or the solver highs. It says: {error}"
        )

    @abstractmethod
    def _build(self, rows: csr_array) -> None: ...

    @abstractmethod
    def _run(self, call: Call, settings: Options, senses: list[str], sides: Floats) -> Reply: ...

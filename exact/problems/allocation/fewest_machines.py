"""HiGHS decides whether the work fits on sets of machines that cost less than any plan known.

One machine fewer saves a large share of the set-up cost, so a single set that the Lagrangian bound
cannot rule out is often the whole gap. Without costs and moves it is a small model.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from truefront.exact.bounds.cuts import Cutting, Leaf
from truefront.exact.bounds.targets import Targets
from truefront.exact.compiled import Compiled, backend_type
from truefront.exact.errors import Declined
from truefront.exact.homes import Method
from truefront.exact.problems.allocation.machine_sets import NO_PLAN, MachineSets
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Answer
from truefront.exact.solvers.matrix import Goal, Matrix, Row
from truefront.exact.steps import Budget
from truefront.models.allocation.instance import Allocation

_SETUP = 1
# A solve cannot be resumed, so a set gets this long, and three times as long at each further try.
_FIRST_SECONDS = 3


class FewestMachines(Method):
    def __init__(self, run: Run, cutting: Cutting) -> None:
        assert isinstance(run.instance, Allocation)
        self.run, self._shop, self._cutting = run, run.instance, cutting
        self._tries: Counter[Leaf] = Counter()
        self._settled: set[Leaf] = set()

    def step(self, budget: Budget) -> bool:
        """The set whose bound reaches deepest comes first."""
        ledger = self.run.ledger
        leanest = min(vector[_SETUP] for vector in (ledger.root, *ledger.points))
        box = Targets(ledger, [replaced(ledger.root, _SETUP, leanest)])
        whole = (leaf for leaf in self._cutting.leaves if not leaf.piece.can_split)
        depths = {leaf: box.shares(leaf.cuts)[0] for leaf in whole if leaf not in self._settled}
        if not (doubtful := [leaf for leaf, depth in depths.items() if depth]):
            return False
        leaf = min(doubtful, key=lambda leaf: (self._tries[leaf], -depths[leaf]))
        assert isinstance(leaf.piece, MachineSets)
        answer = self._solve(leaf.piece.used, _FIRST_SECONDS * 3 ** self._tries[leaf], budget)
        self._tries[leaf] += 1
        self._settled |= {leaf} if answer.proved else set()
        ledger.add([self._compiled.rows(values) for values in answer.solutions])
        if answer.proved and not answer.solutions:
            leaf.cuts = [NO_PLAN]
            self._cutting.publish()
        return True

    def _solve(self, used: np.ndarray, seconds: float, budget: Budget) -> Answer:
        matrix, columns = self._matrix, self._compiled.columns("used")
        lower, upper = list(matrix.lower), list(matrix.upper)
        for machine, is_used in zip(self._shop.machines, used.tolist(), strict=True):
            if machine.setup_cost:
                lower[columns[machine.id]] = upper[columns[machine.id]] = int(is_used)
        backend = backend_type("highs")(replace(matrix, lower=lower, upper=upper), 1)
        self.run.using("highs")
        budget.on_cancel(backend.interrupt)
        return backend.minimise(0, [math.inf], None, min(seconds, self.run.clock.remaining))

    @cached_property
    def _compiled(self) -> Compiled:
        return Compiled(self._shop, intervals=False)

    @cached_property
    def _matrix(self) -> Matrix:
        """Only the rules that a plan can break."""
        whole, moves = self._compiled.matrix, set(self._compiled.columns("move").values())
        rows = [row for row in whole.rows if moves.isdisjoint(row.columns)]
        matrix = replace(whole, rows=rows, goals=[Goal(Row([], []), 1, 0, False)])
        if cause := backend_type("highs").obstacle(matrix):
            raise Declined(cause)
        return matrix

"""HiGHS decides whether the work fits on sets of machines that cost less than any plan known.

One machine fewer saves a large share of the set-up cost, so a single set that the prices cannot
rule out is often the whole gap. Without costs and moves it is a small model, which cuts settle.
"""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from truefront.exact.bounds.methods.cuts import Cutting, Piece
from truefront.exact.bounds.targets import Cut
from truefront.exact.compiled import Compiled, backend_type
from truefront.exact.errors import Declined
from truefront.exact.problems.allocation.bounds.machine_sets import MachineSets
from truefront.exact.problems.allocation.bounds.prices import IN
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Answer
from truefront.exact.solvers.matrix import Goal, Matrix, Row
from truefront.models.allocation.instance import Allocation

_SETUP = 1
_FIRST_SECONDS = 3
_NO_PLAN = Cut(np.zeros(3), 1)


class FewestMachines:
    def __init__(self, run: Run, cutting: Cutting) -> None:
        assert isinstance(run.instance, Allocation)
        self.run, self._shop, self._cutting = run, run.instance, cutting
        self._fitting: set[Piece] = set()
        self._failures: Counter[Piece] = Counter()

    def step(self, seconds: float, threads: int) -> bool:
        run, ledger = self.run, self.run.ledger
        ends_at = run.clock.seconds + seconds
        leanest = min(vector[_SETUP] for vector in (ledger.root, *ledger.points))
        doubtful = self._cutting.pieces_in(replaced(ledger.root, _SETUP, leanest))
        waiting = [p for p in doubtful if not p.can_split and p not in self._fitting]
        for piece in sorted(waiting, key=self._failures.__getitem__):
            if run.stopped or run.clock.seconds > ends_at or not self._rule_out(piece):
                break
        if waiting:
            self._cutting.publish()
        return bool(waiting)

    def _rule_out(self, piece: Piece) -> bool:
        assert isinstance(piece, MachineSets)
        answer = self._solve(piece.states == IN, _FIRST_SECONDS * 3 ** self._failures[piece])
        if answer.solutions:
            self.run.ledger.add([self._compiled.rows(values) for values in answer.solutions])
            self._fitting.add(piece)
        elif answer.proved:
            self._cutting.strengthen(piece, _NO_PLAN)
        else:
            self._failures[piece] += 1
        return answer.proved and not answer.solutions

    def _solve(self, members: np.ndarray, seconds: float) -> Answer:
        run, matrix, used = self.run, self._matrix, self._compiled.columns("used")
        lower, upper = list(matrix.lower), list(matrix.upper)
        for machine, is_member in zip(self._shop.machines, members.tolist(), strict=True):
            if machine.setup_cost:
                lower[used[machine.id]] = upper[used[machine.id]] = int(is_member)
        backend = backend_type("highs")(replace(matrix, lower=lower, upper=upper), 1)
        run.using("highs")
        run.interrupts.append(backend.interrupt)
        try:
            seconds = 0 if run.stopped else min(seconds, run.clock.remaining)
            return backend.minimise(0, [math.inf], None, seconds)
        finally:
            run.interrupts.remove(backend.interrupt)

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

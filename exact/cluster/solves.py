"""One solve of a general solver as a piece.

The search and its ledger stay on this machine. So each solve has limits and a starting solution
from all that any worker has found, and every solution passes the evaluator here.
"""

import math
import threading
from collections.abc import Sequence

from truefront.exact.cluster.errands import send
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Limit
from truefront.exact.solvers.compiled import Aim, Finding
from truefront.models.core.evaluation import Rows
from truefront.models.core.numbers import Number

Sums = Sequence[Sequence[Number]]

# A solve that meets the time limit ends this much sooner, so that what it has found arrives.
_TRAVEL_SECONDS = 0.2
# A compiled model keeps each starting solution that it is given.
_SOLVES_A_MODEL = 200


class RemoteSolver:
    def __init__(self, run: Run, solver: str, sums: Sums) -> None:
        self._run, self._model = run, (solver, sums)
        self._interrupts = 0

    def minimise(
        self, aim: Aim, limits: Sequence[Limit], start: Rows | None, seconds: float
    ) -> Finding:
        before = self._interrupts
        seconds = min(seconds, max(self._run.clock.remaining - _TRAVEL_SECONDS, _TRAVEL_SECONDS))
        question = (self._model, aim, limits, start, seconds)
        finding = send(
            self._run, "solve", _minimise, *question, give_up=lambda: self._interrupts > before
        )
        return finding or Finding(False, [], -math.inf)

    def interrupt(self) -> None:
        self._interrupts += 1


_kept = threading.local()


def _minimise(
    run: Run,
    model: tuple[str, Sums],
    aim: Aim,
    limits: Sequence[Limit],
    start: Rows | None,
    seconds: float,
) -> Finding:
    """Each of a worker's threads keeps its model from one solve to the next."""
    from truefront.exact.solvers.oracle import Oracle

    key = (id(run.instance), model)
    if getattr(_kept, "key", None) != key or _kept.solves >= _SOLVES_A_MODEL:
        _kept.key = None
        _kept.oracle = Oracle(run, *model)
        _kept.backend, _kept.key, _kept.solves = _kept.oracle.backend(), key, 0
    _kept.solves += 1
    run.interrupts.append(_kept.backend.interrupt)
    try:
        return _kept.oracle.compiled.minimise(_kept.backend, aim, limits, start, seconds)
    finally:
        if run.stopped:  # a solver may remember that it was interrupted
            _kept.key = None

"""One solve of a general solver as a piece.

The search and its ledger stay on this machine. So each solve has limits and a starting solution
from all that any worker has found, and every solution passes the evaluator here.
"""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from truefront.exact.cluster.errands import Errand, send
from truefront.exact.compiled import Aim, Compiled, Finding, InDoubles
from truefront.exact.floating.prover import Found, Prover
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Backend, Limit, Reporting
from truefront.exact.solvers.engine import Floats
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
        question = (self._model, aim, limits, start, _in_time(self._run, seconds))
        finding = send(
            self._run,
            "solve",
            _minimise,
            *question,
            give_up=lambda: self._interrupts > before,
            talk=self._note,
        )
        return finding or Finding(False, [], -math.inf)

    def _note(self, solution: Rows | None) -> None:
        if solution is not None:
            self._run.ledger.add([solution])

    def interrupt(self) -> None:
        self._interrupts += 1


def minimise_in_doubles(
    run: Run,
    solver: str,
    weights: Sequence[float],
    most: Sequence[float],
    hints: list[Floats],
    seconds: float,
) -> Found:
    """`Prover.minimise` on a worker."""
    question = (solver, weights, most, hints, _in_time(run, seconds))
    return send(run, "solve", _minimise_in_doubles, *question) or Found(False, None, -math.inf)


def _in_time(run: Run, seconds: float) -> float:
    return min(seconds, max(run.clock.remaining - _TRAVEL_SECONDS, _TRAVEL_SECONDS))


def _minimise(
    run: Errand,
    model: tuple[str, Sums],
    aim: Aim,
    limits: Sequence[Limit],
    start: Rows | None,
    seconds: float,
) -> Finding:
    with _kept_model(run, *model) as (compiled, backend):
        if isinstance(backend, Reporting) and isinstance(compiled, Compiled):
            rows = compiled.rows
            backend.report_to(lambda values: setattr(run, "said", rows(values)))
        return compiled.minimise(backend, aim, limits, start, seconds)


def _minimise_in_doubles(
    run: Run,
    solver: str,
    weights: Sequence[float],
    most: Sequence[float],
    hints: list[Floats],
    seconds: float,
) -> Found:
    with _kept_model(run, solver, ()) as (_, prover):
        assert isinstance(prover, Prover)
        return prover.minimise(weights, most, hints, seconds)


_kept = threading.local()


@contextmanager
def _kept_model(
    run: Run, solver: str, sums: Sums
) -> Iterator[tuple[Compiled | InDoubles, Backend | Prover]]:
    """Each of a worker's threads keeps its model from one solve to the next."""
    from truefront.exact.oracle import Oracle

    key = (id(run.instance), solver, sums)
    if getattr(_kept, "key", None) != key or _kept.solves >= _SOLVES_A_MODEL:
        _kept.key, _kept.oracle = None, Oracle(run, solver, sums)
        _kept.backend = _kept.oracle.compiled.backend(_kept.oracle.solver, 1)
        _kept.key, _kept.solves = key, 0
    _kept.solves += 1
    run.interrupts.append(_kept.backend.interrupt)
    try:
        yield _kept.oracle.compiled, _kept.backend
    finally:
        if run.stopped:  # a solver may remember that it was interrupted
            _kept.key = None

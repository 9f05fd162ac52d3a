"""When CP-SAT does the work instead: where it is the quicker, and until the tree is compiled."""

import threading

import numpy as np

from truefront.exact.compiled import backend_type
from truefront.exact.fronts.epsilon import FrontSearch
from truefront.exact.oracle import Oracle
from truefront.exact.problems.program.forms import forms_of, table_for
from truefront.exact.problems.program.tree.arrays import Search, Table
from truefront.exact.problems.program.tree.branching import explore
from truefront.exact.run import Run, usable_cores
from truefront.support.clock import loading

# With no core to spare, compiling beside a run as short as this would only slow it.
_SECONDS_BEFORE_COMPILING = 20
_WATCH_SECONDS = 0.25


def solver_is_quicker(run: Run, boxes: np.ndarray, seconds: float) -> bool:
    """Whether CP-SAT solves all these boxes in this time. Its answers are not used."""
    solver = backend_type("cpsat")(forms_of(run.instance).matrix, 1)
    run.interrupts.append(solver.interrupt)
    until = run.clock.seconds + min(seconds, run.clock.remaining)
    for box in (boxes / table_for(run.instance).step[: boxes.shape[1]]).tolist():
        left = until - run.clock.seconds
        limits = [int(side) - 1 for side in box]
        if left <= 0 or run.stopped or not solver.minimise(0, limits, None, left).proved:
            return False
    return True


def solve_while_compiling(run: Run, sample: tuple[Table, Search, int]) -> bool:
    """True if the front is proved before the tree is compiled for arguments like these.

    By the time that it returns, the compiler has been started.
    """
    search = FrontSearch(Oracle(run, "auto"))
    start_at = run.clock.seconds + _SECONDS_BEFORE_COMPILING * (run.threads >= usable_cores())
    ended = threading.Event()

    def watch() -> None:
        while not ended.wait(_WATCH_SECONDS):
            # Only `is_ready` starts the compiler, but an earlier run may have done so.
            is_there = explore.is_ready if run.clock.seconds > start_at else explore.is_compiled
            if is_there(*sample):
                search.leave()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return search.search()
    finally:
        ended.set()
        with loading():
            explore.is_ready(*sample)

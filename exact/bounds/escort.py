"""When the gap is worked on: in a thread beside the exact search, or in its place.

A search that ends within a second never meets it. After that the gap gets a share of one thread,
which grows with the gap and as the time limit nears. If the gap stays wide, the front will not be
proved in the time, so the exact search gives way and every thread goes to the gap.
"""

import atexit
import math
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from truefront.exact import direct
from truefront.exact.errors import Contradiction
from truefront.exact.run import Run
from truefront.exact.start import Request
from truefront.support.clock import WORKER_NAME, OnProgress, loading

if TYPE_CHECKING:
    from truefront.exact.bounds.tightening import Tightening

_HEAD_START_SECONDS = 1.0
_LAST_WORD_SECONDS = 0.5
_HAND_OVER_SECONDS = 20
_NAP_SECONDS = 0.05
_LEAST_SHARE, _MOST_SHARE_WITHOUT_LIMIT = 0.08, 0.5
# An exact search that has given way goes on once the gap is this narrow.
_NARROW = 0.01


def execute_with_bounds(
    run: Run, request: Request, search: Callable[[], None], progress: OnProgress, whole: bool = True
) -> None:
    """`run.execute(search)`, after which the ledger bounds whatever the search left open.

    Unless the search is for every point of a `whole` front, it is left to itself: it gets no
    further points, and never gives way.
    """
    if not request.inspect:
        run.execute(search, progress)
        return
    escort = _Escort(run, request, whole)
    run.execute(lambda: escort.beside(search), progress)
    escort.conclude()


def relax(run: Run, seconds: float) -> None:
    """Enter what inspection and relaxations prove in that time, where no search runs."""
    with loading():
        from truefront.exact.bounds.tightening import Tightening
    try:
        tightening = Tightening(run.ledger, run.clock, 1, may_search=False)
        tightening.work_for(seconds)
        tightening.hand_over()
    except Contradiction as error:
        _distrust(run, error)
    else:
        if tightening.run.stopped_by == "interrupt":
            run.stop("interrupt")


def _distrust(run: Run, error: Contradiction) -> None:
    run.ledger.distrust(str(error))
    run.stopped_by, run.reason = "error", f"bounding the front failed: {error}"


class _Escort:
    def __init__(self, run: Run, request: Request, whole: bool) -> None:
        self.run, self.whole, self.improver = run, whole, request.improver
        self.may_search = whole and request.solver == "auto"
        self.tightening: Tightening | None = None
        self.ended = threading.Event()
        self.contradiction: Contradiction | None = None

    def beside(self, search: Callable[[], None]) -> None:
        run = self.run
        wait = min(_HEAD_START_SECONDS, run.clock.limit / 5) - run.clock.seconds
        if wait <= 0 and not run.stopped:  # a heuristic has had its turn, so the instance is large
            self._begin().step()
        thread = threading.Thread(target=self._accompany, name=WORKER_NAME, daemon=True)
        thread.start()
        try:
            search()
            if run.gives_way:
                thread.join()
                run.gives_way = False
                if not run.stopped and not self.contradiction:
                    search()
        finally:
            self._end()
            if self.tightening:  # a solver that is still running when Python exits can crash it
                atexit.register(thread.join, 5)

    def _begin(self) -> "Tightening":
        if self.tightening is None:
            with loading():
                from truefront.exact.bounds.tightening import Tightening
            run = self.run
            self.tightening = Tightening(
                run.ledger, run.clock, run.threads, self.may_search, self.improver
            )
        return self.tightening

    def _end(self) -> None:
        self.ended.set()
        if self.tightening:
            self.tightening.run.stop("interrupt")

    def _accompany(self) -> None:
        clock = self.run.clock
        while (wait := min(_HEAD_START_SECONDS, clock.limit / 5) - clock.seconds) > 0:
            if self.ended.wait(max(wait, 0.001)):
                return
        try:
            if not self._is_over:
                self._take_turns(self._begin())
        except Contradiction as error:
            self.contradiction = error
            self.run.give_way()

    @property
    def _is_over(self) -> bool:
        return self.ended.is_set() or self.run.is_over

    def _take_turns(self, tightening: "Tightening") -> None:
        clock = self.run.clock
        handed_over_at = clock.seconds
        while not self._is_over:
            if (self.whole and tightening.gap == 0) or self._is_hopeless(tightening):
                self._lead(tightening)
                return
            began = time.perf_counter()
            had_work = tightening.step()
            if clock.seconds > handed_over_at + _HAND_OVER_SECONDS:  # for a result saved on the way
                self._hand_over(tightening)
                handed_over_at = clock.seconds
            ended = time.perf_counter()
            took = ended - began if had_work else max(ended - began, _NAP_SECONDS) * 4
            while time.perf_counter() - ended < took * (1 / self._share(tightening) - had_work):
                if self.ended.wait(_NAP_SECONDS):
                    return

    def _share(self, tightening: "Tightening") -> float:
        clock = self.run.clock
        by_gap = 3 * tightening.gap if tightening.gap < math.inf else 0.3
        by_gap *= self.whole
        share = max(_LEAST_SHARE, by_gap, (clock.seconds / clock.limit) ** 2 if clock.limit else 1)
        return min(share, 1 if clock.limit < math.inf else _MOST_SHARE_WITHOUT_LIMIT)

    def _is_hopeless(self, tightening: "Tightening") -> bool:
        """To prove the front is to narrow the gap to nothing, which is harder than this was."""
        run, clock = self.run, self.run.clock
        if not self.may_search or len(run.ledger.root) == 1 or not clock.stated_limit:
            return False
        if run.cluster:  # the gap is worked on here, and would gain nothing from idle workers
            return False
        if not tightening.has_passes:
            return tightening.seconds > clock.limit / 10 and 0.25 < tightening.gap < math.inf
        patience = clock.limit / (15 if direct.suits(run.instance) else 60)
        too_wide = max(2 * _NARROW, 0.1 * clock.remaining / clock.limit)
        return tightening.seconds > patience and tightening.gap > too_wide

    def _lead(self, tightening: "Tightening") -> None:
        self.run.give_way()
        self.run.interrupts.append(self._end)

        def work() -> None:
            while not self._is_over and tightening.gap > _NARROW:
                if not tightening.step(self.run.threads):
                    time.sleep(_NAP_SECONDS)
                    if not tightening.is_busy and not tightening.step(self.run.threads):
                        return

        tightening.perform(work)
        if not self._is_over:
            self._hand_over(tightening)

    def _hand_over(self, tightening: "Tightening") -> None:
        tightening.hand_over()
        for engine in tightening.run.engines:
            self.run.using(engine)

    def conclude(self) -> None:
        run, ledger = self.run, self.run.ledger
        self._end()
        try:
            if self.contradiction:
                raise self.contradiction
            is_distrusted = run.stopped_by == "error" and not ledger.empty
            if run.stopped_by and not is_distrusted and ledger.unexplored():
                self._hand_over(self.tightening or self._last_word())
        except Contradiction as error:
            _distrust(run, error)

    def _last_word(self) -> "Tightening":
        """A run that was stopped before its exact search began still gets a moment for its bound."""
        is_long = self.run.clock.seconds > _HEAD_START_SECONDS
        tightening = self._begin()
        if is_long:
            tightening.work_for(_LAST_WORD_SECONDS)
        return tightening

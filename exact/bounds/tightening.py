"""Narrowing the gap: the methods take turns, and those that have lately paid get more of them."""

import math
import threading
import time
from collections.abc import Callable, Iterator

from truefront.exact import homes
from truefront.exact.bounds import problems
from truefront.exact.bounds.methods import Aside, Improver, Method, outline
from truefront.exact.bounds.methods.cuts import Cutting
from truefront.exact.bounds.methods.shrinking import Passes
from truefront.exact.errors import Contradiction
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.exact.steps import Budget
from truefront.support.clock import Clock

_STEP_SECONDS = 0.25
_LONGEST_STEP = 2.0
_MOST_METHODS = 4
# A step that narrows the gap by a hundredth, or makes the first cuts, is charged this share.
_REWARD = 0.3


class Tightening:
    """Works on a ledger of its own, so that its many boxes do not slow the exact search down.

    Unless it `may_search`, it only relaxes, and so adds no points and uses no engine.
    """

    def __init__(
        self,
        shared: Ledger,
        clock: Clock,
        threads: int,
        may_search: bool,
        improver: Improver | None = None,
    ) -> None:
        self._shared, self._may_search = shared, may_search
        self.ledger = Ledger(shared.instance, shared.to_box(shared.just_below(shared.root)))
        self.run = Run(self.ledger, clock, threads)
        self.gap = math.inf
        self.seconds = 0.0
        self.failures: list[Exception] = []
        self._groups = self._all_groups(improver if may_search else None)
        self._charged: dict[Method, float] = {}
        self._busy: set[Method] = set()
        # Methods that had no work when the ledger last held these points, at this gap.
        self._idle: set[Method] = set()
        self._points_seen: set[object] = set()
        self._lock = threading.RLock()
        problems.inspect(self.ledger)

    def _all_groups(self, improver: Improver | None) -> Iterator[list[Method]]:
        groups = problems.methods(self.run)
        first, own = next(groups, []), improver and improver(self.run)
        yield [*first, own] if own else first
        yield from groups

    @property
    def is_busy(self) -> bool:
        return bool(self._busy)

    @property
    def has_passes(self) -> bool:
        return any(isinstance(m, Passes) and m.is_able for m in list(self._charged))

    def perform(self, work: Callable[[], None]) -> None:
        """Run `work` in as many threads as there could be methods to keep them busy."""
        threads = min(self.run.threads, _MOST_METHODS)
        aside = Aside(self.run, self.ledger, self.run.clock, threads)
        aside.attempt(lambda: aside.side_by_side(work))

    def work_for(self, seconds: float) -> None:
        """On a clock of its own, and for less if no method has work."""
        self.run.clock = Clock(seconds)

        def work() -> None:
            while not self.run.stopped and self.step():
                pass

        self.run.execute(work)

    def step(self, threads: int = 1) -> bool:
        """Give one method a turn. False if none has work."""
        self.exchange_points()
        with self._lock:
            method = self._next_method()
            if method is None:
                return False
            self._busy.add(method)
            threads = max(1, threads // (len(self._charged) - len(self._idle)))
        began, before = time.perf_counter() - self.run.clock.loading_seconds, self.gap
        try:
            seconds = min(_LONGEST_STEP, _STEP_SECONDS + self.seconds / 20)
            if isinstance(method, homes.Method):
                budget = Budget(min(seconds, self.run.clock.remaining))
                with self.run.interrupting(budget.cancel):
                    has_work = method.step(budget)
            else:
                has_work = method.step(seconds, threads)
        except Contradiction:
            raise
        except Exception as error:  # numbers that a solver cannot carry, say; the others go on
            has_work = False
            self.failures.append(error)
            with self._lock:
                del self._charged[method]
        self.exchange_points()
        seconds = time.perf_counter() - self.run.clock.loading_seconds - began
        with self._lock:
            self._busy.remove(method)
            self.seconds += seconds
            if method in self._charged:
                pays = self.gap < 0.99 * before or (isinstance(method, Cutting) and method.is_rough)
                self._charged[method] += seconds * (_REWARD if pays else 1)
                self._idle |= set() if has_work else {method}
        return True

    def _next_method(self) -> Method | None:
        while self.gap > 0:
            if ready := [m for m in self._charged if m not in self._busy and m not in self._idle]:
                return min(ready, key=self._charged.__getitem__)
            group = None if self._busy and not self._idle else next(self._groups, None)
            if group is None:
                break
            start = min(self._charged.values(), default=0)
            self._charged |= {m: start for m in group if self._may_search or isinstance(m, Cutting)}
        return None

    def exchange_points(self) -> None:
        """Also takes over what the exact search has proved, and works the gap out anew."""
        ledger, shared = self.ledger, self._shared
        with self._lock:
            for source, target in ((shared, ledger), (ledger, shared)):
                with source.lock:
                    points = dict(source.points)
                target.admit([p for vector, p in points.items() if vector not in target.points])
            with ledger.lock:
                ledger.prove_empty(list(set(shared.empty) - set(ledger.empty)))
                ledger.empty = ledger.largest_empty()
                vectors = set[object](ledger.points)
            gap = outline(ledger).gap
            if vectors != self._points_seen or gap != self.gap:
                self._points_seen, self.gap, self._idle = vectors, gap, set()

    def hand_over(self) -> None:
        """Enter all that is proved in the shared ledger, fitted to its latest points."""
        self.exchange_points()
        for method in list(self._charged):
            if isinstance(method, Cutting):
                method.publish()
        with self.ledger.lock:
            boxes = set(self.ledger.largest_empty())
        self._shared.prove_empty(list(boxes - set(self._shared.empty)))
        self._shared.worst = tuple(map(min, self._shared.worst, self.ledger.worst))

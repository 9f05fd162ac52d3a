"""Narrowing a front's gap beside its proof, so that a run that is stopped can say how close it is.

It takes the problem's relaxations, a heuristic, and exact searches that only look for what beats the
points by some share. Such a pass is far shorter than a proof of the front. It either shows that the
gap is at most that share, or finds a better point, so the gap narrows either way. All that they
prove goes into the ledger as empty boxes, from which the gap is worked out.
"""

import math
from collections.abc import Callable, Sequence

from truefront.exact.bounds.gap import shortfalls
from truefront.exact.errors import Contradiction
from truefront.exact.homes import Method, bounds_of
from truefront.exact.portfolio import Activity, Deferred, Engines, Group, NewSearch
from truefront.exact.run import Run
from truefront.exact.steps import Budget, Call, Step
from truefront.exact.tasks import Job, work_off
from truefront.models.program.instance import Program
from truefront.support import scheduler
from truefront.support.clock import Clock

# Makes a heuristic that adds better points to the run's ledger.
Improver = Callable[[Run], Method]

_WIDEST_PASS = 0.5
# The part of the gap that a pass tries to close: at first, at least and at most.
_STRIDE, _LEAST_STRIDE, _MOST_STRIDE = 0.3, 0.05, 0.8
# Working out the gap passes over every box, so it gets at most this share of the time.
_SHARE_FOR_MEASURING = 0.02
# A moment after a stop is too short to solve a larger relaxation, and loading one takes much memory.
_MOST_VARIABLES = 50_000


class _Stepping(Activity):
    """A method that has no work waits for new points."""

    def __init__(self, run: Run, method: Method) -> None:
        super().__init__(run)
        self._method = method
        self._idle_at: object = None

    def next_task(self) -> Call | None:
        is_idle = self._idle_at is not None and self._idle_at is self.ledger.points
        return None if self.running or is_idle else self._method.step

    def seconds_for(self, task: Call) -> float:
        return scheduler.method_seconds(self.seconds)

    def record(self, task: Call, step: Step[Call]) -> None:
        self._idle_at = None if step.notes else self.ledger.points


class _Passes(Activity):
    """One pass after another. One that takes too long makes way for a less ambitious one."""

    def __init__(self, owner: "Narrowing", new_search: NewSearch) -> None:
        super().__init__(owner.run)
        self._owner, self._new_search = owner, new_search
        self._pass: Deferred | None = None
        self._stride, self._allowance, self._began = _STRIDE, scheduler.FIRST_PASS_SECONDS, 0.0

    def next_job(self) -> Job | None:
        if self._pass:
            used = self.seconds - self._began
            job = self._pass.next_job() if used < self._allowance else None
            if job or self.jobs:
                return job and job._replace(most_seconds=self._allowance)
            self._conclude(self._pass, used)
        share = min(_WIDEST_PASS, self._owner.gap * (1 - self._stride))
        if self.has_ended or share <= self.ledger.gap:
            return None
        self._pass = Deferred(
            self.run.but(ledger=self.ledger.with_gap(share), threads=1), self._new_search
        )
        self._began = self.seconds
        return self._pass.next_job()

    def _conclude(self, ended: Deferred, used: float) -> None:
        is_proved, self._pass = not ended.ledger.region(), None
        self.has_ended = ended.has_ended and not is_proved  # the engine has given up
        self._owner.gap = min(self._owner.gap, self.ledger.proved_gap)
        if is_proved and used < self._allowance / 2:
            self._stride = min(_MOST_STRIDE, self._stride * 1.5)
        else:
            self._stride = self._stride if is_proved else max(_LEAST_STRIDE, self._stride / 2)
            self._allowance *= 2


class Narrowing(Group):
    """With no `searches` and no `improver` it only relaxes, and so adds no points."""

    def __init__(
        self, run: Run, searches: Sequence[NewSearch] = (), improver: Improver | None = None
    ) -> None:
        super().__init__(run, scheduler.COOPERATING)
        self.gap = math.inf
        self._searches, self._improver = searches, improver
        self._measure_at = 0.0
        self._whole = self.ledger.with_gap(0) if self.ledger.gap else self.ledger
        self.tasks.append(self._gather)

    def _gather(self, _: Budget) -> list[Method]:
        bounds = bounds_of(self.run.instance)
        bounds.inspect(self.ledger)
        methods = [m for m in bounds.methods(self.run) if self._searches or m.is_relaxation]
        return [*methods, self._improver(self.run)] if self._improver else methods

    def record(self, task: Call, step: Step[Call]) -> None:
        self.run.publishers += (method.publish for method in step.notes)
        for method in step.notes:
            self.scheduler.add(_Stepping(self.run, method))
        for place, search in enumerate(self._searches):
            self.scheduler.add(_Passes(self, search), waits=place * scheduler.SECOND_PASSES_WAIT)

    def next_job(self) -> Job | None:
        return Job(self, self.tasks.pop()) if self.tasks else super().next_job()

    def after(self, job: Job, seconds: float) -> bool:
        return job.search is not self and super().after(job, seconds)

    def gain(self, job: Job) -> float:
        """The share by which the gap has narrowed."""
        before, began = self.gap, self.run.clock.seconds
        if began >= self._measure_at:
            _, shares = shortfalls(self._whole.unexplored(), self.ledger.empty, self.ledger.root)
            self.gap = min(self.gap, float(shares.max(initial=0)))
            self._measure_at = began + (self.run.clock.seconds - began) / _SHARE_FOR_MEASURING
        return 1 - self.gap / before if self.gap < before else 0.0


class ProofAndGap(Group):
    """The exact engines, and the work on the gap with a share that grows if they will not finish."""

    def __init__(self, engines: Engines, narrowing: Narrowing) -> None:
        super().__init__(engines.run, scheduler.BY_CLAIM)
        self._engines, self._narrowing = engines, narrowing
        self.scheduler.add(engines)

    def next_job(self) -> Job | None:
        clock, narrowing = self.run.clock, self._narrowing
        if self._engines.is_proven():
            return None
        if clock.seconds > min(
            self._engines.head_start, scheduler.LATEST_START_OF_THE_GAP * clock.limit
        ):
            needed, had = self._engines.seconds_needed(), narrowing.seconds / self.run.threads
            share = scheduler.share_for_the_gap(
                clock.seconds, clock.limit, needed, had, narrowing.gap
            )
            self.scheduler.add(self._engines, 1 - share)
            self.scheduler.add(narrowing, share)
        return super().next_job()

    def job_of(self, member: Activity) -> Job | None:
        """A general solver leaves threads idle for long. A direct engine soon wants them back."""
        may_go = member is self._engines or self.scheduler.is_owed(member)
        return member.next_job() if may_go or not self._engines.direct else None

    def after(self, job: Job, seconds: float) -> bool:
        is_finished = super().after(job, seconds)
        self._engines.skip()
        return is_finished or self._engines.is_proven()


def bound_after_a_stop(run: Run) -> None:
    """Fit the bounds to the last points. A long run that has none yet gets a moment for some."""
    if run.stopped_by == "error" and not run.ledger.empty:
        return
    is_due = not run.publishers and run.clock.seconds > scheduler.HEAD_START_SECONDS
    is_huge = isinstance(run.instance, Program) and len(run.instance.variables) > _MOST_VARIABLES
    relax(run, scheduler.LAST_BOUND_SECONDS if is_due and not is_huge else 0)


def relax(run: Run, seconds: float) -> None:
    """Enter what inspection and relaxations prove in that time, even if the run has stopped."""
    own = Run(run.ledger, Clock(seconds), 1)
    if seconds:
        own.execute(lambda: work_off(own, Narrowing(own)))
    try:
        if own.stopped_by != "error":
            bounds_of(run.instance).inspect(run.ledger)
            for publish in (*run.publishers, *own.publishers):
                publish()
    except Contradiction as error:
        own.stopped_by, own.reason = "error", f"bounding the front failed: {error}"
    if own.stopped_by in ("interrupt", "error"):
        run.stopped_by, run.reason = own.stopped_by, own.reason or run.reason

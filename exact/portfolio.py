"""Several searches as one, among which the scheduler shares the queue's threads.

They all write to one ledger, so what one proves no other repeats. For `auto` the problem's own
engine and a general solver compete, and whichever adds more to the ledger gets nearly all the time.
"""

import math
from collections.abc import Callable
from typing import Any

from truefront.exact import saving
from truefront.exact.errors import Declined, SolverError, Unsupported
from truefront.exact.homes import DirectEngine, Goal, engine_of
from truefront.exact.run import Run
from truefront.exact.steps import Call, Caller, Step
from truefront.exact.tasks import Job, Search, work_off
from truefront.models.core.instance import Instance, TabularInstance
from truefront.support import scheduler
from truefront.support.clock import Clock, loading
from truefront.support.scheduler import Scheduler, Sharing

NewSearch = Callable[[Run], Search[Any]]


class Activity(Search[Call]):
    """A member of a group. Its own tasks are functions that are called on this machine.

    It may also hand out the jobs of other searches.
    """

    is_local, is_counted = True, False

    def __init__(self, run: Run) -> None:
        super().__init__(run, Caller)
        self.has_ended = False
        self.refusal: Exception | None = None
        self.seconds, self.jobs = 0.0, 0

    def declined(self, job: Job, error: Declined | Unsupported) -> None:
        self.has_ended, self.refusal = True, error


class Deferred(Activity):
    """A search that is built, as a task of its own, only once the run is `joins_at` seconds old."""

    def __init__(self, run: Run, new_search: NewSearch, joins_at: float = 0.0) -> None:
        super().__init__(run)
        self.search: Search[Any] | None = None
        self._joins_at = joins_at
        self.tasks.append(lambda _: new_search(run))

    def record(self, task: Call, step: Step[Call]) -> None:
        self.search = step.notes

    def join(self) -> None:
        self._joins_at = 0.0

    def next_job(self) -> Job | None:
        if self.search is None or self.has_ended:
            return super().next_job() if self.run.clock.seconds >= self._joins_at else None
        job = self.search.next_job()
        self.has_ended = job is None and not self.search.running
        return job


class Group(Activity):
    """Activities of which the one that is furthest behind its share has the next free thread."""

    def __init__(self, run: Run, sharing: Sharing) -> None:
        super().__init__(run)
        self.scheduler: Scheduler[Activity] = Scheduler(sharing)

    def next_job(self) -> Job | None:
        for member in self.scheduler.ranked():
            if not member.has_ended and (job := self.job_of(member)):
                member.jobs += 1
                return job._replace(route=(member, *job.route))
            if member.has_ended and not member.jobs:
                self.scheduler.remove(member)
                return self.without(member)
        return None

    def job_of(self, member: Activity) -> Job | None:
        return member.next_job()

    def without(self, member: Activity) -> Job | None:
        """The next job, now that this member has left."""
        return self.next_job()

    def after(self, job: Job, seconds: float) -> bool:
        member, inner = self._release(job)
        member.seconds += seconds
        is_finished = member.after(inner, seconds)
        self.scheduler.charge(member, seconds, self.gain(job))
        return is_finished

    def gain(self, job: Job) -> float:
        """What the job that has just ended was worth."""
        return 0.0

    def declined(self, job: Job, error: Declined | Unsupported) -> None:
        member, inner = self._release(job)
        member.declined(inner, error)

    def _release(self, job: Job) -> tuple[Activity, Job]:
        job.route[0].jobs -= 1
        return job.route[0], job._replace(route=job.route[1:])


class Engines(Group):
    """The exact engines that `solver` calls for, until `is_proven`."""

    def __init__(
        self,
        run: Run,
        solver: str,
        goal: Goal | None,
        general: NewSearch,
        is_proven: Callable[[], bool],
    ) -> None:
        super().__init__(run, scheduler.COMPETING)
        self.is_proven, self._goal = is_proven, goal
        self._entries, self._gained = self._count(), 0
        self._rivals: list[Deferred] = []
        self.direct = direct_engine(run.instance, solver)
        is_one_solve = goal is not None or len(run.ledger.root) == 1
        leads = self.direct is not None and (
            solver == "direct" or self.direct.leads(run.instance, goal)
        )
        # A general solver's one solve takes every thread, and would lose its work if it made way.
        if not leads and is_one_solve:
            self.direct = None
        if self.direct and solver == "auto" and not run.cluster:
            with loading():
                is_compiled = self.direct.is_compiled(run.instance)
            if not is_compiled:
                self._try_without_compiling(general)
        later = run.clock.seconds + scheduler.HEAD_START_SECONDS
        self.head_start = later + _rows(run.instance) * scheduler.SECONDS_TO_MODEL_A_ROW
        if self.direct:
            self._enter(Deferred(run, self._direct_search, 0 if leads else later), leads)
        if solver != "direct":
            own = run.but(threads=1) if leads and is_one_solve else run
            self._enter(Deferred(own, general, self.head_start if leads else 0), not leads)

    def _try_without_compiling(self, general: NewSearch) -> None:
        seconds = scheduler.SECONDS_BEFORE_COMPILING
        if _rows(self.run.instance) <= scheduler.MOST_ROWS_WITHOUT_COMPILING:
            trial = self.run.but(clock=Clock(min(seconds, self.run.clock.remaining / 2)))
            work_off(trial, Deferred(trial, general))

    def _enter(self, engine: Deferred, leads: bool) -> None:
        self.scheduler.add(engine, scheduler.FIRST_CLAIM if leads else scheduler.SECOND_CLAIM)
        self.scheduler.charge(engine, 0, scheduler.FIRST_GAINS * leads)
        self._rivals.append(engine)

    def _direct_search(self, run: Run) -> Search[Any]:
        assert self.direct
        search = self.direct.search(run, self._goal)
        run.using("direct")
        if self._goal is None:
            saving.resume(run, search)
        return search

    def job_of(self, member: Activity) -> Job | None:
        shares = self.scheduler.shares()
        leads = member is max(shares, key=shares.__getitem__)
        # A job is charged only when it ends, so until then it must not keep a rival out for long.
        may_go = leads or (self.scheduler.is_owed(member) and not member.jobs)
        job = member.next_job() if may_go else None
        if job is None or len(shares) == 1:
            return job
        longest = scheduler.LONGEST_LEAD if leads else scheduler.LONGEST_TRIAL
        return job._replace(most_seconds=longest * max(1.0, self.run.clock.seconds))

    def next_job(self) -> Job | None:
        self.has_ended = self.is_proven()
        return None if self.has_ended else super().next_job()

    def without(self, member: Activity) -> Job | None:
        if self.is_proven():
            return None
        if all(rival.has_ended for rival in self._rivals):
            refusals = [rival.refusal for rival in self._rivals if rival.refusal]
            raise refusals[-1] if refusals else SolverError("it ended without a proof")
        for rival in self._rivals:
            rival.join()
        return self.next_job()

    def after(self, job: Job, seconds: float) -> bool:
        return super().after(job, seconds) or self.is_proven()

    def _count(self) -> int:
        return self.ledger.size + self.ledger.proofs

    def gain(self, job: Job) -> float:
        """Points and empty boxes. What is plain from a model as it is built says nothing of speed."""
        before, self._entries = self._entries, self._count()
        gained = max(0, self._entries - before) * job.search.is_counted
        self._gained += gained
        is_weighted = job.route[0] is not self._rivals[0] and _rows(self.run.instance)
        return gained * (scheduler.WEIGHT_BESIDE_A_PROBLEMS_ENGINE if is_weighted else 1)

    def skip(self) -> None:
        """What the ledger has gained since the last job was not the engines' work."""
        self._entries = self._count()

    def seconds_needed(self) -> float:
        """To close the boxes that are open, at the pace so far."""
        boxes = len(self.ledger.region())
        return boxes * self.seconds / self.run.slots / self._gained if self._gained else math.inf


def _rows(instance: Instance) -> int:
    """Of the tables from which a general solver's model has to be built. A program is one already."""
    tables = instance.schema if isinstance(instance, TabularInstance) else ()
    return sum(len(vars(instance)[table.name]) for table in tables)


def direct_engine(instance: Instance, solver: str = "auto") -> DirectEngine | None:
    """The problem's own engine, if `solver` allows it and it can take the instance."""
    engine = engine_of(instance) if solver in ("auto", "direct") else None
    cause = engine.obstacle(instance) if engine else f"there is none for {instance.problem}"
    if cause and solver == "direct":
        raise Declined(f"no direct engine can take this instance: {cause}. Use the solver auto")
    return None if cause else engine


def settle(
    run: Run, solver: str, goal: Goal | None, general: NewSearch, is_proven: Callable[[], bool]
) -> None:
    """Until `is_proven`, which asks the ledger, or the run stops."""
    if not is_proven():
        work_off(run, Engines(run, solver, goal, general, is_proven))

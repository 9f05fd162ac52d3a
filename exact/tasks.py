"""The one queue: it takes tasks from a search, and has them run on threads or on a Dask cluster."""

import math
import threading
from collections import deque
from collections.abc import Iterable
from typing import Any, Generic, NamedTuple

from truefront.exact.errors import Declined, Unsupported
from truefront.exact.run import Run
from truefront.exact.steps import Budget, Engine, NewEngine, Step, Task
from truefront.models.core.evaluation import Rows
from truefront.support.scheduler import step_seconds

# On a cluster, one task runs while the next is on its way.
_TASKS_A_SLOT, _MOST_TASKS_AT_ONCE = 2, 1024
# How often an idle thread looks for a stop, and a busy cluster for new workers.
_WATCH_SECONDS = 0.05


class Job(NamedTuple):
    search: "Search[Any]"
    task: Any
    most_seconds: float = math.inf
    # The searches through which it was handed out, outermost first.
    route: tuple[Any, ...] = ()


class Search(Generic[Task]):
    """Decides which task comes next. As it stands that is the oldest, and those left go to the back.

    Every method is called with the ledger's lock held, so a search needs no lock of its own.
    """

    # Its tasks never go to a cluster.
    is_local = False
    # Its steps count as the result's `solves`.
    is_counted = True

    def __init__(self, run: Run, engine: NewEngine[Task], tasks: Iterable[Task] = ()) -> None:
        self.run, self.ledger, self.engine = run, run.ledger, engine
        self.tasks: deque[Task] = deque(tasks)
        self.running: list[Task] = []
        self.idle_engines: list[Engine[Task]] = []

    def next_task(self) -> Task | None:
        """None if nothing can begin now. If nothing is running either, the search has ended."""
        return self.tasks.popleft() if self.tasks else None

    def seconds_for(self, task: Task) -> float:
        """The budget of a step. The queue cuts it down to the time that the run has left."""
        return step_seconds(self.run.clock.seconds, is_remote=self.run.cluster is not None)

    def record(self, task: Task, step: Step[Task]) -> None:
        """Called once the step's solutions and empty boxes are in the ledger.

        A task that was called back from a cluster is returned as left, with no `notes`.
        """
        self.tasks.extend(step.tasks)

    def saved(self) -> object:
        """Plain data, such as `[*self.running, *self.tasks]`, if the ledger alone would lose work."""
        return None

    def resume(self, saved: Any) -> None:
        """Go on from what `saved` gave, on the same instance and bounds, before any task begins."""

    def next_job(self) -> Job | None:
        task = self.next_task()
        return None if task is None else Job(self, task)

    def after(self, job: Job, seconds: float) -> bool:
        """Whether the steps that are still running are no longer needed."""
        return False

    def declined(self, job: Job, error: Declined | Unsupported) -> None:
        """The job's engine cannot take the instance."""
        raise error


def work_off(run: Run, search: Search[Any]) -> bool:
    """Until the search has no task left, which gives True, or the run stops. It can be called again."""
    return _Queue(run, search).work_off()


class _Queue:
    def __init__(self, run: Run, source: Search[Any]) -> None:
        self._run, self._source = run, source
        self._changed = threading.Condition(run.ledger.lock)
        self._budgets: set[Budget] = set()
        self._threads: list[threading.Thread] = []
        self._idle = 0
        self._is_finished = self._has_failed = False

    def work_off(self) -> bool:
        with self._run.interrupting(self._cancel):
            try:
                self._work()
            finally:
                while self._threads:
                    self._threads.pop().join()
        return self._is_finished and not self._has_failed

    def _offer(self, solution: Rows) -> None:
        self._run.ledger.add([solution])

    def _cancel(self) -> None:
        for budget in list(self._budgets):
            budget.cancel()

    def _work(self) -> None:
        try:
            while claimed := self._claim():
                try:
                    self._perform(*claimed)
                except (Declined, Unsupported) as error:
                    with self._changed:
                        self._budgets.discard(claimed[1])
                        self._source.declined(claimed[0], error)
        except BaseException:
            self._has_failed = True
            self._cancel()
            raise

    def _claim(self) -> tuple[Job, Budget] | None:
        run = self._run
        with self._changed:
            while not (self._is_finished or self._has_failed or run.stopped):
                if job := self._source.next_job():
                    seconds = min(job.search.seconds_for(job.task), job.most_seconds)
                    budget = Budget(min(seconds, run.clock.remaining), self._offer)
                    job.search.running.append(job.task)
                    self._budgets.add(budget)
                    self._call_a_thread()
                    return job, budget
                self._is_finished = not self._budgets
                self._idle += 1
                self._changed.wait(0 if self._is_finished else _WATCH_SECONDS)
                self._idle -= 1
            self._changed.notify_all()
        return None

    def _call_a_thread(self) -> None:
        """There may be a further task. On a cluster a thread only waits for its worker."""
        run = self._run
        most = min(_TASKS_A_SLOT * run.slots, _MOST_TASKS_AT_ONCE) if run.cluster else run.threads
        if self._idle:
            self._changed.notify()
        elif len(self._threads) + 1 < most:
            self._threads.append(run.start_thread(self._work))

    def _perform(self, job: Job, budget: Budget) -> None:
        run, (search, task, *_) = self._run, job
        step = self._step(job, budget)
        with self._changed:
            if step.solutions:
                run.ledger.add(step.solutions, step.claimed)
            if step.empty:
                run.ledger.prove_empty(step.empty)
            # By identity, since tasks may hold arrays.
            del search.running[[*map(id, search.running)].index(id(task))]
            search.record(task, step)
            run.count_solves(search.is_counted)
            self._budgets.remove(budget)
            if self._source.after(job, budget.used):
                self._is_finished = True
                self._cancel()

    def _step(self, job: Job, budget: Budget) -> Step[Any]:
        run, (search, task, *_) = self._run, job
        if run.cluster and not search.is_local:
            step = run.cluster.step(run.instance, search.engine, task, budget, run.clock.remaining)
            return step or Step(tasks=[task])
        with self._changed:
            engine = search.idle_engines.pop() if search.idle_engines else None
        engine = engine or search.engine(run.instance)
        step = engine.step(task, budget)
        if not budget.is_cancelled:  # a solver may remember that it was interrupted
            search.idle_engines.append(engine)
        return step

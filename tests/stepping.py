"""Taking a search through a given number of steps, so that no test depends on a clock."""

from itertools import count

from truefront.exact.bounds import narrowing
from truefront.exact.fronts.epsilon import EpsilonSearch
from truefront.exact.oracle import Oracle
from truefront.exact.portfolio import direct_engine
from truefront.exact.run import Run
from truefront.exact.steps import Budget
from truefront.support import scheduler
from truefront.support.clock import Clock


def take_steps(search, steps):
    """As the queue would on one thread, with no clock."""
    for _ in range(steps):
        if (job := search.next_job()) is None:
            return False
        engine = job.search.engine(search.run.instance)
        step = engine.step(job.task, Budget(60 if job.search.is_counted else 0.1))
        search.ledger.add(step.solutions, step.claimed)
        search.ledger.prove_empty(step.empty)
        job.search.record(job.task, step)
        search.after(job, 0.1)
    return True


def narrowing_of(ledger, may_search):
    run, direct = Run(ledger, Clock(), 1), direct_engine(ledger.instance)
    searches = [lambda part: direct.search(part, None)] * bool(direct)
    searches.append(lambda part: EpsilonSearch(part, Oracle(run, "auto")))
    return narrowing.Narrowing(run, searches * may_search)


def stop_after(patch, steps, head_start=0):
    """Ctrl-C comes once the queue has recorded this many steps."""
    count_solves, made = Run.count_solves, count(1)

    def counting(run, solves=1):
        count_solves(run, solves)
        if run._owner is None and next(made) >= steps:
            run.stop("interrupt")

    patch.setattr(scheduler, "HEAD_START_SECONDS", head_start)
    patch.setattr(Run, "count_solves", counting)

"""The order of the work: is there a solution, then a conflict, then a repair."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from truefront.exact.explaining.conflicts import EFFORTS, Conflict, first_pass, further_passes
from truefront.exact.explaining.explanation import Explanation
from truefront.exact.explaining.findings import Change, Findings, Trials, as_written
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.exact.steps import Budget, Caller
from truefront.exact.tasks import Search, work_off
from truefront.models.core.instance import Instance
from truefront.models.program.instance import Program
from truefront.support.clock import Clock, OnProgress, loading
from truefront.support.scheduler import SHARE_FOR_THE_CONFLICT

Passes = Callable[[Trials, Findings, Conflict, Callable[[], bool]], Iterator[Conflict]]


def explain(
    instance: Instance, clock: Clock, threads: int | None, progress: OnProgress = None
) -> Explanation:
    run, findings = Run(Ledger(instance), clock, threads), Findings(instance)
    run.execute(lambda: _investigate(run, findings), progress)
    return _outcome(run, findings)


def _trials(run: Run, findings: Findings) -> Trials:
    with loading():
        from truefront.exact.explaining.choices import ChoiceTrials
        from truefront.exact.explaining.programs import ProgramTrials

    if isinstance(run.instance, Program):
        return ProgramTrials(run, findings, run.instance)
    return ChoiceTrials(run, findings, run.instance.module("choices").build(run.instance))


def _investigate(run: Run, findings: Findings) -> None:
    trials = _trials(run, findings)
    findings.conflict = trials.satisfy(trials.limits, math.inf).conflict or ()
    if not findings.conflict:
        return

    def shrink(passes: Passes, reserve: float = 0) -> None:
        def may_go_on() -> bool:
            return not run.stopped and run.clock.remaining > reserve

        for conflict in passes(trials, findings, findings.conflict, may_go_on):
            findings.conflict = conflict

    def repair(_: Budget) -> None:
        findings.is_fewest = (
            bool(findings.best and len(findings.best.needs) == 1) or trials.fewest()
        )
        if findings.best and findings.is_fewest:
            findings.is_least = trials.least(findings.best)

    is_limited = run.clock.stated_limit is not None
    for_the_repair = run.clock.remaining * (1 - SHARE_FOR_THE_CONFLICT) if is_limited else 0
    shrink(first_pass, for_the_repair)
    if run.threads == 1 and is_limited:
        shrink(partial(further_passes, efforts=EFFORTS[1:2]), for_the_repair)
    work_off(run, Search(run, Caller, [repair, lambda _: shrink(further_passes)]))


def _outcome(run: Run, findings: Findings) -> Explanation:
    # The worker may still be running, so claims are read before the plan that they are about.
    is_least, is_fewest = findings.is_least, findings.is_fewest
    conflict, best = tuple(findings.conflict), findings.best
    feasible = True if best and not best.needs else False if conflict else None
    if feasible is not False:
        conflict, best, is_least, is_fewest = (), best if feasible else None, False, False
    needed = findings.needed(conflict)
    unsettled = tuple(limit for limit in conflict if limit not in needed)
    finished = feasible or (is_least and not unsettled)
    return Explanation(
        run.instance,
        feasible,
        conflict,
        tuple(Change(*limit, to) for limit, to in as_written(best.needs if best else {}).items()),
        best.rows if best else None,
        unsettled,
        is_fewest,
        is_least,
        findings.tolerance,
        run.clock.seconds,
        None if finished and run.stopped_by != "interrupt" else run.stopped_by,
        None if finished else run.reason,
    )

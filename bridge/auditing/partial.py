"""The audit of a front that is not whole. All that it claims comes down to boxes being empty."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from truefront.exact import direct
from truefront.exact.bounds import problems
from truefront.exact.bounds.coverage import ratio_bound
from truefront.exact.bounds.gap import boxes_under, gap_of, on_steps, shortfalls
from truefront.exact.bounds.methods import Aside
from truefront.exact.bounds.methods.cuts import Cutting
from truefront.exact.bounds.standing import standing
from truefront.exact.cluster.connection import Cluster
from truefront.exact.errors import Contradiction, Declined
from truefront.exact.fronts.epsilon import primary_objective
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle
from truefront.exact.region import boxes_of
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector, covered
from truefront.models.core.numbers import show
from truefront.models.core.result import Point, Result, by_objective
from truefront.support.clock import Clock, OnProgress
from truefront.support.errors import InputError
from truefront.support.percent import percent

# The bound on the hypervolume also draws on ranges that a result does not store.
_HYPERVOLUME_SLACK = 0.01
_BRIEF_SECONDS, _STEP_SECONDS = 3.0, 1.0


class Findings(NamedTuple):
    """Any of `faults` refutes the result. With none, any of `doubts` leaves it unsettled."""

    faults: tuple[str, ...]
    doubts: tuple[str, ...]
    run: Run


def audit_boxes(
    stored: Result,
    solvers: Sequence[str],
    clock: Clock,
    threads: int | None,
    progress: OnProgress,
    cluster: Cluster | None,
    may_relax: bool,
) -> Findings:
    """The stored points must have passed the evaluator.

    If it `may_relax`, what the other engine does not prove soon is first tried with relaxations.
    """
    instance = stored.instance
    bounds = by_objective(instance, stored.settings.get("bounds") or {}, "bound")
    claimed, run = Ledger(instance, bounds), Run(Ledger(instance, bounds), clock, threads)
    run.cluster = cluster
    points = [Point(point.objectives, instance.tidy(point.rows)) for point in stored.points]
    vectors = claimed.admit(points)
    corners = [
        tuple(-math.inf if v == math.inf else v for v in claimed.from_box(corner))
        for corner in stored.lower_bounds
    ]
    try:
        claimed.prove_empty([*map(claimed.from_box, stored.empty)])
    except Contradiction:
        return Findings(
            ("one of the result's own points is better than its bounds allow",), (), run
        )
    if faults := tuple(_claims_that_do_not_follow(stored, claimed, vectors, corners)):
        return Findings(faults, (), run)

    run.ledger.admit(points)
    boxes = _most_telling_first(claimed)

    def work() -> None:
        if may_relax:
            _try_briefly(run, lambda aside: _prove_empty(aside, boxes, solvers, claimed))
            if any(_counterexamples(run.ledger, claimed, boxes)):
                return
            _with_relaxations(run, boxes)
        if _unproved(run.ledger, boxes):
            _prove_empty(run, boxes, solvers, claimed)

    run.execute(work, progress)
    with run.ledger.lock:
        if faults := tuple(_counterexamples(run.ledger, claimed, boxes)):
            return Findings(faults, (), run)
        return Findings((), tuple(_doubts(stored, run, boxes, vectors, claimed)), run)


def _claims_that_do_not_follow(
    stored: Result, claimed: Ledger, vectors: list[Vector], corners: list[Vector]
) -> Iterator[str]:
    if outside := [n for n, vector in enumerate(vectors, 1) if vector not in claimed.points]:
        yield f"point {outside[0]} does not keep to the result's bounds on the objectives"
        return
    under = boxes_under(corners, claimed.root) if corners else []
    if not all(covered(under, [on_steps(box, claimed) for box in claimed.empty])):
        yield "`lower_bounds` claims more than the result's empty boxes show"
    unexplored = claimed.unexplored()
    if stored.front_gap is not None:
        gaps = [standing(claimed, vectors, unexplored).front_gap]
        gaps += [gap_of(vectors, corners)] if corners else []
        least = min((gap for gap in gaps if gap is not None), default=math.inf)
        if not stored.front_gap >= least:
            given = "no gap" if least == math.inf else f"a gap of {percent(least, up=True)}"
            yield f"front_gap is {stored.front_gap:.6g}, but the result's own bounds give {given}"
    marked = claimed.marked(vectors, all_proven=not unexplored)
    for number, (point, follows) in enumerate(zip(stored.points, marked, strict=True), 1):
        if point.proven and not follows.proven:
            yield f"point {number} is marked proven, which the result's empty boxes do not show"
    listed = [claimed.from_box(box) for box in stored.unexplored]
    if stored.status == "partial" and not all(covered(unexplored, listed)):
        yield "a box that is not proved empty is missing from `unexplored`"
    bound = stored.bound if len(claimed.root) == 1 else None
    if bound is not None and claimed.in_steps([bound])[0] > claimed.least(0, claimed.root):
        yield f"the bound {show(bound)} does not follow from the result's empty boxes"


def _most_telling_first(claimed: Ledger) -> list[Vector]:
    """The claimed boxes, led by those on which the widest gaps rest."""
    empty = claimed.largest_empty()
    best, shares = shortfalls(boxes_of(claimed.points, claimed.root), empty, claimed.root)
    leading = [empty[i] for i in best[(-shares).argsort()]] if empty else []
    return list(dict.fromkeys([*leading, *empty]))


def _unproved(ledger: Ledger, boxes: list[Vector]) -> list[Vector]:
    proved = covered([*map(ledger.surely, boxes)], ledger.empty)
    return [box for box, is_proved in zip(boxes, proved, strict=True) if not is_proved]


def _try_briefly(run: Run, work: Callable[[Run], None]) -> None:
    clock = Clock(min(_BRIEF_SECONDS, run.clock.remaining / 4))
    aside = Aside(run, run.ledger, clock, run.threads)
    aside.cluster = run.cluster
    aside.attempt(lambda: work(aside))
    run.count_solves(aside.solves)


def _with_relaxations(run: Run, boxes: list[Vector]) -> None:
    """A solver may need hours for a box that the relaxation, made afresh, rules out at once."""
    if run.stopped or not _unproved(run.ledger, boxes):
        return
    run.using("relaxation")
    problems.inspect(run.ledger)
    for method in chain.from_iterable(problems.methods(run)):
        if isinstance(method, Cutting):
            while not run.stopped and (left := _unproved(run.ledger, boxes)):
                method.boxes = left
                has_work = method.step(_STEP_SECONDS, 1)
                run.ledger.empty = run.ledger.largest_empty()
                if not has_work:
                    break


def _prove_empty(run: Run, boxes: list[Vector], solvers: Sequence[str], claimed: Ledger) -> None:
    refusals = ""
    for solver in solvers:
        try:
            if solver == "direct":
                return _with_the_direct_engine(run, boxes)
            return _with_a_solver(Oracle(run, solver), boxes, claimed)
        except Declined as error:
            refusals += f" {error}."
    raise InputError(f"no engine that had no part in the result can take this instance.{refusals}")


def _with_a_solver(oracle: Oracle, boxes: list[Vector], claimed: Ledger) -> None:
    run, waiting, goal = oracle.run, iter(boxes), primary_objective(oracle)
    at_once = max(1, min(run.threads, len(boxes)))

    def work() -> None:
        backend = oracle.spread_backend(run.threads // at_once)
        for box in waiting:
            if not run.stopped and not run.ledger.is_empty(run.ledger.surely(box)):
                oracle.minimise(backend, goal, box)
                if any(_counterexamples(run.ledger, claimed, [box])):
                    run.give_way()

    if run.cluster:
        run.all_hands(work)
    else:
        run.side_by_side(work, at_once)


def _with_the_direct_engine(run: Run, boxes: list[Vector]) -> None:
    ledger = run.ledger
    for box in _unproved(ledger, boxes):
        within = Ledger(run.instance, ledger.to_box(ledger.just_below(box)))
        aside = Aside(run, within, run.clock, run.threads)
        aside.cluster = run.cluster
        direct.settle(aside, "direct")
        ledger.admit(list(within.points.values()))
        if within.points or within.unexplored():
            return
        run.count_solves()
        ledger.prove_empty([box])


def _counterexamples(found: Ledger, claimed: Ledger, boxes: list[Vector]) -> Iterator[str]:
    for vector, point in list(found.points.items()):
        if vector not in claimed.points:
            trial = Ledger(found.instance)
            trial.prove_empty(boxes)
            try:
                trial.admit([point])
            except Contradiction:
                values = ", ".join(map(show, point.vector))
                yield f"a solution with ({values}) is better than the result's bounds allow"


def _doubts(
    stored: Result, run: Run, boxes: list[Vector], vectors: list[Vector], claimed: Ledger
) -> Iterator[str]:
    ledger = run.ledger
    if left := len(_unproved(ledger, boxes)):
        yield run.reason or f"stopped with {left} of the result's {len(boxes)} empty boxes to prove"
        gap = standing(ledger, vectors, ledger.unexplored()).front_gap
        if gap is not None and stored.front_gap is not None:
            yield f"those proved so far confirm a gap of {percent(gap, up=True)}"
    elif stored.hypervolume_ratio_bound:
        problems.inspect(claimed)
        claimed.worst = tuple(map(min, claimed.worst, ledger.worst))
        again = ratio_bound(claimed, vectors, claimed.unexplored(), thorough=True)
        if again is not None and again < stored.hypervolume_ratio_bound - _HYPERVOLUME_SLACK:
            yield f"the empty boxes give a hypervolume_ratio_bound of only {again}"

"""A front of separate points, proved by closing every box that they leave open."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import compress
from operator import not_
from typing import Any

from truefront.exact.bounds.narrowing import Narrowing, ProofAndGap
from truefront.exact.bounds.standing import standing
from truefront.exact.fronts.epsilon import EpsilonSearch, StridingSearch, tie_breaking
from truefront.exact.fronts.optimum import bound_and_gap, explain_bounds
from truefront.exact.fronts.thinning import fewest_within
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle
from truefront.exact.portfolio import Engines, NewSearch
from truefront.exact.region import boxes_of
from truefront.exact.run import Run
from truefront.exact.start import Request
from truefront.exact.tasks import Search, work_off
from truefront.models.core.dominance import Vector
from truefront.models.core.result import Result, Status
from truefront.support import scheduler
from truefront.support.clock import Clock
from truefront.support.versions import VERSION

Settings = dict[str, Any]

# The parts of a gap that are proved next, for as long as more points are left than anyone would
# look at. What a narrower proof leaves to spare lets one point stand for its neighbours.
_NARROWER, _FEW_POINTS = (0.75, 0.5, 0.25), 12


class BoxFront:
    def __init__(
        self, run: Run, request: Request, settings: Settings, strides: Vector | None
    ) -> None:
        self._run, self._request, self._settings, self._strides = run, request, settings, strides
        self._oracle: Callable[[], Oracle] = cache(
            lambda: Oracle(run, request.solver, tie_breaking(run.instance, request.solver))
        )
        self._is_sampled = False

    def search(self) -> None:
        run, gap = self._run, self._request.gap
        if run.ledger.empty and not run.ledger.unexplored():
            return
        if self._strides:
            self._is_sampled = work_off(run, StridingSearch(run, self._oracle(), self._strides))
            return
        self._prove(run.but(ledger=run.ledger.with_gap(gap)) if gap else run, self._request.inspect)
        seconds = max(scheduler.THINNING_SECONDS, scheduler.THINNING_SHARE * run.clock.seconds)
        clock = Clock(min(seconds, run.clock.remaining))
        for part in _NARROWER if gap else ():
            if not run.stopped and clock.remaining and len(self._fewest()) > _FEW_POINTS:
                ledger = run.ledger.with_gap(part * gap)
                self._prove(run.but(ledger=ledger, clock=clock, tasks_left=[lambda: None]), False)

    def _general(self, run: Run) -> Search[Any]:
        return EpsilonSearch(run, self._oracle())

    def _prove(self, run: Run, has_bounds: bool) -> None:
        solver = self._request.solver
        engines = Engines(run, solver, None, self._general, lambda: not run.ledger.region())
        if not has_bounds:
            work_off(run, engines)
            return
        # For one objective, the proof itself has the best bound that a search can give.
        searches: list[NewSearch] = []
        if solver == "auto" and len(run.ledger.root) > 1:
            direct = engines.direct
            searches = [lambda part: direct.search(part, None)] if direct else []
            searches.append(self._general)
        narrowing = Narrowing(run, searches, self._request.improver)
        work_off(run, ProofAndGap(engines, narrowing))

    def _fewest(self) -> list[Vector]:
        return fewest_within(self._run.ledger, self._request.gap)

    def result(self) -> Result:
        run, ledger, gap = self._run, self._run.ledger, self._request.gap
        if not gap or ledger.with_gap(gap).region():
            status: Status | None = "sampled" if self._is_sampled else None
            return result_of(run, self._settings, sorted(ledger.points), status)
        vectors = self._fewest()
        if len(ledger.root) > 1 and (len(vectors) < ledger.size or ledger.region()):
            run = run.but(ledger=_for_the_gap_alone(ledger.with_gap(gap), vectors))
        return result_of(run, self._settings, vectors, "approximate")


def _for_the_gap_alone(ledger: Ledger, vectors: Sequence[Vector]) -> Ledger:
    """These points, and only the proofs that their gap needs, so that an audit has no more to do."""
    lean = Ledger(ledger.instance, ledger.to_box(ledger.just_below(ledger.root)))
    lean.admit([ledger.points[vector] for vector in vectors])
    boxes = boxes_of(map(ledger.improved, vectors), ledger.root)
    lean.prove_empty(list(compress(boxes, ledger.are_empty(boxes))))
    return lean


def result_of(
    run: Run, settings: Settings, vectors: Sequence[Vector], status: Status | None = None
) -> Result:
    """Of these points of the ledger. `status` is what the search has reached, short of the front."""
    ledger = run.ledger
    unexplored = ledger.unexplored()
    fields = bound_and_gap(ledger, 0) if len(ledger.root) == 1 else {}
    if not unexplored and not vectors:
        explain_bounds(run)
        return run.result("infeasible", (), settings, front_gap=0.0)
    if not unexplored and settings["step"] is None and len(vectors) == ledger.size:
        points = ledger.marked(vectors, all_proven=True)
        return run.result("complete", points, settings, front_gap=0.0, **fields)
    fields |= _what_is_missing(ledger, vectors, unexplored)
    if run.stopped_by == "error" or status is None:
        status = "sampled" if not unexplored else "partial" if vectors else "unknown"
    if status in ("sampled", "approximate"):
        fields["unexplored"] = ()
    elif run.stopped_by != "error" and (tasks := run.tasks_left[0]()):
        fields["tasks"] = {"release": VERSION, "direct": tasks}
    return run.result(status, ledger.marked(vectors), settings, **fields)


def _what_is_missing(
    ledger: Ledger, vectors: Sequence[Vector], unexplored: list[Vector]
) -> dict[str, object]:
    if unexplored and len(vectors) < ledger.size:
        # An audit will not know the points that the result leaves out, so nothing may rest on them.
        ledger = ledger.with_only(vectors)
        boxes = boxes_of(vectors, ledger.root)
        unexplored = list(compress(boxes, map(not_, ledger.are_empty(boxes))))
    return standing(ledger, vectors, unexplored)._asdict() | {
        "empty": tuple(map(ledger.to_box, ledger.largest_empty())),
        "unexplored": tuple(map(ledger.to_box, unexplored)),
    }

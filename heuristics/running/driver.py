"""Runs a method slice by slice, watches the clock, and has the evaluator score what it found."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from truefront.heuristics.catalogue import Variant
from truefront.heuristics.running.order import Order
from truefront.heuristics.running.parameters import Setting
from truefront.heuristics.running.state import Search
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.dominance import nondominated
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number
from truefront.models.core.result import Point, Result, Snapshot, minimised
from truefront.support.clock import Clock, OnProgress, Progress, load
from truefront.support.versions import versions

_PROGRESS_SECONDS = 0.25


class Searching(Protocol):
    """A search in progress, as the driver sees it: an archive under stopping rules."""

    instance: Instance
    stop: Stop

    @property
    def default_stop(self) -> Stop:
        """The rules for a method that would never end, when the user gives none."""

    @property
    def evaluations(self) -> int: ...

    @property
    def last_change(self) -> int:
        """The number of the evaluation at which the archive last changed."""

    @property
    def stopped_by(self) -> str | None: ...

    def __len__(self) -> int: ...

    def obey(self, stop: Stop) -> None: ...

    def plant(self, point: Point) -> None: ...

    def after_slice(self) -> None: ...

    def vectors(self) -> Sequence[Sequence[Number]] | None:
        """Minimised, and in steps. None while the archive is not what the method would answer."""

    def finish(self) -> list[Rows]:
        """The solutions to answer with."""


def run_search(order: Order) -> Result:
    search: Search[object] = Search(order.instance, order.seed, order.stop)
    return drive(search, slices_of(order.variant, search, order.parameters), order)


def slices_of(
    variant: Variant, search: Search[object], parameters: Mapping[str, Setting]
) -> Iterator[None]:
    return load(f"truefront.heuristics.{variant.module}").run(search, **parameters)


def drive(search: Searching, slices: Iterator[None], order: Order) -> Result:
    """The result's settings hold only the budget that was in force."""
    variant, clock, start = order.variant, order.clock, order.start
    if variant.endless and search.stop[:2] == (None, None) and clock.limit == math.inf:
        search.obey(search.default_stop)
    history = _History(search, clock)
    try:
        for point in start:
            if clock.remaining > 0:
                search.plant(point)
        history.record()
        stopped_by = _until_stopped(search, slices, clock, history, order.progress)
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    solutions = search.finish()
    history.record()
    points = _evaluated(search.instance, solutions, start)
    return Result(
        search.instance,
        "heuristic" if points else "unknown",
        points,
        clock.seconds,
        variant.method,
        {"evaluations": search.stop.evaluations, "stagnation": search.stop.stagnation},
        versions("numba", "numpy"),
        clock.loading_seconds,
        stopped_by,
        evaluations=search.evaluations,
        history=tuple(history.snapshots),
    )


def _until_stopped(
    search: Searching,
    slices: Iterator[None],
    clock: Clock,
    history: "_History",
    progress: OnProgress,
) -> str:
    reported = -math.inf
    while not (cause := search.stopped_by):
        if clock.remaining <= 0:
            return "time_limit"
        if next(slices, StopIteration) is StopIteration:
            return "method"
        search.after_slice()
        history.record()
        if progress and clock.seconds >= reported + _PROGRESS_SECONDS:
            reported = clock.seconds
            progress(Progress(reported, len(search), search.evaluations))
    return cause


class _History:
    def __init__(self, search: Searching, clock: Clock) -> None:
        self.search, self.clock = search, clock
        self.snapshots: list[Snapshot] = []
        self.members: set[tuple[Number, ...]] = set()
        self.last_change = -1

    def record(self) -> None:
        search = self.search
        if search.last_change == self.last_change or (vectors := search.vectors()) is None:
            return
        self.last_change = search.last_change
        members = set(map(tuple, vectors))
        if members != self.members:
            added, removed = map(self._values, (members - self.members, self.members - members))
            self.snapshots.append(Snapshot(self.clock.seconds, self.last_change, added, removed))
            self.members = members

    def _values(self, vectors: set[tuple[Number, ...]]) -> tuple[tuple[float, ...], ...]:
        steps = minimised(self.search.instance, self.search.instance.steps)
        return tuple(
            tuple(
                float(v * s.numerator / s.denominator) for v, s in zip(vector, steps, strict=True)
            )
            for vector in sorted(vectors)
        )


def _evaluated(
    instance: Instance, solutions: list[Rows], start: Sequence[Point]
) -> tuple[Point, ...]:
    """The kernels' scores are never shown: only what the evaluator passes comes back."""
    points = [replace(point, seeded=True, proven=False) for point in start]
    for rows, evaluation in zip(solutions, instance.evaluate_all(solutions), strict=True):
        if evaluation.objectives is not None and evaluation.feasible:
            points.append(Point(evaluation.objectives, rows))
    return tuple(points[i] for i in nondominated([minimised(instance, p.vector) for p in points]))

"""Runs a method slice by slice, watches the clock, and has the evaluator score what it found."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from truefront.heuristics.catalogue import Variant
from truefront.heuristics.running.order import Order, evaluated
from truefront.heuristics.running.parameters import Setting
from truefront.heuristics.running.points import PointSearch
from truefront.heuristics.running.state import Search
from truefront.models.core.dominance import nondominated
from truefront.models.core.numbers import Number
from truefront.models.core.result import Result, Snapshot, minimised
from truefront.support.clock import Clock, OnProgress, Progress, load
from truefront.support.versions import versions

_PROGRESS_SECONDS = 0.25


# An archive under stopping rules.
AnySearch = Search[Any] | PointSearch


def run_search(order: Order) -> Result:
    search: Search[Any] = Search(order.instance, order.seed, order.stop)
    return drive(search, slices_of(order.variant, search, order.parameters), order)


def slices_of(
    variant: Variant, search: Search[Any], parameters: Mapping[str, Setting]
) -> Iterator[None]:
    return load(f"truefront.heuristics.{variant.module}").run(search, **parameters)


def drive(search: AnySearch, slices: Iterator[None], order: Order) -> Result:
    """The result's settings hold only the budget that was in force."""
    instance, variant, clock, start = order.instance, order.variant, order.clock, order.start
    if variant.endless and search.stop[:2] == (None, None) and clock.limit == math.inf:
        search.limit_by_default()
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
    found = [replace(point, seeded=True, proven=False) for point in start]
    found += evaluated(instance, solutions)
    points = tuple(found[i] for i in nondominated([minimised(instance, p.vector) for p in found]))
    return Result(
        instance,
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
    search: AnySearch,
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
    def __init__(self, search: AnySearch, clock: Clock) -> None:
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

"""Runs a method slice by slice, watches the clock, and has the evaluator score what it found."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from truefront.heuristics.running.order import Order, evaluated
from truefront.heuristics.running.points import PointSearch
from truefront.heuristics.running.state import Search
from truefront.models.core.dominance import nondominated
from truefront.models.core.numbers import Number
from truefront.models.core.objectives import minimised
from truefront.models.core.result import Result, Snapshot
from truefront.support.clock import Clock, OnProgress, Progress, load
from truefront.support.versions import versions

_PROGRESS_SECONDS = 0.25


# An archive under stopping rules.
AnySearch = Search[Any] | PointSearch


def run_search(order: Order) -> Result:
    search: Search[Any] = Search(order.instance, order.seed, order.stop)
    return drive(search, slices_of(order, search), order)


def slices_of(order: Order, search: Search[Any]) -> Iterator[None]:
    return load(f"truefront.heuristics.{order.variant.module}").run(search, **order.parameters)


def drive(search: AnySearch, slices: Iterator[None], order: Order) -> Result:
    """The result's settings hold only the budget that was in force."""
    instance, variant, clock, start = order.instance, order.variant, order.clock, order.start
    if variant.endless and search.stop[:2] == (None, None) and clock.limit == math.inf:
        search.limit_by_default()
    history: list[Snapshot] = []
    record = _recorder(search, clock, history)
    try:
        for point in start:
            if clock.remaining > 0:
                search.plant(point)
        record()
        stopped_by = _until_stopped(search, slices, clock, record, order.progress)
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    solutions = search.finish()
    record()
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
        history=tuple(history),
    )


def _until_stopped(
    search: AnySearch,
    slices: Iterator[None],
    clock: Clock,
    record: Callable[[], None],
    progress: OnProgress,
) -> str:
    reported = -math.inf
    while not (cause := search.stopped_by):
        if clock.remaining <= 0:
            return "time_limit"
        if next(slices, StopIteration) is StopIteration:
            return "method"
        search.after_slice()
        record()
        if progress and clock.seconds >= reported + _PROGRESS_SECONDS:
            reported = clock.seconds
            progress(Progress(reported, len(search), search.evaluations))
    return cause


def _recorder(search: AnySearch, clock: Clock, history: list[Snapshot]) -> Callable[[], None]:
    """Each call adds to `history` what has entered and left the archive since the last."""
    steps, last_change = minimised(search.instance, search.instance.steps), -1
    before: set[tuple[Number, ...]] = set()

    def values(vectors: set[tuple[Number, ...]]) -> tuple[tuple[float, ...], ...]:
        return tuple(
            tuple(
                float(v * s.numerator / s.denominator) for v, s in zip(vector, steps, strict=True)
            )
            for vector in sorted(vectors)
        )

    def record() -> None:
        nonlocal before, last_change
        if search.last_change == last_change or (vectors := search.vectors()) is None:
            return
        members, last_change = set(map(tuple, vectors)), search.last_change
        if members != before:
            added, removed = values(members - before), values(before - members)
            history.append(Snapshot(clock.seconds, last_change, added, removed))
            before = members

    return record

"""Runs a method slice by slice, watches the clock, and has the evaluator score what it found."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from truefront.heuristics.catalogue import Variant
from truefront.heuristics.running import archive as cell
from truefront.heuristics.running.state import Search
from truefront.heuristics.running.stopping import Stop
from truefront.models.core.dominance import nondominated
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import ratio, whole_units
from truefront.models.core.result import Point, Result, Snapshot
from truefront.support.clock import Clock, Progress, load
from truefront.support.compiling import keeping_to
from truefront.support.versions import versions

_CAUSES = {
    cell.BY_EVALUATIONS: "evaluations",
    cell.BY_STAGNATION: "stagnation",
    cell.BY_TARGET: "target",
    cell.BY_TIME: "time_limit",
}
_PROGRESS_SECONDS = 0.25
# For a method that would never end, when the user gives no budget.
_DEFAULT_GENES, _DEFAULT_PATIENCE_A_DECISION = 200_000_000, 20_000


def run_search(
    instance: Instance,
    variant: Variant,
    parameters: Mapping[str, Any],
    seed: int,
    stop: Stop,
    clock: Clock,
    start: Sequence[Point] = (),
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The result's settings hold only the budget that was in force."""
    search = Search(
        instance,
        seed,
        _or_never(stop.evaluations),
        _or_never(stop.stagnation),
        _targets(instance, stop),
    )
    count = search.archive.counters
    if (
        variant.endless
        and stop.evaluations is None
        and stop.stagnation is None
        and clock.limit == math.inf
    ):
        stop = Stop(
            1 + _DEFAULT_GENES // search.genes, _DEFAULT_PATIENCE_A_DECISION * search.decisions
        )
        count[cell.BUDGET], count[cell.PATIENCE] = stop.evaluations, stop.stagnation
    history = _History(search, clock)
    with keeping_to(clock, lambda: count.put(cell.STOPPED, cell.BY_TIME)):
        try:
            _plant(search, start, clock)
            history.record()
            stopped_by = _drive(search, variant, parameters, clock, history, progress)
        except KeyboardInterrupt:
            stopped_by = "interrupt"
        if search.held_back:
            search.insert(*search.held_back)
            search.held_back = None
        history.record()
        points = _evaluated(search, start)
    return Result(
        instance,
        "heuristic" if points else "unknown",
        points,
        clock.seconds,
        variant.method,
        {"evaluations": stop.evaluations, "stagnation": stop.stagnation},
        versions("numba", "numpy"),
        clock.loading_seconds,
        stopped_by,
        evaluations=int(count[cell.EVALUATIONS]),
        history=tuple(history.snapshots),
    )


def _or_never(limit: int | None) -> int:
    return cell.NEVER if limit is None else limit


def _targets(instance: Instance, stop: Stop) -> np.ndarray:
    rows = [
        [
            cell.NEVER
            if value is None
            else max(-cell.NEVER, min(cell.NEVER, whole_units(value, step)))
            for value, step in zip(target, instance.steps, strict=True)
        ]
        for target in stop.targets
    ]
    return np.array(rows, np.int64).reshape(len(rows), len(instance.steps))


def _plant(search: Search, start: Sequence[Point], clock: Clock) -> None:
    """Rounded up, a value between two steps is still one that the encoded solution reaches."""
    instance = search.instance
    for point in start:
        if clock.remaining > 0:
            steps = [
                min(cell.NEVER, math.ceil(v)) for v in map(ratio, point.vector, instance.steps)
            ]
            search.insert(
                [np.array(steps)], [search.space_module.encode(instance, search.space, point.rows)]
            )
            search.seeded = True


def _drive(
    search: Search,
    variant: Variant,
    parameters: Mapping[str, Any],
    clock: Clock,
    history: "_History",
    progress: Callable[[Progress], None] | None,
) -> str:
    count, reported = search.archive.counters, -math.inf
    slices = load(f"truefront.heuristics.{variant.module}").run(search, **parameters)
    while count[cell.STOPPED] == cell.RUNNING:
        if clock.remaining <= 0:
            return "time_limit"
        if next(slices, StopIteration) is StopIteration:
            return "method"
        search.after_slice()
        history.record()
        if progress and clock.seconds >= reported + _PROGRESS_SECONDS:
            reported = clock.seconds
            progress(Progress(reported, int(count[cell.SIZE]), int(count[cell.EVALUATIONS])))
    return _CAUSES[count[cell.STOPPED]]


class _History:
    def __init__(self, search: Search, clock: Clock) -> None:
        self.search, self.clock = search, clock
        self.snapshots: list[Snapshot] = []
        self.members: set[tuple[int, ...]] = set()
        self.last_change = -1

    def record(self) -> None:
        archive = self.search.archive
        if archive.counters[cell.LAST_CHANGE] == self.last_change or self.search.held_back:
            return
        self.last_change = int(archive.counters[cell.LAST_CHANGE])
        members = set(map(tuple, archive.vectors[: archive.counters[cell.SIZE]].tolist()))
        if members != self.members:
            added, removed = (
                self._values(members - self.members),
                self._values(self.members - members),
            )
            self.snapshots.append(Snapshot(self.clock.seconds, self.last_change, added, removed))
            self.members = members

    def _values(self, vectors: set[tuple[int, ...]]) -> tuple[tuple[float, ...], ...]:
        steps = self.search.instance.steps
        return tuple(
            tuple(v * s.numerator / s.denominator for v, s in zip(vector, steps, strict=True))
            for vector in sorted(vectors)
        )


def _evaluated(search: Search, start: Sequence[Point]) -> tuple[Point, ...]:
    """The kernels' scores are never shown: only what the evaluator passes comes back."""
    instance = search.instance
    solutions = [search.space_module.decode(instance, search.space, x) for x in search.members()[1]]
    points = [replace(point, seeded=True, proven=False) for point in start]
    for rows, evaluation in zip(solutions, instance.evaluate_all(solutions), strict=True):
        if evaluation.feasible:
            points.append(Point(evaluation.objectives, rows))
    return tuple(points[i] for i in nondominated([point.vector for point in points]))

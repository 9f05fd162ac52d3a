"""The two kinds of work on a front of segments: one mixed-integer solve, and tracing a slice.

With its integers fixed, a program is a linear one, called a slice. Its front is a convex chain,
which weighted sums between neighbouring corners trace (Aneja and Nair 1979). Chords are split from
the coarsest to the finest, so a trace that stops early has corners all over the chain.
"""

import heapq
import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from truefront.exact.floating.problem import Problem
from truefront.exact.floating.prover import Prover
from truefront.exact.floating.solutions import to_columns, to_solution
from truefront.exact.segments.geometry import FAR, Line, Pair, normal
from truefront.exact.segments.proofs import Proof
from truefront.exact.solvers.engine import Floats, Options
from truefront.exact.steps import Budget, Step
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.program.instance import Program

AXES = (1.0, 0.0), (0.0, 1.0)
# Chords whose depths are within this factor are split from left to right, which saves pivots.
_SWEEP = 100
# After this long, a step begins to hand in what it has.
_QUIET_SECONDS = 0.5


class Solve(NamedTuple):
    """Minimise a weighted sum within `limits`, to a `gap`. It is meant to prove `line`, a part of `region`."""

    region: Hashable
    line: Line
    weights: Pair
    limits: Pair
    hints: Sequence[Rows]
    gap: float


class Chord(NamedTuple):
    """Two solutions of a slice. Those of the lowest `sweep` are split first."""

    sweep: int
    places: tuple[Pair, Pair]
    solutions: tuple[Rows, Rows]


class Trace(NamedTuple):
    """Trace the slice of `solution`, which a solve in `region` found, to within `share`.

    Parts that the `known` staircase beats are skipped. Without `chords` it begins at the slice's ends.
    """

    region: Hashable
    solution: Rows
    limits: Pair
    share: float
    known: Floats
    chords: Sequence[Chord] = ()


class Notes(NamedTuple):
    """The `proofs` of a trace hold for its slice only."""

    proofs: list[Proof]
    segments: list[tuple[Rows, Rows]]
    has_ended: bool = True


Task = Solve | Trace


class SegmentEngine:
    def __init__(self, solver: str, options: Options, instance: Instance) -> None:
        assert isinstance(instance, Program)
        self._problem = instance.derived(Problem)
        self._prover = Prover(self._problem, solver, options=options)

    def step(self, task: Task, budget: Budget) -> Step[Task]:
        budget.on_cancel(self._prover.interrupt)
        return self._trace(task, budget) if isinstance(task, Trace) else self._solve(task, budget)

    def _solve(self, task: Solve, budget: Budget) -> Step[Task]:
        found = self._prover.minimise(
            task.weights,
            task.limits,
            [to_columns(self._problem, rows) for rows in task.hints],
            budget.seconds,
            task.gap,
            lambda columns: (
                budget.used > _QUIET_SECONDS and budget.offer(to_solution(self._problem, columns))
            ),
        )
        best = [] if found.columns is None else [to_solution(self._problem, found.columns)]
        proofs = [(task.limits, task.weights, found.bound)]
        return Step(
            notes=Notes(
                proofs, [(rows, rows) for rows in best], found.proved or not budget.is_spent
            )
        )

    def _trace(self, task: Trace, budget: Budget) -> Step[Task]:
        given, proofs = to_columns(self._problem, task.solution), list[Proof]()

        def best(weights: Pair) -> tuple[Pair, Rows]:
            found = self._prover.minimise_slice(weights, task.limits, given, budget.seconds)
            proofs.append((task.limits, weights, found.bound))
            columns = given if found.columns is None else found.columns
            return tuple(self._problem.scores(columns).tolist()), to_solution(
                self._problem, columns
            )

        waiting = list(task.chords) or [Chord(0, *zip(*map(best, AXES), strict=True))]
        # The chords that this step has made and has not split, by their places.
        made = {chord.places: chord.solutions for chord in waiting if not task.chords}
        while waiting and not budget.is_spent:
            _, places, (first, second) = heapq.heappop(waiting)
            (x, y), (last_x, last_y) = left, right = places
            if np.interp(x, task.known[0], task.known[1], left=math.inf) <= last_y:
                made.pop(places, None)
            elif x < last_x and y > last_y:
                middle, solution = best(normal(places))
                if (depth := _depth(middle, places)) > task.share:
                    made.pop(places, None)
                    for half in (
                        ((left, middle), (first, solution)),
                        ((middle, right), (solution, second)),
                    ):
                        made[half[0]] = half[1]
                        heapq.heappush(waiting, Chord(-math.floor(math.log(depth, _SWEEP)), *half))
            if budget.used > _QUIET_SECONDS:
                break
        rest: list[Task] = [task._replace(chords=waiting)] if waiting else []
        return Step(tasks=rest, notes=Notes(proofs, list(made.values())))


def _depth(place: Pair, chord: tuple[Pair, Pair]) -> float:
    """How far a place lies under a chord, as a share of its own values."""
    weights, near = np.array(normal(chord)), min(chord, key=lambda end: math.dist(end, place))
    return float(weights @ np.subtract(near, place) / (weights @ np.abs(place) + 1 / FAR))

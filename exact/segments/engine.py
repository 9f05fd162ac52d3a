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
from truefront.exact.segments.geometry import FAR, NOISE, Line, Pair, normal
from truefront.exact.segments.proofs import Proof
from truefront.exact.solvers.engine import Floats, Options
from truefront.exact.steps import Budget, Step
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.program.instance import Program

AXES = (1.0, 0.0), (0.0, 1.0)
# Chords whose gaps are within this factor are split from left to right, which saves pivots.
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
    """Two solutions of a slice. `tangents` are the weights for which each is the best."""

    sweep: int
    places: tuple[Pair, Pair]
    tangents: tuple[Pair, Pair]
    solutions: tuple[Rows, Rows]


class Trace(NamedTuple):
    """Trace the slice of `solution`, which a solve in `region` found, to within `share`.

    Parts above the `known` staircase are skipped. Without `chords` it begins at the slice's ends.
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
        if isinstance(task, Trace):
            return _Tracing(self._prover, task, budget).step()
        hints = [to_columns(self._problem, rows) for rows in task.hints]
        found = self._prover.minimise(
            task.weights,
            task.limits,
            hints,
            budget.seconds,
            task.gap,
            lambda columns: (
                budget.used > _QUIET_SECONDS and budget.offer(to_solution(self._problem, columns))
            ),
        )
        best = [] if found.columns is None else [to_solution(self._problem, found.columns)]
        proof = task.limits, task.weights, found.bound
        return Step(
            notes=Notes(
                [proof], [(rows, rows) for rows in best], found.proved or not budget.is_spent
            )
        )


class _Tracing:
    def __init__(self, prover: Prover, task: Trace, budget: Budget) -> None:
        self._prover, self._task, self._budget = prover, task, budget
        self._columns = to_columns(prover.problem, task.solution)
        self._waiting, self._proofs = list(task.chords), list[Proof]()
        # The chords of this step that have not been split, by their places.
        self._chords: dict[tuple[Pair, Pair], tuple[Rows, Rows]] = {}

    def step(self) -> Step[Task]:
        task, budget, waiting = self._task, self._budget, self._waiting
        if not waiting:
            given = self._place(self._columns), task.solution
            (a, first), (b, second) = (self._best(weights) or given for weights in AXES)
            self._enter((a, b), AXES, (first, second))
        while waiting and not budget.is_spent:
            self._split(heapq.heappop(waiting))
            if budget.used > _QUIET_SECONDS:
                break
        left: list[Task] = [task._replace(chords=waiting)] if waiting else []
        return Step(tasks=left, notes=Notes(self._proofs, list(self._chords.values())))

    def _place(self, columns: Floats) -> Pair:
        x, y = self._prover.problem.scores(columns).tolist()
        return x, y

    def _best(self, weights: Pair) -> tuple[Pair, Rows] | None:
        limits, problem = self._task.limits, self._prover.problem
        found = self._prover.minimise_slice(weights, limits, self._columns, self._budget.seconds)
        self._proofs.append((limits, weights, found.bound))
        if found.columns is None:
            return None
        return self._place(found.columns), to_solution(problem, found.columns)

    def _split(self, chord: Chord) -> None:
        _, (left, right), (before, after), (first, second) = chord
        weights = normal(chord.places)
        if (best := self._best(weights)) and _depth(best[0], chord.places) > NOISE:
            self._chords.pop(chord.places, None)
            self._enter((left, best[0]), (before, weights), (first, best[1]))
            self._enter((best[0], right), (weights, after), (best[1], second))

    def _enter(
        self, places: tuple[Pair, Pair], tangents: tuple[Pair, Pair], solutions: tuple[Rows, Rows]
    ) -> None:
        (left, right), apex = places, _apex(places, tangents)
        if _is_above((left, apex, right), self._task.known):
            return
        self._chords[places] = solutions
        if (
            left[0] < right[0]
            and left[1] > right[1]
            and (gap := _depth(apex, places)) > self._task.share
        ):
            sweep = -math.floor(math.log(gap, _SWEEP))
            heapq.heappush(self._waiting, Chord(sweep, places, tangents, solutions))


def _depth(place: Pair, chord: tuple[Pair, Pair]) -> float:
    """How far a place lies under a chord, as a share of its own values."""
    weights, near = np.array(normal(chord)), min(chord, key=lambda end: math.dist(end, place))
    return float(weights @ np.subtract(near, place) / (weights @ np.abs(place) + 1 / FAR))


def _apex(chord: tuple[Pair, Pair], tangents: tuple[Pair, Pair]) -> Pair:
    """Where the tangents meet. The chain stays within the triangle of this place and the chord."""
    ((x, y), (last_x, last_y)), ((ux, uy), (vx, vy)) = chord, tangents
    turn = vx * uy - vy * ux
    step = (vx * (last_x - x) + vy * (last_y - y)) / turn if turn < 0 else 0
    return min(max(x + step * uy, x), last_x), max(min(y - step * ux, y), last_y)


def _is_above(path: Sequence[Pair], known: Floats) -> bool:
    """Whether the staircase equals or beats every place of the path."""
    (xs, ys), (known_xs, known_ys) = np.array(path).T, known
    inside = slice(*np.searchsorted(known_xs, (xs[0], xs[-1]), "right"))
    return bool(
        len(known_xs)
        and (ys >= np.interp(xs, known_xs, known_ys, left=math.inf)).all()
        and (np.interp(known_xs[inside], xs, ys) >= known_ys[inside]).all()
    )

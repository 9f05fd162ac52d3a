"""Between the search's doubles and the ledger's exact numbers, in both directions."""

import time

import numpy as np

from truefront.exact.problems.program.forms import Forms
from truefront.exact.problems.program.frontier import CLOSED, SCOUTED, Frontier
from truefront.exact.problems.program.hand import Solution
from truefront.exact.problems.program.tree.arrays import FAR, Table
from truefront.exact.run import Run
from truefront.models.core.dominance import Vector, covered
from truefront.models.core.evaluation import Rows

_LEAST_SECONDS_BETWEEN = 0.25
_MOST_SECONDS_BETWEEN = 10
# Early points are soon beaten, so evaluating them may take only this share of the time.
_SHARE_OF_TIME = 0.1
_FEW_POINTS = 20


class Books:
    """Holds new solutions and closed boxes back, and enters them in the ledger now and then."""

    def __init__(self, run: Run, forms: Forms, table: Table) -> None:
        self._run, self._ledger, self._forms = run, run.ledger, forms
        self._goals, self._step = forms.matrix.goals, table.step[: table.objectives]
        self._solutions: dict[bytes, Solution] = {}
        self._closed: list[np.ndarray] = []
        self._seen: set[Vector] = set()
        self._entered_at = run.clock.seconds
        self._cost = 0.0  # the seconds that the last entry took

        most = table.upper[: table.objectives]
        self._root = np.minimum(self._scaled(self._ledger.just_below(self._ledger.root)), most)
        self._root += self._step
        self._ledger.prove_range(self._exact(table.lower[: table.objectives]), self._exact(most))
        self.frontier = Frontier(table, self._root)
        self._read_points()
        if len(self.frontier.points) > _FEW_POINTS:  # an earlier search has done the scouting
            self.frontier.labels[:] = SCOUTED
        boxes = list(map(self._exact_box, self.frontier.boxes))
        self.frontier.labels[covered(boxes, self._ledger.empty)] = CLOSED

    def _scaled(self, vector: Vector) -> np.ndarray:
        limits = (goal.row_limit(v) for goal, v in zip(self._goals, vector, strict=True))
        return np.array([min(max(limit, -FAR), FAR) for limit in limits], float) * self._step

    def _exact(self, point: np.ndarray) -> Vector:
        totals = (point / self._step).tolist()
        return tuple(goal.value(int(v)) for goal, v in zip(self._goals, totals, strict=True))

    def _exact_box(self, box: np.ndarray) -> Vector:
        """No solution lies between the search's root and the ledger's."""
        sides = zip(self._exact(box), self._ledger.root, (box == self._root).tolist(), strict=True)
        return tuple(outer if is_root else value for value, outer, is_root in sides)

    def _read_points(self) -> None:
        """The ledger's own: starting solutions, and what other machines have found."""
        for vector in [vector for vector in list(self._ledger.points) if vector not in self._seen]:
            self._seen.add(vector)
            self.frontier.add(self._scaled(vector))

    def note_solutions(self, found: list[Solution]) -> None:
        for solution in found:
            if self.frontier.add(solution.point):
                self._solutions[(solution.point + 0.0).tobytes()] = solution

    def note_closed(self, boxes: np.ndarray) -> None:
        self._closed += list(boxes)

    def enter_if_due(self) -> None:
        clock = self._run.clock
        waited = clock.seconds - self._entered_at
        wait = min(max(self._cost / _SHARE_OF_TIME, _LEAST_SECONDS_BETWEEN), _MOST_SECONDS_BETWEEN)
        # What is not entered when the time runs out may be lost.
        if waited > wait or waited > clock.remaining > self._cost:
            self.enter()

    def enter(self) -> None:
        began = time.thread_time()
        if points := [p for p in self.frontier.points + 0.0 if p.tobytes() in self._solutions]:
            vectors = list(map(self._exact, points))
            self._ledger.add(list(map(self._solution, points)), vectors)
            self._seen.update(vectors)
        if self._closed:
            self._ledger.prove_empty(list(map(self._exact_box, self._closed)))
        self._solutions, self._closed = {}, []
        self._read_points()
        self._entered_at, self._cost = self._run.clock.seconds, time.thread_time() - began

    def _solution(self, point: np.ndarray) -> Rows:
        _, used, amounts = self._solutions[point.tobytes()]
        values = np.zeros(len(self._forms.matrix.names))
        values[used] = amounts
        return self._forms.solution(values)

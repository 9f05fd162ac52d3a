"""Claims put to a general solver, a direct engine or the relaxations, on the one queue.

A claim is proved by a bound above its `most`, and refuted by a solution that the evaluator passes
and that lies in its region. With neither, it stays open.
"""

import math
from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from itertools import compress, takewhile

from truefront.bridge.auditing.claims import MISSING, Claim, Claims, label, score
from truefront.exact.bounds.cuts import Cutting
from truefront.exact.goal import Goal
from truefront.exact.homes import DirectEngine, bounds_of
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle, Solve
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.steps import Budget, Step
from truefront.exact.tasks import Job, Search, work_off
from truefront.models.core.dominance import Vector
from truefront.models.core.point import Point

# A relaxation is told this often which boxes are still to prove.
_RELAXING_SECONDS = 1.0
# Of the tolerance, by which a box that a ledger has as empty may be too large (`Scale.surely`).
_LEDGERS_SHARE = Fraction(3, 4)


class Solving(Search[Solve]):
    """One solve a claim. It strikes off the claims that it proves, and ends at the first finding."""

    def __init__(self, run: Run, claims: Claims, solver: str) -> None:
        self._claims, self._waiting, self._asked = claims, deque(claims.open), dict[int, Claim]()
        # An exact solver takes a weighted sum only as a further goal.
        weights = (claim.aim for claim in claims.open if not isinstance(claim.aim, int))
        self._sums = [] if run.instance.tolerance else list(set(weights))
        self._threads = 1 if run.cluster else max(1, run.threads // len(claims.open))
        super().__init__(run, (oracle := Oracle(run, solver, self._sums)).engine)
        if oracle.is_hopeless:
            self._waiting.clear()
            # If it has overlooked the result's own solutions, it has proved nothing.
            claims.open = claims.open if claims.vectors else {}

    def next_task(self) -> Solve | None:
        if not self._waiting:
            return None
        _, _, limits, aim, most, near = claim = self._waiting.popleft()
        if isinstance(aim, int) and not isinstance(most, float):
            # With the result's own point inside, a bound decides, and not a solver's tolerance.
            limits = replaced(limits, aim, most + 2 * self._claims.slack(most))
        if self._sums:
            aim, limits = (
                (aim, (*limits, math.inf))
                if isinstance(aim, int)
                else (len(limits), (*limits, most))
            )
        start = None if near is None else self._claims.stored.points[near].rows
        solve = Solve(aim, limits, math.inf, limits, start, 0, self._threads)
        self._asked[id(solve)] = claim
        return solve

    def seconds_for(self, task: Solve) -> float:
        return math.inf  # a solver cannot go on from where it stopped

    def record(self, task: Solve, step: Step[Solve]) -> None:
        claim = self._asked.pop(id(task))
        if found := step.notes:
            self._claims.weigh(claim, self.ledger.evaluated(found.solutions[:1]), found.bound)
            if found.trouble and claim in self._claims.open:
                self.run.reason = str(found.trouble)

    def after(self, job: Job, seconds: float) -> bool:
        return bool(self._claims.findings)


def put_to_the_direct_engine(run: Run, claims: Claims, engine: DirectEngine) -> None:
    """It proves all the boxes of a whole front in one search, and any other claim in one of its own."""
    instance, stored = run.instance, claims.stored

    def searched(limits: Vector, goal: Goal | None, points: Sequence[Point] = ()) -> Ledger:
        part = run.but(ledger=Ledger(instance, claims.scale.to_box(limits)))
        part.ledger.admit(points)
        work_off(part, engine.search(part, goal))
        return part.ledger

    run.using("direct")
    if stored.status == "complete":
        ledger = searched(claims.bounds, None, stored.points)
        missing = sorted(ledger.points.keys() - claims.vectors)
        claims.findings += [MISSING.format(label(ledger.points[v].vector)) for v in missing]
        if not run.stopped and not ledger.unexplored():
            claims.open.clear()
        return
    for claim in takewhile(lambda _: not (run.stopped or claims.findings), list(claims.open)):
        goal = Goal([*range(len(claim.limits))], None if isinstance(claim.aim, int) else claim.aim)
        ledger = searched(claim.limits, goal)
        bound = ledger.least_rank(goal)[0] if goal.weights else -math.inf
        if not ledger.unexplored():
            bound = min((score(claim.aim, vector) for vector in ledger.points), default=math.inf)
        claims.weigh(claim, ledger.points.values(), bound)


def put_to_the_relaxations(run: Run, claims: Claims) -> None:
    """A solver may need hours for a box that a relaxation, made afresh, rules out at once."""
    ledger, bounds = run.ledger, bounds_of(run.instance)

    def box_of(claim: Claim) -> Vector:
        """A claim has the tolerance taken off already, and the ledger's proofs would take it again."""
        limits = zip(claim.limits, run.instance.stepped, strict=True)
        return ledger.just_above(
            tuple(
                v if stepped or v == math.inf else v + _LEDGERS_SHARE * claims.slack(v)
                for v, stepped in limits
            )
        )

    def boxes_left() -> list[Vector]:
        boxes = {c: box_of(c) for c in claims.open if isinstance(c.aim, int)}
        for claim in list(compress(boxes, ledger.are_empty(list(boxes.values())))):
            del claims.open[claim], boxes[claim]
        return list(boxes.values())

    run.using("relaxation")
    ledger.admit([point for point in claims.stored.points if not point.open])
    bounds.inspect(ledger)
    boxes = boxes_left()
    for method in bounds.methods(run):
        has_work = True
        while isinstance(method, Cutting) and has_work and boxes and not run.stopped:
            method.boxes, budget = boxes, Budget(min(_RELAXING_SECONDS, run.clock.remaining))
            with run.interrupting(budget.cancel):
                has_work = method.step(budget)
            boxes = boxes_left()

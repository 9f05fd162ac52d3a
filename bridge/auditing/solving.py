"""Claims put to a general solver, one solve each, on the one queue.

A claim is proved by a bound above its `most`, and refuted by a solution that the evaluator passes
and that lies in its region. With neither, it stays open.
"""

import math
from collections import deque

from truefront.bridge.auditing.claims import Claim, Claims
from truefront.exact.oracle import Oracle, Solve
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.steps import Step
from truefront.exact.tasks import Job, Search


class Solving(Search[Solve]):
    """It strikes off the claims that it proves, and ends at the first finding."""

    def __init__(self, run: Run, claims: Claims, solver: str) -> None:
        self._claims, self._waiting, self._asked = claims, deque(claims.open), dict[int, Claim]()
        # An exact solver takes a weighted sum only as a further goal.
        weights = (claim.aim for claim in claims.open if not isinstance(claim.aim, int))
        self._sums = [] if run.instance.tolerance else list(set(weights))
        self._threads = 1 if run.cluster else max(1, run.threads // len(claims.open))
        super().__init__(run, (oracle := Oracle(run, solver, self._sums)).engine)
        if oracle.is_hopeless:
            claims.open.clear()
            self._waiting.clear()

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

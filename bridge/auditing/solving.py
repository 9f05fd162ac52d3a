"""Claims put to a general solver, one solve each, on the one queue.

A claim is proved by a bound above its `most`, and refuted by a solution that the evaluator passes
and that lies in its region. With neither, it stays open.
"""

import math
from functools import partial
from typing import Any

from truefront.bridge.auditing.claims import Claim, Claims, slack
from truefront.exact.compiled import Finding
from truefront.exact.errors import Unbounded
from truefront.exact.ledger import Ledger
from truefront.exact.oracle import Oracle
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.steps import Budget, Step
from truefront.exact.tasks import Job, Search
from truefront.models.core.dominance import Vector
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.support.clock import Clock

# A claim, and a solution to start from.
Task = tuple[Claim, Rows | None]


class _Solver:
    """Exact solvers take a weighted sum only as a further goal, which `sums` then holds."""

    def __init__(self, instance: Instance, solver: str, sums: list[Vector], threads: int) -> None:
        self._instance, self._scale, self._sums = instance, Ledger(instance), sums
        oracle = Oracle(Run(self._scale, Clock()), solver, sums)
        self._compiled = oracle.compiled
        self._backend: Any = oracle.backend(threads)

    def step(self, task: Task, budget: Budget) -> Step[Task]:
        (_, _, limits, aim, most, _), start = task
        if self._backend is None:
            return Step(notes=Finding(True, [], math.inf))
        budget.on_cancel(self._backend.interrupt)
        if isinstance(aim, int) and not isinstance(most, float):
            # With the result's own point inside, a bound decides, and not a solver's tolerance.
            limits = replaced(limits, aim, most + 2 * slack(self._instance, most))
        if self._sums and not isinstance(aim, int):
            aim, limits = len(limits), (*limits, most)
        try:
            found = self._solve(aim, limits, start, budget)
            # A Pareto optimal solution tells the user more than the first that turned up.
            for k in range(len(self._scale.root) if self._instance.tolerance is None else 0):
                if found.solutions:
                    (best,) = self._scale.evaluated(found.solutions[:1])
                    better = self._solve(k, self._scale.in_steps(best.vector), best.rows, budget)
                    found = found._replace(solutions=better.solutions or found.solutions)
        except Unbounded as error:
            return Step(notes=str(error))
        return Step(notes=found)

    def _solve(
        self, aim: int | Vector, limits: Vector, start: Rows | None, budget: Budget
    ) -> Finding:
        limits = (*limits, math.inf)[: len(self._scale.root) + len(self._sums)]
        return self._compiled.minimise(self._backend, aim, limits, start, budget.seconds)


class Solving(Search[Task]):
    """It strikes off the claims that it proves, and ends at the first finding."""

    def __init__(self, run: Run, claims: Claims, solver: str) -> None:
        waiting, points, self.claims = list(claims.open), claims.stored.points, claims
        sums = [c.aim for c in waiting if not isinstance(c.aim, int) and not run.instance.tolerance]
        threads = 1 if run.cluster else max(1, run.threads // len(waiting))
        tasks = ((c, None if c.near is None else points[c.near].rows) for c in waiting)
        super().__init__(
            run, partial(_Solver, solver=solver, sums=sums[:1], threads=threads), tasks
        )

    def seconds_for(self, task: Task) -> float:
        return math.inf  # a solver cannot go on from where it stopped

    def record(self, task: Task, step: Step[Task]) -> None:
        claim, found = task[0], step.notes
        self.tasks.extend(step.tasks)
        if isinstance(found, str):
            self.claims.findings.append(f"the result cannot hold: {found}")
        elif found:
            self.claims.weigh(claim, self.ledger.evaluated(found.solutions[:1]), found.bound)
            if found.trouble and claim in self.claims.open:
                self.run.reason = str(found.trouble)

    def after(self, job: Job, seconds: float) -> bool:
        return bool(self.claims.findings)

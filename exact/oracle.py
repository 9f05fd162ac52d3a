"""One solve: minimise a goal inside a box, and enter what that finds and proves in the ledger."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from truefront.exact import direct
from truefront.exact.cluster.solves import RemoteSolver
from truefront.exact.compiled import Aim, Compiled, InDoubles, backend_type
from truefront.exact.errors import Declined
from truefront.exact.floating.prover import Prover
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Backend, Limit, Reporting
from truefront.models.core.dominance import Vector, below
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number
from truefront.models.program.instance import Program

SOLVERS = ("cpsat", "highs", "scip")

# One thread's solver. There is none for a model that plainly has no solution.
Worker = Backend | Prover | RemoteSolver | None


class Outcome(NamedTuple):
    """`best` is the best vector known in the box, and `bound` a proven lower bound on the goal."""

    proved: bool
    best: Vector | None
    bound: Limit


class Oracle:
    """Goals are numbered: the objectives first, then each of the weighted `sums` of their steps."""

    def __init__(self, run: Run, solver: str, sums: Sequence[Sequence[Number]] = ()) -> None:
        self.run = run
        self._sums = sums
        self.solver, self.compiled = _choose(run.instance, solver, sums)
        run.using(self.solver)
        spans, objectives = self.compiled.spans, len(run.ledger.root)
        self._hopeless = spans is None
        self.spans = spans or [(0, 0)] * (objectives + len(sums))
        if spans:
            run.ledger.prove_range(*zip(*spans[:objectives], strict=True))

    def backend(self, threads: int = 1) -> Worker:
        if self._hopeless:
            return None
        compiled, ledger = self.compiled, self.run.ledger
        backend = compiled.backend(self.solver, threads)
        if isinstance(backend, Reporting) and isinstance(compiled, Compiled):
            backend.report_to(lambda values: ledger.add([compiled.rows(values)]))
        self.run.interrupts.append(backend.interrupt)
        return backend

    def spread_backend(self, threads: int = 1) -> Worker:
        """For a thread of `Run.all_hands`: its solves go to the run's cluster, if there is one."""
        if self._hopeless or self.run.cluster is None:
            return self.backend(threads)
        backend = RemoteSolver(self.run, self.solver, self._sums)
        self.run.interrupts.append(backend.interrupt)
        return backend

    def score(self, aim: Aim, vector: Vector) -> Number:
        if isinstance(aim, int) and aim < len(vector):
            return vector[aim]
        return sum(w * v for w, v in zip(self._weights(aim), vector, strict=True))

    def _weights(self, aim: Aim) -> Sequence[Number]:
        return self._sums[aim - len(self.run.ledger.root)] if isinstance(aim, int) else aim

    def _keeps_to(self, vector: Vector, sum_limit: Limit) -> bool:
        """Whether every weighted sum is within the limit."""
        return sum_limit == math.inf or all(
            self.score(tuple(weights), self.run.ledger.tied_below(vector)) <= sum_limit
            for weights in self._sums
        )

    def best_known(self, aim: Aim, box: Vector, sum_limit: Limit = math.inf) -> Vector | None:
        ledger = self.run.ledger
        inner = ledger.interior(box)
        inside = (v for v in ledger.points if below(v, inner) and self._keeps_to(v, sum_limit))
        return min(inside, key=lambda vector: (self.score(aim, vector), vector), default=None)

    def minimise(
        self,
        backend: Worker,
        aim: Aim,
        box: Vector,
        sum_limit: Limit = math.inf,
        seconds: float = math.inf,
    ) -> Outcome:
        run, ledger = self.run, self.run.ledger
        if backend is None:
            ledger.prove_empty([ledger.everything])
            return Outcome(True, None, math.inf)
        limits = [*ledger.just_below(box), *[sum_limit] * len(self._sums)]
        with ledger.lock:
            known = self.best_known(aim, box, sum_limit)
            start = None if known is None else ledger.points[known].rows
        is_exact = run.instance.tolerance is None
        if known is not None and is_exact and isinstance(aim, int):
            limits[aim] = self.score(aim, known)
        if run.stopped:
            return Outcome(False, known, -math.inf)

        seconds = min(seconds, run.clock.remaining)
        proved, solutions, bound, trouble = (
            backend.minimise(aim, limits, start, seconds)
            if isinstance(backend, RemoteSolver)
            else self.compiled.minimise(backend, aim, limits, start, seconds)
        )
        run.count_solves()
        found = ledger.add(solutions)
        if found and not (below(found[0], box) and self._keeps_to(found[0], sum_limit)):
            raise ledger.distrust("a solution lies outside the limits that it was given")
        best = self.best_known(aim, box, sum_limit)
        if best is not None and (value := self.score(aim, best)) < bound:
            if is_exact:
                raise ledger.distrust("a feasible solution is better than the bound that it proved")
            # The solver was given this one, and found that it leans on the tolerance.
            bound = value
        if proved and found and best is None:
            raise ledger.distrust("a solution lies outside the limits that it was given")
        if sum_limit == math.inf and bound > -math.inf:
            self._record(aim, box, Outcome(proved, best, bound))
        if trouble:
            raise trouble
        return Outcome(proved, best, self.score(aim, best) if proved and best else bound)

    def _record(self, aim: Aim, box: Vector, outcome: Outcome) -> None:
        ledger, (proved, best, bound) = self.run.ledger, outcome
        if isinstance(aim, int) and aim < len(box):
            if proved and best:
                bound = ledger.past(best)[aim]
            ledger.prove_empty(
                [replaced(ledger.tied_above(box), aim, min(bound, ledger.tied_above(box)[aim]))]
            )
        elif best is None and proved:
            ledger.prove_empty([ledger.tied_above(box)])
        elif best is not None and proved:
            # What beats `best` by d in one objective beats its sum by d times that weight.
            slack, around = (
                self.score(aim, best) - bound,
                ledger.tied_above(ledger.just_above(best)),
            )
            shares = zip(
                self._weights(aim), ledger.resolution(best), ledger.past(best), strict=True
            )
            ledger.prove_empty(
                [
                    replaced(around, k, past)
                    for k, (w, least, past) in enumerate(shares)
                    if slack < w * least
                ]
            )

    def pareto_point(
        self, backend: Worker, aim: Aim, box: Vector, seconds: float = math.inf
    ) -> Outcome:
        """The best for `aim` in the box, then improved until the ledger has it as Pareto optimal."""
        ledger, outcome = self.run.ledger, self.minimise(backend, aim, box, seconds=seconds)
        for k in range(len(box)):
            if (
                outcome.proved
                and outcome.best
                and not ledger.is_empty(ledger.beating(outcome.best, k))
            ):
                proved, best, _ = self.minimise(
                    backend, k, ledger.just_above(outcome.best), seconds=seconds
                )
                outcome = Outcome(proved, best or outcome.best, outcome.bound)
        return outcome


def _why_inexact(program: Program) -> str:
    if None in program.units:
        return f"the variable {program.names[program.units.index(None)]} is continuous"
    return "its numbers cannot be scaled to whole ones that it carries, or a variable has no bound"


def _choose(
    instance: Instance, solver: str, sums: Sequence[Sequence[Number]]
) -> tuple[str, Compiled | InDoubles]:
    """The solver asked for, or for `auto` the first that can carry the numbers."""
    if isinstance(instance, Program) and instance.tolerance:
        if solver == "cpsat":
            raise Declined(
                f"cpsat cannot prove this instance: {_why_inexact(instance)}. The solver highs can"
            )
        return "scip" if solver == "scip" else "highs", InDoubles(instance, sums)
    obstacles = {}
    for name in dict.fromkeys((solver if solver in SOLVERS else "cpsat", "cpsat", "highs")):
        compiled = Compiled(instance, name == "cpsat", sums)
        obstacles[name] = backend_type(name).obstacle(compiled.matrix)
        if obstacles[name] is None:
            if solver in (name, "auto"):
                return name, compiled
            raise Declined(
                f"{solver} cannot prove this instance: {obstacles[solver]}. The solver {name} can"
            )
    causes = " ".join(
        f"{name} cannot prove this instance: {cause}." for name, cause in obstacles.items()
    )
    if direct.can_take(instance):
        raise Declined(f"{causes} The solver direct can")
    raise Declined(
        f"{causes} Round the data to fewer digits, use larger units, or bound the variables"
    )

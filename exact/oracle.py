"""One solve: minimise a goal inside a box, and enter what that finds and proves in the ledger.

It comes in two halves. `Oracle` prepares a `Solve` from the ledger and records its answer. `OneSolve`
is the engine between the two, which needs only the instance and so can run on any worker.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from fractions import Fraction
from functools import cache, partial
from typing import Any, NamedTuple

from truefront.exact.compiled import Aim, Compiled, InDoubles, backend_type
from truefront.exact.errors import Declined
from truefront.exact.homes import engine_of
from truefront.exact.ledger import Ledger
from truefront.exact.region import replaced
from truefront.exact.run import Run
from truefront.exact.solvers.backend import Answer, Limit
from truefront.exact.solvers.engine import Options
from truefront.exact.steps import Budget, Engine, NewEngine, Step
from truefront.exact.tasks import Search, work_off
from truefront.models.core.dominance import Vector, below
from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.numbers import Number, absolute
from truefront.models.program.instance import Program

Sums = Sequence[Sequence[Number]]

# A solver is asked for a little less than the gap, since it computes that in doubles.
_SHARE_OF_GAP = 0.999
# CP-SAT stops a little before its time is up.
_NEARLY_SPENT = 0.2


class Solve(NamedTuple):
    """A task: minimise `aim` in `box`. `limits` has the most that each goal may be."""

    aim: Aim
    box: Vector
    sum_limit: Limit
    limits: Sequence[Limit]
    start: Rows | None
    gap: float
    threads: int


class Outcome(NamedTuple):
    """`best` is the best vector known in the box, and `bound` a proven lower bound on the goal."""

    proved: bool
    best: Vector | None
    bound: Limit


class OneSolve:
    """A step's `notes` are its `Answer`. Its task is left over if the budget ran out first."""

    def __init__(
        self,
        instance: Instance,
        solver: str,
        sums: Sums,
        options: Options,
        compiled: Compiled | InDoubles | None,
    ) -> None:
        self._compiled: Any = compiled or _choose(instance, solver, sums)[1]
        self._backend: Callable[[int], Any] = cache(
            partial(self._compiled.backend, solver, options)
        )

    def step(self, task: Solve, budget: Budget) -> Step[Solve]:
        budget.on_cancel((backend := self._backend(task.threads)).interrupt)
        answer = self._compiled.minimise(
            backend, task.aim, task.limits, task.start, budget.seconds, task.gap, budget.offer
        )
        is_cut_short = not answer.proved and budget.seconds <= _NEARLY_SPENT * budget.used
        return Step(tasks=[task] if is_cut_short else [], notes=answer)


class Oracle:
    """Goals are numbered: the objectives first, then each of the weighted `sums` of their steps.

    If the model `is_hopeless`, the ledger has been told, and there is nothing to solve.
    """

    def __init__(self, run: Run, solver: str, sums: Sums = ()) -> None:
        self.run = run
        self._sums = sums
        # They keep their models, and a linear program's basis, from one search to the next.
        self.idle_engines: list[Engine[Solve]] = []
        self.solver, self.compiled = _choose(run.instance, solver, sums)
        run.using(self.solver)
        # Threads share the compiled model. A cluster's workers make their own.
        self.engine: NewEngine[Solve] = partial(
            OneSolve,
            solver=self.solver,
            sums=sums,
            options=run.solver_options,
            compiled=None if run.cluster else self.compiled,
        )
        spans, objectives = self.compiled.spans, len(run.ledger.root)
        self.is_hopeless = spans is None
        self.spans = spans or [(0, 0)] * (objectives + len(sums))
        if spans:
            run.ledger.prove_range(*zip(*spans[:objectives], strict=True))
        else:
            run.ledger.prove_empty([run.ledger.everything])

    def on(self, run: Run) -> "Oracle":
        """The same model, for a part of the run with a ledger or a clock of its own."""
        oracle = copy(self)
        oracle.run = run
        if self.is_hopeless:
            run.ledger.prove_empty([run.ledger.everything])
        return oracle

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
        inside = (v for v in ledger.points_in(ledger.interior(box)) if self._keeps_to(v, sum_limit))
        return min(inside, key=lambda vector: (self.score(aim, vector), vector), default=None)

    def prepare(
        self, aim: Aim, box: Vector, sum_limit: Limit = math.inf, gap: float = 0, threads: int = 1
    ) -> Solve:
        ledger = self.run.ledger
        limits = [*ledger.just_below(box), *[sum_limit] * len(self._sums)]
        with ledger.lock:
            known = self.best_known(aim, box, sum_limit)
            start = None if known is None else ledger.points[known].rows
        if known is not None and self.run.instance.tolerance is None and isinstance(aim, int):
            limits[aim] = self.score(aim, known)
        return Solve(aim, box, sum_limit, limits, start, _SHARE_OF_GAP * gap, threads)

    def record(self, solve: Solve, answer: Answer | None) -> Outcome:
        """There is no answer for a solve that was called off."""
        ledger, (aim, box, sum_limit, *_) = self.run.ledger, solve
        proved, solutions, bound, trouble = answer or Answer(False, [], -math.inf)
        found = ledger.add(solutions)
        best = self.best_known(aim, box, sum_limit)
        is_outside = found and not (below(found[0], box) and self._keeps_to(found[0], sum_limit))
        if is_outside or (proved and found and best is None):
            raise ledger.distrust("a solution lies outside the limits that it was given")
        if best is not None and (value := self.score(aim, best)) < bound:
            if self.run.instance.tolerance is None:
                raise ledger.distrust("a feasible solution is better than the bound that it proved")
            # The solver was given this one, and found that it leans on the tolerance.
            bound = value
        if sum_limit == math.inf and bound > -math.inf:
            ledger.prove_empty(self._empty_boxes(aim, box, Outcome(proved, best, bound)))
        if trouble:
            raise trouble
        return Outcome(proved, best, self.score(aim, best) if proved and best else bound)

    def _empty_boxes(self, aim: Aim, box: Vector, outcome: Outcome) -> list[Vector]:
        ledger, (proved, best, bound) = self.run.ledger, outcome
        box = ledger.tied_above(box)
        if isinstance(aim, int) and aim < len(box):
            least = ledger.past(best)[aim] if proved and best else bound
            return [replaced(box, aim, min(least, box[aim]))]
        if best is None:
            return [box] if proved else []
        slack = self.score(aim, best) - bound
        if not proved:
            # What beats `best` by a share in every objective beats its sum by that share of this.
            size = self.score(aim, tuple(map(absolute, best)))
            return [shrunk(best, math.ceil(10**9 * slack / size) / 10**9)] if slack < size else []
        # What beats `best` by d in one objective beats its sum by d times that weight.
        around = ledger.tied_above(ledger.just_above(best))
        shares = zip(self._weights(aim), ledger.resolution(best), ledger.past(best), strict=True)
        return [
            replaced(around, k, past)
            for k, (w, least, past) in enumerate(shares)
            if slack < w * least
        ]

    def solve(self, aim: Aim, box: Vector, gap: float = 0) -> Outcome:
        """Both halves, and the solve between them, in the time that the run has left."""
        outcomes = [Outcome(False, self.best_known(aim, box), -math.inf)]
        tasks = iter([self.prepare(aim, box, gap=gap, threads=self.run.threads)])
        work_off(self.run, Solves(self, lambda _: next(tasks, None), outcomes.append))
        return outcomes[-1]

    def pareto_optimum(self, aim: Aim, box: Vector, gap: float = 0) -> Outcome:
        """The best for `aim` in the box, then improved until the ledger has it as Pareto optimal.

        With a `gap`, it is enough that nothing beats it by that share in every objective.
        """
        ledger, outcome = self.run.ledger, self.solve(aim, box, gap)
        for k in range(len(box)):
            if outcome.proved and outcome.best and not is_within(ledger, outcome.best, gap, [k]):
                outcome = self.solve(k, ledger.just_above(outcome.best), gap)
        return outcome


class Solves(Search[Solve]):
    """One solve after another, for as long as `plan` prepares one. `note` is told of each outcome."""

    is_local = True

    def __init__(
        self,
        oracle: Oracle,
        plan: Callable[[Oracle], Solve | None],
        note: Callable[[Outcome], object],
    ) -> None:
        super().__init__(oracle.run, oracle.engine)
        self._oracle, self._plan, self._note = oracle, plan, note
        self.idle_engines = oracle.idle_engines
        self._finished: Solve | None = None

    def next_task(self) -> Solve | None:
        task = None if self.running or self._oracle.is_hopeless else self._plan(self._oracle)
        if task and (last := self._finished) and (task.aim, task.box) == (last.aim, last.box):
            # By the ledger's count the solver fell short of the gap, and the same solve would again.
            return task._replace(gap=last.gap / 2) if last.gap else None
        return task

    def seconds_for(self, task: Solve) -> float:
        """A solver that is stopped loses its tree."""
        return math.inf

    def record(self, task: Solve, step: Step[Solve]) -> None:
        self._note(outcome := self._oracle.record(task, step.notes))
        self._finished = None if step.tasks else task._replace(gap=0) if outcome.proved else task


def shrunk(vector: Vector, share: float) -> Vector:
    """Better by `share` in every objective. The share is taken as the decimal that it prints as."""
    return tuple(v - Fraction(repr(share)) * absolute(v) for v in vector)


def is_within(ledger: Ledger, vector: Vector, gap: float, objectives: Iterable[int]) -> bool:
    """Whether nothing beats the vector by the `gap` in every objective, or at all in one of these."""
    if gap and ledger.is_empty(shrunk(vector, gap)):
        return True
    return all(ledger.is_empty(ledger.beating(vector, k)) for k in objectives)


def _why_inexact(program: Program) -> str:
    if None in program.units:
        return f"the variable {program.names[program.units.index(None)]} is continuous"
    return "its numbers cannot be scaled to whole ones that it carries, or a variable has no bound"


def _choose(instance: Instance, solver: str, sums: Sums) -> tuple[str, Compiled | InDoubles]:
    """The solver asked for, or for `auto` the first that can carry the numbers."""
    if isinstance(instance, Program) and instance.tolerance:
        if solver == "cpsat":
            raise Declined(
                f"cpsat cannot prove this instance: {_why_inexact(instance)}. The solver highs can"
            )
        return "highs" if solver in ("auto", "direct") else solver, InDoubles(instance, sums)
    obstacles = {}
    for name in dict.fromkeys(
        ("cpsat" if solver in ("auto", "direct") else solver, "cpsat", "highs")
    ):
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
    if (engine := engine_of(instance)) and not engine.obstacle(instance):
        raise Declined(f"{causes} The solver direct can")
    raise Declined(
        f"{causes} Round the data to fewer digits, use larger units, or bound the variables"
    )

"""Trials on a program. Each is a program of its own, proved as any that a user brings is."""

import math
from collections.abc import Collection, Sequence
from itertools import product

import numpy as np

from truefront.exact.errors import Declined
from truefront.exact.explaining.conflicts import EFFORTS, first_pass
from truefront.exact.explaining.elastic import elastic
from truefront.exact.explaining.findings import Answer, Findings, Levels, Plan
from truefront.exact.explaining.strategies import smallest_hitting_set
from truefront.exact.floating.problem import Problem
from truefront.exact.fronts import optimum
from truefront.exact.run import Run
from truefront.exact.solvers import highs
from truefront.exact.start import Request
from truefront.exact.steps import Budget
from truefront.models.core.evaluation import Rows
from truefront.models.core.limits import Limit
from truefront.models.core.numbers import Number, absolute
from truefront.models.core.result import Result
from truefront.models.program.grid import nearest_zero
from truefront.models.program.instance import Objective, Program
from truefront.support.clock import Clock
from truefront.support.scheduler import MOST_SECONDS_FOR_A_GUESS, SHARE_FOR_A_GUESS

# Branching on a whole variable that has no bounds may never end.
_MOST_SECONDS_WITHOUT_BOUNDS = 10
# The four arrays of a problem's limits.
_SIDES = list(product(("variables", "constraints"), ("lower", "upper")))
_FENCE = 20
_WIDE_ROWS_TO_TRY = 5


class ProgramTrials:
    def __init__(self, run: Run, findings: Findings, program: Program) -> None:
        self._run, self._findings, self._program = run, findings, program
        # They are lifted in this order. Trials are easier while variables keep their bounds.
        self.limits: Sequence[Limit] = list(dict.fromkeys(program.limits()))
        self._conflicts: list[Sequence[Limit]] = []
        self._given_up: set[frozenset[Limit]] = set()

    def satisfy(self, kept: Sequence[Limit], effort: float) -> Answer:
        trial, idle = self._keeping(kept)
        fences = self._fences(kept, idle)
        if fences and frozenset(kept) in self._given_up:
            return Answer()
        effort = min(effort, _MOST_SECONDS_WITHOUT_BOUNDS) if fences else effort
        result = self._solve(trial, effort)
        if result and result.status == "infeasible":
            self._rely_on(result)
            return Answer(conflict=[k for k in kept if k.table != "variables" or k.id not in idle])
        if fences and not (result and result.points):
            result = self._solve(self._keeping(kept, fences)[0], effort)
        if result and result.points:
            return Answer(self._enter(result.points[0].rows, kept) is not None)
        if fences and effort >= _MOST_SECONDS_WITHOUT_BOUNDS and not self._run.stopped:
            self._given_up.add(frozenset(kept))
            self._run.reason = (
                "with its bounds lifted, an integer variable takes too long to search"
            )
        return Answer()

    def suspects(self, kept: Sequence[Limit]) -> Sequence[Limit]:
        """HiGHS's conflict for the linear relaxation, which is empty if that has a solution."""
        trial = self._keeping(kept)[0]
        problem, engine = Problem(trial), highs.Engine(fine=False, many_solves=False)
        engine.load(problem.matrix, np.zeros_like(problem.integer))
        with self._run.interrupting(engine.interrupt):
            found = engine.conflict(
                problem.limits,
                min(MOST_SECONDS_FOR_A_GUESS, SHARE_FOR_A_GUESS * self._run.clock.remaining),
            )
        items = (trial.variables, trial.constraints)
        guess = {(*_SIDES[side], items[side // 2][i].name) for side, i in found}
        return [limit for limit in kept if (limit.table, limit.column, limit.id) in guess]

    def fewest(self) -> bool:
        """A repair changes a limit of every conflict. So try the smallest set that meets all those
        known, and where it fails, learn more of them (Davies and Bacchus 2011).
        """
        self._conflicts = [self._findings.conflict]
        for limit in self._widest(self._findings.conflict):
            if self.satisfy([k for k in self.limits if k != limit], EFFORTS[1]).holds:
                return True
        while (lifted := smallest_hitting_set(self._conflicts, self._run)) is not None:
            best, known = self._findings.best, len(self._conflicts)
            if best and len(best.needs) <= len(lifted):
                return True
            while True:
                kept = [limit for limit in self.limits if limit not in lifted]
                holds, conflict = self.satisfy(kept, math.inf)
                if not conflict:
                    break
                smaller = first_pass(self, self._findings, conflict, lambda: not self._run.stopped)
                self._conflicts.append([conflict, *smaller][-1])
                lifted.update(self._conflicts[-1])
            if len(self._conflicts) == known:
                return holds
        return False

    def least(self, best: Plan) -> bool:
        # No set as small as the best meets all these conflicts and has a member to spare.
        conflicts = self._conflicts or [self._findings.conflict]
        result = self._solve(elastic(self._program, conflicts, best), math.inf)
        if not result or not result.points:
            return False
        self._rely_on(result)
        size, rows = len(self._program.variables), list(result.points[0].rows)
        free = dict.fromkeys(limit for conflict in conflicts for limit in conflict)
        changed = {k for k, row in zip(free, rows[size:], strict=False) if row["value"]}
        plan = self._enter(rows[:size], [limit for limit in self.limits if limit not in changed])
        return plan is not None and result.status == "optimal"

    def _widest(self, conflict: Sequence[Limit]) -> list[Limit]:
        """A cap or a budget over many variables is the likeliest limit to be a repair by itself."""
        width = {row.name: len(row.terms) for row in self._program.constraints}
        rows = [limit for limit in conflict if limit.table == "constraints"]
        return sorted(rows, key=lambda limit: -width[limit.id])[:_WIDE_ROWS_TO_TRY]

    def _fences(self, kept: Collection[Limit], idle: Collection[str]) -> Levels:
        """Wide bounds in place of those that a trial lifts from integer variables.

        A solution within these is one of the trial, and may be far easier to find.
        """
        integers = {v.name for v in self._program.variables if v.integer}.difference(idle)
        return {
            limit: limit.value + limit.direction * (_FENCE + absolute(limit.value))
            for limit in set(self.limits).difference(kept)
            if limit.table == "variables" and limit.id in integers
        }

    def _keeping(
        self, kept: Collection[Limit], fences: Levels | None = None
    ) -> tuple[Program, set[str]]:
        """A program with these limits alone, and its idle variables: those in none of its rows,
        which are fixed within their bounds.
        """
        lifted = dict.fromkeys(set(self.limits).difference(kept))
        loose = self._program.relimited({**lifted, **(fences or {})})
        busy = {j for row in loose.constraints for j in row.terms}
        variables, idle = list(loose.variables), set()
        for j, variable in enumerate(self._program.variables):
            if j not in busy and (value := nearest_zero(variable)) is not None:
                variables[j] = variable._replace(lower=value, upper=value)
                idle.add(variable.name)
        return Program(loose.name, variables, loose.constraints, [Objective("nothing", {})]), idle

    def _solve(self, trial: Program, seconds: float) -> Result | None:
        run, budget = self._run, Budget(math.inf)
        if run.stopped:
            return None
        request = Request(trial, Clock(min(seconds, run.clock.remaining)), threads=1, budget=budget)
        try:
            with run.interrupting(budget.cancel):
                result = optimum.solve(request)
        except Declined as refusal:
            run.reason = str(refusal)
            return None
        run.count_solves()
        if result.status in ("partial", "unknown"):
            run.reason = result.reason or run.reason
        return result

    def _rely_on(self, proof: Result) -> None:
        self._findings.tolerance = self._findings.tolerance or proof.tolerance

    def _enter(self, rows: Rows, kept: Collection[Limit]) -> Plan | None:
        """The kept limits may be missed within the tolerance. The others are met exactly."""
        lifted, needs = set(self.limits).difference(kept), dict[Limit, Number]()
        for rule, name, used, value in self._program.evaluate(rows, 0).violations:
            if used is not None and value is not None:
                table = "variables" if rule == "bound" else "constraints"
                limit = Limit(table, name, "lower" if used < value else "upper", value)
                if limit in lifted:
                    needs[limit] = used
        plan = Plan(rows, needs)
        return plan if self._findings.enter(plan) else None

"""Trials on a problem's yes-or-no choices, by CP-SAT and in whole numbers throughout."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from truefront.exact.errors import Contradiction
from truefront.exact.explaining.findings import Answer, Findings, Levels, Plan, size_of
from truefront.exact.explaining.strategies import Strategies
from truefront.exact.run import Run
from truefront.exact.steps import Budget, Caller
from truefront.exact.tasks import Search, work_off
from truefront.models.core.limits import Choice, Choices, Limit, Load
from truefront.models.core.numbers import Number, common_unit, ratio, simplest, whole_units

# A load that has more steps than this is written in several digits of this base.
_BASE = 2**28
_FINEST_OBJECTIVE = 2**40
_FINEST_STEERING = 1000
# The first and the last effort of each round. A hard limit waits until the others have had a turn.
_ROUNDS = ((2.0, 2.0), (8.0, math.inf))


class _Scale(NamedTuple):
    """Each load of a limit is a multiple of `unit`, and at most `most`."""

    unit: Number
    most: Number

    @property
    def is_fine(self) -> bool:
        return self.most > _BASE * self.unit

    def unit_up_to(self, level: Number) -> Number:
        """A unit in which the loads up to this level have few enough steps."""
        return max(self.unit, ratio(min(self.most, level), _BASE))


class ChoiceTrials:
    def __init__(self, run: Run, findings: Findings, choices: Choices) -> None:
        self._run, self._findings, self._choices = run, findings, choices
        self._base = CpModel()
        groups = chain(choices.one_of, *choices.no_more_than)
        self._made = {c: self._base.new_bool_var("") for c in dict.fromkeys(chain(*groups))}
        for group in choices.one_of:
            self._base.add_exactly_one(self._variables(group))
        for few, many in choices.no_more_than:
            self._base.add(sum(self._variables(few)) <= sum(self._variables(many)))
        self._scales = {
            limit: _Scale(common_unit(w for load in loads for w in load.values()), most)
            for limit, loads in choices.loads.items()
            if (most := max((sum(load.values()) for load in loads), default=0)) > limit.value
        }
        self.limits: Sequence[Limit] = list(self._scales)
        self._strategies = Strategies(run, self._enter)

    def _variables(self, group: Sequence[Choice]) -> list[IntVar]:
        return [self._made[choice] for choice in group]

    def satisfy(self, kept: Sequence[Limit], effort: float) -> Answer:
        found = self._has_solution({limit: limit.value for limit in kept}, effort)
        return Answer(bool(found), kept if found is False else None)

    def suspects(self, kept: Sequence[Limit]) -> Sequence[Limit]:
        model, holds = self._with_switches(kept)
        model.add_assumptions(holds.values())
        core = self._strategies.core(model)
        return [limit for limit in kept if holds[limit].index in core]

    def fewest(self) -> bool:
        model, holds = self._with_switches(self.limits)
        model.add_bool_or(~holds[limit] for limit in self._findings.conflict)
        broken = len(holds) - LinearExpr.sum(list(holds.values()))
        below = len(self._findings.best.needs) if self._findings.best else len(holds) + 1
        return self._strategies.descend(model, broken, below, self._steering(self.limits))

    def least(self, best: Plan) -> bool:
        single = len(best.needs) == 1
        is_proved = self._least_of_one() if single else self._least_of_several(best)
        # Rounding the loads or the weights can hide a step that is small beside the whole excess.
        hidden = any(
            self._scales[k].is_fine or self._scales[k].unit * 2**16 < best.excess * size_of(k)
            for k in (self._findings.conflict if single else self.limits)
        )
        if not (is_proved and hidden):
            return is_proved
        # The rounding is finer beside a better plan.
        better = self._findings.best
        return self.least(better) if better and better.excess < best.excess else self._shave()

    def _least_of_one(self) -> bool:
        """It must be one of the conflict. The relaxation is far tighter for each in turn."""
        waiting = list(self._findings.conflict)

        def settle(limit: Limit, efforts: tuple[float, float], _: Budget) -> None:
            if self._lighten(limit, efforts):
                waiting.remove(limit)

        for efforts in _ROUNDS:
            calls = (partial(settle, limit, efforts) for limit in waiting)
            work_off(self._run, Search(self._run, Caller, calls))
        return not waiting

    def _lighten(self, free: Limit, efforts: tuple[float, float]) -> bool:
        """Minimise the load on one limit while all others hold, if that can beat the best plan."""
        best, model = self._findings.best, self._base.clone()
        assert best is not None
        for limit in self.limits:
            if limit != free:
                self._hold(model, limit, limit.value)
        level = free.value + best.excess * size_of(free)
        unit = self._scales[free].unit_up_to(level)
        below = min(math.ceil(ratio(level, unit)), _BASE + 1)
        heaviest, *others = (self._sum(load, unit) for load in self._choices.loads[free])
        if others:
            others.append(heaviest)
            heaviest = model.new_int_var(0, below, "")
            for load in others:
                model.add(load <= heaviest)
        return self._strategies.descend(model, heaviest, below, None, efforts)

    def _least_of_several(self, best: Plan) -> bool:
        model, holds = self._with_switches(self.limits)
        model.add_bool_or(~holds[limit] for limit in self._findings.conflict)
        model.add(sum(~switch for switch in holds.values()) == len(best.needs))
        terms = [
            t for limit in holds for t in self._excess(model, limit, holds[limit], best.excess)
        ]
        if not terms:
            return True
        step = max(common_unit(rate for rate, _ in terms), Fraction(best.excess, _FINEST_OBJECTIVE))
        weights = [min(max(1, round(rate / step)), 2 * _FINEST_OBJECTIVE) for rate, _ in terms]
        goal = LinearExpr.weighted_sum([amount for _, amount in terms], weights)
        below = math.ceil(ratio(best.excess, step))
        return self._strategies.descend(model, goal, below, self._steering(self.limits))

    def _excess(
        self, model: CpModel, limit: Limit, holds: IntVar, most: Number
    ) -> Iterator[tuple[Number, LinearExpr]]:
        """Rates and amounts that sum to the share by which a limit is passed, up to `most`.

        The first step past the limit may be a part of a unit. Loads that are too fine are rounded.
        """
        scale, size = self._scales[limit], size_of(limit)
        level = min(scale.most, limit.value + most * size)
        unit = scale.unit_up_to(level)
        within = whole_units(limit.value, unit)
        room = whole_units(level, unit) - within - 1
        if room < 0 and unit == scale.unit:
            model.add(holds == 1)
            return
        further = model.new_int_var(0, max(0, room), "")
        model.add(further <= max(0, room) * ~holds)
        for load in self._choices.loads[limit]:
            model.add(self._sum(load, unit) <= within + ~holds + further)
        yield ratio((within + 1) * unit - limit.value, size), 1 - holds
        if room > 0:
            yield ratio(unit, size), further

    def _shave(self) -> bool:
        """Take off the last digits that each limit of the repair can do without."""
        passed: set[Limit] = set()
        while (best := self._findings.best) and (
            waiting := [k for k in best.needs if k not in passed]
        ):
            levels = {limit: best.needs.get(limit, limit.value) for limit in self.limits}
            levels[waiting[0]] -= self._scales[waiting[0]].unit
            found = self._has_solution(levels, math.inf)
            if found is None:
                return False
            if not found:
                passed.add(waiting[0])
        return True

    def _has_solution(self, levels: Levels, effort: float) -> bool | None:
        model = self._base.clone()
        for limit, level in levels.items():
            self._hold(model, limit, level)
        return self._strategies.has_solution(model, self._steering(levels), effort)

    def _steering(self, limits: Iterable[Limit]) -> LinearExpr:
        """The sum of the loads, each as a share of its limit, roughly."""
        shares: dict[Choice, float] = defaultdict(float)
        for limit in limits:
            for load in self._choices.loads[limit]:
                for choice, weight in load.items():
                    shares[choice] += min(1, float(weight / size_of(limit)))
        weights = [round(_FINEST_STEERING * share) for share in shares.values()]
        return LinearExpr.weighted_sum([self._made[choice] for choice in shares], weights)

    def _with_switches(self, limits: Sequence[Limit]) -> tuple[CpModel, dict[Limit, IntVar]]:
        model = self._base.clone()
        holds = {limit: model.new_bool_var("") for limit in limits}
        for limit, switch in holds.items():
            self._hold(model, limit, limit.value, [switch])
        return model, holds

    def _sum(self, load: Load, unit: Number, modulus: int | None = None) -> LinearExpr:
        weights = [whole_units(weight, unit) for weight in load.values()]
        # No limit in this unit is as large as the cap, so a weight that reaches it is ruled out alike.
        digits = [weight % modulus if modulus else min(weight, 2 * _BASE) for weight in weights]
        return LinearExpr.weighted_sum([self._made[choice] for choice in load], digits)

    def _hold(
        self, model: CpModel, limit: Limit, level: Number, only_if: Sequence[IntVar] = ()
    ) -> None:
        """Compares digit by digit, with carries, so that no number of decimals is too many."""
        for load in self._choices.loads[limit]:
            unit, total = self._scales[limit].unit, sum(load.values())
            if total <= level:
                continue
            carry: IntVar | int = 0
            while total > _BASE * unit:
                onward = model.new_int_var(0, len(load) + 1, "")
                digit = whole_units(level, unit) % _BASE
                model.add(self._sum(load, unit, _BASE) + carry <= digit + _BASE * onward)
                unit, carry = unit * _BASE, onward
            top = self._sum(load, unit) + carry <= whole_units(level, unit)
            model.add(top).only_enforce_if(list(only_if))

    def _enter(self, solver: CpSolver) -> None:
        made = {choice for choice, variable in self._made.items() if solver.value(variable)}
        needs = {}
        for limit in self.limits:
            loads = self._choices.loads[limit]
            need = max(sum(w for choice, w in load.items() if choice in made) for load in loads)
            if need > limit.value:
                needs[limit] = simplest(need)
        if not self._findings.enter(Plan(self._choices.rows(made), needs)):
            raise Contradiction("a solution breaks a rule")

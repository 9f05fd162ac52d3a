"""What is known so far. A claim that limits can hold together rests on a solution that was checked."""

import threading
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from typing import NamedTuple, Protocol

from truefront.models.core.evaluation import Rows
from truefront.models.core.instance import Instance
from truefront.models.core.limits import Limit
from truefront.models.core.numbers import Number, absolute, exact, ratio, to_stored
from truefront.models.program.instance import Program
from truefront.models.registry import from_dict

Levels = Mapping[Limit, Number]

_DIGITS_OF_A_ROUNDED_LIMIT = 12


class Plan(NamedTuple):
    """A solution but for the limits in `needs`, which it would keep at the values given there."""

    rows: Rows
    needs: Levels

    @property
    def excess(self) -> Number:
        """The sum of the changes that it needs, each as a share of its limit."""
        return sum(
            ratio(absolute(need - limit.value), size_of(limit))
            for limit, need in self.needs.items()
        )


class Answer(NamedTuple):
    """The limits hold, or some of them are proved not to, or neither is known in the time."""

    holds: bool = False
    conflict: Sequence[Limit] | None = None


class Change(NamedTuple):
    """A limit, and the value `to` which it must go."""

    table: str
    id: str
    column: str
    value: Number
    to: Number

    @property
    def limit(self) -> Limit:
        return Limit(self.table, self.id, self.column, self.value)


@dataclass(frozen=True, repr=False)
class Outcome:
    """The findings once the work has ended. `Explanation` describes the fields, and adds the words."""

    instance: Instance
    feasible: bool | None
    conflict: tuple[Limit, ...]
    repair: tuple[Change, ...]
    solution: Rows | None
    unsettled: tuple[Limit, ...]
    repair_is_fewest: bool
    repair_is_least: bool
    tolerance: float | None
    seconds: float
    stopped_by: str | None
    reason: str | None


class Findings:
    """`conflict` is empty until it is proved that there is no solution."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.conflict: Sequence[Limit] = ()
        self.best: Plan | None = None
        self.is_fewest = self.is_least = False
        self.tolerance = instance.tolerance
        self._broken_sets: list[frozenset[Limit]] = []
        self._lock = threading.Lock()

    def enter(self, plan: Plan) -> bool:
        """Whether the evaluator passes the plan once its needs are met. If not, it is ignored."""
        if not relimited(self.instance, as_written(plan.needs)).evaluate(plan.rows).feasible:
            return False
        with self._lock:
            self._broken_sets.append(frozenset(plan.needs))
            if self.best is None or _rank(plan) < _rank(self.best):
                self.best = plan
        return True

    def needed(self, conflict: Collection[Limit]) -> set[Limit]:
        """The members of a conflict without any one of which some plan keeps all the rest."""
        shared = (broken.intersection(conflict) for broken in list(self._broken_sets))
        return {limit for broken in shared if len(broken) == 1 for limit in broken}


class Trials(Protocol):
    """The questions that are put to a solver. Each plan that turns up is entered in the findings."""

    limits: Sequence[Limit]

    def satisfy(self, kept: Sequence[Limit], effort: float) -> Answer:
        """Keep these limits and lift the rest. `effort` is about the seconds that it may take."""

    def suspects(self, kept: Sequence[Limit]) -> Sequence[Limit]:
        """The solver's own quick guess at a conflict among limits that cannot all hold."""

    def fewest(self) -> bool:
        """Look for a plan that breaks the fewest limits, and say whether that is proved."""

    def least(self, best: Plan) -> bool:
        """The same for the least excess, among plans that break as few limits as `best`."""


def _rank(plan: Plan) -> tuple[int, Number]:
    return len(plan.needs), plan.excess


def size_of(limit: Limit) -> Number:
    return absolute(limit.value) or 1


def as_written(needs: Levels) -> dict[Limit, Number]:
    """Values that a file can hold. One such as 1/3 is rounded the way that allows more."""
    written = dict(needs)
    for limit, need in needs.items():
        if isinstance(to_stored(need), str):
            rounding = ROUND_CEILING if limit.direction > 0 else ROUND_FLOOR
            context = Context(_DIGITS_OF_A_ROUNDED_LIMIT, rounding)
            written[limit] = exact(Fraction(context.divide(need.numerator, need.denominator)))
    return written


def relimited(instance: Instance, levels: Mapping[Limit, Number | None]) -> Instance:
    """The instance with other values for these limits."""
    if not levels:
        return instance
    if isinstance(instance, Program):
        return instance.relimited(levels)
    fields = instance.to_dict()
    for limit, level in levels.items():
        rows = [fields] if limit.table == "settings" else fields[limit.table]
        (row,) = (row for row in rows if row.get("id", limit.id) == limit.id)
        row[limit.column] = level
    return from_dict(fields)

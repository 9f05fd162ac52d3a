"""Shrinking a conflict until each of its limits is needed.

Limits are lifted a few at a time, more after each success, and stay lifted if the rest still
conflict. Each function yields ever smaller conflicts, all of them proved.
"""

import math
from collections.abc import Callable, Iterator, Sequence

from truefront.exact.explaining.findings import Findings, Trials
from truefront.models.core.limits import Limit

# A hard trial is put off, as it is often easy once other limits have gone.
EFFORTS = (0.5, 2.0, 32.0, math.inf)
_EFFORT_TO_CONFIRM = 4.0

Conflict = Sequence[Limit]


def first_pass(
    trials: Trials, findings: Findings, conflict: Conflict, may_go_on: Callable[[], bool]
) -> Iterator[Conflict]:
    """The solver's guess, then whole kinds of limits, then all that is easy."""
    # A guess can be wrong (or-tools 5141), so it counts only once it is proved afresh.
    guess = trials.suspects(conflict)
    if 0 < len(guess) < len(conflict):
        conflict = trials.satisfy(guess, _EFFORT_TO_CONFIRM).conflict or conflict
        yield conflict
    # A program's bounds go last, as its trials are far easier while it has them.
    for kind in dict.fromkeys((k.table, k.column) for k in conflict if k.table != "variables"):
        kept = [limit for limit in conflict if (limit.table, limit.column) != kind]
        if 0 < len(kept) < len(conflict) - 2 and findings.needed(conflict) <= set(kept):
            conflict = trials.satisfy(kept, EFFORTS[0]).conflict or conflict
            yield conflict
    yield from further_passes(trials, findings, conflict, may_go_on, EFFORTS[:1])


def further_passes(
    trials: Trials,
    findings: Findings,
    conflict: Conflict,
    may_go_on: Callable[[], bool],
    efforts: Sequence[float] = EFFORTS[1:],
) -> Iterator[Conflict]:
    for effort in efforts:
        passed, size = findings.needed(conflict), 1
        while (waiting := [limit for limit in conflict if limit not in passed]) and may_go_on():
            lifted = set(waiting[:size])
            answer = trials.satisfy([limit for limit in conflict if limit not in lifted], effort)
            if answer.conflict:
                conflict, size = answer.conflict, 2 * len(lifted)
                yield conflict
            elif len(lifted) > 1:
                size = len(lifted) // 2
            else:
                passed |= lifted
            passed |= findings.needed(conflict)

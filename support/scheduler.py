"""The one scheduler: it shares work among activities by what each has lately gained.

It is stride scheduling (Waldspurger and Weihl 1995), in which the activity that is furthest behind
its share goes next, with shares that adapt as in Ropke and Pisinger's adaptive large neighbourhood
search (2006). It reads no clock, so a caller that counts work instead of timing it gets the same
order every time.

Every number by which truefront shares out time is in this file.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

Activity = TypeVar("Activity", bound=Hashable)


class Sharing(NamedTuple):
    # This much of the work goes by the activities' claims, whatever they gain, so none is starved.
    assured: float
    # The rest goes by gain for work, to this power. Below 1, one lucky step does not take everything.
    greed: float
    # What a step's gain and work still count for after the same activity's next step.
    memory: float


# Moves of a heuristic, and methods that bound a front: they complement each other.
COOPERATING = Sharing(assured=0.35, greed=0.5, memory=0.85)
# Exact engines: either can do the whole proof, so the quicker should have nearly all the time.
# Nothing is forgotten, since a tree may prove nothing for a long time and then all at once.
COMPETING = Sharing(assured=0.2, greed=3.0, memory=1.0)
# The claim of the engine that goes first, and of the other. The first starts with so many gains.
FIRST_CLAIM, SECOND_CLAIM, FIRST_GAINS = 0.8, 0.2, 3
# A problem's own engine enters its proofs in few, large boxes, so beside it a general solver's
# gains count for only this much. On a program both close box after box.
WEIGHT_BESIDE_A_PROBLEMS_ENGINE = 0.1
# The proof against the work on its gap, whose claims are set by `share_for_the_gap`.
BY_CLAIM = Sharing(assured=1.0, greed=1.0, memory=1.0)

# A proof that ends this soon meets neither a second engine nor the work on its gap.
HEAD_START_SECONDS = 0.5
# Before a kernel is compiled, a general solver has this long to make that needless, or half a time
# limit. With more rows in its tables, an instance is out of its reach.
SECONDS_BEFORE_COMPILING, MOST_ROWS_WITHOUT_COMPILING = 3.0, 200
# Building a general solver's model or a relaxation slows every thread, so that waits for this long
# for each row of the tables. The work on the gap waits for a fifth of a time limit at most.
SECONDS_TO_MODEL_A_ROW, LATEST_START_OF_THE_GAP = 0.002, 0.2
# Beside a rival, a solve holds its thread for at most this share of the run so far: if it is of the
# engine that has gained most, and if not.
LONGEST_LEAD, LONGEST_TRIAL = 1.0, 0.25
# Under a time limit a solve first gets this share of it, so that one hard box leaves time for
# the others. Each further attempt gets twice as long.
FIRST_ATTEMPT = 1 / 16
# A run that is stopped before any work on its gap still gets this long for a bound.
LAST_BOUND_SECONDS = 0.5
# The time of the first pass against points made better by a share. A general solver makes such
# passes beside a direct engine only once nothing has narrowed the gap for these other seconds.
FIRST_PASS_SECONDS, SECOND_PASSES_WAIT = 0.5, 3.0
# A heuristic goes before a large proof for this share of a time limit, or else these seconds.
WARM_UP_SHARE, WARM_UP_SECONDS = 0.3, 20.0
# Once a gap that was asked for is proved, this share of the time, or a second, may go to proving a
# narrower one, which lets fewer points do.
THINNING_SHARE, THINNING_SECONDS = 0.5, 1.0
# Under a time limit, `explain` shrinks its conflict for this share, and leaves the rest for the repair.
# An unproved guess at the conflict may take this share of the time left, and at most these seconds.
SHARE_FOR_THE_CONFLICT, SHARE_FOR_A_GUESS, MOST_SECONDS_FOR_A_GUESS = 0.5, 0.25, 10.0

# `front --points` under a time limit. Its trial ends at the first solve that takes longer than this.
QUICK_SOLVE_SECONDS = 0.5
# Its covering pass takes this share of the limit, or these seconds a point. But it takes all the time
# that it needs, unless the next pass would have so many times as long.
COVER_SHARE, COVER_SECONDS, WORTH_A_PASS = 0.05, 1.0, 5
# However many points are asked for, a solve may have one part in this many of the time left.
MOST_PARTS = 10
# A solver set up for many short solves begins again with its own settings once one has taken this
# long: if it must run to a proof, and if a gap or a limit may make its best solution the answer.
PATIENCE_FOR_A_PROOF, PATIENCE_FOR_A_SOLUTION = 10.0, 0.3

# The gap's share of the work: while the proof may end in time, while that is in doubt, and once it
# will not.
_GAP_ASIDE, _GAP_ON_TRIAL, _GAP_IN_FRONT = 0.05, 0.4, 0.95
# Its trial lasts this share of the time limit. A gap that is then still wide is far from closing.
_GAP_TRIAL, _WIDE_GAP, _NARROW_GAP = 1 / 15, 0.1, 0.01

# A step is short, so that engines soon hear of each other's points. It grows with the run, so that
# a long proof is not mostly hand-overs, and on a cluster it outweighs the journey.
_STEP_SHARE_OF_RUN, _LONGEST_STEP = 0.02, 5.0
_SHORTEST_STEP, _SHORTEST_REMOTE_STEP, _SHORTEST_METHOD_STEP = 0.05, 0.2, 0.25


def step_seconds(elapsed: float, is_remote: bool = False) -> float:
    shortest = _SHORTEST_REMOTE_STEP if is_remote else _SHORTEST_STEP
    return min(max(shortest, _STEP_SHARE_OF_RUN * elapsed), _LONGEST_STEP)


def method_seconds(had: float) -> float:
    """The step of a relaxation or a heuristic, each of which begins by reading the whole ledger."""
    return min(_SHORTEST_METHOD_STEP + 2 * _STEP_SHARE_OF_RUN * had, _LONGEST_STEP)


def share_for_the_gap(elapsed: float, limit: float, needed: float, had: float, gap: float) -> float:
    """The proof has `needed` more seconds at its pace so far. The gap has `had` that many."""
    if needed <= limit - elapsed or limit == math.inf:
        return _GAP_ASIDE
    spent = min(1.0, elapsed / limit) if limit else 1.0
    if gap <= max(_NARROW_GAP, _WIDE_GAP * (1 - spent)):
        return min(max(_GAP_ASIDE, spent**2), _GAP_IN_FRONT)
    return _GAP_ON_TRIAL if had < _GAP_TRIAL * limit else _GAP_IN_FRONT


@dataclass
class _Account:
    claim: float
    waits: float
    gain: float = 0.0
    work: float = 0.0
    credit: float = 0.0


class Scheduler(Generic[Activity]):
    def __init__(self, sharing: Sharing = COOPERATING) -> None:
        self._sharing = sharing
        self._accounts: dict[Activity, _Account] = {}
        self._in_vain = self._longest_in_vain = 0.0

    def add(self, activity: Activity, claim: float = 1.0, waits: float = 0.0) -> None:
        """One that is dear to set up joins only once the others have gained nothing for `waits`.

        Adding it again changes its claim.
        """
        self._accounts.setdefault(activity, _Account(claim, waits)).claim = claim

    def remove(self, activity: Activity) -> None:
        del self._accounts[activity]

    def _joined(self) -> dict[Activity, _Account]:
        items = self._accounts.items()
        return {a: account for a, account in items if account.waits <= self._longest_in_vain}

    def shares(self) -> dict[Activity, float]:
        (assured, greed, _), joined = self._sharing, self._joined()
        rates = {a: account.gain / max(account.work, 1e-9) for a, account in joined.items()}
        best, claims = max(rates.values(), default=0), sum(a.claim for a in joined.values())
        earned = {a: (rates[a] / best) ** greed if best else joined[a].claim for a in joined}
        total = math.fsum(earned.values())
        return {
            a: assured * joined[a].claim / claims + (1 - assured) * earned[a] / total
            for a in joined
        }

    def ranked(self) -> list[Activity]:
        """The one that is furthest behind its share comes first; of equals, the one added first."""
        joined = self._joined()
        return sorted(joined, key=lambda activity: -joined[activity].credit)

    def is_owed(self, activity: Activity) -> bool:
        return self._accounts[activity].credit >= 0

    def charge(self, activity: Activity, work: float, gain: float = 0.0) -> None:
        account, memory = self._accounts[activity], self._sharing.memory
        account.gain, account.work = memory * account.gain + gain, memory * account.work + work
        for other, share in self.shares().items():
            self._accounts[other].credit += share * work
        account.credit -= work
        self._in_vain = 0.0 if gain > 0 else self._in_vain + work
        self._longest_in_vain = max(self._longest_in_vain, self._in_vain)

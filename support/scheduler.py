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
COMPETING = Sharing(assured=0.1, greed=3.0, memory=0.9)

# A step is short, so that engines soon hear of each other's points. It grows with the run, so that
# a long proof is not mostly hand-overs, and on a cluster it outweighs the journey.
_STEP_SHARE_OF_RUN, _LONGEST_STEP = 0.02, 5.0
_SHORTEST_STEP, _SHORTEST_REMOTE_STEP = 0.05, 0.2


def step_seconds(elapsed: float, is_remote: bool = False) -> float:
    shortest = _SHORTEST_REMOTE_STEP if is_remote else _SHORTEST_STEP
    return min(max(shortest, _STEP_SHARE_OF_RUN * elapsed), _LONGEST_STEP)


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

    def charge(self, activity: Activity, work: float, gain: float = 0.0) -> None:
        account, memory = self._accounts[activity], self._sharing.memory
        account.gain, account.work = memory * account.gain + gain, memory * account.work + work
        for other, share in self.shares().items():
            self._accounts[other].credit += share * work
        account.credit -= work
        self._in_vain = 0.0 if gain > 0 else self._in_vain + work
        self._longest_in_vain = max(self._longest_in_vain, self._in_vain)

"""One share of one search, as a thread or a cluster's worker does it."""

from typing import NamedTuple

from truefront.exact.ledger import Ledger
from truefront.exact.problems.job_tool.endings import Endings, mirrored, unreached
from truefront.exact.problems.job_tool.tree import (
    EXHAUSTED,
    FOUND,
    TABULATE,
    TO_DEADLINE,
    explore,
    new_tree,
)
from truefront.exact.run import Run
from truefront.models.core.evaluation import Rows
from truefront.models.job_tool.instance import JobTool
from truefront.support.clock import Clock

NODES_A_SLICE = 100_000


class Share(NamedTuple):
    number: int
    of: int
    most_slices: float
    seconds: float


class Outcome(NamedTuple):
    is_finished: bool
    slices: int
    schedules: list[Rows]
    endings: Endings | None = None


def to_beat(ledger: Ledger) -> int:
    return ledger.just_below(min([ledger.root, *ledger.points]))[0] + 1


def tabulate(run: Run, share: Share, budget: int) -> Outcome:
    """This share's part of the table of endings within a budget of idle time."""
    mirror, clock, slices = mirrored(run.instance.arrays), Clock(share.seconds), 0
    endings = unreached(len(mirror.first_operation) - 1, budget)
    tree = new_tree(mirror, endings, TABULATE, share.number, share.of)
    while slices < share.most_slices and clock.remaining > 0 and not run.stopped:
        slices += 1
        if explore(mirror, endings, tree, budget, NODES_A_SLICE) == EXHAUSTED:
            return Outcome(True, slices, [], endings)
    return Outcome(False, slices, [])


def look(run: Run, share: Share, endings: Endings, bound: int, deadline: int) -> Outcome:
    """Find the share's best schedule within the deadline. None is shorter than `bound`."""
    shop, clock, slices = run.instance, Clock(share.seconds), 0
    assert isinstance(shop, JobTool)
    tree = new_tree(shop.arrays, endings, TO_DEADLINE, share.number, share.of)
    best: list[Rows] = []
    while slices < share.most_slices and clock.remaining > 0 and not run.stopped:
        slices, deadline = slices + 1, min(deadline, to_beat(run.ledger) - 1)
        if deadline < bound:
            return Outcome(True, slices, best)
        outcome = explore(shop.arrays, endings, tree, deadline, NODES_A_SLICE)
        if outcome == EXHAUSTED:
            return Outcome(True, slices, best)
        if outcome == FOUND:
            best = [shop.schedule_rows(tree.start.tolist(), tree.centre.tolist())]
            run.ledger.add(best, [(int((tree.start + shop.arrays.time).max()),)])
    return Outcome(False, slices, best)

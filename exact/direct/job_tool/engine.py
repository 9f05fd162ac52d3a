"""Tries deadlines from the load bound upwards. Each that fails raises the proven bound."""

import math
from itertools import count

from truefront.exact.direct.job_tool.tree import EXHAUSTED, FOUND, explore, new_tree
from truefront.exact.run import Run
from truefront.models.job_tool.instance import JobTool

_NODES_A_SLICE = 200_000
_MOST_NODES = 2_000_000_000
_SHARE_OF_TIME = 0.7


def obstacle(shop: JobTool) -> str | None:
    if not shop.single_copies:
        return "it needs exactly one copy of each tool, and no spares"
    return shop.why_too_large()


def suits(shop: JobTool, one_point: bool) -> bool:
    """Where a tool is the bottleneck, CP-SAT's reasoning about it is the stronger."""
    centres, tools = shop.load_bounds
    return shop.work_centres < len(shop.jobs) and shop.work_centres <= 6 and centres >= tools


def search(run: Run, patient: bool) -> bool:
    shop, ledger = run.instance, run.ledger
    assert isinstance(shop, JobTool)
    horizon = shop.ticks(shop.operations)
    ledger.prove_range((max(shop.load_bounds),), (horizon,))
    attempt = _Attempts(run, shop, patient)
    stride, effort = 1, 0
    while True:
        bound = ledger.least(0, ledger.root)
        if bound >= attempt.to_beat():
            return True
        deadline = min(bound + stride - 1, horizon)
        before = attempt.slices
        if not attempt.exhaust(deadline):
            return False
        ledger.prove_empty([(min(deadline + 1, attempt.to_beat()),)])
        # Aim for each attempt to cost a few times the last, so that the failed ones add little.
        cost = attempt.slices - before
        stride = (
            stride * 2
            if cost < 2 * effort
            else max(1, stride // 2)
            if cost > 6 * effort
            else stride
        )
        effort = cost


class _Attempts:
    def __init__(self, run: Run, shop: JobTool, patient: bool) -> None:
        self.run, self.shop = run, shop
        self.slices = 0
        self.most_slices = math.inf if patient else _MOST_NODES // _NODES_A_SLICE
        clock = run.clock
        self.give_up_at = math.inf if patient else clock.seconds + _SHARE_OF_TIME * clock.remaining

    def to_beat(self) -> int:
        ledger = self.run.ledger
        return ledger.just_below(min([ledger.root, *ledger.points]))[0] + 1

    def exhaust(self, deadline: int) -> bool:
        """Find the best schedule within the deadline, or prove that there is none."""
        run, arrays, shares = self.run, self.shop.arrays, self.run.threads
        numbers, finished = count(), []

        def work() -> None:
            share, tree = next(numbers), new_tree(arrays)
            while (
                not run.stopped
                and self.slices < self.most_slices
                and run.clock.seconds < self.give_up_at
            ):
                wanted = min(deadline, self.to_beat() - 1)
                if wanted < run.ledger.least(0, run.ledger.root):
                    outcome = EXHAUSTED
                else:
                    outcome = explore(arrays, tree, wanted, share, shares, _NODES_A_SLICE)
                self.slices += 1
                if outcome == FOUND:
                    makespan = int((tree.start + arrays.time).max())
                    run.ledger.add(
                        [self.shop.schedule_rows(tree.start.tolist(), tree.centre.tolist())],
                        [(makespan,)],
                    )
                elif outcome == EXHAUSTED:
                    finished.append(share)
                    return

        run.side_by_side(work)
        run.count_solves()
        return len(finished) == shares

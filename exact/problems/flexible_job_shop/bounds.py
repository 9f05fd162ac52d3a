"""Flexible job shops: every operation at its quickest, and the choice of machines with no schedule."""

from truefront.exact.homes import Method
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.models.flexible_job_shop.instance import FlexibleJobShop
from truefront.support.clock import loading


def inspect(ledger: Ledger) -> None:
    assert isinstance(ledger.instance, FlexibleJobShop)
    ledger.prove_range(*ledger.instance.ranges)


def methods(run: Run) -> list[Method]:
    with loading():
        from truefront.exact.bounds.linear import linear_cuts
        from truefront.exact.problems.flexible_job_shop.time_indexed import TimeIndexed
    assert isinstance(run.instance, FlexibleJobShop)
    return [TimeIndexed(run, run.instance), linear_cuts(run)]

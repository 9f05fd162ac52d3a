from collections import Counter

import pytest

from truefront.support.scheduler import COMPETING, COOPERATING, Scheduler


def work_done(scheduler, gains, steps=2000, lengths=None):
    done = Counter()
    for _ in range(steps):
        name = scheduler.ranked()[0]
        work = (lengths or {}).get(name, 1)
        scheduler.charge(name, work, gains[name] * work)
        done[name] += work
    return {name: work / done.total() for name, work in done.items()}


def test_with_no_gains_work_goes_by_claims_however_long_the_steps():
    scheduler = Scheduler()
    scheduler.add("a", 3)
    scheduler.add("b", 1)
    shares = work_done(scheduler, {"a": 0, "b": 0}, lengths={"b": 10})
    assert shares == pytest.approx({"a": 0.75, "b": 0.25}, abs=0.01)


@pytest.mark.parametrize(
    ("sharing", "least", "most"), [(COOPERATING, 0.6, 0.7), (COMPETING, 0.85, 0.95)]
)
def test_the_one_that_gains_gets_more_and_the_other_is_not_starved(sharing, least, most):
    scheduler = Scheduler(sharing)
    scheduler.add("slow")
    scheduler.add("quick")
    assert least < work_done(scheduler, {"slow": 1, "quick": 5})["quick"] < most


def test_one_that_is_dear_waits_until_the_others_gain_nothing():
    scheduler = Scheduler()
    scheduler.add("cheap")
    scheduler.add("dear", waits=5)
    assert set(work_done(scheduler, {"cheap": 1}, 50)) == {"cheap"}
    assert set(work_done(scheduler, {"cheap": 0, "dear": 0}, 8)) == {"cheap", "dear"}

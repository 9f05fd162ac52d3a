"""The queue and the sharing of it, with engines that prove a front which they are told."""

import json
import math
import threading
from collections import deque
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np
import pytest
from knapsacks import knapsack

import truefront
from truefront.exact import portfolio, saving
from truefront.exact.errors import Declined
from truefront.exact.goal import Goal
from truefront.exact.ledger import Ledger
from truefront.exact.run import Run
from truefront.exact.steps import Step
from truefront.exact.tasks import Search, work_off
from truefront.support import scheduler
from truefront.support.clock import WORKER_NAME, Clock


def new_run(threads=1, limit=None):
    return Run(Ledger(knapsack(6, 2)), Clock(limit), threads)


class Calling:
    def __init__(self, function, instance):
        self.step = function


def search_of(run, function, tasks):
    return Search(run, partial(Calling, function), tasks)


def workers():
    return [thread for thread in threading.enumerate() if thread.name == WORKER_NAME]


@pytest.mark.parametrize("threads", [1, 4])
def test_every_task_that_a_step_leaves_is_done_once(threads):
    run, done = new_run(threads), []

    def halve(task, budget):
        low, high = task
        done.extend([low] * (low == high))
        middle = (low + high) // 2
        return Step(tasks=[(low, middle), (middle + 1, high)] * (low < high))

    assert work_off(run, search_of(run, halve, [(0, 99)]))
    assert sorted(done) == list(range(100)) and not workers()


def test_a_failed_step_stops_the_others_and_is_named():
    run, begun = new_run(2), threading.Event()

    def fail_or_wait(task, budget):
        if task:
            begun.wait()
            raise ZeroDivisionError("of a kernel")
        cancelled = threading.Event()
        budget.on_cancel(cancelled.set)
        begun.set()
        cancelled.wait()
        return Step(tasks=[task])

    run.execute(lambda: work_off(run, search_of(run, fail_or_wait, [0, 1])))
    assert run.stopped_by == "error" and "of a kernel" in run.reason and not workers()


def test_a_thread_that_looks_at_no_budget_does_not_outlive_the_call():
    run = new_run()

    def build_for_ever():
        run.clock.limit = 0
        while True:
            sum(range(1000))

    run.execute(build_for_ever)
    assert run.stopped_by == "time_limit" and not workers()


class Direct:
    """An engine that leads, and takes `steps` steps of which each lasts a second by the books."""

    def __init__(self, function):
        self.function = function

    def obstacle(self, instance):
        return None

    def leads(self, instance, goal):
        return True

    def is_compiled(self, instance):
        return True

    def search(self, run, goal):
        return search_of(run, self.function, [0])


def race(monkeypatch, direct, general, proofs=200):
    """The steps that each engine took, of one second each, until so many boxes were proved."""
    monkeypatch.setattr(scheduler, "HEAD_START_SECONDS", 0)
    run, taken, boxes = new_run(), {"direct": 0, "general": 0}, iter(range(10**6))

    def engine(name, pace):
        def step(task, budget):
            taken[name] += 1
            if pace is None:
                raise Declined("too fine a time unit")
            empty = [(-(10**4) - n, -(10**6) + n) for _, n in zip(range(pace), boxes, strict=False)]
            return Step(empty=empty, tasks=[task])

        return step

    monkeypatch.setattr("truefront.exact.steps.Budget.used", 1.0)
    monkeypatch.setattr(portfolio, "engine_of", lambda _: Direct(engine("direct", direct)))
    new_general = partial(search_of, function=engine("general", general), tasks=[0])
    portfolio.settle(run, "auto", None, new_general, lambda: run.ledger.proofs >= proofs)
    return taken


@pytest.mark.parametrize(("direct", "general"), [(4, 1), (1, 4), (0, 2), (2, 0), (1, 1)])
def test_auto_takes_well_under_twice_as_long_as_the_better_engine(monkeypatch, direct, general):
    taken = race(monkeypatch, direct, general)
    assert sum(taken.values()) <= 1.6 * 200 / max(direct, general)


def test_an_engine_that_declines_leaves_the_work_to_the_other(monkeypatch):
    assert race(monkeypatch, None, 2) == {"direct": 1, "general": 100}
    with pytest.raises(Declined, match="too fine"):
        race(monkeypatch, None, None)


def test_a_small_instance_is_answered_before_anything_is_compiled(monkeypatch):
    cold = Direct(lambda *_: pytest.fail("the kernel was called"))
    cold.is_compiled = lambda _: False
    monkeypatch.setattr(portfolio, "engine_of", lambda _: cold)
    monkeypatch.setattr(scheduler, "SECONDS_BEFORE_COMPILING", 600)
    result = truefront.front("mahdavi2008")
    assert (result.status, len(result.points), result.engine) == ("complete", 13, "cpsat")


class Stranger(NamedTuple):
    value: int


def test_tasks_come_back_from_json_as_they_were():
    table = np.arange(6, dtype=np.int16).reshape(2, 3).T
    plain = [
        Goal([1], [Fraction(1, 3)]),
        {(1, 2): {3}},
        deque([-math.inf, 0.1]),
        None,
        True,
        10**30,
    ]
    back = saving.from_json(json.loads(json.dumps(saving.to_json([table, *plain]))))
    assert back[1:] == plain and type(back[1]) is Goal
    assert back[0].dtype == np.int16 and (back[0] == table).all()
    with pytest.raises(TypeError, match="cannot hold"):
        saving.from_json(saving.to_json(Stranger(1)))

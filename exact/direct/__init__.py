"""Engines that are not steps yet, until each problem has its `HOME`."""

from types import SimpleNamespace
from typing import Any, cast

from truefront.exact.errors import SolverError
from truefront.exact.goal import Goal
from truefront.exact.homes import Home
from truefront.exact.portfolio import Activity, direct_engine
from truefront.exact.run import Run
from truefront.exact.tasks import work_off
from truefront.models.core.instance import Instance
from truefront.support.clock import load


def earlier_home(instance: Instance) -> Home:
    package = f"truefront.exact.problems.{instance.problem}"
    engine, bounds = load(f"{package}.engine"), load(f"{package}.bounds")

    def search(run: Run, goal: Goal | None) -> Activity:
        activity = Activity(run)
        activity.tasks.append(lambda _: engine.search(run, True, goal))
        return activity

    earlier = SimpleNamespace(
        obstacle=engine.obstacle,
        leads=lambda instance, goal: engine.suits(instance, goal is not None),
        is_compiled=getattr(engine, "is_compiled", lambda _: True),
        search=search,
    )
    relaxations = SimpleNamespace(inspect=bounds.inspect, methods=lambda _: [])
    return Home(
        lambda: cast(Any, relaxations),
        lambda: cast(Any, engine if hasattr(engine, "leads") else earlier),
    )


def can_take(instance: Instance) -> bool:
    return direct_engine(instance) is not None


def suits(instance: Instance, one_point: bool = False) -> bool:
    engine = direct_engine(instance)
    return engine is not None and engine.leads(instance, Goal([0]) if one_point else None)


def settle(run: Run, solver: str, goal: Goal | None = None) -> bool:
    engine = direct_engine(run.instance, solver)
    if run.stopped or not engine or not (solver == "direct" or suits(run.instance, bool(goal))):
        return False
    run.using("direct")
    finished = work_off(run, engine.search(run, goal)) and not run.stopped
    if solver == "direct" and not finished and not run.stopped:
        raise SolverError("its search tree grew too deep; resume with the solver auto")
    return finished

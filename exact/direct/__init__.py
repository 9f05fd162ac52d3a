"""Engines that use a problem's structure instead of a general solver.

Each is a package named after its problem, which opens with its idea, its bound and why that is
valid. Its module `engine` is an `Engine`.
"""

from importlib.util import find_spec
from typing import Protocol, cast

from truefront.exact.direct.goal import Goal
from truefront.exact.errors import Declined, SolverError
from truefront.exact.homes import DirectEngine
from truefront.exact.run import Run
from truefront.exact.tasks import work_off
from truefront.models.core.instance import Instance
from truefront.support.clock import load, loading


class Engine(Protocol):
    def obstacle(self, instance: Instance) -> str | None:
        """Why it cannot take the instance."""

    def suits(self, instance: Instance, one_point: bool) -> bool:
        """Whether `auto` should try it."""

    def search(self, run: Run, patient: bool, goal: Goal | None) -> bool:
        """Add to the ledger. Unless patient, give up where the search blows up.

        True if the whole front is proved, or that no solution ranks before the best for the goal.
        """


def _engine(instance: Instance) -> Engine | None:
    package = f"truefront.exact.problems.{instance.problem}"
    with loading():
        return cast(Engine, load(f"{package}.engine")) if find_spec(package) else None


def can_take(instance: Instance) -> bool:
    engine = _engine(instance)
    return engine is not None and engine.obstacle(instance) is None


def suits(instance: Instance, one_point: bool = False) -> bool:
    engine = _engine(instance)
    if engine is not None and hasattr(engine, "leads"):
        return can_take(instance) and engine.leads(instance, Goal([0]) if one_point else None)
    return engine is not None and engine.suits(instance, one_point) and can_take(instance)


def insist(instance: Instance) -> None:
    """For a user who asked for the solver `direct`."""
    if not can_take(instance):
        engine = _engine(instance)
        cause = engine.obstacle(instance) if engine else f"there is none for {instance.problem}"
        raise Declined(f"no direct engine can take this instance: {cause}. Use the solver auto")


def settle(run: Run, solver: str, goal: Goal | None = None) -> bool:
    """Run the direct engine if `solver` calls for it. True if nothing is left for a solver."""
    instance, is_named = run.instance, solver == "direct"
    if is_named:
        insist(instance)
    is_wanted = is_named or (solver == "auto" and suits(instance, goal is not None))
    if run.stopped or not is_wanted or (engine := _engine(instance)) is None:
        return False
    run.using("direct")
    if hasattr(engine, "leads"):
        finished = work_off(run, cast(DirectEngine, engine).search(run, goal))
    else:
        finished = engine.search(run, is_named, goal)
    if is_named and not finished and not run.stopped:
        raise SolverError("its search tree grew too deep; resume with the solver auto")
    return finished

"""Engines that use a problem's structure instead of a general solver.

Each is a package named after its problem, whose module `engine` has

    obstacle(instance)          why it cannot take the instance, or None
    suits(instance, one_point)  whether `auto` should try it
    search(run, patient)        add to the ledger; unless patient, give up where it blows up

and returns True from `search` if it has proved the whole front.
"""

from importlib.util import find_spec
from typing import Any

from truefront.exact.errors import Declined, SolverError
from truefront.exact.run import Run
from truefront.models.core.instance import Instance
from truefront.support.clock import load, loading


def _engine(instance: Instance) -> Any:
    package = f"{__name__}.{instance.problem}"
    with loading():
        return load(f"{package}.engine") if find_spec(package) else None


def can_take(instance: Instance) -> bool:
    engine = _engine(instance)
    return engine is not None and engine.obstacle(instance) is None


def suits(instance: Instance, one_point: bool = False) -> bool:
    engine = _engine(instance)
    return engine is not None and engine.suits(instance, one_point) and can_take(instance)


def insist(instance: Instance) -> None:
    """For a user who asked for the solver `direct`."""
    if not can_take(instance):
        engine = _engine(instance)
        cause = engine.obstacle(instance) if engine else f"there is none for {instance.problem}"
        raise Declined(f"no direct engine can take this instance: {cause}. Use the solver auto")


def settle(run: Run, solver: str, one_point: bool = False) -> bool:
    """Run the direct engine if `solver` calls for it. True if nothing is left for a solver."""
    instance = run.instance
    if solver == "direct":
        insist(instance)
    if run.stopped or not (solver == "direct" or (solver == "auto" and suits(instance, one_point))):
        return False
    run.using("direct")
    finished = _engine(instance).search(run, patient=solver == "direct")
    if solver == "direct" and not finished and not run.stopped:
        raise SolverError("its search tree grew too deep; resume with the solver auto")
    return finished

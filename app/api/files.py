"""Instances in and out, and stored results."""

from typing import TYPE_CHECKING

from truefront.data import instances
from truefront.data.formats.objectives import AddedObjectives, names_of
from truefront.data.inputs import InstanceLike, SolutionLike
from truefront.data.results import export as results
from truefront.models import registry
from truefront.models.core.evaluation import Evaluation
from truefront.models.core.instance import Instance
from truefront.models.core.point import Point
from truefront.models.core.result import Result
from truefront.support.files import FilePath

if TYPE_CHECKING:
    from truefront.bridge.campaign.summary import Campaign
    from truefront.bridge.checking.outcome import Check
    from truefront.exact.explaining.explanation import Explanation


def read(source: InstanceLike, *, add_objectives: AddedObjectives | None = None) -> Instance:
    """An instance from JSON, a workbook, a folder of CSV files, MPS, LP, a job shop or a bundled name.

    `add_objectives` gives a program further objectives: a row or a variable with its sense, as in
    `{"co2": "min"}`, or the objective of another file of the same model, as in `["co2.lp"]`. In a
    Pyomo model it may also name an `Expression` or an inactive objective, or be that component.
    To name one of the program's own objectives is to set its sense.
    """
    return instances.read(source, add_objectives)


def read_to_solve(source: InstanceLike, objective: object) -> tuple[Instance, list[str]]:
    """The instance and the objectives' names, which may be given as Pyomo components."""
    names = names_of(objective)
    return instances.read(source, None, "solve", names), names


def write(content: Result | InstanceLike, path: FilePath) -> None:
    """Write a result or an instance, atomically, in the form that the path's suffix names."""
    if isinstance(content, Result):
        results.write_result(content, path)
    else:
        instances.write_instance(read(content), path)


def generate(problem: str, *, seed: int = 0, **settings: object) -> Instance:
    """Make a random feasible instance. The same arguments always give the same one.

    Args:
        problem: `allocation`, `supply_chain`, `job_tool`, `dynamic_allocation` or
            `flexible_job_shop`.
        **settings: Its size and kind, named as the flags of `truefront generate` are, such as
            `parts=5` or `shape="layered"`.
    """
    return registry.generate(problem, seed, **settings)


def evaluate(instance: InstanceLike, solution: SolutionLike) -> Evaluation:
    """A solution's exact objectives, and each rule that it breaks."""
    return read(instance).evaluate(solution.rows if isinstance(solution, Point) else solution)


def reference(name: str) -> Result:
    """The stored result of an entry of the reference library."""
    from truefront.data.reference import stored_result

    return stored_result(name)


def write_report(
    content: "Result | Check | Explanation | Campaign | FilePath", path: FilePath
) -> None:
    """One self-contained HTML page for a result, a check, an explanation or a campaign, or its file."""
    from truefront import report

    report.write_report(content, path)

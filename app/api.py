"""The public functions.

Wherever one takes an `instance`, that may be an instance, a path, a bundled name, a dict as in the
JSON format, or a linear Pyomo model. Bad input raises `InputError`. Ctrl-C during a solve or a
search returns what was found, with `stopped_by == "interrupt"`.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from truefront.bridge import searching
from truefront.bridge.starts import read_start
from truefront.bridge.warm_up import with_warm_up
from truefront.data import instances, results
from truefront.exact import front as whole_front
from truefront.exact import optimum
from truefront.exact.start import Request
from truefront.models import registry
from truefront.models.clock import Clock, Progress, load
from truefront.models.errors import InputError
from truefront.models.evaluation import Evaluation, Rows
from truefront.models.files import FilePath
from truefront.models.instance import Instance
from truefront.models.result import Point, Result

if TYPE_CHECKING:
    from truefront.bridge.audit import Audit
    from truefront.bridge.campaign.summary import Campaign
    from truefront.bridge.check_result import Check

OnProgress = Callable[[Progress], None] | None


def read(source: Any) -> Instance:
    """An instance from JSON, a workbook, a folder of CSV files, `.mop`, `.jsp` or a bundled name."""
    return instances.read(source)


def write(content: Any, path: FilePath) -> None:
    """Write a result or an instance, atomically, in the form that the path's suffix names."""
    if isinstance(content, Result):
        results.write_result(content, path)
    else:
        instances.write_instance(read(content), path)


def generate(problem: str, *, seed: int = 0, **settings: Any) -> Instance:
    """A random feasible instance. The same arguments always give the same one."""
    return registry.generate(problem, seed, **settings)


def evaluate(instance: Any, solution: Rows | Point) -> Evaluation:
    """A solution's exact objectives, and each rule that it breaks."""
    return read(instance).evaluate(solution._rows if isinstance(solution, Point) else solution)


def _request(
    instance: Any,
    solver: str,
    bounds: Any,
    start: Any,
    time_limit: float | None,
    threads: int | None,
) -> Request:
    problem = read(instance)
    points, earlier = read_start(problem, start)
    return Request(problem, Clock(time_limit), solver, threads, bounds, points, earlier)


def solve(
    instance: Any,
    objective: str | Sequence[str] | None = None,
    *,
    weights: Mapping[str, Any] | None = None,
    bounds: Mapping[str, Any] | None = None,
    solver: str = "auto",
    start: Any = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Result:
    """One Pareto optimal point: the least weighted sum, if `weights` are given, then the named
    objectives in order, then the rest.

    `bounds` holds the worst value allowed for any objective. `start` is a result, a file of
    candidates or a list of solutions.
    """
    request = _request(instance, solver, bounds, start, time_limit, threads)
    optimum.check_aim(request.instance, objective, weights)
    return with_warm_up(
        request, lambda r: optimum.solve(r, objective, weights, progress), True, progress
    )


def front(
    instance: Any,
    *,
    bounds: Mapping[str, Any] | None = None,
    step: Any = None,
    solver: str = "auto",
    start: Any = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Result:
    """Every nondominated vector, with a solution for each.

    A stopped result given as `start` is resumed. A `step`, one number or one by objective, skips
    points closer than that to those found; the status is then `sampled`.
    """
    request = _request(instance, solver, bounds, start, time_limit, threads)
    return with_warm_up(request, lambda r: whole_front.front(r, step, progress), False, progress)


def search(
    instance: Any,
    method: str | None = None,
    *,
    preset: str = "tuned",
    parameters: Mapping[str, Any] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    stagnation: int | None = None,
    target: Any = None,
    start: Any = None,
    exact_share: float = 0.2,
    threads: int | None = None,
    progress: OnProgress = None,
) -> Result:
    """Run a heuristic until the first stopping rule fires.

    `start="exact"` first spends `exact_share` of the time on exact optima, with `threads` threads.
    The heuristic itself uses one.
    """
    limits = (evaluations, time_limit, stagnation, target)
    return searching.search(
        read(instance),
        method,
        preset,
        parameters,
        seed,
        *limits,
        start,
        exact_share,
        threads,
        progress,
    )


def check(
    instance: Any,
    candidates: Any,
    *,
    reference: Any = None,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
) -> "Check":
    """A verdict on each candidate, and indicators for them all.

    `candidates` is a result, a file, or a list of points, solutions or vectors.
    """
    checker = load("truefront.bridge.check").check
    return checker(read(instance), candidates, reference, solver, time_limit, threads, progress)


def audit(
    instance: Any,
    result: Result | FilePath,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
) -> "Audit":
    """Prove a `complete`, `optimal` or `infeasible` result again, on another engine."""
    problem = read(instance)
    stored = (
        result
        if isinstance(result, Result)
        else load("truefront.models.result_loader").load(result, problem)
    )
    return load("truefront.bridge.audit").audit(
        problem, stored, solver, time_limit, threads, progress
    )


def formulate(instance: Any) -> Any:
    """A fresh Pyomo model of the instance, to change and hand to `solve` or `front`."""
    return read(instance).formulation().model


def decode(instance: Any, point: Point) -> list[dict[str, Any]]:
    """The instance's own rows, from a point found on a model that `formulate` made of it."""
    problem = read(instance)
    values: dict[Any, Any] = {row.get("variable"): row.get("value") for row in point._rows}
    try:
        rows = problem.formulation().decode(lambda variable: values[variable.name])
    except KeyError as error:
        raise InputError(
            f"the point has no value for {error}: it is not from a model of this instance"
        ) from None
    except ValueError:
        raise InputError("the point is not a whole solution of this instance") from None
    if violations := problem.evaluate(rows).violations:
        raise InputError(f"the point is not feasible for the instance itself: {violations[0]}")
    return [dict(row) for row in rows]


def reference(name: str) -> Result:
    """The stored result of an entry of the reference library."""
    return load("truefront.data.library").stored_result(name)


def bench(
    campaign: FilePath,
    *,
    output: FilePath | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> "Campaign":
    """Run what is left of a campaign file. `progress` is given the runs done and the total."""
    return load("truefront.bridge.campaign.runner").bench(
        campaign, output, processes, scheduler, progress
    )


def as_pymoo(instance: Any) -> Any:
    """The instance as a pymoo `Problem`. Its method `solutions(X)` gives candidates for `check`."""
    try:
        adapter = load("truefront.bridge.pymoo_problem")
    except ImportError:
        raise InputError('this needs the extra "pymoo": pip install ".[pymoo]"') from None
    return adapter.TruefrontProblem(read(instance))


def write_report(content: Any, path: FilePath) -> None:
    """One self-contained HTML page for a result, a check or a campaign, or for a file of one."""
    load("truefront.report").write_report(content, path)

"""Exact optima and fronts."""

from collections.abc import Mapping
from dataclasses import replace

from truefront.api.files import read, read_to_solve
from truefront.bridge.seeding.starts import read_start
from truefront.bridge.seeding.warm_up import with_warm_up
from truefront.data.inputs import CandidatesLike, InstanceLike
from truefront.exact.alternatives.listing import Solutions, wanted, with_alternatives
from truefront.exact.cluster.connection import connected
from truefront.exact.fronts import front as whole_front
from truefront.exact.fronts import optimum
from truefront.exact.start import Request
from truefront.models.core.numbers import NumberLike
from truefront.models.core.objectives import share_of
from truefront.models.core.result import Result
from truefront.support.clock import Clock, OnProgress
from truefront.support.files import FilePath, check_output

SolverOptions = Mapping[str, str | float | bool]


def _request(
    instance: InstanceLike,
    solver: str,
    bounds: Mapping[str, NumberLike] | None,
    start: CandidatesLike | None,
    time_limit: float | None,
    threads: int | None,
    gap: NumberLike | None,
    solver_options: SolverOptions | None,
) -> Request:
    problem = read(instance)
    points, earlier = read_start(problem, start)
    request = Request(problem, Clock(time_limit), solver, threads, bounds, points, earlier)
    return replace(request, gap=share_of(gap, "the gap"), solver_options=solver_options)


def solve(
    instance: InstanceLike,
    objective: object = None,
    *,
    weights: Mapping[str, NumberLike] | None = None,
    bounds: Mapping[str, NumberLike] | None = None,
    solver: str = "auto",
    start: CandidatesLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
    gap: NumberLike | None = None,
    solver_options: SolverOptions | None = None,
    solutions: Solutions = None,
    within: NumberLike | None = None,
) -> Result:
    """Find one Pareto optimal point, and prove it.

    It optimises the weighted sum if there is one, then the named objectives in order, then the
    rest. The answer is therefore never dominated.

    Args:
        objective: The name of the objective that matters most, or several names in order. A
            Pyomo objective or expression may stand for its name.
        weights: A weight for each objective of the weighted sum, by name.
        bounds: The worst value allowed for any objective, by name.
        start: Solutions to start from: a result, a file of candidates, or a list.
        gap: Stop once no solution can beat the point by more than this share, such as 0.02 or "2%".
            The status is then `approximate`.
        solver_options: Options for the solver that is named, by that solver's own names.
        solutions: How many solutions to list for a point, or "all", which stops at 10,000.
        within: Let those be worse than the point by this share, and differ as much as is practical.
    """
    asked = wanted(solutions, within)
    instance, names = read_to_solve(instance, objective)
    request = _request(instance, solver, bounds, start, time_limit, threads, gap, solver_options)
    optimum.check_aim(request.instance, names, weights)
    result = with_warm_up(request, lambda r: optimum.solve(r, names, weights, progress), progress)
    return with_alternatives(result, request, asked, progress) if asked else result


def front(
    instance: InstanceLike,
    *,
    bounds: Mapping[str, NumberLike] | None = None,
    step: NumberLike | Mapping[str, NumberLike] | None = None,
    solver: str = "auto",
    start: CandidatesLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    progress: OnProgress = None,
    points: int | None = None,
    scheduler: str | None = None,
    checkpoint: FilePath | None = None,
    gap: NumberLike | None = None,
    solver_options: SolverOptions | None = None,
    solutions: Solutions = None,
    within: NumberLike | None = None,
) -> Result:
    """Find every nondominated vector with a solution for each, and prove that there is no other.

    With two objectives that depend on continuous variables, the front is made of `segments`.

    Args:
        bounds: The worst value allowed for any objective, by name.
        step: Skip points that are closer than this to those found. It is one number, or one for
            each objective by name. The status is then `sampled`.
        start: Solutions to start from. A stopped result is resumed, with its proofs.
        points: Give at most this many Pareto optimal points, spread evenly over the front and with
            each objective's best among them.
        scheduler: The address of a Dask cluster to do the work.
        checkpoint: A JSON file to which a long run writes the front so far, at least once a minute.
        gap: Stop once no solution can beat the points by more than this share, such as 0.02 or
            "2%". The status is then `approximate`, and the points are as few as is practical.
        solver_options: Options for the solver that is named, by that solver's own names.
        solutions: How many solutions to list for a point, or "all", which stops at 10,000.
        within: Let those be worse than the point by this share, and differ as much as is practical.
    """
    asked = wanted(solutions, within)
    request = _request(instance, solver, bounds, start, time_limit, threads, gap, solver_options)
    whole_front.check_extent(request.instance, step, points)
    if checkpoint is not None:
        check_output(checkpoint, ("", ".json"), "only a .json file keeps the proofs to resume from")
        request = replace(request, save=lambda so_far: so_far.save(checkpoint))
    with connected(scheduler) as cluster:
        result = with_warm_up(
            replace(request, cluster=cluster),
            lambda r: whole_front.front(r, step, progress, points),
            progress,
        )
    return with_alternatives(result, request, asked, progress) if asked else result

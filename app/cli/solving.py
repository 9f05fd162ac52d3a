"""The commands that solve or search. Heavy imports wait until a command runs."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

import truefront
from truefront.cli.options import (
    AddObjectives,
    Bounds,
    Gap,
    Instance,
    Json,
    Output,
    Plot,
    Scheduler,
    Solutions,
    Solver,
    SolverOptions,
    Start,
    Threads,
    TimeLimit,
    Within,
    named_values,
    split_names,
)


def _run(
    function: str,
    instance: str,
    add_objective: list[str] | None,
    output: Path | None,
    as_json: bool,
    plot: Path | None,
    /,
    **settings: object,
) -> None:
    from truefront.cli import console, delivery
    from truefront.cli.views.results import show_result
    from truefront.data.results.export import check_result_path
    from truefront.data.results.writer import json_chunks

    delivery.check_paths(output, check_result_path, plot)
    problem = truefront.read(instance, add_objectives=add_objective)
    checkpoint = delivery.checkpoint_for(output) if function == "front" else None
    settings |= {"checkpoint": checkpoint} if checkpoint else {}
    with console.progress_line() as progress:
        result = getattr(truefront, function)(problem, progress=progress, **settings)

    def show() -> None:
        if as_json:
            console.write(json_chunks(result))
            return
        show_result(result)
        if not result.points and not result.settings.get("bounds"):
            console.say(f"To see what stands in the way: truefront explain {shlex.quote(instance)}")

    def save(result: truefront.Result, path: Path) -> None:
        truefront.write(result, path)
        if checkpoint and checkpoint != path:
            delivery.leave_for_resuming(result, checkpoint)

    delivery.deliver(result, show, save, output, plot)


def solve(
    instance: Instance,
    objective: Annotated[
        str | None, Option(metavar="NAME[,NAME...]", help="Optimise these first, in order.")
    ] = None,
    weights: Annotated[
        list[str] | None, Option(metavar="NAME=VALUE", help="Minimise a weighted sum first.")
    ] = None,
    bound: Bounds = None,
    solver: Solver = "auto",
    start: Start = None,
    time_limit: TimeLimit = None,
    threads: Threads = None,
    output: Output = None,
    as_json: Json = False,
    plot: Plot = None,
    add_objective: AddObjectives = None,
    gap: Gap = None,
    solver_option: SolverOptions = None,
    solutions: Solutions = None,
    within: Within = None,
) -> None:
    """Find one optimal solution, and prove it."""
    _run(
        *("solve", instance, add_objective, output, as_json, plot),
        objective=None if objective is None else split_names(objective),
        weights=named_values(weights, "--weights"),
        bounds=named_values(bound, "--bound"),
        solver=solver,
        gap=gap,
        solutions=int(solutions) if solutions and solutions.isdecimal() else solutions,
        within=within,
        solver_options=named_values(solver_option, "--solver-option"),
        start=start,
        time_limit=time_limit,
        threads=threads,
    )


def front(
    instance: Instance,
    bound: Bounds = None,
    points: Annotated[
        int | None, Option(metavar="N", help="Give at most this many points, evenly spread.")
    ] = None,
    step: Annotated[
        list[str] | None, Option(metavar="[NAME=]VALUE", help="Sample the front at this spacing.")
    ] = None,
    solver: Solver = "auto",
    start: Start = None,
    time_limit: TimeLimit = None,
    threads: Threads = None,
    output: Output = None,
    as_json: Json = False,
    plot: Plot = None,
    add_objective: AddObjectives = None,
    scheduler: Scheduler = None,
    gap: Gap = None,
    solver_option: SolverOptions = None,
    solutions: Solutions = None,
    within: Within = None,
) -> None:
    """Find the whole Pareto front, and prove it."""
    _run(
        *("front", instance, add_objective, output, as_json, plot),
        bounds=named_values(bound, "--bound"),
        step=_one_or_named(step, "--step"),
        points=points,
        scheduler=scheduler,
        solver=solver,
        gap=gap,
        solutions=int(solutions) if solutions and solutions.isdecimal() else solutions,
        within=within,
        solver_options=named_values(solver_option, "--solver-option"),
        start=start,
        time_limit=time_limit,
        threads=threads,
    )


def _one_or_named(given: list[str] | None, flag: str) -> str | dict[str, str] | None:
    return (
        given[0] if given and len(given) == 1 and "=" not in given[0] else named_values(given, flag)
    )


def search(
    instance: Instance,
    method: Annotated[
        str | None, Option(metavar="paco|gga|smosa|aco|dispatch|lns", help="The heuristic.")
    ] = None,
    preset: Annotated[
        str, Option(metavar="tuned|paper", help="At its best, or as published.")
    ] = "tuned",
    parameters: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE", help="A parameter; see `truefront methods`."),
    ] = None,
    seed: Annotated[int, Option(metavar="N", help="One seed gives one trajectory.")] = 0,
    evaluations: Annotated[
        int | None, Option(metavar="N", help="Stop after this many evaluations.")
    ] = None,
    stagnation: Annotated[
        int | None, Option(metavar="N", help="Stop after this many without progress.")
    ] = None,
    target: Annotated[
        list[str] | None, Option(metavar="[NAME=]VALUE", help="Stop on reaching this.")
    ] = None,
    start: Annotated[
        str | None, Option(metavar="exact|FILE", help="Start from exact optima, or a file.")
    ] = None,
    exact_share: Annotated[
        float, Option(metavar="SHARE", help="Of the time, for --start exact.")
    ] = 0.2,
    time_limit: TimeLimit = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Threads for --start exact; by default one.")
    ] = None,
    output: Output = None,
    as_json: Json = False,
    plot: Plot = None,
    add_objective: AddObjectives = None,
) -> None:
    """Run a heuristic."""
    _run(
        *("search", instance, add_objective, output, as_json, plot),
        method=method,
        preset=preset,
        parameters=named_values(parameters, "--set"),
        seed=seed,
        evaluations=evaluations,
        stagnation=stagnation,
        target=_one_or_named(target, "--target"),
        start=start,
        exact_share=exact_share,
        time_limit=time_limit,
        threads=threads,
    )


def methods() -> None:
    """List the heuristics and their parameters."""
    from truefront.cli.views.catalogues import show_methods

    show_methods()

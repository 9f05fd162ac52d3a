"""The commands that judge results."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import truefront
from truefront.cli.exits import AFTER_A_STOP, FAULT_FOUND, INTERRUPTED, Stoppable
from truefront.cli.options import (
    AddObjectives,
    Bounds,
    Instance,
    Json,
    Output,
    Plot,
    Scheduler,
    Solver,
    Threads,
    TimeLimit,
    named_values,
    split_names,
)


def check(
    instance: Instance,
    candidates: Annotated[
        str, Argument(metavar="CANDIDATES", help="Text, JSON, a workbook, .npy or .mat.")
    ],
    reference: Annotated[
        str | None, Option(metavar="FILE", help="A front that is known already.")
    ] = None,
    solver: Solver = "auto",
    time_limit: TimeLimit = None,
    threads: Threads = None,
    output: Output = None,
    as_json: Json = False,
    plot: Plot = None,
    tolerance: Annotated[
        float, Option(metavar="SHARE", help="Forgive noise of this share of a value; 0 for none.")
    ] = 1e-6,
    negated: Annotated[
        bool, Option("--negated", help="Maximised objectives are given with the other sign.")
    ] = False,
    columns: Annotated[
        str | None,
        Option(metavar="A,B,...", help="The objectives' columns, by name or by number from 1."),
    ] = None,
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether the first row names the columns.")
    ] = None,
    add_objective: AddObjectives = None,
    bound: Bounds = None,
) -> None:
    """Say what is true of a heuristic's output."""
    from truefront.cli import console, delivery
    from truefront.cli.views.checks import show_check

    delivery.check_paths(output, delivery.check_json_path, plot)
    with console.progress_line() as progress:
        outcome = truefront.check(
            truefront.read(instance, add_objectives=add_objective),
            candidates,
            reference=reference,
            solver=solver,
            time_limit=time_limit,
            threads=threads,
            progress=progress,
            tolerance=tolerance,
            negated=negated,
            columns=None if columns is None else split_names(columns),
            header=header,
            bounds=named_values(bound, "--bound"),
        )
    show = (
        (lambda: console.write(outcome.json_chunks())) if as_json else (lambda: show_check(outcome))
    )
    delivery.deliver(outcome, show, truefront.Check.save, output, plot)
    raise Exit(0 if outcome.passed else FAULT_FOUND)


def audit(
    instance: Instance,
    result: Annotated[
        Path, Argument(metavar="RESULT", help="A stored result that claims a proof.")
    ],
    solver: Solver = "auto",
    time_limit: TimeLimit = None,
    threads: Threads = None,
    output: Output = None,
    as_json: Json = False,
    add_objective: AddObjectives = None,
    scheduler: Scheduler = None,
) -> None:
    """Prove a stored result again, on another solver."""
    from truefront.cli import console, delivery
    from truefront.cli.views.audits import show_audit
    from truefront.support.files import write_text

    delivery.check_paths(output, delivery.check_json_path, None)
    with console.progress_line() as progress:
        outcome = truefront.audit(
            truefront.read(instance, add_objectives=add_objective),
            result,
            solver=solver,
            time_limit=time_limit,
            threads=threads,
            progress=progress,
            scheduler=scheduler,
        )
    text = json.dumps(outcome.to_dict()) + "\n"
    show = (lambda: console.write([text])) if as_json else (lambda: show_audit(outcome))
    delivery.deliver(outcome, show, lambda _, path: write_text(path, text), output, None)
    raise Exit(FAULT_FOUND if outcome.verdict == "refuted" else 0)


def bench(
    campaign: Annotated[Path, Argument(metavar="CAMPAIGN", help="A TOML file.")],
    output: Annotated[
        Path | None,
        Option(
            "-o", "--output", metavar="FOLDER", help="For runs and tables; by default NAME.runs."
        ),
    ] = None,
    processes: Annotated[
        int | None, Option(metavar="N", help="Runs at once; by default, the cores.")
    ] = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    plot: Plot = None,
) -> None:
    """Run a campaign, or what is left of it."""
    from truefront.cli import console, delivery
    from truefront.cli.views.campaigns import show_campaign

    delivery.check_paths(None, delivery.check_json_path, plot)
    with console.status_line() as status:
        outcome = truefront.bench(
            campaign,
            output=output,
            processes=processes,
            scheduler=scheduler,
            progress=lambda done, total: status(f"{done} of {total} runs"),
        )
    if plot:
        truefront.plot.save(outcome, plot)
    if as_json:
        console.write([json.dumps(outcome.summary), "\n"])
    else:
        show_campaign(outcome)
    raise Exit(AFTER_A_STOP.get(outcome.summary["stopped_by"], 0))


def demo() -> None:
    """Solve the papers' examples, score a heuristic, and check a published table."""
    from truefront.cli import console
    from truefront.cli.views.checks import show_check
    from truefront.cli.views.results import show_result

    def finished(outcome: Stoppable) -> Stoppable:
        if outcome.stopped_by == "interrupt":
            raise Exit(INTERRUPTED)
        return outcome

    for name in ("mahdavi2008", "jahromi2012", "moncayo2014", "udhayakumar2010-m2"):
        console.heading(f"truefront front {name}")
        show_result(finished(truefront.front(name)))
    console.heading("truefront search moncayo2014 --method paco --preset paper -o ants.json")
    ants = finished(truefront.search("moncayo2014", "paco", preset="paper"))
    console.say(f"{len(ants.points)} points from {ants.evaluations:,} ants in {ants.seconds:.2f} s")
    console.heading("truefront check moncayo2014 ants.json")
    show_check(finished(truefront.check("moncayo2014", ants)))
    console.heading("truefront check mahdavi2008 mahdavi2008.claims")
    show_check(finished(truefront.check("mahdavi2008", "mahdavi2008.claims")))

"""The command that says why an instance has no solution."""

from pathlib import Path
from typing import Annotated

from typer import Option

import truefront
from truefront.cli.options import Instance, Json, Output, Threads, TimeLimit


def explain(
    instance: Instance,
    repaired: Annotated[
        Path | None, Option(metavar="FILE", help="Write the instance with the repair made.")
    ] = None,
    time_limit: TimeLimit = None,
    threads: Threads = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Say why there is no solution, and the least change that gives one."""
    from truefront.cli import console, delivery
    from truefront.cli.views.explanations import show_explanation
    from truefront.support.files import check_writable

    delivery.check_paths(output, delivery.check_json_path, None)
    if repaired and repaired.suffix:
        check_writable(repaired)
    with console.status_line() as status:
        outcome = truefront.explain(
            instance,
            time_limit=time_limit,
            threads=threads,
            progress=lambda now: status(
                f"{now.seconds:.0f} s, {now.work:,} trials. Ctrl-C shows what is known so far."
            ),
        )

    def show() -> None:
        if as_json:
            console.write([outcome.to_json(), "\n"])
        else:
            show_explanation(outcome)
        if repaired and outcome.solution is not None:
            truefront.write(outcome.repaired, repaired)

    delivery.deliver(outcome, show, truefront.Explanation.save, output, None)

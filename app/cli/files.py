"""The commands that make and convert files."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import truefront
from truefront.cli.options import AddObjectives, Json, Output, Threads
from truefront.support.errors import InputError


def generate(
    problem: Annotated[
        str,
        Argument(
            metavar="PROBLEM",
            help="allocation, supply_chain, job_tool, dynamic_allocation or flexible_job_shop.",
        ),
    ],
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same bytes.")] = 0,
    output: Annotated[
        str | None, Option("-o", "--output", metavar="FILE", help="By default, print JSON.")
    ] = None,
    parts: Annotated[int | None, Option(metavar="N", help="Allocation problems.")] = None,
    operations: Annotated[int | None, Option(metavar="N", help="Of each part or job.")] = None,
    machines: Annotated[
        int | None, Option(metavar="N", help="Allocation problems and flexible_job_shop.")
    ] = None,
    tools: Annotated[
        int | None, Option(metavar="N", help="Allocation problems and job_tool.")
    ] = None,
    stages: Annotated[int | None, Option(metavar="N", help="supply_chain.")] = None,
    jobs: Annotated[int | None, Option(metavar="N", help="job_tool and flexible_job_shop.")] = None,
    work_centres: Annotated[
        int | None, Option("--work-centres", "--work-centers", metavar="N", help="job_tool.")
    ] = None,
    spares: Annotated[
        int | None, Option(metavar="N", help="job_tool: copies of each tool that are for sale.")
    ] = None,
    tightness: Annotated[
        float | None, Option(metavar="0..1", help="How scarce capacity is.")
    ] = None,
    correlation: Annotated[
        float | None, Option(metavar="-1..1", help="Of an option's cost and time.")
    ] = None,
    shape: Annotated[
        str | None, Option(metavar="tree|shared|layered", help="supply_chain.")
    ] = None,
) -> None:
    """Make a random feasible instance."""
    settings = {
        name: value
        for name, value in locals().items()
        if value is not None and name not in ("problem", "output")
    }
    from truefront.cli import console
    from truefront.data.instances import json_text

    instance = truefront.generate(problem, **settings)
    if output is None:
        console.write([json_text(instance)])
    else:
        truefront.write(instance, output)


def convert(
    source: Annotated[
        str, Argument(metavar="IN", help="An instance, a result, or a problem's name for a blank.")
    ],
    target: Annotated[
        str,
        Argument(
            metavar="OUT",
            help=".json, .xlsx, a folder, .mop, .mps, .lp; for a result .csv, .front.",
        ),
    ],
    add_objective: AddObjectives = None,
) -> None:
    """Convert an instance or a result, or write a blank workbook."""
    from truefront.data.results.reader import is_result
    from truefront.models.registry import PROBLEMS
    from truefront.support.files import read_json

    if (
        source in PROBLEMS
        and not os.path.isfile(source)
        and not any(Path(source).glob("*.[cC][sS][vV]"))
    ):
        if os.path.exists(target):
            raise InputError(
                f"{target} exists, and a blank would overwrite it: remove it, or choose another name"
            )
        truefront.write(PROBLEMS[source].module("generator").example(), target)
    elif (
        source.lower().endswith(".json") and os.path.isfile(source) and is_result(read_json(source))
    ):
        truefront.write(truefront.Result.load(source), target)
    else:
        truefront.write(truefront.read(source, add_objectives=add_objective), target)


def report(
    result: Annotated[
        Path,
        Argument(metavar="RESULT", help="A result or a check as JSON, or a campaign's folder."),
    ],
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="The page.")] = Path(
        "report.html"
    ),
) -> None:
    """Write one self-contained HTML page."""
    from truefront.cli import console

    truefront.write_report(result, output)
    console.say(f"Wrote {output}")


def library(
    name: Annotated[
        str, Argument(metavar="[NAME]", help="An entry, or with --rebuild the start of some names.")
    ] = "",
    rebuild: Annotated[
        Path | None, Option(metavar="FOLDER", help="Generate and prove the entries anew, here.")
    ] = None,
    threads: Threads = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """List the bundled instances, show an entry's front, or rebuild the library."""
    from truefront.cli import console, delivery
    from truefront.cli.views.catalogues import proof_of, show_library
    from truefront.cli.views.results import show_result
    from truefront.data.reference import entries
    from truefront.data.results.writer import dumps, json_chunks

    if rebuild:
        from truefront.bridge import library_builder

        for entry in library_builder.rebuild(rebuild, name, threads):
            console.say(f"{entry['name']}: {proof_of(entry)}, {entry['seconds']} s")
    elif name:
        result = truefront.reference(name)
        show = (
            (lambda: console.write(json_chunks(result)))
            if as_json
            else (lambda: show_result(result))
        )
        delivery.deliver(result, show, truefront.write, output, None)
    elif output:
        raise InputError("name the entry whose front is to be written")
    elif as_json:
        console.write([dumps(entries()), "\n"])
    else:
        show_library(entries())

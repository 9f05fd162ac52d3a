"""Arguments and options that several commands share."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from truefront.support.errors import InputError

Instance = Annotated[
    str, Argument(metavar="INSTANCE", help="A file, a folder of CSV files, or a bundled name.")
]
Solver = Annotated[
    str, Option(metavar="NAME", help="auto, highs, cpsat, scip, gurobi, cplex or direct.")
]
SolverOptions = Annotated[
    list[str] | None,
    Option("--solver-option", metavar="NAME=VALUE", help="Pass this on to the named solver."),
]
Gap = Annotated[
    str | None, Option(metavar="G", help="Stop once proved within this share: 0.02 or 2%.")
]
Solutions = Annotated[
    str | None, Option(metavar="N|all", help="List this many solutions for each point.")
]
Within = Annotated[
    str | None, Option(metavar="G", help="List solutions that are worse by at most this share.")
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Stop after this long.")]
Threads = Annotated[int | None, Option(metavar="N", help="Threads to use; by default, the cores.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Spread the work over this Dask cluster.")
]
Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", help="Write the result here.")
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON, and nothing else.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw it, as .png, .svg or .pdf.")]
Start = Annotated[
    str | None, Option(metavar="FILE", help="Solutions to start from, or a result to resume.")
]
AddObjectives = Annotated[
    list[str] | None,
    Option(
        "--add-objective",
        metavar="NAME=min|max|FILE",
        help="A further objective for a program: a row, a variable, or another file's. "
        "Naming one of the file's own objectives sets its sense.",
    ),
]
Bounds = Annotated[
    list[str] | None,
    Option("--bound", metavar="NAME=VALUE", help="The worst value allowed for an objective."),
]


def named_values(given: list[str] | None, flag: str) -> dict[str, str] | None:
    """From `a=1,b=2`, or the flag repeated."""
    values: dict[str, str] = {}
    for item in (item for text in given or () for item in split_names(text)):
        name, equals, value = item.rpartition("=")
        if not equals or not name.strip():
            raise InputError(f"{flag} takes NAME=VALUE, not {item!r}")
        if values.setdefault(name.strip(), value.strip()) != value.strip():
            raise InputError(f"{flag} gives {name} twice")
    return values or None


def split_names(text: str) -> list[str]:
    """At commas, except inside brackets, where Pyomo's names have them."""
    return [name.strip() for name in re.split(r",(?![^\[]*\])", text)]

"""The command line: a thin layer on the public functions."""

import gc
import logging
import os
import sys
import threading
import traceback
import warnings
from contextlib import suppress
from typing import Annotated

import typer

from truefront.cli import checking, compiling, exits, explaining, files, solving
from truefront.support.clock import WORKER_NAME
from truefront.support.errors import InputError
from truefront.support.versions import VERSION

app = typer.Typer(
    help="Exact optima and true Pareto fronts for manufacturing problems, and checks for heuristics.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    solving.solve,
    solving.front,
    solving.search,
    checking.check,
    checking.audit,
    explaining.explain,
    checking.bench,
    files.generate,
    files.convert,
    files.report,
    files.library,
    solving.methods,
    checking.demo,
):
    app.command()(command)
app.command("compile")(compiling.compile_kernels)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"truefront {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _tell(kind: str, message: object) -> None:
    from truefront.cli.console import aside
    from truefront.support.files import printable

    for line in printable(str(message)).splitlines():
        aside(f"{kind}: {line}\n")


def _tell_unexpected(error: Exception) -> None:
    cause = traceback.format_exception_only(error)[0].strip().partition("\n")[0]
    _tell("error", f"truefront failed unexpectedly: {cause[:300]}")
    if os.environ.get("TRUEFRONT_TRACEBACK"):
        traceback.print_exception(error)
    else:
        _tell("error", "to see where, run it again with TRUEFRONT_TRACEBACK=1 in the environment")


def run(arguments: list[str] | None = None) -> int:
    """The exit status of one command."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: _tell("warning", message)
        try:
            app(arguments, prog_name="truefront")
        except SystemExit as stop:
            # Typer and Rich both answer a closed pipe with status 1, which here means a fault.
            return (
                exits.READER_LEFT
                if isinstance(stop.__context__, BrokenPipeError)
                else int(stop.code or 0)
            )
        except InputError as error:
            _tell("error", error)
            return exits.BAD_INPUT
        except KeyboardInterrupt:
            return exits.INTERRUPTED
        except Exception as error:
            _tell_unexpected(error)
            return exits.UNEXPECTED
    return 0


def main() -> None:
    # Importing Numba or Pyomo makes many lasting objects, which the collector need not keep visiting.
    gc.set_threshold(100_000, 20, 20)
    log = logging.getLogger("truefront")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    log.propagate = False
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    status = run()
    # A solver that has not answered the request to stop must not hold up or crash the exit.
    if any(thread.name == WORKER_NAME for thread in threading.enumerate()):
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)

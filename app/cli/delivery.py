"""Getting an outcome to the user: paths are checked before the work, and nothing is lost after it."""

from collections.abc import Callable
from pathlib import Path
from typing import cast

from typer import Exit

import truefront
from truefront.cli.console import aside
from truefront.cli.exits import AFTER_A_STOP, Stoppable
from truefront.support.clock import on_ctrl_c
from truefront.support.files import check_output, check_picture_path


def check_json_path(path: Path) -> None:
    check_output(
        path, ("", ".json"), "this is written as .json; `truefront report` makes a page of it"
    )


def check_paths(output: Path | None, check: Callable[[Path], None], plot: Path | None) -> None:
    if output:
        check(output)
    if plot:
        check_picture_path(plot)


def checkpoint_for(output: Path | None) -> Path | None:
    """Where a long front is saved on the way. Only JSON keeps the proofs."""
    if output is None or (output.exists() and not output.is_file()):
        return None
    is_json = output.suffix.lower() in ("", ".json")
    return output if is_json else output.with_name(f"{output.name}.partial.json")


def leave_for_resuming(result: "truefront.Result", checkpoint: Path) -> None:
    """A checkpoint beside the output is kept, up to date, only while there is more to prove."""
    if result.status not in ("partial", "unknown"):
        checkpoint.unlink(missing_ok=True)
    elif checkpoint.exists():
        result.save(checkpoint)
        aside(f"To go on from here, give --start {checkpoint}\n")


def deliver(
    outcome: Stoppable,
    show: Callable[[], None],
    save: Callable[[Stoppable, Path], None],
    output: Path | None,
    plot: Path | None,
) -> None:
    """The file comes first, and the outcome is shown even if the file cannot be written."""
    try:
        if output:
            with on_ctrl_c(lambda: None):
                save(outcome, output)
    finally:
        show()
    if plot:
        truefront.plot.save(cast("truefront.Result | truefront.Check", outcome), plot)
    if outcome.stopped_by in AFTER_A_STOP:
        raise Exit(AFTER_A_STOP[outcome.stopped_by])

"""The terminal. Users' names are always printed as plain text, never as markup."""

import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from truefront.support.clock import Progress
from truefront.support.files import printable

_QUIET_SECONDS = 1.5
_SECONDS_BETWEEN_LOG_LINES = 5

MOST_ROWS = 200


def _console() -> Console:
    """Piped output is not wrapped."""
    return Console(
        markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 200
    )


def say(text: str = "") -> None:
    _console().print(Text(printable(text)), soft_wrap=True)


def aside(text: str) -> None:
    """To standard error. If its reader has gone, as `tee` does on Ctrl-C, the work must go on."""
    try:
        print(text, end="", file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def heading(command: str) -> None:
    _console().print(Text(f"\n$ {command}", style="bold"))


def write(chunks: Iterable[str]) -> None:
    sys.stdout.writelines(chunks)


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = ()
) -> None:
    """Columns are aligned right, except those in `left`. A number is never cut short."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, name in enumerate(header):
        grid.add_column(
            Text(printable(name)), justify="left" if position in left else "right", overflow="fold"
        )
    for row in rows:
        grid.add_row(*(Text(printable(str(cell))) for cell in row))
    _console().print(grid)


@contextmanager
def status_line() -> Iterator[Callable[[str], None]]:
    """Progress on standard error, once a run has taken a while. A terminal gets one live line."""
    live, due, written = sys.stderr.isatty(), time.monotonic() + _QUIET_SECONDS, False

    def update(text: str) -> None:
        nonlocal due, written
        if time.monotonic() >= due:
            aside(f"\r{text}\x1b[K" if live else f"{text}\n")
            due, written = time.monotonic() + (0.2 if live else _SECONDS_BETWEEN_LOG_LINES), True

    try:
        yield update
    finally:
        if live and written:
            aside("\r\x1b[K")


@contextmanager
def progress_line() -> Iterator[Callable[[Progress], None]]:
    with status_line() as update:

        def show(now: Progress) -> None:
            if now.seconds >= 1:
                update(f"{now.seconds:.0f} s: {now.points} points after {now.work:,} steps")

        yield show


def long_table(
    header: list[str], rows: Sequence[Sequence[object]], left: tuple[int, ...] = ()
) -> None:
    stride = -(-len(rows) // MOST_ROWS)
    shown = [*rows[:-1:stride], *rows[-1:]]
    table(header, shown, left)
    if len(shown) < len(rows):
        say(f"Showing {len(shown)} of {len(rows):,} rows; -o FILE or --json has them all.")

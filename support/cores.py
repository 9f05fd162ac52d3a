"""How many threads to use."""

import math
import os
from contextlib import suppress
from pathlib import Path

from truefront.support.errors import InputError

_MOST_THREADS_BY_DEFAULT = 8  # the searches gain little from more
_MOST_THREADS = 256


def usable_cores(root: Path = Path("/")) -> int:
    """The cores that this process may run on, or fewer under a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    # Version 2 of Linux's control groups, then version 1. A quota holds for all groups below it.
    for mount, names in (("", ["cpu.max"]), ("cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"])):
        for group in _control_groups(root, mount):
            folder = root / "sys/fs/cgroup" / mount / group.relative_to("/")
            with suppress(OSError, ValueError):  # no such file, or "max" for no quota
                quota, period = map(int, " ".join((folder / n).read_text() for n in names).split())
                cores = min(cores or 1, math.ceil(quota / period)) if quota > 0 else cores
    return cores or 1


def _control_groups(root: Path, controller: str) -> list[Path]:
    """This process's group and those above it."""
    listing = root / "proc/self/cgroup"
    lines = (
        [line.split(":", 2) for line in listing.read_text().splitlines()]
        if listing.exists()
        else []
    )
    own = [Path(group) for _, names, group in lines if controller in names.split(",")]
    return [*own, *(parent for group in own for parent in group.parents)]


def thread_count(threads: int | None) -> int:
    if threads is None:
        return min(_MOST_THREADS_BY_DEFAULT, usable_cores())
    if (
        isinstance(threads, bool)
        or not isinstance(threads, int)
        or not 0 < threads <= _MOST_THREADS
    ):
        raise InputError(f"threads must be a whole number from 1 to {_MOST_THREADS}, not {threads}")
    return threads

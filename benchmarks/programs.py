"""Fronts of integer programs, side by side with another version of truefront. Run it alone.

Every run is a process of its own. A cold run has an empty compile cache.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import program_families as draw
from common import known_front, print_header, print_machine, print_row, seconds

import truefront

GENERATED = [
    (draw.knapsack, 250, 1, 2),
    (draw.knapsack, 80, 3, 2),
    (draw.knapsack, 25, 1, 4),
    (draw.conflicting_knapsack, 32),
    (draw.correlated_knapsack, 80),
    (draw.assignment, 30, 2),
    (draw.generalised_assignment, 25, 5, 2),
    (draw.covering, 30, 150, 3),
    (draw.packing, 300, 100, 2),
    (draw.partitioning, 30, 1000, 2),
    (draw.location, 10, 25, 2),
    (draw.general, 20, 10, 2),
]
# A cold run leaves a compiler behind, which would slow the next.
ONE_RUN = """
import json, os, sys, psutil, truefront
result = truefront.front(sys.argv[1], threads=2)
print(json.dumps([result.seconds, [list(map(float, v)) for v in result.vectors]]), flush=True)
for child in psutil.Process().children():
    child.kill()
os._exit(result.status != "complete")
"""


class Timing(NamedTuple):
    """The result's `seconds`, and the whole process's. A run with no `front` counts at its cap."""

    seconds: float
    process: float
    front: set[tuple[float, ...]] | None

    def __str__(self) -> str:
        return ("over " if self.front is None else "") + seconds(self.seconds)


def timed(path: Path, cap: float, **environment: str) -> Timing:
    began, command = time.perf_counter(), [sys.executable, "-P", "-c", ONE_RUN, str(path)]
    try:
        done = subprocess.run(
            command,
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            check=True,
            timeout=cap + 2,
        )
    except subprocess.TimeoutExpired:
        return Timing(cap, cap + 2, None)
    taken, vectors = json.loads(done.stdout)
    return Timing(taken, time.perf_counter() - began, set(map(tuple, vectors)))


def compare(paths: list[Path], options: argparse.Namespace) -> None:
    kinds = ["warm", "cold"] if options.cold else ["warm"]
    print_header("case", "objectives", "points", "peer", *kinds)
    rows = []
    for path in paths:
        peer, ours = timed(path, options.cap, PYTHONPATH=options.peer), [timed(path, options.cap)]
        if options.cold:
            with tempfile.TemporaryDirectory() as cache:
                ours.append(timed(path, options.cap, NUMBA_CACHE_DIR=cache))
        true = known_front(path) or ours[0].front
        if not true or any(run.front not in (None, true) for run in (peer, *ours)):
            sys.exit(f"{path.stem}: the fronts differ, or ours is not finished")
        cells = (f"{run} ({peer.seconds / run.seconds:.1f}×)" for run in ours)
        print_row(path.stem, len(min(true)), len(true), peer, *cells)
        rows.append([(peer.seconds / run.seconds, peer.process / run.process) for run in ours])
    for k, measure in enumerate(("`seconds`", "the whole process")):
        ratios = ([pair[k] for pair in kind] for kind in zip(*rows, strict=True))
        cells = (f"{statistics.geometric_mean(r):.1f}×, least {min(r):.2f}×" for r in ratios)
        print_row(f"geometric mean, by {measure}", "", "", "", *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="the src folder of the other version")
    parser.add_argument("--public", type=Path, help="a folder of .mop files with .front files")
    parser.add_argument("--cap", type=float, default=20, help="seconds that a run gets")
    parser.add_argument("--cold", action="store_true", help="also run with an empty cache")
    arguments = parser.parse_args()
    print_machine()
    os.environ["TRUEFRONT_COMPILE"] = "wait"
    truefront.front(draw.knapsack(10, 1, 2))  # fills the compile cache
    del os.environ["TRUEFRONT_COMPILE"]
    with tempfile.TemporaryDirectory() as folder:
        if arguments.public:
            files = sorted(p for p in arguments.public.glob("*.mop") if known_front(p))
        else:
            programs = [family(*size) for family, *size in GENERATED]
            files = [Path(folder, f"{program.name}.mop") for program in programs]
            for program, file in zip(programs, files, strict=True):
                truefront.write(program, file)
        compare(files, arguments)

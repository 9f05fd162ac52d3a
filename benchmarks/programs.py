"""Fronts of integer programs, beside a plain loop over boxes and pyaugmecon. Run it alone.

Every run is a process of its own, on two threads. A peer that is stopped counts at the cap.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import program_families as draw
from common import known_front, print_header, print_machine, print_row, seconds

import truefront
from exact import peer, peer_python

Answer = dict[str, Any] | None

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
OURS = """
import json, re, sys, truefront
result = truefront.front(sys.argv[1], threads=2, time_limit=json.loads(sys.argv[2]))
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
points = [list(map(float, vector)) for vector in result.vectors]
print(json.dumps(dict(seconds=result.seconds, points=points, status=result.status, peak=peak)))
"""
# Starting Python, reading the file and loading the libraries are not timed.
SECONDS_TO_START = 5


def answer_of(arguments: list[object], cap: float | None, **environment: str) -> Answer:
    try:
        done = subprocess.run(
            [sys.executable, "-P", *map(str, arguments)],
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            check=True,
            timeout=cap and cap + SECONDS_TO_START,
        )
    except subprocess.TimeoutExpired:
        return None
    return json.loads(done.stdout)


def ours(path: Path, limit: float | None = None, **environment: str) -> dict[str, Any]:
    answer = answer_of(["-c", OURS, path, json.dumps(limit)], None, **environment)
    assert answer is not None
    if answer["status"] == "complete" and known_front(path) not in (None, front_of(answer)):
        sys.exit(f"{path.stem}: the front is wrong")
    return answer


def box_loop(path: Path, cap: float) -> Answer:
    return answer_of([Path(__file__).with_name("program_loop.py"), path], cap)


def front_of(answer: dict[str, Any]) -> set[tuple[float, ...]]:
    return {tuple(round(value, 2) for value in point) for point in answer["points"]}


def compare(paths: list[Path], peers: dict[str, Callable[..., Answer]], cap: float) -> None:
    print_header("case", "objectives", "points", "ours", *peers)
    rows = []
    for path in paths:
        own, cells, ratios = ours(path), [], []
        true = front_of(own)
        for run in peers.values():
            answer = run(path, cap)
            taken = answer["seconds"] if answer else cap
            ratios.append(taken / own["seconds"])
            cells.append(f"{'' if answer else 'over '}{seconds(taken)} ({ratios[-1]:.1f}×)")
            if answer and (found := front_of(answer)) != true:
                cells[-1] += f", {len(true - found)} missing, {len(found - true)} dominated"
        print_row(path.stem, len(min(true)), len(true), seconds(own["seconds"]), *cells)
        rows.append(ratios)
    columns = zip(*rows, strict=True)
    means = (f"{statistics.geometric_mean(r):.1f}×, least {min(r):.1f}×" for r in columns)
    print_row("geometric mean", "", "", "", *means)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--public", type=Path, help="a folder of .mop files with .front files")
    parser.add_argument("--cap", type=float, default=10, help="seconds that a peer gets for a case")
    parser.add_argument("--peer-python", help="Python 3.12 or later, to run pyaugmecon too")
    options = parser.parse_args()
    others: dict[str, Callable[..., Answer]] = {"box loop": box_loop}
    if options.peer_python:
        others["pyaugmecon"] = partial(peer, peer_python(options.peer_python))
    print_machine()
    truefront.front(draw.knapsack(10, 1, 2), solver="direct")  # fills the compile cache
    with tempfile.TemporaryDirectory() as folder:
        if options.public:
            files = sorted(p for p in options.public.glob("*.mop") if known_front(p))
        else:
            programs = [family(*size) for family, *size in GENERATED]
            files = [Path(folder, f"{program.name}.mop") for program in programs]
            for program, file in zip(programs, files, strict=True):
                truefront.write(program, file)
        compare(files, others, options.cap)

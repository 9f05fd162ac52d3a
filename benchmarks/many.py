"""Fronts of many thousands of points, beside another version of truefront. Run it alone.

With a folder of programs, each run is a process of its own, on two threads and under the limit.
With none, it times the ledger alone on fronts that are made up, of up to 100,000 points.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from common import known_front, print_header, print_machine, print_row, seconds
from programs import ours

from truefront.exact.bounds.standing import standing
from truefront.exact.ledger import Ledger
from truefront.models.core.point import Point
from truefront.models.program.instance import Objective, Program, Variable

LARGE_FRONT = 2_000
POINTS_A_STEP = 200
COMPILE = """
import program_families, truefront
truefront.front(program_families.knapsack(10, 1, 2), solver="direct")
"""


def programs(paths: list[Path], peer: str | None, limit: float) -> None:
    """A peer that is not complete counts at the time that it took."""
    print_header("case", "points", "ours", "memory", "peer", "speed-up")
    complete = 0
    for path in paths:
        size, own, beside = len(known_front(path) or ()), ours(path, limit), ["", ""]
        is_complete = own["status"] == "complete"
        if peer and size > LARGE_FRONT:
            other = ours(path, limit, PYTHONPATH=peer)
            over = "" if other["status"] == "complete" else "over "
            ratio = f"{over}{other['seconds'] / own['seconds']:.1f}×"
            beside = [over + seconds(other["seconds"]), ratio if is_complete else ""]
        taken = seconds(own["seconds"]) + ("" if is_complete else f", {len(own['points'])} points")
        print_row(path.stem, size, taken, f"{own['peak']:.0f} MB", *beside)
        complete += is_complete
    print(f"\n{complete} of {len(paths)} are complete.")


def ledger_alone(objectives: int, count: int) -> None:
    """Points on a sphere arrive in steps. Then nine boxes in ten are closed, and the run concludes."""
    variables = [Variable(f"x{k}", 0, 10**8, True) for k in range(objectives)]
    goals = [Objective(f"z{k}", {k: 1}, 0, 1) for k in range(objectives)]
    ledger, names = Ledger(Program("sphere", variables, [], goals)), [goal.name for goal in goals]
    rays = np.abs(np.random.default_rng(0).normal(size=(count, objectives)))
    vectors = (1e7 * (2 - rays / np.linalg.norm(rays, axis=1, keepdims=True))).astype(int).tolist()
    points = [Point(dict(zip(names, vector, strict=True)), []) for vector in vectors]
    ledger.prove_range((10**7,) * objectives, (2 * 10**7,) * objectives)
    began = time.process_time()
    for first in range(0, count, POINTS_A_STEP):
        ledger.admit(points[first : first + POINTS_A_STEP])
        ledger.region()
    boxes = ledger.unexplored()
    closed = [box for i, box in enumerate(boxes) if i % 10]
    for first in range(0, len(closed), POINTS_A_STEP):
        ledger.prove_empty(closed[first : first + POINTS_A_STEP])
        ledger.region()
    kept = time.process_time()
    standing(ledger, found := sorted(ledger.points), unexplored := ledger.unexplored())
    ledger.marked(found), [*map(ledger.to_box, ledger.largest_empty() + unexplored)]
    costs = kept - began, time.process_time() - kept
    cells = (f"{seconds(cost)}, {1e6 * cost / len(boxes):.0f} µs a box" for cost in costs)
    print_row(objectives, f"{len(found):,}", f"{len(boxes):,}", *cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help=".mop files with .front files")
    parser.add_argument("--peer", help="the src folder of the other version")
    parser.add_argument("--limit", type=float, default=60, help="seconds that a run gets")
    parser.add_argument("--points", type=int, nargs="+", default=[1_000, 10_000, 100_000])
    parser.add_argument("--objectives", type=int, nargs="+", default=[3, 4, 5])
    options = parser.parse_args()
    print_machine()
    if options.folder:
        here = Path(__file__).parent
        for source in [{}, *([{"PYTHONPATH": options.peer}] if options.peer else [])]:
            environment = os.environ | source | {"TRUEFRONT_COMPILE": "wait"}
            subprocess.run([sys.executable, "-c", COMPILE], cwd=here, env=environment, check=True)
        programs(sorted(options.folder.glob("*.mop")), options.peer, options.limit)
    else:
        print_header("objectives", "points", "boxes", "keeping", "concluding")
        for objectives in options.objectives:
            for count in options.points:
                ledger_alone(objectives, count)

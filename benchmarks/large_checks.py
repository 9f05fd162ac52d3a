"""`check`, its report and `audit` on fronts of growing size, by processor time on one thread.

The program is to cover a demand with whole amounts, each an objective, so its front is every way to
split the demand. Time for each point should stay level. Give sizes as arguments to change them.
"""

import itertools
import math
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
from common import print_header, print_machine, print_row, seconds

import truefront
from truefront.models.program.instance import Constraint, Objective, Program, Variable
from truefront.models.program.solution import Doubles

AUDIT_SECONDS = 20
Value = TypeVar("Value")


def whole_front(size: int, count: int) -> truefront.Result:
    demand = next(n for n in itertools.count() if math.comb(n + size - 1, n) >= count)
    program = Program(
        "split",
        [Variable(f"x{k}", 0, demand, True) for k in range(size)],
        [Constraint("demand", dict.fromkeys(range(size), 1), demand, None)],
        [Objective(f"f{k}", {k: 1}) for k in range(size)],
    )
    cuts = np.array(list(itertools.combinations_with_replacement(range(demand + 1), size - 1)))
    points = tuple(
        truefront.Point(
            dict(zip(program.objectives, split.tolist(), strict=True)),
            Doubles(program.names, split.astype(float), {}),
            proven=True,
        )
        for split in np.diff(cuts, prepend=0, append=demand)
    )
    return truefront.Result(program, "complete", points, 0, "none", {"command": "front"}, {})


def timed(work: Callable[[], Value]) -> tuple[Value, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def measure(size: int, count: int, folder: Path) -> None:
    front = whole_front(size, count)
    found = np.array(front.vectors) + np.random.default_rng(0).choice(2, (len(front.points), size))
    named = [dict(zip(front.objectives, row, strict=True)) for row in found.tolist()]
    check, checking = timed(lambda: truefront.check(front.instance, named, reference=front))
    _, reporting = timed(lambda: truefront.write_report(check, folder / "check.html"))
    audit, auditing = timed(
        lambda: truefront.audit(front.instance, front, threads=1, time_limit=AUDIT_SECONDS)
    )
    memory = f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.2f} GB"
    times = map(seconds, (checking, reporting, auditing))
    print_row(size, len(front.points), *times, audit.verdict, memory)


if __name__ == "__main__":
    print_machine()
    print_header(
        "objectives", "points", "check", "report", "audit", "verdict", "most memory so far"
    )
    with tempfile.TemporaryDirectory() as scratch:
        for count, size in itertools.product(map(int, sys.argv[1:] or (10**4, 10**5)), (3, 4, 5)):
            measure(size, count, Path(scratch))

"""Everyday Pyomo models: truefront against the ε-constraint loop that one would write by hand.

    python everyday.py [REPEATS] [PART_OF_A_NAME]

Both use one thread, and are timed from the built model to the answer. The fastest repeat counts.
"""

import math
import sys
import time

from everyday_models import budget, depots, dispatch, lots
from plain_loop import Loop

import truefront

MODELS = {
    "depots(8, 25)": lambda: depots(8, 25),
    "depots(12, 40, seed=1)": lambda: depots(12, 40, seed=1),
    "budget(20)": lambda: budget(20),
    "budget(60, seed=1)": lambda: budget(60, seed=1),
    "lots(12, 1e7)": lambda: lots(12, 1e7),
    "lots(24, 1e4, seed=1)": lambda: lots(24, 1e4, seed=1),
    "dispatch(12, commit=True)": lambda: dispatch(12, commit=True),
    "dispatch(168)": lambda: dispatch(168),
    "dispatch(720)": lambda: dispatch(720),
}


def fastest(work, repeats):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        outcome = work()
        times.append(time.perf_counter() - began)
    return min(times), outcome


def compare(name, model, repeats):
    """A row of the table, and how many times as fast the ten points were."""
    loop_one, _ = fastest(lambda: Loop(model).nondominated(0), repeats)
    our_one, one = fastest(lambda: truefront.solve(model, threads=1), repeats)
    loop_ten, _ = fastest(lambda: Loop(model).sample(10), repeats)
    our_ten, ten = fastest(lambda: truefront.front(model, points=10, threads=1), repeats)
    assert one.status == "optimal" and ten.status in ("sampled", "complete")
    whole = ""
    if not any(variable.integer for variable in ten.instance.variables):
        seconds, front = fastest(lambda: truefront.front(model, threads=1), repeats)
        whole = (
            f"{len(front.points)} corners in {seconds:.2f} s, {seconds / loop_ten:.1f}× the loop"
        )
    cells = [
        name,
        f"{our_one:.3f} s, {loop_one / our_one:.1f}×",
        f"{our_ten:.3f} s, {loop_ten / our_ten:.1f}×",
        whole,
    ]
    return "| " + " | ".join(cells) + " |", loop_ten / our_ten


def main(repeats="3", part=""):
    truefront.front(lots(4, 1e7), points=3), Loop(lots(4)).sample(3)  # imports are not timed
    print("| model | `solve` | `points=10` | whole front |\n| --- | --- | --- | --- |")
    ratios = []
    for name, build in MODELS.items():
        if part in name:
            row, ratio = compare(name, build(), int(repeats))
            ratios.append(ratio)
            print(row, flush=True)
    print(f"| geometric mean | | {math.prod(ratios) ** (1 / len(ratios)):.1f}× | |")


if __name__ == "__main__":
    main(*sys.argv[1:])

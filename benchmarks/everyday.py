"""Everyday Pyomo models: truefront against the ε-constraint loop that one would write by hand.

    python everyday.py [REPEATS] [PART_OF_A_NAME]    small models, solved with no gap
    python everyday.py hard [PART_OF_A_NAME]         models too hard to prove, and large linear ones

Both use one thread, and are timed from the built model to the answer. The fastest repeat counts.
"""

import math
import sys
import time

import moocore
import numpy as np
from everyday_models import budget, depots, dispatch, lots
from everyday_realistic import batches, expansion, filling, island, network, orders, sequence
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
# The loop has a gap of 2% and two seconds a solve, and we get the time that it took.
TOO_HARD = {
    "batches(10, 2, 8)": lambda: batches(10, 2, 8),
    "batches(20, 2, 8)": lambda: batches(20, 2, 8),
    "filling()": filling,
    "island(48)": lambda: island(48),
    "network(10, 12)": lambda: network(10, 12),
    "sequence(16)": lambda: sequence(16),
    "orders(150, 10)": lambda: orders(150, 10),
}
# Both have a gap of 2% and no time limit.
WITH_A_GAP = {
    "island(48)": lambda: island(48),
    "network(6, 6)": lambda: network(6, 6),
    "sequence(7)": lambda: sequence(7),
}
LINEAR = {"expansion(336)": lambda: expansion(336), "dispatch(4380)": lambda: dispatch(4380)}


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


def hypervolume_ratio(ours, theirs):
    """On the range of both together, with a reference point of 1.1."""
    both = np.array([*ours, *theirs], float)
    scaled = (both - both.min(axis=0)) / np.ptp(both, axis=0)
    own, other = (moocore.hypervolume(s, ref=[1.1, 1.1]) for s in np.split(scaled, [len(ours)]))
    return own / other


def compare_five(name, model, loop, ours):
    """A row of the table. `ours` gives our arguments from the loop's seconds."""
    seconds, vectors = fastest(lambda: Loop(model, **loop).sample(5), 1)
    taken, result = fastest(lambda: truefront.front(model, points=5, threads=1, **ours(seconds)), 1)
    found = np.array(result.vectors, float).reshape(-1, 2) * result.instance.signs
    ratio = hypervolume_ratio(found, list(filter(None, vectors)))
    print(
        f"| {name} | {seconds:.1f} s | {taken:.1f} s | {result.status} | {ratio:.3f} |", flush=True
    )


def hard(part=""):
    truefront.front(lots(4, 1e7), points=3), truefront.front(orders(6, 2), points=3)
    Loop(lots(4)).sample(3)  # imports are not timed
    for title, models, loop, ours in (
        ("in the loop's time", TOO_HARD, {"gap": 0.02, "seconds": 2}, lambda s: {"time_limit": s}),
        ("with a gap of 2%", WITH_A_GAP, {"gap": 0.02}, lambda _: {"gap": 0.02}),
        ("linear", LINEAR, {}, lambda _: {}),
    ):
        print(f"\n| {title} | the loop | `points=5` | status | hypervolume, of the loop's |")
        print("| --- | --- | --- | --- | --- |")
        for name, build in models.items():
            if part in name:
                compare_five(name, build(), loop, ours)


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
    hard(*sys.argv[2:]) if sys.argv[1:2] == ["hard"] else main(*sys.argv[1:])

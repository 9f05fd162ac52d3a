"""Fronts of segments on models too hard to prove, against the loop that one would write by hand.

    python segments.py [PART_OF_A_NAME] [SECONDS]

The loop finds five points with a gap of 2% and SECONDS [2] a solve. `front` gets the time that it
took, on one thread.
"""

import sys

import numpy as np
from everyday import TOO_HARD, fastest, hypervolume_ratio
from everyday_models import dispatch
from plain_loop import Loop

import truefront


def compare(name, model, each):
    seconds, vectors = fastest(lambda: Loop(model, gap=0.02, seconds=each).sample(5), 1)
    result = truefront.front(model, time_limit=seconds, threads=1)
    found = np.array(result.vectors, float).reshape(-1, 2) * result.instance.signs
    ratio = hypervolume_ratio(found, list(filter(None, vectors)))
    gap = "none" if result.front_gap is None else f"{result.front_gap:.1%}"
    print(f"| {name} | {seconds:.1f} s | {len(found)} | {ratio:.3f} | {gap} |", flush=True)


def main(part="", seconds="2"):
    truefront.front(dispatch(3, commit=True)), Loop(dispatch(3)).sample(3)  # imports are not timed
    print("| model | time | points | hypervolume, of the loop's | proved gap |")
    print("| --- | --- | --- | --- | --- |")
    for name, build in TOO_HARD.items():
        if part in name and all(truefront.read(model := build()).continuous):
            compare(name, model, float(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])

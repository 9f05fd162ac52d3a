"""An example heuristic for supply chains: start cheapest, and keep buying the cheapest time."""

import json
import random
import sys
from pathlib import Path

import truefront


def crash(chain, seed, time_limit, noise=0.5):
    """Returns every configuration on the way, each as rows of `stage` and `option`."""
    rng = random.Random(seed)
    chosen = {option.stage: option for option in sorted(chain.options, key=lambda o: -o.cost)}

    def price_of_time(option):
        present = chosen[option.stage]
        return (
            (option.cost - present.cost) / (present.time - option.time) * (1 + noise * rng.random())
        )

    solutions = []
    while True:
        solutions.append([{"stage": o.stage, "option": o.option} for o in chosen.values()])
        faster = [option for option in chain.options if option.time < chosen[option.stage].time]
        if not faster:
            return solutions
        best = min(faster, key=price_of_time)
        chosen[best.stage] = best


if __name__ == "__main__":
    instance, seed, output = sys.argv[1:]
    points = [{"solution": rows} for rows in crash(truefront.read(instance), int(seed), None)]
    Path(output).write_text(json.dumps({"points": points}))

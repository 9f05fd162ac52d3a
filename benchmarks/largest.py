"""How large a generated instance is proved in a minute, on five seeds a size. Run it alone."""

import argparse

from common import print_header, print_machine, print_row, seconds

import truefront

LIMIT, SEEDS = 60, (101, 102, 103, 104, 105)
# The problem, its fixed settings, the size that grows, and the steps of that size.
LADDERS = {
    "allocation": ("allocation", {"operations": 4, "machines": 5}, "parts", (12, 13)),
    "dynamic": ("dynamic_allocation", {"operations": 3, "machines": 4}, "parts", (8, 10)),
    "jobs": ("job_tool", {"operations": 6, "work_centres": 3}, "jobs", (20,)),
    "shared": ("supply_chain", {"shape": "shared"}, "stages", (600,)),
    "layered": ("supply_chain", {"shape": "layered"}, "stages", (2000,)),
    "tree": ("supply_chain", {"shape": "tree"}, "stages", (20_000,)),
}


def measure(ladder: str, size: int, seeds: list[int]) -> None:
    problem, settings, growing, _ = LADDERS[ladder]
    times, proved = [], 0
    for seed in seeds:
        instance = truefront.generate(problem, seed=seed, **settings, **{growing: size})
        result = truefront.front(instance, time_limit=LIMIT, threads=2)
        is_proved = result.status == "complete"
        times.append(seconds(result.seconds) if is_proved else f"gap {result.front_gap:.2%}")
        proved += is_proved
    print_row(
        problem,
        ", ".join(f"{name} {value}" for name, value in settings.items()),
        f"{size:,} {growing}",
        f"{proved} of {len(seeds)}",
        ", ".join(times),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=LADDERS, nargs="+", default=list(LADDERS))
    parser.add_argument("--sizes", type=int, nargs="+", help="in place of the usual ones")
    parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS)
    options = parser.parse_args()
    print_machine()
    print_header("problem", "settings", "size", "proved", "each seed")
    for name in options.only:
        for step in options.sizes or LADDERS[name][3]:
            measure(name, step, options.seeds)

"""The gap that `front` proves on instances too large to finish. Run it alone."""

import argparse
from pathlib import Path

from common import print_header, print_machine, print_row

import truefront
from truefront.support.percent import percent

CASES = {
    "allocation-60": ("allocation", {"parts": 15, "operations": 4, "machines": 5}),
    "allocation-180": ("allocation", {"parts": 30, "operations": 6, "machines": 8}),
    "chain-1000": ("supply_chain", {"stages": 1000, "shape": "shared"}),
    "job-tool-270": ("job_tool", {"jobs": 30, "operations": 9, "work_centres": 4}),
}


def gap(result: truefront.Result) -> str:
    return "none" if result.front_gap is None else percent(result.front_gap, up=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", nargs="+", type=int, default=[101, 102])
    parser.add_argument("--seconds", nargs="+", type=float, default=[2, 60])
    parser.add_argument("--files", nargs="+", type=Path, help="in place of the generated cases")
    arguments = parser.parse_args()
    print_machine()
    print_header("instance", *(f"{s:g} s" for s in arguments.seconds), "points", "hypervolume")
    generated = (
        truefront.generate(problem, seed=seed, **settings)
        for problem, settings in map(CASES.get, arguments.cases)
        for seed in arguments.seeds
    )
    for instance in map(truefront.read, arguments.files) if arguments.files else generated:
        runs = [truefront.front(instance, time_limit=s, threads=2) for s in arguments.seconds]
        held = runs[-1].hypervolume_ratio_bound
        share = "" if held is None else percent(held, up=False)
        print_row(instance.name, *map(gap, runs), len(runs[-1].points), share)

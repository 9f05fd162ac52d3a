"""`explain` on shops of 40 operations, against one proof by plain HiGHS that there is no solution.

python benchmarks/explain.py [SEED ...]
"""

import sys
import time

from common import print_header, print_machine, print_row

import truefront

TIME_LIMIT = 10
# The share that is left of each kind of limit.
SHORTAGES = {
    "machine time": {"available_time": 0.25},
    "magazine slots": {"magazine_slots": 0.3},
    "tool life": {"life": 0.3},
    "all three": {"available_time": 0.3, "magazine_slots": 0.5, "life": 0.4},
}


def short_shop(problem: str, seed: int, shares: dict[str, float]) -> truefront.Instance:
    sizes = {"parts": 10, "operations": 4, "machines": 5}
    shop = truefront.generate(problem, seed=seed, **sizes).to_dict()
    for row in (*shop["machines"], *shop["tools"]):
        row |= {
            column: int(row[column] * share) for column, share in shares.items() if column in row
        }
    return truefront.read(shop)


def main(seeds: list[int]) -> None:
    print_machine()
    print_header(
        "short of", "seed", "conflict", "repair", "proved minimal", "seconds", "HiGHS s", "ratio"
    )
    truefront.explain("jahromi2012")
    truefront.solve("jahromi2012", solver="highs")
    for name, shares in SHORTAGES.items():
        for seed in seeds:
            shop, began = short_shop("allocation", seed, shares), time.perf_counter()
            found = truefront.explain(shop, time_limit=TIME_LIMIT, threads=2)
            ours = time.perf_counter() - began
            if found.feasible:
                continue
            truefront.solve(shop, solver="highs", time_limit=TIME_LIMIT, threads=2)
            theirs = time.perf_counter() - began - ours
            proved = {"conflict": not found.unsettled, "repair": found.repair_is_least}
            minimal = ", ".join(part for part in proved if proved[part]) or "neither"
            sizes = len(found.conflict), len(found.repair)
            print_row(
                name, seed, *sizes, minimal, f"{ours:.1f}", f"{theirs:.2f}", f"{ours / theirs:.0f}"
            )


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or [1, 2])

"""`explain` on shops of 40 operations, against one proof on HiGHS that there is no solution.

python benchmarks/explain.py [--mixed]
"""

import sys
import time
from itertools import product

from common import print_header, print_machine, print_row

import truefront

# The share that is left of each kind of limit.
SHORTAGES = {
    "machine time": {"available_time": 0.25},
    "magazine slots": {"magazine_slots": 0.3},
    "tool life": {"life": 0.3},
}
ALL_THREE = {"available_time": 0.3, "magazine_slots": 0.5, "life": 0.4}


def short_shop(seed: int, shares: dict[str, float]) -> truefront.Instance:
    sizes = {"parts": 10, "operations": 4, "machines": 5}
    shop = truefront.generate("allocation", seed=seed, **sizes).to_dict()
    for row in (*shop["machines"], *shop["tools"]):
        row |= {
            column: int(row[column] * share) for column, share in shares.items() if column in row
        }
    return truefront.read(shop)


def one_shortage() -> None:
    print_header("short of", "seed", "conflict", "repair", "CPU s", "HiGHS, CPU s")
    for (name, shares), seed in product(SHORTAGES.items(), (1, 2, 3)):
        shop, began = short_shop(seed, shares), time.process_time()
        found = truefront.explain(shop, threads=1)
        ours = time.process_time() - began
        truefront.solve(shop, solver="highs", threads=1)
        theirs = time.process_time() - began - ours
        print_row(
            name, seed, len(found.conflict), len(found.repair), f"{ours:.1f}", f"{theirs:.2f}"
        )


def mixed_shortages() -> None:
    print_header("seed", "conflict", "minimal", "repair", "minimal")
    for seed in (1, 2):
        found = truefront.explain(short_shop(seed, ALL_THREE), time_limit=10, threads=2)
        print_row(
            seed, len(found.conflict), not found.unsettled, len(found.repair), found.repair_is_least
        )


if __name__ == "__main__":
    print_machine()
    truefront.explain("jahromi2012")
    truefront.solve("jahromi2012", solver="highs")
    (mixed_shortages if "--mixed" in sys.argv else one_shortage)()

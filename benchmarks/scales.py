"""Fronts of small mixed programs at scales from 1e-4 to 1e9, against an oracle in fractions.

python scales.py CASES [SOLVER] [FIRST_SEED]
"""

import sys
from collections import Counter
from pathlib import Path

import truefront

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from scaled import case, false_claims


def main(cases="5000", solver="auto", first="0"):
    tally = Counter()
    for seed in range(int(first), int(first) + int(cases)):
        fields, front = case(seed)
        result = truefront.front(fields, solver=solver, threads=1, time_limit=60)
        faults = list(false_claims(result, front))
        tally["false" if faults else result.status] += 1
        if faults or result.status not in ("complete", "infeasible"):
            print(seed, fields["name"], result.status, result.reason, *faults[:2], flush=True)
    print(dict(tally))


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Fronts of small mixed programs at scales from 1e-4 to 1e10, against an oracle in fractions.

python scales.py points|segments CASES [SOLVER] [FIRST_SEED]

A front is "a hair off" if a place inside a segment is within the tolerance of the true front, but
the segment is so steep that a solution is further ahead than that in one objective.
"""

import sys
from collections import Counter
from pathlib import Path

import truefront

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import scaled
import sliced

KINDS = {
    "points": (scaled.case, scaled.false_claims),
    "segments": (sliced.hard_case, sliced.false_claims),
}


def main(kind="segments", cases="5000", solver="auto", first="0"):
    tally, (case, false_claims) = Counter(), KINDS[kind]
    for seed in range(int(first), int(first) + int(cases)):
        fields, front = case(seed)
        result = truefront.front(
            fields, solver=solver, threads=1, time_limit=[None, 60][seed // 4 % 2]
        )
        faults = list(false_claims(result, front))
        is_false = faults and (kind == "points" or any(false_claims(result, front, is_steep=True)))
        tally[
            fields["name"], "false" if is_false else "a hair off" if faults else result.status
        ] += 1
        if faults or result.status not in ("complete", "infeasible"):
            print(seed, fields["name"], result.status, result.reason, *faults[:2], flush=True)
    for (family, outcome), count in sorted(tally.items()):
        print(f"{family:15} {outcome:11} {count}")


if __name__ == "__main__":
    main(*sys.argv[1:])

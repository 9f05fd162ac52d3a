"""Whatever `front` or `solve` marks proven, `check` calls Pareto optimal and `audit` confirms."""

import os
import random
from fractions import Fraction

import pytest

import truefront
from truefront.models.program.instance import Constraint, Objective, Program, Variable

SEEDS = range(3, 3 + int(os.environ.get("EXAMPLES", 4)))


def plants(seed):
    """Plants that may stay shut, and load that is shed at a penalty or sold at a profit."""
    rng = random.Random(seed)
    count, size, penalty = rng.randint(2, 3), 10 ** rng.randint(0, 4), 10 ** rng.choice([2, 4, 8])
    is_sold, is_whole = rng.random() < 0.5, seed % 4 == 3
    variables, rows, cost, emissions = [Variable("short", 0, None, is_whole)], [], {}, {}
    for n in range(count):
        made, on, most = len(variables), len(variables) + 1, rng.randint(2, 9) * (is_whole or size)
        variables += [Variable(f"made{n}", 0, most, is_whole), Variable(f"on{n}", 0, 1, True)]
        rows.append(Constraint(f"link{n}", {made: 1, on: -most}, None, 0))
        cost |= {made: Fraction(rng.randint(1, 40), 10) - 5 * is_sold, on: rng.randint(1, 9)}
        emissions[made] = rng.randint(1, 9) * 10 ** rng.randint(0, 3)
    demand = 10 * (is_whole or size)
    rows.append(Constraint("demand", dict.fromkeys([0, *emissions], 1), demand, demand))
    cost |= {} if is_sold else {0: penalty}
    return Program(
        "plants", variables, rows, [Objective("cost", cost), Objective("co2", emissions)]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_on_programs_with_penalties_and_profits(seed):
    program = plants(seed)
    whole = truefront.front(program, threads=1)
    results = [
        whole,
        truefront.front(program, points=5, threads=1),
        truefront.front(program, points=4, gap="3%", threads=1),
        truefront.front(program, gap="10%", threads=1),
        truefront.solve(program, objective="co2", threads=1),
        truefront.solve(program, weights={"cost": 1, "co2": 0.01}, threads=1),
        truefront.solve(program, gap="5%", threads=1),
    ]
    for result in results:
        audit = truefront.audit(program, result, threads=1)
        assert audit.verdict == "confirmed", (result.settings, audit.findings)
        checked = truefront.check(program, result, reference=whole)
        pairs = zip(checked.points, result.points, strict=True)
        assert checked.passed and all(v.verdict == "pareto_optimal" for v, p in pairs if p.proven)
